"""How far each zone is from the criterion, in perfect capacity added to it alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Interval
from reliability_core.methods.search.gauge import Outcome
from reliability_core.methods.valuation.criterion import (
    Inquiry,
    NoAnswerError,
    check_terms,
    in_words,
    nearer_target,
    tolerance_for,
)
from reliability_core.methods.valuation.levers import Lever
from reliability_core.methods.valuation.roots import Root
from reliability_core.methods.valuation.sampling import AS_IT_IS, Sampling, first_plan
from reliability_core.model.capacity import installed_mw
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError, suggestion
from reliability_core.simulation.indices import INDEX_LABELS, Estimate
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_FIRST_WINDOW_OF_PEAK = 0.04


@dataclass(frozen=True)
class ZoneMargin:
    """`removable_mw` is negative where capacity must be added, and None where no amount meets the target."""

    zone: str
    removable_mw: float | None
    interval: Interval | None
    installed_mw: float
    at_answer: Estimate
    sampling: Sampling
    has_few_events: bool = False


@dataclass(frozen=True)
class ZoneMargins:
    """`base` is on the rule's first replications only."""

    metric: str
    target: float
    tolerance_mw: float
    zones: tuple[ZoneMargin, ...]
    base: Estimate
    notes: tuple[str, ...]


def zones_named(case: Case, names: Sequence[str]) -> list[str]:
    """All of the study area's, if none is named."""
    for name in (name for name in names if name not in case.study_zones):
        raise InputError(f"the study area has no zone {name!r}{suggestion(name, case.study_zones)}")
    return list(dict.fromkeys(names or case.study_zones))


def zone_margins(
    evaluator: Evaluator,
    case: Case,
    zones: Sequence[str] = (),
    metric: str = "lole_days",
    target: float = 0.1,
    rule: ReplicationRule | None = None,
    tolerance_mw: float | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> ZoneMargins:
    """The metric is the whole study area's. Raises NoAnswerError if no zone can bring it to the target."""
    check_terms(metric, target=target, tolerance_mw=tolerance_mw)
    inquiry = Inquiry(evaluator, metric, rule or ReplicationRule(), lambda _: None)
    zones, case, tolerance_mw = zones_named(case, zones), inquiry.begin(case), tolerance_for(case, tolerance_mw)
    announce("The base case")
    base = Outcome(evaluator, case, Trials.point((metric,), AS_IT_IS), first_plan(case, inquiry.rule)).samples(metric)
    first_mw, margins, failures = _FIRST_WINDOW_OF_PEAK * forecast_peak_mw(case), [], []
    for zone in zones:
        announce(f"Zone {zone}")
        lever, own_mw = (
            Lever.perfect(case, {zone: 1.0}, f"of perfect capacity added to {zone}"),
            installed_mw(case, zone),
        )
        window = (0.0, first_mw) if base.mean > target else (-first_mw, 0.0)
        root = inquiry.to_target(case, lever, target, tolerance_mw, window)
        removable_mw = 0.0 - root.mw if root.outcome == "found" else None
        if removable_mw is None:
            failures.append(inquiry.out_of_reach(lever, root, target))
            found = in_words(metric, root.samples.mean)
            inquiry.notes.append(
                f"No amount in {zone} alone meets the target: {INDEX_LABELS[metric]} stays at {found}."
            )
        elif removable_mw > own_mw:
            inquiry.notes.append(f"{zone} can lose more than all its {own_mw:,.0f} MW. The rest acts as added load.")
        doubt, is_few = None, False
        if removable_mw is not None:
            events, possible = (
                inquiry.events_at(case, root),
                partial(_removable, inquiry, case, lever, root, tolerance_mw),
            )
            doubt = inquiry.intervals.around(
                f"zone {zone}", removable_mw, root.noise(), events, root.gap_mw, root.flat_mw, possible
            )
            is_few = inquiry.intervals.are_too_few(events)
        sampling = inquiry.sampling(root.samples)
        margins.append(ZoneMargin(zone, removable_mw, doubt, own_mw, root.samples.estimate, sampling, is_few))
    if len(failures) == len(zones):
        raise NoAnswerError(("No zone can meet the target alone. " if len(zones) > 1 else "") + failures[0])
    notes = inquiry.closing_notes(nearer_target(metric, target))
    return ZoneMargins(metric, target, tolerance_mw, tuple(margins), base.estimate, notes)


def _removable(inquiry: Inquiry, case: Case, lever: Lever, root: Root, tolerance_mw: float) -> Interval:
    added = inquiry.possible_mw(case, lever, root, tolerance_mw)
    return Interval(-added.high, -added.low)
