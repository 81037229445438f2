"""What the plain engine remembers from hour to hour, at one load level.

Units and demands are known by `key`, as a unit and a demand may have one name.
"""

import math
from collections import defaultdict

from reliability_core.model.rows import AddedDemand

RATIONS = ("calls_per_month", "calls_per_year", "hours_per_call", "hours_per_year")
ROUNDING = 1e-6


def is_limited(unit):
    return any(getattr(unit, column) is not None for column in ("energy_mwh", *RATIONS, "first_hour", "last_hour"))


def key(row):
    return (row.demand, True) if type(row) is AddedDemand else (row.unit, False)


def in_tie_order(rows):
    """The last name first, and a demand before a unit of the same name."""
    return sorted(rows, key=key, reverse=True)


def _is_in_window(row, hour_of_day):
    first, last = row.first_hour or 0, 23 if row.last_hour is None else row.last_hour
    return (hour_of_day - first) % 24 <= (last - first) % 24


class Ledger:
    def __init__(self, case, level):
        self.level = level
        self.limited = [*filter(is_limited, case.units), *(row for row in case.demands if row.flexible_mw)]
        self.stores = [unit for unit in case.units if unit.energy_mwh is not None]
        self.energy = {key(unit): unit.energy_mwh * unit.initial_charge for unit in self.stores}
        self.uses = defaultdict(list)  # for each row, the day of each hour of use
        self.owed = {row: {} for row in case.demands if row.payback_h}  # MWh by the hour in which it falls due

    def refill(self, time):
        for unit in self.stores:
            if time.hour == 0 and (unit.refill == "day" or (unit.refill == "month" and time.day == 1)):
                self.energy[key(unit)] = unit.energy_mwh

    def allows(self, row, hour):
        """Whether a use in this hour keeps within every limit."""
        time = self.level.times[hour]
        if not _is_in_window(row, time.hour):
            return False
        if getattr(row, "call", "need") == "peak" and not self.level.is_on_peak(hour, row.hours_per_call):
            return False
        day = time.date()
        hours = [*self.uses[row], day]
        counts = sum(other.month == day.month for other in set(hours)), len(set(hours)), hours.count(day), len(hours)
        limits = (getattr(row, ration) for ration in RATIONS)
        return all(limit is None or used <= limit for used, limit in zip(counts, limits, strict=True))

    def use(self, row, hour):
        self.uses[row].append(self.level.times[hour].date())

    def emptiest_first(self, rows, available_mw):
        rows = in_tie_order(row for row in rows if available_mw[key(row)])
        return sorted(rows, key=lambda row: round(self.energy.get(key(row), math.inf) / available_mw[key(row)], 6))

    def can_give(self, row, available_mw):
        return min(available_mw[key(row)], self.energy.get(key(row), math.inf))

    def give(self, row, mw, hour):
        if mw <= ROUNDING:
            return
        self.use(row, hour)
        if key(row) in self.energy:
            left = self.energy[key(row)] - mw
            self.energy[key(row)] = left if left > ROUNDING else 0
        if type(row) is AddedDemand and row.payback_h:
            self.owed[row][hour + row.payback_h] = mw

    def empty_mwh(self, unit):
        return unit.energy_mwh - self.energy[key(unit)]

    def store(self, unit, mwh):
        self.energy[key(unit)] = min(self.energy[key(unit)] + mwh, unit.energy_mwh)

    def soonest_due_first(self):
        return sorted(in_tie_order(row for row in self.owed if self.owed[row]), key=lambda row: min(self.owed[row]))

    def make_up(self, demand, mwh):
        debts = self.owed[demand]
        for due in sorted(debts):
            paid = min(mwh, debts[due])
            mwh, debts[due] = mwh - paid, debts[due] - paid
            if debts[due] <= ROUNDING:
                del debts[due]

    def fall_due(self, hour):
        """The (zone, MWh) still owed at the end of this hour, which are then owed no more."""
        return [(row.zone, debts.pop(hour)) for row, debts in self.owed.items() if hour in debts]
