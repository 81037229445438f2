"""The simulation with no cleverness: every hour of every level at every step, in plain Python, dispatched by HiGHS.

It shares with the engine only the definition of the random streams, which it implements again.
"""

import hashlib
import math
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache
from itertools import count, groupby

import numpy as np
from scipy.linalg import null_space

from tests.reliability_core.simulation.judge import Judge

GAMMA, MASK = 0x9E3779B97F4A7C15, 2**64 - 1
LOSS_MW = 0.001


def mix(bits):
    bits &= MASK
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & MASK
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & MASK
    return bits ^ bits >> 31


def stream(seed, replication, kind, name):
    """Pairs of uniform numbers: one for a duration, one for a choice."""
    name_key = int.from_bytes(hashlib.blake2b(f"{kind}:{name}".encode(), digest_size=8).digest(), "little")
    key = mix(mix(mix(seed + GAMMA) + replication * GAMMA) ^ name_key)
    for draw in count():
        high, low = divmod(mix(key + draw * GAMMA), 2**32)
        yield (high + 0.5) / 2**32, (low + 0.5) / 2**32


def chain_of(case, item):
    if item.outage_model:
        states = [row for row in case.outage_models if row.model == item.outage_model]
        return [row.capacity_pu for row in states], np.array([row.rates for row in states])
    if not item.eford or item.eford == 1:
        return [1 - (item.eford or 0)], np.zeros((1, 1))
    return [1, 0], np.array([[0, item.eford / (1 - item.eford)], [1, 0]]) / item.mttr_h


def availability(case, item, draws):
    """The share of its rating that an item has at the start of each hour."""
    capacity_pu, rates = chain_of(case, item)
    weights = np.abs(null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0])
    shares, leaves_at = [], 0.0
    for hour in range(case.period.hours):
        while leaves_at <= hour:
            for_duration, for_choice = next(draws)
            state = int(np.searchsorted(np.cumsum(weights) / weights.sum(), for_choice))
            weights = rates[state]
            leaves_at += -math.log(for_duration) / weights.sum() if weights.any() else math.inf
        shares.append(capacity_pu[state])
    return shares


class PlainEngine:
    def __init__(self, case, seed):
        self.case, self.seed, self.judge = case, seed, Judge(case)
        start = datetime(case.settings.year, 1, 1)
        months = [(start + timedelta(hours=hour)).month for hour in range(case.period.hours)]
        self.season = ["summer" if month in case.settings.summer_months else "winter" for month in months]
        study = set(self.judge.study)
        tied = any((row.from_zone in study) != (row.to_zone in study) for row in case.links)
        assistance = {case.settings.assistance_step} if tied or case.settings.assistance_step else set()
        self.steps = sorted({row.step for row in case.eops} | assistance)
        self._shortages = cache(lambda need, shares, assisted: self.judge.shortages(dict(need), dict(shares), assisted))

    def means(self, replications):
        """`{(zone or None, index): mean}` and `{step: mean days}`."""
        indices, step_days = defaultdict(float), defaultdict(float)
        for replication in range(replications):
            capacity, shares = self._history(replication)
            for level in {row.level for row in self.case.load_levels} or {None}:
                hours = [
                    self._hour(level, hour, capacity[hour], shares[hour]) for hour in range(self.case.period.hours)
                ]
                self._count(hours, 1 / replications, indices, step_days)
        return indices, step_days

    def _history(self, replication):
        case, hours = self.case, range(self.case.period.hours)
        year = int(next(stream(self.seed, replication, "weather", "year"))[0] * len(case.profiles))
        capacity = [{row.zone: row.perfect_mw - row.reserve_mw for row in case.zones} for _ in hours]
        for unit in case.units:
            share = availability(case, unit, stream(self.seed, replication, "unit", unit.unit))
            profile = case.profiles[year].column(unit.profile) if unit.profile else np.ones(len(hours))
            for hour in hours:
                capacity[hour][unit.zone] += _rating(unit, self.season[hour]) * profile[hour] * share[hour]
        links = {
            row.link: availability(case, row, stream(self.seed, replication, "link", row.link)) for row in case.links
        }
        return capacity, [tuple((name, share[hour]) for name, share in links.items()) for hour in hours]

    def _hour(self, level, hour, capacity, shares):
        """The level's weight, the study area's load, the steps needed and the unserved MW by zone."""
        case, season = self.case, self.season[hour]
        row = next((row for row in case.load_levels if row.level == level and row.season in (season, None)), None)
        if level is not None and row is None:
            return 0.0, 0.0, set(), {}
        shape = next(shape for shape in case.loads if not row or row.shape in (shape.name, None))
        load = {}
        for zone in case.zones:
            scale = zone.peak_mw / shape.column(zone.zone).max() if zone.peak_mw else 1
            load[zone.zone] = shape.column(zone.zone)[hour] * scale * (row.multipliers.get(zone.zone, 1) if row else 1)
        need = {zone: mw - capacity[zone] for zone, mw in load.items()}
        needed, assisted = set(), False
        unserved = self._shortages(tuple(need.items()), shares, assisted)
        for step in self.steps:
            if sum(unserved.values()) <= LOSS_MW:
                break
            needed.add(step)
            assisted |= step == case.settings.assistance_step
            for relief in (relief for relief in case.eops if relief.step == step):
                mw = relief.winter_mw if season == "winter" and relief.winter_mw is not None else relief.summer_mw
                need[relief.zone] -= (mw or 0) + (relief.percent_of_load or 0) / 100 * load[relief.zone]
            unserved = self._shortages(tuple(need.items()), shares, assisted)
        total = sum(unserved.values())
        study_load = sum(load[zone] for zone in self.judge.study)
        return row.probability if row else 1.0, study_load, needed, unserved | {None: total} if total > LOSS_MW else {}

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


def _rating(unit, season):
    if season == "summer":
        capability, cris = unit.summer_mw, unit.summer_cris_mw
    else:
        capability, cris = unit.summer_mw if unit.winter_mw is None else unit.winter_mw, unit.winter_cris_mw
    return capability if cris is None else min(capability, cris)
