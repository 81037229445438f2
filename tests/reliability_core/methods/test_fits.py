import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.methods.fits import NoKneeError, ranked_anchors, ranked_fits

MARGINS = np.arange(14, 19.1, 0.5)


def parabola(curvature, tan45_percent, lcr_there):
    return curvature * (MARGINS - tan45_percent) ** 2 - (MARGINS - tan45_percent) + lcr_there


def test_the_irm_is_the_average_and_the_lcrs_are_the_fits_there():
    curves = {"J": parabola(0.2, 16, 80), "K": parabola(0.1, 17, 100), "G-J": parabola(0.4, 16.2, 90)}
    anchor = ranked_anchors(MARGINS, curves)[0]
    assert anchor.irm_percent == pytest.approx(16.4)
    assert anchor.lcr_percent == pytest.approx({"J": 0.032 - 0.4 + 80, "K": 0.036 + 0.6 + 100, "G-J": 0.016 - 0.2 + 90})
    assert [fit.points for fit in anchor.fits.values()] == [11, 11, 11]  # a tie goes to the longest run


def test_points_far_from_the_knee_are_left_out():
    curve = parabola(0.2, 16.1, 80)
    curve[0] += 3
    curve[-2:] = curve[-3]
    fit = ranked_anchors(MARGINS, {"J": curve})[0].fits["J"]
    assert (fit.from_srm_percent, fit.to_srm_percent, fit.tan45_percent) == pytest.approx((14.5, 18, 16.1))


@settings(max_examples=50, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 2**32))
def test_every_run_agrees_with_numpys_regression(seed):
    random = np.random.default_rng(seed)
    margins = 13 + np.cumsum(random.uniform(0.2, 1, 10))
    curve = 75 + 8 / (margins - 12.5) + random.normal(0, 0.1, 10)
    expected = []
    for first in range(10):
        for last in range(first + 3, 10):
            x, y = margins[first : last + 1], curve[first : last + 1]
            a, b, c = np.polyfit(x, y, 2)
            r_squared, tan45 = np.corrcoef(y, np.polyval([a, b, c], x))[0, 1] ** 2, (-1 - b) / (2 * a)
            if a > 0 and x[0] < tan45 < x[-1]:
                expected.append((r_squared, tan45, a, b, c))
    found = [(fit.r_squared, fit.tan45_percent, fit.a, fit.b, fit.c) for fit in ranked_fits(margins, curve[None])[0]]
    assert np.array(found) == pytest.approx(np.array(sorted(expected, reverse=True)), rel=1e-6)


@pytest.mark.parametrize(
    ("curve", "advice"),
    [
        (parabola(-0.2, 16.2, 80), "around the bend"),  # concave
        (100 - MARGINS, "steeper|flatter"),  # straight, with a slope of -1 everywhere
        (parabola(0.05, 13.9, 80), "add lower margins"),  # the policy's own example of an invalid result
        (parabola(0.05, 14, 80), "add lower margins"),  # no point to its left
        (parabola(0.05, 19, 80), "add higher margins"),
        (np.full(len(MARGINS), 80.0), "add lower margins"),
    ],
)
def test_a_curve_with_no_valid_fit_is_named_with_advice(curve, advice):
    with pytest.raises(NoKneeError, match=f"^K has no valid Tan 45 point.*({advice})"):
        ranked_anchors(MARGINS, {"J": parabola(0.2, 16, 80), "K": curve})


def test_three_points_are_too_few():
    with pytest.raises(NoKneeError, match="at least 4 points"):
        ranked_anchors([15, 16, 17], {"J": [82, 80, 79.5]})


def test_an_extrapolated_lcr_is_flagged():
    early = np.where(MARGINS <= 15.5, parabola(0.5, 14.7, 80), 79 + np.cos(7 * MARGINS))
    curves = {"J": early, "K": parabola(0.1, 18, 100)}
    anchor = ranked_anchors(MARGINS, curves)[0]
    assert anchor.irm_percent == pytest.approx(16.35)
    (caution,) = anchor.cautions(MARGINS, curves)
    assert "J's fit (14% to 15.5%), so its fitted LCR of 79.71%" in caution
    assert f"it is {0.3 * early[4] + 0.7 * early[5]:.2f}%" in caution
