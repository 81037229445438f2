"""The search where each trial is a simulation of its own: which one or two trials to make next.

It goes where the target is `predicted`, for as long as that keeps halving its miss. Without a prediction, or once that
stalls, it goes by its own trials: by their slope if they have one, and otherwise by doubling strides and bisection.
"""

from math import floor, inf, log

import numpy as np

from reliability_core.methods.search.dips import FINEST_DIP, lowest_predicted, trials_around_lowest
from reliability_core.methods.search.response import Ending, Response
from reliability_core.methods.search.terms import CLOSE_DAYS, CRITERION_DAYS, Search

# Distances from the target, in the logarithm of the metric.
_NEAR, _FAR, _FLANK = 0.1, 0.6, 0.18
_LEAST_RISE = 0.05  # between two trials that show a slope
_LEAST_DIP = 0.01
_MOST_STALLS = 2


class Steps(Response):
    """`has_flanks` is whether short runs on each side of the answer show a clear rise, or None before they are made."""

    def __init__(self, search: Search, mw_per_log: float = 0.0) -> None:
        super().__init__(search)
        self.predicted: Response | None = None
        self.has_flanks: bool | None = None
        self._aim = (CLOSE_DAYS + CRITERION_DAYS) / 2 if self.may_dip else self.level
        self._mw_per_log, self._stalls, self._miss = mw_per_log, 0, inf

    @property
    def crossing(self) -> Response | None:
        """The prediction, if it rises through the target."""
        return self.predicted if self.predicted and self.predicted.gap_mw else None

    @property
    def shape(self) -> Response:
        return self.crossing if self.has_flanks and self.crossing else self

    @property
    def is_near(self) -> bool:
        return bool(len(self.x)) and abs(self._log_miss(self._nearest())) <= _NEAR

    @property
    def has_stalled(self) -> bool:
        return self._stalls > _MOST_STALLS and self._miss <= _FAR

    def flanks_wanted(self) -> list[float]:
        if self.has_flanks is not None or not (self.may_dip and self.is_near and self.crossing):
            return []
        spread = max(self._doubt(), _FLANK)
        return [self._allowed(x) for x in self.crossing.x_at(self.level * np.exp([-spread, spread]))]

    def note_progress(self) -> None:
        miss = abs(self._log_miss(self._nearest()))
        if miss >= self._miss / 2 and miss < inf:
            self._stalls += 1
        elif self._miss > _FAR:  # the strides that brought it here say nothing of a staircase
            self._stalls = 0
        self._miss = miss

    def next_trials(self) -> list[float]:
        """None when the search is over."""
        if len(self.x) and self._is_over():
            return []
        for wanted in (self._by_prediction, self._by_own_trials):
            if new := [x for x in dict.fromkeys(map(self._allowed, wanted())) if x not in self.x]:
                return new
        return []

    def _is_over(self) -> bool:
        """The answer must be where the metric rises, and the intervals need to know how fast it does."""
        if not self._has_answer():
            return False
        if self.shape is not self or self.search.in_whole_numbers:
            return True
        return bool(self.gap_mw and max(-self._log_miss(0), self._log_miss(-1)) >= self._doubt())

    def _has_answer(self) -> bool:
        if not self.is_met:
            return False
        is_close = self.is_close(self.best) and not self._may_be_before_a_dip()
        return is_close or 0 < self.gap_mw <= self.search.tolerance_mw

    def _may_be_before_a_dip(self) -> bool:
        """LOLE is also close to the criterion on its way down, so something must show that here it is rising."""
        x, lower = self.x[self.best], self.best_value * (1 - _LEAST_DIP)
        fails_just_after = 0 < self.gap_mw <= FINEST_DIP * self.search.tolerance_mw
        if fails_just_after or self.values[: self.best].min(initial=inf) < lower:
            return False
        if not self.crossing or self.has_stalled:
            return True
        before, after = (self.crossing.values[side] for side in (self.crossing.x < x, self.crossing.x > x))
        # On few replications, a predicted dip must be deeper to be believed.
        has_fallen = before.min(initial=inf) < self.best_value * (1 - min(self._doubt() / 2, _NEAR))
        return bool(not has_fallen or after.min(initial=inf) < lower)

    def _is_on_a_ledge(self, index: int) -> bool:
        """Whether this trial would be the answer, if LOLE were shown to be rising there."""
        return self.is_met and index == self.best and self.is_close(index)

    def _by_prediction(self) -> list[float]:
        if not self.predicted:
            return []
        x = float(self.predicted.x_at(self._aim)) if self.crossing else self.predicted.best_x
        if not len(self.x):
            return [x]
        has_arrived = self._has_answer() or self._is_on_a_ledge(self.best)
        if not (self.crossing and self.may_dip) or self.has_stalled or has_arrived:
            return []
        return [x] if not self.is_met or 0 < x - self.x[self.best] < (self.gap_mw or inf) else []

    def _by_own_trials(self) -> list[float]:
        if not len(self.x):
            return [self.search.middle]
        x, best, stride = self.x, self.best, self._stride()
        if self._has_answer():  # only a slope is wanted
            return [x[-1] + min(max(1.5 * self._doubt() * self._slope(), np.ptp(x) / 2) or inf, stride / 2)]
        if self.is_met and best == 0 and self.is_close(best) and x[0] > self.search.reach[0]:
            return [x[0] - min(_LEAST_RISE * self._slope() or inf, stride / 2)]  # to show that LOLE is rising
        if self.gap_mw:
            nearest = self._nearest()
            return [x[nearest] + min(self._step(nearest), self.gap_mw / 2) * (1 if nearest == best else -1)]
        if self.is_met:
            # Past the target losses multiply, and each costs time, so strides shorten as it nears.
            return [x[best] + min(self._step(best), stride if self._log_miss(best) < -_FAR else stride / 2)]
        is_falling = (
            best == 0 and x[0] > self.search.reach[0] and self._slope() and not lowest_predicted(self.predicted)
        )
        if is_falling or not self.may_dip:
            return [x[0] - min(self._step(0), stride)]
        return trials_around_lowest(self, self.predicted, stride)

    def _step(self, index: int) -> float:
        """How far from this trial to go. Each stall doubles it, so that a staircase cannot hold the search up."""
        is_narrow = self.gap_mw and self._rise_of_bracket() < _FLANK
        slope = self.gap_mw / self._rise_of_bracket() if is_narrow else self._slope()
        if not slope:
            return inf
        mw = slope * abs(self._log_miss(index)) + self._overshoot(slope)
        least = FINEST_DIP if self._is_on_a_ledge(index) else 1
        return float(max(mw, 0.9 * least * self.search.tolerance_mw) * 2 ** max(self._stalls - 1, 0))

    def _overshoot(self, slope: float) -> float:
        """Unless LOLE can come close enough, a step aims a little past the target, to close the bracket."""
        return 0.0 if self.may_dip else 0.45 * self.search.tolerance_mw

    def _stride(self) -> float:
        return float(max(self.search.width / 4, 2 * self.search.tolerance_mw, np.ptp(self.x)))

    def _slope(self) -> float:
        """MW for each unit of the logarithm: to the next trial that clearly differs, or else as expected, or 0."""
        nearest = self._nearest()
        with np.errstate(divide="ignore", invalid="ignore"):
            runs, rises = self.x - self.x[nearest], np.log(self.values / self.values[nearest])
            usable = np.flatnonzero(np.isfinite(rises) & (rises * np.sign(runs) >= _LEAST_RISE))
        if len(usable):
            return float((runs[usable] / rises[usable])[np.abs(runs[usable]).argmin()])
        return self.crossing.mw_per_log(_LEAST_RISE) if self.crossing else self._mw_per_log

    def _doubt(self) -> float:
        """Two standard errors of the metric's logarithm, less the noise that it shares with the target."""
        return float(np.clip(2 * (self.relative_doubt() if self.sampled else 0.0), _LEAST_RISE, _FAR))

    def _rise_of_bracket(self) -> float:
        return self._log_miss(self.best + 1) - self._log_miss(self.best)

    def _nearest(self) -> int:
        """Of the trials on each side of the crossing."""
        return min(range(self.best, self.best + 1 + bool(self.gap_mw)), key=lambda at: abs(self._log_miss(at)))

    def _log_miss(self, index: int) -> float:
        return log(self.values[index] / self._aim) if self.values[index] > 0 else -inf

    def _allowed(self, x: float) -> float:
        grain = 1.0 if self.search.in_whole_numbers else self.search.tolerance_mw / 16
        return float(np.clip(floor(x / grain + 0.5) * grain, *self.search.reach))


class RidingSteps(Steps):
    """It only leaves trials for a later search of the same path, which will measure the slope."""

    def flanks_wanted(self) -> list[float]:
        return []

    def _is_over(self) -> bool:
        return self._has_answer()


class RoughSteps(Steps):
    """It ends with a trial near the target, and reads its answer between trials."""

    @property
    def outcome(self) -> Ending:
        return "found" if self.crossing else super().outcome

    @property
    def best_x(self) -> float:
        return float((self.crossing or self).x_at(self.level)) if self.outcome == "found" else super().best_x

    def flanks_wanted(self) -> list[float]:
        return []

    def _is_over(self) -> bool:
        if self.crossing and not self._has_answer():
            expected = np.interp(self.x, self.crossing.x, self.crossing.rising, left=0, right=inf)
            return bool((np.abs(expected / self.level - 1) <= _NEAR).any())
        return self._has_answer() or (self.gap_mw > 0 and self._rise_of_bracket() < _FAR)

    def _overshoot(self, slope: float) -> float:
        return _NEAR * slope


class AnySteps(Steps):
    """It ends at the first trial that meets the target. If `is_trusting`, it also ends at the lowest predicted."""

    def __init__(self, search: Search, *, is_trusting: bool) -> None:
        super().__init__(search)
        self._is_trusting = is_trusting

    def flanks_wanted(self) -> list[float]:
        return []

    def _is_over(self) -> bool:
        lowest = lowest_predicted(self.predicted) if self._is_trusting else None
        return self.is_met or (lowest is not None and lowest.is_reached_by(self))

    def _by_prediction(self) -> list[float]:
        return [float(self.predicted.x[self.predicted.index_at(0.0)])] if self.predicted and not len(self.x) else []
