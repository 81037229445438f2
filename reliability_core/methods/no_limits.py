"""Why a case with no transfer limits has no LCR-IRM curve.

A curve trades capacity in a locality against capacity in the capacity-rich zones. If nothing can hold back their power
on its way to the locality, a MW is worth as much there as in the locality, and there is nothing to trade.
"""

from collections.abc import Iterable, Sequence

from reliability_core.model.case import Case
from reliability_core.model.frozen import natural_order
from reliability_core.model.loads import scaled_shape_mw, season_levels
from reliability_core.model.outages import Chains
from reliability_core.model.rows import SEASONS, Group, Link

_WHAT_TO_DO = (
    "Give the links or their groups limits (forward_mw and reverse_mw), or import the case again with --take-from,"
    " which takes another case's network. For a margin with no LCRs, use tan45 reserve-margin."
)


def why_no_curve(case: Case) -> str | None:
    """The reason and what to do about it, if no limit can bind on the way into any locality."""
    unlimited = unlimited_localities(case)
    return no_limits_message(unlimited) if unlimited and len(unlimited) == len(case.settings.localities) else None


def no_limits_message(localities: Iterable[str]) -> str:
    return (
        f"The case has no transfer limits that can bind between {' or '.join(localities)} and the capacity-rich zones."
        f" So it does not matter where capacity is, and there is no LCR-IRM curve to find a knee on. {_WHAT_TO_DO}"
    )


def unlimited_localities(case: Case) -> list[str]:
    """Those whose every zone each capacity-rich zone can reach with any amount of power, in every hour."""
    localities = case.settings.localities
    rich = case.settings.capacity_rich or set(case.study_zones).difference(*localities.values())
    ways = _unlimited_ways(case)
    reached = [_reached_from(zone, ways) for zone in rich]
    names = (name for name, zones in localities.items() if reached and all(set(zones) <= each for each in reached))
    return sorted(names, key=natural_order)


def can_bind(case: Case, interface: Link | Group, sign: int) -> bool:
    """False only if its limit in that direction is more than every zone together could draw."""
    charging_mw = sum(unit.charge_mw or max(map(unit.rating_mw, SEASONS)) for unit in case.units if unit.charges)
    most_mw = _most_flow_mw(case, [row.zone for row in case.zones]) + charging_mw
    if isinstance(interface, Group):
        most_mw *= sum(abs(row.coefficient) for row in case.group_links if row.group == interface.group)
    elif interface.outage_model:  # a derated state may leave little of the limit
        return True
    return _lowest_limit_mw(case, interface, sign) < most_mw


def _reached_from(zone: str, ways: set[tuple[str, str]]) -> set[str]:
    reached = {zone}
    while further := {end for start, end in ways if start in reached} - reached:
        reached |= further
    return reached


def _unlimited_ways(case: Case) -> set[tuple[str, str]]:
    """From and to, for each direction of a link in the study area that no limit or outage can close."""
    most_mw, chains, ways = (
        _most_flow_mw(case, case.study_zones),
        Chains(case.outage_models, case.class_averages),
        set(),
    )
    held = set()
    for group in case.groups:
        terms = {row.link: row.coefficient for row in case.group_links if row.group == group.group and row.coefficient}
        for sign in (1, -1):
            if _lowest_limit_mw(case, group, sign) < most_mw * sum(map(abs, terms.values())):
                held |= {(link, sign if coefficient > 0 else -sign) for link, coefficient in terms.items()}
    for link in case.links:
        if {link.from_zone, link.to_zone} <= set(case.study_zones) and not chains.of(link).eford:
            for sign, way in ((1, (link.from_zone, link.to_zone)), (-1, (link.to_zone, link.from_zone))):
                if (link.link, sign) not in held and _lowest_limit_mw(case, link, sign) >= most_mw:
                    ways.add(way)
    return ways


def _lowest_limit_mw(case: Case, interface: Link | Group, sign: int) -> float:
    key = (interface.link, None) if isinstance(interface, Link) else (None, interface.group)
    limits = [interface.limits_mw(season) for season in SEASONS]
    for table in (case.dynamic_limits, case.level_limits):
        limits += [(row.forward_mw, row.reverse_mw) for row in table if (row.link, row.group) == key]
    return min((mw for pair in limits if (mw := pair[sign < 0]) is not None), default=float("inf"))


def _most_flow_mw(case: Case, zones: Sequence[str]) -> float:
    """No link need carry more than all that these zones draw, with every contract. So 99,999 MW is no limit."""
    levels = [level for season in SEASONS for level in season_levels(case, season)]
    peaks_mw = {shape: scaled_shape_mw(case, shape, zones).max(axis=0) for shape in {row.shape for row in levels}}
    load_mw = max(
        float((peaks_mw[row.shape] * [row.multipliers.get(zone, 1.0) for zone in zones]).sum()) for row in levels
    )
    added_mw = sum(max(map(row.amount_mw, SEASONS)) for table in (case.demands, case.contracts) for row in table)
    return load_mw + added_mw + sum(row.reserve_mw for row in case.zones if row.zone in zones)
