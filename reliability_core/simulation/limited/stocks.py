"""What each limited resource has left, and every rule by which that changes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.limited.resources import DAILY, MONTHLY, Resources

NEGLIGIBLE_MWH = 1e-5

# One resource's state at one load level, on `day`.
STOCK = np.dtype(
    [
        ("energy_mwh", "f8"),
        ("owed_mwh", "f8"),
        ("day", "i4"),
        ("calls_this_month", "i4"),
        ("calls", "i4"),
        ("hours_today", "i4"),
        ("hours", "i4"),
        ("first_debt", "i4"),  # where its payback_h + 1 places in the debts begin
    ]
)
Stocks = NDArray[np.void]
# What each deferred demand owes, by the hour at which it falls due. The places are used again in a circle.
Debts = Floats


def empty_stocks(resources: Resources, trials: int, levels: int) -> tuple[Stocks, Debts]:
    """The stocks are `[trial, level, resource]`."""
    stocks = np.zeros((trials, levels, len(resources.rows)), STOCK)
    places = np.broadcast_to(resources.rows["payback_h"] + (resources.rows["payback_h"] > 0), stocks.shape)
    stocks["first_debt"] = np.cumsum(places).reshape(stocks.shape) - places
    return stocks, np.zeros(places.sum())


@inlined
def begin_year(resources: Resources, stocks: Stocks, debts: Debts) -> None:
    for index in range(len(stocks)):
        stock, row = stocks[index], resources.rows[index]
        stock["energy_mwh"], stock["day"] = row["initial_mwh"], 0
        stock["calls_this_month"] = stock["calls"] = stock["hours_today"] = stock["hours"] = 0
        if stock["owed_mwh"] > 0:
            strike_debts(row, stock, debts, 0, row["payback_h"] + 1)


@inlined
def begin_day(resources: Resources, stocks: Stocks, debts: Debts, day: int) -> None:
    """Catches up with the days since the last one run. On those it was at rest, or its level did not occur."""
    for index in range(len(stocks)):
        stock, row = stocks[index], resources.rows[index]
        new_month = resources.month[day] != resources.month[stock["day"]]
        if (row["refill"] == DAILY and day != stock["day"]) or (row["refill"] == MONTHLY and new_month):
            stock["energy_mwh"] = row["energy_mwh"]
        if new_month:
            stock["calls_this_month"] = 0
        if stock["owed_mwh"] > 0:
            strike_debts(row, stock, debts, (stock["day"] + 1) * HOURS_PER_DAY, day * HOURS_PER_DAY)
        stock["day"], stock["hours_today"] = day, 0


@inlined
def has_room(row: Any, stock: Any) -> bool:
    return bool(stock["energy_mwh"] < row["energy_mwh"] - NEGLIGIBLE_MWH)


@inlined
def is_at_rest(resources: Resources, stocks: Stocks, season: int) -> bool:
    """Whether an hour with no shortage would change nothing: no store can fill, and no demand is owed."""
    moves = False
    for index in range(resources.dispatched):
        stock = stocks[index]
        moves |= (has_room(resources.rows[index], stock) & resources.can_fill[season, index]) | (stock["owed_mwh"] > 0)
    return not moves


@inlined
def has_use_left(row: Any, stock: Any) -> bool:
    """Whether its limits on calls and hours allow one more hour today."""
    has_a_call = stock["calls_this_month"] < row["calls_per_month"] and stock["calls"] < row["calls_per_year"]
    has_hours = stock["hours_today"] < row["hours_per_call"] and stock["hours"] < row["hours_per_year"]
    return bool(has_hours and (has_a_call or stock["hours_today"] > 0))


@compiled
def lowest_lasting_stage(resources: Resources, stocks: Stocks) -> int:
    """The lowest stage at which a shortage now would use what a later day may need, or else the last stage.

    A step that today has called already is no worse for more hours, unless the year's are limited.
    """
    lowest = len(resources.acts) - 1
    for index in range(len(stocks)):
        row, stock, is_step = resources.rows[index], stocks[index], index >= resources.dispatched
        lasts = not is_step or stock["hours_today"] == 0 or row["hours_per_year"] < np.inf
        if lasts and has_use_left(row, stock):
            lowest = min(lowest, row["stage"] - is_step)
    return lowest


@inlined
def give(row: Any, stock: Any, debts: Debts, hour: int, output_mw: float) -> None:
    """One hour of use. Here and below, hours count from the start of the period."""
    if output_mw > NEGLIGIBLE_MWH:
        stock["calls"] += stock["hours_today"] == 0
        stock["calls_this_month"] += stock["hours_today"] == 0
        stock["hours_today"] += 1
        stock["hours"] += 1
        stock["energy_mwh"] -= output_mw
        if row["payback_h"]:
            debts[_debt(row, stock, hour + row["payback_h"])] = output_mw
            stock["owed_mwh"] += output_mw


@inlined
def draw(row: Any, stock: Any, debts: Debts, hour: int, drawn_mw: float) -> None:
    """A store charges, and a deferred demand makes up what it owes."""
    if row["payback_h"]:
        _make_up(row, stock, debts, hour, drawn_mw)
    else:
        stock["energy_mwh"] += drawn_mw * row["efficiency"]


@inlined
def take_inflow(row: Any, stock: Any, inflow_mwh: float) -> None:
    stock["energy_mwh"] = min(stock["energy_mwh"] + inflow_mwh, row["energy_mwh"])


@inlined
def _debt(row: Any, stock: Any, due_hour: int) -> int:
    return int(stock["first_debt"] + due_hour % (row["payback_h"] + 1))


@compiled
def _make_up(row: Any, stock: Any, debts: Debts, hour: int, drawn_mw: float) -> None:
    """The oldest first."""
    stock["owed_mwh"] = 0.0
    for due_hour in range(hour, hour + row["payback_h"] + 1):
        place = _debt(row, stock, due_hour)
        left_mwh, drawn_mw = debts[place] - drawn_mw, max(drawn_mw - debts[place], 0.0)
        debts[place] = left_mwh if left_mwh > NEGLIGIBLE_MWH else 0.0
        stock["owed_mwh"] += debts[place]


@inlined
def hours_until_due(row: Any, stock: Any, debts: Debts, hour: int) -> int:
    """For the oldest debt of a demand that has one."""
    hours = 0
    while hours < row["payback_h"] and debts[_debt(row, stock, hour + hours)] == 0:
        hours += 1
    return hours


@compiled
def strike_debts(row: Any, stock: Any, debts: Debts, first_hour: int, stop_hour: int) -> float:
    """Removes what falls due in these hours, and returns it."""
    struck_mwh = 0.0
    for due_hour in range(first_hour, min(stop_hour, first_hour + row["payback_h"] + 1)):
        struck_mwh += debts[_debt(row, stock, due_hour)]
        debts[_debt(row, stock, due_hour)] = 0.0
    # Every debt is above NEGLIGIBLE_MWH, so much less than that is only rounding.
    left_mwh = stock["owed_mwh"] - struck_mwh
    stock["owed_mwh"] = left_mwh if left_mwh > NEGLIGIBLE_MWH / 2 else 0.0
    return struck_mwh
