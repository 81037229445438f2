"""Amounts that seem to be in the wrong unit."""

from collections.abc import Iterator

import numpy as np

from reliability_core.model.checks.doubts import demands_mw, zone_peak_mw
from reliability_core.model.checks.interfaces import LIMIT_COLUMNS
from reliability_core.model.checks.names import ONLY_LEVEL
from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import UNLIMITED_MW, LoadLevel, Season
from reliability_core.model.shapes import scaled_load_mw

_LARGEST_UNIT_MW = 3000
_LARGEST_ZONE_MW = 200_000  # above the peak of PJM or of MISO
_TIMES_APART = 10
_FORECAST_GAP = 0.1
_LEAST_SHARE_OF_PEAK = 0.01
_SEASONAL = ("summer_mw", "winter_mw")
_AMOUNTS = {
    "units": (*_SEASONAL, "icap_mw"),
    "eops": (*_SEASONAL, "icap_mw"),
    "contracts": _SEASONAL,
    "zones": ("reserve_mw", "perfect_mw"),
    "demands": _SEASONAL,
    "plants": ("export_mw", "import_mw"),
}
_LIMITS = {"links": LIMIT_COLUMNS, "groups": LIMIT_COLUMNS, "level_limits": ("forward_mw", "reverse_mw")}


def kilowatts(draft: Draft) -> Findings:
    yield from _loads_in_kilowatts(draft)
    # A row that cannot fail as one machine may stand for a whole fleet.
    fleet_mw = max(_LARGEST_UNIT_MW, 2 * sum(zone_peak_mw(draft, row) for row in draft.zones))
    for table, index, column, mw in _cells(draft, _AMOUNTS):
        if table == "units" and mw > _LARGEST_UNIT_MW and _is_one_machine(draft, index):
            yield Finding(table, index, column, f"{mw:,.0f} MW is more than any one unit, yet it fails as one")
        elif abs(mw) > fleet_mw:
            yield Finding(table, index, column, f"{mw:,.0f} MW is more than twice the load of the whole case")
    for table, index, column, mw in _cells(draft, _LIMITS):
        means_none = set(f"{mw:.0f}") == {"9"} or (column.startswith("winter") and mw == UNLIMITED_MW)
        if mw > _LARGEST_ZONE_MW and not means_none:
            yield Finding(table, index, column, f"{mw:,.0f} MW is more than any interface; for no limit leave it blank")


def _is_one_machine(draft: Draft, index: int) -> bool:
    unit = draft.units[index]
    return not unit.profile and bool(unit.eford or unit.outage_model or unit.outage_source != "own")


def _cells(draft: Draft, columns: dict[str, tuple[str, ...]]) -> Iterator[tuple[str, int, str, float]]:
    """Each row's largest, if it could be too large."""
    for table, names in columns.items():
        for index, row in enumerate(getattr(draft, table)):
            amounts = [abs(getattr(row, name) or 0) for name in names]
            if max(amounts) > _LARGEST_UNIT_MW:
                column = names[amounts.index(max(amounts))]
                yield table, index, column, getattr(row, column)


def _loads_in_kilowatts(draft: Draft) -> Findings:
    for index, row in enumerate(draft.zones):
        for column in ("peak_mw", "winter_peak_mw"):
            if (peak_mw := getattr(row, column) or 0) > _LARGEST_ZONE_MW:
                yield Finding("zones", index, column, f"{peak_mw:,.0f} MW is more than any zone's load")
        if row.peak_mw is not None:  # then the shapes' unit does not matter
            continue
        # The median, so that a spike is not reported twice.
        usual = {table: float(np.median(series.column(row.zone))) for table, series in draft.series("loads")}
        least = min((mw for mw in usual.values() if mw), default=0)
        for table, mw in usual.items():
            if mw > _LARGEST_ZONE_MW:
                yield Finding(table, None, row.zone, f"a median of {mw:,.0f} MW is more than any zone's load")
            elif mw > _TIMES_APART * least:
                yield Finding(table, None, row.zone, f"the median is {mw / least:,.0f} times that of another shape")


def _study_peaks_mw(draft: Draft) -> list[float]:
    """The coincident peak of each shape, without demands."""
    zones = [row for row in draft.zones if row.zone in draft.study_zones]
    return [
        float(np.max(sum(scaled_load_mw(row, shape, draft.summer_hours) for row in zones))) for shape in draft.loads
    ]


def capacity_out_of_scale(draft: Draft) -> Findings:
    rated_mw = sum(unit.rating_mw("summer") for unit in draft.units if unit.zone in draft.study_zones)
    peak_mw = max(_study_peaks_mw(draft)) + demands_mw(draft, draft.study_zones)
    if rated_mw and peak_mw and not 1 / _TIMES_APART <= rated_mw / peak_mw <= _TIMES_APART:
        message = f"the study area has {rated_mw:,.6g} MW of units for a peak of {peak_mw:,.6g} MW; are both in MW?"
        yield Finding("units", None, "summer_mw", message)


def load_derates_out_of_reach(draft: Draft) -> Findings:
    derates = draft.grouped("load_derates", "derate")
    uses = {(unit.load_derate, draft.area_of[unit.zone]) for unit in draft.units if unit.load_derate}
    highest = {area: _highest_loads_mw(draft, area) for area in {area for _, area in uses}}
    for derate, area in sorted(uses):
        rows = {index: draft.load_derates[index] for index in derates[derate]}
        first = min(rows, key=lambda index: rows[index].load_mw)
        reach_mw = {
            index: max((mw for season, mw in highest[area].items() if row.season in (season, None)), default=-1.0)
            for index, row in rows.items()
        }
        if all(row.load_mw > reach_mw[index] for index, row in rows.items()):
            season = f"{rows[first].season} " if rows[first].season else ""
            fault = f"the {season}load of area {area!r} never reaches {rows[first].load_mw:,.6g} MW"
            yield Finding("load_derates", first, "load_mw", f"{fault}, so {derate!r} takes nothing there")
        elif 0 < max(row.load_mw for row in rows.values()) < _LEAST_SHARE_OF_PEAK * max(reach_mw.values()):
            fault = f"every row of {derate!r} is far below the load of area {area!r}, so the last always holds"
            yield Finding("load_derates", first, "load_mw", f"{fault}; is it in MW?")


def _highest_loads_mw(draft: Draft, area: str) -> dict[Season, float]:
    """In each of the period's seasons, at any level, after multipliers and without demands."""
    summer, zones = draft.summer_hours, [z for z in draft.zones if z.area == area]
    shapes = {one.name: np.stack([scaled_load_mw(row, one, summer) for row in zones], axis=1) for one in draft.loads}
    highest: dict[Season, float] = {}
    for level in draft.load_levels or [LoadLevel(level=ONLY_LEVEL, probability=1)]:
        load_mw = shapes[level.shape or draft.loads[0].name] @ [level.multipliers.get(row.zone, 1.0) for row in zones]
        for season in draft.seasons or ():
            if level.probability > 0 and level.season in (season, None):
                highest[season] = max(highest.get(season, 0), float(load_mw[summer == (season == "summer")].max()))
    return highest


def forecast_far_from_shape(draft: Draft) -> Findings:
    if forecast_mw := draft.settings.forecast_peak_mw:
        nearest_mw = min(_study_peaks_mw(draft), key=lambda mw: abs(mw - forecast_mw))
        if abs(forecast_mw - nearest_mw) > _FORECAST_GAP * nearest_mw:
            message = (
                f"margins are measured against {forecast_mw:,.6g} MW, but the load that is simulated peaks at"
                f" {nearest_mw:,.6g} MW; the forecast does not scale it, as peak_mw in zones does"
            )
            yield Finding("settings", None, "forecast_peak_mw", message)
