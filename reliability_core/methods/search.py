"""Finds how far capacity can move along a line before LOLE passes the criterion. Many lines are searched at once.

LOLE need not be monotonic along a line: capacity moved into a locality comes out of other zones, and far enough they go
short too. So a search takes the *last* trial that meets the criterion, and gives up only when LOLE has turned upward,
or capacity has run out, on both sides of its lowest point.

Each search first runs on an eighth of the replications, to learn where to look. The full run then usually needs one
pass.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, exp, sqrt
from typing import TYPE_CHECKING, Literal

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line, LineLole

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

CRITERION_DAYS = 0.1
_CRITERION = CRITERION_DAYS * (1 + 1e-12)  # a mean of exactly 0.1 must not fail by rounding
_CLOSE_ENOUGH_DAYS = 0.0999
_PILOT_DIVISOR, _SMALLEST_PILOT = 8, 15
_PILOT_STANDARD_ERRORS, _MOST_PILOT_ERROR = 2.5, 0.4
_PILOT_COARSENESS = 16
_MOST_TRIALS, _SAMPLED_TRIALS = 8192, 13
_UPTURN = 1.1


@dataclass(frozen=True)
class Search:
    """Trials add `origin_mw + x * direction` to the case's perfect capacity, for x in `reach`."""

    origin_mw: Floats
    direction: Floats
    reach: tuple[float, float]
    first_window: tuple[float, float]
    tolerance_mw: float


class Sweep:
    """The trials that one search has simulated, and what they show."""

    def __init__(self, search: Search, replications: int) -> None:
        self.search, self.replications = search, replications
        self.x, self.lole = np.empty(0), np.empty(0)
        self._samples: dict[float, Floats] = {}

    def add(self, x: Floats, line: Line, result: LineLole) -> None:
        self.x, kept = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.lole = np.concatenate([self.lole, result.mean])[kept]
        self._samples |= dict(zip(x[list(line.sampled)].tolist(), result.samples.T, strict=True))

    @property
    def outcome(self) -> Literal["found", "never_binds", "never_met"]:
        if self.lole.min() > _CRITERION:
            return "never_met"
        return "never_binds" if self.lole[-1] < _CLOSE_ENOUGH_DAYS else "found"

    def index_at(self, level: Floats | float) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
        """The last trial whose LOLE is within each level, or where there is none the last with the lowest LOLE."""
        lowest_from_here = np.minimum.accumulate(self.lole[::-1])[::-1]
        return np.asarray(np.searchsorted(lowest_from_here, np.maximum(level, lowest_from_here[0]), side="right") - 1)

    @property
    def best_x(self) -> float:
        return float(self.x[self.index_at(_CRITERION)])

    @property
    def best_lole(self) -> float:
        return float(self.lole[self.index_at(_CRITERION)])

    def samples(self) -> Floats:
        """Each replication's LOLE at the sampled trial nearest the answer."""
        best_x = self.best_x
        return self._samples[min(self._samples, key=lambda x: abs(x - best_x))]

    def relative_se(self) -> float | None:
        samples = self.samples()
        if len(samples) < 2 or not samples.any():
            return None
        return float(samples.std(ddof=1) / sqrt(len(samples)) / samples.mean())

    def likely_window(self) -> tuple[float, float]:
        """Where a run on more replications, whose LOLE may differ by some standard errors, should find its answer."""
        error = min(max(self.relative_se() or 1.0, 1 / sqrt(self.replications)), _MOST_PILOT_ERROR)
        doubt, lowest = exp(_PILOT_STANDARD_ERRORS * error), self.lole.min()
        inside = np.flatnonzero(self.lole <= max(lowest, _CRITERION) * doubt)
        first = int(self.index_at(_CRITERION / doubt)) if lowest <= _CRITERION else max(inside[0] - 1, 0)
        low, high = self.x[first], self.x[min(inside[-1] + 1, len(self.x) - 1)]
        # Where the doubt reaches past the trials made, so does the window.
        beyond = np.ptp(self.search.first_window) / 4
        low -= beyond * (_CRITERION / doubt < lowest <= _CRITERION)
        high += beyond * (inside[-1] == len(self.x) - 1)
        return max(float(low), self.search.reach[0]), min(float(high), self.search.reach[1])

    def next_window(self, tolerance_mw: float) -> tuple[float, float] | None:
        """Where to look next, or None when the search is over."""
        lowest, (least, most) = self.lole.min(), self.search.reach
        upturn = max(lowest * _UPTURN, _CRITERION)
        width = max(np.ptp(self.search.first_window), np.ptp(self.x))
        # Past the criterion losses multiply, and each costs time, so a search climbs by shorter strides than it
        # descends.
        if self.lole[-1] <= upturn and self.x[-1] < most:
            return self.x[-1], min(self.x[-1] + width / 3, most)
        if lowest > _CRITERION and self.lole[0] <= upturn and self.x[0] > least:
            return max(self.x[0] - width, least), self.x[0]
        index = int(self.index_at(_CRITERION))
        before, after = self.x[max(index - 1, 0)], self.x[min(index + 1, len(self.x) - 1)]
        if lowest <= _CRITERION:
            if self.lole[index] < _CLOSE_ENOUGH_DAYS and after - self.x[index] > tolerance_mw:
                return self.x[index], after
        elif after - before > 2 * _PILOT_COARSENESS * tolerance_mw:
            return before, after
        return None


def sweep_lines(
    evaluator: Evaluator, case: Case, searches: Sequence[Search], replications: int, *, pilot: bool = False
) -> list[Sweep]:
    """Steps all the searches together, so that each pass over the outage histories serves them all."""
    if replications // _PILOT_DIVISOR >= _SMALLEST_PILOT:
        pilots = sweep_lines(evaluator, case, searches, replications // _PILOT_DIVISOR, pilot=True)
        first_windows = [sweep.likely_window() for sweep in pilots]
    else:
        first_windows = [tuple(np.clip(search.first_window, *search.reach)) for search in searches]
    sweeps = [Sweep(search, replications) for search in searches]
    coarseness = _PILOT_COARSENESS if pilot else 1
    windows = dict(zip(sweeps, first_windows, strict=True))
    while windows:
        grids = [_grid(sweep.search, *window, coarseness) for sweep, window in windows.items()]
        results = evaluator.scan(case, [line for _, line in grids], range(replications))
        for sweep, (x, line), result in zip(windows, grids, results, strict=True):
            sweep.add(x, line, result)
        wanted = {sweep: sweep.next_window(coarseness * sweep.search.tolerance_mw) for sweep in windows}
        windows = {sweep: window for sweep, window in wanted.items() if window}
    return sweeps


def _grid(search: Search, low: float, high: float, coarseness: float) -> tuple[Floats, Line]:
    steps = min(ceil((high - low) / (0.99 * coarseness * search.tolerance_mw)), _MOST_TRIALS)
    step_mw = search.direction * (high - low) / max(steps, 1)
    sampled = tuple(np.unique(np.linspace(0, steps, _SAMPLED_TRIALS).round().astype(int)).tolist())
    line = Line(tuple(search.origin_mw + low * search.direction), tuple(step_mw), steps + 1, sampled)
    return np.linspace(low, high, steps + 1), line
