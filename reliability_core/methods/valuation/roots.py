"""The MW of a lever at which a metric meets its target, and the noise in that."""

from collections.abc import Sequence
from dataclasses import dataclass

from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.response import Ending, Response
from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.methods.search.terms import Target

_LEAST_SPREAD = 0.01  # of the metric's logarithm, on each side of the target, for its slope


@dataclass(frozen=True)
class Root:
    """The least MW from which the target is met, good to `gap_mw`. Unless it was found, the lever ran out."""

    mw: float
    gap_mw: float
    outcome: Ending
    samples: Samples
    mw_per_unit: float  # of the metric, near the target

    def noise(self, target: Target = 0.0) -> Samples:
        """Samples whose mean has the root's own error, by the delta method."""
        return (self.samples - target if isinstance(target, Samples) else self.samples) * self.mw_per_unit


def roots_of(gauge: Gauge, responses: Sequence[Response], plan: Plan) -> list[Root]:
    """Of searches that `Lever.search` made. One pass samples the answers that were not sampled on the way."""
    unsampled = [found for found in responses if found.best_x not in found.sampled]
    more = dict(zip(unsampled, gauge.sample([(one.search.path, one.best_x) for one in unsampled], plan), strict=True))
    return [_root(found, more.get(found) or found.samples()) for found in responses]


def _root(found: Response, samples: Samples) -> Root:
    # The slope is taken over the range in which the target is in doubt.
    mw_per_log = found.shape.mw_per_log(max(2 * found.relative_doubt(), _LEAST_SPREAD))
    return Root(0.0 - found.best_x, found.gap_mw, found.outcome, samples, mw_per_log / found.level)
