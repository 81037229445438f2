"""The MW of a lever at which a metric meets its target, and the doubt in that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp, sqrt

import numpy as np

from reliability_core.methods.events import ERRORS_IN_95_PERCENT, MANY_EVENTS, widened
from reliability_core.methods.results import Interval
from reliability_core.methods.search.batch import find, samples_at_answers
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.response import LEAST_SPREAD, Ending, Response
from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.methods.search.terms import EQUAL, Search, Target
from reliability_core.methods.valuation.intervals import FLAT, count_of

_MOST_SPREAD = 3.0  # an interval's is less; a target far out of reach can give any
_TAIL = 0.005  # less than 2.5%, as the events' size is itself judged from few
_STEEP = 5  # a step is this many times as steep as the trials are overall


@dataclass(frozen=True)
class Root:
    """The least MW from which the target is met, good to `gap_mw`. Unless it was found, the lever ran out."""

    mw: float
    gap_mw: float
    outcome: Ending
    samples: Samples
    mw_per_unit: float  # of the metric, near the target
    steady_mw_per_unit: float | None = None  # the same, over enough events for an interval
    level: float | None = None  # the target
    flat_mw: float = 0.0  # on a flat stair, how far away the metric still cannot be told from the target
    step_doubt: float | None = None  # at a tall step, the factor within which it cannot

    @property
    def slope(self) -> float:
        return self.mw_per_unit if self.steady_mw_per_unit is None else self.steady_mw_per_unit

    def noise(self, target: Target = 0.0) -> Samples:
        """Samples whose mean has the root's own error, by the delta method."""
        return (self.samples - target if isinstance(target, Samples) else self.samples) * self.slope


def roots_of(gauge: Gauge, responses: Sequence[Response], plan: Plan) -> list[Root]:
    """Of searches that `Lever.search` made."""
    return [_root(*pair) for pair in zip(responses, samples_at_answers(gauge, responses, plan), strict=True)]


def with_whole_stairs(gauge: Gauge, search: Search, root: Root) -> Root:
    """A slope says nothing of where the next step is, so it is searched for at each end of the target's doubt."""
    if root.step_doubt is None or root.level is None or root.outcome != "found":
        return root
    ends = [replace(search, target=level) for level in (root.level / root.step_doubt, root.level * root.step_doubt)]
    moves_mw = [abs(end.best_x + root.mw) for end in find(gauge, ends, root.samples.plan) if end.outcome == "found"]
    flat_mw = max([root.flat_mw, *moves_mw])
    return replace(root, flat_mw=flat_mw if flat_mw > 2 * search.tolerance_mw else 0.0)


def not_ruled_out(gauge: Gauge, search: Search, root: Root, count: float) -> Interval:
    """From the MW at which too many events were seen for a Poisson draw from the target, which is `count` of them.

    The other end is the reach of the search: so short a run may have missed the large events that more MW would leave.
    """
    from scipy.special import pdtr  # slow to import, and every command loads this module

    least_mw, most_mw = -search.reach[1], -search.reach[0]
    if count and root.level:
        most_seen = int(np.searchsorted(pdtr(np.arange(MANY_EVENTS), count), 1 - _TAIL))
        (end,) = find(gauge, [replace(search, target=(most_seen + 0.5) * root.level / count)], root.samples.plan)
        if end.outcome == "found":
            least_mw = -end.best_x - end.gap_mw
    return Interval(least_mw, most_mw)


def _root(found: Response, samples: Samples) -> Root:
    target, doubt = found.search.target, found.relative_doubt()
    mw_per_log = steady_mw_per_log = found.mw_per_log_in_doubt()
    if not isinstance(target, Samples) and (nearest := found.samples().mean):
        doubt *= sqrt(found.level / nearest)  # that trial may be a stair below the target, and have fewer events
    spread = ERRORS_IN_95_PERCENT * doubt
    if count_of(samples - target if isinstance(target, Samples) else samples) < MANY_EVENTS:
        # That range then holds too few events to show a slope. One event is about error² of the metric.
        error = (found.relative_se() or 0.0) if isinstance(target, Samples) else doubt
        spread = widened(doubt, error**2)
        steady_mw_per_log = found.shape.mw_per_log(min(max(2 * error, spread, LEAST_SPREAD), _MOST_SPREAD))
    root = Root(0.0 - found.best_x, found.gap_mw, found.outcome, samples, mw_per_log / found.level)
    root = replace(root, steady_mw_per_unit=steady_mw_per_log / found.level, level=found.level)
    if not spread and not isinstance(target, Samples):
        return root  # with no noise, the least MW that meet a given number are the answer, however many more do too
    factor = exp(min(spread, _MOST_SPREAD)) * (1 + 10 * EQUAL)
    tied = found.x[(found.rising >= found.level / factor) & (found.rising <= found.level * factor)]
    tied_mw = float(np.abs(tied - found.best_x).max(initial=0.0))
    is_flat = tied_mw > FLAT * spread * steady_mw_per_log + 2 * found.search.tolerance_mw
    return replace(root, flat_mw=tied_mw * is_flat, step_doubt=factor if _is_at_a_step(found, spread) else None)


def _is_at_a_step(found: Response, spread: float) -> bool:
    """Whether the metric jumps at the answer by more than its noise, as it does where units are few and equal."""
    jump = float(np.ptp(found.rising[found.best : found.best + 2]))
    is_steep = jump * np.ptp(found.x) > _STEEP * np.ptp(found.rising) * found.gap_mw
    return bool(is_steep and jump > spread * found.level / 2)
