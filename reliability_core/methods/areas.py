"""Each area's own LOLE and reserve margin, found by making it the study area."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import fsum
from typing import TYPE_CHECKING

from reliability_core.methods.convergence import ReplicationRule, has_converged
from reliability_core.model.capacity import area_installed_mw
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw, peak_day
from reliability_core.model.resources import firm_demand, idle_unit
from reliability_core.model.rows import Contract, Group, GroupLink, Season
from reliability_core.simulation.indices import Estimate

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_OF_STUDY_AREA = {
    "forecast_peak_mw",
    "assistance_step",
    "summer_maintenance_mw",
    "capacity_rich",
    "localities",
    "loop_flow",
}


@dataclass(frozen=True)
class AreaLole:
    days: Estimate
    replications: int
    converged: bool


@dataclass(frozen=True)
class AreaReliability:
    """`margin_percent` counts `perfect_mw` as installed, and is None for an area with no load."""

    isolated: AreaLole
    interconnected: AreaLole
    margin_percent: float | None


def neighbours_of(case: Case) -> list[str]:
    return sorted({row.area for row in case.zones} - {case.settings.study_area})


def interconnected_case(case: Case, area: str) -> Case:
    """The case with this study area. A neighbour has its ties open from the start, and only its own steps."""
    if area == case.settings.study_area:
        return case
    zones = {row.zone for row in case.zones if row.area == area}

    def with_right(contract: Contract) -> Contract:
        # Rights belong to the original study area. A neighbour counts every firm purchase.
        is_purchase = contract.to_zone in zones and contract.from_zone not in zones
        return contract.model_copy(update={"right": "grandfathered" if is_purchase else "none"})

    return replace(
        case,
        settings=case.settings.model_validate(case.settings.model_dump(exclude=_OF_STUDY_AREA) | {"study_area": area}),
        units=tuple(idle_unit(unit) if unit.is_limited else unit for unit in case.units),
        demands=tuple(map(firm_demand, case.demands)),
        eops=tuple(row.model_copy(update={"pre_emergency": False}) for row in case.eops if row.zone in zones),
        contracts=tuple(map(with_right, case.contracts)),
        areas=(),
    )


def isolated_case(case: Case, area: str) -> Case:
    """The area with no assistance. Ties that carry contracts have to stay, so they are closed to all other flow."""
    case = interconnected_case(case, area)
    inside, contracted = set(case.study_zones), {row.link for row in case.contract_links}
    links = tuple(row for row in case.links if row.link in contracted or {row.from_zone, row.to_zone} <= inside)
    link_names = {row.link for row in links}
    group_links = tuple(row for row in case.group_links if row.link in link_names)
    group_names = {row.group for row in group_links}
    limits = tuple(row for row in case.dynamic_limits if row.link in link_names or row.group in group_names)
    members = tuple(row for row in case.unit_sets if any(limit.unit_set == row.unit_set for limit in limits))
    # Outside units matter only through dynamic limits, and then whole fleets do, as they share a maintenance schedule.
    area_of, watched = {row.zone: row.area for row in case.zones}, {row.unit for row in members}
    areas = {area} | {area_of[unit.zone] for unit in case.units if unit.unit in watched}
    units = {unit.unit: unit for unit in case.units if area_of[unit.zone] in areas}
    ties = {f"{row.link}: isolated": row.link for row in links if (row.from_zone in inside) != (row.to_zone in inside)}
    closures = (Group(group=name, forward_mw=0, reverse_mw=0, non_firm_only=True) for name in ties)
    return replace(
        case,
        eops=tuple(row for row in case.eops if row.zone in inside),
        units=tuple(units.values()),
        planned_outages=tuple(row for row in case.planned_outages if row.unit in units),
        links=links,
        groups=(*(row for row in case.groups if row.group in group_names), *closures),
        group_links=(*group_links, *(GroupLink(group=name, link=link, coefficient=1) for name, link in ties.items())),
        dynamic_limits=limits,
        unit_sets=members,
        level_limits=tuple(row for row in case.level_limits if row.link in link_names or row.group in group_names),
    )


def capacity_and_peak_mw(case: Case, area: str) -> tuple[float, float]:
    """The terms of an area's margin. The study area's is the IRM's, on summer ratings whenever it peaks."""
    own = interconnected_case(case, area)
    in_winter = area != case.settings.study_area and peak_day(own).month not in case.settings.summer_months
    return capacity_mw(own, "winter" if in_winter else "summer"), forecast_peak_mw(own)


def margin_percent(case: Case, area: str) -> float | None:
    available_mw, peak_mw = capacity_and_peak_mw(case, area)
    return 100 * (available_mw / peak_mw - 1) if peak_mw else None


def capacity_mw(case: Case, season: Season = "summer") -> float:
    """The study area's, with its `perfect_mw` counted as installed."""
    perfect_mw = fsum(row.perfect_mw for row in case.zones if row.zone in case.study_zones)
    return area_installed_mw(case, season) + perfect_mw


def measure_lole(evaluator: Evaluator, case: Case, area: str, rule: ReplicationRule, *, isolated: bool) -> AreaLole:
    own = isolated_case(case, area) if isolated else interconnected_case(case, area)
    tally = evaluator.simulate(own, rule.first)

    def lole_at(replications: int) -> Estimate:
        evaluator.simulate(own, replications, tally)
        return tally.lole_days()

    replications = rule.apply(lambda count: has_converged(lole_at(count)), rule.first)
    days = lole_at(replications)
    return AreaLole(days, replications, has_converged(days))


def assess_area(evaluator: Evaluator, case: Case, area: str, rule: ReplicationRule) -> AreaReliability:
    return AreaReliability(
        isolated=measure_lole(evaluator, case, area, rule, isolated=True),
        interconnected=measure_lole(evaluator, case, area, rule, isolated=False),
        margin_percent=margin_percent(case, area),
    )


def assess_areas(
    evaluator: Evaluator,
    case: Case,
    rule: ReplicationRule | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> dict[str, AreaReliability]:
    """Every area's figures, the study area's first."""
    found = {}
    for area in (case.settings.study_area, *neighbours_of(case)):
        announce(f"LOLE of {area}")
        found[area] = assess_area(evaluator, case, area, rule or ReplicationRule())
    return found
