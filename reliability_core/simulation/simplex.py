"""A bounded dual simplex that starts from its last solution.

Loads, capacities and limits enter a programme only as bounds. So the last basis stays dual feasible from one hour to the
next, its objective is a lower bound on the new optimum at once, and a pivot or two usually restores the rest.

A programme is restarted for every replication. What a worker solved before therefore cannot reach a result's bits.
"""

import numpy as np

from reliability_core.simulation import vectors
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.network import UNLIMITED_MW, Programme

NEGLIGIBLE = 1e-9
FEASIBLE_MW = 1e-7
# A programme that takes its bounds from another's solution may miss them by that one's tolerance, several times over.
_FORGIVEN_MW = 1e-5
# Rounding builds up in the tableau with every pivot and update.
_WORK_BETWEEN_RESTARTS = 2000
WORK, BLOCKED_ROW = 0, 1  # places in Programme.counters


@compiled
def restart(programme: Programme) -> None:
    nonbasic = len(programme.tableau)
    for place in range(len(programme.value)):
        programme.value[place] = programme.lower[place] = programme.upper[place] = 0.0
    for variable in range(len(programme.place)):
        place = variable if variable < nonbasic else programme.first_basic + variable - nonbasic
        programme.place[variable], programme.variable[place] = place, variable
    for column in range(nonbasic):
        vectors.copy(programme.tableau[column], programme.first_tableau[column])
        programme.reduced_cost[column] = 1.0 if column < programme.shedding_zones else 0.0
        programme.side[column] = 0.0
    restore_limits(programme)
    programme.counters[WORK] = 0


@inlined
def restore_limits(programme: Programme) -> None:
    for variable in range(len(programme.place)):
        programme.lower[programme.place[variable]] = programme.limits[0, variable]
        programme.upper[programme.place[variable]] = programme.limits[1, variable]


@inlined
def restart_if_worn(programme: Programme) -> None:
    if programme.counters[WORK] > _WORK_BETWEEN_RESTARTS:
        restart(programme)


@compiled
def minimise(programme: Programme, enough: float) -> float:
    """The least unserved load within the present bounds, or a lower bound on it as soon as one passes `enough`.

    It is infinite where the bounds cannot be met, and BLOCKED_ROW then names a row that proves it.
    """
    objective = _follow_bounds(programme)
    patience = len(programme.place)
    for iteration in range(200 * patience + 1):
        if objective > enough:
            return objective
        # Flows cost nothing, so most pivots are degenerate. Bland's rule is slower but cannot cycle.
        bland = iteration > patience
        place = _leaving_place(programme, bland)
        if place < 0:
            return objective
        value, row = programme.value[place], place - programme.first_basic
        rising = value < programme.lower[place]
        bound = programme.lower[place] if rising else programme.upper[place]
        column = _entering_column(programme, row, 1.0 if rising else -1.0, bland)
        if column >= 0:
            objective += _pivot(programme, row, column, bound)
            programme.side[column] = -1.0 if rising else 1.0
        elif abs(bound - value) < _FORGIVEN_MW:
            (programme.lower if rising else programme.upper)[place] = value
        else:
            programme.counters[BLOCKED_ROW] = row
            return np.inf
    raise ArithmeticError("dispatch found no optimum: check the group coefficients for extreme values")


@inlined
def _follow_bounds(programme: Programme) -> float:
    """Moves each nonbasic variable to the bound that its reduced cost asks for, and returns the objective."""
    basic = programme.value[programme.first_basic :]
    objective = 0.0
    for column in range(len(programme.tableau)):
        cost, side = programme.reduced_cost[column], programme.side[column]
        lower, upper = programme.lower[column], programme.upper[column]
        side = -1.0 if (cost > NEGLIGIBLE) & (lower > -np.inf) else side
        side = 1.0 if (cost < -NEGLIGIBLE) & (upper < np.inf) else side
        value = lower if side < 0 else upper if side > 0 else 0.0
        programme.side[column] = side
        objective += cost * value
        if value != programme.value[column]:
            vectors.add_product(basic, basic, programme.tableau[column], value - programme.value[column])
            programme.value[column] = value
    programme.counters[WORK] += 1
    return objective


@inlined
def _leaving_place(programme: Programme, bland: bool) -> int:
    """The basic variable furthest outside its bounds, or -1."""
    chosen, furthest = -1, FEASIBLE_MW
    value, lower, upper = (
        programme.value[programme.first_basic :],
        programme.lower[programme.first_basic :],
        programme.upper[programme.first_basic :],
    )
    for row in range(len(value)):
        excess = max(lower[row] - value[row], value[row] - upper[row])
        if bland and excess > FEASIBLE_MW:
            excess = 1.0 + len(programme.place) - programme.variable[programme.first_basic + row]
        if excess > furthest:
            chosen, furthest = programme.first_basic + row, excess
    return chosen


@inlined
def _entering_column(programme: Programme, row: int, direction: float, bland: bool) -> int:
    """The cheapest variable that can move the row in this direction, or -1. Ties go to the one with most room."""
    chosen, cheapest, best_merit = -1, np.inf, 0.0
    for column in range(len(programme.tableau)):
        effect = direction * programme.tableau[column, np.uint32(row)]
        if abs(effect) <= NEGLIGIBLE:
            continue
        value = programme.value[column]
        room = programme.upper[column] - value if effect > 0 else value - programme.lower[column]
        if room <= 0:
            continue
        ratio = abs(programme.reduced_cost[column] / effect)
        merit = -1.0 * programme.variable[column] if bland else abs(effect) * min(room, UNLIMITED_MW)
        if ratio < cheapest - NEGLIGIBLE or (ratio < cheapest + NEGLIGIBLE and merit > best_merit):
            chosen, cheapest, best_merit = column, ratio, merit
    return chosen


@inlined
def _pivot(programme: Programme, row: int, column: int, bound: float) -> float:
    """Exchanges a basic variable, which stops at `bound`, for a nonbasic one. Returns the rise in the objective."""
    at, entering = np.uint32(row), np.uint32(column)
    place = np.uint32(programme.first_basic + row)
    pivot_column, basic = programme.tableau[entering], programme.value[programme.first_basic :]
    inverse, cost = 1 / pivot_column[at], programme.reduced_cost[entering]
    step = (bound - basic[at]) * inverse
    vectors.add_product(basic, basic, pivot_column, step)
    basic[at], programme.value[entering] = programme.value[entering] + step, bound
    for other in range(len(programme.tableau)):
        factor = -programme.tableau[other, at] * inverse
        if factor != 0 and other != column:
            vectors.add_product(programme.tableau[other], programme.tableau[other], pivot_column, factor)
            programme.tableau[other, at] = factor
            programme.reduced_cost[other] += factor * cost
    vectors.scale(pivot_column, pivot_column, inverse)
    pivot_column[at], programme.reduced_cost[entering] = inverse, cost * inverse

    lower, upper, variable = programme.lower, programme.upper, programme.variable
    lower[place], lower[entering] = lower[entering], lower[place]
    upper[place], upper[entering] = upper[entering], upper[place]
    variable[place], variable[entering] = variable[entering], variable[place]
    programme.place[variable[place]], programme.place[variable[entering]] = place, entering
    programme.counters[WORK] += 1
    programme.counters[2] += 1
    return float(cost * step)
