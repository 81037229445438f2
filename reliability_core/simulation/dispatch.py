"""One hour's shortage, and who bears it.

The shortage is the least total unserved load that any flow within the link and group limits allows. Each zone's
unserved load is at most its own deficit, so none sheds load to help another. Groups make that a linear programme.

Often many flows reach that total. The reduced costs then say which variables no optimum can move, and the zones left
free share the rest by progressive filling: one fraction of their deficits rises until a flow exists. The zones that
forced the last rise keep that fraction, and the others share what is left in the same way. That is the lexicographic
minimax of the fractions, which is unique, so no order of zones or links can change it.
"""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.cuts import best_cut, forget_cuts, remember_cut
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.network import BLOCKED_ROW, STRAINED, Programme
from reliability_core.simulation.simplex import (
    NEGLIGIBLE,
    PrecisionError,
    minimise,
    restart,
    restart_if_worn,
    restore_limits,
)

# A loss is a shortage above 0.001 MW. The extra keeps rounding from making one out of exactly 0.001.
LOSS_MW = 0.001 + 1e-8
_MOST_RISES = 1000


@compiled
def shortage(programme: Programme, row: Floats, most_unserved: Floats) -> float:
    """The row's shortage in MW. Infinite if a need cannot be met.

    `most_unserved` is the row itself, unless an earlier programme has already served part of the deficits.
    """
    restart_if_worn(programme)
    first_supply = np.uint32(programme.nonbasic)
    for zone in range(len(programme.zone_column)):
        programme.lower[programme.place[first_supply + np.uint32(zone)]] = row[programme.zone_column[zone]]
    for zone in range(programme.shedding_zones):
        programme.upper[programme.place[zone]] = max(most_unserved[programme.zone_column[zone]], 0.0)
    for index in range(len(programme.varying)):
        place, forward = programme.place[programme.varying[index]["variable"]], programme.varying[index]["room_column"]
        programme.upper[place], programme.lower[place] = -row[forward], row[forward + np.uint32(1)]
    return minimise(programme)


@compiled
def screen(programme: Programme, row: Floats) -> tuple[float, int, float]:
    """The shortage, exact only up to a loss. For a loss, also a cut and the bound that it gives, which may be weak."""
    cut, bound = best_cut(programme, row)
    if bound > LOSS_MW:
        return bound, cut, bound
    found = shortage(programme, row, row)
    if LOSS_MW < found < np.inf:
        cut, bound = remember_cut(programme, row)
    return found, cut, bound


@inlined
def require_solved(shortage_mw: float) -> None:
    """A real hour's outside zones were already served among themselves, so only lost precision can fail them."""
    if shortage_mw == np.inf:
        raise PrecisionError


@inlined
def begin_afresh(programme: Programme) -> None:
    restart(programme)
    forget_cuts(programme)


@inlined
def is_short(programme: Programme, row: Floats) -> bool:
    return screen(programme, row)[0] > LOSS_MW


@compiled
def share_shortage(programme: Programme, unserved: Floats) -> None:
    """Writes each shedding zone's part to its column of `unserved`. The programme must be at an optimum."""
    for column in range(programme.nonbasic):
        if abs(programme.reduced_cost[column]) > NEGLIGIBLE:
            programme.lower[column] = programme.upper[column] = programme.value[column]
        else:
            programme.reduced_cost[column] = 0.0
    # While a zone's part is open, `unserved` holds its deficit, and its bound rises with the common fraction.
    for zone in range(programme.shedding_zones):
        place = programme.place[zone]
        unserved[programme.zone_column[zone]] = programme.upper[place] - programme.lower[place]
    while _settle_highest_fraction(programme, unserved):
        pass
    for zone in range(programme.shedding_zones):
        unserved[programme.zone_column[zone]] = max(programme.value[programme.place[zone]], 0.0)
    if programme.counters[STRAINED]:
        restart(programme)  # it may have started afresh with these variables fixed, and be dual infeasible without
    else:
        restore_limits(programme)


@inlined
def _settle_highest_fraction(programme: Programme, deficit: Floats) -> bool:
    """Settles the zones that cannot do better than the highest fraction. False when nothing is left to share.

    A settled zone's deficit is set to zero. Those that force a rise are marked by a negative sign until the next rise.
    """
    open_zones, left_to_share, open_deficit = 0, 0.0, 0.0
    for zone in range(programme.shedding_zones):
        column = programme.zone_column[zone]
        if deficit[column] > 0:
            open_zones += 1
            left_to_share += programme.value[programme.place[zone]]
            open_deficit += deficit[column]
            deficit[column] = -deficit[column]
    if open_zones < 2 or left_to_share < NEGLIGIBLE:
        return False
    fraction = left_to_share / open_deficit
    for attempt in range(_MOST_RISES + 1):
        if attempt == _MOST_RISES:
            raise PrecisionError
        for zone in range(programme.shedding_zones):
            if deficit[programme.zone_column[zone]] != 0:
                programme.upper[programme.place[zone]] = fraction * abs(deficit[programme.zone_column[zone]])
        if minimise(programme) < np.inf:
            break
        fraction += _rise_that_unblocks(programme, deficit)
    for zone in range(programme.shedding_zones):
        deficit[programme.zone_column[zone]] = max(deficit[programme.zone_column[zone]], 0.0)
    return True


@inlined
def _rise_that_unblocks(programme: Programme, deficit: Floats) -> float:
    """Newton's step on the row that proved the fraction too low: its excess, over its slope in the fraction."""
    row = programme.counters[BLOCKED_ROW]
    blocked = programme.first_basic + row
    below = programme.lower[blocked] - programme.value[blocked]
    direction, excess = (1.0, below) if below > 0 else (-1.0, programme.value[blocked] - programme.upper[blocked])
    slope = 0.0
    for zone in range(programme.shedding_zones):
        place, column = programme.place[zone], programme.zone_column[zone]
        effect = -direction if place == blocked else 0.0
        if place < programme.first_basic:
            effect = direction * programme.tableau[place, row]
        deficit[column] = abs(deficit[column])
        if effect > NEGLIGIBLE:
            slope += effect * deficit[column]
            deficit[column] = -deficit[column]
    if slope == 0:
        raise PrecisionError
    return float(excess / slope)
