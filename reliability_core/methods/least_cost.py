"""The LCRs that meet 0.1 days a year at a given IRM for the least cost of capacity."""

from __future__ import annotations

from dataclasses import replace
from math import isfinite
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.allocations import Allocations
from reliability_core.methods.convergence import ReplicationRule, estimate_of, has_converged
from reliability_core.methods.cost_result import LeastCost, checked_result
from reliability_core.methods.cost_survey import survey
from reliability_core.methods.exchanges import Exchanges, Trial
from reliability_core.methods.margins import Announce, MarginSolver
from reliability_core.methods.search.terms import CRITERION_DAYS, TOLERANCE_OF_PEAK
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.single_shift import OutOfReachError
from reliability_core.model.case import Case
from reliability_core.model.costs import Costs
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats
from reliability_core.simulation.indices import Estimate

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

__all__ = ["LeastCost", "least_cost_lcrs"]

_STEP_OF_PEAK = 0.02
_ROUGH_STEPS, _LONG_STEPS = 1 / 8, 8
_FINEST_TOLERANCE_MW = 0.001  # a smaller shortage is no loss
_HEADROOM = 1.03  # on the standard error, as falling just short would cost the whole search again


def least_cost_lcrs(
    evaluator: Evaluator,
    case: Case,
    irm_percent: float,
    costs: Costs,
    rule: ReplicationRule | None = None,
    tolerance_mw: float | None = None,
    announce: Announce | None = None,
) -> LeastCost:
    """Raises OutOfReachError, an InputError, if no LCRs at or above the floors meet the criterion at this IRM."""
    rule, announce = rule or ReplicationRule(), announce or (lambda _: None)
    if not -100 < irm_percent <= 1000:
        raise InputError(f"the IRM must be a number above -100 and up to 1,000, in percent, not {irm_percent:g}")
    if tolerance_mw is not None and not (isfinite(tolerance_mw) and tolerance_mw >= _FINEST_TOLERANCE_MW):
        raise InputError(f"the tolerance must be at least {_FINEST_TOLERANCE_MW} MW, not {tolerance_mw:g}")
    shifts = CapacityShifts(case)
    allocations = Allocations(shifts, irm_percent, costs)
    tolerance_mw = tolerance_mw or TOLERANCE_OF_PEAK * shifts.peak_mw
    step_mw = _STEP_OF_PEAK * shifts.peak_mw
    rough_mw = max(tolerance_mw, _ROUGH_STEPS * step_mw)
    exchanges, starts = Exchanges(evaluator, allocations, rule.first), _starts(allocations)
    while True:
        count = f"{exchanges.replications:,} replications"
        announce(f"The Unified Method's LCRs on {count}")
        unified_mw = _unified_mw(exchanges)
        if unified_mw is not None:
            starts.append(_allowed(allocations, unified_mw))
        announce(f"Exchanging capacity between localities on {count}")
        best = _roughly_best(exchanges, starts, step_mw, rough_mw, tolerance_mw)
        if not best.meets:
            raise OutOfReachError(_why_out_of_reach(exchanges, best, step_mw, rough_mw))
        if (enough := _replications_for(exchanges, best, rule)) == exchanges.replications:
            best = exchanges.descend(best, rough_mw / 2, tolerance_mw)
            announce("Looking further afield, and resampling")
            found = survey(exchanges, best, step_mw, tolerance_mw)
            best = found.best
            if (enough := _replications_for(exchanges, best, rule)) == exchanges.replications:
                announce("Simulating the answer")
                return checked_result(exchanges, found, unified_mw, rule, tolerance_mw)
        exchanges, starts = replace(exchanges, replications=enough), [best.mw]


def _starts(allocations: Allocations) -> list[Floats]:
    """As found, and in proportion to load: where every year has a loss, LOLE shows a search no way to go."""
    shifts = allocations.shifts
    by_load_mw = (1 + allocations.irm_percent / 100) * shifts.locality_peak_mw
    return [_allowed(allocations, mw) for mw in (shifts.locality_installed_mw, by_load_mw)]


def _allowed(allocations: Allocations, near_mw: Floats) -> Floats:
    mw = allocations.nearest_allowed(near_mw)
    if mw is not None:
        return mw
    irm = f"an IRM of {allocations.irm_percent:g}%"
    if _without_floors(allocations).nearest_allowed(allocations.floor_mw) is None:
        raise OutOfReachError(f"The zones that give up capacity do not have enough to come down to {irm}. Raise it.")
    raise OutOfReachError(
        f"The floors ({_floors(allocations)}) need more capacity than {irm} leaves for the localities."
        " Lower a floor, or raise the IRM."
    )


def _unified_mw(exchanges: Exchanges) -> Floats | None:
    shifts = exchanges.allocations.shifts
    solver = MarginSolver(exchanges.evaluator, shifts, lambda _: None)
    solutions, _ = solver.solve([exchanges.allocations.irm_percent], exchanges.replications)
    return shifts.lcr_percent(solutions[0].shift_mw) / 100 * shifts.locality_peak_mw if solutions else None


def _roughly_best(
    exchanges: Exchanges, starts: list[Floats], step_mw: float, rough_mw: float, tolerance_mw: float
) -> Trial:
    best = exchanges.descend(exchanges.best_point(starts), step_mw, rough_mw)
    if not best.meets:  # long steps cross a plateau on which every year has a loss, and short ones find a narrow dip
        best = exchanges.descend(best, _LONG_STEPS * step_mw, max(tolerance_mw, _ROUGH_STEPS * rough_mw))
    return best


def _replications_for(exchanges: Exchanges, best: Trial, rule: ReplicationRule) -> int:
    """Goes on with the rule at this point, which is far cheaper than finding the point again at each step."""
    if not rule.can_go_past(exchanges.replications):
        return exchanges.replications
    samples = np.empty(0)

    def converged_at(count: int) -> bool:
        nonlocal samples
        samples = np.append(samples, exchanges.simulate_points([best.mw], range(len(samples), count))[1])
        lole, headroom = estimate_of(samples), _HEADROOM if count > exchanges.replications else 1.0
        return has_converged(Estimate(lole.mean, lole.se and lole.se * headroom))

    return rule.apply(converged_at, exchanges.replications)


def _why_out_of_reach(exchanges: Exchanges, best: Trial, step_mw: float, rough_mw: float) -> str:
    allocations = exchanges.allocations
    lcrs = zip(allocations.shifts.localities, allocations.lcr_percent(best.mw), strict=True)
    goal = f"LOLE down to {CRITERION_DAYS} days a year at an IRM of {allocations.irm_percent:g}%"
    lowest = (
        f"The lowest found on {exchanges.replications:,} replications is {best.lole_days:.4f},"
        f" at {', '.join(f'{name} {lcr:.1f}%' for name, lcr in lcrs)}."
    )
    if allocations.floor_mw.any():
        free = replace(exchanges, allocations=_without_floors(allocations))
        if _roughly_best(free, [best.mw, *_starts(free.allocations)], step_mw, rough_mw, rough_mw).meets:
            return (
                f"No LCRs at or above the floors ({_floors(allocations)}) bring {goal}, though lower ones do."
                f" {lowest} Lower a floor, or raise the IRM."
            )
    fraction = " It is in percent: write 16% as 16." * (0 < allocations.irm_percent < 1)
    return f"No LCRs bring {goal}. {lowest} Raise the IRM.{fraction}"


def _without_floors(allocations: Allocations) -> Allocations:
    curves = tuple(replace(curve, floor_percent=None) for curve in allocations.curves)
    return Allocations(allocations.shifts, allocations.irm_percent, Costs(curves))


def _floors(allocations: Allocations) -> str:
    return ", ".join(
        f"{curve.locality} {curve.floor_percent:g}%" for curve in allocations.curves if curve.floor_percent
    )
