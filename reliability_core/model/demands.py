"""What added demands draw through the period."""

from collections.abc import Collection

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import AddedDemand
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.model.weather_years import expected_profile


def daily_demand_mw(case: Case, demand: AddedDemand) -> Floats:
    """By day, before its profile."""
    summer, days = case.period.in_months(case.settings.summer_months)[::HOURS_PER_DAY], case.period.dates()
    amount_mw = np.where(summer, demand.amount_mw("summer"), demand.amount_mw("winter"))
    if demand.in_service:
        amount_mw[days < np.datetime64(demand.in_service)] = 0
    if demand.retired:
        amount_mw[days >= np.datetime64(demand.retired)] = 0
    return amount_mw


def expected_demand_mw(case: Case, zones: Collection[str]) -> Floats:
    """By hour: these zones' demands together, with each profile at its mean over the weather years."""
    total_mw = np.zeros(case.period.hours)
    for demand in (row for row in case.demands if row.zone in zones):
        hourly_mw = daily_demand_mw(case, demand).repeat(HOURS_PER_DAY)[: case.period.hours]
        total_mw += hourly_mw * expected_profile(case, demand.profile) if demand.profile else hourly_mw
    return total_mw
