"""A pattern search for the cheapest allocation that meets the criterion, on one set of replications.

Around the best point so far it lays *rows* of trials. Each row steps one locality up or down and runs along another,
so it crosses the 0.1 boundary where the second makes up for the first. The best trial of all becomes the next point.
When none a full step away is better, the step is halved. A point that fails the criterion is ranked by its LOLE, so the
same search first finds its way to one that meets it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import PchipInterpolator

from reliability_core.methods.allocations import ROUNDING_MW, Allocations
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.terms import MOST_DAYS, Path
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_TRIALS = 513
_COST_DIGITS = 3  # so that rounding error is never a saving
_TINY_DAYS = 1e-3  # stands in for a LOLE of zero under a logarithm
_MOST_GUESSES = 4


@dataclass(frozen=True)
class Trial:
    mw: Floats
    cost: float
    lole_days: float

    @property
    def meets(self) -> bool:
        return self.lole_days <= MOST_DAYS

    @property
    def rank(self) -> tuple[float, float]:
        return max(self.lole_days, MOST_DAYS), self.cost


@dataclass
class TrialRow:
    """Evenly spaced allocations on a straight line. LOLE is NaN where it has not been simulated."""

    mw: Floats
    cost: Floats
    simulated: Floats = field(default_factory=lambda: np.full(_TRIALS, np.nan))

    @property
    def is_whole(self) -> bool:
        return not np.isnan(self.simulated).any()

    def lole_days(self) -> Floats:
        """As simulated, and with a smooth logarithm between."""
        if self.is_whole:
            return self.simulated
        known = np.flatnonzero(~np.isnan(self.simulated))
        logs = PchipInterpolator(known, np.log(np.maximum(self.simulated[known], _TINY_DAYS)))(np.arange(_TRIALS))
        return np.where(np.isnan(self.simulated), np.exp(logs), self.simulated)

    def best_index(self, lole_days: Floats) -> int:
        return int(np.lexsort((self.cost, np.maximum(lole_days, MOST_DAYS)))[0])  # NaN sorts last

    def best(self, lole_days: Floats) -> Trial:
        index = self.best_index(lole_days)
        return Trial(self.mw[index], float(self.cost[index]), float(lole_days[index]))


@dataclass(frozen=True)
class Exchanges:
    evaluator: Evaluator
    allocations: Allocations
    replications: int

    def descend(self, best: Trial, step_mw: float, tolerance_mw: float) -> Trial:
        """Ends where no exchange of `tolerance_mw` is better."""
        step_mw, longest_mw, moves = max(step_mw, tolerance_mw), max(step_mw, tolerance_mw), 0
        while True:
            rows = self.rows_through(best.mw, step_mw) + self.rows_around(best.mw, step_mw, step_mw)
            found = self.best_of([row for row in rows if not best.meets or row.cost.min() < best.cost], best)
            went_far = np.abs(found.mw - best.mw).max() >= step_mw - ROUNDING_MW
            best, moves = found, (moves + 1) * went_far
            if moves > 1:
                step_mw = min(2 * step_mw, longest_mw)
            elif not went_far and step_mw > tolerance_mw:
                step_mw = max(step_mw / 2, tolerance_mw)
            elif not went_far:
                return best

    def rows_through(self, mw: Floats, half_length_mw: float) -> list[TrialRow]:
        rows = (self._row(mw, along, half_length_mw) for along in self.allocations.directions(mw, half_length_mw))
        return [row for row in rows if row]

    def rows_around(self, mw: Floats, step_mw: float, half_length_mw: float) -> list[TrialRow]:
        """A step stops at a floor, so that floors are met exactly."""
        rows = []
        for across, along in permutations(self.allocations.directions(mw, step_mw), 2):
            down_mw = min(step_mw, (mw - self.allocations.floor_mw)[across > 0].min())
            offsets = [step_mw, -down_mw] if down_mw > ROUNDING_MW else [step_mw]
            rows += [self._row(mw + offset * across, along, half_length_mw) for offset in offsets]
        return [row for row in rows if row]

    def _row(self, middle_mw: Floats, along: Floats, half_length_mw: float) -> TrialRow | None:
        least, most = self.allocations.reach(middle_mw, along)
        low, high = max(least, -half_length_mw), min(most, half_length_mw)
        if low > high:
            return None
        mw = middle_mw + np.linspace(low, high, _TRIALS)[:, None] * along
        return TrialRow(mw, self.allocations.cost(mw).round(_COST_DIGITS))

    def best_of(self, rows: Sequence[TrialRow], best: Trial) -> Trial:
        """The best simulated trial, after simulating those that interpolation says would be better."""
        self.simulate(rows)
        for guesses_left in range(_MOST_GUESSES, -1, -1):
            best = min([best, *(row.best(row.simulated) for row in rows)], key=lambda trial: trial.rank)
            hopeful = [row for row in rows if row.best(row.lole_days()).rank < best.rank]
            if not hopeful or not guesses_left:
                break
            self.sample_best([min(hopeful, key=lambda row: row.best(row.lole_days()).rank)])
        return best

    def simulate(self, rows: Sequence[TrialRow]) -> None:
        """Those not yet begun. A row may come back with only some of its trials."""
        rows = [row for row in rows if np.isnan(row.simulated).all()]
        ends = [self.allocations.perfect_mw(row.mw[[0, -1]]) for row in rows]
        paths = [Path.of(first, (last - first) / (_TRIALS - 1)) for first, last in ends]
        gauge = Gauge(self.evaluator, self.allocations.shifts.case)
        for row, lole_days in zip(rows, gauge.glance(paths, _TRIALS, {ALL_LEVELS: self.replications}), strict=True):
            row.simulated = lole_days

    def sample_best(self, rows: Sequence[TrialRow]) -> Floats:
        """`[replication, row]`: LOLE at the trial that seems each row's best."""
        return self._sample([(row, row.best_index(row.lole_days())) for row in rows])

    def _sample(self, places: Sequence[tuple[TrialRow, int]]) -> Floats:
        if not places:
            return np.empty((self.replications, 0))
        lole_days, samples = self.simulate_points([row.mw[index] for row, index in places], range(self.replications))
        for (row, index), days in zip(places, lole_days, strict=True):
            row.simulated[index] = days
        return samples

    def simulate_points(self, points_mw: Sequence[Floats], replications: range) -> tuple[Floats, Floats]:
        """LOLE by point, and by `[replication, point]`. Rows share their corners, which are simulated once."""
        _, firsts, which = np.unique(np.round(points_mw, 8), axis=0, return_index=True, return_inverse=True)
        lines = [Line.point(self.allocations.perfect_mw(points_mw[first]), sampled=True) for first in firsts]
        found = self.evaluator.scan(self.allocations.shifts.case, lines, replications)
        return np.array([found[k].mean[0] for k in which.ravel()]), np.hstack([found[k].samples for k in which.ravel()])

    def best_point(self, points_mw: Sequence[Floats]) -> Trial:
        lole_days, _ = self.simulate_points(points_mw, range(self.replications))
        costs = self.allocations.cost(np.array(points_mw)).round(_COST_DIGITS)
        return min(map(Trial, points_mw, costs.tolist(), lole_days.tolist()), key=lambda trial: trial.rank)
