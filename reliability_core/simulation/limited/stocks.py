"""What each limited resource has left, and every rule by which that changes."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, Lanes, load, minimum, store, true_lanes, where
from reliability_core.simulation.limited.resources import Resources

NEGLIGIBLE_MWH = 1e-5
# The rows of Stocks.state. Calls and hours are those before today.
ENERGY, OWED, CALLS_THIS_MONTH, CALLS, HOURS, HOURS_TODAY, HOURS_ALLOWED_TODAY = range(7)


class Stocks(NamedTuple):
    """The resources' state in one trial at one load level. `empty_stocks` gives many, along a first axis."""

    state: Floats  # [kind, slot]
    debts: Floats  # what deferred demands owe, by the hour at which it falls due. Each uses its places in a circle
    day: Integers  # one number: the last day that was begun


def empty_stocks(resources: Resources, count: int) -> Stocks:
    places = (resources.rows["payback_h"][resources.deferring] + 1).sum()
    state = aligned_zeros(count, HOURS_ALLOWED_TODAY + 1, len(resources.rows))
    return Stocks(state, np.zeros((count, places)), np.zeros((count, 1), np.int64))


@inlined
def one_of(many: Stocks, index: int) -> Stocks:
    return Stocks(many.state[index], many.debts[index], many.day[index])


@compiled
def begin_year(resources: Resources, stocks: Stocks) -> None:
    stocks.day[0] = 0
    for slot in range(0, len(resources.rows), LANES):
        store(stocks.state, (ENERGY, slot), load(resources.terms.initial_mwh, slot))
        for kind in range(OWED, len(stocks.state)):
            store(stocks.state, (kind, slot), 0.0)
    for place in range(len(stocks.debts)):
        stocks.debts[place] = 0.0


@inlined
def withhold(resources: Resources, stocks: Stocks, slot: int) -> None:
    """Full, and with no call left, it neither gives nor draws all year."""
    stocks.state[ENERGY, slot], stocks.state[CALLS, slot] = resources.terms.energy_mwh[slot], np.inf


@compiled
def begin_day(resources: Resources, stocks: Stocks, day: int) -> None:
    """Catches up with the days since the last one run. On those it was at rest, or its level did not occur."""
    state, terms, last_day = stocks.state, resources.terms, stocks.day[0]
    is_same_month = resources.month[day] == resources.month[last_day]
    time_passed = 0 if day == last_day else 1 if is_same_month else 2  # in the terms of `refill_after`
    for slot in range(0, len(resources.rows), LANES):
        is_refilled = load(terms.refill_after, slot) < time_passed + 0.5
        store(state, (ENERGY, slot), where(is_refilled, load(terms.energy_mwh, slot), load(state, (ENERGY, slot))))
        hours_used = load(state, (HOURS_TODAY, slot))
        call, hours = minimum(hours_used, 1.0), load(state, (HOURS, slot)) + hours_used
        calls = load(state, (CALLS, slot)) + call
        calls_this_month = (load(state, (CALLS_THIS_MONTH, slot)) + call) * (1.0 if is_same_month else 0.0)
        has_a_call = (calls_this_month < load(terms.calls_per_month, slot)) & (calls < load(terms.calls_per_year, slot))
        allowed = minimum(load(terms.hours_per_call, slot), load(terms.hours_per_year, slot) - hours)
        store(state, (CALLS_THIS_MONTH, slot), calls_this_month)
        store(state, (CALLS, slot), calls)
        store(state, (HOURS, slot), hours)
        store(state, (HOURS_TODAY, slot), 0.0)
        store(state, (HOURS_ALLOWED_TODAY, slot), where(has_a_call, allowed, 0.0))
    for slot in resources.deferring:
        if state[OWED, slot] > 0:
            strike_debts(resources, stocks, slot, (last_day + 1) * HOURS_PER_DAY, day * HOURS_PER_DAY)
    stocks.day[0] = day


@inlined
def has_room(resources: Resources, stocks: Stocks, slot: int) -> Lanes:
    return load(stocks.state, (ENERGY, slot)) < load(resources.terms.energy_mwh, slot) - NEGLIGIBLE_MWH


@inlined
def is_at_rest(resources: Resources, stocks: Stocks, can_fill: Floats) -> bool:
    """Whether an hour with no shortage would change nothing: no store can fill, and no demand is owed."""
    moving = 0
    for slot in range(0, resources.first_step, LANES):
        fills = has_room(resources, stocks, slot) & (load(can_fill, slot) > 0.0)
        moving |= true_lanes(fills | (load(stocks.state, (OWED, slot)) > 0.0))
    return moving == 0


@inlined
def has_use_left(stocks: Stocks, slot: int) -> Lanes:
    """Whether limits on calls and hours allow one more hour today."""
    return load(stocks.state, (HOURS_TODAY, slot)) < load(stocks.state, (HOURS_ALLOWED_TODAY, slot))


@inlined
def give(stocks: Stocks, slot: int, output_mw: Lanes) -> None:
    """One hour of use. A deferred demand must also `owe` what it gave."""
    state, is_used = stocks.state, output_mw > NEGLIGIBLE_MWH
    store(state, (HOURS_TODAY, slot), load(state, (HOURS_TODAY, slot)) + where(is_used, 1.0, 0.0))
    store(state, (ENERGY, slot), load(state, (ENERGY, slot)) - where(is_used, output_mw, 0.0))


@inlined
def charge(resources: Resources, stocks: Stocks, slot: int, drawn_mw: Lanes) -> None:
    stored_mwh = drawn_mw * load(resources.terms.efficiency, slot)
    store(stocks.state, (ENERGY, slot), load(stocks.state, (ENERGY, slot)) + stored_mwh)


@inlined
def take_inflow(resources: Resources, stocks: Stocks, slot: int, inflow_mwh: Lanes) -> None:
    energy_mwh = load(stocks.state, (ENERGY, slot)) + inflow_mwh
    store(stocks.state, (ENERGY, slot), minimum(energy_mwh, load(resources.terms.energy_mwh, slot)))


@inlined
def _debt(resources: Resources, slot: int, due_hour: int) -> int:
    """Here and below, hours count from the start of the period."""
    row = resources.rows[slot]
    return int(row["first_debt"] + np.uint32(due_hour) % np.uint32(row["payback_h"] + 1))


@inlined
def owe(resources: Resources, stocks: Stocks, slot: int, hour: int, dropped_mw: float) -> None:
    if dropped_mw > NEGLIGIBLE_MWH:
        stocks.debts[_debt(resources, slot, hour + resources.rows[slot]["payback_h"])] = dropped_mw
        stocks.state[OWED, slot] += dropped_mw


@compiled
def make_up(resources: Resources, stocks: Stocks, slot: int, hour: int, drawn_mw: float) -> None:
    """The oldest debt first."""
    debts, owed_mwh = stocks.debts, 0.0
    for due_hour in range(hour, hour + resources.rows[slot]["payback_h"] + 1):
        place = _debt(resources, slot, due_hour)
        left_mwh, drawn_mw = debts[place] - drawn_mw, max(drawn_mw - debts[place], 0.0)
        debts[place] = left_mwh if left_mwh > NEGLIGIBLE_MWH else 0.0
        owed_mwh += debts[place]
    stocks.state[OWED, slot] = owed_mwh


@inlined
def hours_until_due(resources: Resources, stocks: Stocks, slot: int, hour: int) -> int:
    """For the oldest debt of a demand that has one."""
    hours = 0
    while hours < resources.rows[slot]["payback_h"] and stocks.debts[_debt(resources, slot, hour + hours)] == 0:
        hours += 1
    return hours


@compiled
def strike_debts(resources: Resources, stocks: Stocks, slot: int, first_hour: int, stop_hour: int) -> float:
    """Removes what falls due in these hours, and returns it."""
    struck_mwh = 0.0
    for due_hour in range(first_hour, min(stop_hour, first_hour + resources.rows[slot]["payback_h"] + 1)):
        place = _debt(resources, slot, due_hour)
        struck_mwh, stocks.debts[place] = struck_mwh + stocks.debts[place], 0.0
    # Every debt is above NEGLIGIBLE_MWH, so much less than that is only rounding.
    left_mwh = stocks.state[OWED, slot] - struck_mwh
    stocks.state[OWED, slot] = left_mwh if left_mwh > NEGLIGIBLE_MWH / 2 else 0.0
    return struck_mwh
