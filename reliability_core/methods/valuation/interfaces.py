"""What one more MW on each link and group is worth in reliability."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.events import Events
from reliability_core.methods.no_limits import can_bind
from reliability_core.methods.results import Interval
from reliability_core.methods.search.gauge import Outcome
from reliability_core.methods.search.samples import Plan
from reliability_core.methods.valuation.criterion import Inquiry, check_terms, nearer_target
from reliability_core.methods.valuation.sampling import AS_IT_IS, Sampling
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError, suggestion
from reliability_core.model.rows import Group, Limited, Link
from reliability_core.simulation.indices import INDEX_LABELS, INDEX_NAMES, Estimate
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
    """How far each index falls for each MW added. `limit_mw` is summer's, or None if only others apply.

    `few_events` names the indices whose falls rest on too few.
    """

    kind: Kind
    name: str
    direction: Direction
    limit_mw: float | None
    fall_per_mw: dict[str, float]
    intervals: dict[str, Interval | None]
    few_events: tuple[str, ...] = ()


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


def _rows_of(case: Case) -> dict[tuple[Kind, str], Link | Group]:
    rows: dict[tuple[Kind, str], Link | Group] = {("link", row.link): row for row in case.links}
    return rows | {("group", row.group): row for row in case.groups}


def limited_ways(case: Case, names: Sequence[str]) -> dict[Way, float | None]:
    """Each direction with a limit, of the links and groups named or else of all; and its own limit."""
    rows = _rows_of(case)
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
    at_risk = _events_at_risk(case, plan, before, increment_mw)
    idle = _idle_ways(case, ways)
    for way, limit_mw in ways.items():
        announce(f"{way.name}, {way.direction}")
        after = Outcome(evaluator, with_raised_limit(base.case, way, increment_mw), trials, plan)
        falls = {name: (before.samples(name) - after.samples(name)) * (1 / increment_mw) for name in INDEX_NAMES}
        # Unserved energy is summed from solved flows, whose last bits differ even where nothing else does.
        falls = {name: fall.without_rounding(1e-7 / increment_mw) for name, fall in falls.items()}
        means = {name: fall.mean for name, fall in falls.items()}
        is_exact = way in idle and not any(means.values())
        intervals = {
            name: inquiry.intervals.around(INDEX_LABELS[name], fall.mean, fall, None if is_exact else at_risk[name])
            for name, fall in falls.items()
        }
        few = tuple(name for name in falls if not is_exact and inquiry.intervals.are_too_few(at_risk[name]))
        values.append(InterfaceValue(*way, limit_mw, means, intervals, few))
    values.sort(key=lambda value: (-value.fall_per_mw[metric], -value.fall_per_mw["eue_mwh"]))
    return InterfaceValues(
        increment_mw=increment_mw,
        interfaces=tuple(values),
        base=base.samples.estimate,
        target=target,
        mw_to_target=base.mw_to_target,
        sampling=inquiry.sampling(base.samples),
        notes=(
            *inquiry.closing_notes(nearer_target(metric, target)),
            *_unclear_note(values, metric, base.samples.plan),
        ),
    )


def _events_at_risk(case: Case, plan: Plan, before: Outcome, increment_mw: float) -> dict[str, Events]:
    """By index, with their size for each MW. An increment takes one off a count, or its MW off each hour of a loss."""
    counts = {name: Events.of(case, plan, before.samples(name).estimate) for name in INDEX_NAMES if name != "eue_mwh"}
    falls = {name: replace(events, size=events.least_size) * (1 / increment_mw) for name, events in counts.items()}
    return falls | {"eue_mwh": counts["lolh_hours"]}


def _idle_ways(case: Case, ways: Iterable[Way]) -> set[Way]:
    """Those on which one more MW is worth nothing by construction: closed to all but contracts, or too wide to fill."""
    from reliability_core.simulation.network import closed_ways  # it imports numba

    closed, rows = closed_ways(case), _rows_of(case)
    return {
        way
        for way in ways
        if (way.kind == "link" and (way.name, way.direction) in closed)
        or not can_bind(case, rows[way.kind, way.name], 1 if way.direction == "forward" else -1)
    }


def _unclear_note(values: Sequence[InterfaceValue], metric: str, plan: Plan) -> Iterator[str]:
    intervals = (value.intervals[metric] for value in values if metric not in value.few_events)
    if unclear := [one for one in intervals if one and one.low <= 0 < one.high]:
        yield (
            f"{len(unclear)} of the {len(values)} falls in {INDEX_LABELS[metric]} cannot be told from zero, as few or"
            f" none of the {max(plan.values()):,} replications gained. To see smaller falls, give a larger"
            f" --increment-mw{', or --metric eue_mwh' * (metric != 'eue_mwh')}, or more replications."
        )
