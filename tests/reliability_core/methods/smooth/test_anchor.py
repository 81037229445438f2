import numpy as np
import pytest

from reliability_core.methods.fits import ranked_anchors
from reliability_core.methods.smooth.anchor import smooth_anchor, smooth_cautions
from tests.reliability_core.methods.smooth import known

MARGINS = known.PLACEMENTS[0]
HYPERBOLA, KNEE = known.CURVES["hyperbola"]


def irm_of(margins, lcrs):
    return smooth_anchor(margins, {"J": lcrs}).irm_percent


@pytest.mark.parametrize("name", known.CURVES)
def test_it_finds_a_known_slope_wherever_the_points_are(name):
    curve, knee = known.CURVES[name]
    for margins in known.PLACEMENTS:
        found = smooth_anchor(margins, {"J": curve(margins)})
        assert found.bracketed
        assert found.irm_percent == pytest.approx(knee, abs=0.05)
        assert found.lcr_percent["J"] == pytest.approx(curve(found.irm_percent), abs=0.05)


def test_the_irm_is_the_mean_of_the_knees_and_the_lcrs_are_read_there():
    (j, at_j), (k, at_k) = known.CURVES["tilted hyperbola"], known.CURVES["exponential"]
    found, irm = smooth_anchor(MARGINS, {"J": j(MARGINS), "K": k(MARGINS)}), (at_j + at_k) / 2
    assert found.tan45_percent == pytest.approx({"J": at_j, "K": at_k}, abs=0.02)
    assert found.irm_percent == pytest.approx(irm, abs=0.02)
    assert found.lcr_percent == pytest.approx({"J": j(irm), "K": k(irm)}, abs=0.03)


def test_the_three_zones_exact_points_give_their_exact_anchor():
    points = [known.exact_lcrs(margin) for margin in known.THREE_ZONE_MARGINS]
    found = smooth_anchor(known.THREE_ZONE_MARGINS, {zone: [point[zone] for point in points] for zone in "JK"})
    assert found.irm_percent == pytest.approx(known.exact_irm_percent(), abs=0.05)


def test_it_moves_continuously_where_policy_5s_fits_jump():
    one, other = HYPERBOLA(MARGINS) + np.random.default_rng(3).normal(0, 0.05, (2, len(MARGINS)))
    between = [one + share * (other - one) for share in np.linspace(0, 1, 101)]
    fitted = [ranked_anchors(MARGINS, {"J": lcrs})[0].irm_percent for lcrs in between]
    assert np.abs(np.diff(fitted)).max() > 0.1
    assert np.abs(np.diff([irm_of(MARGINS, lcrs) for lcrs in between])).max() < 0.002


def test_points_crowded_into_one_place_carry_no_more_weight():
    def rough(margins):
        return HYPERBOLA(margins) + 0.1 * np.sin(3 * margins)

    crowded = np.union1d(MARGINS, np.linspace(15.51, 16.24, 40))
    assert irm_of(crowded, rough(crowded)) == pytest.approx(irm_of(MARGINS, rough(MARGINS)), abs=0.01)


@pytest.mark.parametrize(
    ("margins", "end", "advice"), [(np.arange(16, 20.0), 16, "lower"), (np.arange(13, 14.6, 0.5), 14.5, "higher")]
)
def test_a_knee_outside_the_points_is_said_to_be(margins, end, advice):
    found = smooth_anchor(margins, {"J": HYPERBOLA(margins)})
    assert (found.bracketed, found.irm_percent) == (False, end)
    (note,) = smooth_cautions(KNEE, found, margins)
    assert "J's curve is not bracketed" in note
    assert f"Add {advice} margins" in note


@pytest.mark.parametrize("curve", [lambda x: 90 + 0 * x, lambda x: 90 - 0.5 * x, lambda x: 90 + np.log(x - 13)])
def test_a_flat_or_rising_curve_has_its_knee_at_the_corner(curve):
    found = smooth_anchor(MARGINS, {"J": HYPERBOLA(MARGINS), "K": curve(MARGINS)}, 13.6)
    assert (found.bracketed, found.tan45_percent["K"]) == (True, 13.6)
    assert found.irm_percent == pytest.approx((KNEE + 13.6) / 2, abs=0.01)
    assert found.lcr_percent["K"] == pytest.approx(curve(found.irm_percent), abs=0.02)


def test_a_fit_more_than_a_quarter_point_away_is_cautioned():
    found = smooth_anchor(MARGINS, {"J": HYPERBOLA(MARGINS)})
    assert smooth_cautions(KNEE + 0.2, found, MARGINS) == smooth_cautions(KNEE - 0.2, found, MARGINS) == []
    assert "0.3" in (caution := smooth_cautions(KNEE - 0.35, found, MARGINS)[0])
    assert "below the smooth anchor" in caution
