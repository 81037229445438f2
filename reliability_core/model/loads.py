"""Hourly load by level, from shapes, zonal peaks and multipliers."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.demands import expected_demand_mw
from reliability_core.model.rows import SEASONS, LoadLevel, Season
from reliability_core.model.series import Floats
from reliability_core.model.shapes import scaled_load_mw


def season_levels(case: Case, season: Season) -> tuple[LoadLevel, ...]:
    """The levels that can occur in a season. Without `load_levels` there is one, the shape itself."""
    if not case.load_levels:
        return (LoadLevel(level="1", probability=1.0),)
    return tuple(row for row in case.load_levels if row.season in (season, None) and row.probability > 0)


def likeliest_level(case: Case, season: Season) -> LoadLevel:
    return max(season_levels(case, season), key=lambda row: row.probability)


def scaled_shape_mw(case: Case, shape: str | None, zones: Sequence[str]) -> Floats:
    """`[hour, zone]` load before multipliers, each zone scaled to its `peak_mw` and `winter_peak_mw`."""
    series = next(item for item in case.loads if shape in (item.name, None))
    rows, summer = {row.zone: row for row in case.zones}, case.period.in_months(case.settings.summer_months)
    return np.stack([scaled_load_mw(rows[zone], series, summer) for zone in zones], axis=1)


def likeliest_load_mw(case: Case, zones: Sequence[str], *, multiplied: bool = True) -> Floats:
    """These zones' hourly total at each season's most probable level, without demands."""
    summer, zones = case.period.in_months(case.settings.summer_months), sorted(zones)
    total_mw = np.zeros(case.period.hours)
    for season, hours in zip(SEASONS, (summer, ~summer), strict=True):
        if hours.any():
            likeliest = likeliest_level(case, season)
            load_mw = scaled_shape_mw(case, likeliest.shape, zones)[hours]
            if multiplied:
                load_mw *= [likeliest.multipliers.get(zone, 1.0) for zone in zones]
            total_mw[hours] = load_mw.sum(axis=1)
    return total_mw


def shape_peak_mw(case: Case, zones: Sequence[str]) -> float:
    """The peak of these zones' total on the most probable level's shape, before multipliers and without demands."""
    return max(0.0, float(likeliest_load_mw(case, zones, multiplied=False).max()))


def _demand_at_peak_mw(case: Case, zones: Sequence[str]) -> float:
    if not any(row.zone in zones for row in case.demands):
        return 0.0
    return float(expected_demand_mw(case, zones)[peak_hour(case, zones)])


def coincident_peak_mw(case: Case, zones: Sequence[str]) -> float:
    """The shape's peak, and what these zones' demands draw in its hour."""
    return shape_peak_mw(case, zones) + _demand_at_peak_mw(case, zones)


def peak_hour(case: Case, zones: Sequence[str]) -> int:
    """The hour of the period in which the shape peaks: the first, if several tie."""
    return int(likeliest_load_mw(case, zones, multiplied=False).argmax())


def peak_day(case: Case) -> date:
    """The day of the study area's forecast peak."""
    day: date = case.period.times()[peak_hour(case, case.study_zones)].astype("datetime64[D]").item()
    return day


def forecast_peak_mw(case: Case) -> float:
    """The base of the reserve margin. Demands add to a stated forecast, as they do to the shape's peak."""
    without_demands_mw = case.settings.forecast_peak_mw or shape_peak_mw(case, case.study_zones)
    return without_demands_mw + _demand_at_peak_mw(case, case.study_zones)
