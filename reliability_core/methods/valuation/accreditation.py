"""Marginal ELCC: what a little more of a class in a zone is worth, in perfect capacity in the same zone."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import isclose
from typing import TYPE_CHECKING

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.events import MANY_EVENTS, Events, listed
from reliability_core.methods.results import Interval
from reliability_core.methods.search.batch import find
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.samples import Samples
from reliability_core.methods.search.terms import EQUAL, TOLERANCE_OF_INCREMENT
from reliability_core.methods.valuation.criterion import Inquiry, check_terms, nearer_target
from reliability_core.methods.valuation.elcc import highest_rating_mw
from reliability_core.methods.valuation.increments import (
    DEFAULT_EFFICIENCY,
    PERFECT,
    increment_of,
    own_classes,
    resolve_class,
)
from reliability_core.methods.valuation.levers import Lever
from reliability_core.methods.valuation.roots import Root, roots_of
from reliability_core.methods.valuation.sampling import Sampling
from reliability_core.methods.valuation.zones import zones_named
from reliability_core.model.adjustments import is_perfect, study_units
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Unit
from reliability_core.simulation.indices import INDEX_LABELS, Estimate

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Cell = tuple[str, str]  # a class and a zone
_STORAGE_HOURS = 2, 4, 6, 8
_INCREMENT_MW, _MOST_INCREMENT_OF_PEAK = 100.0, 0.02
_REACH_OF_INCREMENT = 10  # a winter rating may be above the summer one, by which an increment is sized


@dataclass(frozen=True)
class Factor:
    """`percent` is None where perfect capacity in the zone does not lower the metric."""

    unit_class: str
    zone: str
    percent: float | None
    interval: Interval | None
    has_few_events: bool = False


@dataclass(frozen=True)
class Accreditation:
    increment_mw: float
    tolerance_mw: float
    storage_efficiency: float
    factors: tuple[Factor, ...]
    base: Estimate
    target: float | None
    mw_to_target: float | None
    sampling: Sampling
    notes: tuple[str, ...]


def accreditation_terms(case: Case, classes: Sequence[str], zones: Sequence[str]) -> tuple[list[str], list[str]]:
    """By default: perfect capacity, the case's classes and four durations of storage, in every zone of the area."""
    classes = classes or [PERFECT, *own_classes(case), *(f"storage:{hours}h" for hours in _STORAGE_HOURS)]
    return list(dict.fromkeys(resolve_class(case, name) for name in classes)), zones_named(case, zones)


def accredit(
    evaluator: Evaluator,
    case: Case,
    classes: Sequence[str] = (),
    zones: Sequence[str] = (),
    metric: str = "lole_days",
    target: float | None = None,
    increment_mw: float | None = None,
    storage_efficiency: float = DEFAULT_EFFICIENCY,
    rule: ReplicationRule | None = None,
    tolerance_mw: float | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> Accreditation:
    """With a `target`, the conventional units are first scaled to it."""
    check_terms(metric, target=target, increment_mw=increment_mw, tolerance_mw=tolerance_mw)
    if not 0 < storage_efficiency <= 1:
        raise InputError(f"--storage-efficiency is a fraction above 0 and at most 1, not {storage_efficiency:g}")
    inquiry = Inquiry(evaluator, metric, rule or ReplicationRule(), announce)
    (classes, zones), case = accreditation_terms(case, classes, zones), inquiry.begin(case)
    increment_mw = increment_mw or min(_INCREMENT_MW, _MOST_INCREMENT_OF_PEAK * forecast_peak_mw(case))
    tolerance_mw = tolerance_mw or TOLERANCE_OF_INCREMENT * increment_mw
    base = inquiry.base_at_risk(case, target)
    gauge, plan = Gauge(evaluator, base.case, metric), base.samples.plan
    reach_mw = 0.0, _REACH_OF_INCREMENT * increment_mw
    levers = {zone: replace(Lever.perfect(base.case, {zone: 1.0}), reach_mw=reach_mw) for zone in zones}
    announce("Perfect capacity")
    found = gauge.sample([(lever.path, -increment_mw) for lever in levers.values()], plan)
    perfect = dict(zip(zones, found, strict=True))
    helped = [zone for zone in zones if perfect[zone].mean < base.samples.mean * (1 - EQUAL)]
    announce("An increment of each class in each zone")
    # A zone's increments follow one another, as their cases share the other zones' outage histories.
    increments = {
        (name, zone): increment_of(base.case, name, zone, increment_mw, storage_efficiency)
        for zone in helped
        for name in classes
    }
    sampled = dict(zip(increments, gauge.with_each(list(increments.values()), plan), strict=True))
    cells = {cell: samples for cell, samples in sampled.items() if samples.mean}
    for zone in zones:
        gauge.keep(levers[zone].path, 0.0, base.samples)
    announce("The perfect capacity that does as much")
    # The metric falls in steps, so a range of perfect MW ties. If the increment's own size is among them, it stands.
    roots = {
        (name, zone): Root(increment_mw, 0.0, "found", perfect[zone], increment_mw / (base.samples.mean - own.mean))
        for (name, zone), own in cells.items()
        if isclose(perfect[zone].mean, own.mean, rel_tol=EQUAL)
    }
    searches = {
        (name, zone): levers[zone].search(own, (0.0, increment_mw), tolerance_mw)
        for (name, zone), own in cells.items()
        if (name, zone) not in roots
    }
    roots |= zip(searches, roots_of(gauge, find(gauge, list(searches.values()), plan), plan), strict=True)
    beyond = [cell for cell in cells if roots[cell].outcome == "never_met"]
    falls = {zone: base.samples - perfect[zone] for zone in helped}
    valued = {
        cell: _factor(inquiry, case, cell, roots[cell], own, falls[cell[1]], increment_mw, increments[cell].units)
        for cell, own in cells.items()
        if cell not in beyond
    }
    unhelped, riskless = [zone for zone in zones if zone not in helped], [cell for cell in sampled if cell not in cells]
    inquiry.notes += _without_factors(metric, increment_mw, unhelped, riskless, beyond)
    instead = "a larger --increment-mw" + " or --metric eue_mwh" * (metric != "eue_mwh")
    if Events.of(case, plan, base.samples.estimate).count < MANY_EVENTS:
        instead = nearer_target(metric, target)
    factors = [valued.get((name, zone), Factor(name, zone, None, None)) for zone in zones for name in classes]
    return Accreditation(
        increment_mw=increment_mw,
        tolerance_mw=tolerance_mw,
        storage_efficiency=storage_efficiency,
        factors=tuple(factors),
        base=base.samples.estimate,
        target=target,
        mw_to_target=base.mw_to_target,
        sampling=inquiry.sampling(base.samples),
        notes=inquiry.closing_notes(instead),
    )


def _factor(
    inquiry: Inquiry,
    case: Case,
    cell: Cell,
    root: Root,
    samples: Samples,
    fall: Samples,
    increment_mw: float,
    added: Sequence[Unit],
) -> Factor:
    """`samples` are with the units `added`. `fall` is what as much perfect capacity takes off the metric."""
    name, zone = cell
    own = [unit for unit in study_units(case) if unit.unit_class == name]
    is_exact = root.mw == increment_mw and (all(is_perfect(case, unit) for unit in own) if own else name == PERFECT)
    # Only the events that the increment could change bear on a factor. Of EUE, an hour of one saves all its MW.
    events = Events.of(case, fall.plan, fall.estimate, increment_mw if inquiry.metric == "eue_mwh" else 1.0)
    # Neither side can be read more finely than one event's share.
    doubt = root.gap_mw / increment_mw + (0.0 if is_exact else fall.grain)
    percent, scale = 100 * root.mw / increment_mw, 100 / increment_mw
    behind, noise = None if is_exact else events * (100 / fall.mean), root.noise(samples) * scale
    whole, flat = Interval(0.0, max(round(highest_rating_mw(added) * scale, 9), 100.0)), root.flat_mw * scale
    interval = inquiry.intervals.around(f"zone {zone}", percent, noise, behind, 100 * doubt, flat, lambda: whole)
    return Factor(name, zone, percent, interval, inquiry.intervals.are_too_few(behind))


def _without_factors(
    metric: str, increment_mw: float, unhelped: list[str], riskless: list[Cell], beyond: list[Cell]
) -> Iterator[str]:
    """One note for each reason."""

    def named(cells: list[Cell], verb: str, verbs: str) -> str:
        return f"{listed(f'{name} in {zone}' for name, zone in cells)} {verb if len(cells) > 1 else verbs}"

    def lack(cells: list[Cell]) -> str:
        return f"so {'they have' if len(cells) > 1 else 'it has'} no factor"

    if unhelped:
        yield (
            f"{increment_mw:g} MW of perfect capacity in {listed(unhelped)} does not lower {INDEX_LABELS[metric]}, so"
            " nothing there has a factor. A larger --increment-mw, more replications or --metric eue_mwh may show one."
        )
    if riskless:
        yield (
            f"{named(riskless, 'remove', 'removes')} all the risk, {lack(riskless)}. Give a smaller --increment-mw,"
            " or if there is little risk, more replications or a --target."
        )
    if beyond:
        most_mw = _REACH_OF_INCREMENT * increment_mw
        yield f"{named(beyond, 'do', 'does')} more than {most_mw:g} MW of perfect capacity there, {lack(beyond)}."
