"""Checks a simplex solution against the programme's original coefficients.

Whole coefficients keep a tableau exact, but ones such as 0.99 and 0.98 lead to small pivots, which magnify rounding. A
solution that satisfies the original equations, with reduced costs that satisfy the dual ones, is optimal however it
was reached. Every comparison here fails on a NaN.
"""

from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.network import Programme

_RELATIVE_ERROR = 1e-11
_MW_PER_COST = 1e3  # a flow's size, by which an error in a reduced cost becomes one in the shortage


@inlined
def reduced_cost_of(programme: Programme, variable: int) -> float:
    place = programme.place[variable]
    return float(programme.reduced_cost[place]) if place < programme.first_basic else 0.0


@compiled
def is_optimal(programme: Programme, objective: float, tolerance_mw: float) -> bool:
    return _is_feasible(programme, objective, tolerance_mw) and _is_dual_feasible(
        programme, tolerance_mw / _MW_PER_COST
    )


@inlined
def _is_feasible(programme: Programme, objective: float, tolerance_mw: float) -> bool:
    value, place, nonbasic = programme.value, programme.place, programme.nonbasic
    for row in range(len(place) - nonbasic):
        residual, size = -value[place[nonbasic + row]], 0.0
        for variable in range(nonbasic):
            term = programme.first_tableau[variable, row] * value[place[variable]]
            residual, size = residual + term, size + abs(term)
        if not abs(residual) - _RELATIVE_ERROR * size <= tolerance_mw:
            return False
    for zone in range(programme.shedding_zones):
        objective -= value[place[zone]]
    return bool(abs(objective) <= tolerance_mw)


@inlined
def _is_dual_feasible(programme: Programme, tolerance: float) -> bool:
    for variable in range(programme.nonbasic):
        residual = (variable < programme.shedding_zones) - reduced_cost_of(programme, variable)
        for row in range(len(programme.place) - programme.nonbasic):
            residual -= programme.first_tableau[variable, row] * reduced_cost_of(programme, programme.nonbasic + row)
        cost, value = programme.reduced_cost[variable], programme.value[variable]
        could_fall = cost > tolerance and value > programme.lower[variable]
        could_rise = cost < -tolerance and value < programme.upper[variable]
        if could_fall or could_rise or not abs(residual) <= tolerance:
            return False
    return True
