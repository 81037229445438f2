"""One hour at one level in the plain engine, in the order that docs/simulation.md gives."""

import math
from collections import Counter
from typing import NamedTuple

from tests.reliability_core.simulation.plain_limited import ROUNDING, is_limited, key
from tests.reliability_core.simulation.plain_ratings import derated_pu, rating_mw, seasonal_mw

LOSS_MW = 0.001


class Conditions(NamedTuple):
    """What chance and the calendar make of an hour."""

    unit_mw: dict  # before derates by temperature and load
    demand_mw: dict
    inflow_pu: dict
    received_mw: dict
    room: dict


def _full_charge_mw(unit, season):
    if unit.charge_mw is not None:
        return unit.charge_mw
    return 0 if unit.refill or (unit.inflow and unit.efficiency is None) else rating_mw(unit, season)


class Hour:
    """Making one runs it. That leaves the steps `needed`, and `unserved` MW by zone with their total under None."""

    def __init__(self, judge, steps, ledger, hour, conditions):
        self.case, self.judge, self.ledger, self.hour = judge.case, judge, ledger, hour
        self.season, self.room = ledger.level.seasons[hour], conditions.room
        self.load = {zone: mw[hour] for zone, mw in ledger.level.load_mw.items()}
        self.needed, self.unserved, self.drawn_mw, self.assisted = set(), Counter(), Counter(), False
        self._balance(conditions)
        self._store_inflow_and_spill(conditions.inflow_pu)
        if 0 in steps and self._is_short():
            self.needed, self.assisted = {0}, True
        if self._is_short():
            self._take_steps([step for step in steps if step])
        else:
            self._use_surplus()
        for zone, mwh in ledger.fall_due(hour):
            if mwh > LOSS_MW:
                self.unserved.update({zone: mwh, None: mwh})

    def _balance(self, conditions):
        """Each zone's need with no limited resource, what those have available, and what each plant has left."""
        case, self.available_mw, output_mw = self.case, {}, Counter()
        self.need = {
            row.zone: self.load[row.zone] + row.reserve_mw - row.perfect_mw - conditions.received_mw[row.zone]
            for row in case.zones
        }
        for demand in case.demands:
            self.need[demand.zone] += conditions.demand_mw[demand.demand]
            self.available_mw[key(demand)] = min(demand.flexible_mw or 0, conditions.demand_mw[demand.demand])
        for unit in case.units:
            mw = conditions.unit_mw[unit.unit] * derated_pu(case, unit, self.season, self.load)
            if is_limited(unit):
                self.available_mw[key(unit)] = mw
            elif unit.plant:
                output_mw[unit.plant] += mw
            else:
                self.need[unit.zone] -= mw
        self.spill_mw, self.plant_room_mw, self.plant_intake_mw = {}, {}, {}
        for plant in case.plants:
            delivered_mw = min(output_mw[plant.plant], plant.export_mw)
            for zone in {unit.zone for unit in case.units if unit.plant == plant.plant}:
                self.need[zone] -= delivered_mw
            self.spill_mw[plant.plant] = output_mw[plant.plant] - delivered_mw
            self.plant_room_mw[plant.plant] = plant.export_mw - delivered_mw
            self.plant_intake_mw[plant.plant] = delivered_mw + plant.import_mw

    def _is_short(self):
        return self.judge.is_short(self.need, self.room, self.assisted, LOSS_MW)

    def _store_inflow_and_spill(self, inflow_pu):
        for unit in self.ledger.stores:
            if unit.inflow:
                self.ledger.store(unit, rating_mw(unit, self.season) * inflow_pu[unit.unit])
        for unit in self.ledger.emptiest_first(self.ledger.stores, self.available_mw):
            if unit.plant:
                mw = min(self._can_draw(unit), self.spill_mw[unit.plant])
                self._draw(unit, mw)
                self.spill_mw[unit.plant] -= mw

    def _can_draw(self, unit):
        share = self.available_mw[key(unit)] / rating_mw(unit, self.season)
        left_mw = _full_charge_mw(unit, self.season) * share - self.drawn_mw[unit.unit]
        return min(left_mw, self.ledger.empty_mwh(unit) / unit.efficiency) if left_mw > 0 else 0

    def _draw(self, unit, mw):
        if mw > ROUNDING:
            self.drawn_mw[unit.unit] += mw
            self.ledger.store(unit, mw * unit.efficiency)

    def _take_steps(self, steps):
        waiting = self.ledger.limited
        for step in [*steps, None]:
            due = [row for row in waiting if step is None or (row.before_step or math.inf) <= step]
            waiting = [row for row in waiting if row not in due]
            if self._run(due) and not self._is_short():
                return
            if step is not None:
                self._take_step(step)
                if not self._is_short():
                    return
        by_zone = self.judge.shortages(self.need, self.room, self.assisted)
        self.unserved.update(by_zone | {None: sum(by_zone.values())})

    def _run(self, rows):
        """Runs those of these limited units and flexible demands that can run, and returns them."""
        ledger = self.ledger
        rows = ledger.emptiest_first([row for row in rows if ledger.allows(row, self.hour)], self.available_mw)
        if not rows:
            return rows
        offers = [(row.zone, ledger.can_give(row, self.available_mw), getattr(row, "plant", None)) for row in rows]
        given = self.judge.discharges(self.need, self.room, self.assisted, offers, self.plant_room_mw)
        for row, (zone, _, plant), mw in zip(rows, offers, given, strict=True):
            ledger.give(row, mw, self.hour)
            self.need[zone] -= mw
            if plant:
                self.plant_room_mw[plant] = max(self.plant_room_mw[plant] - mw, 0)
        return rows

    def _take_step(self, step):
        self.needed.add(step)
        self.assisted |= step == self.case.settings.assistance_step
        for relief in (relief for relief in self.case.eops if relief.step == step):
            mw = seasonal_mw(relief, self.season) + (relief.percent_of_load or 0) / 100 * self.load[relief.zone]
            if mw * relief.performance > 0 and self.ledger.allows(relief, self.hour):
                self.ledger.use(relief, self.hour)
                self.need[relief.zone] -= mw * relief.performance

    def _use_surplus(self):
        for demand in self.ledger.soonest_due_first():
            self.ledger.make_up(demand, self._take_surplus(demand.zone, sum(self.ledger.owed[demand].values())))
        for unit in self.ledger.emptiest_first(self.ledger.stores, self.available_mw):
            most_mw = min(self._can_draw(unit), self.plant_intake_mw.get(unit.plant, math.inf))
            mw = self._take_surplus(unit.zone, most_mw)
            self._draw(unit, mw)
            if unit.plant:
                self.plant_intake_mw[unit.plant] -= mw

    def _take_surplus(self, zone, most_mw):
        if most_mw <= ROUNDING:
            return 0
        mw = self.judge.spare(self.need, self.room, self.case.settings.assistance_step == 0, zone, most_mw)
        self.need[zone] += mw
        return mw
