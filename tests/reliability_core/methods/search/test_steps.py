"""The search by steps, on functions whose crossing is known exactly."""

from math import exp, floor

import pytest

from reliability_core.methods.search.batch import find_alone
from reliability_core.methods.search.terms import Path, Search

REACH, WINDOW, TOLERANCE = (-5000.0, 5000.0), (-200.0, 200.0), 0.5


def search(value_at, target=None, first=0.0, mw_per_log=0.0, **terms):
    terms = {"tolerance_mw": TOLERANCE} | terms
    return find_alone(Search(Path(), REACH, WINDOW, target=target, **terms), value_at, [first], mw_per_log)


@pytest.mark.parametrize("mw_per_log", [0, 3, 300, 30_000])
@pytest.mark.parametrize("first", [-2000, 0, 1500])
@pytest.mark.parametrize(
    ("value_at", "crossing", "most_trials"),
    [
        (lambda x: 0.1 * exp((x - 437.3) / 300), 437.3, 20),
        (lambda x: max(0.0, 0.1 + (x + 611.9) / 1000), -611.9, 20),
        (lambda x: 0.0 if x < 77.7 else 1.0, 77.7, 30),
        (lambda x: 0.0993 if x < 1234.5 else 0.3, 1234.5, 35),
        (lambda x: 0.1 * exp(floor((x - 90) / 150) / 4 + 0.01), 90, 30),
    ],
    ids=["smooth", "straight", "one step", "a long ledge", "stairs"],
)
def test_a_poor_guess_costs_trials_but_not_the_answer(value_at, crossing, most_trials, first, mw_per_log):
    found = search(value_at, 0.1, first, mw_per_log)
    assert (found.outcome, found.best_value) == ("found", value_at(found.best_x))
    assert crossing - TOLERANCE <= found.best_x <= crossing
    assert len(found.x) <= most_trials


@pytest.mark.parametrize("first", [-900, -300, 0, 400])
@pytest.mark.parametrize("lowest", [0.05, 0.098, 0.102, 0.2])
def test_the_criterion_is_met_on_the_far_side_of_a_dip_or_not_at_all(lowest, first):
    found = search(lambda x: lowest * (1 + ((x - 130) / 500) ** 2), first=first)
    if lowest > 0.1:
        assert found.outcome == "never_met"
    else:
        assert found.outcome == "found"
        assert found.best_x > 130
        assert 0.0995 <= found.best_value <= 0.1


def test_a_close_trial_is_taken_once_one_just_beyond_it_fails():
    """The dip is too shallow to show that LOLE is rising. It is close to the criterion for 290 MW before it."""
    found = search(lambda x: 0.0994 + 0.0001 * ((x - 130) / 200) ** 2, first=400.0, mw_per_log=3000)
    crossing = 130 + 200 * 6**0.5
    assert crossing - 16 * TOLERANCE <= found.best_x <= crossing
    assert found.gap_mw > TOLERANCE


def test_whole_numbers_end_on_the_last_that_meets_the_target():
    found = search(lambda x: 0.1 * exp((x - 437.3) / 300), 0.1, tolerance_mw=1, in_whole_numbers=True)
    assert (found.best_x, found.gap_mw) == (437, 1)


@pytest.mark.parametrize(("value", "outcome", "x"), [(0.05, "never_binds", 5000), (0.2, "never_met", -5000)])
def test_a_target_out_of_reach_is_tried_at_the_end_of_the_reach(value, outcome, x):
    found = search(lambda _: value, 0.1)
    assert (found.outcome, found.best_x) == (outcome, x)
