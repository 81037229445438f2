"""PRAS's demand response that must be paid back by a deadline, as flexible demands taken out of the regions' load."""

from math import ceil

import numpy as np

from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.rates import continuous, plain
from reliability_core.inputs.publishers.pras.reader import System
from reliability_core.inputs.publishers.whole_system import Names, Notices, Shares
from reliability_core.model.rows import AddedDemand
from reliability_core.model.series import HOURS_PER_DAY, Floats

_FEWEST_HOURS = 2  # a single hour would be spent on the shallow start of a shortage
_DEFERRED = (
    "Demand response becomes a flexible demand with payback_h, and its region's load is lowered by what that draws. It "
    "is dropped before storage runs, where PRAS drops it after"
)
_DEADLINES = (
    "Each hour's debt has its own deadline here, and what is owed at the end is not counted. In PRAS all falls due "
    "with the oldest debt, or at the end. So a shortage that outlasts the deadline shows more hours here, and can show "
    "less energy"
)
_HOURS = (
    "A demand has no limit on its debt or its rate of payback, so hours_per_call stands for both. That raises the risk "
    "in shallow shortages, and lowers it where a debt outlasts the day"
)
_OUTAGES = "A demand cannot fail, so it is cut to its mean availability, which tends to lower the risk"
_OVER_LOAD = "Demand response beyond its region's load, which raises the risk"
_INTEREST = "Interest and efficiencies of demand response, which lowers the risk if they add to the debt"


def borrowing_mw(item: Item) -> Floats:
    return np.where(item.hourly["allowablepaybackperiod"] > 0, item.hourly["borrowcapacity"], 0.0)


def is_never_paid_back(item: Item) -> bool:
    return bool((item.hourly["borrowedenergyinterest"] == -1).all())


class Deferrals:
    """`load_mw` is what `demands` leave of each region's load. `others` is the demand response that is no demand."""

    def __init__(self, system: System, profiles: Shares, dropped: Notices, assumed: Notices, warnings: Notices) -> None:
        self.load_mw = {item.name: item.hourly["load"] for item in system.items["regions"]}
        self.demands: list[AddedDemand] = []
        self.others: list[Item] = []
        self._clock, self._profiles, self._names = system.clock, profiles, Names()
        self._dropped, self._assumed, self._warnings = dropped, assumed, warnings
        for item in system.items["demandresponses"]:
            self._place(item)

    def _place(self, item: Item) -> None:
        values, borrow_mw = item.hourly, borrowing_mw(item)
        energy_mwh = values["energycapacity"] * values["borrowefficiency"]
        lends = (borrow_mw > 0) & (energy_mwh > 0)
        if is_never_paid_back(item) or not lends.any():
            self.others.append(item)
            return
        deadline_h = values["allowablepaybackperiod"][lends] * self._clock.step_hours
        payback_h = max(round(float(deadline_h.mean())), 1)
        borrow_mw = np.minimum(borrow_mw, energy_mwh)
        # How long it can lend at full power: no more than it can owe, nor than it can repay in time.
        most_mwh = min(energy_mwh[lends].mean(), values["paybackcapacity"].mean() * payback_h)
        lasts_h = plain(most_mwh / borrow_mw.max())
        runs_out = lasts_h <= payback_h
        # A deadline of a day or more has a night before it, so the limit on energy matters more. Storage keeps that.
        if payback_h >= self._clock.period.hours or (runs_out and payback_h >= HOURS_PER_DAY):
            self.others.append(item)
        elif not lasts_h:
            self._dropped.add("Demand response that cannot be paid back, and so only delays a loss", item.name)
        else:
            if (deadline_h != payback_h).any():
                self._assumed.add("A deadline becomes its mean, in whole hours", item.name)
            self._add(item, borrow_mw, payback_h, max(ceil(lasts_h), _FEWEST_HOURS) if runs_out else None)

    def _add(self, item: Item, borrow_mw: Floats, payback_h: int, hours_per_call: int | None) -> None:
        values, zone = item.hourly, item.core["region"]
        failure, repair = (float(values[name].mean()) for name in ("failureprobability", "repairprobability"))
        if eford := continuous(failure, repair, self._clock.step_hours).eford:
            self._assumed.add(_OUTAGES, item.name)
            borrow_mw = borrow_mw * (1 - eford)
        if (borrow_mw > self.load_mw[zone]).any():
            self._dropped.add(_OVER_LOAD, item.name)
        if not (drawn_mw := np.minimum(borrow_mw, self.load_mw[zone])).any():
            return
        self.load_mw[zone] = self.load_mw[zone] - drawn_mw
        name, most_mw = self._names.new(item.name), plain(drawn_mw.max())
        profile = self._profiles.add(name, drawn_mw / drawn_mw.max()) if np.ptp(drawn_mw) else None
        flexibility = {"flexible_mw": most_mw, "payback_h": payback_h, "hours_per_call": hours_per_call}
        cells = {"demand": name, "zone": zone, "summer_mw": most_mw, "profile": profile}
        self.demands.append(AddedDemand.model_validate(cells | flexibility))
        self._assumed.add(_DEFERRED, name)
        self._warnings.add(_DEADLINES, name)
        if hours_per_call:
            self._assumed.add(_HOURS, name)
        if (
            values["borrowedenergyinterest"].any()
            or (values["borrowefficiency"] * values["paybackefficiency"] < 1).any()
        ):
            self._dropped.add(_INTEREST, name)
