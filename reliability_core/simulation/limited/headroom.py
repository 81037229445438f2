"""How much more each of several claimants can take, in turn, without raising a row's shortage.

That one question settles both charging, and discharging: every unit first gives all it can, and then takes back what is
not needed. Remembered cuts bound each answer from above, so if one solve confirms the row that they leave, all are
exact.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Positions, aligned_zeros, copy_row
from reliability_core.simulation.cuts import cut_bounds, remember_cut
from reliability_core.simulation.dispatch import require_solved, shortage
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, highest, load, lowest, maximum, minimum, where
from reliability_core.simulation.network import Programme
from reliability_core.simulation.simplex import FEASIBLE_MW, NEGLIGIBLE

_ATTEMPTS = 12
_HOURS_RESOLUTION = 1e6


class Claims(NamedTuple):
    """In order of their turns."""

    unit: Positions
    zone: Positions
    turn: Floats
    most_mw: Floats
    taken_mw: Floats
    row: Floats  # with what they took added


def empty_claims(units: int, width: int) -> Claims:
    unit, zone = np.zeros(units, np.uint32), np.zeros(units, np.uint32)
    return Claims(unit, zone, np.zeros(units), np.zeros(units), np.zeros(units), aligned_zeros(width))


@inlined
def enter_claim(claims: Claims, count: int, unit: int, zone: int, hours_left: float, most_mw: float) -> None:
    """The fewest hours go first, and of equals the last to enter. Rounding error must not decide a tie."""
    turn, place = np.rint(hours_left * _HOURS_RESOLUTION), np.uint64(count)
    while place > 0 and claims.turn[place - np.uint64(1)] >= turn:
        before = place - np.uint64(1)
        claims.unit[place], claims.zone[place] = claims.unit[before], claims.zone[before]
        claims.turn[place], claims.most_mw[place] = claims.turn[before], claims.most_mw[before]
        place = before
    claims.unit[place], claims.zone[place], claims.turn[place], claims.most_mw[place] = unit, zone, turn, most_mw


@compiled
def take_headroom(programme: Programme, row: Floats, claims: Claims, count: int) -> float:
    """Fills in what each claimant takes, and returns the row's shortage. Claimants' zones are in the study area."""
    prices, trial = programme.cut_price, claims.row
    for _ in range(_ATTEMPTS):
        first, second = cut_bounds(programme, row)
        least_shortage: float = max(highest(maximum(first, second)), 0.0)
        copy_row(trial, row)
        for claim in range(count):
            zone = claims.zone[claim]
            first_price, second_price = load(prices, (zone, 0)), load(prices, (zone, LANES))
            first_room = where(first_price > NEGLIGIBLE, (least_shortage - first) / first_price, np.inf)
            second_room = where(second_price > NEGLIGIBLE, (least_shortage - second) / second_price, np.inf)
            taken = max(min(lowest(minimum(first_room, second_room)), claims.most_mw[claim]), 0.0)
            first, second = first + first_price * taken, second + second_price * taken
            claims.taken_mw[claim] = taken
            trial[zone] += taken
        found = shortage(programme, trial, trial)
        require_solved(found)
        if found <= least_shortage + FEASIBLE_MW:
            return least_shortage
        if remember_cut(programme, trial)[1] <= least_shortage + FEASIBLE_MW / 2:
            break
    return _by_bisection(programme, row, claims, count)


@compiled
def _by_bisection(programme: Programme, row: Floats, claims: Claims, count: int) -> float:
    """For when a group makes a MW in some zone worth more than a MW of shortage, so that cuts are not tight."""
    trial = claims.row
    copy_row(trial, row)
    least_shortage = shortage(programme, trial, trial)
    for claim in range(count):
        zone, start = claims.zone[claim], trial[claims.zone[claim]]
        low, high = 0.0, claims.most_mw[claim]
        guess = high
        while high - low > FEASIBLE_MW * 10:
            trial[zone] = start + guess
            if shortage(programme, trial, trial) <= least_shortage + NEGLIGIBLE:
                low = guess
            else:
                high = guess
            # All or nothing is the usual answer, so the second guess is next to nothing.
            guess = FEASIBLE_MW * 10 if high == claims.most_mw[claim] and low == 0 else (low + high) / 2
        claims.taken_mw[claim], trial[zone] = low, start + low
    return least_shortage
