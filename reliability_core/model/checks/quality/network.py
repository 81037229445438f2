"""Links and groups that do not do what they were put there for."""

from math import inf

from reliability_core.model.checks.doubts import zone_peak_mw
from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import DynamicLimit, Group, Link

_ROUNDING_MW = 0.5


def _limits_mw(row: Link | Group | DynamicLimit) -> tuple[float, float]:
    return inf if row.forward_mw is None else row.forward_mw, inf if row.reverse_mw is None else row.reverse_mw


def _open_ways(draft: Draft) -> set[tuple[str, str]]:
    """Each pair of zones that power can pass between, from the first to the second."""
    limits = {row.link: [0.0, 0.0] if row.eford == 1 else list(_limits_mw(row)) for row in draft.links}
    members = draft.grouped("group_links", "group")
    for group in draft.groups:
        rows = [draft.group_links[index] for index in members.get(group.group, ())]
        if len(rows) == 1 and rows[0].coefficient:  # in a larger group, one link's flow can offset another's
            own = _limits_mw(group)[:: 1 if rows[0].coefficient > 0 else -1]
            limits[rows[0].link] = list(map(min, limits[rows[0].link], own))
    forward = {(row.from_zone, row.to_zone) for row in draft.links if limits[row.link][0]}
    return forward | {(row.to_zone, row.from_zone) for row in draft.links if limits[row.link][1]}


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
    peaks = {row.zone: zone_peak_mw(draft, row) for row in draft.zones}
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


def groups_that_never_bind(draft: Draft) -> Findings:
    """A group with no links or no limits has a warning of its own. One set at its links' total is reached."""
    links, members = {row.link: _limits_mw(row) for row in draft.links}, draft.grouped("group_links", "group")
    for index, group in enumerate(draft.groups):
        rows = [row for at in members.get(group.group, ()) if (row := draft.group_links[at]).coefficient]
        own: list[Group | DynamicLimit] = [group, *(row for row in draft.dynamic_limits if row.group == group.group)]
        directions = []
        for way, name in enumerate(("forward", "reverse")):
            limit_mw = min(_limits_mw(row)[way] for row in own)
            most_mw = sum(abs(row.coefficient) * links[row.link][way ^ (row.coefficient < 0)] for row in rows)
            if limit_mw < inf:
                directions.append((name, limit_mw, most_mw))
        if rows and directions and all(most_mw < limit_mw - _ROUNDING_MW for _, limit_mw, most_mw in directions):
            name, limit_mw, most_mw = directions[0]
            message = f"the links of {group.group!r} carry at most {most_mw:,.6g} MW, within its {limit_mw:,.6g} MW"
            yield Finding("groups", index, f"{name}_mw", message)
