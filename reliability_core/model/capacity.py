"""Installed and unforced capacity by zone."""

from dataclasses import dataclass
from math import fsum, prod
from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.contracts import path_of
from reliability_core.model.dated import is_in_service
from reliability_core.model.loads import coincident_peak_mw, forecast_peak_mw, peak_day
from reliability_core.model.outages import Chains
from reliability_core.model.rows import Contract, Season, Unit
from reliability_core.model.series import Floats
from reliability_core.model.weather_years import expected_profile, has_tied_weather


@dataclass(frozen=True)
class ZoneCapacity:
    installed_mw: float
    outage_rate: float
    peak_mw: float
    excess_ucap_mw: float


@dataclass(frozen=True)
class SubstitutedRate:
    """A unit that fails as its class does, and not by a record of its own (Policy 5, 3.5.2)."""

    unit: str
    zone: str
    unit_class: str | None
    outage_source: str
    eford: float


class _Credit(NamedTuple):
    """What a contract counts for in a zone of the study area. It is negative in the zone that delivers."""

    contract: Contract
    zone: str
    mw: float
    is_local: bool  # part of the zone's installed capacity, and not only of the area's


def is_import(case: Case, contract: Contract) -> bool:
    return contract.to_zone in case.study_zones and contract.from_zone not in case.study_zones


def counted_units(case: Case) -> list[Unit]:
    """The units that are in service on the day of the forecast peak, whether or not they are on maintenance."""
    if not any(unit.in_service or unit.retired for unit in case.units):
        return list(case.units)
    day = peak_day(case)
    return [unit for unit in case.units if is_in_service(unit, day)]


def installed_by_unit(case: Case, season: Season = "summer") -> dict[str, float]:
    """What each counted unit counts for: its `icap_mw` or its rating, cut in proportion to fit its plant."""
    units = counted_units(case)
    own_mw = {unit.unit: unit.rating_mw(season) if unit.icap_mw is None else unit.icap_mw for unit in units}
    for plant in case.plants:
        members = [unit.unit for unit in units if unit.plant == plant.plant]
        if (total_mw := fsum(own_mw[name] for name in members)) > plant.export_mw:
            own_mw |= {name: plant.export_mw * own_mw[name] / total_mw for name in members}
    return own_mw


def _credits(case: Case, season: Season = "summer") -> list[_Credit]:
    """Policy 5, 3.5.2: UDRs, grandfathered imports and sales, if they run on the day of the forecast peak."""
    if not case.contracts:
        return []
    day, credits = peak_day(case), []
    for contract in case.contracts:
        if not (contract.first_day or day) <= day <= (contract.last_day or day):
            continue
        mw = contract.amount_mw(season)
        if contract.right != "none":  # only an import can have one
            credits.append(_Credit(contract, contract.to_zone, mw, is_local=contract.right == "udr"))
        elif contract.from_zone in case.study_zones and contract.to_zone not in case.study_zones:
            credits.append(_Credit(contract, contract.from_zone, -mw, is_local=True))
    return credits


def installed_mw(case: Case, zone: str, season: Season = "summer") -> float:
    """What units and emergency steps count for, and UDRs, less sales. Grandfathered imports are in no zone."""
    counted_mw = installed_by_unit(case, season)
    ratings = [counted_mw.get(unit.unit, 0.0) for unit in case.units if unit.zone == zone]
    contracts = [credit.mw for credit in _credits(case, season) if credit.zone == zone and credit.is_local]
    return fsum(ratings + contracts + [row.icap_mw for row in case.eops if row.zone == zone])


def grandfathered_mw(case: Case, season: Season = "summer") -> float:
    return fsum(credit.mw for credit in _credits(case, season) if not credit.is_local)


def area_installed_mw(case: Case, season: Season = "summer") -> float:
    """The study area's installed capacity: its zones', and its grandfathered imports."""
    return fsum([grandfathered_mw(case, season), *(installed_mw(case, zone, season) for zone in case.study_zones)])


def reserve_margin_percent(case: Case) -> float:
    """The study area's installed reserve margin as found."""
    return 100 * (area_installed_mw(case) / forecast_peak_mw(case) - 1)


def substituted_rates(case: Case) -> list[SubstitutedRate]:
    """The units flagged `class_average` or `proxy`, with the EFORd that they are simulated at."""
    chains = Chains(case.outage_models, case.class_averages)
    return [
        SubstitutedRate(unit.unit, unit.zone, unit.unit_class, unit.outage_source, chains.of(unit).eford)
        for unit in case.units
        if unit.outage_source != "own"
    ]


def _contract_ucap_mw(case: Case, chains: Chains) -> dict[str, float]:
    """By zone. A contract fails with its links."""
    available = {link.link: 1 - chains.of(link).eford for link in case.links}
    ucap_mw = dict.fromkeys(case.study_zones, 0.0)
    for credit in _credits(case):
        ucap_mw[credit.zone] += credit.mw * prod(available[link] for link in path_of(case, credit.contract))
    return ucap_mw


def _mean_by_season(case: Case, profile: str) -> Floats:
    """A profile's mean over all hours of all years, as its summer hours' part and its winter hours' part."""
    summer = case.period.in_months(case.settings.summer_months)
    tied = has_tied_weather(case)
    years = [expected_profile(case, profile)] if tied else [year.column(profile) for year in case.profiles]
    return np.asarray(np.mean([[(year * hours).mean() for hours in (summer, ~summer)] for year in years], 0))


def zone_capacities(case: Case) -> dict[str, ZoneCapacity]:
    """The figures that capacity shifts use (Policy 5, App. A, 3.1 and 3.2), for each zone of the study area."""
    chains = Chains(case.outage_models, case.class_averages)
    mean_parts = {name: _mean_by_season(case, name) for name in {unit.profile for unit in case.units if unit.profile}}
    counted_mw = installed_by_unit(case)
    units, contract_mw = counted_units(case), _contract_ucap_mw(case, chains)
    capacities = {}
    for zone in case.study_zones:
        rating_mw = outage_mw = variable_mw = 0.0
        for unit in (unit for unit in units if unit.zone == zone):
            eford = chains.of(unit).eford
            if unit.profile:
                in_summer, in_winter = mean_parts[unit.profile]
                mean_mw = unit.rating_mw("summer") * in_summer + unit.rating_mw("winter") * in_winter
                counted_share = counted_mw[unit.unit] / mw if (mw := unit.rating_mw("summer")) else unit.icap_mw != 0
                variable_mw += float(mean_mw) * (1 - eford) * counted_share
            else:
                rating_mw += counted_mw[unit.unit]
                outage_mw += counted_mw[unit.unit] * eford
        peak_mw = coincident_peak_mw(case, [zone])
        capacities[zone] = ZoneCapacity(
            installed_mw=installed_mw(case, zone),
            outage_rate=outage_mw / rating_mw if rating_mw else 0.0,
            peak_mw=peak_mw,
            excess_ucap_mw=rating_mw - outage_mw + variable_mw + contract_mw[zone] - peak_mw,
        )
    return capacities
