"""By how much a case differs from last year's."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum

from reliability_core.model.balances import locality_balances, zone_balances
from reliability_core.model.capacity import area_installed_mw, counted_units, reserve_margin_percent
from reliability_core.model.case import Case
from reliability_core.model.differences import differences
from reliability_core.model.loads import forecast_peak_mw, likeliest_load_mw
from reliability_core.model.outages import Chains
from reliability_core.model.rows import SEASONS, Unit

_MWH_PER_GWH = 1000
_ROUNDING = 1e-9
_Figures = dict[str, float | None]
_Item = tuple[str, str, _Figures]


@dataclass(frozen=True)
class FigureChange:
    """`kind` is area, locality, zone, class or unit. A case that lacks the item has None, which counts as 0 MW."""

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
    old, new = ({(kind, name): figures for kind, name, figures in _items(one)} for one in (earlier, case))
    changes = []
    for item, figures in (new | old).items():
        for figure in figures:
            before, after = (side.get(item, {}).get(figure) for side in (old, new))
            change, is_absent = (after or 0) - (before or 0), (before is None) != (after is None)
            if is_absent or abs(change) > _ROUNDING:
                has_none = is_absent and figure.endswith("_percent")
                changes.append(FigureChange(*item, figure, before, after, None if has_none else change))
    return Comparison(earlier.settings.name, earlier.digest, tuple(changes), tuple(differences(earlier, case)))


def _items(case: Case) -> Iterator[_Item]:
    chains, peak_mw = Chains(case.outage_models, case.class_averages), forecast_peak_mw(case)

    def eford_percent(units: list[Unit]) -> _Figures:
        """Weighted by rating, over the units without a profile."""
        rated = [(unit.rating_mw("summer"), chains.of(unit).eford) for unit in units if not unit.profile]
        total_mw = fsum(mw for mw, _ in rated)
        return {"eford_percent": 100 * fsum(mw * eford for mw, eford in rated) / total_mw if total_mw else None}

    def ratings(units: list[Unit]) -> _Figures:
        totals: _Figures = {f"{season}_mw": fsum(unit.rating_mw(season) for unit in units) for season in SEASONS}
        return totals | eford_percent(units)

    counted, study_zones = counted_units(case), set(case.study_zones)
    studied = [unit for unit in counted if unit.zone in study_zones]
    area: _Figures = {"installed_mw": area_installed_mw(case), "peak_mw": peak_mw}
    area["margin_percent"] = reserve_margin_percent(case) if peak_mw else None
    yield "area", case.settings.study_area, area | eford_percent(studied)
    for kind, balances in (("locality", locality_balances(case)), ("zone", zone_balances(case))):
        for name, balance in balances.items():
            zones = case.settings.localities[name] if kind == "locality" else (name,)
            figures: _Figures = {figure: value for figure, value in vars(balance).items() if figure != "area"}
            figures["energy_gwh"] = float(likeliest_load_mw(case, zones, multiplied=False).sum()) / _MWH_PER_GWH
            yield kind, name, figures | eford_percent([unit for unit in counted if unit.zone in zones])
    for name in sorted({unit.unit_class for unit in studied if unit.unit_class}):
        yield "class", name, ratings([unit for unit in studied if unit.unit_class == name])
    yield from (("unit", unit.unit, ratings([unit])) for unit in counted)
