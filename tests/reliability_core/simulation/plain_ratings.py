"""Ratings at a given time, for the plain engine."""

import math

from tests.reliability_core.simulation.plain_histories import along


def seasonal_mw(row, season):
    return (row.winter_mw if season == "winter" and row.winter_mw is not None else row.summer_mw) or 0


def rating_mw(unit, season):
    cris = unit.summer_cris_mw if season == "summer" else unit.winter_cris_mw
    return min(seasonal_mw(unit, season), math.inf if cris is None else cris)


def is_in_service(row, day):
    return not (row.in_service and day < row.in_service) and not (row.retired and day >= row.retired)


def scheduled_pu(case, unit, day):
    """What service dates, planned outages and the monthly derate leave. Maintenance is not scheduled here."""
    if not is_in_service(unit, day):
        return 0
    planned = [row for row in case.planned_outages if row.unit == unit.unit and row.first_day <= day <= row.last_day]
    monthly = {row.month: row.capacity_pu for row in case.monthly_derates if row.derate == unit.monthly_derate}
    return min((row.available_pu for row in planned), default=1) * monthly.get(day.month, 1)


def derated_pu(case, unit, season, load):
    """What the derates by temperature and by load leave. `load` is MW by zone, without demands."""
    if not unit.temperature_derate and not unit.load_derate:
        return 1
    area = next(row.area for row in case.zones if row.zone == unit.zone)
    area_mw = math.fsum(load[row.zone] for row in case.zones if row.area == area)
    return _heat_pu(case, unit, season, area, area_mw) * _load_derate_pu(case, unit, season, area_mw)


def _heat_pu(case, unit, season, area, area_mw):
    if not unit.temperature_derate or season != "summer":
        return 1
    temperature = along([(row.load_mw, row.temperature) for row in case.load_temperatures if row.area == area], area_mw)
    curve = [row for row in case.temperature_derates if row.curve == unit.temperature_derate]
    return along([(row.temperature, row.capacity_pu) for row in curve], temperature)


def _load_derate_pu(case, unit, season, area_mw):
    reached = [
        (row.load_mw, row.capacity_pu)
        for row in case.load_derates
        if row.derate == unit.load_derate and row.season in (season, None) and row.load_mw <= area_mw
    ]
    return max(reached)[1] if reached else 1
