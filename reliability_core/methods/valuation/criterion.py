"""The case that a question is asked of: as it stands, or brought to a target."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Literal

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.events import Events, is_random
from reliability_core.methods.results import Interval
from reliability_core.methods.search.batch import find
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.methods.search.surface import Surface
from reliability_core.methods.search.terms import VALUATION_TOLERANCE_OF_PEAK, Target, Window
from reliability_core.methods.valuation.intervals import Intervals
from reliability_core.methods.valuation.levers import Lever
from reliability_core.methods.valuation.roots import Root, not_ruled_out, roots_of, with_whole_stairs
from reliability_core.methods.valuation.sampling import (
    Sampling,
    first_plan,
    is_finished,
    sample_to_rule,
)
from reliability_core.model.adjustments import with_dated_maintenance
from reliability_core.model.capacity import zone_capacities
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError, suggestion
from reliability_core.simulation.indices import INDEX_LABELS, INDEX_NAMES, INDEX_UNITS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Metric = Literal["lole_days", "lolh_hours", "eue_mwh", "lolev"]
_FULL_YEAR_DAYS = 364
# A first look for a criterion: UCAP from 2% to 14% over the peak.
_FIRST_WINDOW_OF_PEAK = 0.02, 0.14
# The rule is applied this far on the safe side of a rough root, in the metric's logarithm, to hold at the true one.
_HEADROOM = 0.1


class NoAnswerError(InputError):
    """The case has no risk to measure by, or the target is out of reach."""


def check_terms(metric: str, **positive: float | None) -> None:
    if metric not in INDEX_NAMES:
        raise InputError(
            f"the metric is one of {', '.join(INDEX_NAMES)}, not {metric!r}{suggestion(metric, INDEX_NAMES)}"
        )
    for name, value in positive.items():
        if value is not None and not (isfinite(value) and value > 0):
            raise InputError(f"--{name.replace('_', '-')} must be a number above zero, not {value:g}")


def in_words(metric: str, value: float) -> str:
    return f"{value:,.4g} {INDEX_UNITS[metric]}" if value < 1000 else f"{value:,.0f} {INDEX_UNITS[metric]}"


@dataclass(frozen=True)
class Base:
    """`root` is how the case came to its target, if it was given one."""

    case: Case
    samples: Samples
    root: Root | None

    @property
    def mw_to_target(self) -> float | None:
        return self.root.mw if self.root else None


@dataclass
class Inquiry:
    """What all the searches of one question share."""

    evaluator: Evaluator
    metric: str
    rule: ReplicationRule
    announce: Callable[[str], None]
    notes: list[str] = field(default_factory=list)
    intervals: Intervals = field(default_factory=Intervals)

    def begin(self, case: Case) -> Case:
        self.intervals.is_random = is_random(case)
        if case.period.days < _FULL_YEAR_DAYS:
            self.notes.append(f"The period has only {case.period.days} of a year's days. No index is scaled up.")
        if (dated := with_dated_maintenance(case)) is not case:
            self.notes.append("Maintenance was scheduled once, for the case as given, and kept in every trial.")
        return dated

    def sampling(self, samples: Samples) -> Sampling:
        return Sampling.of(samples, self.metric, self.rule)

    def events_at(self, case: Case, root: Root) -> Events:
        """Those at the target, with their size in MW of the lever."""
        level = root.level or root.samples.mean
        # EUE falls by LOLH for each MW, so level x slope is the MWh of a mean hour of loss.
        least = level * root.slope if self.metric == "eue_mwh" else 1.0
        return Events.of(case, root.samples.plan, root.samples.estimate, least, level) * root.slope

    def possible_mw(self, case: Case, lever: Lever, root: Root, tolerance_mw: float) -> Interval:
        """Of the lever, where `root` met its target on too few events."""
        near_mw = _FIRST_WINDOW_OF_PEAK[1] * forecast_peak_mw(case)
        search = lever.search(root.level or 0.0, (root.mw - near_mw, root.mw + near_mw), tolerance_mw)
        return not_ruled_out(Gauge(self.evaluator, case, self.metric), search, root, self.events_at(case, root).count)

    def closing_notes(self, instead: str) -> tuple[str, ...]:
        """With those on the intervals. `instead` is what might give more events, other than more replications."""
        flat = (
            f"{INDEX_LABELS[self.metric]} falls in steps here, so a range of MW does about as well as the answer. The"
            " interval holds that range. --metric eue_mwh has no steps."
        )
        is_flat = self.intervals.has_a_flat and self.metric != "eue_mwh"
        return *self.intervals.notes(instead), *[flat] * is_flat, *self.notes

    def root(self, case: Case, lever: Lever, target: Target, plan: Plan, window: Window, tolerance_mw: float) -> Root:
        gauge, search = Gauge(self.evaluator, case, self.metric), lever.search(target, window, tolerance_mw)
        (root,) = roots_of(gauge, find(gauge, [search], plan, surface=Surface(forecast_peak_mw(case))), plan)
        return with_whole_stairs(gauge, search, root)

    def base(self, case: Case, target: float | None, lever: Callable[[], Lever], tolerance_mw: float) -> Base:
        """Raises NoAnswerError if it has no risk, or cannot be brought to the target."""
        if target is None:
            return Base(case, self.risk_of(case), None)
        root = self.to_target(case, moving := lever(), target, tolerance_mw, first_window(case))
        if root.outcome != "found":
            raise NoAnswerError(self.out_of_reach(moving, root, target))
        return Base(moving.at(root.mw).apply(case), root.samples, root)

    def base_at_risk(self, case: Case, target: float | None) -> Base:
        """Scaled to the target, if there is one."""
        base = self.base(case, target, lambda: Lever.scaling(case), tolerance_for(case, None))
        if base.samples.mean == 0:
            raise NoAnswerError("At that target the case has no risk, as one step passes it. Give a higher --target.")
        return base

    def risk_of(self, case: Case, which: str = "The base case") -> Samples:
        self.announce(which)
        samples = sample_to_rule(self.evaluator, case, self.metric, self.rule, first_plan(case, self.rule))
        if samples.mean == 0:
            raise NoAnswerError(
                f"{which} has no risk: no loss of load was seen in {max(samples.plan.values()):,} replications, so"
                " nothing can be valued by it. Give --target 0.1 to bring it to that criterion first, or raise its"
                " load, or give a zone negative perfect_mw."
            )
        return samples

    def to_target(self, case: Case, lever: Lever, target: float, tolerance_mw: float, window: Window) -> Root:
        """The replications are those that the rule asks for at the answer."""
        self.announce(f"To {in_words(self.metric, target)}")
        plan = first_plan(case, self.rule)
        gauge, search = Gauge(self.evaluator, case, self.metric), lever.search(target, window, tolerance_mw)
        surface = Surface(forecast_peak_mw(case))
        (root,) = roots_of(gauge, find(gauge, [search], plan, surface=surface), plan)
        while root.outcome == "found" and not is_finished(root.samples, self.rule):
            safer = lever.at(root.mw + _HEADROOM * root.mw_per_unit * target)
            ahead = sample_to_rule(self.evaluator, case, self.metric, self.rule, plan, safer).plan
            if ahead == plan:
                ahead = sample_to_rule(self.evaluator, case, self.metric, self.rule, plan, lever.at(root.mw)).plan
            if ahead == plan:  # a trial between two cases can differ from its own case in the last bit
                break
            plan = ahead
            (root,) = roots_of(gauge, find(gauge, [search], plan, surface=surface), plan)
        return with_whole_stairs(gauge, search, root)

    def out_of_reach(self, lever: Lever, root: Root, target: float) -> str:
        aim, label = in_words(self.metric, target), INDEX_LABELS[self.metric]
        found = f"{in_words(self.metric, root.samples.mean)} with {root.mw:,.0f} MW {lever.words}"
        if root.outcome == "never_binds":
            return (
                f"A target of {aim} is out of reach: {label} is only {found}. Give a lower --target, or another"
                " --metric, and check that the load is in MW and that other resources do not serve it all."
            )
        return (
            f"A target of {aim} is out of reach: {label} is still {found}. Give a higher --target, or relieve the"
            " zone or the unit that more MW cannot help; tan45 explain shows where the risk lies."
        )


def nearer_target(metric: str, target: float | None) -> str:
    """How to ask the question of a case with more risk."""
    if target is not None:
        return "a higher --target"
    return (
        f"{'--target 0.1' if metric in ('lole_days', 'lolev') else 'a --target'} to bring the case to a criterion first"
    )


def tolerance_for(case: Case, given_mw: float | None) -> float:
    return given_mw or VALUATION_TOLERANCE_OF_PEAK * forecast_peak_mw(case)


def first_window(case: Case) -> Window:
    peak_mw = forecast_peak_mw(case)
    ucap_mw = sum(zone.excess_ucap_mw + zone.peak_mw for zone in zone_capacities(case).values())
    spare_mw = ucap_mw - peak_mw + sum(row.perfect_mw for row in case.zones if row.zone in case.study_zones)
    return _FIRST_WINDOW_OF_PEAK[0] * peak_mw - spare_mw, _FIRST_WINDOW_OF_PEAK[1] * peak_mw - spare_mw
