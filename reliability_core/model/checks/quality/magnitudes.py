"""Amounts that seem to be in the wrong unit."""

from collections.abc import Iterator

import numpy as np

from reliability_core.model.checks.doubts import zone_peak_mw
from reliability_core.model.draft import Draft, Finding, Findings

_LARGEST_UNIT_MW = 3000
_LARGEST_ZONE_MW = 200_000  # above the peak of PJM or of MISO
_TIMES_APART = 10
_FORECAST_GAP = 0.1
_SEASONAL = ("summer_mw", "winter_mw")
_AMOUNTS = {
    "units": _SEASONAL,
    "eops": (*_SEASONAL, "icap_mw"),
    "contracts": _SEASONAL,
    "zones": ("reserve_mw", "perfect_mw"),
}


def kilowatts(draft: Draft) -> Findings:
    yield from _loads_in_kilowatts(draft)
    # A row that cannot fail as one machine may stand for a whole fleet.
    fleet_mw = max(_LARGEST_UNIT_MW, 2 * sum(zone_peak_mw(draft, row) for row in draft.zones))
    for table, index, column, mw in _cells(draft, _AMOUNTS):
        if table == "units" and mw > _LARGEST_UNIT_MW and _is_one_machine(draft, index):
            yield Finding(table, index, column, f"{mw:,.0f} MW is more than any one unit, yet it fails as one")
        elif abs(mw) > fleet_mw:
            yield Finding(table, index, column, f"{mw:,.0f} MW is more than twice the load of the whole case")
    for table, index, column, mw in _cells(draft, dict.fromkeys(("links", "groups"), ("forward_mw", "reverse_mw"))):
        if mw > _LARGEST_ZONE_MW and set(f"{mw:.0f}") != {"9"}:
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
        if row.peak_mw is not None:  # then the shapes' unit does not matter
            if row.peak_mw > _LARGEST_ZONE_MW:
                yield Finding("zones", index, "peak_mw", f"{row.peak_mw:,.0f} MW is more than any zone's load")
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
    """The coincident peak of each shape."""
    zones, peaks = [row for row in draft.zones if row.zone in draft.study_zones], []
    for series in draft.loads:
        total_mw = np.zeros(len(series.values))
        for row in zones:
            load = series.column(row.zone)
            total_mw += load if row.peak_mw is None or not load.any() else load * (row.peak_mw / load.max())
        peaks.append(float(total_mw.max()))
    return peaks


def capacity_out_of_scale(draft: Draft) -> Findings:
    rated_mw = sum(unit.rating_mw("summer") for unit in draft.units if unit.zone in draft.study_zones)
    peak_mw = max(_study_peaks_mw(draft))
    if rated_mw and peak_mw and not 1 / _TIMES_APART <= rated_mw / peak_mw <= _TIMES_APART:
        message = f"the study area has {rated_mw:,.6g} MW of units for a peak of {peak_mw:,.6g} MW; are both in MW?"
        yield Finding("units", None, "summer_mw", message)


def forecast_far_from_shape(draft: Draft) -> Findings:
    if forecast_mw := draft.settings.forecast_peak_mw:
        nearest_mw = min(_study_peaks_mw(draft), key=lambda mw: abs(mw - forecast_mw))
        if abs(forecast_mw - nearest_mw) > _FORECAST_GAP * nearest_mw:
            message = (
                f"margins are measured against {forecast_mw:,.6g} MW, but the load that is simulated peaks at"
                f" {nearest_mw:,.6g} MW; the forecast does not scale it, as peak_mw in zones does"
            )
            yield Finding("settings", None, "forecast_peak_mw", message)
