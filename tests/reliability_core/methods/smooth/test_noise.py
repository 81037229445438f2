from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.margins import MarginSolver
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.smooth.corner import find_corner
from reliability_core.methods.smooth.noise import measure_smooth_anchor
from reliability_core.methods.unified import draw_curve
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.methods.exact import exact_lole, three_zones
from tests.reliability_core.methods.smooth import known

CASE = three_zones()


def solver(seed=45):
    return MarginSolver(Evaluator(seed), CapacityShifts(CASE), lambda _: None)


def with_k_flat(margins):
    """J's knee is at 22%."""
    drawn = draw_curve(Evaluator(), CASE, ReplicationRule(fixed=4000), margins)
    srm = np.array([point.srm_percent for point in drawn.points])
    lcrs = zip(0.3 * (srm - 22) ** 2 - (srm - 22) + 96, 103 + 0.2 * (srm - 20), strict=True)
    points = [replace(point, lcr_percent={"J": j, "K": k}) for point, (j, k) in zip(drawn.points, lcrs, strict=True)]
    return replace(drawn, points=tuple(points))


@pytest.fixture(scope="module")
def exact_corner():
    shifts = np.arange(0, 301, 25)

    def least(srm):
        return max(min(exact_lole(srm, mw, 0) for mw in shifts), min(exact_lole(srm, 0, mw) for mw in shifts))

    return brentq(lambda srm: least(srm) - 0.1, 18.5, 20, xtol=0.01)


def test_the_simulated_anchor_is_the_exact_one_within_its_noise():
    found = tan45_requirement(Evaluator(), known.with_many_levels(41), 10_000, known.THREE_ZONE_MARGINS).smooth
    error = (found.irm_interval.high - found.irm_percent) / 1.96
    assert 0.05 < error < 0.4
    assert found.irm_percent == pytest.approx(known.exact_irm_percent(), abs=4 * error)


def test_the_corner_is_the_exact_lowest_margin_with_its_true_noise(exact_corner):
    first, corners = draw_curve(Evaluator(), CASE, ReplicationRule(fixed=4000), [20]), []
    for seed in range(20):
        corners += filter(None, [find_corner(solver(seed), first)])
    margins = [corner.srm_percent for corner in corners]
    spread = np.std(margins, ddof=1)
    assert len(corners) >= 17
    assert np.mean(margins) == pytest.approx(exact_corner, abs=4 * spread / len(margins) ** 0.5)
    # A standard deviation from 20 values has a relative standard error of 0.16.
    assert np.mean([corner.deviations.std() for corner in corners]) == pytest.approx(spread, rel=3 * 0.16)


def test_a_curve_with_no_knee_takes_the_corner_and_its_noise(exact_corner):
    found, deviations, notes = measure_smooth_anchor(solver(), with_k_flat(np.arange(19.5, 24.6, 0.5)))
    assert (found.bracketed, notes, found.tan45_percent["K"]) == (True, [], found.corner_percent)
    assert found.irm_percent == pytest.approx((22 + exact_corner) / 2, abs=4 * deviations[0].std())
    assert found.irm_interval.low < found.irm_percent < found.irm_interval.high


def test_a_flat_curve_far_above_the_corner_has_no_interval():
    found, deviations, _ = measure_smooth_anchor(solver(), with_k_flat(np.arange(21, 24.6, 0.5)))
    assert (found.bracketed, found.corner_percent, found.irm_interval, deviations.size) == (False, None, None, 0)


def test_a_knee_that_noise_could_put_outside_the_margins_is_noted():
    curve = with_k_flat(np.arange(21, 24.6, 0.5))
    bowl = [dict.fromkeys("JK", 0.1 * (p.srm_percent - 21.1) ** 2 - p.srm_percent) for p in curve.points]
    points = tuple(replace(point, lcr_percent=lcrs) for point, lcrs in zip(curve.points, bowl, strict=True))
    found, _, (note,) = measure_smooth_anchor(solver(), replace(curve, points=points))
    assert found.bracketed
    assert "may be too narrow" in note
