"""The Unified Method: the LCR-IRM curves, on enough replications (Policy 5, Appendix A)."""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.convergence import (
    FIRST_REPLICATIONS,
    FURTHER_REPLICATIONS,
    ReplicationRule,
    has_converged,
)
from reliability_core.methods.curve_notes import curve_notes
from reliability_core.methods.margins import Announce, MarginSolver, Solution
from reliability_core.methods.placement import (
    lowest_margin,
    margins_around_knee,
    margins_from,
    short_run,
    spans_the_knees,
    survey,
)
from reliability_core.methods.resampling import resample_curves
from reliability_core.methods.results import Curve, CurvePoint, Unachievable
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.start import Start
from reliability_core.model import limits
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.lines import Line

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator


def draw_curve(
    evaluator: Evaluator,
    case: Case,
    rule: ReplicationRule | None = None,
    srm_percent: Sequence[float] | None = None,
    announce: Announce | None = None,
    *,
    report_lowest: bool = True,
) -> Curve:
    """The LCRs at each study reserve margin, in percent. Without margins, they are placed around the knee.

    Reporting the lowest achievable margin takes a search on all the replications, and changes no point.
    """
    solver = MarginSolver(evaluator, CapacityShifts(case), announce or (lambda _: None))
    return curve_of(solver, rule or ReplicationRule(), srm_percent, report_lowest=report_lowest)


def curve_of(
    solver: MarginSolver,
    rule: ReplicationRule,
    srm_percent: Sequence[float] | None,
    start: Start | None = None,
    *,
    report_lowest: bool = False,
) -> Curve:
    """From a `start`, its margins serve again if they still span the knees."""
    if start:
        solver.start_from(start)
    if srm_percent is not None:
        return solve_curve(solver, checked_margins(srm_percent), rule, rule.first, None)
    replications = min(rule.first, FIRST_REPLICATIONS)
    if start and (margins := margins_from(solver, start, replications)):
        solved = _solve_by_rule(solver, margins, rule, rule.first)
        if spans_the_knees(solver, solved[0], replications):
            return _curve(solver, *solved, None)
    solver.announce("Finding the lowest achievable margin")
    lowest = lowest_margin(solver, replications, need="likely_met")
    surveyed = survey(solver, lowest, replications)
    margins = margins_around_knee(solver, lowest, surveyed)
    # The survey's points serve to apply the convergence rule, which spares drawing the curves on too few replications.
    nearby = [solution for solution in surveyed if solution.srm_percent <= margins[-1]]
    enough = (
        _replications_for(solver, nearby, rule, rule.first) if nearby and rule.can_go_past(rule.first) else rule.first
    )
    return solve_curve(solver, margins, rule, enough, lowest if report_lowest else None)


def checked_margins(srm_percent: Sequence[float]) -> list[float]:
    limits.MARGINS.check(len(srm_percent))
    margins = sorted(map(float, srm_percent))
    if not margins or not all(-100 < margin <= 1000 for margin in margins):
        raise InputError("study reserve margins must be numbers above -100 and up to 1,000, in percent")
    if len(set(margins)) < len(margins):
        raise InputError("a study reserve margin is given twice")
    return margins


def solve_curve(
    solver: MarginSolver, margins: Sequence[float], rule: ReplicationRule, replications: int, lowest: float | None
) -> Curve:
    """`lowest` is the lowest achievable margin as found so far, if it is to be reported."""
    return _curve(solver, *_solve_by_rule(solver, margins, rule, replications), lowest)


def _solve_by_rule(
    solver: MarginSolver, margins: Sequence[float], rule: ReplicationRule, replications: int
) -> tuple[list[Solution], list[Unachievable], int]:
    """Every point uses the same replications, as many as the slowest to converge needs (App. A, 3.4 and 6.5)."""
    while True:
        solutions, unachievable = solver.solve(margins, replications)
        if not rule.can_go_past(replications) or not unconverged([solver.point(one) for one in solutions]):
            return solutions, unachievable, replications
        replications = _replications_for(
            solver, solutions, rule, min(replications + FURTHER_REPLICATIONS, rule.maximum)
        )


def unconverged(points: Sequence[CurvePoint]) -> list[CurvePoint]:
    return [point for point in points if not has_converged(Estimate(point.lole_days, point.lole_se))]


def _curve(
    solver: MarginSolver,
    solutions: Sequence[Solution],
    unachievable: Sequence[Unachievable],
    replications: int,
    lowest: float | None,
) -> Curve:
    points = [solver.point(solution) for solution in solutions]
    margins = sorted([point.srm_percent for point in points] + [item.srm_percent for item in unachievable])
    rough_lowest = solver.lowest_percent.get(short_run(min(replications, FIRST_REPLICATIONS)))
    if lowest is not None:
        solver.announce("Confirming the lowest achievable margin")
        lowest = lowest_margin(solver, replications, lowest)
    solver.announce("Resampling")
    resampled, deviations = resample_curves(solver, solutions, replications)
    return Curve(
        points=tuple(points),
        unachievable=tuple(unachievable),
        replications=replications,
        as_found_srm_percent=solver.shifts.as_found_srm_percent,
        forecast_peak_mw=solver.shifts.peak_mw,
        lowest_srm_percent=lowest,
        notes=(*solver.shifts.notes, *curve_notes(solver, solutions, unconverged(points), replications)),
        resampled_lcr_percent=resampled,
        linear_lcr_deviations=deviations,
        next_start=solver.next_start(margins, rough_lowest),
    )


def _replications_for(solver: MarginSolver, solutions: Sequence[Solution], rule: ReplicationRule, start: int) -> int:
    """Goes on with the rule at the points found so far, which is far cheaper than finding them again at each step."""
    solver.announce("Applying the convergence rule")
    lines = [Line.point(solver.shifts.perfect_mw(item.srm_percent, item.shift_mw), sampled=True) for item in solutions]
    samples = np.empty((0, len(lines)))

    def converged_at(count: int) -> bool:
        nonlocal samples
        found = solver.evaluator.scan(solver.shifts.case, lines, range(len(samples), count))
        samples = np.vstack([samples, np.hstack([line.samples for line in found])])
        errors = samples.std(axis=0, ddof=1) / sqrt(count)
        return all(has_converged(Estimate(*pair)) for pair in zip(samples.mean(axis=0), errors, strict=True))

    return rule.apply(converged_at, start)
