"""How much more each of several claimants can take, in turn, without raising a row's shortage.

That one question settles both charging, and discharging: every unit first gives all it can, and then takes back what is
not needed. Remembered cuts bound each answer from above, so if one solve confirms the row that they leave, all are
exact.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Positions, Words, aligned_zeros, copy_row
from reliability_core.simulation.cuts import cut_bounds, remember_cut
from reliability_core.simulation.dispatch import require_solved, shortage
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    Lanes,
    as_bits,
    count_true,
    from_bits,
    highest,
    load,
    lowest,
    maximum,
    minimum,
    spread,
    store,
    true_lanes,
    where,
)
from reliability_core.simulation.network import Programme
from reliability_core.simulation.simplex import FEASIBLE_MW, NEGLIGIBLE

_ATTEMPTS = 12
_TURNS_IN_AN_HOUR = 1e6
_WHOLE_FROM = 2.0**52  # a sum this large has no fraction, so adding it rounds
_LAST_TURN, _NO_TURN = 1e300, 1e305
FIRST_HOURS = -1e4  # less than any claimant's hours, by more than any payback


class Claims(NamedTuple):
    """By slot. One that makes no claim has the last turn, and nothing to take."""

    zone: Positions
    tie_break: Words  # it falls from slot to slot, and the first has all the bits that any has
    turn: Floats  # no two are equal
    most_mw: Floats
    taken_mw: Floats
    place: Floats  # in the order of turns
    order: Positions  # the slots, by turn
    row: Floats  # with what they took added


def empty_claims(zones: Positions, width: int) -> Claims:
    slots = len(zones)
    tie_break = (2 ** slots.bit_length() - 1 - np.arange(slots)).astype(np.uint64)
    turn, most_mw, taken_mw, place = aligned_zeros(4, slots)
    return Claims(zones, tie_break, turn, most_mw, taken_mw, place, np.zeros(slots, np.uint32), aligned_zeros(width))


@inlined
def enter_claims(claims: Claims, slot: int, is_claiming: Lanes, hours_left: Lanes, most_mw: Lanes) -> int:
    """The fewest hours go first, and of equals the last slot. Returns how many claim.

    Rounding error must not decide a tie, so a turn is a whole number. The tie break takes its unused last bits.
    """
    turn = (hours_left * _TURNS_IN_AN_HOUR + (_WHOLE_FROM - 2 * FIRST_HOURS * _TURNS_IN_AN_HOUR)) - _WHOLE_FROM
    turn = as_bits(where(is_claiming, minimum(turn, _LAST_TURN), _NO_TURN)) | claims.tie_break[0]
    store(claims.turn, slot, from_bits(turn ^ claims.tie_break[0] ^ load(claims.tie_break, slot)))
    store(claims.most_mw, slot, where(is_claiming, most_mw, 0.0))
    store(claims.taken_mw, slot, 0.0)
    claimants: int = count_true(is_claiming)
    return claimants


@inlined
def _sort(claims: Claims) -> None:
    """A slot's place is the number of turns before its own. Counting takes no branch that the processor could miss."""
    turns = claims.turn
    for slot in range(0, len(turns), LANES):
        own, even, odd = load(turns, slot), spread(0.0), spread(0.0)
        for other in range(np.uint64(0), np.uint64(len(turns)), np.uint64(2)):
            even = where(own > turns[other], even + 1.0, even)
            odd = where(own > turns[other + np.uint64(1)], odd + 1.0, odd)
        store(claims.place, slot, even + odd)
    for slot in range(np.uint64(len(turns))):
        claims.order[np.uint32(claims.place[slot])] = slot


@compiled
def take_headroom(programme: Programme, row: Floats, claims: Claims, claimants: int) -> float:
    """Fills in what each claimant takes, and returns the row's shortage. Claimants' zones are in the study area."""
    prices, trial = programme.cut_price, claims.row
    _sort(claims)
    for _ in range(_ATTEMPTS):
        first, second = cut_bounds(programme, row)
        least_shortage: float = max(highest(maximum(first, second)), 0.0)
        first, second = least_shortage - first, least_shortage - second  # each cut's room
        copy_row(trial, row)
        for slot in claims.order[:claimants]:
            zone, taken = claims.zone[slot], claims.most_mw[slot]
            first_price, second_price = load(prices, (zone, 0)), load(prices, (zone, LANES))
            first_binds = (first_price > NEGLIGIBLE) & (first_price * taken > first)
            second_binds = (second_price > NEGLIGIBLE) & (second_price * taken > second)
            if true_lanes(first_binds | second_binds):
                if true_lanes((first_binds & (first < NEGLIGIBLE)) | (second_binds & (second < NEGLIGIBLE))):
                    claims.taken_mw[slot] = 0.0
                    continue
                first_most = where(first_binds, first / first_price, taken)
                taken = lowest(minimum(first_most, where(second_binds, second / second_price, taken)))
            first, second = first - first_price * taken, second - second_price * taken
            claims.taken_mw[slot] = taken
            trial[zone] += taken
        found = shortage(programme, trial, trial)
        require_solved(found)
        if found <= least_shortage + FEASIBLE_MW:
            return least_shortage
        if remember_cut(programme, trial)[1] <= least_shortage + FEASIBLE_MW / 2:
            break
    return _by_bisection(programme, row, claims)


@compiled
def _by_bisection(programme: Programme, row: Floats, claims: Claims) -> float:
    """For when a group makes a MW in some zone worth more than a MW of shortage, so that cuts are not tight."""
    trial = claims.row
    copy_row(trial, row)
    least_shortage = shortage(programme, trial, trial)
    for slot in claims.order:
        zone, start = claims.zone[slot], trial[claims.zone[slot]]
        low, high = 0.0, claims.most_mw[slot]
        guess = high
        while high - low > FEASIBLE_MW * 10:
            trial[zone] = start + guess
            if shortage(programme, trial, trial) <= least_shortage + NEGLIGIBLE:
                low = guess
            else:
                high = guess
            # All or nothing is the usual answer, so the second guess is next to nothing.
            guess = FEASIBLE_MW * 10 if high == claims.most_mw[slot] and low == 0 else (low + high) / 2
        claims.taken_mw[slot], trial[zone] = low, start + low
    return least_shortage
