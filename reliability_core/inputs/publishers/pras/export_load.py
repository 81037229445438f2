"""A case's load at one level, and what is firm beside it: reserve, emergency steps, perfect capacity and contracts."""

import numpy as np

from reliability_core.inputs.publishers.pras.export_units import outage_columns
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.whole_system import Names, Notices
from reliability_core.model.case import Case
from reliability_core.model.contracts import daily_amount_mw, path_of
from reliability_core.model.loads import scaled_shape_mw, season_levels
from reliability_core.model.outages import NEVER_FAILS, Chain, Chains
from reliability_core.model.problems import InputError
from reliability_core.model.rows import SEASONS, Contract
from reliability_core.model.series import HOURS_PER_DAY, Floats

_FIRM = (
    "PRAS has no reserve or emergency steps, so all steps count as taken. A zone's relief and perfect_mw, less its "
    "reserve, are a generator that never fails where that is positive, and are added to load where it is negative"
)
_CONTRACT = "A contract becomes load at its seller and a generator at its buyer, and its flow is taken off its lines"
_CONTRACT_OUTAGES = (
    "A contract's generator fails as its weakest link does, but apart from the line and the seller's load"
)


def level_load_mw(case: Case, level: str | None, dropped: Notices) -> dict[str, Floats]:
    """By zone. Without a name, each season takes its most probable level."""
    zones, summer = [row.zone for row in case.zones], case.period.in_months(case.settings.summer_months)
    load_mw = np.zeros((case.period.hours, len(zones)))
    for season, hours in zip(SEASONS, (summer, ~summer), strict=True):
        if not hours.any():
            continue
        rows = season_levels(case, season)
        if not (named := [row for row in rows if level in (row.level, None)]):
            raise InputError(f"--level {level!r} is not one of {season}'s: {', '.join(row.level for row in rows)}")
        chosen = max(named, key=lambda row: row.probability)
        multipliers = [chosen.multipliers.get(zone, 1.0) for zone in zones]
        load_mw[hours] = scaled_shape_mw(case, chosen.shape, zones)[hours] * multipliers
        if len(rows) > 1:
            kept = f"{season} has only level {chosen.level} of {len(rows)}, with probability {chosen.probability:g}"
            dropped.add(
                "Load uncertainty, which can be most of the risk. Export each --level and weight the results", kept
            )
    return dict(zip(zones, load_mw.T, strict=True))


class Firm:
    """`load_mw` is each region's load in the file, and `generators` are those that are not units."""

    def __init__(self, case: Case, load_mw: dict[str, Floats], dropped: Notices, assumed: Notices) -> None:
        self.load_mw = dict(load_mw)
        self.generators: list[Item] = []
        self._case, self._assumed, self._names = case, assumed, Names(unit.unit for unit in case.units)
        summer = case.period.in_months(case.settings.summer_months)
        for zone in case.zones:
            steps = [row for row in case.eops if row.zone == zone.zone]
            firm_mw = np.full(case.period.hours, zone.perfect_mw - zone.reserve_mw)
            for row in steps:
                fixed_mw = np.where(summer, row.relief_mw("summer"), row.relief_mw("winter"))
                firm_mw += row.performance * (fixed_mw + load_mw[zone.zone] * (row.percent_of_load or 0) / 100)
            if steps or zone.perfect_mw or zone.reserve_mw:
                assumed.add(_FIRM, zone.zone)
            self.load_mw[zone.zone] = load_mw[zone.zone] + np.maximum(-firm_mw, 0)
            self._add(f"{zone.zone} firm", "Firm", zone.zone, np.maximum(firm_mw, 0), NEVER_FAILS)
        for name in dict.fromkeys(row.name for row in case.eops if row.is_rationed):
            dropped.add("Limits on an emergency step's calls and hours, so it can always be used", name)
        for contract in case.contracts:
            self._add_contract(contract)

    def _add(self, name: str, category: str, zone: str, capacity_mw: Floats, chain: Chain) -> None:
        if capacity_mw.any():
            up_pu, outages = outage_columns(chain, name, self._assumed)
            core = {"name": self._names.new(name), "category": category, "region": zone}
            self.generators.append(Item(core, {"capacity": capacity_mw * up_pu} | outages))

    def _add_contract(self, contract: Contract) -> None:
        case = self._case
        amount_mw = daily_amount_mw(case, contract).repeat(HOURS_PER_DAY)[: case.period.hours]
        self.load_mw[contract.from_zone] = self.load_mw[contract.from_zone] + amount_mw
        self._assumed.add(_CONTRACT, contract.contract)
        chains, path = Chains(case.outage_models), path_of(case, contract)
        weakest = max((chains.of(link) for link in case.links if link.link in path), key=lambda chain: chain.eford)
        if weakest.eford:
            self._assumed.add(_CONTRACT_OUTAGES, contract.contract)
        self._add(contract.contract, "Contract", contract.to_zone, amount_mw, weakest)
