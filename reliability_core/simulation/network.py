"""The transmission networks of a case, as linear programmes for dispatch.py."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.rows import Limited, Link
from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, Positions, aligned_zeros, padded
from reliability_core.simulation.lanes import LANES
from reliability_core.simulation.layout import Layout

# A link that can fail needs a finite limit, because an outage turns "no limit" into zero and back.
UNLIMITED_MW = 1e7
CUTS = 2 * LANES
PIVOTS, BLOCKED_ROW, CUTS_FOUND = range(3)  # places in Programme.counters
FAILING_LINK = np.dtype([("variable", "u4"), ("column", "u4"), ("forward_mw", "f8"), ("reverse_mw", "f8")])


class Programme(NamedTuple):
    """One linear programme, and the simplex tableau where its last solution stands.

    The variables are, in order: unserved load in each zone that may shed; each link's flow; each zone's supply, which
    is its unserved load plus its net import; and each group's flow. The last two kinds are basic at first.

    Nonbasic variables stand in the first places of `value`, `lower` and `upper`, and the basic ones from `first_basic`.
    Basic variable i is the sum over nonbasic j of `tableau[j, i] * value[j]`.
    """

    zone_column: Positions
    failing: NDArray[np.void]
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
    priced_column: Positions  # of the zones, then of the failing links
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
    inner, outer = inner_links(case), outer_links(case)
    domestic = [link for link in outer if area[link.from_zone] == area[link.to_zone]]

    def among_themselves(links: Sequence[Link]) -> Programme:
        ends = {zone for link in links for zone in (link.from_zone, link.to_zone)}
        zones = [zone for zone in everywhere if zone in ends]
        return _programme(case, layout, zones, len(zones), links)

    unassisted = (everywhere, inner + outer) if shares_a_group_with_outside(case) else (study, inner)
    return Networks(
        within_areas=among_themselves(domestic),
        between_areas=among_themselves(outer if len(outer) > len(domestic) else []),
        unassisted=_programme(case, layout, unassisted[0], len(study), unassisted[1]),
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


def shares_a_group_with_outside(case: Case) -> bool:
    """Whether outside flows can use up a group's room before any tie is open."""

    def groups_of(links: list[Link]) -> set[str]:
        names = {link.link for link in links}
        return {row.group for row in case.group_links if row.link in names}

    return bool(groups_of(inner_links(case)) & groups_of(outer_links(case)))


def _programme(case: Case, layout: Layout, zones: Sequence[str], shedding: int, links: Sequence[Link]) -> Programme:
    """The first `shedding` zones may leave load unserved. The others' needs must be met."""
    flow = {link.link: variable for variable, link in enumerate(links, start=shedding)}
    members = [row for row in case.group_links if row.link in flow]
    groups = [group for group in case.groups if any(row.group == group.group for row in members)]
    nonbasic, basic = shedding + len(links), len(zones) + len(groups)

    tableau = aligned_zeros(padded(nonbasic), padded(basic))
    tableau[range(shedding), range(shedding)] = 1
    for link in links:
        tableau[flow[link.link], [zones.index(link.from_zone), zones.index(link.to_zone)]] = -1, 1
    group_row = {group.group: row for row, group in enumerate(groups, start=len(zones))}
    for member in members:
        tableau[flow[member.link], group_row[member.group]] = member.coefficient

    unserved, supply = [(0.0, 0.0)] * shedding, [(0.0, np.inf)] * len(zones)
    limits = np.array([*unserved, *map(_limits, links), *supply, *map(_limits, groups)]).reshape(-1, 2)
    failing = [
        (flow[link.link], layout.link_column[link.link], *np.minimum(np.abs(_limits(link))[::-1], UNLIMITED_MW))
        for link in links
        if link.link in layout.link_column
    ]
    columns = [layout.zone_column[zone] for zone in zones]
    places = padded(nonbasic) + padded(basic)
    return Programme(
        zone_column=np.array(columns, np.uint32),
        failing=np.array(failing, FAILING_LINK),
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
        place=np.zeros(nonbasic + basic, np.uint32),
        variable=np.zeros(places, np.uint32),
        priced_column=np.array([*columns, *(link[1] for link in failing)], np.uint32),
        cut_price=aligned_zeros(len(zones) + len(failing), CUTS),
        cut_constant=aligned_zeros(CUTS),
        counters=np.zeros(3, np.int64),
    )


def _limits(row: Limited) -> tuple[float, float]:
    return -np.inf if row.reverse_mw is None else -row.reverse_mw, np.inf if row.forward_mw is None else row.forward_mw
