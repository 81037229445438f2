"""ERCOT's target reserve margin: the fleet scaled to the criterion, with variable resources at their ELCC."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Interval
from reliability_core.methods.search.gauge import Outcome
from reliability_core.methods.valuation.criterion import Inquiry, check_terms, in_words, tolerance_for
from reliability_core.methods.valuation.elcc import Replacement, more_events, replacement, share_interval
from reliability_core.methods.valuation.levers import Lever, Method
from reliability_core.methods.valuation.roots import Root
from reliability_core.methods.valuation.sampling import Sampling
from reliability_core.model.adjustments import counted_mw, rated_mw, scalable_units, study_units, variable_units
from reliability_core.model.capacity import area_installed_mw
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.simulation.indices import INDEX_LABELS, INDEX_NAMES, Estimate, FourIndices
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_POINTS_EACH_SIDE = 5
_STEP_OF_PEAK = 0.001, 0.02  # the least and the most, between points of the curve
_CLOSE_TO_TARGET = 0.97
_MOST_LOAD_OFF = 0.75  # of the peak, at the end of an interval: with all of it off there is no margin


@dataclass(frozen=True)
class MarginPoint(FourIndices):
    reserve_margin_percent: float
    added_mw: float


@dataclass(frozen=True)
class ReserveMargin:
    """`added_mw` is what the case needs to meet the target: ratings, perfect capacity, or load taken off.

    The margin is (`fleet_mw` + `variable_elcc_mw`) / `peak_mw` - 1. Those hold `added_mw` where it belongs.
    """

    method: Method
    target: float
    reserve_margin_percent: float
    reserve_margin_interval: Interval | None
    added_mw: float
    scale: float
    fleet_mw: float
    peak_mw: float
    variable_mw: float
    variable_elcc_mw: float
    variable_elcc_percent: float | None
    variable_elcc_interval: Interval | None
    as_found_percent: float
    tolerance_mw: float
    at_target: Estimate
    curve: tuple[MarginPoint, ...]
    sampling: Sampling
    notes: tuple[str, ...]
    has_few_events: bool = False


def reserve_margin(
    evaluator: Evaluator,
    case: Case,
    metric: str = "lolev",
    target: float = 0.1,
    method: Method = "scaling",
    rule: ReplicationRule | None = None,
    tolerance_mw: float | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> ReserveMargin:
    """The units with a profile or in a plant are valued together, in the system that meets the target."""
    check_terms(metric, target=target, tolerance_mw=tolerance_mw)
    inquiry = Inquiry(evaluator, metric, rule or ReplicationRule(), announce)
    case, tolerance_mw = inquiry.begin(case), tolerance_for(case, tolerance_mw)
    lever = Lever.of(case, method, scalable_units(case))
    base = inquiry.base(case, target, lambda: lever, tolerance_mw)
    root = base.root
    assert root
    variable = variable_units(case)
    variable_mw, given_mw = rated_mw(case, variable), counted_mw(case, scalable_units(case))
    worth = replacement(inquiry, base, variable, method, target, tolerance_mw) if variable_mw else _nothing(root)

    # Scaling adds ratings, and they count as the fleet's own do.
    counts_for = given_mw / lever.fleet_mw if method == "scaling" else float(method == "perfect")

    def fleet_and_peak_mw(added_mw: float) -> tuple[float, float]:
        return given_mw + added_mw * counts_for, forecast_peak_mw(case) - added_mw * (method == "load")

    def margin_percent(added_mw: float, elcc_mw: float = worth.root.mw) -> float:
        fleet_mw, peak_mw = fleet_and_peak_mw(added_mw)
        return 100 * ((fleet_mw + elcc_mw) / peak_mw - 1)

    def possible() -> Interval:
        added = inquiry.possible_mw(case, lever, root, tolerance_mw)
        most_mw = min(added.high, _MOST_LOAD_OFF * forecast_peak_mw(case)) if method == "load" else added.high
        return Interval(max(margin_percent(added.low, 0.0), -100.0), margin_percent(most_mw, worth.most_mw))

    margin, (fleet_mw, peak_mw) = margin_percent(root.mw), fleet_and_peak_mw(root.mw)
    leverage = (
        1 + margin / 100 if method == "load" else counts_for
    )  # MW of capacity that one MW of the lever counts for
    noise = (worth.noise - root.noise() * -leverage) * (100 / peak_mw)
    elcc_percent = 100 * worth.root.mw / variable_mw if variable_mw else None
    events, elcc_interval = inquiry.events_at(case, root) * (100 / peak_mw), None
    gap, flat = 100 * (root.gap_mw + worth.root.gap_mw) / peak_mw, 100 * (root.flat_mw + worth.root.flat_mw) / peak_mw
    margin_interval = inquiry.intervals.around("the reserve margin", margin, noise, events, gap, flat, possible)
    if variable_mw:
        elcc_interval = share_interval(inquiry, "the variable resources' ELCC", case, worth, variable_mw)
    notes = inquiry.closing_notes(more_events(inquiry, target, case, worth.root if variable_mw else root))
    return ReserveMargin(
        method=method,
        target=target,
        reserve_margin_percent=margin,
        reserve_margin_interval=margin_interval,
        added_mw=root.mw,
        scale=lever.at(root.mw).scale,
        fleet_mw=fleet_mw,
        peak_mw=peak_mw,
        variable_mw=variable_mw,
        variable_elcc_mw=worth.root.mw,
        variable_elcc_percent=elcc_percent,
        variable_elcc_interval=elcc_interval,
        as_found_percent=margin_percent(0.0),
        tolerance_mw=tolerance_mw,
        at_target=root.samples.estimate,
        curve=_curve(inquiry, case, lever, root, target, margin_percent),
        sampling=inquiry.sampling(root.samples),
        notes=(*notes, *_cautions(case, metric, target, root)),
        has_few_events=inquiry.intervals.are_too_few(events),
    )


def _nothing(root: Root) -> Replacement:
    return Replacement(Root(0.0, 0.0, "found", root.samples, 0.0), root.samples * 0.0)


def _curve(
    inquiry: Inquiry, case: Case, lever: Lever, root: Root, target: float, margin_percent: Callable[[float], float]
) -> tuple[MarginPoint, ...]:
    """From about twelve times the target to a twelfth of it. The ELCC is held at its value at the target."""
    inquiry.announce("The curve")
    step_mw = float(np.clip(root.mw_per_unit * target / 2, *np.multiply(_STEP_OF_PEAK, forecast_peak_mw(case))))
    added = [root.mw + step * step_mw for step in range(-_POINTS_EACH_SIDE, _POINTS_EACH_SIDE + 1)]
    added = [mw for mw in added if mw >= lever.reach_mw[0]]
    trials = Trials(INDEX_NAMES, lever.at(added[0]), lever.at(added[-1]), len(added))
    outcome, points = Outcome(inquiry.evaluator, case, trials, root.samples.plan), []
    for trial, mw in enumerate(added):
        indices = {name: outcome.samples(name, trial).estimate for name in INDEX_NAMES}
        points.append(MarginPoint(**indices, reserve_margin_percent=margin_percent(mw), added_mw=mw))
    return tuple(points)


def _cautions(case: Case, metric: str, target: float, root: Root) -> list[str]:
    notes, peak_mw = [], forecast_peak_mw(case)
    if root.samples.mean < _CLOSE_TO_TARGET * target:
        found = in_words(metric, root.samples.mean)
        notes.append(
            f"{INDEX_LABELS[metric]} is only {found} at the margin, because a step just below passes the target."
        )
    uncounted = {
        "perfect_mw": sum(row.perfect_mw for row in case.zones if row.zone in case.study_zones),
        "emergency steps' icap_mw and contracts": area_installed_mw(case) - counted_mw(case, study_units(case)),
        "flexible demands": sum(row.flexible_mw or 0.0 for row in case.demands),
        "units with an icap_mw of 0": rated_mw(case, [unit for unit in study_units(case) if unit.icap_mw == 0]),
    }
    return notes + [
        f"The case's {what} are simulated but not counted: {mw:,.0f} MW, or {100 * mw / peak_mw:.2f} points of margin."
        for what, mw in uncounted.items()
        if abs(mw) > 1e-6
    ]
