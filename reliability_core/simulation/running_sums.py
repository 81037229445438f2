"""A replication's history: each column's loss in every hour, as the running sum of its changes, and each day's worst.

A column of a few items is the same for days on end. Such days share their hours, so that the year stays in the
processor's cache.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, Words, aligned_zeros, signed
from reliability_core.simulation.batches import LONGEST_BATCH, Batches, empty_batches
from reliability_core.simulation.fleet import Fleet
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    Lanes,
    highest,
    load,
    maximum,
    running_sum,
    spread,
    spread_last,
    store,
)
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.weather import drawn_day

MOST_EVENTS = 3 * LONGEST_BATCH


class History(NamedTuple):
    """It has the columns of a row, and then the layout's extra ones. The ways' hours are in `Interfaces`."""

    lost: Floats  # [column, hour]
    midnight: Integers  # [column, day]: the hour of `lost` at which that day's stand. For a zone they are its own
    worst: Floats  # [day, column of a row]
    changes: Floats  # [hour]: of the block being sampled, and zero between blocks
    # Changes wait in a list, as adding each at its random hour would hold up the walk through the states.
    event_hours: Words
    event_mw: Floats
    batches: Batches
    flushes: Integers  # one number: how often the list has been emptied into `changes`
    is_changing: NDArray[np.bool_]  # spare, [day]


def empty_history(layout: Layout, days: int) -> History:
    hours, columns = days * HOURS_PER_DAY, layout.width + len(layout.extra_column)
    midnight = np.zeros((columns, days), np.int64)
    midnight[: layout.zone_width] = range(0, hours, HOURS_PER_DAY)
    return History(
        aligned_zeros(columns, hours),
        midnight,
        aligned_zeros(days, layout.width),
        aligned_zeros(hours + HOURS_PER_DAY),
        np.zeros(MOST_EVENTS, np.uint64),
        np.zeros(MOST_EVENTS),
        empty_batches(),
        np.zeros(1, np.int64),
        np.zeros(days, np.bool_),
    )


@inlined
def lost_at(history: History, column: int, day: int, hour: int) -> float:
    return float(history.lost[column, history.midnight[column, day] + hour])


@inlined
def lost_in(history: History, column: int, day: int, first_hour: int) -> Lanes:
    return load(history.lost, (column, history.midnight[column, day] + first_hour))


@inlined
def accumulate_zone(history: History, column: int) -> None:
    """Each turn begins the next day and ends the last, as one day's steps would all wait for one another."""
    changes, lost, worst = history.changes, history.lost[column], history.worst
    so_far = most = spread(0.0)
    rises = _take_rises(changes, 0)
    for day in range(len(worst)):
        midnight, (early, middle, late) = day * HOURS_PER_DAY, rises
        rises = _take_rises(changes, midnight + HOURS_PER_DAY)
        worst[max(day - 1, 0), np.uint64(column)] = highest(most)
        so_far, most = _store_day(lost, midnight, so_far, early, middle, late)
    worst[len(worst) - 1, np.uint64(column)] = highest(most)


@compiled
def accumulate_extra(history: History, column: int, events: int) -> None:
    """`events` is what `sample_items` returned."""
    changes, is_changing = history.changes, history.is_changing
    lost, midnights = history.lost[column], history.midnight[column]
    is_busy, so_far, steady_midnight = not 0 <= events < len(midnights) // 2, spread(0.0), NONE
    for event in range(np.uint64(0 if is_busy else events)):
        is_changing[history.event_hours[event] // np.uint64(HOURS_PER_DAY)] = True
    for day in range(np.uint64(len(midnights))):
        midnight, is_steady = signed(day) * HOURS_PER_DAY, not (is_busy or is_changing[day])
        if is_steady and steady_midnight != NONE:
            midnights[day] = steady_midnight
            continue
        midnights[day], steady_midnight, is_changing[day] = midnight, midnight if is_steady else NONE, False
        early, middle, late = _take_rises(changes, midnight)
        so_far = _store_day(lost, midnight, so_far, early, middle, late)[0]


@inlined
def _store_day(
    lost: Floats, midnight: int, so_far: Lanes, early: Lanes, middle: Lanes, late: Lanes
) -> tuple[Lanes, Lanes]:
    """From the loss so far and the day's rises. Returns the loss at its end, and lanes that hold its worst."""
    early, so_far = so_far + early, so_far + spread_last(early)
    middle, so_far = so_far + middle, so_far + spread_last(middle)
    late, so_far = so_far + late, so_far + spread_last(late)
    store(lost, midnight, early)
    store(lost, midnight + LANES, middle)
    store(lost, midnight + 2 * LANES, late)
    return so_far, maximum(maximum(early, 0.0), maximum(middle, late))


@inlined
def _take_rises(changes: Floats, midnight: int) -> tuple[Lanes, Lanes, Lanes]:
    """The running sums within each third of a day, whose changes are then zero again."""
    early, middle, late = load(changes, midnight), load(changes, midnight + LANES), load(changes, midnight + 2 * LANES)
    for part in (0, LANES, 2 * LANES):
        store(changes, midnight + part, 0.0)
    return running_sum(early), running_sum(middle), running_sum(late)


@compiled
def add_to_zone(fleet: Fleet, history: History, index: int, replication: np.uint64, year: int) -> None:
    block = fleet.blocks[index]
    lost, worst, profiles, zone = history.lost, history.worst, fleet.weather.profiles, block["zone"]
    for day in range(len(worst)):
        most, source = spread(-np.inf), drawn_day(fleet.weather, replication, day) * HOURS_PER_DAY
        for part in (0, LANES, 2 * LANES):
            hour = day * HOURS_PER_DAY + part
            loss = lost_in(history, block["column"], day, part)
            if block["profile"] != NONE:
                loss = (loss - fleet.drawn_mw[index, day]) * load(profiles, (year, block["profile"], source + part))
            loss = loss + load(lost, (zone, hour))
            store(lost, (zone, hour), loss)
            most = maximum(most, loss)
        worst[day, zone] = highest(most)
