"""PRAS's generators, storages, generator-storages and demand response as units."""

from itertools import groupby
from typing import Any

import numpy as np

from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.outages import Failures
from reliability_core.inputs.publishers.pras.rates import plain
from reliability_core.inputs.publishers.pras.reader import System
from reliability_core.inputs.publishers.whole_system import Names, Notices, Shares
from reliability_core.model.rows import PlannedOutage, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats

_EMPTY = "Storage starts empty, as in PRAS. It runs only against a shortage, and charges from any surplus"
_SPLIT = (
    "A generator-storage with inflow and a reservoir becomes two units, which fail apart and both count as installed. "
    "One gives the inflow. The other has the room left on the connection, and charges from the grid, inflow included"
)
_BORROWED = (
    "Demand response becomes storage that starts full and refills as load is paid back. Its deadline and interest are "
    "dropped, so load that is paid back late or never is not a loss, as it is in PRAS"
)
_BY_DAY = "Storage is rated by day, so a limit that changes within a day is taken at the day's tightest hour"


class Fleet:
    def __init__(self, system: System, margin_mw: Floats, failures: Failures, dropped: Notices, assumed: Notices):
        self.units: list[Unit] = []
        self.restrictions: list[PlannedOutage] = []
        self.profiles = Shares()
        self._failures, self._dropped, self._assumed, self._names = failures, dropped, assumed, Names()
        self._clock, self._dates = system.clock, system.clock.period.dates().tolist()
        starts = range(0, len(margin_mw), HOURS_PER_DAY)
        self._tightest = np.array([hour + margin_mw[hour : hour + HOURS_PER_DAY].argmin() for hour in starts])
        for item in system.items["generators"]:
            self._add_generator(item, item.hourly["capacity"])
        for item in system.items["storages"]:
            self._add_storage(item, item.hourly["dischargecapacity"], item.hourly["chargecapacity"])
        for item in system.items["generatorstorages"]:
            self._add_generator_storage(item)
        for item in system.items["demandresponses"]:
            self._add_demand_response(item)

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

    def _add_generator(self, item: Item, capacity_mw: Floats) -> None:
        daily_mw, held_mw = self._by_day(capacity_mw)
        if (held_mw == capacity_mw).all():
            self._add(item, item.name, daily_mw)
            return
        self._assumed.add("The file has no nameplates, so a unit with a profile is rated at its best hour", item.name)
        profile = self.profiles.add(item.name, capacity_mw / capacity_mw.max())
        self._add(item, item.name, capacity_mw.max(keepdims=True), profile=profile)

    def _add_generator_storage(self, item: Item) -> None:
        values = item.hourly
        direct_mw = np.minimum(values["inflow"], values["gridinjectioncapacity"])
        discharge_mw = np.minimum(values["dischargecapacity"], values["gridinjectioncapacity"] - direct_mw)
        charge_mw = np.minimum(values["chargecapacity"], values["gridwithdrawalcapacity"] + direct_mw)
        if not direct_mw.any():
            self._add_storage(item, discharge_mw, charge_mw)
            return
        self._add_generator(item, direct_mw)
        if not (values["chargecapacity"].any() and values["energycapacity"].any()):
            self._dropped.add("A reservoir that PRAS starts empty and cannot charge. Its inflow is kept", item.name)
            return
        if (values["inflow"] > direct_mw).any():
            self._dropped.add("Inflow beyond the grid connection, which PRAS could store", item.name)
        if self._add_storage(item, discharge_mw, charge_mw, suffix=" reservoir"):
            self._assumed.add(_SPLIT, item.name)

    def _add_storage(self, item: Item, discharge_mw: Floats, charge_mw: Floats, suffix: str = "") -> bool:
        values, name = item.hourly, item.name + suffix
        efficiency = values["chargeefficiency"] * values["dischargeefficiency"]
        energy_mwh = values["energycapacity"] * values["dischargeefficiency"]
        if not self._add_store(item, name, discharge_mw, charge_mw, energy_mwh, efficiency, initial_charge=0.0):
            return False
        self._assumed.add(_EMPTY, name)
        if (values["carryoverefficiency"] < 1).any():
            self._dropped.add("The loss of stored energy over time (carryoverefficiency)", name)
        return True

    def _add_demand_response(self, item: Item) -> None:
        values = item.hourly
        borrow_mw = np.where(values["allowablepaybackperiod"] > 0, values["borrowcapacity"], 0.0)
        energy_mwh = values["energycapacity"] * values["borrowefficiency"]
        if (values["borrowedenergyinterest"] == -1).all():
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
    ) -> bool:
        """Whether it is of any use. `energy_mwh` is as delivered, and `efficiency` is of the round trip."""
        daily_mw, held_mw = self._by_day(np.where(energy_mwh > 0, discharge_mw, 0.0))
        in_use = held_mw > 0
        charges = bool((charge_mw * efficiency)[in_use].any())
        if not in_use.any() or not (charges or initial_charge):
            self._dropped.add("Storage that cannot charge, or has nothing to give in any day's tightest hour", name)
            return False
        if (held_mw != np.where(energy_mwh > 0, discharge_mw, 0.0)).any():
            self._assumed.add(_BY_DAY, name)
        share = held_mw[in_use] / held_mw.max()  # a restriction scales charging too
        steady = charge_mw[in_use] / share, energy_mwh[in_use], efficiency[in_use]
        if not all(np.allclose(values, values[0], rtol=1e-9, atol=0) for values in steady):
            self._assumed.add("A charging limit, energy or efficiency that changes is held at its mean", name)
        columns = {
            "charge_mw": plain(charge_mw[in_use].sum() / share.sum()) if charges else 0.0,
            "efficiency": plain(efficiency[in_use].mean()) if charges else None,
            "energy_mwh": plain(energy_mwh[in_use].mean()),
        }
        self._add(item, name, daily_mw, initial_charge=initial_charge, **columns)
        return True
