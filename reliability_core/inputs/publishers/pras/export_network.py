"""A case's links as PRAS's lines, and its groups, where they can be, as the limits of interfaces."""

from collections import defaultdict

import numpy as np

from reliability_core.inputs.publishers.pras.export_conditions import Conditions
from reliability_core.inputs.publishers.pras.export_units import outage_columns, steady
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.whole_system import Notices
from reliability_core.model.contracts import daily_amount_mw, path_of
from reliability_core.model.outages import Chains
from reliability_core.model.rows import DynamicLimit, Group, LevelLimit, Link
from reliability_core.model.series import Floats

_GROUP = (
    "A group that is not all the links between two zones with equal weights. Its limits in every season and at every "
    "level go with it, which lowers the risk"
)
_DYNAMIC = "Dynamic limits, which lowers the risk while units are out"
_CLOSED = "With loop_flow = false, a tie carries nothing out of the study area but its contracts"


class Network:
    """Limits and room are `[direction, hour]`, forward first. `delivered_mw` is by contract."""

    def __init__(self, conditions: Conditions, dropped: Notices, assumed: Notices) -> None:
        self._conditions, self._dropped, self._assumed = conditions, dropped, assumed
        self._case = case = conditions.case
        self._link_mw = {link.link: self._limits_mw(link) for link in case.links}
        self._paths = {row.contract: path_of(case, row) for row in case.contracts}
        self.delivered_mw = self._deliveries()
        self._flow_mw = {link.link: steady(0) for link in case.links}
        for contract, path in self._paths.items():
            for link, sign in path.items():
                self._flow_mw[link] = self._flow_mw[link] + sign * self.delivered_mw[contract]
        self._chains = Chains(case.outage_models)
        self.items = {"lines": [self._line(link) for link in case.links], "interfaces": self._interfaces()}
        for name in dict.fromkeys(row.link or row.group or "" for row in case.dynamic_limits if row.units_out):
            dropped.add(_DYNAMIC, name)

    def _limits_mw(self, item: Link | Group) -> Floats:
        """The lowest of the season's own, the level's, and the dynamic limits for no units out, which always hold."""
        case, name = self._case, (item.link, None) if isinstance(item, Link) else (None, item.group)
        limits_mw = np.empty((2, case.period.hours))
        for season, level in self._conditions.levels.items():
            rows: list[DynamicLimit | LevelLimit] = [row for row in case.dynamic_limits if not row.units_out]
            rows += [row for row in case.level_limits if row.level == level.level and row.season in (season, None)]
            pairs = [(row.forward_mw, row.reverse_mw) for row in rows if (row.link, row.group) == name]
            limits = [[np.inf if mw is None else mw for mw in pair] for pair in (item.limits_mw(season), *pairs)]
            limits_mw[:, self._conditions.in_season[season]] = np.min(limits, axis=0)[:, None]
        return limits_mw

    def _deliveries(self) -> dict[str, Floats]:
        """Contracts that overfill a link in one direction are cut in proportion, each by its worst link."""
        wanted_mw = {
            row.contract: self._conditions.by_hour(daily_amount_mw(self._case, row)) for row in self._case.contracts
        }
        delivered_mw = dict(wanted_mw)
        for link, limits_mw in self._link_mw.items():
            for sign, limit_mw in zip((1, -1), limits_mw, strict=True):
                names = [name for name, path in self._paths.items() if path.get(link) == sign]
                total_mw = sum((wanted_mw[name] for name in names), np.zeros(len(limit_mw)))
                share = np.divide(limit_mw, total_mw, out=np.ones(len(limit_mw)), where=total_mw > limit_mw)
                delivered_mw |= {name: np.minimum(delivered_mw[name], wanted_mw[name] * share) for name in names}
        return delivered_mw

    def _line(self, link: Link) -> Item:
        up_pu, outages = outage_columns(self._chains.of(link), link.link, self._assumed)
        limits_mw = self._link_mw[link.link]
        room_mw = _room_mw(limits_mw * up_pu if up_pu else np.zeros_like(limits_mw), self._flow_mw[link.link])
        inside = [zone in self._case.study_zones for zone in (link.from_zone, link.to_zone)]
        if not self._case.settings.loop_flow and sum(inside) == 1:
            room_mw[inside.index(True)] = 0
            self._assumed.add(_CLOSED, link.link)
        core = {"name": link.link, "category": "-", "region_from": link.from_zone, "region_to": link.to_zone}
        return Item(core, _capacities(room_mw) | outages)

    def _interfaces(self) -> list[Item]:
        case = self._case
        order = {row.zone: place for place, row in enumerate(case.zones)}
        # For each pair of zones, its links: 1 for those that run from the first zone, and -1 for the others.
        pairs: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
        for link in case.links:
            ends = tuple(sorted((link.from_zone, link.to_zone), key=order.__getitem__))
            pairs[ends][link.link] = 1 if link.from_zone == ends[0] else -1
        room_mw = {ends: np.full((2, 1), np.inf) for ends in pairs}
        for group in case.groups:
            weights = {
                row.link: row.coefficient for row in case.group_links if row.group == group.group and row.coefficient
            }
            pair = next((ends for ends, signs in pairs.items() if signs.keys() == weights.keys()), ())
            if pair and len(scales := {weights[link] * sign for link, sign in pairs[pair].items()}) == 1:
                (scale,) = scales
                limits_mw = self._limits_mw(group)[:: 1 if scale > 0 else -1] / abs(scale)
                firm_mw = sum((sign * self._flow_mw[link] for link, sign in pairs[pair].items()), steady(0))
                left_mw = limits_mw if group.non_firm_only else _room_mw(limits_mw, firm_mw)
                room_mw[pair] = np.minimum(room_mw[pair], left_mw)
            else:
                self._dropped.add(_GROUP, group.group)
        return [Item({"region_from": ends[0], "region_to": ends[1]}, _capacities(room_mw[ends])) for ends in pairs]


def _room_mw(limits_mw: Floats, flow_mw: Floats) -> Floats:
    """What contracts leave in each direction."""
    return np.asarray(np.maximum(limits_mw + np.stack([-flow_mw, flow_mw]), 0))


def _capacities(room_mw: Floats) -> dict[str, Floats]:
    return {"forwardcapacity": room_mw[0], "backwardcapacity": room_mw[1]}
