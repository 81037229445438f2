"""Hourly load by level, from shapes, zonal peaks and multipliers."""

from collections.abc import Sequence

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import SEASONS, LoadLevel, Season
from reliability_core.model.series import Floats


def season_levels(case: Case, season: Season) -> tuple[LoadLevel, ...]:
    """The levels that can occur in a season. Without `load_levels` there is one, the shape itself."""
    if not case.load_levels:
        return (LoadLevel(level="1", probability=1.0),)
    return tuple(row for row in case.load_levels if row.season in (season, None) and row.probability > 0)


def scaled_shape_mw(case: Case, shape: str | None, zones: Sequence[str]) -> Floats:
    """`[hour, zone]` load before multipliers, each zone scaled to its `peak_mw`."""
    series = next(item for item in case.loads if shape in (item.name, None))
    peaks = {row.zone: row.peak_mw for row in case.zones}
    columns = []
    for zone in zones:
        load, peak = series.column(zone), peaks[zone]
        columns.append(load if peak is None or load.max() == 0 else load * (peak / load.max()))
    return np.stack(columns, axis=1)


def coincident_peak_mw(case: Case, zones: Sequence[str]) -> float:
    """The peak of these zones' total on the most probable level's shape, before multipliers."""
    summer = case.period.in_months(case.settings.summer_months)
    peak = 0.0
    for season, hours in zip(SEASONS, (summer, ~summer), strict=True):
        if hours.any():
            likeliest = max(season_levels(case, season), key=lambda row: row.probability)
            peak = max(peak, float(scaled_shape_mw(case, likeliest.shape, sorted(zones))[hours].sum(axis=1).max()))
    return peak


def forecast_peak_mw(case: Case) -> float:
    return case.settings.forecast_peak_mw or coincident_peak_mw(case, case.study_zones)
