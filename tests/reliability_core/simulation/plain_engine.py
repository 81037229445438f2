"""The simulation with no cleverness: every hour of every level at every step, in plain Python, dispatched by HiGHS.

It is written from docs/simulation.md, and shares no code with the engine.
"""

import math
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache
from itertools import groupby
from typing import NamedTuple

from tests.reliability_core.simulation.judge import Judge
from tests.reliability_core.simulation.plain_histories import History
from tests.reliability_core.simulation.plain_limited import ROUNDING, Ledger, is_limited
from tests.reliability_core.simulation.plain_ratings import (
    after_contracts,
    heat_pu,
    limits_mw,
    rating_mw,
    scheduled_pu,
    seasonal_mw,
)

LOSS_MW = 0.001


class Conditions(NamedTuple):
    """What an hour is like at every load level."""

    unit_mw: dict  # before temperature derates
    received_mw: dict
    room: dict


class PlainEngine:
    def __init__(self, case, seed):
        self.case, self.seed, self.judge = case, seed, Judge(case)
        start = datetime(case.settings.year, case.settings.start_month, 1)
        self.times = [start + timedelta(hours=hour) for hour in range(case.period.hours)]
        self.season = ["summer" if time.month in case.settings.summer_months else "winter" for time in self.times]
        study = set(self.judge.study)
        tied = any((row.from_zone in study) != (row.to_zone in study) for row in case.links)
        assistance = {case.settings.assistance_step} if tied or case.settings.assistance_step else set()
        self.steps = sorted({row.step for row in case.eops} | assistance)
        self.limited = [unit for unit in case.units if is_limited(unit)]

    def means(self, replications):
        """`{(zone or None, index): mean}` and `{step: mean days}`."""
        indices, step_days = defaultdict(float), defaultdict(float)
        for replication in range(replications):
            history = list(self._history(History(self.case, self.seed, replication)))
            for level in {row.level for row in self.case.load_levels} or {None}:
                ledger = Ledger(self.limited)
                hours = [self._hour(level, hour, conditions, ledger) for hour, conditions in enumerate(history)]
                self._count(hours, 1 / replications, indices, step_days)
        return indices, step_days

    def _history(self, history):
        case, months = self.case, list(dict.fromkeys(time.month for time in self.times))
        units = {unit.unit: unit for unit in case.units}
        shares = {name: history.unit_share(unit) for name, unit in units.items()}
        profiles = {name: history.profile(unit) for name, unit in units.items()}
        links = {row.link: history.link_share(row) for row in case.links}
        drawn = {row.model: history.capacity_draws(row.model, months) for row in case.capacity_models}

        @cache
        def ratings(day, season):
            return {
                name: rating_mw(unit, season)
                * scheduled_pu(case, unit, day)
                * (drawn[unit.capacity_model][day.month] if unit.capacity_model else 1)
                for name, unit in units.items()
            }

        for hour, (time, season) in enumerate(zip(self.times, self.season, strict=True)):
            unit_mw = {name: mw * shares[name][hour] for name, mw in ratings(time.date(), season).items()}
            out = {name for name, mw in unit_mw.items() if mw == 0}
            limits = limits_mw(case, out, {name: share[hour] for name, share in links.items()})
            unit_mw = {name: mw * profiles[name][hour] for name, mw in unit_mw.items()}
            yield Conditions(unit_mw, *after_contracts(case, time.date(), season, limits))

    def _hour(self, level, hour, conditions, ledger):
        """The level's weight, the study area's load, the steps needed and the unserved MW by zone."""
        case, season = self.case, self.season[hour]
        ledger.refill(self.times[hour])
        row = next((row for row in case.load_levels if row.level == level and row.season in (season, None)), None)
        if level is not None and row is None:
            return 0.0, 0.0, set(), {}
        shape = next(shape for shape in case.loads if not row or row.shape in (shape.name, None))
        load, need, unit_mw = {}, {}, dict(conditions.unit_mw)
        for zone in case.zones:
            scale = zone.peak_mw / shape.column(zone.zone).max() if zone.peak_mw else 1
            load[zone.zone] = shape.column(zone.zone)[hour] * scale * (row.multipliers.get(zone.zone, 1) if row else 1)
            need[zone.zone] = load[zone.zone] + zone.reserve_mw - zone.perfect_mw - conditions.received_mw[zone.zone]
        for unit in case.units:
            if unit.temperature_derate and season == "summer":
                unit_mw[unit.unit] *= heat_pu(case, unit, load)
            if not any(unit is other for other in self.limited):
                need[unit.zone] -= unit_mw[unit.unit]
        needed, unserved = self._take_steps(hour, load, need, unit_mw, conditions.room, ledger)
        study_load = sum(load[zone] for zone in self.judge.study)
        return row.probability if row else 1.0, study_load, needed, unserved

    def _take_steps(self, hour, load, need, unit_mw, room, ledger):
        case, judge, day = self.case, self.judge, self.times[hour].date()
        needed, assisted, waiting = set(), False, self.limited
        short = judge.least_shortage(need, room, assisted) > LOSS_MW
        if short and 0 in self.steps:
            needed, assisted = {0}, True
            short = judge.least_shortage(need, room, assisted) > LOSS_MW
        if not short:
            self._charge(hour, need, unit_mw, room, ledger)
            return needed, {}
        for step in [*(step for step in self.steps if step), None]:
            due = [unit for unit in waiting if step is None or (unit.before_step or math.inf) <= step]
            waiting = [unit for unit in waiting if unit not in due]
            if due := ledger.emptiest_first([unit for unit in due if ledger.allows(unit, day)], unit_mw):
                offers = [(unit.zone, ledger.can_give(unit, unit_mw)) for unit in due]
                for unit, mw in zip(due, judge.discharges(need, room, assisted, offers), strict=True):
                    ledger.give(unit, mw, day)
                    need[unit.zone] -= mw
                if judge.least_shortage(need, room, assisted) <= LOSS_MW:
                    return needed, {}
            if step is None:
                break
            needed.add(step)
            assisted |= step == case.settings.assistance_step
            for relief in (relief for relief in case.eops if relief.step == step):
                mw = seasonal_mw(relief, self.season[hour]) + (relief.percent_of_load or 0) / 100 * load[relief.zone]
                if mw * relief.performance > 0 and ledger.allows(relief, day):
                    ledger.uses[relief].append(day)
                    need[relief.zone] -= mw * relief.performance
            if judge.least_shortage(need, room, assisted) <= LOSS_MW:
                return needed, {}
        unserved = judge.shortages(need, room, assisted)
        return needed, unserved | {None: sum(unserved.values())}

    def _charge(self, hour, need, unit_mw, room, ledger):
        for unit in ledger.emptiest_first(ledger.stores, unit_mw):
            most = ledger.can_draw(unit, rating_mw(unit, self.season[hour]), unit_mw)
            if most > ROUNDING:
                mw = self.judge.spare(need, room, self.case.settings.assistance_step == 0, unit.zone, most)
                ledger.draw(unit, mw)
                need[unit.zone] += mw

    def _count(self, hours, share, indices, step_days):
        for midnight in range(0, len(hours), 24):
            day = hours[midnight : midnight + 24]
            counted = [max(day, key=lambda hour: hour[1])] if self.case.settings.daily_lole == "daily_peak" else day
            for step in set().union(*(needed for _, _, needed, _ in counted)):
                step_days[step] += share * day[0][0]
            for part in {part for *_, unserved in counted for part, mw in unserved.items() if mw > LOSS_MW}:
                indices[part, "lole_days"] += share * day[0][0]
        for part in (None, *self.judge.study):
            indices[part, "eue_mwh"] += share * sum(weight * unserved.get(part, 0) for weight, *_, unserved in hours)
            for lost, run in groupby(hours, key=lambda hour, part=part: hour[3].get(part, 0) > LOSS_MW):
                weights = [weight for weight, *_ in run]
                indices[part, "lolh_hours"] += share * lost * sum(weights)
                indices[part, "lolev"] += share * lost * weights[0]
