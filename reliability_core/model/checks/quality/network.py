"""Links and groups that do not do what they were put there for."""

from itertools import product
from math import inf
from typing import NamedTuple

from reliability_core.model.checks.contracts import sound_paths
from reliability_core.model.checks.doubts import demands_mw, zone_peak_mw
from reliability_core.model.checks.interfaces import COLUMN_OF_SIGN, own_limit
from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import SEASONS, DynamicLimit, Group, LevelLimit, Season

_ROUNDING_MW = 0.5


def open_links(draft: Draft, season: Season) -> set[tuple[str, int]]:
    """Each link and sign in which power can flow on top of the contracts."""
    pairs = product(draft.links, COLUMN_OF_SIGN)
    found = {(row.link, sign) for row, sign in pairs if row.eford != 1 and own_limit(row, season, sign).mw}
    members = draft.grouped("group_links", "group")
    for group in draft.groups:
        rows = [draft.group_links[index] for index in members.get(group.group, ())]
        if len(rows) == 1 and rows[0].coefficient:  # in a larger group, one link's flow can offset another's
            way = 1 if rows[0].coefficient > 0 else -1
            found -= {(rows[0].link, sign * way) for sign in COLUMN_OF_SIGN if not own_limit(group, season, sign).mw}
    return found


def _open_ways(draft: Draft) -> set[tuple[str, str]]:
    """Each pair of zones that power can pass between in some season, from the first to the second."""
    found = {pair for season in draft.seasons or SEASONS for pair in open_links(draft, season)}
    if any(group.non_firm_only for group in draft.groups):  # which closes no link to its contracts
        found |= {pair for path in sound_paths(draft).values() for pair in path.items()}
    forward = {(row.from_zone, row.to_zone) for row in draft.links if (row.link, 1) in found}
    return forward | {(row.to_zone, row.from_zone) for row in draft.links if (row.link, -1) in found}


def _joined_to(start: str, ways: set[tuple[str, str]]) -> set[str]:
    joined = {start}
    while more := {zone for way in ways if not joined.isdisjoint(way) for zone in way} - joined:
        joined |= more
    return joined


def zones_cut_off(draft: Draft) -> Findings:
    """A zone with no link at all has a warning of its own."""
    ways, linked = _open_ways(draft), {zone for row in draft.links for zone in (row.from_zone, row.to_zone)}
    if not (candidates := sorted(linked & draft.study_zones)):
        return
    peaks = {row.zone: zone_peak_mw(draft, row) + demands_mw(draft, [row.zone]) for row in draft.zones}
    parts: list[set[str]] = []
    for zone in candidates:
        if not any(zone in part for part in parts):
            parts.append(_joined_to(zone, ways))
    main = max(parts, key=lambda part: (len(part & draft.study_zones), sum(peaks[zone] for zone in sorted(part))))
    senders, receivers = {start for start, _ in ways}, {end for _, end in ways}
    for index, row in enumerate(draft.zones):
        if (zone := row.zone) not in linked:
            continue
        if zone not in main:
            rest = "the rest of " * (zone in draft.study_zones)
            fault = f"no path of links with a limit above 0 joins {zone!r} to {rest}the study area"
        elif zone in draft.study_zones and peaks[zone] and zone not in receivers and len(main & draft.study_zones) > 1:
            fault = f"{zone!r} has load, but every limit into it is 0"
        elif zone not in senders and (zone in draft.outside_zones or not peaks[zone]):
            fault = f"every limit out of {zone!r} is 0, so it can help no other zone"
        else:
            continue
        yield Finding("zones", index, "zone", fault)


class _Room(NamedTuple):
    """A group in one direction and season."""

    column: str
    limit_mw: float  # the lowest that it can have
    most_mw: float  # what its links can carry


def groups_that_never_bind(draft: Draft) -> Findings:
    """A group with no links or no limits has a warning of its own. One set at its links' total is reached."""
    linked = {row.group for row in draft.group_links if row.coefficient}
    contracted = {row.link for row in draft.contract_links}
    with_contracts = {row.group for row in draft.group_links if row.link in contracted}
    for index, group in enumerate(draft.groups):
        if group.group not in linked or (group.non_firm_only and group.group in with_contracts):
            continue  # against a contract's flow, the flow on top of it can pass a link's own limit
        every = (_room(draft, group, *pair) for pair in product(draft.seasons or SEASONS, COLUMN_OF_SIGN))
        rooms = [room for room in every if room.limit_mw < inf]
        if rooms and all(room.most_mw < room.limit_mw - _ROUNDING_MW for room in rooms):
            column, limit_mw, most_mw = rooms[0]
            message = f"the links of {group.group!r} carry at most {most_mw:,.6g} MW, within its {limit_mw:,.6g} MW"
            yield Finding("groups", index, column, message)


def _room(draft: Draft, group: Group, season: Season, sign: int) -> _Room:
    links, own = {row.link: row for row in draft.links}, own_limit(group, season, sign)
    others: list[DynamicLimit | LevelLimit] = [row for row in draft.level_limits if row.season in (season, None)]
    others += draft.dynamic_limits
    lowered = (getattr(row, COLUMN_OF_SIGN[sign]) for row in others if row.group == group.group)
    most_mw = sum(
        abs(row.coefficient) * own_limit(links[row.link], season, sign if row.coefficient > 0 else -sign).mw
        for row in draft.group_links
        if row.group == group.group and row.coefficient
    )
    return _Room(own.column, min([own.mw, *(mw for mw in lowered if mw is not None)]), most_mw)
