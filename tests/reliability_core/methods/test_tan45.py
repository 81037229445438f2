from dataclasses import replace

import numpy as np
import pytest

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within
from tests.reliability_core.methods.exact import exact_lole, exact_lole_at, three_zones

CASE = three_zones()
MARGINS = np.arange(20, 24.6, 0.5)
RULE = ReplicationRule(fixed=4000)


@pytest.fixture(scope="module")
def curve():
    return draw_curve(Evaluator(), CASE, RULE, MARGINS)


def with_lcrs(curve, j, k):
    points = [
        replace(point, lcr_percent={"J": lcr_j, "K": lcr_k})
        for point, lcr_j, lcr_k in zip(curve.points, j, k, strict=True)
    ]
    return replace(curve, points=tuple(points))


def parabola(tan45_percent, lcr_there):
    return 0.3 * (MARGINS - tan45_percent) ** 2 - (MARGINS - tan45_percent) + lcr_there


def test_the_result_meets_the_criterion_exactly_as_simulated(curve):
    result = anchor_curve(Evaluator(), CASE, curve, RULE)
    assert result.icr_mw == pytest.approx(6000 * (1 + result.irm_percent / 100))
    assert result.evaluation.indices.lole_days.mean <= 0.1005
    assert_within(result.evaluation.indices.lole_days, exact_lole_at(result.irm_percent, result.lcr_percent))
    assert result.evaluation.indices == Evaluator().simulate(CASE.with_perfect_mw(result.perfect_mw), 4000).indices()
    assert result.irm_interval.low < result.irm_percent < result.irm_interval.high


def test_fits_that_violate_the_criterion_give_way_to_the_next_ranked(curve):
    # The first four points are an exact parabola whose LCRs are too low. The rest are high enough, and a little rough.
    rough = 0.01 * (-1) ** np.arange(len(MARGINS))
    j, k = (
        np.where(MARGINS < 22, parabola(20.7, low), parabola(23.2, high) + rough) for low, high in ((90, 97), (95, 103))
    )
    assert exact_lole_at(20.7, {"J": 90, "K": 95}) > 0.15
    result = anchor_curve(Evaluator(), CASE, with_lcrs(curve, j, k), RULE)
    assert [(check.rank, check.passed) for check in result.checks] == [(1, False), (2, True)]
    assert (result.checks[0].irm_percent, result.irm_percent) == pytest.approx((20.7, 23.2), abs=0.02)
    assert result.lcr_percent == pytest.approx({"J": 97, "K": 103}, abs=0.02)
    assert result.lcr_source == "fit"
    assert any("ranked 2" in note for note in result.notes)
    assert any("higher than the criterion needs" in note for note in result.notes)


def test_when_no_fit_passes_the_lcrs_are_simulated_at_that_irm(curve):
    result = anchor_curve(Evaluator(), CASE, with_lcrs(curve, parabola(21.5, 88), parabola(22.5, 90)), RULE)
    assert not any(check.passed for check in result.checks)
    assert (result.lcr_source, result.irm_percent) == ("simulation", pytest.approx(22))
    assert result.lcr_percent == pytest.approx(curve.points[4].lcr_percent, abs=0.05)
    assert any("simulated by the Unified Method" in note for note in result.notes)


def test_an_anchor_that_has_not_converged_is_found_again_on_more_replications():
    short = draw_curve(Evaluator(), CASE, ReplicationRule(fixed=1000), MARGINS)
    result = anchor_curve(Evaluator(), CASE, short)
    assert result.curve.replications == result.evaluation.indices.replications > 1000
    assert result.evaluation.convergence.status == "converged"


def test_sharding_changes_no_bit(curve):
    sharded = Evaluator(shard_size=333)
    again = anchor_curve(sharded, CASE, draw_curve(sharded, CASE, RULE, MARGINS), RULE)
    assert again.as_document() == anchor_curve(Evaluator(), CASE, curve, RULE).as_document()


def test_resampling_matches_the_spread_between_seeds():
    rule, seeds = ReplicationRule(fixed=2000), 60
    results = [
        anchor_curve(Evaluator(seed), CASE, draw_curve(Evaluator(seed), CASE, rule, MARGINS), rule)
        for seed in range(seeds)
    ]
    lcrs = np.array([[list(point.lcr_percent.values()) for point in result.curve.points] for result in results])
    resampled_variance = np.mean([result.curve.resampled_lcr_percent.var(axis=0) for result in results], axis=0)
    # A standard deviation from 60 values has a relative standard error of 0.09, and pooling the points only lowers it.
    assert np.sqrt(resampled_variance.mean(axis=0)) == pytest.approx(
        np.sqrt(lcrs.var(axis=0, ddof=1).mean(axis=0)), rel=3 * 0.09
    )
    irm = np.mean([result.irm_percent for result in results])
    covered = np.mean([result.irm_interval.low <= irm <= result.irm_interval.high for result in results])
    assert covered >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / seeds)


def with_k_flat(margins):
    """J's knee is at 22%. Both LCRs are ample, so the fits pass their check."""
    drawn = draw_curve(Evaluator(), CASE, RULE, margins)
    srm = np.array([point.srm_percent for point in drawn.points])
    return with_lcrs(drawn, 0.3 * (srm - 22) ** 2 - (srm - 22) + 96, 103 + 0.2 * (srm - 20))


def test_a_curve_that_is_flat_from_the_lowest_margin_has_its_tan_45_point_there():
    result = anchor_curve(Evaluator(), CASE, with_k_flat(np.arange(15, 24.6, 0.5)), RULE)
    corner = result.anchor.fits["K"].tan45_percent
    # At the corner, the locality that does worse alone just reaches 0.1. It was found on a quarter of the replications.
    shifts = np.arange(-600, 601, 50)
    least = max(min(exact_lole(corner, mw, 0) for mw in shifts), min(exact_lole(corner, 0, mw) for mw in shifts))
    assert least == pytest.approx(0.1, abs=4 * 2 * result.evaluation.indices.lole_days.se)
    assert result.irm_percent == pytest.approx((22 + corner) / 2)
    assert result.anchor.lcr_percent["K"] == pytest.approx(103 + 0.2 * (result.irm_percent - 20))
    assert sum("K's curve has no knee" in note for note in result.notes) == 1


def test_a_flat_curve_has_no_tan_45_point_while_lower_margins_are_untried():
    with pytest.raises(NoKneeError, match=r"K has no valid Tan 45 point.*add lower margins"):
        anchor_curve(Evaluator(), CASE, with_k_flat(np.arange(21, 24.6, 0.5)), RULE)
