"""A case's units as PRAS's generators, storages and generator-storages, at one load level and in one weather year."""

from collections.abc import Mapping

import numpy as np

from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.rates import two_states
from reliability_core.inputs.publishers.whole_system import Notices
from reliability_core.model.case import Case
from reliability_core.model.outages import Chain, Chains
from reliability_core.model.rows import Unit
from reliability_core.model.schedules import unit_schedule
from reliability_core.model.series import HOURS_PER_DAY, Floats

_STATES = (
    "PRAS has two states, so derated states become full outages with the same EFORd and the same MW lost an hour, "
    "which tends to raise the risk"
)
_REFILL = (
    "An energy-limited unit becomes a generator-storage whose inflow fills it in the first hour of each day, month or "
    "period. It misses a refill if it is out or the system is short then"
)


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


class Resources:
    def __init__(self, case: Case, load_mw: Mapping[str, Floats], year: int, dropped: Notices, assumed: Notices):
        """`year` is a place among the case's weather years."""
        self.items: dict[str, list[Item]] = {"generators": [], "storages": [], "generatorstorages": []}
        self._case, self._load_mw, self._year, self._dropped, self._assumed = case, load_mw, year, dropped, assumed
        self._months = case.period.times().astype("datetime64[M]").astype(np.int64) % 12 + 1
        self._area_of = {row.zone: row.area for row in case.zones}
        chains = Chains(case.outage_models, case.class_averages)
        for unit, daily_mw in zip(case.units, unit_schedule(case).rating_mw, strict=True):
            up_pu, outages = outage_columns(chains.of(unit), unit.unit, assumed, self._failure_multiplier(unit))
            rating_mw = daily_mw.repeat(HOURS_PER_DAY)[: case.period.hours]
            self._add(unit, rating_mw * up_pu * self._hourly_share(unit), outages)

    def _add(self, unit: Unit, capacity_mw: Floats, outages: dict[str, Floats]) -> None:
        if unit.is_rationed:
            self._dropped.add("Limits on a unit's calls and hours, so it can always be used", unit.unit)
        if unit.before_step:
            self._dropped.add("before_step, so the unit runs only against a loss of load", unit.unit)
        if unit.energy_mwh is None:
            group, columns = "generators", {"capacity": capacity_mw if np.ptp(capacity_mw) else capacity_mw[:1].copy()}
        else:
            group, columns = self._store(unit, unit.energy_mwh, capacity_mw)
        core = {"name": unit.unit, "category": unit.unit_class or "-", "region": unit.zone}
        self.items[group].append(Item(core, columns | outages))

    def _store(self, unit: Unit, energy_mwh: float, capacity_mw: Floats) -> tuple[str, dict[str, Floats]]:
        charge_mw = capacity_mw * unit.charges
        if unit.charge_mw:  # derated as the discharge is
            summer = np.isin(self._months, self._case.settings.summer_months)
            rating_mw = np.where(summer, unit.rating_mw("summer"), unit.rating_mw("winter"))
            charge_mw = unit.charge_mw * capacity_mw / np.where(rating_mw > 0, rating_mw, 1)
        efficiency = (unit.efficiency if unit.charges else None) or 1.0
        columns = {"dischargecapacity": capacity_mw, "chargecapacity": charge_mw, "energycapacity": steady(energy_mwh)}
        columns |= {"chargeefficiency": steady(efficiency)}
        columns |= dict.fromkeys(("dischargeefficiency", "carryoverefficiency"), steady(1))
        if unit.charges and unit.refill in (None, "never"):
            if unit.initial_charge:
                self._dropped.add("initial_charge, as PRAS starts storage empty", unit.unit)
            return "storages", columns
        self._assumed.add(_REFILL, unit.unit)
        hours = np.arange(len(capacity_mw))
        refills = {"day": hours % HOURS_PER_DAY == 0, "month": np.diff(self._months, prepend=0) != 0}
        inflow_pu = refills.get(unit.refill or "", hours < 0).astype(float)
        inflow_pu[0] = max(inflow_pu[0], unit.initial_charge)
        inflow_mw = inflow_pu * energy_mwh / efficiency
        grid = {"gridinjectioncapacity": capacity_mw, "gridwithdrawalcapacity": charge_mw}
        return "generatorstorages", columns | grid | {"inflow": inflow_mw, "chargecapacity": inflow_mw + charge_mw}

    def _hourly_share(self, unit: Unit) -> Floats:
        case, share = self._case, np.ones(len(self._months))
        if unit.profile:
            share *= case.profiles[self._year].column(unit.profile)
        if unit.capacity_model:
            self._assumed.add("A capacity model's monthly draw becomes its mean", unit.unit)
            outcomes = [row for row in case.capacity_models if row.model == unit.capacity_model]
            for month in np.unique(self._months):
                rows = [row for row in outcomes if row.month == month] or [row for row in outcomes if not row.month]
                share[self._months == month] *= sum(row.probability * row.capacity_pu for row in rows)
        if unit.temperature_derate:
            area = self._area_of[unit.zone]
            area_mw = sum(mw for zone, mw in self._load_mw.items() if self._area_of[zone] == area)
            heat = np.array([(row.load_mw, row.temperature) for row in case.load_temperatures if row.area == area])
            points = (row for row in case.temperature_derates if row.curve == unit.temperature_derate)
            left = np.array([(row.temperature, row.capacity_pu) for row in points])
            left_pu = np.interp(np.interp(area_mw, heat[:, 0], heat[:, 1]), left[:, 0], left[:, 1])
            share *= np.where(np.isin(self._months, case.settings.summer_months), left_pu, 1)
        return share

    def _failure_multiplier(self, unit: Unit) -> Floats | None:
        if not unit.outage_curve or not unit.weather:
            return None
        points = (row for row in self._case.outage_curves if row.curve == unit.outage_curve)
        curve = np.array([(row.temperature, row.multiplier) for row in points])
        return np.asarray(np.interp(self._case.weather[self._year].column(unit.weather), curve[:, 0], curve[:, 1]))
