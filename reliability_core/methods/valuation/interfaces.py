"""What one more MW on each link and group is worth in reliability."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Interval
from reliability_core.methods.search.gauge import Outcome
from reliability_core.methods.valuation.criterion import Inquiry, check_terms
from reliability_core.methods.valuation.sampling import AS_IT_IS, Sampling, interval
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError, suggestion
from reliability_core.model.rows import Limited
from reliability_core.simulation.indices import INDEX_NAMES, Estimate
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

L = TypeVar("L", bound=Limited)
Kind = Literal["link", "group"]
Direction = Literal["forward", "reverse"]
_DIRECTIONS: tuple[Direction, Direction] = ("forward", "reverse")
_INCREMENT_OF_PEAK = 0.001


class Way(NamedTuple):
    kind: Kind
    name: str
    direction: Direction


@dataclass(frozen=True)
class InterfaceValue:
    """How far each index falls for each MW added. `limit_mw` is summer's, or None if only others apply."""

    kind: Kind
    name: str
    direction: Direction
    limit_mw: float | None
    fall_per_mw: dict[str, float]
    intervals: dict[str, Interval | None]


@dataclass(frozen=True)
class InterfaceValues:
    """From the most valuable down."""

    increment_mw: float
    interfaces: tuple[InterfaceValue, ...]
    base: Estimate
    target: float | None
    mw_to_target: float | None
    sampling: Sampling
    notes: tuple[str, ...]


def _limits_of(row: Limited, direction: Direction) -> dict[str, float]:
    fields = f"{direction}_mw", f"winter_{direction}_mw"
    return {field: mw for field in fields if (mw := getattr(row, field, None)) is not None}


def limited_ways(case: Case, names: Sequence[str]) -> dict[Way, float | None]:
    """Each direction with a limit, of the links and groups named or else of all; and its own limit."""
    rows: dict[tuple[Kind, str], Limited] = {("link", row.link): row for row in case.links}
    rows |= {("group", row.group): row for row in case.groups}
    known = {name for _, name in rows}
    for name in (name for name in names if name not in known):
        raise InputError(f"the case has no link or group {name!r}{suggestion(name, known)}")
    ways = {
        Way(kind, name, direction): getattr(row, f"{direction}_mw")
        for (kind, name), row in rows.items()
        for direction in _DIRECTIONS
        for others in [[rule for rule in (*case.dynamic_limits, *case.level_limits) if getattr(rule, kind) == name]]
        if (name in names or not names) and any(_limits_of(one, direction) for one in (row, *others))
    }
    if not ways:
        raise InputError(f"{'none of those links and groups' if names else 'no link or group'} has a limit to raise")
    return ways


def with_raised_limit(case: Case, way: Way, mw: float) -> Case:
    """Its limits in winter, by level and by outages all rise with it."""

    def raised(rows: tuple[L, ...]) -> tuple[L, ...]:
        return tuple(
            row.model_copy(update={field: limit + mw for field, limit in _limits_of(row, way.direction).items()})
            if getattr(row, way.kind, None) == way.name
            else row
            for row in rows
        )

    return replace(
        case,
        links=raised(case.links),
        groups=raised(case.groups),
        dynamic_limits=raised(case.dynamic_limits),
        level_limits=raised(case.level_limits),
    )


def interface_values(
    evaluator: Evaluator,
    case: Case,
    interfaces: Sequence[str] = (),
    metric: str = "lole_days",
    target: float | None = None,
    increment_mw: float | None = None,
    rule: ReplicationRule | None = None,
    announce: Callable[[str], None] = lambda _: None,
) -> InterfaceValues:
    """Each limit is raised alone. With a `target`, the conventional units are first scaled to it."""
    check_terms(metric, target=target, increment_mw=increment_mw)
    inquiry = Inquiry(evaluator, metric, rule or ReplicationRule(), announce)
    ways, case = limited_ways(case, interfaces), inquiry.begin(case)
    increment_mw = increment_mw or max(float(f"{_INCREMENT_OF_PEAK * forecast_peak_mw(case):.1g}"), 1.0)
    base = inquiry.base_at_risk(case, target)
    trials, plan, values = Trials.point(INDEX_NAMES, AS_IT_IS), base.samples.plan, []
    before = Outcome(evaluator, base.case, trials, plan)
    for way, limit_mw in ways.items():
        announce(f"{way.name}, {way.direction}")
        after = Outcome(evaluator, with_raised_limit(base.case, way, increment_mw), trials, plan)
        falls = {name: (before.samples(name) - after.samples(name)) * (1 / increment_mw) for name in INDEX_NAMES}
        # Unserved energy is summed from solved flows, whose last bits differ even where nothing else does.
        falls = {name: fall.without_rounding(1e-7 / increment_mw) for name, fall in falls.items()}
        means = {name: fall.mean for name, fall in falls.items()}
        intervals = {name: interval(fall, fall.mean) for name, fall in falls.items()}
        values.append(InterfaceValue(*way, limit_mw, means, intervals))
    values.sort(key=lambda value: (-value.fall_per_mw[metric], -value.fall_per_mw["eue_mwh"]))
    return InterfaceValues(
        increment_mw=increment_mw,
        interfaces=tuple(values),
        base=base.samples.estimate,
        target=target,
        mw_to_target=base.mw_to_target,
        sampling=inquiry.sampling(base.samples),
        notes=tuple(inquiry.notes),
    )
