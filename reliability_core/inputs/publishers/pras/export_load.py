"""Each region's load, and what is firm beside it: demands, reserve, emergency steps, perfect capacity and contracts."""

from collections.abc import Mapping

import numpy as np

from reliability_core.inputs.publishers.pras.export_conditions import Conditions, has_counted_limits
from reliability_core.inputs.publishers.pras.export_units import outage_columns, steady
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.whole_system import Names, Notices
from reliability_core.model.contracts import path_of
from reliability_core.model.outages import NEVER_FAILS, Chain, Chains
from reliability_core.model.rows import SEASONS, AddedDemand, Contract
from reliability_core.model.series import Floats

_FIRM = (
    "PRAS has no reserve or emergency steps, so all steps count as taken in the hours in which they can be. A zone's "
    "relief and perfect_mw, less its reserve, are a generator that never fails where that is positive, and are added "
    "to load where it is negative. Storage can then charge on relief, which lowers the risk"
)
_STEP_LIMITS = "Limits on the number of an emergency step's calls and hours, which lowers the risk"
_CONTRACT = "A contract becomes load at its seller and a generator at its buyer, and its flow is taken off its lines"
_CONTRACT_OUTAGES = (
    "A contract's generator fails as its weakest link does, but apart from the line and the seller's load. The risk "
    "can move either way"
)
_DEMAND_LIMITS = "Limits on the number of a flexible demand's calls and hours, which lowers the risk"
_DEMAND_STEP = "A flexible demand's before_step, so it is dropped only against a loss of load, which lowers the risk"
_SHED = (
    "A flexible demand with no payback_h becomes demand response with an interest of -1. PRAS spends storage before "
    "it, and counts what it drops in the period's last hour as unserved, which both raise the risk"
)
_DEFERRED = (
    "A flexible demand with payback_h becomes demand response. PRAS spends storage before it, and all that is owed "
    "falls due with the oldest debt or at the period's end. That tends to leave more energy unserved, in fewer hours"
)


class Firm:
    """`load_mw` is each region's load in the file, and `generators` are those that are not units."""

    def __init__(
        self, conditions: Conditions, delivered_mw: Mapping[str, Floats], dropped: Notices, assumed: Notices
    ) -> None:
        """`delivered_mw` is by contract."""
        self.load_mw = dict(conditions.load_mw)
        self.generators: list[Item] = []
        self.demand_responses: list[Item] = []
        self._conditions, self._dropped, self._assumed = conditions, dropped, assumed
        case = conditions.case
        self._names = Names(unit.unit for unit in case.units)
        for zone in case.zones:
            steps = [row for row in case.eops if row.zone == zone.zone]
            firm_mw = np.full(case.period.hours, zone.perfect_mw - zone.reserve_mw)
            for row in steps:
                fixed_mw = conditions.by_season(*map(row.relief_mw, SEASONS))
                relief_mw = fixed_mw + conditions.load_mw[zone.zone] * (row.percent_of_load or 0) / 100
                firm_mw += row.performance * relief_mw * conditions.usable(row)
            if steps or zone.perfect_mw or zone.reserve_mw:
                assumed.add(_FIRM, zone.zone)
            self._add_load(zone.zone, np.maximum(-firm_mw, 0))
            self._add(f"{zone.zone} firm", "Firm", zone.zone, np.maximum(firm_mw, 0), NEVER_FAILS)
        for name in dict.fromkeys(row.name for row in case.eops if has_counted_limits(row)):
            dropped.add(_STEP_LIMITS, name)
        for contract in case.contracts:
            self._add_contract(contract, delivered_mw[contract.contract])
        for demand in case.demands:
            self._add_demand(demand)

    def _add_load(self, zone: str, added_mw: Floats) -> None:
        self.load_mw[zone] = self.load_mw[zone] + added_mw

    def _add(self, name: str, category: str, zone: str, capacity_mw: Floats, chain: Chain) -> None:
        if capacity_mw.any():
            up_pu, outages = outage_columns(chain, name, self._assumed)
            core = {"name": self._names.new(name), "category": category, "region": zone}
            self.generators.append(Item(core, {"capacity": capacity_mw * up_pu} | outages))

    def _add_contract(self, contract: Contract, delivered_mw: Floats) -> None:
        case = self._conditions.case
        self._add_load(contract.from_zone, delivered_mw)
        self._assumed.add(_CONTRACT, contract.contract)
        chains, path = Chains(case.outage_models), path_of(case, contract)
        weakest = max((chains.of(link) for link in case.links if link.link in path), key=lambda chain: chain.eford)
        if weakest.eford:
            self._assumed.add(_CONTRACT_OUTAGES, contract.contract)
        self._add(contract.contract, "Contract", contract.to_zone, delivered_mw, weakest)

    def _add_demand(self, demand: AddedDemand) -> None:
        drawn_mw = self._conditions.demand_mw(demand)
        self._add_load(demand.zone, drawn_mw)
        self._assumed.add("A demand is added to its region's load", demand.demand)
        if not demand.flexible_mw:
            return
        if has_counted_limits(demand):
            self._dropped.add(_DEMAND_LIMITS, demand.demand)
        if demand.before_step:
            self._dropped.add(_DEMAND_STEP, demand.demand)
        self._assumed.add(_DEFERRED if demand.payback_h else _SHED, demand.demand)
        # A case limits neither the debt nor the rate of making it up, so both limits are the most that can be owed.
        most_owed_mwh = steady(np.ceil(demand.flexible_mw) * (1 + (demand.payback_h or 0)))
        columns = {
            "borrowcapacity": np.minimum(demand.flexible_mw, drawn_mw) * self._conditions.usable(demand),
            "borrowedenergyinterest": steady(0 if demand.payback_h else -1),
            "allowablepaybackperiod": steady(demand.payback_h or 1),
            **dict.fromkeys(("paybackcapacity", "energycapacity"), most_owed_mwh),
            **dict.fromkeys(("borrowefficiency", "paybackefficiency"), steady(1)),
        }
        core = {"name": demand.demand, "category": "Flexible demand", "region": demand.zone}
        self.demand_responses.append(Item(core, columns | outage_columns(NEVER_FAILS, demand.demand, self._assumed)[1]))
