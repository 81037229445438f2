"""Chooses a case's controls, and works out their exact means.

For each cut, X is the priced sum of the outages whose distribution is known. The cut is short in an hour when X passes
a threshold, which the load level and weather year set. Its controls imitate the indices over the riskiest hours.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.methods.controls.pilot import FIRST_PILOT, Cuts, commonest_cuts, known_need
from reliability_core.methods.controls.sources import Sources, exact_sources, stakes_at
from reliability_core.methods.controls.tails import tails
from reliability_core.methods.controls.values import Controls, priced
from reliability_core.model.case import Case
from reliability_core.model.rows import UNLIMITED_MW
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.demand import Demand
from reliability_core.simulation.interfaces import OWN_LIMITS
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.shards import Prepared

_MOST_DAYS, _MOST_HOURS_A_DAY = 40, 3
_LEAST_SHARE_OF_RISK = 0.1  # of an hour, beside the worst of its day
_WIDTHS_IN_A_DEVIATION, _WIDTHS_IN_A_STAKE, _LEAST_WIDTH_MW = 12, 100, 0.1
_OFFSET_REPLICATIONS = 8


class _Bound(NamedTuple):
    """A cut's bound on the shortage is X + by_level + by_year + whatever X leaves out."""

    weight: Floats  # [column of a history]: X's
    by_level: Floats  # [level, day, hour of day]
    by_year: Floats  # [weather year, day, hour of day]
    mean: Floats  # [day]: of X, less the priced limits
    deviation: Floats  # [day]: of X


def design_controls(case: Case, ready: Prepared, seed: int) -> Controls | None:
    """None if the pilot finds nothing that binds."""
    cuts, layout, demand = commonest_cuts(ready, seed), Layout.of(case), ready.system.demand
    if not len(cuts.price):
        return None
    sources = exact_sources(case, layout)
    bounds = [_bound(ready, layout, sources, cuts, cut) for cut in range(len(cuts.price))]
    hours = _riskiest_hours(demand, bounds)
    days, of_day = np.divmod(hours, HOURS_PER_DAY)
    probability, hour_share = demand.probability[demand.season[days]], 1 / np.bincount(days)[days]
    lost = ready.probed(seed, range(FIRST_PILOT, FIRST_PILOT + _OFFSET_REPLICATIONS), hours)[1].lost
    stakes, row_of = stakes_at(case, sources, hours)
    thresholds, widths, means = [], [], []
    for price, bound in zip(cuts.price, bounds, strict=True):
        left_out = priced(lost, price) - priced(lost, bound.weight)
        weight = bound.weight[sources.column]
        used = weight > 0
        at_stake = stakes[:, used] * weight[used]
        # The step is as wide as what X cannot see, and never so sharp that its series is long.
        sharpest = bound.deviation[days].max() / _WIDTHS_IN_A_DEVIATION, at_stake.max(initial=0) / _WIDTHS_IN_A_STAKE
        widths.append(float(max(np.sqrt(left_out.var(axis=0).mean()), *sharpest, _LEAST_WIDTH_MW)))
        need = (bound.by_level[None, :, days] + bound.by_year[:, None, days]).transpose(0, 2, 1, 3)
        in_hour = need[:, np.arange(len(hours)), :, of_day].transpose(1, 0, 2)
        needs = np.array([in_hour if demand.daily_peak else need.max(axis=3), in_hour])
        tail = tails(at_stake, sources.lost_pu[used], sources.chance[used], widths[-1])
        thresholds.append(tail.nearest(-needs - left_out.mean(axis=0)[:, None]))
        steps, hinges = tail.at(row_of[:, :, None], thresholds[-1])
        terms = np.array([steps[0] * hour_share[:, None], steps[1], hinges[1]]) * probability
        means.append(terms.sum(axis=(2, 3)).mean(axis=1))
    weights, by_cut = np.array([bound.weight for bound in bounds]), np.stack(thresholds, axis=2)
    return Controls(
        hours, hour_share, probability, weights, np.array(widths), by_cut, np.array(means).T, cuts.replications
    )


def _bound(ready: Prepared, layout: Layout, sources: Sources, cuts: Cuts, cut: int) -> _Bound:
    price, ways = cuts.price[cut], ready.system.interfaces.ways
    limit_mw = ready.system.interfaces.limit_mw[OWN_LIMITS, 0] * (ways["is_closed"] == 0)  # summer's, which only steers
    weight = np.zeros(layout.width + len(layout.extra_column))
    known = np.intersect1d(sources.column, np.arange(layout.zone_width))
    weight[known] = price[known]
    way_price = price[layout.zone_width :][: len(ways)] * (limit_mw < UNLIMITED_MW)
    failing = ways["lost_column"] >= 0
    np.add.at(weight, ways["lost_column"][failing], (way_price * limit_mw)[failing])
    mean_pu = (sources.chance * sources.lost_pu).sum(axis=1)
    variance_pu = (sources.chance * (sources.lost_pu - mean_pu[:, None]) ** 2).sum(axis=1)
    factor, rating = weight[sources.column], sources.rating
    mean = np.einsum("s,sd->d", factor * mean_pu, rating) - (way_price * limit_mw).sum()
    deviation = np.sqrt(np.einsum("s,sd,sd->d", factor**2 * variance_pu, rating, rating))
    by_level, by_year = known_need(ready.system, price)
    return _Bound(weight, by_level + cuts.constant[cut], by_year, mean.round(3), deviation.round(3))


def _riskiest_hours(demand: Demand, bounds: list[_Bound]) -> Integers:
    """By a logistic guess at the chance that each cut is short."""
    days = np.arange(len(demand.season))
    logs = []
    for bound in bounds:
        excess = bound.by_level + (bound.by_year.mean(axis=0) + bound.mean[:, None])
        logs.append(excess / np.maximum(0.55 * bound.deviation, 0.01 * np.abs(bound.by_level).max() + 1e-3)[:, None])
    # Where even the worst hour looks safe, X lacks the outages that matter, and only the order of the hours is known.
    shortfall = min(0.0, max(log.max() for log in logs) + 20)
    risk = np.zeros((len(days), HOURS_PER_DAY))
    for log in logs:
        chance = 1 / (1 + np.exp(np.clip(shortfall - log, -50, 50)))
        risk += (chance * demand.probability[demand.season].T[:, :, None]).sum(axis=0)
    counted = np.arange(HOURS_PER_DAY) < demand.hours[:, None]
    if demand.daily_peak:
        counted &= (demand.hour_order[:, :, :1] == np.arange(HOURS_PER_DAY)).any(axis=0)
    risk = np.where(counted, risk, 0).astype(np.float32)
    worst = risk.max(axis=1)
    chosen = np.argsort(-worst, kind="stable")[:_MOST_DAYS]
    chosen = chosen[worst[chosen] >= 1e-5 * worst.max(), None]
    of_day = np.argsort(-risk[chosen[:, 0]], axis=1, kind="stable")[:, :_MOST_HOURS_A_DAY]
    return np.sort((chosen * HOURS_PER_DAY + of_day)[risk[chosen, of_day] >= _LEAST_SHARE_OF_RISK * worst[chosen]])
