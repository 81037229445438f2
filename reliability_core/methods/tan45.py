"""The anchor of the curves, checked by simulation (Policy 5, Appendix B)."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.convergence import (
    FIRST_REPLICATIONS,
    Evaluation,
    ReplicationRule,
    converge,
    has_converged,
)
from reliability_core.methods.events import notes_on_a_requirement
from reliability_core.methods.fits import (
    FEWEST_POINTS,
    Anchor,
    Corners,
    NoKneeError,
    cornered_localities,
    ranked_anchors,
)
from reliability_core.methods.margins import Announce, MarginSolver
from reliability_core.methods.no_limits import no_limits_message, unlimited_localities, why_no_curve
from reliability_core.methods.placement import lowest_margin
from reliability_core.methods.resampling import RESAMPLES, interval, resampled_anchors
from reliability_core.methods.results import AnchorCheck, Anchored, Curve, Interval, Tan45Result
from reliability_core.methods.search.terms import Path, meets_criterion
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.smooth.anchor import smooth_cautions
from reliability_core.methods.smooth.noise import measure_smooth_anchor
from reliability_core.methods.unified import solve_curve
from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

HIGHEST_PASSING_DAYS = 0.1005
_NEAR_CORNER_POINTS = 0.5
_MOST_RANKS_AT_ONCE = 4
_LOWEST_QUIET_DAYS = 0.097
_FEWEST_ANCHORED_SHARE, _QUIET_ANCHORED_SHARE = 0.5, 0.95


def anchor_curve(
    evaluator: Evaluator,
    case: Case,
    curve: Curve,
    rule: ReplicationRule | None = None,
    announce: Announce | None = None,
) -> Tan45Result:
    """The IRM and LCRs of a curve that `draw_curve` made from this case with this evaluator's seed.

    If LOLE at the anchor has not converged and the rule allows more replications, the curve is drawn again on more.
    """
    rule = rule or ReplicationRule()
    solver = MarginSolver(evaluator, CapacityShifts(case), announce or (lambda _: None))
    if curve.next_start:
        solver.start_from(curve.next_start)
    while True:
        anchored, adjusted = find_anchor(solver, curve)
        solver.announce("Simulating the result")
        tally = evaluator.simulate(adjusted, curve.replications)
        if has_converged(tally.lole_days()) or not rule.can_go_past(curve.replications):
            break
        converge(evaluator, adjusted, rule, tally)
        margins = [point.srm_percent for point in curve.points] + [item.srm_percent for item in curve.unachievable]
        curve = solve_curve(solver, sorted(margins), rule, tally.replications, curve.lowest_srm_percent)
    evaluation = Evaluation(tally.indices(), rule.judge(tally.lole_days(), curve.replications))
    return Tan45Result(**vars(anchored), evaluation=evaluation)


def find_anchor(solver: MarginSolver, curve: Curve) -> tuple[Anchored, Case]:
    """Also returns the case at the anchor."""
    if len(curve.points) < FEWEST_POINTS or why_no_curve(solver.shifts.case):
        _anchors_of(solver.shifts.case, curve, {})  # raises, with the reason
    smooth, deviations, smooth_notes = measure_smooth_anchor(solver, curve)
    corners = _corners(solver, curve, smooth.corner_percent)
    anchor, shift_mw, checks = _choose_anchor(solver, curve, corners)
    adjusted = solver.shifts.adjusted_case(anchor.irm_percent, shift_mw)
    solver.shifts.achieved_srm_percent(adjusted, anchor.irm_percent)
    fitted = checks[-1].passed
    simulated = dict(zip(solver.shifts.localities, solver.shifts.lcr_percent(shift_mw).tolist(), strict=True))
    lcr_percent = anchor.lcr_percent if fitted else simulated
    resampled = resampled_anchors(curve, corners)
    irm_interval, lcr_intervals, noise_notes = _intervals(resampled, checks[0], anchor.irm_percent, lcr_percent)
    extrapolated = anchor.cautions(*curve.columns()) if fitted else []
    cautions = *smooth_cautions(anchor.irm_percent, smooth, curve.columns()[0]), *extrapolated
    details = *_check_notes(checks), *noise_notes
    near = min(curve.points, key=lambda point: abs(point.srm_percent - anchor.irm_percent))
    too_few = notes_on_a_requirement(adjusted, Estimate(near.lole_days, near.lole_se), curve.replications)
    anchored = Anchored(
        irm_percent=anchor.irm_percent,
        lcr_percent=lcr_percent,
        icr_mw=(1 + anchor.irm_percent / 100) * curve.forecast_peak_mw,  # Policy 5, section 1
        irm_interval=irm_interval,
        lcr_intervals=lcr_intervals,
        lcr_source="fit" if fitted else "simulation",
        anchor=anchor,
        checks=checks,
        perfect_mw={row.zone: row.perfect_mw for row in adjusted.zones if row.zone in adjusted.study_zones},
        curve=curve,
        notes=(*anchor.corner_notes(), *cautions, *too_few, *details, *smooth_notes),
        irm_deviations=resampled[:, 0] - checks[0].irm_percent,
        smooth=smooth,
        cautions=cautions,
        details=details,
        linear_deviations=deviations,
    )
    return anchored, adjusted


def _corners(solver: MarginSolver, curve: Curve, unrounded_percent: float | None) -> Corners:
    """A curve's first point stands for its corner only if the lowest achievable margin is close below it."""
    if not (names := cornered_localities(*curve.columns())) or unlimited_localities(solver.shifts.case):
        return {}
    first, lowest = curve.points[0].srm_percent, curve.lowest_srm_percent
    refused = max((item.srm_percent for item in curve.unachievable if item.srm_percent < first), default=-np.inf)
    if lowest is None and floor(10 * max(refused, first - 1) + 1e-9) + 1 >= 10 * first - 1e-9:
        lowest = first  # it is found to a tenth, and none lies between the two
    if lowest is None and unrounded_percent is not None:
        lowest = ceil(10 * unrounded_percent - 1e-9) / 10
    if lowest is None:
        solver.announce("Finding the lowest achievable margin")
        replications = min(curve.replications, FIRST_REPLICATIONS)
        is_far = meets_criterion(solver.lole_within_reach(first - _NEAR_CORNER_POINTS, replications, "likely_met"))
        lowest = -np.inf if is_far else lowest_margin(solver, replications, first)
    # It may have been found on fewer replications than the curves, which have the last word.
    corner = first if lowest <= refused else min(lowest, first)
    return dict.fromkeys(names, corner) if first - max(lowest, refused) <= _NEAR_CORNER_POINTS else {}


def _choose_anchor(
    solver: MarginSolver, curve: Curve, corners: Corners
) -> tuple[Anchor, Floats, tuple[AnchorCheck, ...]]:
    """App. B, 3: the best-ranked fits that do not violate the criterion, their shifts, and the checks made."""
    shifts = solver.shifts
    anchors = _anchors_of(shifts.case, curve, corners)
    solver.announce("Checking the fits by simulation")
    shift_mw = [shifts.shift_for(np.array(list(anchor.lcr_percent.values()))) for anchor in anchors]
    checks: list[AnchorCheck] = []
    while len(checks) < len(anchors):
        # An early rank usually passes, so each pass tries only a few.
        ranks = range(len(checks), min(len(checks) + min(len(checks) + 1, _MOST_RANKS_AT_ONCE), len(anchors)))
        paths = {
            rank: Path.point(shifts.perfect_mw(anchors[rank].irm_percent, shift_mw[rank]))
            for rank in ranks
            if shifts.is_possible(anchors[rank].irm_percent, shift_mw[rank])
        }
        found = solver.gauge.cover([(path, [0.0]) for path in paths.values()], {ALL_LEVELS: curve.replications})
        lole = {rank: float(covered.values[0]) for rank, covered in zip(paths, found, strict=True)}
        for rank in ranks:
            anchor, passed = anchors[rank], rank in lole and lole[rank] <= HIGHEST_PASSING_DAYS
            checks.append(AnchorCheck(rank + 1, anchor.irm_percent, anchor.lcr_percent, lole.get(rank), passed))
            if passed:
                return anchor, shift_mw[rank], tuple(checks)
    solutions, unachievable = solver.solve([anchors[0].irm_percent], curve.replications)
    if not solutions:
        raise NoKneeError(
            f"No fit meets the criterion, and the best fits' IRM of {anchors[0].irm_percent:.2f}% is not achievable:"
            f" {unachievable[0].reason}."
        )
    return anchors[0], solutions[0].shift_mw, tuple(checks)


def _anchors_of(case: Case, curve: Curve, corners: Corners) -> list[Anchor]:
    # Without limits the points differ only by the zones' outage rates, and a fit through them would mean nothing.
    if reason := why_no_curve(case):
        raise NoKneeError(reason)
    try:
        return ranked_anchors(*curve.columns(), corners)
    except NoKneeError as error:
        if unlimited := unlimited_localities(case):
            raise NoKneeError(no_limits_message(unlimited)) from error
        raise


def _check_notes(checks: Sequence[AnchorCheck]) -> list[str]:
    if not checks[-1].passed:
        return [
            f"No fit's LCRs gave a LOLE within {HIGHEST_PASSING_DAYS} days a year, so the LCRs are simulated by the"
            " Unified Method at the best fits' IRM."
        ]
    passed_over = f"The fits ranked {len(checks)} were used, because those above them violate the criterion."
    lole = checks[-1].lole_days or 0.0
    loose = (
        f"LOLE at the result is only {lole:.4f} days a year, so the fitted LCRs are higher than the criterion needs."
    )
    return [passed_over] * (len(checks) > 1) + [loose] * (lole < _LOWEST_QUIET_DAYS)


def _intervals(
    anchors: Floats, best: AnchorCheck, irm_percent: float, lcr_percent: dict[str, float]
) -> tuple[Interval | None, dict[str, Interval], list[str]]:
    if not len(anchors):
        return None, {}, ["There are too few replications for a confidence interval."]
    irms, *lcrs = anchors.T
    share = int(np.isfinite(irms).sum()) / RESAMPLES
    note = f"{1 - share:.0%} of the resampled curves have no valid Tan 45 point"
    if share < _FEWEST_ANCHORED_SHARE:
        return None, {}, [f"{note}, so there is no confidence interval. Use more replications or more margins."]
    notes = [f"{note}, so the intervals understate the noise."] * (share < _QUIET_ANCHORED_SHARE)
    intervals = {
        name: interval(lcr, best.lcr_percent[name], resampled)
        for (name, lcr), resampled in zip(lcr_percent.items(), lcrs, strict=True)
    }
    return interval(irm_percent, best.irm_percent, irms), intervals, notes
