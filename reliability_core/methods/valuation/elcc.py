"""The effective load carrying capability of a class of units, as ERCOT finds that of its wind."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import fsum, inf
from typing import TYPE_CHECKING

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Interval
from reliability_core.methods.search.samples import Samples
from reliability_core.methods.search.terms import TOLERANCE_OF_CLASS
from reliability_core.methods.valuation.criterion import (
    Base,
    Inquiry,
    NoAnswerError,
    check_terms,
    in_words,
    nearer_target,
    tolerance_for,
)
from reliability_core.methods.valuation.levers import Lever, Method
from reliability_core.methods.valuation.roots import Root
from reliability_core.methods.valuation.sampling import Sampling
from reliability_core.model.adjustments import is_perfect, rated_mw, scalable_units, study_units, without_units
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError, suggestion
from reliability_core.model.rows import SEASONS, Unit
from reliability_core.simulation.indices import INDEX_LABELS, Estimate

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_LEAST_AVAILABLE = 0.5  # of the scaled units' ratings, in an hour of loss


@dataclass(frozen=True)
class Elcc:
    """`elcc_mw` restores `base`, the metric of the case with the class; by load and with no target, without it."""

    unit_class: str
    method: Method
    installed_mw: float
    elcc_percent: float
    elcc_interval: Interval | None
    elcc_mw: float
    tolerance_mw: float
    base: Estimate
    restored: Estimate
    target: float | None
    mw_to_target: float | None
    sampling: Sampling
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Replacement:
    """What takes the place of some units. The mean of `noise` has the error of `root.mw`.

    `most_mw` is the most that they could be worth, whatever the events.
    """

    root: Root
    noise: Samples
    most_mw: float = 0.0


def class_named(case: Case, name: str, others: Sequence[str] = ()) -> str:
    """As the case spells it. A class is known by its units in the study area, unless it is one of the `others`."""
    known = sorted({unit.unit_class for unit in study_units(case) if unit.unit_class} | set(others))
    matches = [one for one in known if one == name] or [one for one in known if one.casefold() == name.casefold()]
    if len(matches) != 1:
        listed = f"; the classes are {', '.join(known)}" if known else "; fill in the class column of units"
        raise InputError(f"no unit in the study area has the class {name!r}{suggestion(name, known) or listed}")
    return matches[0]


def class_units(case: Case, name: str) -> list[Unit]:
    """Raises InputError unless they have installed capacity."""
    name = class_named(case, name)
    units = [unit for unit in study_units(case) if unit.unit_class == name]
    if not rated_mw(case, units):
        raise InputError(f"the class {name!r} has no summer rating in service at the peak, to take a share of")
    return units


def elcc(
    evaluator: Evaluator,
    case: Case,
    unit_class: str,
    metric: str = "lolev",
    method: Method = "scaling",
    target: float | None = None,
    rule: ReplicationRule | None = None,
    tolerance_mw: float | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> Elcc:
    """Takes the class out, and finds the MW that bring the metric back. A `target` is where the base is first put."""
    check_terms(metric, target=target, tolerance_mw=tolerance_mw)
    inquiry = Inquiry(evaluator, metric, rule or ReplicationRule(), announce)
    case, units = inquiry.begin(case), class_units(case, unit_class)
    tolerance_mw = tolerance_mw or min(tolerance_for(case, None), TOLERANCE_OF_CLASS * rated_mw(case, units))
    if method == "load" and target is None:
        base = Base(case, inquiry.risk_of(without_units(case, units), "The case without the class"), None)
        found = _carried_load(inquiry, base, units, tolerance_mw)
    else:
        base = inquiry.base(case, target, lambda: Lever.of(case, method, scalable_units(case)), tolerance_mw)
        units = class_units(base.case, unit_class)  # on the way to a target, they may have been scaled
        found = replacement(inquiry, base, units, method, target, tolerance_mw)
    installed_mw = rated_mw(base.case, units)
    percent = 100 * found.root.mw / installed_mw
    name = class_named(case, unit_class)
    is_whole = method != "scaling" and abs(found.root.mw - installed_mw) <= tolerance_mw
    is_exact = is_whole and all(is_perfect(case, unit) for unit in units)
    interval = share_interval(inquiry, f"the ELCC of {name}", base.case, found, installed_mw, is_exact=is_exact)
    return Elcc(
        unit_class=name,
        method=method,
        installed_mw=installed_mw,
        elcc_percent=percent,
        elcc_interval=interval,
        elcc_mw=found.root.mw,
        tolerance_mw=tolerance_mw,
        base=base.samples.estimate,
        restored=found.root.samples.estimate,
        target=target,
        mw_to_target=base.mw_to_target,
        sampling=inquiry.sampling(base.samples),
        notes=inquiry.closing_notes(more_events(inquiry, target, base.case, found.root)),
    )


def share_interval(
    inquiry: Inquiry, name: str, case: Case, found: Replacement, installed_mw: float, *, is_exact: bool = False
) -> Interval | None:
    """Of the ELCC in percent. It rests only on the events that so many MW could change."""
    root = found.root
    events = inquiry.events_at(case, root).part(installed_mw, is_divisible=inquiry.metric == "eue_mwh")
    percent, scale = 100 * root.mw / installed_mw, 100 / installed_mw
    tolerance = 100 * root.gap_mw / installed_mw
    if is_exact:
        return inquiry.intervals.around(name, percent, found.noise * scale, None, tolerance)
    whole = Interval(0.0, 100 * found.most_mw / installed_mw)
    noise, flat = found.noise * scale, root.flat_mw * scale
    return inquiry.intervals.around(name, percent, noise, events * scale, tolerance, flat, lambda: whole)


def more_events(inquiry: Inquiry, target: float | None, case: Case, root: Root) -> str:
    """Either the case has too little risk, or the class is too small to end enough of its events."""
    if inquiry.events_at(case, root).are_too_few:
        return nearer_target(inquiry.metric, target)
    return "--metric eue_mwh, which every event bears on"


def replacement(
    inquiry: Inquiry, base: Base, units: Sequence[Unit], method: Method, target: float | None, tolerance_mw: float
) -> Replacement:
    inquiry.announce("Without the units")
    case, installed_mw = without_units(base.case, units), rated_mw(base.case, units)
    lever = Lever.of(case if method == "scaling" else base.case, method, units)
    lever = replace(lever, reach_mw=(0.0, lever.reach_mw[1] + installed_mw))
    # A system of a few large steps can pass from above its target straight to no risk at all.
    level = base.samples if base.samples.mean > 0 or target is None else target
    window = _least_worth_mw(base.case, units), 1.25 * installed_mw
    root = inquiry.root(case, lever, level, base.samples.plan, window, tolerance_mw)
    if root.outcome == "never_met":
        raise NoAnswerError(
            f"The base value is out of reach without these units: {INDEX_LABELS[inquiry.metric]} is still"
            f" {in_words(inquiry.metric, root.samples.mean)} with {root.mw:,.0f} MW {lever.words}, against"
            f" {in_words(inquiry.metric, base.samples.mean)}. They serve a zone that this cannot help."
            " Use --method perfect, which puts the MW where they are."
        )
    noise = root.noise() - base.root.noise() if base.root else root.noise(base.samples)
    return Replacement(root, noise, _most_worth_mw(case, lever, units, root.mw, lever.reach_mw[1]))


def _carried_load(inquiry: Inquiry, base: Base, units: Sequence[Unit], tolerance_mw: float) -> Replacement:
    """The most load that the case can add and be no worse than without the units (Garver, 1966)."""
    inquiry.announce("With added load")
    lever, installed_mw = Lever.of(base.case, "load", units), rated_mw(base.case, units)
    lever = replace(lever, reach_mw=(lever.reach_mw[0] - installed_mw, 0.0))
    window = -1.25 * installed_mw, -_least_worth_mw(base.case, units)
    root = inquiry.root(base.case, lever, base.samples, base.samples.plan, window, tolerance_mw)
    if root.outcome == "never_binds":
        raise NoAnswerError(
            f"Without the class {INDEX_LABELS[inquiry.metric]} is {in_words(inquiry.metric, base.samples.mean)}, which"
            " no added load passes. Give --target 0.1 to measure at that criterion, or use --metric eue_mwh."
        )
    most_mw = _most_worth_mw(base.case, lever, units, -root.mw, -lever.reach_mw[0])
    return Replacement(replace(root, mw=0.0 - root.mw), root.noise(base.samples), most_mw)


def highest_rating_mw(units: Iterable[Unit]) -> float:
    """In either season, where a share is of the summer's."""
    return fsum(max(map(unit.rating_mw, SEASONS)) for unit in units)


def _most_worth_mw(case: Case, lever: Lever, units: Sequence[Unit], found_mw: float, reach_mw: float) -> float:
    """The MW of the lever that give every zone back all that the units could give it."""
    shares = dict(zip(case.study_zones, lever.shares, strict=False))
    if lever.fleet_mw:
        fleet = scalable_units(case)
        for zone in {unit.zone for unit in units}:
            shares[zone] = (
                _LEAST_AVAILABLE * rated_mw(case, [one for one in fleet if one.zone == zone]) / lever.fleet_mw
            )
    own_mw = {zone: highest_rating_mw(unit for unit in units if unit.zone == zone) for zone in case.study_zones}
    most_mw = max(mw / shares[zone] if shares[zone] > 0 else inf for zone, mw in own_mw.items() if mw)
    if all(unit.profile for unit in units):  # these seldom give their ratings, unless the estimate says that they do
        most_mw = min(most_mw, max(highest_rating_mw(units), 2 * found_mw))
    return min(most_mw, reach_mw)


def _least_worth_mw(case: Case, units: Sequence[Unit]) -> float:
    """Only where the first look starts. Far below the answer most hours are short, and each costs time."""
    firm_mw = rated_mw(case, [unit for unit in units if not unit.profile and not unit.is_limited])
    return max(0.8 * firm_mw - 0.03 * forecast_peak_mw(case), 0.0)
