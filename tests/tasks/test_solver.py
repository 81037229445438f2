"""Where a study's Tan 45 starts, and which method a step gets when a curve has only a corner."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from reliability_core.methods.fits import ranked_anchors
from reliability_core.methods.impact import impact
from reliability_core.methods.requirement import Curves, tan45_requirement
from reliability_core.methods.results import Interval
from reliability_core.model.study import Expectation, Method
from reliability_core.simulation.evaluator import Evaluator
from tasks.study.records import StepResult
from tasks.study.replay import has_starts, used_starts
from tasks.study.solver import Solver
from tests.reliability_core.methods.exact import three_zones

CASE = three_zones()
IN_FORMAT_2 = replace(CASE, settings=CASE.settings.model_copy(update={"loop_flow": False}))
MARGINS = np.arange(20, 24.6, 0.5)


@pytest.fixture(scope="module")
def with_knees():
    return tan45_requirement(Evaluator(), CASE, 1000, MARGINS)


@pytest.fixture(scope="module")
def cornered(with_knees):
    lcrs = {"J": with_knees.curves.lcr_percent["J"], "K": (100.0,) * len(with_knees.curves.srm_percent)}
    fits = ranked_anchors(with_knees.curves.srm_percent, lcrs, {"K": 19.9})[0].fits
    return replace(with_knees, curves=Curves(with_knees.curves.srm_percent, lcrs, (), fits, "fit"))


@pytest.fixture
def solver(cornered):
    """Every Tan 45 has a corner, and a shift is really made."""

    def answer(kind, case, terms, result_type, work, whole):
        return cornered if kind == "tan45" else work(Evaluator())

    return Solver(SimpleNamespace(answer=answer), None)


def test_last_years_case_takes_a_corner_only_in_format_2(solver, cornered):
    found = [solver.by_method(case, Method(), cornered.perfect_mw, 1000).method for case in (CASE, IN_FORMAT_2)]
    assert found == ["shift", "tan45"]


@pytest.mark.parametrize("case", [CASE, IN_FORMAT_2])
def test_a_step_takes_a_corner_only_after_one(solver, with_knees, cornered, case):
    found = [solver.changed(case, before, case, Method())[0].method for before in (with_knees, cornered)]
    assert found == ["shift", "tan45"]


def test_a_start_is_part_of_the_question_and_the_same_case_is_asked_as_before(with_knees):
    asked = Solver(SimpleNamespace(answer=lambda kind, case, terms, *_, whole: terms), None)
    other = replace(with_knees, next_start=replace(with_knees.next_start, rough_lowest_percent=19.0))
    afresh, *started = (asked.tan45(IN_FORMAT_2, 1000, origin) for origin in (None, with_knees, other))
    assert afresh != started[0] != started[1]
    assert started[0]["start"]["case"] == CASE.digest
    assert asked.tan45(CASE, 1000, with_knees) == afresh
    assert replace(asked, uses_starts=False).tan45(IN_FORMAT_2, 1000, with_knees) == afresh


_RELEASED, _AFRESH, _STARTED = (
    {"requirement": keys} for keys in ({}, {"started_from": None}, {"started_from": {"a": 1}})
)


@pytest.mark.parametrize(
    ("name", "stage", "preliminary", "expected"),
    [
        ("sensitivities", {"cases": []}, _STARTED, True),
        ("sensitivities", {"cases": [_AFRESH]}, _STARTED, True),  # shifts, from a base case that had a start
        ("sensitivities", {"cases": [_RELEASED]}, _RELEASED, False),
        ("parametric", {"steps": [_AFRESH]}, _STARTED, True),
        ("parametric", {"steps": [_RELEASED]}, _AFRESH, False),
        ("final", _AFRESH, _RELEASED, False),
        ("final", _STARTED, _STARTED, True),
    ],
)
def test_a_replay_takes_the_starts_that_a_stage_took_even_if_it_shows_none(name, stage, preliminary, expected):
    assert used_starts(name, {"preliminary": preliminary, name: stage}) is expected


def test_a_stage_has_starts_only_if_a_search_took_one():
    afresh, started = {"started_from": None}, {"started_from": {"case_digest": "earlier"}}
    stages = {"base": {}}, {"base": afresh}, {"base": afresh, "cases": [{"requirement": started}]}
    assert [has_starts(stage) for stage in stages] == [False, False, True]


@pytest.fixture
def real_solver():
    return Solver(
        SimpleNamespace(answer=lambda kind, case, terms, result_type, work, whole=False: work(Evaluator())), MARGINS
    )


def test_a_shift_that_changes_nothing_has_no_effect_and_no_doubt(real_solver, with_knees):
    after, change, _ = real_solver.changed(CASE, with_knees, CASE, Method("shift"))
    assert after.irm_percent != with_knees.irm_percent
    assert (change.best.basis, change.best.irm_points, change.best.irm_interval) == ("shift", 0, Interval(0, 0))


def test_a_tan_45_after_a_shift_is_measured_from_a_tan_45(real_solver, with_knees):
    shifted = real_solver.shift(CASE, with_knees.perfect_mw, 1000, ("J",))
    _, change, _ = real_solver.changed(CASE, shifted, CASE, Method())
    assert change.irm_points == with_knees.irm_percent - shifted.irm_percent != 0
    assert (change.best.basis, change.best.irm_points, change.best.irm_interval) == ("smooth", 0, Interval(0, 0))


def test_the_years_replications_let_the_points_near_the_knees_converge(real_solver, with_knees):
    assert with_knees.curves.unconverged_percent
    count = real_solver.replications_for_knees(CASE, with_knees.curves, 1000, 20_000)
    enough, fewer = (tan45_requirement(Evaluator(), CASE, n, MARGINS) for n in (count, count * 4 // 5))
    assert enough.curves.unconverged_percent == ()
    assert fewer.curves.unconverged_percent
    assert real_solver.replications_for_knees(CASE, with_knees.curves, 1000, 1500) == 1500


@pytest.mark.parametrize(("direction", "flagged"), [("up", True), ("down", False)])
def test_an_expectation_is_held_to_the_smooth_effect(with_knees, direction, flagged):
    lower = replace(with_knees.smooth, irm_percent=with_knees.smooth.irm_percent - 0.2)
    after = replace(with_knees, irm_percent=with_knees.irm_percent + 0.3, smooth=lower)
    step = SimpleNamespace(change=SimpleNamespace(name="A step"), expectation=Expectation(direction))
    assert StepResult.of(step, after, *[impact(with_knees, after)] * 3).flagged is flagged
