"""By how much a case differs from last year's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import fsum, isclose

import numpy as np

from reliability_core.model.balances import locality_balances, zone_balances
from reliability_core.model.capacity import area_installed_mw, counted_units, installed_by_unit, reserve_margin_percent
from reliability_core.model.case import Case
from reliability_core.model.demands import expected_demand_mw
from reliability_core.model.differences import differences
from reliability_core.model.loads import forecast_peak_mw, likeliest_load_mw
from reliability_core.model.outages import Chains
from reliability_core.model.rows import SEASONS, Season, Unit

_MWH_PER_GWH = 1000
_ROUNDING = 1e-9
_SAME_PEAK = 1e-4  # a shape that was saved again with fewer digits has not changed
_Figures = dict[str, float | None]
_Item = tuple[str, str, _Figures]


@dataclass(frozen=True)
class FigureChange:
    """`kind` is area, locality, zone, demand, class or unit. A case that lacks the item has None, which counts as 0."""

    kind: str
    name: str
    figure: str
    before: float | None
    after: float | None
    change: float | None


@dataclass(frozen=True)
class Comparison:
    """`name` and `digest` are the earlier case's. `differences` has a line for each key, row and series."""

    name: str
    digest: str
    changes: tuple[FigureChange, ...]
    differences: tuple[str, ...]


def compare(earlier: Case, case: Case) -> Comparison:
    in_format_2 = max(earlier.format, case.format) > 1
    old, new = ({(kind, name): found for kind, name, found in _items(one, in_format_2)} for one in (earlier, case))
    changes = []
    for item, figures in (new | old).items():
        for figure in figures:
            before, after = (side.get(item, {}).get(figure) for side in (old, new))
            change, is_absent = (after or 0) - (before or 0), (before is None) != (after is None)
            if is_absent or abs(change) > _ROUNDING:
                has_none = is_absent and figure.endswith("_percent")
                changes.append(FigureChange(*item, figure, before, after, None if has_none else change))
    return Comparison(earlier.settings.name, earlier.digest, tuple(changes), tuple(differences(earlier, case)))


def peaks_held_still(before: Case, after: Case) -> list[str]:
    """A line for each zone whose load shape has a new peak, while the peak that it is scaled to is the same."""
    return [message for _, _, message in held_peaks(before, after)]


def held_peaks(before: Case, after: Case) -> Iterator[tuple[str, str, str]]:
    """The same lines, each after its zone and the column of `zones` that holds the peak."""
    earlier = {row.zone: row for row in before.zones}
    for row in after.zones:
        parts: dict[str, Season | None] = {"peak_mw": None}
        if row.winter_peak_mw is not None:
            parts = {"peak_mw": "summer", "winter_peak_mw": "winter"}
        for column, season in parts.items():
            if not (held_mw := getattr(row, column)) or held_mw != getattr(earlier.get(row.zone), column, None):
                continue
            old, new = (_shape_peaks(case, row.zone, season) for case in (before, after))
            if moved := [name for name in new if name in old and not isclose(old[name], new[name], rel_tol=_SAME_PEAK)]:
                name, more = moved[0], len(moved) - 1
                others = f" (and in {more} other shape{'s' * (more > 1)})" * (more > 0)
                message = (
                    f"the {f'{season} ' if season else ''}peak of zone {row.zone!r} in shape {name!r} went from"
                    f" {old[name]:,.6g} to {new[name]:,.6g}{others}, but {column} still scales it to {held_mw:,.6g} MW;"
                    f" to change the peak, change {column} too, or add the load as a row of demands"
                )
                yield row.zone, column, message


def _shape_peaks(case: Case, zone: str, season: Season | None) -> dict[str, float]:
    """By shape, before scaling."""
    summer = case.period.in_months(case.settings.summer_months)
    hours = {"summer": summer, "winter": ~summer, None: np.ones_like(summer)}[season]
    return {series.name: float(series.column(zone)[hours].max()) for series in case.loads if hours.any()}


def _items(case: Case, in_format_2: bool) -> Iterator[_Item]:
    """In format 1 there are no demands, and a unit counts for its rating, so those figures would add nothing."""
    chains, peak_mw = Chains(case.outage_models, case.class_averages), forecast_peak_mw(case)

    rated_mw, counted_mw = {unit.unit: unit.rating_mw("summer") for unit in case.units}, installed_by_unit(case)

    def eford_percent(units: list[Unit], weights_mw: Mapping[str, float] = counted_mw) -> _Figures:
        """Over the units without a profile."""
        rated = [(weights_mw[unit.unit], chains.of(unit).eford) for unit in units if not unit.profile]
        total_mw = fsum(mw for mw, _ in rated)
        return {"eford_percent": 100 * fsum(mw * eford for mw, eford in rated) / total_mw if total_mw else None}

    def ratings(units: list[Unit]) -> _Figures:
        totals: _Figures = {f"{season}_mw": fsum(unit.rating_mw(season) for unit in units) for season in SEASONS}
        if in_format_2:
            totals["installed_mw"] = fsum(counted_mw[unit.unit] for unit in units)
        return totals | eford_percent(units, rated_mw)

    counted, study_zones = counted_units(case), set(case.study_zones)
    studied = [unit for unit in counted if unit.zone in study_zones]
    area: _Figures = {"installed_mw": area_installed_mw(case), "peak_mw": peak_mw}
    area["margin_percent"] = reserve_margin_percent(case) if peak_mw else None
    yield "area", case.settings.study_area, area | eford_percent(studied)
    for kind, balances in (("locality", locality_balances(case)), ("zone", zone_balances(case))):
        for name, balance in balances.items():
            zones = case.settings.localities[name] if kind == "locality" else (name,)
            left_out = ("area",) if in_format_2 else ("area", "demand_mw")
            figures: _Figures = {figure: value for figure, value in vars(balance).items() if figure not in left_out}
            load_mw = likeliest_load_mw(case, zones, multiplied=False) + expected_demand_mw(case, zones)
            figures["energy_gwh"] = float(load_mw.sum()) / _MWH_PER_GWH
            yield kind, name, figures | eford_percent([unit for unit in counted if unit.zone in zones])
    for row in case.demands:
        amounts: _Figures = {f"{season}_mw": row.amount_mw(season) for season in SEASONS}
        yield "demand", row.demand, amounts | {"flexible_mw": row.flexible_mw}
    for name in sorted({unit.unit_class for unit in studied if unit.unit_class}):
        yield "class", name, ratings([unit for unit in studied if unit.unit_class == name])
    yield from (("unit", unit.unit, ratings([unit])) for unit in counted)
