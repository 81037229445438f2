"""The random part of the plain engine. It shares with the engine only the definition of the streams."""

import hashlib
import math
from itertools import count

import numpy as np
from scipy.linalg import null_space

GAMMA, MASK = 0x9E3779B97F4A7C15, 2**64 - 1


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
    if getattr(item, "outage_source", "own") != "own":
        item = next(row for row in case.class_averages if row.unit_class == item.unit_class)
    if item.outage_model:
        states = [row for row in case.outage_models if row.model == item.outage_model]
        return np.array([row.capacity_pu for row in states]), np.array([row.rates for row in states])
    if not item.eford or item.eford == 1:
        return np.array([1 - (item.eford or 0)]), np.zeros((1, 1))
    return np.array([1, 0]), np.array([[0, item.eford / (1 - item.eford)], [1, 0]]) / item.mttr_h


def choose(weights, uniform):
    return int(np.searchsorted(np.cumsum(weights) / np.sum(weights), uniform))


def availability(case, item, draws, highest=1.0, multipliers=None, acceptances=None):
    """The share of its rating that an item has at the start of each hour.

    With hourly `multipliers`, failures are proposed at `highest` times their rates and then thinned.
    """
    capacity_pu, rates = chain_of(case, item)
    weights = np.abs(null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0])
    rates = np.where(capacity_pu < capacity_pu[:, None], highest * rates, rates)
    shares, state, leaves_at = [], None, 0.0
    for hour in range(case.period.hours):
        while leaves_at <= hour:
            for_duration, for_choice = next(draws)
            proposed = choose(weights, for_choice)
            accepted = multipliers is None or next(acceptances)[1] < multipliers[int(leaves_at)] / highest
            if state is None or accepted or capacity_pu[proposed] >= capacity_pu[state]:
                state = proposed
            weights = rates[state]
            leaves_at += -math.log(for_duration) / weights.sum() if weights.any() else math.inf
        shares.append(capacity_pu[state])
    return np.array(shares, float)


class History:
    """All that one replication draws, as one level sees it."""

    def __init__(self, case, seed, replication, level):
        self.case, self.level = case, level
        self.stream = lambda kind, name: stream(seed, replication, kind, name)

    def _column(self, years, name):
        if self.level.is_tied:
            return self.level.tied_column(years, name)
        return years[int(next(self.stream("weather", "year"))[0] * len(years))].column(name)

    def link_share(self, link):
        return availability(self.case, link, self.stream("link", link.link))

    def unit_share(self, unit):
        draws = self.stream("unit", unit.unit)
        if not unit.outage_curve:
            return availability(self.case, unit, draws)
        points = [
            (row.temperature, row.multiplier) for row in self.case.outage_curves if row.curve == unit.outage_curve
        ]
        multipliers = along(points, self._column(self.case.weather, unit.weather))
        highest = max(1, *(multiplier for _, multiplier in points))
        return availability(self.case, unit, draws, highest, multipliers, self.stream("weather", unit.unit))

    def profile(self, column):
        if not column:
            return np.ones(self.case.period.hours)
        hourly, window = self._column(self.case.profiles, column), self.case.settings.profile_window_days
        if not window:
            return hourly
        hours, drawn = len(hourly), []
        for day, (_, for_choice) in zip(range(self.case.period.days), self.stream("weather", "day"), strict=False):
            near = [
                other for other in range(day - window, day + window + 1) if 0 <= other < hours // 24 or other == day
            ]
            drawn.append(hourly[24 * near[int(for_choice * len(near))] :][:24])
        return np.concatenate(drawn)[:hours]

    def capacity_draws(self, model, months):
        """`{month: capacity_pu}`, for the period's months in order."""
        rows, drawn = [row for row in self.case.capacity_models if row.model == model], {}
        for month, (_, for_choice) in zip(months, self.stream("capacity", model), strict=False):
            outcomes = [row for row in rows if row.month == month] or [row for row in rows if row.month is None]
            outcomes.sort(key=lambda row: row.capacity_pu)
            drawn[month] = outcomes[choose([row.probability for row in outcomes], for_choice)].capacity_pu
        return drawn


def along(points, x):
    """Straight between the points, and flat beyond them."""
    return np.interp(x, *zip(*sorted(points), strict=True))
