"""Ratings, limits and contracts at a given time, for the plain engine."""

import math
from collections import defaultdict

from tests.reliability_core.simulation.plain_histories import along


def seasonal_mw(row, season):
    return (row.winter_mw if season == "winter" and row.winter_mw is not None else row.summer_mw) or 0


def rating_mw(unit, season):
    cris = unit.summer_cris_mw if season == "summer" else unit.winter_cris_mw
    return min(seasonal_mw(unit, season), math.inf if cris is None else cris)


def scheduled_pu(case, unit, day):
    """What service dates, planned outages and the monthly derate leave. Maintenance is not scheduled here."""
    if (unit.in_service and day < unit.in_service) or (unit.retired and day >= unit.retired):
        return 0
    planned = [row for row in case.planned_outages if row.unit == unit.unit and row.first_day <= day <= row.last_day]
    monthly = {row.month: row.capacity_pu for row in case.monthly_derates if row.derate == unit.monthly_derate}
    return min((row.available_pu for row in planned), default=1) * monthly.get(day.month, 1)


def heat_pu(case, unit, load):
    """What a summer hour's temperature leaves. `load` is MW by zone."""
    area = next(row.area for row in case.zones if row.zone == unit.zone)
    temperature = along(
        [(row.load_mw, row.temperature) for row in case.load_temperatures if row.area == area],
        sum(load[row.zone] for row in case.zones if row.area == area),
    )
    curve = [row for row in case.temperature_derates if row.curve == unit.temperature_derate]
    return along([(row.temperature, row.capacity_pu) for row in curve], temperature)


def limits_mw(case, units_out, link_share):
    """`{(kind, name): {1: forward, -1: reverse}}` for links and groups."""
    limits = {}
    for kind, rows in (("link", case.links), ("group", case.groups)):
        for row in rows:
            name = getattr(row, kind)
            applying = [row] + [
                limit
                for limit in case.dynamic_limits
                if getattr(limit, kind) == name
                and sum(m.unit in units_out for m in case.unit_sets if m.unit_set == limit.unit_set) >= limit.units_out
            ]
            share = link_share[name] if kind == "link" else 1
            limits[kind, name] = {
                sign: share and share * min([math.inf, *(mw for mw in stated if mw is not None)])
                for sign, stated in ((1, [r.forward_mw for r in applying]), (-1, [r.reverse_mw for r in applying]))
            }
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
    for member in case.group_links:
        flow["group", member.group] += member.coefficient * flow["link", member.link]
    room = {key: (min(-limit[-1] - flow[key], 0), max(limit[1] - flow[key], 0)) for key, limit in limits.items()}
    return received, room
