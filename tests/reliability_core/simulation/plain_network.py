"""Limits and contracts at a given time and level, for the plain engine."""

import math
from collections import defaultdict

from tests.reliability_core.simulation.plain_ratings import seasonal_mw


def _own_mw(row, season, direction):
    winter_mw = getattr(row, f"winter_{direction}")
    return winter_mw if season == "winter" and winter_mw is not None else getattr(row, direction)


def limits_mw(case, level, season, units_out, link_share):
    """`{(kind, name): {1: forward, -1: reverse}}` for links and groups."""
    applying = [row for row in case.level_limits if row.level == level and row.season in (season, None)]
    applying += [
        row
        for row in case.dynamic_limits
        if sum(member.unit in units_out for member in case.unit_sets if member.unit_set == row.unit_set)
        >= row.units_out
    ]
    limits = defaultdict(dict)
    for kind, rows in (("link", case.links), ("group", case.groups)):
        for row in rows:
            name = getattr(row, kind)
            share = link_share[name] if kind == "link" else 1
            for sign, direction in ((1, "forward_mw"), (-1, "reverse_mw")):
                stated = [getattr(limit, direction) for limit in applying if getattr(limit, kind) == name]
                stated.append(_own_mw(row, season, direction))
                limits[kind, name][sign] = share and share * min([math.inf, *(mw for mw in stated if mw is not None)])
    return limits


def _path(case, contract):
    """Each link with the sign of its use."""
    names = {row.link for row in case.contract_links if row.contract == contract.contract}
    links, zone = [row for row in case.links if row.link in names], contract.from_zone
    while links:
        (link,) = [row for row in links if zone in (row.from_zone, row.to_zone)]
        links.remove(link)
        yield link.link, 1 if zone == link.from_zone else -1
        zone = link.to_zone if zone == link.from_zone else link.from_zone


def after_contracts(case, day, season, limits):
    """The MW that contracts bring each zone, and the lowest and highest further flow on each link and group."""
    running = [
        (row, seasonal_mw(row, season), list(_path(case, row)))
        for row in case.contracts
        if (row.first_day or day) <= day <= (row.last_day or day) and seasonal_mw(row, season)
    ]
    asked, received, flow = defaultdict(float), defaultdict(float), defaultdict(float)
    for _, mw, path in running:
        for way in path:
            asked[way] += mw
    for row, mw, path in running:
        delivered = mw * min([1, *(limits["link", link][sign] / asked[link, sign] for link, sign in path)])
        received[row.to_zone] += delivered
        received[row.from_zone] -= delivered
        for link, sign in path:
            flow["link", link] += sign * delivered
    non_firm_only = {row.group for row in case.groups if row.non_firm_only}
    for member in case.group_links:
        if member.group not in non_firm_only:
            flow["group", member.group] += member.coefficient * flow["link", member.link]
    room = {key: (min(-limit[-1] - flow[key], 0), max(limit[1] - flow[key], 0)) for key, limit in limits.items()}
    return received, room if case.settings.loop_flow else _with_no_way_out(case, room)


def _with_no_way_out(case, room):
    study = {row.zone for row in case.zones if row.area == case.settings.study_area}
    room = dict(room)
    for row in case.links:
        lowest, highest = room["link", row.link]
        if row.from_zone in study and row.to_zone not in study:
            room["link", row.link] = lowest, 0
        elif row.to_zone in study and row.from_zone not in study:
            room["link", row.link] = 0, highest
    return room
