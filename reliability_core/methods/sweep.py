"""The trials of one search along one line, and where it should look next.

LOLE need not be monotonic along a line: capacity moved into a locality comes out of other zones, and far enough they go
short too. So a search takes the *last* trial that meets the criterion, and gives up only when LOLE has turned upward,
or capacity has run out, on both sides of its lowest point.
"""

from dataclasses import dataclass
from math import ceil, exp, sqrt
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line, LineLole

CRITERION_DAYS = 0.1
_CRITERION = CRITERION_DAYS * (1 + 1e-12)  # a mean of exactly 0.1 must not fail by rounding
_PILOT_COARSENESS = 16
_MOST_PILOT_ERROR = 0.4
_MOST_TRIALS, _SAMPLED_TRIALS = 8192, 13
_UPTURN = 1.1
_TINY_DAYS = 1e-3  # stands in for a LOLE of zero under a logarithm

Window = tuple[float, float]


def meets_criterion(lole_days: float) -> bool:
    return lole_days <= _CRITERION


@dataclass(frozen=True)
class Search:
    """Trials add `origin_mw + x * direction` to the case's perfect capacity, for x in `reach`."""

    origin_mw: Floats
    direction: Floats
    reach: tuple[float, float]
    first_window: tuple[float, float]
    tolerance_mw: float


class Sweep:
    """Covers each window with a fine grid, for cases in which a line of trials costs little more than its ends."""

    _CLOSE_ENOUGH_DAYS = 0.0999
    _PILOT_STANDARD_ERRORS = 2.5

    def __init__(self, search: Search, replications: int, pilot: bool) -> None:
        self.search, self.replications, self._pilot = search, replications, pilot
        self._tolerance_mw = search.tolerance_mw * (_PILOT_COARSENESS if pilot else 1)
        self.x, self.lole = np.empty(0), np.empty(0)
        self._samples: dict[float, Floats] = {}

    def plan(self, low: float, high: float) -> list[tuple[Floats, Line]]:
        """Lines of trials for this window, each with its trials' x."""
        steps = min(ceil((high - low) / (0.99 * self._tolerance_mw)), _MOST_TRIALS)
        origin_mw, direction = self.search.origin_mw, self.search.direction
        sampled = tuple(np.unique(np.linspace(0, steps, _SAMPLED_TRIALS).round().astype(int)).tolist())
        line = Line(
            tuple(origin_mw + low * direction), tuple(direction * (high - low) / max(steps, 1)), steps + 1, sampled
        )
        return [(np.linspace(low, high, steps + 1), line)]

    def add(self, x: Floats, line: Line, result: LineLole) -> None:
        self.x, kept = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.lole = np.concatenate([self.lole, result.mean])[kept]
        self._samples |= dict(zip(x[list(line.sampled)].tolist(), result.samples.T, strict=True))

    @property
    def outcome(self) -> Literal["found", "never_binds", "never_met"]:
        if self.lole.min() > _CRITERION:
            return "never_met"
        return "never_binds" if self.lole[-1] < self._CLOSE_ENOUGH_DAYS else "found"

    def index_at(self, level: Floats | float) -> NDArray[np.intp]:
        """The last trial whose LOLE is within each level, or where there is none the last with the lowest LOLE."""
        lowest_from_here = np.minimum.accumulate(self.lole[::-1])[::-1]
        return np.asarray(np.searchsorted(lowest_from_here, np.maximum(level, lowest_from_here[0]), side="right") - 1)

    def x_at(self, level: Floats | float) -> Floats:
        """Where LOLE last rises through each level, with its logarithm straight between and past the trials."""
        first, last = int(self.index_at(0.0)), len(self.x) - 1
        x, log_level = self.x[first:], np.log(level)
        logs = np.log(np.maximum(np.minimum.accumulate(self.lole[::-1])[::-1][first:], _TINY_DAYS))
        mw_per_log = (x[-1] - x[0]) / (logs[-1] - logs[0]) if logs[-1] > logs[0] else 0.0
        # Below a lowest point that has trials before it, there is nothing to reach.
        beyond = np.maximum(log_level - logs[-1], 0) + np.minimum(log_level - logs[0], 0) * (first == 0 < last)
        return np.asarray(np.clip(np.interp(log_level, logs, x) + beyond * mw_per_log, *self.search.reach))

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

    def _doubt(self) -> float:
        """The factor by which LOLE on more replications may differ."""
        error = min(max(self.relative_se() or 1.0, 1 / sqrt(self.replications)), _MOST_PILOT_ERROR)
        return exp(self._PILOT_STANDARD_ERRORS * error)

    def likely_window(self) -> Window:
        """Where a run on more replications should find its answer."""
        doubt, lowest = self._doubt(), self.lole.min()
        inside = np.flatnonzero(self.lole <= max(lowest, _CRITERION) * doubt)
        first = int(self.index_at(_CRITERION / doubt)) if lowest <= _CRITERION else max(inside[0] - 1, 0)
        low, high = self.x[first], self.x[min(inside[-1] + 1, len(self.x) - 1)]
        # Where the doubt reaches past the trials made, so does the window.
        beyond = np.ptp(self.search.first_window) / 4
        low -= beyond * (_CRITERION / doubt < lowest <= _CRITERION)
        high += beyond * (inside[-1] == len(self.x) - 1)
        return max(float(low), self.search.reach[0]), min(float(high), self.search.reach[1])

    def next_window(self) -> Window | None:
        """Where to look next, or None when the search is over."""
        lowest, (least, most), (down, up) = self.lole.min(), self.search.reach, self._strides()
        upturn = max(lowest * _UPTURN, _CRITERION)
        if self.lole[-1] <= upturn and self.x[-1] < most:
            return self.x[-1], min(self.x[-1] + up, most)
        if lowest > _CRITERION and self.lole[0] <= upturn and self.x[0] > least:
            return max(self.x[0] - down, least), self.x[0]
        index = int(self.index_at(_CRITERION))
        before, after = max(index - 1, 0), min(index + 1, len(self.x) - 1)
        if lowest > _CRITERION:
            wide = self.x[after] - self.x[before] > 2 * _PILOT_COARSENESS * self._tolerance_mw
            return self._around_lowest(before, index, after) if wide else None
        if self.lole[index] < self._CLOSE_ENOUGH_DAYS and self.x[after] - self.x[index] > self._tolerance_mw:
            return self._within_bracket(index)
        return None

    def _strides(self) -> tuple[float, float]:
        """Down and up. Past the criterion losses multiply, and each costs time, so a search climbs the more slowly."""
        width = float(max(np.ptp(self.search.first_window), np.ptp(self.x)))
        return width, width / 3

    def _around_lowest(self, before: int, lowest: int, after: int) -> Window | None:
        return self.x[before], self.x[after]

    def _within_bracket(self, index: int) -> Window | None:
        return self.x[index], self.x[index + 1]


class SparseSweep(Sweep):
    """Makes few trials and interpolates between them, for cases in which each trial is a simulation of its own."""

    _CLOSE_ENOUGH_DAYS = 0.0995
    _PILOT_STANDARD_ERRORS = 0.8
    _AIM_DAYS = 0.09975
    _MOST_STEPS = 3
    _PILOT_BRACKET = 2.5  # as a ratio of LOLE
    _LEAST_PROGRESS = 0.05  # as a share of the bracket, so that a staircase cannot stall the search

    def plan(self, low: float, high: float) -> list[tuple[Floats, Line]]:
        steps = min(ceil(2 * (high - low) / np.ptp(self.search.first_window)), self._MOST_STEPS)
        new = np.setdiff1d(np.linspace(low, high, steps + 1), self.x)
        return [
            (np.array([x]), Line.point(self.search.origin_mw + x * self.search.direction, sampled=True)) for x in new
        ]

    def likely_window(self) -> Window:
        if self.lole.min() > _CRITERION:
            index = int(self.index_at(_CRITERION))
            return float(self.x[max(index - 1, 0)]), float(self.x[min(index + 1, len(self.x) - 1)])
        return float(self.x_at(_CRITERION / self._doubt())), float(self.x_at(_CRITERION * self._doubt()))

    def _strides(self) -> tuple[float, float]:
        width = float(max(np.ptp(self.search.first_window) / 16, np.ptp(self.x)))
        return width, min(width, super()._strides()[1])

    def _around_lowest(self, before: int, lowest: int, after: int) -> Window | None:
        """A convex curve cannot dip on one side of its lowest trial faster than it rises on the other."""
        widths, rises = np.abs(self.x[[before, after]] - self.x[lowest]), self.lole[[before, after]] - self.lole[lowest]
        dips = np.divide(
            rises[::-1] * widths, widths[::-1], out=np.where(widths > 0, np.inf, 0.0), where=widths[::-1] > 0
        )
        if self.lole[lowest] - dips.max() > _CRITERION:
            return None
        middle = (self.x[lowest] + self.x[after if widths[1] > widths[0] else before]) / 2
        return middle, middle

    def _within_bracket(self, index: int) -> Window | None:
        (low, high), (meets, fails) = self.x[index : index + 2], self.lole[index : index + 2]
        if self._pilot and fails < self._PILOT_BRACKET * meets:
            return None
        margin = (high - low) * (self._LEAST_PROGRESS if meets > 0 else 0.5)
        x = float(np.clip(self.x_at(self._AIM_DAYS), low + margin, high - margin))
        return x, x
