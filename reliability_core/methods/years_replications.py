"""How many replications serve every case of a year (Policy 5, 3.8)."""

from __future__ import annotations

from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.convergence import TARGET_RELATIVE_SE, ReplicationRule
from reliability_core.methods.requirement import Curves
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.terms import CRITERION_DAYS, Path
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.smooth.curves import near_a_knee
from reliability_core.model.case import Case
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

# The year's other cases have other errors. With none to spare, half of them would miss the rule.
SPARE_SHARE = 0.05


def replications_for_knees(evaluator: Evaluator, case: Case, curves: Curves, rule: ReplicationRule, start: int) -> int:
    """Goes on with the rule from `start`, until the points near the knees have converged with some to spare."""
    shifts, lcrs = CapacityShifts(case), np.array(list(curves.lcr_percent.values()))
    gauge = Gauge(evaluator, shifts.case)
    points = [
        (Path.point(shifts.perfect_mw(curves.srm_percent[index], shifts.shift_for(lcrs[:, index]))), 0.0)
        for index in np.flatnonzero(near_a_knee(curves.srm_percent, lcrs))
    ]

    def converged_at(count: int) -> bool:
        # Each point will be found again where LOLE is 0.1, and the variance of a count is in proportion to its mean.
        return all(
            found.se is not None
            and found.se <= (1 - SPARE_SHARE) * TARGET_RELATIVE_SE * sqrt(found.mean * CRITERION_DAYS)
            for found in gauge.sample(points, {ALL_LEVELS: count})
        )

    return rule.apply(converged_at, start)
