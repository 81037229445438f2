"""Tan 45 one trial at a time, against grids of trials on the same outage histories."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import reliability_core.methods
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.margins import MarginSolver
from reliability_core.methods.requirement import case_at, tan45_requirement
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.unified import draw_curve
from reliability_core.model.adjustments import resized
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lines import Line
from tasks.documents import as_json, from_json
from tests.reliability_core.build import unit
from tests.reliability_core.methods.exact import three_zones
from tests.reliability_core.methods.search.counting import OneAtATime


def with_uneven_units(case):
    """Equal units make LOLE a staircase, which can only be bisected. A real fleet's is nearly smooth."""
    sizes = np.random.default_rng(0).uniform(0.8, 1.2, len(case.units))
    return replace(case, units=tuple(map(resized, case.units, sizes.tolist())))


CASE, REPLICATIONS = with_uneven_units(three_zones()), 2000
SHIFTS, RULE = CapacityShifts(CASE), ReplicationRule(fixed=REPLICATIONS)
TOLERANCE_MW = 3e-5 * 6000


def test_no_method_asks_which_kernel_will_run():
    folder = Path(reliability_core.methods.__file__).parent
    sources = {path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8") for path in folder.rglob("*.py")}
    assert [name for name, text in sources.items() if re.search("has_limited_resources|LIMITED_TABLES", text)] == []
    assert {name for name, text in sources.items() if "trials_at_once" in text} == {
        "search/batch.py",
        "search/gauge.py",
        "search/grid.py",
    }


@pytest.fixture(scope="module")
def stepped():
    evaluator = OneAtATime()
    return draw_curve(evaluator, CASE, RULE), evaluator.trial_replications


def test_every_answer_is_a_simulated_trial_within_the_tolerance(stepped):
    for point in stepped[0].points:
        target_j, target_k = point.initial_target_mw.values()
        for shift_mw in np.array([[target_j, 0], [0, target_k], list(point.shift_mw.values())]):
            step_mw = SHIFTS.ucap_of_shifts(shift_mw / shift_mw.sum() * TOLERANCE_MW / 16)
            line = Line(tuple(SHIFTS.perfect_mw(point.srm_percent, shift_mw)), tuple(step_mw), 17)
            lole, *further = Evaluator().scan(CASE, [line], range(REPLICATIONS))[0].mean
            assert lole <= 0.1 + 1e-12
            assert lole >= 0.0995 or max(further) > 0.1
        assert point.lole_days == pytest.approx(lole, rel=1e-12)


def test_the_lowest_margin_is_that_of_the_grids(stepped):
    assert stepped[0].lowest_srm_percent == draw_curve(Evaluator(), CASE, RULE).lowest_srm_percent


@pytest.mark.parametrize(
    ("case", "seed", "replications", "lowest"),
    [
        (CASE, 10, 1000, 19.3),
        (CASE, 23, 200, 19.4),
        (CASE, 24, 40, 18.5),
        (CASE, 2, 40, 17.6),
        (three_zones(), 10, 40, 17.7),
    ],
    ids=["on the way down", "on a ledge", "with no prediction", "in a wide gap", "beside a stair"],
)
def test_at_the_lowest_margin_the_far_side_of_the_dip_is_found(case, seed, replications, lowest):
    """LOLE is nearly flat there, so a trial that is close to the criterion may be 200 MW from the answer."""
    margins = [round(lowest + above, 2) for above in (0, 0.1, 0.25, 0.5, 1, 2)]
    by_steps, by_grid = (
        MarginSolver(kind(seed), CapacityShifts(case), lambda _: None).initial_targets(margins, replications)[0][lowest]
        for kind in (OneAtATime, Evaluator)
    )
    assert [found.best_x for found in by_steps] == pytest.approx([found.best_x for found in by_grid], abs=20)


def test_the_noise_is_that_of_the_grids(stepped):
    curves = stepped[0], draw_curve(Evaluator(), CASE, RULE, [point.srm_percent for point in stepped[0].points])
    own, theirs = (np.median(curve.resampled_lcr_percent.std(axis=0), axis=0) for curve in curves)
    assert own == pytest.approx(theirs, rel=0.25)  # the same resamples, so only the slopes differ


def test_a_curve_takes_few_trials_for_each_search(stepped):
    curve, trial_replications = stepped
    assert trial_replications / REPLICATIONS < 4 * 3 * len(curve.points)


def test_joint_shifts_share_passes_with_the_targets_that_are_still_sought():
    passes, j_and_k = [], [CASE.study_zones.index(zone) for zone in "JK"]

    class Watching(OneAtATime):
        def scan(self, case, lines, *more):
            passes.append({np.count_nonzero(np.array(line.origin_mw)[j_and_k]) for line in lines})
            return super().scan(case, lines, *more)

    MarginSolver(Watching(), SHIFTS, lambda _: None).solve([20.5, 21, 21.5, 22, 22.5, 23], 500)
    assert {1, 2} in passes


def test_sharding_changes_no_bit(stepped):
    again = draw_curve(OneAtATime(shard_size=333), CASE, RULE)
    assert (again, again.next_start) == (stepped[0], stepped[0].next_start)
    assert np.array_equal(again.resampled_lcr_percent, stepped[0].resampled_lcr_percent)


def test_more_replications_extend_the_trials_already_made():
    evaluator, margins = OneAtATime(), [21, 22, 23]
    solver = MarginSolver(evaluator, SHIFTS, lambda _: None)
    solver.initial_targets(margins, 4000)
    first = evaluator.trial_replications
    targets, _ = solver.initial_targets(margins, 4250)
    assert evaluator.trial_replications - first < first * 2 / 3
    for margin, (found, _) in targets.items():
        adjusted = SHIFTS.adjusted_case(margin, np.array([found.best_x, 0]))
        assert found.best_value == pytest.approx(Evaluator().simulate(adjusted, 4250).lole_days().mean, rel=1e-12)


@pytest.fixture(scope="module")
def first():
    return tan45_requirement(OneAtATime(), CASE, REPLICATIONS)


def test_a_start_saves_trials_and_is_recorded(first):
    changed = replace(CASE, units=(*CASE.units, unit("new", "J", 30, 0.05)))
    cold, warm, start = OneAtATime(), OneAtATime(), first.start_for(changed, REPLICATIONS)
    tan45_requirement(cold, changed, REPLICATIONS)
    found = tan45_requirement(warm, changed, REPLICATIONS, start=start)
    assert warm.trial_replications < cold.trial_replications
    assert found.lole_days == Evaluator().simulate(case_at(changed, found.perfect_mw), REPLICATIONS).lole_days()
    kept = from_json(as_json(found), type(found))
    assert kept.started_from.case_digest == CASE.digest
    assert tan45_requirement(OneAtATime(), changed, REPLICATIONS, start=kept.start_for(changed, REPLICATIONS)) == found


@pytest.mark.parametrize("evaluator", [OneAtATime, Evaluator])
def test_a_start_from_a_very_different_case_still_finds_the_knees(first, evaluator):
    riskier = replace(CASE, units=tuple(row.model_copy(update={"eford": 1.6 * row.eford}) for row in CASE.units))
    cold, warm = (tan45_requirement(evaluator(), riskier, REPLICATIONS, start=one) for one in (None, first.next_start))
    assert cold.irm_percent > max(first.curves.srm_percent)
    assert cold.irm_interval.low < warm.irm_percent < cold.irm_interval.high


def test_a_prediction_that_a_trial_belies_is_not_taken_for_a_rough_answer(first):
    solver = MarginSolver(OneAtATime(), SHIFTS, lambda _: None)
    solver.start_from(replace(first.next_start, case_digest="another"), moved_points=-10)
    solutions, unachievable = solver.solve([first.irm_percent - 10], REPLICATIONS, "rough")
    assert (len(solutions), len(unachievable)) == (0, 1)
