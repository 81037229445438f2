"""CPU time in one process, on cases with storage and limits on calls, with the kernels already compiled."""

import time
from dataclasses import replace

from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.methods.margins import MarginSolver
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.model.rows import Unit
from reliability_core.simulation.evaluator import Evaluator
from tests.benchmarks.floor import FloorTimingEvaluator
from tests.benchmarks.measure import Figure, compile_kernels, cpu_ratio, reference_case, with_three_units_derated

RULE = ReplicationRule(fixed=2000)
_NEAR_ANCHOR_PERCENT = {"nyca-2019": 15.25, "nyca-2019-full": 23.0, "nyca-2026": 25.75}
_CLASSES = "combined_cycle", "steam", "wind", "solar", "storage:4h", "storage:8h"


def _with_many_batteries(case):
    """Adds 35 batteries of 50 MW and two to eight hours, and gives each limited step five calls a month."""
    columns = {"summer_mw": 50, "unit_class": "battery", "efficiency": 0.85, "eford": 0.03, "mttr_h": 24}
    added = (
        Unit(unit=f"Added battery {number}", zone="ACFGJJK"[number % 7], energy_mwh=100 * (1 + number % 4), **columns)
        for number in range(35)
    )
    calls = {"calls_per_month": 5, "calls_per_year": None}
    eops = tuple(row.model_copy(update=calls) if row.is_limited else row for row in case.eops)
    return replace(case, units=(*case.units, *added), eops=eops)


def _at_criterion(name):
    """By the Unified Method, at a margin near the case's IRM."""
    shifts, margin = CapacityShifts(reference_case(name)), _NEAR_ANCHOR_PERCENT[name]
    (solution,), _ = MarginSolver(Evaluator(), shifts, lambda _: None).solve([margin], 500)
    return shifts.adjusted_case(margin, solution.shift_mw)


def _whole_tan45(name, case, at_most):
    compile_kernels(case)
    evaluator, started = FloorTimingEvaluator(), time.process_time()
    result = anchor_curve(evaluator, case, draw_curve(evaluator, case, RULE), RULE)
    seconds, floor = time.process_time() - started - evaluator.floors.seconds, evaluator.floors.each_seconds
    detail = (
        f"{seconds:.0f} s for {len(result.curve.points)} points on {RULE.fixed:,} replications, with a floor of"
        f" {1e6 * floor:.0f} µs; the IRM is {result.irm_percent:.2f}%"
    )
    what = f"A whole Tan 45 of {name}, in floors a replication"
    return Figure(what, seconds / RULE.fixed / floor, detail, at_most=at_most)


def whole_tan45_of_2019_full():
    return _whole_tan45("nyca-2019-full", reference_case("nyca-2019-full"), 100)


def whole_tan45_of_2026():
    return _whole_tan45("nyca-2026", reference_case("nyca-2026"), 100)


def many_batteries_in_2019_full():
    case = _with_many_batteries(reference_case("nyca-2019-full"))
    return _whole_tan45("nyca-2019-full with 35 more batteries and five calls a month", case, 160)


def many_batteries_in_2026():
    case = _with_many_batteries(reference_case("nyca-2026"))
    return _whole_tan45("nyca-2026 with 35 more batteries and five calls a month", case, 160)


def _later_tan45(name):
    case, found = reference_case(name), []
    changed = with_three_units_derated(case)
    compile_kernels(case)
    ratio, first, later = cpu_ratio(
        lambda: found.append(tan45_requirement(Evaluator(), case, RULE.fixed)),
        lambda: tan45_requirement(Evaluator(), changed, RULE.fixed, start=found[-1].next_start),
        rounds=1,
    )
    what = f"A study's later Tan 45 of {name}, after a change to three units, over the first"
    return Figure(what, 1 / ratio, f"{later:.0f} against {first:.0f} s on {RULE.fixed:,} replications", at_most=0.5)


def later_tan45_of_2019_full():
    return _later_tan45("nyca-2019-full")


def later_tan45_of_2026():
    return _later_tan45("nyca-2026")


def full_replication_against_plain():
    full, plain, replications = _at_criterion("nyca-2019-full"), _at_criterion("nyca-2019"), 1000
    ratio, with_all, without = cpu_ratio(
        lambda: Evaluator().simulate(full, replications).indices(),
        lambda: Evaluator().simulate(plain, replications).indices(),
        rounds=9,
    )
    detail = f"{1e6 * with_all / replications:.0f} against {1e6 * without / replications:.0f} µs"
    return Figure("One replication of nyca-2019-full at the criterion, over one of nyca-2019", ratio, detail, at_most=3)


def accreditation_against_one_evaluation():
    case, tables = _at_criterion("nyca-2026"), []
    evaluate(Evaluator(), case, ReplicationRule(fixed=1))  # loads its kernel
    ratio, whole, one = cpu_ratio(
        lambda: tables.append(accredit(Evaluator(), case, _CLASSES, ["G", "J", "K"], rule=RULE)),
        lambda: evaluate(Evaluator(), case, RULE),
        rounds=1,
    )
    assert sum(factor.percent is not None for factor in tables[-1].factors) == 18
    detail = f"{whole:.0f} against {one:.1f} s on {RULE.fixed:,} replications"
    what = "An accreditation table of six classes in three zones of nyca-2026, over one evaluation"
    return Figure(what, ratio, detail, at_most=10)
