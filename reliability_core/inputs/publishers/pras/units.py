"""PRAS's generators, storages and generator-storages as units and plants, and demand response that is no demand."""

from itertools import groupby
from typing import Any

import numpy as np

from reliability_core.inputs.publishers.pras.demands import borrowing_mw, is_never_paid_back
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.outages import Failures
from reliability_core.inputs.publishers.pras.rates import plain
from reliability_core.inputs.publishers.pras.reader import System
from reliability_core.inputs.publishers.whole_system import Names, Notices, Shares
from reliability_core.model.rows import PlannedOutage, Plant, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats

_FEWEST_RESERVOIR_HOURS = 10  # a full store loses up to an hour of inflow, so a smaller one is closer as a plant
_EMPTY = "Storage starts empty, as in PRAS. It runs only against a shortage, and charges from any surplus"
_RESERVOIR = (
    "A generator-storage that can fail, and store all its inflow without loss, becomes one unit with inflow. The "
    "inflow is stored while it is out, which lowers the risk. It cannot pass a full store or charge others, which "
    "raises it"
)
_PLANT = "A generator-storage becomes a plant with its grid limits. One unit gives the inflow, and one stores it"
_APART = (
    "The two units of a generator-storage's plant fail apart, so one can cover for the other, which lowers the risk"
)
_CONNECTION = (
    "A plant's limits cannot change. It has the highest injection limit, with its units cut to fit the lower ones, and "
    "the mean withdrawal limit"
)
_BORROWED = (
    "Demand response whose deadline is a day or more away, or past the period, becomes storage that starts full and "
    "refills as load is paid back. That keeps its limit on energy. The deadline and interest are dropped, so load that "
    "is paid back late or never is not a loss, which lowers the risk"
)
_BY_DAY = "Storage is rated by day, so a limit that changes within a day is taken at the day's tightest hour"


class Fleet:
    def __init__(self, system: System, margin_mw: Floats, failures: Failures, dropped: Notices, assumed: Notices):
        self.units: list[Unit] = []
        self.restrictions: list[PlannedOutage] = []
        self.plants: list[Plant] = []
        self.profiles = Shares()
        self._failures, self._dropped, self._assumed = failures, dropped, assumed
        self._names, self._plant_names = Names(), Names()
        self._clock, self._dates = system.clock, system.clock.period.dates().tolist()
        starts = range(0, len(margin_mw), HOURS_PER_DAY)
        self._tightest = np.array([hour + margin_mw[hour : hour + HOURS_PER_DAY].argmin() for hour in starts])
        for item in system.items["generators"]:
            self._add_generator(item, item.hourly["capacity"])
        for item in system.items["storages"]:
            self._add_storage(item, item.hourly["dischargecapacity"], item.hourly["chargecapacity"])
        for item in system.items["generatorstorages"]:
            self._add_generator_storage(item)

    def _add(self, item: Item, wanted: str, daily_mw: Floats, **columns: Any) -> None:
        """Its rating is its best day's, and its other days are restrictions."""
        if (name := self._names.new(wanted)) != wanted:
            self._assumed.add("A name that another unit has is numbered", name)
        cells = {"unit": name, "zone": item.core["region"], "class": item.core["category"] or None}
        columns |= self._failures.of_unit(item) | {"summer_mw": plain(daily_mw.max())}
        self.units.append(Unit.model_validate(cells | columns))
        if np.ptp(daily_mw):
            self._assumed.add("A rating is the highest capacity, and lower days are restrictions", name)
            for share, run in groupby(zip(daily_mw / daily_mw.max(), self._dates, strict=True), lambda pair: pair[0]):
                if share < 1:
                    days = [day for _, day in run]
                    dated = {"unit": name, "first_day": days[0], "last_day": days[-1], "available_pu": plain(share)}
                    self.restrictions.append(PlannedOutage(**dated, kind="restriction"))

    def _by_day(self, values: Floats) -> tuple[Floats, Floats]:
        """Each day's value at its tightest hour, and that again for each hour."""
        daily = values[self._tightest]
        return daily, daily.repeat(HOURS_PER_DAY)[: len(values)]

    def _add_generator(self, item: Item, capacity_mw: Floats, **columns: Any) -> None:
        daily_mw, held_mw = self._by_day(capacity_mw)
        if (held_mw == capacity_mw).all():
            self._add(item, item.name, daily_mw, **columns)
            return
        self._assumed.add("The file has no nameplates, so a unit with a profile is rated at its best hour", item.name)
        profile = self.profiles.add(item.name, capacity_mw / capacity_mw.max())
        self._add(item, item.name, capacity_mw.max(keepdims=True), profile=profile, **columns)

    def _add_generator_storage(self, item: Item) -> None:
        values = item.hourly
        direct_mw = np.minimum(values["inflow"], values["gridinjectioncapacity"])
        discharge_mw = np.minimum(values["dischargecapacity"], values["gridinjectioncapacity"] - direct_mw)
        stores = values["chargecapacity"].any() and values["energycapacity"].any()
        if not values["inflow"].any() or not (stores or direct_mw.any()):
            charge_mw = np.minimum(values["chargecapacity"], values["gridwithdrawalcapacity"])
            self._add_storage(item, discharge_mw, charge_mw)
        elif not stores:
            self._add_generator(item, direct_mw)
            self._dropped.add("A reservoir that PRAS starts empty and cannot charge. Its inflow is kept", item.name)
        elif not discharge_mw.any():
            self._add_generator(item, direct_mw)
            self._dropped.add("A reservoir that never has room to discharge. Its inflow is kept", item.name)
        elif _can_fail(item) and _is_plain_reservoir(item):
            injection_mw, withdrawal_mw = values["gridinjectioncapacity"], values["gridwithdrawalcapacity"]
            if self._add_storage(item, injection_mw, withdrawal_mw, inflow_mw=values["inflow"]):
                self._assumed.add(_RESERVOIR, item.name)
        else:
            self._add_plant(item, direct_mw, discharge_mw)

    def _add_plant(self, item: Item, direct_mw: Floats, room_mw: Floats) -> None:
        """`direct_mw` is the inflow that the connection can carry, and `room_mw` what can be discharged beside it."""
        values = item.hourly
        injection_mw, withdrawal_mw = values["gridinjectioncapacity"], values["gridwithdrawalcapacity"]
        charge_mw, supply_mw = values["chargecapacity"], values["inflow"] + withdrawal_mw
        if (np.minimum(charge_mw, supply_mw) == np.minimum(charge_mw.max(), supply_mw)).all():
            charge_mw = np.full(len(charge_mw), charge_mw.max())  # its lower values never hold it back
        # In hours with a lower injection limit than the plant's, the units are cut, and the spill is stored as inflow.
        is_lower = injection_mw < injection_mw.max()
        output_mw = np.where(is_lower, direct_mw, values["inflow"])
        discharge_mw = np.where(is_lower, room_mw, np.minimum(values["dischargecapacity"], injection_mw))
        spill_mw = np.minimum(values["inflow"] - output_mw, charge_mw)
        limits = {"export_mw": plain(injection_mw.max()), "import_mw": plain(withdrawal_mw.mean())}
        plant = Plant(plant=self._plant_names.new(item.name), **limits)
        if not self._add_storage(item, discharge_mw, charge_mw, " reservoir", spill_mw, plant=plant.plant):
            self._add_generator(item, direct_mw)
            return
        self.plants.append(plant)
        self._assumed.add(_PLANT, item.name)
        if output_mw.any():
            self._add_generator(item, output_mw, plant=plant.plant)
            if _can_fail(item):
                self._assumed.add(_APART, item.name)
        if is_lower.any() or np.ptp(withdrawal_mw):
            self._assumed.add(_CONNECTION, item.name)

    def _add_storage(
        self,
        item: Item,
        discharge_mw: Floats,
        charge_mw: Floats,
        suffix: str = "",
        inflow_mw: Floats | None = None,
        **columns: Any,
    ) -> bool:
        values, name = item.hourly, item.name + suffix
        efficiency = values["chargeefficiency"] * values["dischargeefficiency"]
        energy_mwh = values["energycapacity"] * values["dischargeefficiency"]
        rating_mw = self._by_day(np.where(energy_mwh > 0, discharge_mw, 0.0))[0].max()
        if inflow_mw is not None and rating_mw and (inflow_mw * efficiency).any():
            columns["inflow"] = self.profiles.add(name, inflow_mw * efficiency / rating_mw)
        if not self._add_store(item, name, discharge_mw, charge_mw, energy_mwh, efficiency, 0.0, **columns):
            return False
        self._assumed.add(_EMPTY, name)
        if (values["carryoverefficiency"] < 1).any():
            self._dropped.add("The loss of stored energy over time (carryoverefficiency), which lowers the risk", name)
        return True

    def add_demand_response(self, item: Item) -> None:
        values, borrow_mw = item.hourly, borrowing_mw(item)
        energy_mwh = values["energycapacity"] * values["borrowefficiency"]
        if is_never_paid_back(item):
            self._assumed.add("Demand response that is never paid back becomes an ordinary unit", item.name)
            self._add_generator(item, np.minimum(borrow_mw, energy_mwh / self._clock.step_hours))
            return
        efficiency = values["borrowefficiency"] * values["paybackefficiency"]
        if self._add_store(item, item.name, borrow_mw, values["paybackcapacity"], energy_mwh, efficiency, 1.0):
            self._assumed.add(_BORROWED, item.name)

    def _add_store(
        self,
        item: Item,
        name: str,
        discharge_mw: Floats,
        charge_mw: Floats,
        energy_mwh: Floats,
        efficiency: Floats,
        initial_charge: float,
        **columns: Any,
    ) -> bool:
        """Whether it is of any use. `energy_mwh` is as delivered, and `efficiency` is of the round trip."""
        daily_mw, held_mw = self._by_day(np.where(energy_mwh > 0, discharge_mw, 0.0))
        in_use = held_mw > 0
        charges = bool((charge_mw * efficiency)[in_use].any())
        if not in_use.any() or not (charges or initial_charge or "inflow" in columns):
            self._dropped.add("Storage that cannot charge, or has nothing to give in any day's tightest hour", name)
            return False
        if (held_mw != np.where(energy_mwh > 0, discharge_mw, 0.0)).any():
            self._assumed.add(_BY_DAY, name)
        share = held_mw[in_use] / held_mw.max()  # a restriction scales charging too
        steady = charge_mw[in_use] / share, energy_mwh[in_use], efficiency[in_use]
        if not all(np.allclose(values, values[0], rtol=1e-9, atol=0) for values in steady):
            self._assumed.add("A charging limit, energy or efficiency that changes is held at its mean", name)
        columns |= {
            "charge_mw": plain(charge_mw[in_use].sum() / share.sum()) if charges else 0.0,
            "efficiency": plain(efficiency[in_use].mean()) if charges else None,
            "energy_mwh": plain(energy_mwh[in_use].mean()),
        }
        self._add(item, name, daily_mw, initial_charge=initial_charge, **columns)
        return True


def _can_fail(item: Item) -> bool:
    return bool(item.hourly["failureprobability"].any())


def _is_plain_reservoir(item: Item) -> bool:
    """Whether sending all its inflow through its store neither limits nor loses any."""
    values = item.hourly
    return bool(
        (values["chargeefficiency"] * values["dischargeefficiency"] == 1).all()
        and (values["chargecapacity"] >= values["inflow"] + values["gridwithdrawalcapacity"]).all()
        and (values["dischargecapacity"] >= values["gridinjectioncapacity"]).all()
        and (values["energycapacity"] >= _FEWEST_RESERVOIR_HOURS * values["gridinjectioncapacity"]).all()
        and not np.ptp(values["gridinjectioncapacity"])
    )
