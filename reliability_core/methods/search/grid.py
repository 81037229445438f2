"""The search where a line of trials costs little more than its ends: it covers one window after another."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, exp, floor, sqrt

import numpy as np

from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.methods.search.terms import CLOSE_ON_A_GRID_DAYS, Search, Window

_PILOT_COARSENESS = 16
_PILOT_STANDARD_ERRORS, _MOST_PILOT_ERROR = 2.5, 0.4
_UPTURN = 1.1


def by_grid(
    gauge: Gauge, searches: Sequence[Search], plans: Sequence[Plan], *, ends_if_met: bool = False
) -> list["Grid"]:
    """The last plan gives the answers. Each before it is a pilot, which places the windows of the next."""
    grids: list[Grid] = []
    windows: list[Window] = [tuple(np.clip(search.first_window, *search.reach)) for search in searches]
    for plan in plans:
        is_pilot = plan is not plans[-1]
        windows = [grid.likely_window() for grid in grids] or windows
        grids = [
            Grid(_pilot(search, plan) if is_pilot else search, gauge.trials_at_once(search.path)) for search in searches
        ]
        wanted = dict(zip(grids, windows, strict=True))
        while wanted:
            stretches = {grid: (grid.search.path, grid.trials_in(*window)) for grid, window in wanted.items()}
            different = list(dict.fromkeys(stretches.values()))
            covered = dict(zip(different, gauge.cover(different, plan), strict=True))
            for grid, stretch in stretches.items():
                grid.add(stretch[1], *covered[stretch])
            going = (grid for grid in wanted if is_pilot or not (ends_if_met and grid.is_met))
            wanted = {grid: window for grid in going if (window := grid.next_window())}
    return grids


def _pilot(search: Search, plan: Plan) -> Search:
    return replace(search.on(plan), tolerance_mw=search.tolerance_mw * _PILOT_COARSENESS)


class Grid(Response):
    close_days = CLOSE_ON_A_GRID_DAYS

    def __init__(self, search: Search, most_trials: int) -> None:
        super().__init__(search)
        self._most_steps = most_trials - 1

    def trials_in(self, low: float, high: float) -> tuple[float, ...]:
        if self.search.in_whole_numbers:
            stride = max(int(self.search.tolerance_mw), ceil((high - low) / self._most_steps))
            return tuple(map(float, range(floor(low), ceil(high) + stride, stride)))
        steps = min(ceil((high - low) / (0.99 * self.search.tolerance_mw)), self._most_steps)
        return tuple(np.linspace(low, high, steps + 1).tolist())

    def likely_window(self) -> Window:
        """Where a run on more replications should find its answer."""
        doubt, lowest = self._doubt(), self.rising[0]
        inside = np.flatnonzero((self.values if self.may_dip else self.rising) <= max(lowest, self.most) * doubt)
        first = int(self.index_at(self.most / doubt)) if self.is_met else max(inside[0] - 1, 0)
        low, high = self.x[first], self.x[min(inside[-1] + 1, len(self.x) - 1)]
        # Where the doubt reaches past the trials made, so does the window.
        beyond = self.search.width / 4
        low -= beyond * (self.most / doubt < lowest <= self.most)
        high += beyond * (inside[-1] == len(self.x) - 1)
        return max(float(low), self.search.reach[0]), min(float(high), self.search.reach[1])

    def _doubt(self) -> float:
        """The factor by which the metric on more replications may differ."""
        error = self.relative_doubt() if isinstance(self.search.target, Samples) else self.relative_se() or 1.0
        least = 1 / sqrt(min(self.samples().plan.values()))
        return exp(_PILOT_STANDARD_ERRORS * min(max(error, least), _MOST_PILOT_ERROR))

    def next_window(self) -> Window | None:
        """Where to look next, or None when the search is over. It gives up once the metric has turned up both ways."""
        x, rising, (least, most), best = self.x, self.rising, self.search.reach, self.best
        width = float(max(self.search.width, np.ptp(x)))
        upturn = max(rising[0] * _UPTURN, self.most) if self.may_dip else self.most
        if rising[-1] <= upturn and x[-1] < most:
            return x[-1], min(x[-1] + width / 3, most)  # past the target losses multiply, and each costs time
        if self.is_met:
            is_done = self.is_close(best) or self.gap_mw <= self.search.tolerance_mw
            return None if is_done else (x[best], x[best + 1])
        if x[0] > least and (self.values[0] <= upturn or not self.may_dip):
            return max(x[0] - width, least), x[0]
        before, after = x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)]
        is_wide = after - before > 2 * _PILOT_COARSENESS * self.search.tolerance_mw
        return (before, after) if self.may_dip and is_wide else None
