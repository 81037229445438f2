"""A case's units as PRAS's generators, storages and generator-storages, each as if it had a connection of its own."""

import numpy as np

from reliability_core.inputs.publishers.pras.export_conditions import Conditions, has_counted_limits
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.rates import two_states
from reliability_core.inputs.publishers.whole_system import Notices
from reliability_core.model.outages import Chain, Chains
from reliability_core.model.rows import SEASONS, Unit
from reliability_core.model.schedules import unit_schedule
from reliability_core.model.series import HOURS_PER_DAY, Floats

_STATES = (
    "PRAS has two states, so derated states become full outages with the same EFORd and the same MW lost an hour, "
    "which tends to raise the risk"
)
_REFILL = (
    "An energy-limited unit becomes a generator-storage whose inflow fills it in the first hour of each day, month or "
    "period. It misses a refill if it is out or the system is short then, which raises the risk"
)
_INFLOW = (
    "A unit with inflow becomes a generator-storage. PRAS loses the inflow while it is out, which raises the risk. It "
    "can send an hour's inflow past a full store, or to other storage, which lowers it"
)
_LOSSY_INFLOW = (
    "PRAS takes charging losses from inflow too, so the inflow is raised to make up for them. What goes straight to "
    "the grid is then too much, which lowers the risk"
)
_RATIONED = (
    "A unit that is limited only in its calls or hours becomes a generator in the hours in which it can be used. "
    "Storage can then charge on it, which lowers the risk"
)
_STEP = "before_step, so the unit runs only against a loss of load, which lowers the risk"
_CAPACITY_MODEL = "A capacity model's monthly draw becomes its mean, which lowers the risk"


def steady(value: float) -> Floats:
    return np.array([value], dtype=np.float64)


def outage_columns(
    chain: Chain, name: str, assumed: Notices, multiplier: Floats | None = None
) -> tuple[float, dict[str, Floats]]:
    """The share of its rating that an item has when it is up, and its probabilities per hour. See `rates.py`."""
    capacity_pu, failure_rate, repair_rate, is_exact = two_states(chain)
    if not is_exact:
        assumed.add(_STATES, name)
    if not failure_rate or not repair_rate:
        return capacity_pu, {"failureprobability": steady(0), "repairprobability": steady(1)}
    # PRAS's probability is of the change into its step, and the first step's gives the distribution to start from.
    failure_rates = failure_rate * np.append(1.0, [] if multiplier is None else multiplier[:-1])
    per_rate = -np.expm1(-failure_rates - repair_rate) / (failure_rates + repair_rate)
    return capacity_pu, {"failureprobability": failure_rates * per_rate, "repairprobability": repair_rate * per_rate}


def group_of(item: Item) -> str:
    if "capacity" in item.hourly:
        return "generators"
    return "generatorstorages" if "inflow" in item.hourly else "storages"


class Resources:
    """`items` are by unit."""

    def __init__(self, conditions: Conditions, dropped: Notices, assumed: Notices) -> None:
        self.items: dict[str, Item] = {}
        self._conditions, self._dropped, self._assumed = conditions, dropped, assumed
        self._case = case = conditions.case
        self._months = case.period.times().astype("datetime64[M]").astype(np.int64) % 12 + 1
        self._area_of = {row.zone: row.area for row in case.zones}
        self._area_mw = {area: conditions.area_load_mw(area) for area in self._area_of.values()}
        chains = Chains(case.outage_models, case.class_averages)
        for unit, daily_mw in zip(case.units, unit_schedule(case).rating_mw, strict=True):
            up_pu, outages = outage_columns(chains.of(unit), unit.unit, assumed, self._failure_multiplier(unit))
            self._add(unit, conditions.by_hour(daily_mw) * up_pu * self._hourly_share(unit), outages)

    def _add(self, unit: Unit, capacity_mw: Floats, outages: dict[str, Floats]) -> None:
        if has_counted_limits(unit):
            self._dropped.add("Limits on the number of a unit's calls and hours, which lowers the risk", unit.unit)
        if unit.before_step:
            self._dropped.add(_STEP, unit.unit)
        output_mw = capacity_mw * self._conditions.usable(unit) if unit.is_rationed else capacity_mw
        if unit.energy_mwh is not None:
            columns = self._store(unit, unit.energy_mwh, capacity_mw, output_mw)
        else:
            columns = {"capacity": output_mw if np.ptp(output_mw) else output_mw[:1].copy()}
            if unit.is_rationed:
                self._assumed.add(_RATIONED, unit.unit)
        core = {"name": unit.unit, "category": unit.unit_class or "-", "region": unit.zone}
        self.items[unit.unit] = Item(core, columns | outages)

    def _store(self, unit: Unit, energy_mwh: float, capacity_mw: Floats, output_mw: Floats) -> dict[str, Floats]:
        """`output_mw` is its capacity in the hours in which it can be used. It can charge in the others too."""
        rating_mw = self._conditions.by_season(*map(unit.rating_mw, SEASONS))
        charge_mw = capacity_mw * unit.charges
        if unit.charge_mw:  # derated as the discharge is
            charge_mw = unit.charge_mw * capacity_mw / np.where(rating_mw > 0, rating_mw, 1)
        efficiency = (unit.efficiency if unit.charges else None) or 1.0
        columns = {"dischargecapacity": output_mw, "chargecapacity": charge_mw, "energycapacity": steady(energy_mwh)}
        columns |= {"chargeefficiency": steady(efficiency)}
        columns |= dict.fromkeys(("dischargeefficiency", "carryoverefficiency"), steady(1))
        if unit.charges and unit.refill in (None, "never") and not unit.inflow:
            if unit.initial_charge:
                self._dropped.add("initial_charge, as PRAS starts storage empty, which raises the risk", unit.unit)
            return columns
        hours = np.arange(len(capacity_mw))
        refills = {"day": hours % HOURS_PER_DAY == 0, "month": np.diff(self._months, prepend=0) != 0}
        filled_pu = refills.get(unit.refill or "", hours < 0).astype(float)
        filled_pu[0] = max(filled_pu[0], unit.initial_charge)
        inflow_mw = filled_pu * energy_mwh
        if filled_pu.any():
            self._assumed.add(_REFILL, unit.unit)
        if unit.inflow:
            inflow_mw += rating_mw * self._conditions.profile(unit.inflow)
            self._assumed.add(_INFLOW, unit.unit)
        if efficiency < 1:
            inflow_mw /= efficiency
            self._assumed.add(_LOSSY_INFLOW, unit.unit)
        grid = {"gridinjectioncapacity": output_mw, "gridwithdrawalcapacity": charge_mw}
        return columns | grid | {"inflow": inflow_mw, "chargecapacity": inflow_mw + charge_mw}

    def _hourly_share(self, unit: Unit) -> Floats:
        case, share, area = self._case, np.ones(len(self._months)), self._area_of[unit.zone]
        if unit.profile:
            share *= self._conditions.profile(unit.profile)
        if unit.capacity_model:
            self._assumed.add(_CAPACITY_MODEL, unit.unit)
            outcomes = [row for row in case.capacity_models if row.model == unit.capacity_model]
            for month in np.unique(self._months):
                rows = [row for row in outcomes if row.month == month] or [row for row in outcomes if not row.month]
                share[self._months == month] *= sum(row.probability * row.capacity_pu for row in rows)
        if unit.temperature_derate:
            heat = np.array([(row.load_mw, row.temperature) for row in case.load_temperatures if row.area == area])
            points = (row for row in case.temperature_derates if row.curve == unit.temperature_derate)
            left = np.array([(row.temperature, row.capacity_pu) for row in points])
            left_pu = np.interp(np.interp(self._area_mw[area], heat[:, 0], heat[:, 1]), left[:, 0], left[:, 1])
            share *= np.where(self._conditions.in_season["summer"], left_pu, 1)
        if unit.load_derate:
            left_pu = np.ones(len(share))
            for step in (row for row in case.load_derates if row.derate == unit.load_derate):  # by rising load
                in_season = self._conditions.in_season[step.season] if step.season else True
                left_pu[in_season & (self._area_mw[area] >= step.load_mw)] = step.capacity_pu
            share *= left_pu
        return share

    def _failure_multiplier(self, unit: Unit) -> Floats | None:
        if not unit.outage_curve or not unit.weather:
            return None
        points = (row for row in self._case.outage_curves if row.curve == unit.outage_curve)
        curve = np.array([(row.temperature, row.multiplier) for row in points])
        return np.asarray(np.interp(self._conditions.temperature(unit.weather), curve[:, 0], curve[:, 1]))
