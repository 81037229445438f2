"""A wider look around the least-cost point: for a cheaper one, and for how far noise could move it.

Each resample of the replications scales each row's LOLE by a factor, measured at the row's best trial. The cheapest
trial that then meets the criterion, on any row, is that resample's answer.
"""

from dataclasses import dataclass

import numpy as np

from reliability_core.methods.events import FEWEST_REPLICATIONS
from reliability_core.methods.exchanges import Exchanges, Trial, TrialRow
from reliability_core.methods.resampling import RESAMPLES, _lole_factors
from reliability_core.methods.search.terms import MOST_DAYS
from reliability_core.model.series import Floats

_REFINEMENTS = 3
_RADII_IN_STEPS = 2 * 0.6 ** np.arange(8)


@dataclass(frozen=True)
class Survey:
    """`resampled_mw` is `[resample, locality]`, with NaN where no trial meets the criterion."""

    best: Trial
    resampled_mw: Floats
    radius_mw: float


def survey(exchanges: Exchanges, best: Trial, step_mw: float, tolerance_mw: float) -> Survey:
    radii_mw = step_mw * _RADII_IN_STEPS
    rings = [exchanges.rows_around(best.mw, radius, radius + step_mw) for radius in radii_mw]
    exchanges.simulate(rows := [row for ring in rings[::2] for row in ring])
    if all(row.is_whole for row in rows):  # then the rings between cost as little
        rows = [row for ring in rings for row in ring]
    found = exchanges.best_of(rows, best)
    if found is not best:
        best = exchanges.descend(found, min(step_mw, float(np.abs(found.mw - best.mw).max())) / 2, tolerance_mw)
    if exchanges.replications < FEWEST_REPLICATIONS:
        return Survey(best, np.empty((0, len(best.mw))), float(radii_mw[0]))
    central = exchanges.rows_through(best.mw, 2 * step_mw)
    exchanges.simulate(central)
    rows += central
    # Interpolating between a row's ends errs by more than the noise that is to be measured.
    for _ in range(_REFINEMENTS):
        exchanges.sample_best([row for row in rows if not row.is_whole])
    factors = _lole_factors(exchanges.sample_best(rows), exchanges.evaluator.seed)
    answers = np.full((RESAMPLES, len(best.mw)), np.nan)
    least_cost = np.full(RESAMPLES, np.inf)
    for row, factor in zip(rows, factors.T, strict=True):
        index, cost = _cheapest_within(row, MOST_DAYS / factor)
        cheaper = cost < least_cost
        answers[cheaper], least_cost[cheaper] = row.mw[index[cheaper]], cost[cheaper]
    return Survey(best, answers, float(radii_mw[0]))


def _cheapest_within(row: TrialRow, most_days: Floats) -> tuple[np.typing.NDArray[np.intp], Floats]:
    """For each level of LOLE, the cheapest trial at or below it and its cost, which is infinite if there is none."""
    costs = np.where(row.lole_days() <= most_days[:, None], row.cost, np.inf)
    return costs.argmin(axis=1), costs.min(axis=1)
