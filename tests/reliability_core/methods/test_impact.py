from dataclasses import replace

import numpy as np
import pytest

from reliability_core.methods.impact import effect_of, impact
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.results import SmoothAnchor
from reliability_core.methods.single_shift import single_shift
from reliability_core.model.changes import RetireUnits, ScaleLoad, SetLimit, apply_edits
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.methods.exact import three_zones
from tests.reliability_core.methods.smooth import known

CASE = three_zones()
NEAR_THE_ANCHOR_MW = {"A": -200.0, "J": -310.0, "K": -180.0}
NOISE = np.tile([-1.0, 1.0], 250)  # its standard deviation, and its 95% quantile, are 1


@pytest.fixture(scope="module")
def solved():
    return tan45_requirement(Evaluator(), CASE, 1000, known.THREE_ZONE_MARGINS)


def made_up(solved, name, irm, noise_points, relative_se=1e-9):
    """J's LCR is 90 less the IRM, with twice its noise, and K's is fixed."""
    rows = noise_points * NOISE, 2 * noise_points * NOISE, 0 * NOISE
    return replace(
        solved,
        case_digest=name,
        irm_percent=irm + 1,
        smooth=SmoothAnchor(irm, {"J": 90 - irm, "K": 100.0}, {}),
        linear_deviations=tuple(tuple(row) for row in rows),
        convergence=replace(solved.convergence, relative_se=relative_se),
    )


def half(interval):
    return (interval.high - interval.low) / 2


def test_an_effect_is_a_difference_of_smooth_anchors_and_only_unshared_noise_counts(solved):
    before = made_up(solved, "before", 15.0, 0.5)
    change = impact(before, replace(made_up(solved, "after", 15.3, 0.6), irm_percent=15.9))
    assert (change.irm_points, change.from_irm_percent) == pytest.approx((-0.1, 16))
    own = change.smooth
    assert (own.basis, own.replications_to_settle) == ("smooth", None)
    assert (own.from_irm_percent, own.irm_points, half(own.irm_interval)) == pytest.approx((15, 0.3, 0.1))
    assert own.lcr_points == pytest.approx({"J": -0.3, "K": 0})
    assert half(own.lcr_intervals["J"]) == pytest.approx(0.2)


def test_effects_add_up_and_the_noise_of_the_cases_between_cancels(solved):
    first, middle, last = (made_up(solved, *own) for own in (("1", 15, 0.5), ("2", 16, 0.9), ("3", 15.5, 0.55)))
    total = effect_of([(first, middle), (middle, last)])
    assert (total.irm_points, half(total.irm_interval)) == pytest.approx((0.5, 0.05))


@pytest.mark.parametrize(
    ("points", "half_width", "replications"),
    [(0.21, 0.2, None), (0.01, 0.04, None), (0.1, 0.2, 8200), (-0.1, 0.2, 8200), (0.0, 0.21, 18_000)],
)
def test_the_replications_that_would_settle_an_effect(solved, points, half_width, replications):
    """From 1,000: (0.2 / 1.96 x 2.8 / 0.1)² is 8.16 times as many, and (0.21 / 0.05)² is 17.6."""
    own = effect_of([(made_up(solved, "1", 15, 0), made_up(solved, "2", 15 + points, half_width))])
    assert own.replications_to_settle == replications


def test_a_change_that_touched_no_event_is_allowed_one_and_no_change_is_certain(solved):
    before = made_up(solved, "before", 15, 0.5, relative_se=0.1)
    assert half(effect_of([(before, replace(before, case_digest="after"))]).irm_interval) == pytest.approx(1.96 * 0.05)
    assert half(effect_of([(before, before)]).irm_interval) == 0


def test_without_smooth_anchors_or_like_methods_the_filed_difference_stands(solved):
    shifted = single_shift(Evaluator(), CASE, solved.perfect_mw, 1000)
    released = replace(solved, smooth=None, linear_deviations=())
    assert [effect_of([pair]) for pair in ((released, solved), (solved, shifted))] == [None, None]
    assert impact(released, solved).best.basis == "policy_5"


def test_an_effect_from_a_knee_that_is_not_bracketed_says_so(solved):
    beyond = replace(solved, smooth=replace(solved.smooth, bracketed=False), linear_deviations=())
    own = impact(beyond, solved).smooth
    assert (own.bracketed, own.irm_interval, impact(solved, solved).smooth.bracketed) == (False, None, True)


def test_too_few_replications_give_no_interval():
    before, after = (single_shift(Evaluator(), CASE, NEAR_THE_ANCHOR_MW, 29, zones) for zones in (["A"], ["J"]))
    assert effect_of([(before, after)]).irm_interval is None


@pytest.mark.parametrize(("replications", "is_noted"), [(40, True), (1000, False)])
def test_a_result_on_a_handful_of_events_says_so(replications, is_noted):
    """With one load level an event is a day, so LOLE of 0.1 is four of them in 40 years."""
    found = single_shift(Evaluator(), known.with_many_levels(1), NEAR_THE_ANCHOR_MW, replications)
    assert any(note.startswith("Too few events") for note in found.notes) is is_noted


@pytest.mark.parametrize("replications", [100, 1000])
def test_the_intervals_of_shifts_cover_their_mean(replications):
    edits = RetireUnits(units=["J0"]), SetLimit(link="A-K", forward_mw=295), ScaleLoad(factor=1.01)
    seeds, case = 40, known.with_many_levels(41)
    changed, effects = [apply_edits(case, [edit]) for edit in edits], []
    for evaluator in map(Evaluator, range(seeds)):
        before, *after = (single_shift(evaluator, one, NEAR_THE_ANCHOR_MW, replications) for one in (case, *changed))
        effects.append([(own.irm_points, half(own.irm_interval)) for own in (effect_of([(before, a)]) for a in after)])
    points, half_widths = np.transpose(effects, (2, 0, 1))
    covered = np.abs(points - points.mean(axis=0)) <= half_widths
    assert (covered.mean(axis=0) >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / seeds)).all()
    # A standard deviation from 40 values has a relative standard error of 0.11. The first change touches many events.
    if replications == 1000:
        assert half_widths[:, 0].mean() / 1.96 == pytest.approx(points[:, 0].std(ddof=1), rel=3 * 0.11)
