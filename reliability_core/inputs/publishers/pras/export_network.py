"""A case's links as PRAS's lines, and its groups, where they can be, as the limits of interfaces."""

from collections import defaultdict

import numpy as np

from reliability_core.inputs.publishers.pras.export_units import outage_columns, steady
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.whole_system import Notices
from reliability_core.model.case import Case
from reliability_core.model.contracts import daily_amount_mw, path_of
from reliability_core.model.outages import Chains
from reliability_core.model.rows import Group, Link
from reliability_core.model.series import HOURS_PER_DAY, Floats

_GROUP = "A group that is not all the links between two zones with equal weights, so transfers are overstated"
_DYNAMIC = "Dynamic limits, so transfers are overstated while units are out"


def network_items(case: Case, dropped: Notices, assumed: Notices) -> dict[str, list[Item]]:
    chains, flow_mw = Chains(case.outage_models), _contract_flows(case)
    order = {row.zone: place for place, row in enumerate(case.zones)}
    # For each pair of zones, its links: 1 for those that run from the first zone, and -1 for the others.
    pairs: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    lines = []
    for link in case.links:
        ends = tuple(sorted((link.from_zone, link.to_zone), key=order.__getitem__))
        pairs[ends][link.link] = 1 if link.from_zone == ends[0] else -1
        up_pu, outages = outage_columns(chains.of(link), link.link, assumed)
        limits_mw = _limits_mw(case, link) * up_pu if up_pu else np.zeros(2)
        core = {"name": link.link, "category": "-", "region_from": link.from_zone, "region_to": link.to_zone}
        lines.append(Item(core, _room(limits_mw, flow_mw[link.link]) | outages))
    interface_mw = {ends: np.full(2, np.inf) for ends in pairs}
    for group in case.groups:
        weights = {
            row.link: row.coefficient for row in case.group_links if row.group == group.group and row.coefficient
        }
        pair = next((ends for ends, signs in pairs.items() if signs.keys() == weights.keys()), ())
        if pair and len(scales := {weights[link] * sign for link, sign in pairs[pair].items()}) == 1:
            (scale,) = scales
            limits_mw = _limits_mw(case, group)[:: 1 if scale > 0 else -1] / abs(scale)
            interface_mw[pair] = np.minimum(interface_mw[pair], limits_mw)
        else:
            dropped.add(_GROUP, group.group)
    for name in dict.fromkeys(row.link or row.group or "" for row in case.dynamic_limits if row.units_out):
        dropped.add(_DYNAMIC, name)
    interfaces = []
    for ends, signs in pairs.items():
        net_mw = sum((sign * flow_mw[link] for link, sign in signs.items()), steady(0))
        interfaces.append(Item({"region_from": ends[0], "region_to": ends[1]}, _room(interface_mw[ends], net_mw)))
    return {"lines": lines, "interfaces": interfaces}


def _limits_mw(case: Case, item: Link | Group) -> Floats:
    """Forward and reverse. A dynamic limit for no units out always holds."""
    name = (item.link, None) if isinstance(item, Link) else (None, item.group)
    rows = [item, *(row for row in case.dynamic_limits if (row.link, row.group) == name and not row.units_out)]
    limits = [[np.inf if mw is None else mw for mw in (row.forward_mw, row.reverse_mw)] for row in rows]
    return np.asarray(np.min(limits, axis=0), dtype=np.float64)


def _contract_flows(case: Case) -> dict[str, Floats]:
    flow_mw = {link.link: steady(0) for link in case.links}
    for contract in case.contracts:
        hourly_mw = daily_amount_mw(case, contract).repeat(HOURS_PER_DAY)[: case.period.hours]
        for link, sign in path_of(case, contract).items():
            flow_mw[link] = flow_mw[link] + sign * hourly_mw
    return flow_mw


def _room(limits_mw: Floats, flow_mw: Floats) -> dict[str, Floats]:
    """What contracts leave in each direction."""
    forward_mw, backward_mw = limits_mw[0] - flow_mw, limits_mw[1] + flow_mw
    return {"forwardcapacity": np.maximum(forward_mw, 0), "backwardcapacity": np.maximum(backward_mw, 0)}
