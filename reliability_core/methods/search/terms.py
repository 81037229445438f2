"""What a search is asked, and every tolerance at which one stops."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.model.adjustments import Adjustment
from reliability_core.model.series import Floats

CRITERION_DAYS = 0.1
MOST_DAYS = CRITERION_DAYS * (1 + 1e-12)  # a mean of exactly 0.1 must not fail by rounding
EQUAL = 1e-9  # as a share of any other target: sums in different orders differ in their last bits

# A search for the criterion ends on a trial from here up to 0.1: on a grid, and step by step.
CLOSE_ON_A_GRID_DAYS, CLOSE_DAYS = 0.0999, 0.0995
LOWEST_ON_CRITERION_DAYS = 0.097  # an answer below this is noted
# Any search ends on a trial that is this near one that fails.
TOLERANCE_OF_PEAK = 3e-5
VALUATION_TOLERANCE_OF_PEAK, TOLERANCE_OF_CLASS, TOLERANCE_OF_INCREMENT = 1e-4, 1e-3, 0.005

Window = tuple[float, float]
Target = Samples | float  # another case's own samples, whose noise then cancels; or a number
# A rough answer may only choose where to look. The last two ask only whether every search can meet its target.
Need = Literal["exact", "rough", "met", "likely_met"]


def meets_criterion(lole_days: float) -> bool:
    return lole_days <= MOST_DAYS


def level_of(target: Target) -> float:
    return target.mean if isinstance(target, Samples) else target


@dataclass(frozen=True)
class Path:
    """The trial at x adds `origin_mw + x * direction` of perfect capacity to the study area's zones.

    With `fleet_mw`, it takes x MW from that much of the conventional units' ratings instead.
    """

    origin_mw: tuple[float, ...] = ()
    direction: tuple[float, ...] = ()
    fleet_mw: float = 0.0

    @classmethod
    def of(cls, origin_mw: Floats, direction: Floats) -> Self:
        return cls(tuple(origin_mw.tolist()), tuple(direction.tolist()))

    @classmethod
    def point(cls, added_mw: Floats) -> Self:
        """Its only trial is at 0."""
        return cls.of(added_mw, np.zeros(len(added_mw)))

    def at(self, x: float) -> Adjustment:
        if self.fleet_mw:
            return Adjustment(scale=1 - x / self.fleet_mw)
        return Adjustment(perfect_mw=tuple(mw + x * by for mw, by in zip(self.origin_mw, self.direction, strict=True)))


Stretch = tuple[Path, Sequence[float]]  # evenly spaced trials, in rising order


@dataclass(frozen=True)
class Search:
    """The greatest x in `reach` at which the metric meets its target. The metric rises with x.

    With no `target` it is LOLE's criterion, and LOLE may fall before it rises: capacity moved into a locality comes out
    of other zones, and far enough they go short too. So the answer is the last trial that meets it. With a target, it
    is the trial before the first that fails, as LOLEV can fall again where two events become one.

    To a `Surface`, the trial at x is at `place_mw + x * heading`.
    """

    path: Path
    reach: Window
    first_window: Window
    tolerance_mw: float
    target: Target | None = None
    in_whole_numbers: bool = False
    place_mw: tuple[float, ...] = (0.0,)
    heading: tuple[float, ...] = (1.0,)

    @property
    def middle(self) -> float:
        return (self.first_window[0] + self.first_window[1]) / 2

    @property
    def width(self) -> float:
        return self.first_window[1] - self.first_window[0]

    def place_at(self, x: Floats) -> Floats:
        return np.asarray(self.place_mw + x[:, None] * self.heading)

    def on(self, plan: Plan) -> Self:
        """The same search, for a run on fewer replications."""
        return replace(self, target=self.target.first(plan)) if isinstance(self.target, Samples) else self
