"""The trials of one search, and the answer that they give."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from reliability_core.methods.search.samples import Samples
from reliability_core.methods.search.terms import CLOSE_DAYS, CRITERION_DAYS, EQUAL, MOST_DAYS, Search, level_of
from reliability_core.model.series import Floats

Ending = Literal["found", "never_binds", "never_met"]
LEAST_SPREAD = 0.01  # of the metric's logarithm, on each side of the target, for its slope
_ZERO_DIVISOR = 100  # under a logarithm, the level over this stands in for zero


class Response:
    """The metric's `values` at the trials `x`, in rising order of x. A value up to `most` meets the target."""

    close_days = CLOSE_DAYS

    def __init__(self, search: Search) -> None:
        self.search, self.may_dip = search, search.target is None
        self.level = CRITERION_DAYS if search.target is None else level_of(search.target)
        self.most = MOST_DAYS if self.may_dip else self.level * (1 + EQUAL)
        self.x, self.values = np.empty(0), np.empty(0)
        self.sampled: dict[float, Callable[[], Samples]] = {}

    def add(self, x: Sequence[float], values: Floats, samples: Mapping[float, Callable[[], Samples]]) -> None:
        self.x, kept = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.values = np.concatenate([self.values, values])[kept]
        self.sampled |= samples

    @property
    def rising(self) -> Floats:
        """The values made to rise, so that each level is crossed once, at the crossing that counts."""
        return np.minimum.accumulate(self.values[::-1])[::-1] if self.may_dip else np.maximum.accumulate(self.values)

    def index_at(self, level: Floats | float) -> NDArray[np.intp]:
        """The last trial within each level, or where there is none the last with the lowest value."""
        rising = self.rising
        return np.asarray(np.searchsorted(rising, np.maximum(level, rising[0]), side="right") - 1)

    @property
    def best(self) -> int:
        """The trial that is the answer. If none meets the target, the one that comes nearest."""
        return int(self.index_at(self.most)) if self.may_dip or self.is_met else 0

    @property
    def is_met(self) -> bool:
        return bool(self.rising[0] <= self.most)

    def is_close(self, index: int) -> bool:
        """Whether LOLE there is so near the criterion, or past it, that no more MW need be tried."""
        return self.may_dip and bool(self.values[index] >= self.close_days)

    @property
    def outcome(self) -> Ending:
        if not self.is_met:
            return "never_met"
        return "found" if self.best < len(self.x) - 1 or self.is_close(-1) else "never_binds"

    @property
    def best_x(self) -> float:
        return float(self.x[self.best])

    @property
    def best_value(self) -> float:
        return float(self.values[self.best])

    @property
    def gap_mw(self) -> float:
        """From the answer to the next trial, which fails."""
        return float(np.ptp(self.x[self.best : self.best + 2])) if self.is_met else 0.0

    def samples(self) -> Samples:
        """At the sampled trial nearest the answer."""
        best_x = self.x[self.best]
        return self.sampled[min(self.sampled, key=lambda x: abs(x - best_x))]()

    def relative_se(self) -> float | None:
        samples = self.samples()
        return None if samples.se is None or not samples.mean else samples.se / samples.mean

    def relative_doubt(self) -> float:
        """The standard error near the answer, over the target, less the noise that the two share."""
        samples, target = self.samples(), self.search.target
        return ((samples - target if isinstance(target, Samples) else samples).se or 0.0) / self.level

    @property
    def shape(self) -> "Response":
        """The trials that show the metric's slope around the answer."""
        return self

    def x_at(self, level: Floats | float) -> Floats:
        """Where the metric rises through each level, with its logarithm straight between and past the trials."""
        first, last = int(self.index_at(0.0)), len(self.x) - 1
        x, log_level = self.x[first:], np.log(level)
        logs = np.log(np.maximum(self.rising[first:], self.level / _ZERO_DIVISOR))
        mw_per_log = (x[-1] - x[0]) / (logs[-1] - logs[0]) if logs[-1] > logs[0] else 0.0
        # Below a lowest point that has trials before it, there is nothing to reach.
        beyond = np.maximum(log_level - logs[-1], 0) + np.minimum(log_level - logs[0], 0) * (first == 0 < last)
        return np.asarray(np.clip(np.interp(log_level, logs, x) + beyond * mw_per_log, *self.search.reach))

    def mw_per_log_in_doubt(self) -> float:
        """The slope over the range in which the target is in doubt."""
        return self.shape.mw_per_log(max(2 * self.relative_doubt(), LEAST_SPREAD))

    def mw_per_log(self, spread: float) -> float:
        """A secant over this much of the metric's logarithm each side of the target, to span any step there."""
        rising = self.rising
        low, high = max(self.level * np.exp(-spread), rising[0]), min(self.level * np.exp(spread), rising[-1])
        if high <= low:
            return float(np.ptp(self.x))
        # Straight between trials: in the logarithm, unless that of zero is needed.
        scale = np.log if rising[0] > 0 else np.asarray
        at_low, at_high = np.interp(scale([low, high]), scale(rising), self.x)
        return float((at_high - at_low) / np.log(high / low))
