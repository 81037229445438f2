"""The lowest achievable margin, unrounded and with its noise. A curve with no knee has its Tan 45 point there.

At that margin one locality, alone, just reaches the criterion at its best shift. LOLE is flat in the shift there, so a
rough shift serves, and one search along the margin finds the corner.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.methods.convergence import FIRST_REPLICATIONS
from reliability_core.methods.margins import MarginSolver
from reliability_core.methods.resampling import linear_deviations_of
from reliability_core.methods.results import Curve
from reliability_core.methods.search.batch import find
from reliability_core.methods.search.terms import TOLERANCE_OF_PEAK, Path, Search
from reliability_core.model.series import Floats
from reliability_core.simulation.scenarios import ALL_LEVELS

_POINTS_BELOW = 0.5, 1.0  # the first margin, where one that fails is sought


class Corner(NamedTuple):
    srm_percent: float
    deviations: Floats  # by resample


def find_corner(solver: MarginSolver, curve: Curve) -> Corner | None:
    """None if it is too far below the first point for the curves to say that they have no knee on the way."""
    shifts, first = solver.shifts, curve.points[0].srm_percent
    solver.announce("Finding where the curves end")
    if (shift_mw := _best_failing_shift(solver, first, min(curve.replications, FIRST_REPLICATIONS))) is None:
        return None
    mw_per_point = shifts.peak_mw / 100
    at_first = shifts.perfect_mw(first, shift_mw)
    path = Path.of(at_first, (shifts.perfect_mw(first - 1, shift_mw) - at_first) / mw_per_point)
    reach_mw = _POINTS_BELOW[-1] * mw_per_point
    search = Search(path, (-reach_mw, reach_mw), (0.0, reach_mw / 2), TOLERANCE_OF_PEAK * shifts.peak_mw)
    (found,) = find(solver.gauge, [search], {ALL_LEVELS: curve.replications})
    if found.outcome != "found":
        return None
    deviations = linear_deviations_of(solver.gauge, found, curve.replications, solver.evaluator.seed)
    return Corner(first - max(found.best_x, 0.0) / mw_per_point, -deviations / mw_per_point)


def _best_failing_shift(solver: MarginSolver, first: float, replications: int) -> Floats | None:
    """Of the locality that is furthest from the criterion, at a margin that is not achievable."""
    for margin in (first - below for below in _POINTS_BELOW):
        alone = solver.searches_alone([margin], replications, "rough").get(margin, ())
        if any(found.outcome == "never_met" for found in alone):
            worst = int(np.argmax([found.values.min() for found in alone]))
            return np.asarray(alone[worst].best_x * np.eye(len(alone))[worst])
    return None
