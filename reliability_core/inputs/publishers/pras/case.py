"""A .pras file as a case."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reliability_core.inputs.publishers.pras.demands import Deferrals
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.outages import Failures
from reliability_core.inputs.publishers.pras.rates import plain
from reliability_core.inputs.publishers.pras.reader import System, read_system
from reliability_core.inputs.publishers.pras.units import Fleet
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.whole_system import Names, Notices, finish
from reliability_core.inputs.source import Source
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Group, GroupLink, Link
from reliability_core.model.series import Floats, Series

_LIMIT_CHANGES = "A transfer limit cannot change with time, so it is held at its value in the period's tightest hour"


def import_case(sources: Sequence[Source], options: Options) -> Import:
    if len(sources) != 1:
        raise InputError(f"a .pras file is a whole system, so give one, not {len(sources)}")
    (source,), result = sources, Import()
    system = read_system(source, options.year, result)
    dropped, assumed, warnings = Notices(result.dropped), Notices(result.assumed), Notices(result.warnings)
    period, regions = system.clock.period, system.items["regions"]
    load_mw = np.stack([item.hourly["load"] for item in regions], axis=1)
    margin_mw = sum((item.hourly["capacity"] for item in system.items["generators"]), -load_mw.sum(axis=1))
    failures = Failures(system.clock.step_hours, assumed, warnings)
    fleet = Fleet(system, margin_mw, failures, dropped, assumed)
    deferrals = Deferrals(system, fleet.profiles, dropped, assumed, warnings)
    for item in deferrals.others:
        fleet.add_demand_response(item)
    left_mw: Floats = np.stack(list(deferrals.load_mw.values()), axis=1)
    return finish(
        f"PRAS system {source.name}".encode(errors="replace").decode(),
        period,
        Series("base", tuple(deferrals.load_mw), np.round(left_mw, 6)),
        str(source),
        result,
        units=fleet.units,
        plants=fleet.plants,
        demands=deferrals.demands,
        planned_outages=fleet.restrictions,
        profiles=fleet.profiles.series(period),
        weather=failures.multipliers.series(period),
        outage_curves=[point for curve in failures.curves.values() for point in curve],
        **_network(system, int(margin_mw.argmin()), failures, dropped, warnings),
    )


def _network(system: System, hour: int, failures: Failures, dropped: Notices, warnings: Notices) -> dict[str, Any]:
    """A line is a link. An interface is a group of the links between its regions, if it can ever hold them back."""
    links, groups, members, link_names, group_names = [], [], [], Names(), Names()
    between: dict[frozenset[str], list[Link]] = {}
    for line in system.items["lines"]:
        cells = {"link": link_names.new(line.name), "from": line.ends[0], "to": line.ends[1]}
        links.append(Link.model_validate(cells | _limits(line, hour, warnings) | failures.of_line(line)))
        between.setdefault(frozenset(line.ends), []).append(links[-1])
    for category in sorted({line.core["category"] for line in system.items["lines"]} - {"", "-"}):
        dropped.add("The categories of lines", category)
    for interface in system.items["interfaces"]:
        lines = between.get(frozenset(interface.ends), [])
        signs = [1 if link.from_zone == interface.ends[0] else -1 for link in lines]
        carried = [_both_ways(link)[::sign] for link, sign in zip(lines, signs, strict=True)]
        group = Group(group=group_names.new(interface.name), **_limits(interface, hour, warnings))
        if (np.reshape(carried, (-1, 2)).sum(axis=0) <= _both_ways(group)).all():
            dropped.add("An interface that allows all that its lines can carry", interface.name)
            continue
        groups.append(group)
        for link, sign in zip(lines, signs, strict=True):
            members.append(GroupLink(group=group.group, link=link.link, coefficient=sign))
    return {"links": links, "groups": groups, "group_links": members}


def _both_ways(row: Link | Group) -> list[float]:
    return [np.inf if limit is None else limit for limit in (row.forward_mw, row.reverse_mw)]


def _limits(item: Item, hour: int, warnings: Notices) -> dict[str, Any]:
    limits = {}
    for way, dataset in (("forward", "forwardcapacity"), ("reverse", "backwardcapacity")):
        mw = item.hourly[dataset]
        if mw.min() < mw.max():
            warnings.add(_LIMIT_CHANGES, f"{item.name} {way} ({mw[hour]:,g} MW of {mw.min():,g} to {mw.max():,g})")
        limits[f"{way}_mw"] = plain(mw[hour]) if np.isfinite(mw[hour]) else None
    return limits
