"""How a metric falls as a lever adds capacity, on fixed replications; and where it meets a target.

Without limited resources a pass covers a whole window at the tolerance for little more than one evaluation. With them
each trial is an evaluation, so the bracket is closed by interpolation. Pilots on fewer replications place the window.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, exp, log
from typing import TYPE_CHECKING, Literal

import numpy as np

from reliability_core.methods.valuation.levers import Lever
from reliability_core.methods.valuation.samples import Outcome, Plan, Samples
from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import has_limited_resources
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Window = tuple[float, float]
Target = Samples | float  # another case's own samples, whose noise then cancels; or a criterion
Ending = Literal["found", "always_met", "never_met"]
EQUAL = 1e-9  # as a share of the target: sums in different orders differ in their last bits
_MOST_STEPS = 512
_PILOT_DIVISOR, _SMALLEST_PILOT = 8, 15
_LEAST_SPREAD = 0.01  # of the metric's logarithm, on each side of the target, for its slope


@dataclass(frozen=True)
class Root:
    """The least MW from which the target is met, good to `gap_mw`. At an end of its reach, the lever ran out."""

    mw: float
    gap_mw: float
    outcome: Ending
    samples: Samples
    mw_per_unit: float  # of the metric, near the target

    def noise(self, target: Target = 0.0) -> Samples:
        """Samples whose mean has the root's own error, by the delta method."""
        return (self.samples - target if isinstance(target, Samples) else self.samples) * self.mw_per_unit


def level_of(target: Target) -> float:
    return target.mean if isinstance(target, Samples) else target


class Response:
    """It keeps its trials, so later targets cost less."""

    def __init__(self, evaluator: Evaluator, case: Case, lever: Lever, metric: str, plan: Plan, tolerance_mw: float):
        self._evaluator, self._case, self._lever, self._metric, self._plan = evaluator, case, lever, metric, plan
        self._tolerance_mw, self._one_at_a_time = tolerance_mw, has_limited_resources(case)
        self._trials: dict[float, tuple[float, Outcome, int]] = {}

    def cover(self, low_mw: float, high_mw: float) -> None:
        """Trials at both ends, and between them if those come cheap."""
        if self._one_at_a_time or low_mw == high_mw:
            for mw in {low_mw, high_mw} - set(self._trials):
                self._run(np.array([mw]))
        else:
            steps = min(ceil((high_mw - low_mw) / (0.999 * self._tolerance_mw)), _MOST_STEPS)
            self._run(np.linspace(low_mw, high_mw, steps + 1))

    def samples_at(self, mw: float) -> Samples:
        if mw not in self._trials:
            self.cover(mw, mw)
        _, outcome, trial = self._trials[mw]
        return outcome.samples(self._metric, trial)

    def root(self, target: Target) -> Root:
        """LOLEV can rise with capacity, as an event splits in two, so it is the last crossing that counts."""
        (least_mw, most_mw), widths, level = self._lever.reach_mw, [np.inf] * 2, level_of(target)
        while True:
            mw, means = self._curve()
            failing = np.flatnonzero(means > level * (1 + EQUAL))
            stride = max(float(np.ptp(mw)), 4 * self._tolerance_mw)
            if not len(failing):
                if mw[0] <= least_mw:
                    return self._root(mw[0], 0.0, "always_met", target)
                self.cover(max(mw[0] - stride, least_mw), mw[0])
            elif (last := failing[-1]) == len(mw) - 1:
                if mw[-1] >= most_mw:
                    return self._root(mw[-1], 0.0, "never_met", target)
                self.cover(mw[-1], min(mw[-1] + 2 * stride, most_mw))
            elif (width := mw[last + 1] - mw[last]) <= self._tolerance_mw:
                return self._root(mw[last + 1], width, "found", target)
            elif self._one_at_a_time:
                is_stalling, widths = width > widths[0] / 2, [widths[1], width]
                guess = self._guess(mw[last : last + 2], means[last : last + 2], level, is_stalling)
                self.cover(guess, guess)
            else:
                self.cover(mw[last], mw[last + 1])

    def _run(self, mw: Floats) -> None:
        trials = Trials((self._metric,), self._lever.at(float(mw[0])), self._lever.at(float(mw[-1])), len(mw))
        outcome = Outcome(self._evaluator, self._case, trials, self._plan)
        means = outcome.means(self._metric).tolist()
        self._trials |= {at: (means[trial], outcome, trial) for trial, at in enumerate(mw.tolist())}

    def _curve(self) -> tuple[Floats, Floats]:
        mw = sorted(self._trials)
        return np.array(mw), np.array([self._trials[at][0] for at in mw])

    def _guess(self, ends_mw: Floats, means: Floats, level: float, is_stalling: bool) -> float:
        """Just past the interpolated root, on the side of the farther end, which it should then replace."""
        low, high = ends_mw.tolist()
        if is_stalling or means[1] == 0:
            return float(low + high) / 2
        mw, nudge = low + (high - low) * log(means[0] / level) / log(means[0] / means[1]), self._tolerance_mw / 2
        return float(np.clip(mw + (nudge if high - mw > mw - low else -nudge) * 0.9, low + nudge, high - nudge))

    def _root(self, mw: float, gap: float, outcome: Ending, target: Target) -> Root:
        samples, level = self.samples_at(float(mw)), level_of(target)
        doubt = samples - target if isinstance(target, Samples) else samples
        spread = max(2 * (doubt.estimate.se or 0.0) / level, _LEAST_SPREAD)
        return Root(float(mw), float(gap), outcome, samples, self._mw_per_log(level, spread) / level)

    def _mw_per_log(self, level: float, spread: float) -> float:
        """A secant over the range in which the level is in doubt, so that it spans any step that is within it."""
        mw, means = self._curve()
        falling = np.maximum.accumulate(means[::-1])[::-1]
        high, low = min(level * exp(spread), falling[0]), max(level * exp(-spread), falling[-1])
        if high <= low:
            return float(np.ptp(mw))
        # Straight between trials: in the logarithm, unless that of zero is needed.
        scale = np.log if falling[-1] > 0 else np.asarray
        at_low, at_high = np.interp(scale([low, high]), scale(falling[::-1]), mw[::-1])
        return float(at_low - at_high) / log(high / low)


def find_root(
    evaluator: Evaluator,
    case: Case,
    lever: Lever,
    metric: str,
    target: Target,
    plan: Plan,
    window: Window,
    tolerance_mw: float | None,
) -> Root:
    """With no tolerance, the root is only placed roughly within the window."""
    smaller = {scenario: count // _PILOT_DIVISOR for scenario, count in plan.items()}
    pilot_target = target.first(smaller) if isinstance(target, Samples) else target
    if min(smaller.values()) >= _SMALLEST_PILOT and level_of(pilot_target) > 0:
        pilot = find_root(evaluator, case, lever, metric, pilot_target, smaller, window, None)
        window = likely_window(case, pilot, pilot_target, window)
    low_mw, high_mw = np.clip(window, *lever.reach_mw).tolist()
    rough_mw = (window[1] - window[0]) / (4 if has_limited_resources(case) else 64)
    response = Response(evaluator, case, lever, metric, plan, tolerance_mw or rough_mw)
    response.cover(low_mw, high_mw)
    return response.root(target)


def likely_window(case: Case, root: Root, target: Target, searched: Window) -> Window:
    """Where more replications should find the root. A window costs little, unless each trial is an evaluation."""
    errors, mw_per_log = 1.0 if has_limited_resources(case) else 3.0, root.mw_per_unit * level_of(target)
    # A few replications can show no noise at all, so one event is always in doubt.
    one_event = max(s.probability * own.max() / len(own) for s, own in root.samples.values.items()) or level_of(target)
    error_mw = float(np.hypot(root.noise(target).estimate.se or 0.0, one_event * root.mw_per_unit / 2))
    half_mw = max(min(errors * error_mw, mw_per_log) + root.gap_mw / 2, (searched[1] - searched[0]) / 100)
    return root.mw - root.gap_mw / 2 - half_mw, root.mw - root.gap_mw / 2 + half_mw
