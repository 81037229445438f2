"""CPU time to meet the convergence rule. Both sides start from the case, so their set-up and the pilot count."""

from dataclasses import replace
from functools import partial
from itertools import count
from statistics import mean

from reliability_core.methods.controls.evaluation import evaluate_reduced
from reliability_core.methods.convergence import evaluate
from reliability_core.simulation.evaluator import Evaluator
from tests.benchmarks.measure import NEAR_CRITERION_MW, NEW_YORK_NAME, Figure, cpu_ratio, new_york


def variance_reduction_against_plain():
    near, rounds, numbers = new_york().with_perfect_mw(NEAR_CRITERION_MW), 9, count()
    reduced, plain = [], []

    def converge(method, replications):
        # A new name keeps the arrays of an earlier round from being used again. Each round has its own seed.
        case = replace(near, settings=near.settings.model_copy(update={"name": f"run {next(numbers)}"}))
        evaluation = method(Evaluator(seed=len(replications)), case)
        assert evaluation.convergence.status == "converged"
        replications.append(evaluation.indices.replications)

    sides = partial(converge, evaluate_reduced, reduced), partial(converge, evaluate, plain)
    ratio, with_it, without = cpu_ratio(*sides, rounds=rounds)
    detail = f"{with_it:.2f} against {without:.2f} s, on {mean(reduced):,.0f} against {mean(plain):,.0f} replications"
    what = f"CPU to a standard error of 0.025 on {NEW_YORK_NAME} with variance reduction, over plain sampling's"
    return Figure(what, ratio, detail, at_most=1 / 3)
