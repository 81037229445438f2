"""A bounded dual simplex that starts from its last solution.

Loads, capacities and limits enter a programme only as bounds. So the last basis stays dual feasible from one hour to
the next, its objective is a lower bound on the new optimum at once, and a pivot or two usually restores the rest.

A programme is restarted for every replication. What a worker solved before therefore cannot reach a result's bits.
"""

from typing import Any

import numpy as np

from reliability_core.simulation.certificate import is_optimal
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    Lanes,
    first_true,
    highest,
    load,
    load_down,
    lowest,
    maximum,
    minimum,
    spread,
    store,
    total,
    where,
)
from reliability_core.simulation.network import BLOCKED_ROW, PIVOTS, STRAINED, Programme

NEGLIGIBLE = 1e-9
FEASIBLE_MW = 1e-7
# A programme that takes its bounds from another's solution may miss them by that one's tolerance, several times over.
_FORGIVEN_MW = 1e-5
# Rounding builds up in the tableau with every pivot.
_PIVOTS_BETWEEN_RESTARTS = 500
_SMALLEST_PIVOT, _AMPLE_ROOM_MW = 1e-8, 1e4
# After a pivot beyond this factor from 1 a programme is *strained*, and its solutions are checked.
_MILD_PIVOT = 3.0
_TRUSTED_WARM_MW, _TRUSTED_COLD_MW = 1e-7, 1e-4
_LANE_NUMBERS = np.arange(LANES, dtype=np.float64)


class PrecisionError(ArithmeticError):
    """Rounding has spoilt a dispatch, even from a fresh start."""


@compiled
def restart(programme: Programme) -> None:
    _return_to_first_basis(programme)
    restore_limits(programme)
    programme.counters[STRAINED] = 0


@compiled
def _return_to_first_basis(programme: Programme) -> None:
    """Each variable takes its bounds with it."""
    nonbasic = programme.nonbasic
    for variable in range(len(programme.place)):
        first_place = variable if variable < nonbasic else programme.first_basic + variable - nonbasic
        _exchange(programme, programme.place[variable], np.uint32(first_place))
    for column in range(nonbasic):
        for row in range(0, programme.tableau.shape[1], LANES):
            store(programme.tableau, (column, row), load(programme.first_tableau, (column, row)))
        programme.reduced_cost[column] = 1.0 if column < programme.shedding_zones else 0.0
        programme.side[column] = 0.0
    programme.counters[PIVOTS] = 0


@inlined
def _exchange(programme: Programme, first: Any, second: Any) -> None:
    lower, upper, variable = programme.lower, programme.upper, programme.variable
    lower[first], lower[second] = lower[second], lower[first]
    upper[first], upper[second] = upper[second], upper[first]
    variable[first], variable[second] = variable[second], variable[first]
    programme.place[variable[first]], programme.place[variable[second]] = first, second


@inlined
def restore_limits(programme: Programme) -> None:
    for variable in range(len(programme.place)):
        programme.lower[programme.place[variable]] = programme.limits[0, variable]
        programme.upper[programme.place[variable]] = programme.limits[1, variable]


@inlined
def restart_if_worn(programme: Programme) -> None:
    if programme.counters[PIVOTS] > _PIVOTS_BETWEEN_RESTARTS:
        restart(programme)


@compiled
def minimise(programme: Programme) -> float:
    """The least unserved load within the present bounds.

    It is infinite where the bounds cannot be met, and BLOCKED_ROW then names a row that proves it.
    """
    objective = _iterate(programme, len(programme.place))
    if np.isnan(objective):
        programme.counters[STRAINED] = 1
    if not programme.counters[STRAINED] or is_optimal(programme, objective, _TRUSTED_WARM_MW):
        return objective
    for patience in (len(programme.place), 0, 3):  # each takes another path, which may avoid the small pivots
        _return_to_first_basis(programme)
        objective = _iterate(programme, patience)
        if objective == np.inf or is_optimal(programme, objective, _TRUSTED_COLD_MW):
            return objective
    raise PrecisionError


@compiled
def _iterate(programme: Programme, patience: int) -> float:
    """As `minimise`, unchecked. NaN if it gets nowhere."""
    objective = _follow_bounds(programme)
    _find_basic_values(programme)
    for iteration in range(20 * len(programme.place) + 1):
        # Flows cost nothing, so most pivots are degenerate. Bland's rule, first variable first, is slow but cannot
        # cycle.
        bland = iteration >= patience
        place = _first_leaving_place(programme) if bland else _leaving_place(programme)
        if place < 0:
            return objective
        at, row = np.uint64(place), place - programme.first_basic
        value = programme.value[at]
        direction, bound = (1.0, programme.lower[at]) if value < programme.lower[at] else (-1.0, programme.upper[at])
        dearest = _least_ratio(programme, row, direction) + NEGLIGIBLE
        if dearest < np.inf:
            column = _first_column(programme, dearest) if bland else _roomiest_column(programme, direction, dearest)
            if not 0 <= column < programme.nonbasic:
                break
            objective += _pivot(programme, row, column, bound)
            programme.side[np.uint64(column)] = -direction
        elif abs(bound - value) < _FORGIVEN_MW:
            programme.lower[at], programme.upper[at] = min(programme.lower[at], value), max(programme.upper[at], value)
        else:
            programme.counters[BLOCKED_ROW] = row
            return np.inf
    return np.nan


@inlined
def _follow_bounds(programme: Programme) -> float:
    """Moves each nonbasic variable to the bound that its reduced cost asks for, and returns the objective."""
    values, sides, costs = programme.value, programme.side, programme.reduced_cost
    lowers, uppers, objective = programme.lower, programme.upper, spread(0.0)
    for column in range(0, len(sides), LANES):
        cost, lower, upper = load(costs, column), load(lowers, column), load(uppers, column)
        side = where((cost > NEGLIGIBLE) & (lower > -np.inf), -1.0, load(sides, column))
        side = where((cost < -NEGLIGIBLE) & (upper < np.inf), 1.0, side)
        value = where(side < 0.0, lower, where(side > 0.0, upper, minimum(maximum(lower, 0.0), upper)))
        store(sides, column, side)
        store(values, column, value)
        objective = objective + cost * value
    return total(objective)


@inlined
def _find_basic_values(programme: Programme) -> None:
    tableau, values, first_basic, nonbasic = (
        programme.tableau,
        programme.value,
        programme.first_basic,
        programme.nonbasic,
    )
    for row in range(0, tableau.shape[1], LANES):
        even = odd = spread(0.0)  # two sums, so that neither waits for the other
        for column in range(0, nonbasic, 2):
            even = even + load(tableau, (column, row)) * values[np.uint64(column)]
            odd = odd + load(tableau, (column + 1, row)) * values[np.uint64(column + 1)]
        store(values, first_basic + row, even + odd)


@inlined
def _excess(programme: Programme, place: int) -> Lanes:
    value = load(programme.value, place)
    return maximum(load(programme.lower, place) - value, value - load(programme.upper, place))


@inlined
def _leaving_place(programme: Programme) -> int:
    """The basic variable furthest outside its bounds, or -1."""
    most = spread(0.0)
    for place in range(programme.first_basic, len(programme.value), LANES):
        most = maximum(most, _excess(programme, place))
    furthest = highest(most)
    if furthest > FEASIBLE_MW:
        for place in range(programme.first_basic, len(programme.value), LANES):
            lane: int = first_true(_excess(programme, place) >= furthest)
            if lane < LANES:
                return place + lane
    return -1


@inlined
def _room(programme: Programme, column: int, effect: Lanes) -> Lanes:
    """How far each nonbasic variable can move a row the way that it must go."""
    value = load(programme.value, column)
    bound = where(effect > 0.0, load(programme.upper, column), load(programme.lower, column))
    return where((effect > _SMALLEST_PIVOT) | (effect < -_SMALLEST_PIVOT), effect * (bound - value), 0.0)


@inlined
def _least_ratio(programme: Programme, row: int, direction: float) -> float:
    """The lowest cost of moving the row in this direction by 1 MW. Fills in `effect` and `ratio`."""
    tableau, effects, ratios, costs = programme.tableau, programme.effect, programme.ratio, programme.reduced_cost
    least = spread(np.inf)
    for column in range(0, len(effects), LANES):
        effect = load_down(tableau, column, row)
        store(effects, column, effect)
        ratio = load(costs, column) / effect
        ratio = where(_room(programme, column, effect * direction) > 0.0, maximum(ratio, 0.0 - ratio), np.inf)
        store(ratios, column, ratio)
        least = minimum(least, ratio)
    return lowest(least)


@inlined
def _roomiest_column(programme: Programme, direction: float, dearest: float) -> int:
    chosen, most = -1, 0.0
    for column in range(0, len(programme.effect), LANES):
        effect = load(programme.effect, column)
        # Room saves pivots, but a small pivot loses digits, so no amount of room can make up for one.
        room = minimum(_room(programme, column, effect * direction), _AMPLE_ROOM_MW) * (effect * effect)
        room = where(load(programme.ratio, column) < dearest, room, 0.0)
        here = highest(room)
        chosen, most = (column + first_true(room >= here) if here > most else chosen), max(here, most)
    return chosen


@compiled
def _first_leaving_place(programme: Programme) -> int:
    for place in programme.place:
        value = programme.value[place]
        if max(programme.lower[place] - value, value - programme.upper[place]) > FEASIBLE_MW:
            return int(place)
    return -1


@compiled
def _first_column(programme: Programme, dearest: float) -> int:
    for place in programme.place:
        if place < programme.first_basic and programme.ratio[place] < dearest:
            return int(place)
    return -1


@inlined
def _pivot(programme: Programme, row: int, column: int, bound: float) -> float:
    """Exchanges a basic variable, which stops at `bound`, for a nonbasic one. Returns the rise in the objective."""
    tableau, values, effects, costs = programme.tableau, programme.value, programme.effect, programme.reduced_cost
    first_basic, nonbasic = programme.first_basic, programme.nonbasic
    entering, leaving = np.uint64(column), np.uint64(first_basic + row)
    inverse, cost = 1 / effects[entering], costs[entering]
    step = (bound - values[leaving]) * inverse
    entering_value = values[entering] + step
    for first in range(0, tableau.shape[1], LANES):
        old = load(tableau, (column, first))
        store(values, first_basic + first, load(values, first_basic + first) + old * step)
        # With 1 more in the pivot's own row, one update gives every other column its entry in that row too.
        is_row = (load(_LANE_NUMBERS, 0) >= float(row - first)) & (load(_LANE_NUMBERS, 0) < row - first + 1.0)
        update = where(is_row, old + 1.0, old) * inverse
        for other in range(nonbasic):
            store(tableau, (other, first), load(tableau, (other, first)) - update * effects[np.uint64(other)])
        store(tableau, (column, first), where(is_row, inverse, update))
    for first in range(0, len(costs), LANES):
        store(costs, first, load(costs, first) - load(effects, first) * (cost * inverse))
    costs[entering], values[entering], values[leaving] = cost * inverse, bound, entering_value

    _exchange(programme, leaving, entering)
    programme.counters[STRAINED] |= not 1 / _MILD_PIVOT <= abs(inverse) <= _MILD_PIVOT
    programme.counters[PIVOTS] += 1
    return float(cost * step)
