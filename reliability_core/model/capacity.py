"""Installed and unforced capacity by zone."""

from dataclasses import dataclass
from math import fsum

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.loads import coincident_peak_mw, forecast_peak_mw
from reliability_core.model.outages import Chains


@dataclass(frozen=True)
class ZoneCapacity:
    installed_mw: float
    outage_rate: float
    peak_mw: float
    excess_ucap_mw: float


def installed_mw(case: Case, zone: str) -> float:
    """Summer ratings, plus what emergency steps count for."""
    ratings = [unit.rating_mw("summer") for unit in case.units if unit.zone == zone]
    return fsum(ratings + [row.icap_mw for row in case.eops if row.zone == zone])


def reserve_margin_percent(case: Case) -> float:
    """The study area's installed reserve margin as found."""
    return 100 * (fsum(installed_mw(case, zone) for zone in case.study_zones) / forecast_peak_mw(case) - 1)


def zone_capacities(case: Case) -> dict[str, ZoneCapacity]:
    """The figures that capacity shifts use (Policy 5, App. A, 3.1 and 3.2), for each zone of the study area."""
    chains = Chains(case.outage_models, case.class_averages)
    summer = case.period.in_months(case.settings.summer_months)
    # A profile's mean over all hours of all years, as its summer hours' part and its winter hours' part.
    mean_parts = {
        name: np.mean(
            [[(year.column(name) * hours).mean() for hours in (summer, ~summer)] for year in case.profiles], 0
        )
        for name in {unit.profile for unit in case.units if unit.profile}
    }
    capacities = {}
    for zone in case.study_zones:
        rating_mw = outage_mw = variable_mw = 0.0
        for unit in (unit for unit in case.units if unit.zone == zone):
            eford = chains.of(unit).eford
            if unit.profile:
                in_summer, in_winter = mean_parts[unit.profile]
                mean_mw = unit.rating_mw("summer") * in_summer + unit.rating_mw("winter") * in_winter
                variable_mw += float(mean_mw) * (1 - eford)
            else:
                rating_mw += unit.rating_mw("summer")
                outage_mw += unit.rating_mw("summer") * eford
        peak_mw = coincident_peak_mw(case, [zone])
        capacities[zone] = ZoneCapacity(
            installed_mw=installed_mw(case, zone),
            outage_rate=outage_mw / rating_mw if rating_mw else 0.0,
            peak_mw=peak_mw,
            excess_ucap_mw=rating_mw - outage_mw + variable_mw - peak_mw,
        )
    return capacities
