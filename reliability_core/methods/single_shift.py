"""The quick way back to the criterion: from an earlier anchor, one addition or removal of capacity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.events import notes_on_a_requirement
from reliability_core.methods.requirement import Requirement, as_deviations, icr_interval, icr_mw
from reliability_core.methods.resampling import interval, linear_deviations_of, resample_search
from reliability_core.methods.search.batch import find
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.surface import Surface
from reliability_core.methods.search.terms import (
    CRITERION_DAYS,
    LOWEST_ON_CRITERION_DAYS,
    TOLERANCE_OF_PEAK,
    Path,
    Search,
)
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_FIRST_WINDOW_OF_PEAK = 0.015


class OutOfReachError(InputError):
    """No amount of capacity in the chosen zones gives a LOLE of 0.1."""


def single_shift(
    evaluator: Evaluator, case: Case, anchor_mw: Mapping[str, float], replications: int, zones: Sequence[str] = ()
) -> Requirement:
    """`anchor_mw` is the earlier anchor's `perfect_mw`. The shift divides among `zones`, or all, by UCAP there."""
    rule, shifts = ReplicationRule(fixed=replications), CapacityShifts(case)
    # A zone that has since lost units cannot give up more than it now has.
    origin_mw = np.maximum([anchor_mw.get(zone, 0.0) for zone in case.study_zones], -shifts.removable_ucap_mw)
    ucap_mw = np.maximum(shifts.ucap_mw + origin_mw, 0) * np.isin(case.study_zones, zones or case.study_zones)
    where = ", ".join(zones) or "all zones"
    if not ucap_mw.any():
        raise OutOfReachError(f"{where}: no UCAP at the previous anchor, so a shift cannot be divided by it")
    share, peak_mw = ucap_mw / ucap_mw.sum(), shifts.peak_mw
    most_mw = float(((shifts.removable_ucap_mw + origin_mw)[share > 0] / share[share > 0]).min())
    window = -_FIRST_WINDOW_OF_PEAK * peak_mw, _FIRST_WINDOW_OF_PEAK * peak_mw
    search = Search(Path.of(origin_mw, -share), (-peak_mw, most_mw), window, TOLERANCE_OF_PEAK * peak_mw)
    gauge, plan = Gauge(evaluator, shifts.case), {ALL_LEVELS: replications}
    (found,) = find(gauge, [search], plan, surface=Surface(peak_mw))
    if found.outcome != "found":
        limit = "with as much added as the whole peak load" if found.outcome == "never_met" else "with all removed"
        raise OutOfReachError(
            f"No shift in {where} gives {CRITERION_DAYS} days a year: LOLE is {found.best_value:.4f} {limit}."
        )

    perfect_mw = origin_mw - found.best_x * share
    irm, *lcrs = shifts.requirements_percent(perfect_mw).tolist()
    resampled = shifts.requirements_percent(origin_mw - resample_search(found, evaluator.seed)[:, None] * share).T
    intervals = [interval(own, own, others) for own, others in zip((irm, *lcrs), resampled, strict=True) if len(others)]
    lole = gauge.sample([(search.path, found.best_x)], plan)[0].estimate
    moved_mw = linear_deviations_of(gauge, found, replications, evaluator.seed)
    deviations = (shifts.requirements_percent(perfect_mw - moved_mw[:, None] * share) - [irm, *lcrs]).T
    moved = f"{abs(found.best_x):,.0f} MW of UCAP {'removed from' if found.best_x > 0 else 'added to'} {where}"
    detail = f"Single shift: {moved}."
    too_few = notes_on_a_requirement(case, lole, replications)
    coarse = f"LOLE is only {lole.mean:.4f} days a year, because the next MW passes 0.1."
    return Requirement(
        method="shift",
        case_digest=case.digest,
        replications=replications,
        irm_percent=irm,
        lcr_percent=dict(zip(shifts.localities, lcrs, strict=True)),
        icr_mw=icr_mw(irm, peak_mw),
        forecast_peak_mw=peak_mw,
        irm_interval=intervals[0] if intervals else None,
        lcr_intervals=dict(zip(shifts.localities, intervals[1:], strict=False)),
        icr_interval=icr_interval(intervals[0] if intervals else None, peak_mw),
        lole_days=lole,
        convergence=rule.judge(lole, replications),
        perfect_mw=dict(zip(case.study_zones, perfect_mw.tolist(), strict=True)),
        curves=None,
        details=(detail,),
        notes=(detail, *[coarse] * (lole.mean < LOWEST_ON_CRITERION_DAYS), *too_few),
        irm_deviations=as_deviations(resampled[0] - irm),
        linear_deviations=tuple(as_deviations(row) for row in deviations if len(row)),
    )
