"""What a change does to the requirements."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log, log10, sqrt
from typing import Literal

import numpy as np

from reliability_core.methods.events import ERRORS_IN_95_PERCENT
from reliability_core.methods.requirement import Requirement, interval_of_change
from reliability_core.methods.resampling import half_width_of
from reliability_core.methods.results import Interval, SmoothAnchor
from reliability_core.methods.search.terms import CLOSE_DAYS, CRITERION_DAYS
from reliability_core.model.series import Floats

Pair = tuple[Requirement, Requirement]  # before and after, by the same method
NEGLIGIBLE_POINTS = 0.05
# An effect of 1.96 + 0.84 standard errors stands clear of its interval four times in five.
_CLEAR_OF_HALF_WIDTH = (ERRORS_IN_95_PERCENT + 0.84) / ERRORS_IN_95_PERCENT
# A shift is one search, and takes a score interval's. A curve's many searches each see other events.
_UNSEEN_EVENTS = {"shift": ERRORS_IN_95_PERCENT**2, "tan45": 1.0}


@dataclass(frozen=True)
class Effect:
    """A change's own effect in percentage points, with 95% intervals.

    It is a difference of smooth anchors, or of single shifts, or a sum of both kinds. Where neither is to be had, it
    is the plain difference, with the `basis` "policy_5". `replications_to_settle` is given if it is within noise.
    """

    basis: Literal["smooth", "shift", "both", "policy_5"]
    from_irm_percent: float
    irm_points: float
    lcr_points: dict[str, float]
    irm_interval: Interval | None
    lcr_intervals: dict[str, Interval]
    replications_to_settle: int | None = None
    bracketed: bool = True  # if not, some smooth anchor is only the end of its margins


@dataclass(frozen=True)
class Impact:
    """The difference of two results as they would be filed, with the 95% interval of the IRM's.

    Noise chooses among Policy 5's fits, so what the change itself did is in `smooth`.
    """

    from_irm_percent: float
    irm_points: float
    lcr_points: dict[str, float]
    irm_interval: Interval | None
    smooth: Effect | None = None

    @property
    def best(self) -> Effect:
        return self.smooth or Effect(
            "policy_5", self.from_irm_percent, self.irm_points, self.lcr_points, self.irm_interval, {}
        )


def impact(before: Requirement, after: Requirement, pairs: Sequence[Pair] = ()) -> Impact:
    """`pairs` measure the changes that lie between the two. Two Tan 45s need none."""
    points, earlier = after.irm_percent - before.irm_percent, before.lcr_percent
    return Impact(
        from_irm_percent=before.irm_percent,
        irm_points=points,
        lcr_points={name: lcr - earlier[name] for name, lcr in after.lcr_percent.items() if name in earlier},
        irm_interval=interval_of_change(points, before, after),
        smooth=effect_of(pairs or [(before, after)] * bool(before.smooth and after.smooth)),
    )


def effect_of(pairs: Sequence[Pair]) -> Effect | None:
    """The sum of the pairs' differences. They share their outage histories, so each resample moves them all."""
    cases = [found for pair in pairs for found in pair]
    if not cases or any(found.method == "tan45" and not found.smooth for found in cases):
        return None
    if any(before.method != after.method for before, after in pairs):
        return None
    names = [name for name in cases[-1].lcr_percent if all(name in found.lcr_percent for found in cases)]
    points = np.sum([_levels(after, names) - _levels(before, names) for before, after in pairs], axis=0).tolist()
    half_widths = _half_widths(pairs, names)
    intervals = [Interval(own - half, own + half) for own, half in zip(points, half_widths, strict=False)]
    methods = {found.method for found in cases}
    return Effect(
        basis="both" if len(methods) > 1 else "smooth" if "tan45" in methods else "shift",
        from_irm_percent=_anchor(cases[0]).irm_percent,
        irm_points=points[0],
        lcr_points=dict(zip(names, points[1:], strict=True)),
        irm_interval=intervals[0] if intervals else None,
        lcr_intervals=dict(zip(names, intervals[1:], strict=False)),
        replications_to_settle=_to_settle(points[0], half_widths[0], cases[0].replications) if intervals else None,
        bracketed=all(found.smooth.bracketed for found in cases if found.smooth),
    )


def _anchor(found: Requirement) -> SmoothAnchor | Requirement:
    return found.smooth or found


def _levels(found: Requirement, names: Sequence[str]) -> Floats:
    return np.array([_anchor(found).irm_percent, *(_anchor(found).lcr_percent[name] for name in names)])


def _deviations(found: Requirement, names: Sequence[str]) -> Floats:
    irm, *lcrs = found.linear_deviations
    return np.array([irm, *map(dict(zip(found.lcr_percent, lcrs, strict=True)).__getitem__, names)])


def _half_widths(pairs: Sequence[Pair], names: Sequence[str]) -> list[float]:
    """For the IRM and then each LCR. There are none if some case has no resamples, or other replications."""
    differences, unseen, tolerance = np.zeros((1 + len(names), 1)), np.zeros(1 + len(names)), np.zeros(1 + len(names))
    for before, after in pairs:
        relative_se = after.convergence.relative_se
        if not (before.linear_deviations and after.linear_deviations and relative_se):
            return []
        if not before.replications == after.replications == pairs[0][0].replications:
            return []
        own = _deviations(after, names)
        differences = differences + own - _deviations(before, names)
        if before.case_digest != after.case_digest:
            # Resamples show no noise in a change that touched no event, so some more events are allowed for.
            # Among n events, one moves a result by 1 / sqrt(n) of its own error.
            errors = relative_se * own.std(axis=1) * sqrt(_UNSEEN_EVENTS[after.method])
            unseen = np.maximum(unseen, ERRORS_IN_95_PERCENT * errors)
            tolerance = np.hypot(tolerance, _log_lole_left(before, after) / relative_se * own.std(axis=1))
    resampled = np.array([half_width_of(row) for row in differences])
    return list((np.hypot(resampled, unseen) + tolerance).tolist())


def _log_lole_left(before: Requirement, after: Requirement) -> float:
    """Two shifts stop at different places within their tolerance. A curve's many searches average that out."""
    if after.method != "shift" or not before.lole_days.mean:
        return 0.0
    return min(abs(log(after.lole_days.mean / before.lole_days.mean)), log(CRITERION_DAYS / CLOSE_DAYS))


def _to_settle(points: float, half_width: float, replications: int) -> int | None:
    """Enough to show the effect's sign if it stays this size, or else to make its interval negligible."""
    if half_width <= max(abs(points), NEGLIGIBLE_POINTS):
        return None
    needed = replications * (half_width / max(abs(points) / _CLEAR_OF_HALF_WIDTH, NEGLIGIBLE_POINTS)) ** 2
    step: int = 10 ** max(floor(log10(needed)) - 1, 0)
    return ceil(needed / step) * step
