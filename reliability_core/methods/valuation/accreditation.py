"""Marginal ELCC: what a little more of a class in a zone is worth, in perfect capacity in the same zone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import isclose
from typing import TYPE_CHECKING

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Interval
from reliability_core.methods.valuation.criterion import Inquiry, check_terms
from reliability_core.methods.valuation.increments import (
    DEFAULT_EFFICIENCY,
    PERFECT,
    own_classes,
    resolve_class,
    with_increment,
)
from reliability_core.methods.valuation.levers import Lever
from reliability_core.methods.valuation.response import EQUAL, Response
from reliability_core.methods.valuation.samples import AS_IT_IS, Outcome, Samples, Sampling
from reliability_core.methods.valuation.zones import zones_named
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.simulation.indices import INDEX_LABELS, Estimate
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_STORAGE_HOURS = 2, 4, 6, 8
_INCREMENT_MW, _MOST_INCREMENT_OF_PEAK = 100.0, 0.02
_TOLERANCE_OF_INCREMENT = 0.005
_REACH_OF_INCREMENT = 10  # a winter rating may be above the summer one, by which an increment is sized


@dataclass(frozen=True)
class Factor:
    """`percent` is None where perfect capacity in the zone does not lower the metric."""

    unit_class: str
    zone: str
    percent: float | None
    interval: Interval | None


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
    tolerance_mw = tolerance_mw or _TOLERANCE_OF_INCREMENT * increment_mw
    base = inquiry.base_at_risk(case, target)
    factors, plan = [], base.samples.plan
    for zone in zones:
        announce(f"Perfect capacity in {zone}")
        lever = replace(Lever.perfect(base.case, {zone: 1.0}), reach_mw=(0.0, _REACH_OF_INCREMENT * increment_mw))
        perfect = Response(evaluator, base.case, lever, metric, plan, tolerance_mw)
        perfect.cover(0.0, increment_mw)
        if perfect.samples_at(increment_mw).mean >= base.samples.mean * (1 - EQUAL):
            factors += [Factor(name, zone, None, None) for name in classes]
            inquiry.notes.append(
                f"{increment_mw:g} MW of perfect capacity in {zone} does not lower {INDEX_LABELS[metric]}, so nothing"
                " there has a factor. A larger --increment-mw, more replications or --metric eue_mwh may show one."
            )
            continue
        for name in classes:
            announce(f"{name} in {zone}")
            larger = with_increment(base.case, name, zone, increment_mw, storage_efficiency)
            samples = Outcome(evaluator, larger, Trials.point((metric,), AS_IT_IS), plan).samples(metric)
            grain = 0.0 if name == PERFECT else (base.samples - perfect.samples_at(increment_mw)).grain
            found = _factor(inquiry, perfect, samples, increment_mw, grain, f"{name} in {zone}")
            factors.append(Factor(name, zone, *found))
    return Accreditation(
        increment_mw=increment_mw,
        tolerance_mw=tolerance_mw,
        storage_efficiency=storage_efficiency,
        factors=tuple(factors),
        base=base.samples.estimate,
        target=target,
        mw_to_target=base.mw_to_target,
        sampling=inquiry.sampling(base.samples),
        notes=tuple(inquiry.notes),
    )


def _factor(
    inquiry: Inquiry, perfect: Response, samples: Samples, increment_mw: float, grain: float, what: str
) -> tuple[float | None, Interval | None]:
    """A few events may show no noise at all, so the interval also holds one event's share, `grain`."""
    if samples.mean == 0:
        inquiry.notes.append(f"{what} removes all the risk, so it has no factor. Give a smaller --increment-mw.")
        return None, None
    root = perfect.root(samples)
    if root.outcome == "never_met":
        inquiry.notes.append(f"{what} does more than {root.mw:g} MW of perfect capacity there, so it has no factor.")
        return None, None
    # The metric falls in steps, so a range of perfect MW ties. If the increment's own size is among them, it stands.
    if isclose((whole := perfect.samples_at(increment_mw)).mean, samples.mean, rel_tol=EQUAL):
        root = replace(root, mw=increment_mw, gap_mw=0.0, samples=whole)
    percent = 100 * root.mw / increment_mw
    return percent, (root.noise(samples) * (100 / increment_mw)).interval(
        percent, 100 * (root.gap_mw / increment_mw + grain)
    )
