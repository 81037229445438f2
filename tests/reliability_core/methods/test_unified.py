from dataclasses import replace

import numpy as np
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.unified import draw_curve
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import link, small_case, unit
from tests.reliability_core.methods.exact import INSTALLED, PEAK, exact_lole, three_zones


def firm_case(j_mw, k_mw, into_j=100, into_k=50):
    """Nothing fails, so LOLE is 0 or 1: J needs 400 MW of its own, K 150, and the three together 2,000."""
    units = [unit("a", "A", 2000), unit("j", "J", j_mw), unit("k", "K", k_mw)]
    settings = {"localities": {"J": ("J",), "K": ("K",)}}
    links = [link("A-J", into_j), link("A-K", into_k)]
    return small_case({"A": [1300], "J": [500], "K": [200]}, units, links=links, settings=settings)


def draw(case, margins, replications=1):
    return draw_curve(Evaluator(), case, ReplicationRule(fixed=replications), margins)


def test_the_policys_example_of_multipliers():
    (point,) = draw(firm_case(700, 250), [10]).points
    assert point.initial_target_mw == pytest.approx({"J": 300, "K": 100}, abs=0.1)
    assert point.multiplier == pytest.approx({"J": 0.75, "K": 0.25}, abs=1e-3)
    assert point.lcr_percent == pytest.approx({"J": 80, "K": 75}, abs=0.1)
    assert point.achieved_srm_percent == pytest.approx(10)


def test_capacity_is_added_to_a_locality_that_lacks_it():
    units = [unit("a", "A", 2000), unit("j", "J", 250)]
    case = small_case(
        {"A": [1500], "J": [500]}, units, links=[link("A-J", 100)], settings={"localities": {"J": ("J",)}}
    )
    (point,) = draw(case, [10]).points
    assert (point.shift_mw["J"], point.lcr_percent["J"]) == pytest.approx((-150, 80), abs=0.1)


@pytest.mark.parametrize(
    ("case", "margin", "reason"),
    [
        (firm_case(700, 250), -1, "no shift to or from J alone brings LOLE down to 0.1"),
        (
            firm_case(700, 100),
            10,
            "no shift to or from J alone brings",
        ),  # K is short, and only its own shift can mend that
        (firm_case(700, 250), -90, "do not have that much capacity"),
        (firm_case(700, 250, None, None), 10, "no more capacity to give"),
    ],
)
def test_a_margin_that_is_not_achievable_says_why(case, margin, reason):
    curve = draw(case, [margin])
    assert not curve.points
    assert [item.srm_percent for item in curve.unachievable] == [margin]
    assert reason in curve.unachievable[0].reason


def test_a_locality_that_needs_no_capacity_gives_all_that_it_has():
    curve = draw(firm_case(700, 250, into_k=None), [10])
    assert curve.points[0].initial_target_mw == pytest.approx({"J": 300, "K": 250}, abs=0.1)
    assert any("K alone meets the criterion with no capacity" in note for note in curve.notes)


@pytest.mark.parametrize("margins", [[], [15, 15], [float("nan")], [-100]])
def test_bad_margins_are_refused(margins):
    with pytest.raises(InputError, match="study reserve margin"):
        draw(firm_case(700, 250), margins)


def test_targets_and_points_lie_on_the_exact_criterion():
    curve = draw(three_zones(), [24, 20, 21.5, 18], 20_000)
    assert [item.srm_percent for item in curve.unachievable] == [18]  # its exact LOLE is 0.136 at best
    assert [point.srm_percent for point in curve.points] == [20, 21.5, 24]
    for point in curve.points:
        target_j, target_k = point.initial_target_mw.values()
        shift = np.array([INSTALLED[zone] - point.lcr_percent[zone] / 100 * PEAK[zone] for zone in "JK"])
        assert shift / shift.sum() == pytest.approx(np.array([target_j, target_k]) / (target_j + target_k))
        for found in (np.array([target_j, 0]), np.array([0, target_k]), shift):
            # LOLE rises in steps, so the criterion lies between the answer and a little more.
            assert exact_lole(point.srm_percent, *found) < 0.1 + 4 * point.lole_se
            assert exact_lole(point.srm_percent, *found * 1.002) > 0.1 - 4 * point.lole_se


def test_without_margins_it_finds_the_lowest_and_converges():
    curve = draw_curve(Evaluator(), three_zones())
    # Exactly, K's best shift gives 0.1094 at 19% and 0.0984 at 19.5%. A standard error of 0.0025 is 0.11 points.
    assert curve.lowest_srm_percent == pytest.approx(19.4, abs=4 * 0.11)
    either_side = [round(curve.lowest_srm_percent - 0.1, 1), curve.lowest_srm_percent]
    assert [
        item.srm_percent for item in draw(three_zones(), either_side, curve.replications).unachievable
    ] == either_side[:1]
    assert len(curve.points) >= 9
    assert curve.replications % 250 == 0
    assert all(point.lole_se <= 0.025 * point.lole_days for point in curve.points)


def test_the_rule_adds_replications_until_every_point_has_converged():
    case = three_zones(load_levels=[])  # with one level each replication is lost or not, and 14,400 are needed
    curve = draw_curve(Evaluator(), case, srm_percent=[22, 24])
    assert 13_000 < curve.replications <= 20_000
    assert all(point.lole_se <= 0.025 * point.lole_days for point in curve.points) or curve.notes
    stopped = draw_curve(Evaluator(), case, ReplicationRule(maximum=1500), [22, 24])
    assert stopped.replications == 1500
    assert "With 1,500 replications, LOLE has not converged at these margins: 22%, 24%." in stopped.notes


def test_new_york_known_answer(shared):
    curve = draw(read_case(shared / "cases" / "nyca-2019"), [13.5, 15], 4000)
    assert [item.srm_percent for item in curve.unachievable] == [13.5]
    assert curve.as_found_srm_percent == pytest.approx(29.18, abs=0.005)
    # The reference is good to about 0.4, which is taken as two of its standard errors.
    errors = np.hypot(curve.resampled_lcr_percent[:, 0].std(axis=0), 0.2)
    assert (np.abs(np.array(list(curve.points[0].lcr_percent.values())) - [78.7, 99.9]) <= 3 * errors).all()


def with_a_limit_that_never_binds(case):
    """The same system, but each trial of a search now takes a simulation of its own."""
    return replace(case, eops=tuple(row.model_copy(update={"calls_per_year": 99}) for row in case.eops))


def test_few_trials_find_the_curve_that_many_do():
    dense, sparse = (
        draw(case, [18, 20, 21.5, 24], 4000) for case in (three_zones(), with_a_limit_that_never_binds(three_zones()))
    )
    assert [item.srm_percent for item in sparse.unachievable] == [18]
    for point in sparse.points:
        assert 0.09 < point.lole_days <= 0.1
        for found in (point.shift_mw.values(), (point.initial_target_mw["J"], 0), (0, point.initial_target_mw["K"])):
            shift = np.array(list(found))
            assert exact_lole(point.srm_percent, *shift) < 0.1 + 4 * point.lole_se
            assert exact_lole(point.srm_percent, *shift * 1.01) > 0.1 - 4 * point.lole_se
    spreads = [np.sqrt(curve.resampled_lcr_percent.var(axis=0).mean()) for curve in (dense, sparse)]
    assert spreads[1] == pytest.approx(spreads[0], rel=0.5)


def test_a_short_period_and_a_point_below_the_criterion_are_said():
    notes = " ".join(draw(firm_case(700, 250), [10]).notes)
    assert "covers only 1 of the year's days" in notes
    assert "At 10%, LOLE is under 0.097 days a year" in notes
