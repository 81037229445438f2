"""What the plain engine remembers from hour to hour, at one load level."""

import math
from collections import defaultdict

RATIONS = ("calls_per_month", "calls_per_year", "hours_per_call", "hours_per_year")
ROUNDING = 1e-6


def is_limited(unit):
    return unit.energy_mwh is not None or any(getattr(unit, ration) is not None for ration in RATIONS)


class Ledger:
    def __init__(self, units):
        self.stores = [unit for unit in units if unit.energy_mwh is not None]
        self.energy = {unit.unit: unit.energy_mwh * unit.initial_charge for unit in self.stores}
        self.uses = defaultdict(list)  # for each row, the day of each hour of use

    def refill(self, time):
        for unit in self.stores:
            if time.hour == 0 and (unit.refill == "day" or (unit.refill == "month" and time.day == 1)):
                self.energy[unit.unit] = unit.energy_mwh

    def allows(self, row, day):
        """Whether one more hour of use keeps within every limit."""
        hours = [*self.uses[row], day]
        counts = sum(other.month == day.month for other in set(hours)), len(set(hours)), hours.count(day), len(hours)
        limits = (getattr(row, ration) for ration in RATIONS)
        return all(limit is None or used <= limit for used, limit in zip(counts, limits, strict=True))

    def emptiest_first(self, units, available_mw):
        last_name_first = sorted((unit for unit in units if available_mw[unit.unit]), key=lambda unit: unit.unit)[::-1]
        return sorted(last_name_first, key=lambda unit: self.energy.get(unit.unit, math.inf) / available_mw[unit.unit])

    def can_give(self, unit, available_mw):
        return min(available_mw[unit.unit], self.energy.get(unit.unit, math.inf))

    def can_draw(self, unit, rating_mw, available_mw):
        full_mw = unit.charge_mw if unit.charge_mw is not None else 0 if unit.refill else rating_mw
        empty_mwh = unit.energy_mwh - self.energy[unit.unit]
        return full_mw and min(full_mw * available_mw[unit.unit] / rating_mw, empty_mwh / unit.efficiency)

    def give(self, unit, mw, day):
        if mw > ROUNDING:
            self.uses[unit].append(day)
            if unit.unit in self.energy:
                left = self.energy[unit.unit] - mw
                self.energy[unit.unit] = left if left > ROUNDING else 0

    def draw(self, unit, mw):
        if mw > ROUNDING:
            self.energy[unit.unit] = min(self.energy[unit.unit] + mw * unit.efficiency, unit.energy_mwh)
