"""The base case at the adopted IRM (Policy 5, Appendix D)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Literal

import numpy as np

from reliability_core.methods.requirement import Requirement
from reliability_core.methods.search.batch import find, find_alone
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.surface import Surface
from reliability_core.methods.search.terms import CRITERION_DAYS, TOLERANCE_OF_PEAK, Path, Search, meets_criterion
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.model.case import Case
from reliability_core.model.loads import coincident_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.resources import last_step_named
from reliability_core.model.rows import Relief
from reliability_core.simulation.indices import Estimate, Indices
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_FIRST_WINDOW_OF_PEAK = 0.02
_SLOPE_SPREAD = 0.1  # of the logarithm of LOLE


@dataclass(frozen=True)
class AlignedZone:
    peak_mw: float
    added_mw: float
    lole_before: Estimate
    lole_after: Estimate


@dataclass(frozen=True)
class Alignment:
    """*Before* is at the adopted IRM with no added step. `perfect_mw` brings the case as found to that IRM."""

    adopted_irm_percent: float
    base_irm_percent: float
    outcome: Literal["margin_kept", "step_added", "no_step_needed"]
    added_mw: float
    zones: dict[str, AlignedZone]
    lole_before: Estimate
    lole_after: Estimate
    lcr_percent: dict[str, float]
    perfect_mw: dict[str, float]


def align(evaluator: Evaluator, case: Case, base: Requirement, adopted_irm_percent: float) -> Alignment:
    """The localities keep the base case's LCRs, and the capacity-rich zones make up the difference in IRM."""
    shifts, replications = CapacityShifts(case), base.replications
    shift_mw = shifts.shift_for(np.array([base.lcr_percent[name] for name in shifts.localities]))
    if not shifts.is_possible(adopted_irm_percent, shift_mw):
        raise InputError(f"the capacity-rich zones have too little to give for an IRM of {adopted_irm_percent:g}%")
    at_adopted = shifts.adjusted_case(adopted_irm_percent, shift_mw)
    shifts.achieved_srm_percent(at_adopted, adopted_irm_percent)
    peaks_mw = {zone: coincident_peak_mw(case, [zone]) for zone in case.study_zones}
    share = np.array(list(peaks_mw.values())) / sum(peaks_mw.values())

    def by_zone(total_mw: float) -> dict[str, float]:
        return dict(zip(peaks_mw, (total_mw * share).tolist(), strict=True))

    @cache
    def simulate(total_mw: float) -> Indices:
        return evaluator.simulate(with_alignment_step(at_adopted, by_zone(total_mw)), replications).indices()

    before = after = simulate(0.0)
    is_below, added_mw = adopted_irm_percent < base.irm_percent, 0.0
    if is_below and not meets_criterion(before.lole_days.mean):
        # After the last step, relief and perfect capacity are the same thing, unless something has limited use.
        peak_mw, tolerance_mw = shifts.peak_mw, TOLERANCE_OF_PEAK * shifts.peak_mw
        window = -_FIRST_WINDOW_OF_PEAK * peak_mw, 0.0
        search = Search(Path.of(0 * share, -share), (-peak_mw, 0.0), window, tolerance_mw)
        (perfect,) = find(Gauge(evaluator, at_adopted), [search], {ALL_LEVELS: replications}, surface=Surface(peak_mw))
        first, slope = [min(perfect.best_x, -tolerance_mw), 0.0], perfect.shape.mw_per_log(_SLOPE_SPREAD)
        relief = find_alone(search, lambda x: simulate(-x).lole_days.mean, first, slope)
        if not relief.is_met:
            raise InputError(f"no emergency step restores {CRITERION_DAYS} days a year at the adopted IRM")
        added_mw, after = -relief.best_x, simulate(-relief.best_x)
    return Alignment(
        adopted_irm_percent=adopted_irm_percent,
        base_irm_percent=base.irm_percent,
        outcome="step_added" if added_mw else "no_step_needed" if is_below else "margin_kept",
        added_mw=added_mw,
        zones={
            zone: AlignedZone(peaks_mw[zone], mw, before.zones[zone].lole_days, after.zones[zone].lole_days)
            for zone, mw in by_zone(added_mw).items()
        },
        lole_before=before.lole_days,
        lole_after=after.lole_days,
        lcr_percent=base.lcr_percent,
        perfect_mw={row.zone: row.perfect_mw for row in at_adopted.zones if row.zone in peaks_mw},
    )


def with_alignment_step(case: Case, added_mw: Mapping[str, float]) -> Case:
    """The step follows all others, outside assistance included."""
    others = [case.settings.assistance_step, *(row.step for row in case.eops)]
    step = max(max(others) + 1, last_step_named(case))
    rows = (
        Relief(step=step, name="Alignment", zone=zone, summer_mw=mw, alignment=True)
        for zone, mw in added_mw.items()
        if mw > 0
    )
    return replace(case, eops=(*case.eops, *rows))
