"""CPU time, in one process, with the kernels already compiled."""

from dataclasses import replace

import numpy as np

from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.single_shift import single_shift
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lending import LENDER
from tests.benchmarks.floor import Floors, transitions
from tests.benchmarks.measure import (
    NEAR_CRITERION_MW,
    NEW_YORK_NAME,
    Figure,
    compile_kernels,
    cpu_ratio,
    new_york,
    with_three_units_derated,
)
from tests.reliability_core.extended import with_storage

# They start just above the lowest achievable margin, where a search costs most.
TEN_MARGINS = np.arange(14, 16.3, 0.25)


def replication_against_floor():
    case, replications, floors = new_york().with_perfect_mw(NEAR_CRITERION_MW), 1000, Floors()
    ratio, ours, theirs = cpu_ratio(
        lambda: Evaluator().simulate(case, replications).indices(), lambda: floors.draw(replications), rounds=9
    )
    ours, theirs = 1e6 * ours / replications, 1e6 * theirs / replications
    detail = f"{ours:.0f} against {theirs:.0f} µs for {transitions():,} transitions"
    return Figure(f"One replication of {NEW_YORK_NAME} near the criterion, over the floor", ratio, detail, at_most=2)


def storage_against_none():
    plain, replications = new_york().with_perfect_mw(NEAR_CRITERION_MW), 1000
    stored = with_storage(plain)
    compile_kernels(stored)
    ratio, with_it, without = cpu_ratio(
        lambda: Evaluator().simulate(stored, replications).indices(),
        lambda: Evaluator().simulate(plain, replications).indices(),
        rounds=9,
    )
    detail = f"{1e6 * with_it / replications:.0f} against {1e6 * without / replications:.0f} µs"
    what = f"One replication of {NEW_YORK_NAME} with 2,000 MW of four-hour storage, over one without"
    return Figure(what, ratio, detail, at_most=3)


def elcc_against_one_evaluation():
    case, rule = new_york().with_perfect_mw(NEAR_CRITERION_MW), ReplicationRule(fixed=2000)
    compile_kernels(case, for_trials=True)
    ratio, whole, one = cpu_ratio(
        lambda: elcc(Evaluator(), case, "wind", rule=rule), lambda: evaluate(Evaluator(), case, rule), rounds=5
    )
    detail = f"{whole:.1f} against {one:.2f} s on {rule.fixed:,} replications"
    return Figure(f"The ELCC of {NEW_YORK_NAME}'s wind, over one evaluation", ratio, detail, at_most=4)


def _tan45_against_one_evaluation(name, case, margins, rounds, at_most=None):
    rule, results = ReplicationRule(fixed=2000), []
    compile_kernels(case)

    def tan45():
        LENDER.clear()
        evaluator = Evaluator()
        results.append(anchor_curve(evaluator, case, draw_curve(evaluator, case, rule, margins), rule))
        assert len(results[-1].curve.points) == 10

    def evaluation():
        Evaluator().simulate(case.with_perfect_mw(results[-1].perfect_mw), rule.fixed).indices()

    ratio, whole, one = cpu_ratio(tan45, evaluation, rounds)
    detail = f"{whole:.1f} against {one:.2f} s on {rule.fixed:,} replications"
    return Figure(f"A ten-point Tan 45 of {name}, over one evaluation at its anchor", ratio, detail, at_most=at_most)


def tan45_against_one_evaluation():
    return _tan45_against_one_evaluation(NEW_YORK_NAME, new_york(), TEN_MARGINS, rounds=5, at_most=4)


def tan45_with_storage_against_one_evaluation():
    name = f"{NEW_YORK_NAME} with 2,000 MW of storage"
    return _tan45_against_one_evaluation(name, with_storage(new_york()), TEN_MARGINS + 1, rounds=1)


def _step_against_the_first(method, solve):
    case, rounds = new_york(), 5
    changed = with_three_units_derated(case).units
    # Each round's cases have new names, so that both sides pay for building their arrays.
    named = [case.settings.model_copy(update={"name": f"round {number}"}) for number in range(rounds)]
    firsts = [replace(case, settings=settings) for settings in named]
    steps = [replace(case, settings=settings, units=changed) for settings in named]

    def first():
        LENDER.clear()
        solve(firsts.pop())

    ratio, first_seconds, step_seconds = cpu_ratio(first, lambda: solve(steps.pop()), rounds)
    what = f"A parametric step by {method} that changes three units of {NEW_YORK_NAME}, over the first case"
    return Figure(
        what, 1 / ratio, f"{step_seconds:.1f} against {first_seconds:.1f} s on 2,000 replications", at_most=0.5
    )


def tan45_step_against_the_first():
    return _step_against_the_first("Tan 45", lambda case: tan45_requirement(Evaluator(), case, 2000, TEN_MARGINS))


def shift_step_against_the_first():
    return _step_against_the_first(
        "single shift", lambda case: single_shift(Evaluator(), case, NEAR_CRITERION_MW, 2000)
    )
