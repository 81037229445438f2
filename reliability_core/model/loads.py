"""Hourly load by level, from shapes, zonal peaks and multipliers."""

from collections.abc import Sequence
from datetime import date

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


def likeliest_load_mw(case: Case, zones: Sequence[str], *, multiplied: bool = True) -> Floats:
    """These zones' hourly total at each season's most probable level."""
    summer, zones = case.period.in_months(case.settings.summer_months), sorted(zones)
    total_mw = np.zeros(case.period.hours)
    for season, hours in zip(SEASONS, (summer, ~summer), strict=True):
        if hours.any():
            likeliest = max(season_levels(case, season), key=lambda row: row.probability)
            load_mw = scaled_shape_mw(case, likeliest.shape, zones)[hours]
            if multiplied:
                load_mw *= [likeliest.multipliers.get(zone, 1.0) for zone in zones]
            total_mw[hours] = load_mw.sum(axis=1)
    return total_mw


def coincident_peak_mw(case: Case, zones: Sequence[str]) -> float:
    """The peak of these zones' total on the most probable level's shape, before multipliers."""
    return max(0.0, float(likeliest_load_mw(case, zones, multiplied=False).max()))


def peak_day(case: Case) -> date:
    """The day of the study area's forecast peak: the first, if several tie."""
    hour = likeliest_load_mw(case, case.study_zones, multiplied=False).argmax()
    day: date = case.period.times()[hour].astype("datetime64[D]").item()
    return day


def forecast_peak_mw(case: Case) -> float:
    return case.settings.forecast_peak_mw or coincident_peak_mw(case, case.study_zones)
