"""Samples a replication's outages, one transition at a time.

Each transition adds its change in lost MW to the first hour that sees it. One running sum for each column then gives
its loss in every hour, and its worst loss of every day. A column of a few items is the same for days on end, and such
days share their hours, so that the year stays in the processor's cache.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, Words, aligned_zeros, signed
from reliability_core.simulation.batches import (
    LONGEST_BATCH,
    SPARE_PLACE,
    Batches,
    draw_ahead,
    draw_more,
    empty_batches,
    first_batch,
)
from reliability_core.simulation.chain_tables import IS_OUT, MEAN_HOURS
from reliability_core.simulation.fleet import Fleet
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    Lanes,
    highest,
    load,
    maximum,
    prefetch,
    running_sum,
    spread,
    spread_last,
    store,
)
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.randomness import stream_key, uniform
from reliability_core.simulation.weather import drawn_capacity_pu, drawn_day

_MOST_EVENTS = 3 * LONGEST_BATCH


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
        np.zeros(_MOST_EVENTS, np.uint64),
        np.zeros(_MOST_EVENTS),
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


@compiled
def sample_blocks(fleet: Fleet, history: History, replication: np.uint64, year: int, first: int, stop: int) -> None:
    chances = fleet.weather.failure_chances
    for exposure in range(0 if first else chances.shape[1]):  # they are read in no order
        for hour in range(0, chances.shape[2], LANES):
            prefetch(chances, (year, exposure, hour))
    for index in range(first, stop):
        block = fleet.blocks[index]
        events = sample_items(fleet, history, block["first_item"], block["stop_item"], replication, year)
        if block["column"] < history.worst.shape[1]:
            _accumulate_zone(history, block["column"])
        else:
            accumulate_extra(history, block["column"], events)
        if block["zone"] != NONE:
            _add_to_zone(fleet, history, index, replication, year)


@compiled
def sample_items(fleet: Fleet, history: History, first: int, stop: int, replication: np.uint64, year: int) -> int:
    """Adds these items' transitions to `changes`. Returns their number if all are still in the list, and else NONE."""
    events, history.flushes[0] = np.int64(0), 0
    while first < stop:
        drawn, place = draw_ahead(fleet, history.batches, first, stop, replication), 0
        for index in range(first, drawn):
            events = _walk(fleet, history, fleet.items[index], replication, year, place, events)
            place += first_batch(fleet.items[index])
        first = drawn
    _add_events(history, events)
    return int(events) if history.flushes[0] == 1 else NONE


@compiled
def _add_events(history: History, events: np.int64) -> None:
    changes, hours, event_mw = history.changes, history.event_hours, history.event_mw
    history.flushes[0] += 1
    for event in range(np.uint64(events)):
        changes[hours[event]] += event_mw[event]


@inlined
def _walk(
    fleet: Fleet, history: History, item: Any, replication: np.uint64, year: int, place: int, events: np.int64
) -> np.int64:
    """Lists the item's events, from its first batch at `place`. Returns how many events are then waiting."""
    batches, hours, event_mw = history.batches, history.event_hours, history.event_mw
    durations, bands = batches.durations, batches.bands
    states, destinations, measure = fleet.tables.states, fleet.tables.destinations, item["measure"]
    state = destinations[bands[np.uint64(place)] + fleet.tables.chains[item["chain"]]["start_state"]]
    leaves_at, lost = durations[np.uint64(place)] * states[state, MEAN_HOURS], 0.0
    draw, batch_stop, drawn = place + 1, place + first_batch(item), first_batch(item)
    thinning, thinned = stream_key(replication, item["thinning_key"]), np.uint64(fleet.tables.thinned)
    for index in range(item["first_piece"], item["stop_piece"]):
        piece = fleet.pieces[index]
        (lost_anyway, at_risk), last_hour = _stakes(fleet, item, piece, replication), float(piece["stop_hour"] - 1)
        before, lost = lost, lost_anyway + at_risk * states[state, measure]
        hours[np.uint64(events)], event_mw[np.uint64(events)] = piece["start_hour"], lost - before
        events += 1
        while True:
            if events + LONGEST_BATCH >= _MOST_EVENTS:  # leaves room for a batch, and for the next piece's start
                _add_events(history, events)
                events = np.int64(0)
            while item["exposure"] != NONE and draw < batch_stop and leaves_at < last_hour:
                # As below, but a failure is kept only by the hour's chance, which is taken to last until it does not.
                chances = fleet.weather.failure_chances[year, item["exposure"]]
                chance = chances[np.uint64(signed(leaves_at))]
                while draw < batch_stop and leaves_at < last_hour and chances[np.uint64(signed(leaves_at))] == chance:
                    at, event = np.uint64(draw), np.uint64(events)
                    is_thinned = uniform(thinning, drawn - (batch_stop - draw)) >= chance
                    state = destinations[bands[at] + (thinned & (np.uint64(0) - np.uint64(is_thinned))) + state]
                    before, lost = lost, lost_anyway + at_risk * states[state, measure]
                    hours[event], event_mw[event] = int(leaves_at) + 1, lost - before
                    leaves_at += durations[at] * states[state, MEAN_HOURS]
                    draw, events = draw + 1, events + 1
            while draw < batch_stop and leaves_at < last_hour:
                at, event = np.uint64(draw), np.uint64(events)
                state = destinations[bands[at] + state]
                before, lost = lost, lost_anyway + at_risk * states[state, measure]
                # An hour sees the state held at its start, so the next hour is the first to see this one.
                hours[event], event_mw[event] = int(leaves_at) + 1, lost - before
                leaves_at += durations[at] * states[state, MEAN_HOURS]
                draw, events = draw + 1, events + 1
            if not leaves_at < last_hour:
                break
            if draw == batch_stop:
                count = draw_more(fleet, batches, item, replication, drawn)
                draw, batch_stop, drawn = SPARE_PLACE, SPARE_PLACE + count, drawn + count
    return events


@inlined
def _stakes(fleet: Fleet, item: Any, piece: Any, replication: np.uint64) -> tuple[float, float]:
    """What the item loses whatever its state, and what its state puts at risk: in MW, or for a set as a count."""
    rating = left = piece["rating"]
    if item["capacity_model"] != NONE:
        left = rating * drawn_capacity_pu(fleet.weather, replication, item["capacity_model"], piece["month"])
    if item["measure"] == IS_OUT:
        return (0.0, 1.0) if left > 0 else (1.0, 0.0)
    return rating - left, left


@inlined
def _accumulate_zone(history: History, column: int) -> None:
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
    changes, lost, midnights, is_changing = (
        history.changes,
        history.lost[column],
        history.midnight[column],
        history.is_changing,
    )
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
def _add_to_zone(fleet: Fleet, history: History, index: int, replication: np.uint64, year: int) -> None:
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
