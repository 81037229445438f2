"""The IRM and LCRs of a case, by either of the ways back to 0.1 days a year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from math import isfinite
from typing import TYPE_CHECKING, Literal

import numpy as np

from reliability_core.methods.convergence import Convergence, ReplicationRule
from reliability_core.methods.curve_notes import convergence_note
from reliability_core.methods.fits import Fit, NoKneeError
from reliability_core.methods.margins import MarginSolver
from reliability_core.methods.no_limits import why_no_curve
from reliability_core.methods.resampling import DEVIATION_PLACES, RESAMPLES, interval
from reliability_core.methods.results import Curve, Interval, SmoothAnchor, Unachievable
from reliability_core.methods.search.terms import Path
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.smooth.curves import near_a_knee
from reliability_core.methods.start import Start
from reliability_core.methods.tan45 import find_anchor
from reliability_core.methods.unified import curve_of, unconverged
from reliability_core.model.as_found import as_found
from reliability_core.model.case import Case
from reliability_core.model.changes.base import case_of, draft_of
from reliability_core.model.changes.switches import without_internal_limits
from reliability_core.model.series import Floats
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.moments import Moments
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Deviations = tuple[float | None, ...]


@dataclass(frozen=True)
class Curves:
    """The points of the Unified Method, and the fits that anchored them."""

    srm_percent: tuple[float, ...]
    lcr_percent: dict[str, tuple[float, ...]]
    unachievable: tuple[Unachievable, ...]
    fits: dict[str, Fit]
    lcr_source: Literal["fit", "simulation"]
    unconverged_percent: tuple[float, ...] = ()  # the margins near a knee at which LOLE has not converged

    @property
    def has_a_corner(self) -> bool:
        return any(fit.is_of_a_corner for fit in self.fits.values())


@dataclass(frozen=True)
class Requirement:
    """`perfect_mw` turns the case as found into the one at this point, whose LOLE is `lole_days`."""

    method: Literal["tan45", "shift"]
    case_digest: str
    replications: int
    irm_percent: float
    lcr_percent: dict[str, float]
    icr_mw: float
    forecast_peak_mw: float
    irm_interval: Interval | None
    lcr_intervals: dict[str, Interval]
    icr_interval: Interval | None
    lole_days: Estimate
    convergence: Convergence
    perfect_mw: dict[str, float]
    curves: Curves | None
    notes: tuple[str, ...]
    irm_deviations: Deviations = ()  # by resample. Cases on the same replications share the draws
    started_from: Start | None = None
    next_start: Start | None = None
    smooth: SmoothAnchor | None = None
    cautions: tuple[str, ...] = ()  # those of the notes that bear on the figures to be filed
    details: tuple[str, ...] = ()  # those that only say how the figures were reached
    linear_deviations: tuple[Deviations, ...] = ()  # of the smooth anchor or the shift: the IRM's, then each LCR's

    def without_resamples(self) -> Requirement:
        return replace(self, irm_deviations=(), linear_deviations=())

    def start_for(self, case: Case, replications: int) -> Start | None:
        """Where a later Tan 45 begins. The same question begins where this did, and so gets the same answer."""
        is_same = (case.digest, replications) == (self.case_digest, self.replications)
        return self.started_from if is_same else self.next_start


def case_at(case: Case, perfect_mw: Mapping[str, float]) -> Case:
    """The case that was simulated at a point."""
    return as_found(case)[0].with_perfect_mw(perfect_mw)


def icr_mw(irm_percent: float, peak_mw: float) -> float:
    """Study guide, 1.1."""
    return (1 + irm_percent / 100) * peak_mw


def icr_interval(irm: Interval | None, peak_mw: float) -> Interval | None:
    return irm and Interval(icr_mw(irm.low, peak_mw), icr_mw(irm.high, peak_mw))


def as_deviations(deviations: Floats) -> Deviations:
    return tuple(round(value, DEVIATION_PLACES) if isfinite(value) else None for value in deviations.tolist())


def interval_of_change(change: float, before: Requirement, after: Requirement) -> Interval | None:
    """The two share their outage histories, so each resample moves both, and only the difference is noise."""
    if not before.irm_deviations or not after.irm_deviations or before.replications != after.replications:
        return None
    differences = np.array(after.irm_deviations, dtype=float) - np.array(before.irm_deviations, dtype=float)
    return interval(change, 0.0, differences) if np.isfinite(differences).sum() >= RESAMPLES / 2 else None


def _lole_at(solver: MarginSolver, perfect_mw: Mapping[str, float], replications: int) -> Estimate:
    """As a simulation of all the indices gives it. The anchor's check has usually made the trial already."""
    point = Path.point(np.array([perfect_mw[zone] for zone in solver.shifts.case.study_zones]))
    (found,), moments = solver.gauge.sample([(point, 0.0)], {ALL_LEVELS: replications}), Moments(1)
    moments.add(found.values[ALL_LEVELS][:, None])
    return moments.estimate(0)


def _unconverged_near_a_knee(curve: Curve) -> tuple[float, ...]:
    margins, lcrs = curve.columns()
    near = compress(curve.points, near_a_knee(margins, np.array(list(lcrs.values()))))
    return tuple(point.srm_percent for point in unconverged(list(near)))


def tan45_requirement(
    evaluator: Evaluator,
    case: Case,
    replications: int,
    srm_percent: Sequence[float] | None = None,
    start: Start | None = None,
) -> Requirement:
    """Raises NoKneeError if the curves have no Tan 45 point. `start` is an earlier result's `next_start`."""
    if case_of(without_internal_limits(draft_of(case))) == case:
        raise NoKneeError("With no internal limits it does not matter where capacity is, so the curves have no knee.")
    if reason := why_no_curve(case):
        raise NoKneeError(reason)
    rule, solver = ReplicationRule(fixed=replications), MarginSolver(evaluator, CapacityShifts(case), lambda _: None)
    curve = curve_of(solver, rule, srm_percent, start)
    result, _ = find_anchor(solver, curve)
    lole, (margins, lcrs) = _lole_at(solver, result.perfect_mw, replications), curve.columns()
    points = {name: tuple(values) for name, values in lcrs.items()}
    # A study says once which of its cases have not converged.
    of_convergence = convergence_note(unconverged(curve.points), replications)
    return Requirement(
        method="tan45",
        case_digest=case.digest,
        replications=replications,
        irm_percent=result.irm_percent,
        lcr_percent=result.lcr_percent,
        icr_mw=result.icr_mw,
        forecast_peak_mw=curve.forecast_peak_mw,
        irm_interval=result.irm_interval,
        lcr_intervals=result.lcr_intervals,
        icr_interval=icr_interval(result.irm_interval, curve.forecast_peak_mw),
        lole_days=lole,
        convergence=rule.judge(lole, replications),
        perfect_mw=result.perfect_mw,
        curves=Curves(
            tuple(margins),
            points,
            curve.unachievable,
            result.anchor.fits,
            result.lcr_source,
            _unconverged_near_a_knee(curve),
        ),
        notes=(*(note for note in curve.notes if note != of_convergence), *result.notes),
        irm_deviations=as_deviations(result.irm_deviations),
        started_from=start,
        next_start=curve.next_start,
        smooth=result.smooth,
        cautions=result.cautions,
        details=result.details,
        linear_deviations=tuple(map(as_deviations, result.linear_deviations)),
    )
