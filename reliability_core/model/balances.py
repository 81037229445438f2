"""Capacity against load in each zone and locality, as they will be simulated."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

import numpy as np

from reliability_core.model.capacity import installed_mw
from reliability_core.model.case import Case
from reliability_core.model.demands import daily_demand_mw
from reliability_core.model.loads import coincident_peak_mw, scaled_shape_mw, season_levels, shape_peak_mw
from reliability_core.model.rows import SEASONS
from reliability_core.model.series import HOURS_PER_DAY, Floats


@dataclass(frozen=True)
class Balance:
    """`peak_mw` is on the most probable shape before multipliers, and `highest_load_mw` at any level after them.

    Both include demands, and `demand_mw` is their part of `peak_mw`.
    The margin is installed capacity over `peak_mw`, less one, and leaves out `perfect_mw`.
    """

    area: str
    installed_mw: float
    peak_mw: float
    margin_percent: float | None
    highest_load_mw: float
    perfect_mw: float
    demand_mw: float = 0.0


def zone_balances(case: Case) -> dict[str, Balance]:
    return {row.zone: _balance(case, [row.zone]) for row in case.zones}


def locality_balances(case: Case) -> dict[str, Balance]:
    return {name: _balance(case, zones) for name, zones in case.settings.localities.items()}


def _balance(case: Case, zones: Sequence[str]) -> Balance:
    rows = [row for row in case.zones if row.zone in zones]
    capacity_mw, peak_mw = fsum(installed_mw(case, zone) for zone in zones), coincident_peak_mw(case, zones)
    return Balance(
        area=rows[0].area,
        installed_mw=capacity_mw,
        peak_mw=peak_mw,
        margin_percent=100 * (capacity_mw / peak_mw - 1) if peak_mw else None,
        highest_load_mw=_highest_load_mw(case, zones),
        perfect_mw=fsum(row.perfect_mw for row in rows),
        demand_mw=peak_mw - shape_peak_mw(case, zones) if case.demands else 0.0,
    )


def _highest_load_mw(case: Case, zones: Sequence[str]) -> float:
    summer, highest_mw = case.period.in_months(case.settings.summer_months), 0.0
    for season, hours in zip(SEASONS, (summer, ~summer), strict=True):
        for level in season_levels(case, season) if hours.any() else ():
            multipliers = [level.multipliers.get(zone, 1.0) for zone in zones]
            load_mw = scaled_shape_mw(case, level.shape, zones)[hours] * multipliers
            demand_mw = _highest_demand_mw(case, zones, level.weather)[hours]
            highest_mw = max(highest_mw, float((load_mw.sum(axis=1) + demand_mw).max()))
    return highest_mw


def _highest_demand_mw(case: Case, zones: Sequence[str], tied_year: str | None) -> Floats:
    """By hour: these zones' demands together, in whichever weather year that a level can meet they draw the most."""
    years = [year for year in case.profiles if tied_year in (year.name, None)]
    demands = [row for row in case.demands if row.zone in zones]
    total_mw = np.zeros((len(years) if any(row.profile for row in demands) else 1, case.period.hours))
    for row in demands:
        hourly_mw = daily_demand_mw(case, row).repeat(HOURS_PER_DAY)[: case.period.hours]
        total_mw += hourly_mw * [year.column(row.profile) for year in years] if row.profile else hourly_mw
    return np.asarray(total_mw.max(axis=0))
