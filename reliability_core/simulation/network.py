"""The transmission networks of a case, as linear programmes for dispatch.py."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.loads import scaled_shape_mw
from reliability_core.model.rows import Group, Limited, Link
from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, Positions, aligned_zeros, padded
from reliability_core.simulation.lanes import LANES
from reliability_core.simulation.layout import Interface, Layout

CUTS = 2 * LANES
PIVOTS, BLOCKED_ROW, CUTS_FOUND, STRAINED = range(4)  # places in Programme.counters
VARYING = np.dtype([("variable", "u4"), ("room_column", "u4")])


class Programme(NamedTuple):
    """One linear programme, and the simplex tableau where its last solution stands.

    The variables are, in order: unserved load in each zone that may shed; each link's flow; each zone's supply, which
    is its unserved load plus its net import; and each group's flow. The last two kinds are basic at first.

    Nonbasic variables stand in the first places of `value`, `lower` and `upper`, and the basic ones from `first_basic`.
    Basic variable i is the sum over nonbasic j of `tableau[j, i] * value[j]`.
    """

    zone_column: Positions
    varying: NDArray[np.void]  # the interfaces whose room is in the row
    shedding_zones: int
    nonbasic: int
    first_basic: int
    first_tableau: Floats
    limits: Floats  # [lower or upper, variable]
    tableau: Floats
    value: Floats
    lower: Floats
    upper: Floats
    reduced_cost: Floats
    side: Floats  # of a nonbasic variable: -1 at its lower bound, 1 at its upper, 0 at zero between them
    effect: Floats  # of each nonbasic variable on the row that is leaving
    ratio: Floats
    place: Positions  # by variable
    variable: Positions  # by place
    priced_column: Positions  # of the zones, then of the varying interfaces
    cut_price: Floats  # [priced column, cut]
    cut_constant: Floats
    counters: Integers


class Networks(NamedTuple):
    """The programmes of an hour, in the order of their use."""

    within_areas: Programme  # each outside area serves itself
    between_areas: Programme  # then they serve one another
    unassisted: Programme
    assisted: Programme


def build_networks(case: Case, layout: Layout) -> Networks:
    area = {row.zone: row.area for row in case.zones}
    everywhere, study = list(layout.zone_column), case.study_zones
    outer = outer_links(case)
    domestic = [link for link in outer if area[link.from_zone] == area[link.to_zone]]

    def among_themselves(links: Sequence[Link]) -> Programme:
        ends = {zone for link in links for zone in (link.from_zone, link.to_zone)}
        zones = [zone for zone in everywhere if zone in ends]
        return _programme(case, layout, zones, len(zones), links)

    coupled, unassisted = _unassisted(case)
    return Networks(
        within_areas=among_themselves(domestic),
        between_areas=among_themselves(outer if len(outer) > len(domestic) else []),
        unassisted=_programme(case, layout, everywhere if coupled else study, len(study), unassisted),
        assisted=_programme(case, layout, everywhere, len(study), case.links),
    )


def duplicate(programme: Programme) -> Programme:
    """The same programme, with a basis and cuts of its own."""

    def copied(field: Any) -> Any:
        if not isinstance(field, np.ndarray):
            return field
        copy = aligned_zeros(*field.shape) if field.dtype == np.float64 else np.empty_like(field)
        copy[...] = field
        return copy

    return Programme(*map(copied, programme))


def inner_links(case: Case) -> list[Link]:
    return [link for link in case.links if {link.from_zone, link.to_zone}.issubset(case.study_zones)]


def outer_links(case: Case) -> list[Link]:
    return [link for link in case.links if {link.from_zone, link.to_zone}.isdisjoint(case.study_zones)]


def has_ties(case: Case) -> bool:
    return len(inner_links(case)) + len(outer_links(case)) < len(case.links)


def closed_ways(case: Case) -> set[tuple[str, str]]:
    """With no loop flow: each tie, and its direction out of the study area, in which only contracts may flow."""
    return {
        (link.link, "forward" if link.from_zone in case.study_zones else "reverse")
        for link in (() if case.settings.loop_flow else case.links)
        if (link.from_zone in case.study_zones) != (link.to_zone in case.study_zones)
    }


def shares_a_group_with_outside(case: Case) -> bool:
    """Whether outside flows can use up a group's room before any tie is open."""

    def groups_of(links: list[Link]) -> set[str]:
        names = {link.link for link in links}
        return {row.group for row in case.group_links if row.link in names}

    return bool(groups_of(inner_links(case)) & groups_of(outer_links(case)))


def interfaces_of(case: Case, assisted: bool) -> list[Interface]:
    """The links and groups of the assisted or unassisted programme, in the order of its variables."""
    links = case.links if assisted else _unassisted(case)[1]
    names: list[Interface] = [("link", link.link) for link in links]
    return names + [("group", group.group) for group in _groups(case, links)]


def _unassisted(case: Case) -> tuple[bool, list[Link]]:
    """Whether it holds the outside zones too, and its links."""
    coupled = shares_a_group_with_outside(case)
    return coupled, inner_links(case) + (outer_links(case) if coupled else [])


def _groups(case: Case, links: Sequence[Link]) -> list[Group]:
    names = {link.link for link in links}
    used = {row.group for row in case.group_links if row.link in names}
    return [group for group in case.groups if group.group in used]


def _programme(case: Case, layout: Layout, zones: Sequence[str], shedding: int, links: Sequence[Link]) -> Programme:
    """The first `shedding` zones may leave load unserved. The others' needs must be met."""
    flow = {link.link: variable for variable, link in enumerate(links, start=shedding)}
    members = [row for row in case.group_links if row.link in flow]
    groups = _groups(case, links)
    nonbasic, basic = shedding + len(links), len(zones) + len(groups)

    tableau = aligned_zeros(padded(nonbasic), padded(basic))
    tableau[range(shedding), range(shedding)] = 1
    for link in links:
        tableau[flow[link.link], [zones.index(link.from_zone), zones.index(link.to_zone)]] = -1, 1
    group_row = {group.group: row for row, group in enumerate(groups, start=len(zones))}
    for member in members:
        tableau[flow[member.link], group_row[member.group]] = member.coefficient

    junctions = junction_zones(case)
    unserved, supply = [(0.0, 0.0)] * shedding, [(0.0, 0.0 if zone in junctions else np.inf) for zone in zones]
    limits = np.array([*unserved, *map(_limits, links), *supply, *map(_limits, groups)]).reshape(-1, 2)
    for name, direction in closed_ways(case):
        if name in flow:
            limits[flow[name], int(direction == "forward")] = 0.0
    variables: dict[Interface, int] = {("link", name): variable for name, variable in flow.items()}
    variables |= {("group", name): nonbasic + row for name, row in group_row.items()}
    varying = [(variables[name], column) for name, column in layout.room_column.items() if name in variables]
    columns = [layout.zone_column[zone] for zone in zones]
    places = padded(nonbasic) + padded(basic)
    return Programme(
        zone_column=np.array(columns, np.uint32),
        varying=np.array(varying, VARYING),
        shedding_zones=shedding,
        nonbasic=nonbasic,
        first_basic=padded(nonbasic),
        first_tableau=tableau,
        limits=limits.T.copy(),
        tableau=aligned_zeros(*tableau.shape),
        value=aligned_zeros(places),
        lower=aligned_zeros(places),
        upper=aligned_zeros(places),
        reduced_cost=aligned_zeros(padded(nonbasic)),
        side=aligned_zeros(padded(nonbasic)),
        effect=aligned_zeros(padded(nonbasic)),
        ratio=aligned_zeros(padded(nonbasic)),
        place=np.array([*range(nonbasic), *range(padded(nonbasic), padded(nonbasic) + basic)], np.uint32),
        variable=np.array([*range(padded(nonbasic)), *range(nonbasic, nonbasic + padded(basic))], np.uint32),
        priced_column=np.array(
            [*columns, *(column + reverse for _, column in varying for reverse in (0, 1))], np.uint32
        ),
        cut_price=aligned_zeros(len(zones) + 2 * len(varying), CUTS),
        cut_constant=aligned_zeros(CUTS),
        counters=np.zeros(4, np.int64),
    )


def junction_zones(case: Case) -> set[str]:
    """Zones with no load and nothing else in them. What flows into one must flow out."""
    occupied = {unit.zone for unit in case.units} | {row.zone for row in case.eops}
    occupied |= {row.zone for row in case.demands}
    occupied |= {zone for row in case.contracts for zone in (row.from_zone, row.to_zone)}
    empty = (row for row in case.zones if row.zone not in occupied and not row.reserve_mw and not row.perfect_mw)
    return {row.zone for row in empty if not any(scaled_shape_mw(case, s.name, [row.zone]).any() for s in case.loads)}


def _limits(row: Limited) -> tuple[float, float]:
    return -np.inf if row.reverse_mw is None else -row.reverse_mw, np.inf if row.forward_mw is None else row.forward_mw
