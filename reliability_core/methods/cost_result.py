"""The least-cost LCRs as reported: simulated in full, priced, and set beside the Unified Method's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot

import numpy as np

from reliability_core.methods.allocations import Allocations
from reliability_core.methods.convergence import Convergence, ReplicationRule, estimate_of
from reliability_core.methods.cost_survey import Survey
from reliability_core.methods.events import MANY_EVENTS, Events, is_random, wide_interval_note, widened
from reliability_core.methods.exchanges import Exchanges
from reliability_core.methods.resampling import interval
from reliability_core.methods.results import Interval
from reliability_core.methods.search.terms import CRITERION_DAYS, LOWEST_ON_CRITERION_DAYS, MOST_DAYS
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.scenarios import ALL_LEVELS

_TAIL = 0.05
_NEAR_THE_EDGE = 0.9
_SUSPECT_ERRORS = 3
_KW_PER_MW = 1000


@dataclass(frozen=True)
class UnifiedCost:
    """The Unified Method's point at the same IRM, on the same replications. It takes no account of floors."""

    lcr_percent: dict[str, float]
    cost_per_year: float
    meets_floors: bool


@dataclass(frozen=True)
class LeastCost:
    """`perfect_mw` turns the case as found into the one at the answer. Costs are in the prices' currency.

    `priced_mw`, `price_per_kw_year` and `cost_by_locality` leave out the localities nested in each, and hold the rest
    of the study area under its name. `fresh_lole_days` is on as many further replications, which the search never saw.
    """

    irm_percent: float
    lcr_percent: dict[str, float]
    lcr_intervals: dict[str, Interval]
    locality_mw: dict[str, float]
    floor_percent: dict[str, float]
    binding_floors: tuple[str, ...]
    cost_per_year: float
    cost_interval: Interval | None
    cost_by_locality: dict[str, float]
    priced_mw: dict[str, float]
    price_per_kw_year: dict[str, float]
    perfect_mw: dict[str, float]
    lole_days: Estimate
    fresh_lole_days: Estimate
    convergence: Convergence
    replications: int
    tolerance_mw: float
    unified: UnifiedCost | None
    notes: tuple[str, ...]


def checked_result(
    exchanges: Exchanges, found: Survey, unified_mw: Floats | None, rule: ReplicationRule, tolerance_mw: float
) -> LeastCost:
    allocations, count, mw = exchanges.allocations, exchanges.replications, found.best.mw
    shifts = allocations.shifts
    names, parts = shifts.localities, [*shifts.localities, _rest_name(allocations)]
    floors = {curve.locality: curve.floor_percent for curve in allocations.curves if curve.floor_percent}
    lcrs = np.maximum(allocations.lcr_percent(mw).round(9), [floors.get(name, 0.0) for name in names])
    adjusted = shifts.adjusted_case(allocations.irm_percent, shifts.shift_for(lcrs))
    shifts.achieved_srm_percent(adjusted, allocations.irm_percent)
    lole = exchanges.evaluator.simulate(adjusted, count).lole_days()
    cost, room_mw = float(allocations.cost(mw)), _named(names, mw - allocations.floor_mw)
    events = Events.of(shifts.case, {ALL_LEVELS: count}, lole, total=CRITERION_DAYS)
    is_thin = events.are_too_few and is_random(shifts.case)
    cost_interval: Interval | None
    if is_thin and len(found.resampled_mw):
        lcr_intervals, cost_interval = _whole_ranges(allocations, lcrs, mw)
    else:
        lcr_intervals, cost_interval = _intervals(allocations, found, lcrs, tolerance_mw, events)
    unified = None
    if unified_mw is not None:
        unified_lcrs = _named(names, allocations.lcr_percent(unified_mw))
        unified = UnifiedCost(unified_lcrs, float(allocations.cost(unified_mw)), allocations.allows(unified_mw))
    result = LeastCost(
        irm_percent=float(allocations.irm_percent),
        lcr_percent=_named(names, lcrs),
        lcr_intervals=lcr_intervals,
        locality_mw=_named(names, mw),
        floor_percent=floors,
        binding_floors=tuple(name for name in floors if room_mw[name] <= tolerance_mw),
        cost_per_year=cost,
        cost_interval=cost_interval,
        cost_by_locality=_named(parts, allocations.cost_parts(mw)),
        priced_mw=_named(parts, allocations.priced_mw(mw)),
        price_per_kw_year=_named(parts, allocations.prices(mw)),
        perfect_mw={row.zone: row.perfect_mw for row in adjusted.zones if row.zone in adjusted.study_zones},
        lole_days=lole,
        fresh_lole_days=estimate_of(exchanges.simulate_points([mw], range(count, 2 * count))[1][:, 0]),
        convergence=rule.judge(lole, count),
        replications=count,
        tolerance_mw=tolerance_mw,
        unified=unified,
        notes=(),
    )
    notes = *shifts.notes, *_risk_notes(exchanges, found, result), *_cost_notes(allocations, found, result)
    if is_thin:
        doubt = wide_interval_note({"the answer": events}, cost_interval is not None)
        return replace(result, notes=(doubt, *notes))
    return replace(result, notes=(*notes, *_noise_notes(found)))


def _named(names: list[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, values.tolist(), strict=True))


def _rest_name(allocations: Allocations) -> str:
    area = allocations.shifts.case.settings.study_area
    return f"rest of {area}" if area in allocations.shifts.localities else area


def _whole_ranges(allocations: Allocations, lcrs: Floats, mw: Floats) -> tuple[dict[str, Interval], Interval]:
    """A few events may all lie in one locality, and say nothing of what the others need.

    So each may hold from its floor to all of the IRM's capacity, and all of that may be at any one price.
    """
    total_mw, cost = float(allocations.priced_mw(mw).sum()), float(allocations.cost(mw))
    highest = np.maximum(allocations.lcr_percent(np.full(len(lcrs), total_mw)), lcrs).tolist()
    intervals = {
        curve.locality: Interval(curve.floor_percent or 0.0, high)
        for curve, high in zip(allocations.curves, highest, strict=True)
    }
    prices = [
        float(allocations.prices(mw)[-1]),
        *(price for one in allocations.curves for price in one.price_per_kw_year),
    ]
    costs = [cost, *(_KW_PER_MW * total_mw * price for price in prices)]
    return intervals, Interval(min(costs), max(costs))


def _intervals(
    allocations: Allocations, found: Survey, lcrs: Floats, tolerance_mw: float, events: Events
) -> tuple[dict[str, Interval], Interval | None]:
    """Widened by the tolerance, since where LOLE has a step every resample may give the same LCR."""
    answered = found.resampled_mw[~np.isnan(found.resampled_mw[:, 0])]
    if 2 * len(answered) <= len(found.resampled_mw):
        return {}, None
    # Resamples of a few events lack those that were not seen, and allow for them as a valuation does.
    stretch = widened(events.count**0.5, 1.0) / widened(events.count**0.5, 0.0) if events.count < MANY_EVENTS else 1.0

    def stretched(estimate: float, resampled: Floats) -> Interval:
        around = interval(estimate, estimate, resampled)
        more = (stretch - 1) * (around.high - estimate)
        return Interval(around.low - more, around.high + more)

    intervals, slacks = {}, allocations.lcr_percent(np.full(len(lcrs), tolerance_mw)).tolist()
    for curve, lcr, slack, resampled in zip(
        allocations.curves, lcrs.tolist(), slacks, allocations.lcr_percent(answered).T, strict=True
    ):
        around = stretched(lcr, resampled.round(9))
        intervals[curve.locality] = Interval(max(around.low - slack, curve.floor_percent or 0.0), around.high + slack)
    cost = float(allocations.cost(found.best.mw))
    return intervals, stretched(cost, allocations.cost(answered))


def _risk_notes(exchanges: Exchanges, found: Survey, result: LeastCost) -> Iterator[str]:
    """Raises InputError if risk plays no part at all in the answer."""
    lole, fresh = result.lole_days, result.fresh_lole_days
    if lole.mean > MOST_DAYS:
        yield f"The check failed: simulated in full, the answer has a LOLE of {lole.mean:.5f} days a year."
    if fresh.mean - CRITERION_DAYS > _SUSPECT_ERRORS * hypot(fresh.se or np.inf, lole.se or 0.0):
        yield f"On further replications LOLE is {fresh} days a year: the search has fitted noise. Use more of them."
    if lole.mean >= LOWEST_ON_CRITERION_DAYS:
        return
    only = f"LOLE is only {lole.mean:.4f} days a year"
    if any(row.cost.min() < found.best.cost for row in exchanges.rows_through(found.best.mw, result.tolerance_mw)):
        yield f"{only}, because the next saving passes {CRITERION_DAYS}."
    elif lole.mean > 0 or result.binding_floors:
        yield f"{only}: the floors and prices set these LCRs, and the criterion does not. A lower IRM may meet it."
    else:
        raise InputError(
            f"At an IRM of {result.irm_percent:g}%, no loss of load was seen in {result.replications:,} replications"
            " even at the cheapest LCRs, so there is no risk to set them by. Lower the IRM, or check the loads, the"
            " outage rates and the limits on links."
        )


def _cost_notes(allocations: Allocations, found: Survey, result: LeastCost) -> Iterator[str]:
    read_at = [(curve, result.lcr_percent[curve.locality]) for curve in allocations.curves]
    if allocations.area_curve:
        read_at.append((allocations.area_curve, 100 + result.irm_percent))
    else:
        yield "Capacity outside the localities has no price, so their prices are taken as premiums over it."
    for curve, lcr in read_at:
        if not curve.covers(lcr):
            yield f"At {lcr:.1f}%, {curve.locality} is beyond its cost curve, where the nearest point's price holds."
    if emptied := allocations.emptied_zones(found.best.mw, result.tolerance_mw):
        yield f"The answer leaves no installed capacity in {', '.join(emptied)}. A floor would prevent that."
    if result.unified is None:
        yield "The Unified Method has no point at this IRM to compare with."
    elif not result.unified.meets_floors:
        yield "The Unified Method's LCRs are below a floor, so they may cost less."


def _noise_notes(found: Survey) -> Iterator[str]:
    if not len(found.resampled_mw):
        return
    moved_mw = np.abs(found.resampled_mw - found.best.mw).max(axis=1)
    if (unmet := np.isnan(moved_mw).mean()) > _TAIL:
        yield (
            f"In {unmet:.0%} of resamples no LCRs nearby meet the criterion, so this IRM may in truth be out of reach."
            " Intervals leave those out."
        )
    if (moved_mw >= _NEAR_THE_EDGE * found.radius_mw).mean() > _TAIL:
        yield (
            f"LCRs {found.radius_mw:,.0f} MW or more away cost about the same, so their intervals may be too narrow."
            " More replications may tell them apart."
        )
