"""Remembered dual solutions, which prove a row short without solving it.

A dual solution prices each column of a row, and for any row at all sum(price x unserved) >= sum(price x row) + a
constant from the limits. Divided by the highest price of a zone that may shed, it is a lower bound on the shortage: a
*cut*. Few ever bind, so a programme keeps the latest. They are forgotten with each replication, as its basis is.
"""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.certificate import reduced_cost_of
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, Lanes, first_true, highest, load, maximum
from reliability_core.simulation.network import CUTS, CUTS_FOUND, Programme


@inlined
def forget_cuts(programme: Programme) -> None:
    programme.counters[CUTS_FOUND] = 0
    for cut in range(CUTS):
        programme.cut_constant[cut] = -np.inf


@inlined
def cut_bounds(programme: Programme, row: Floats) -> tuple[Lanes, Lanes]:
    prices, columns = programme.cut_price, programme.priced_column
    first, second = load(programme.cut_constant, 0), load(programme.cut_constant, LANES)
    for index in range(len(columns)):
        value = row[columns[index]]
        first, second = first + load(prices, (index, 0)) * value, second + load(prices, (index, LANES)) * value
    return first, second


@inlined
def best_cut(programme: Programme, row: Floats) -> tuple[int, float]:
    """The remembered cut with the highest bound on the row's shortage, and that bound."""
    first, second = cut_bounds(programme, row)
    bound = highest(maximum(first, second))
    lane = first_true(first >= bound)
    return (lane if lane < LANES else LANES + first_true(second >= bound)), bound


@compiled
def remember_cut(programme: Programme, row: Floats) -> tuple[int, float]:
    """Keeps the dual solution just found for this row, in place of the oldest. Returns as `best_cut` does."""
    cut, zones = programme.counters[CUTS_FOUND] % CUTS, len(programme.zone_column)
    programme.counters[CUTS_FOUND] += 1
    prices, bound, highest_price = programme.cut_price[:, cut], 0.0, 1.0
    for column in range(programme.nonbasic):
        if programme.variable[column] >= programme.shedding_zones:
            bound += programme.reduced_cost[column] * programme.value[column]
    for zone in range(zones):
        prices[zone] = reduced_cost_of(programme, programme.nonbasic + zone)
        highest_price = max(highest_price, prices[zone] if zone < programme.shedding_zones else 0.0)
    for index in range(len(programme.varying)):
        cost = reduced_cost_of(programme, programme.varying[index]["variable"])
        prices[zones + 2 * index], prices[zones + 2 * index + 1] = max(-cost, 0.0), max(cost, 0.0)
    constant = bound
    for index in range(len(prices)):
        constant -= prices[index] * row[programme.priced_column[index]]
        prices[index] /= highest_price
    programme.cut_constant[cut] = constant / highest_price
    return cut, bound / highest_price


@inlined
def cut_slope(programme: Programme, cut: int, added_mw: Floats) -> float:
    """How far the cut's bound falls when this capacity is added."""
    slope = 0.0
    for zone in range(programme.shedding_zones):
        slope += programme.cut_price[zone, np.uint64(cut)] * added_mw[programme.zone_column[zone]]
    return slope
