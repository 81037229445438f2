"""Samples a replication's outages, one transition at a time.

Each transition adds its change in lost MW to the first hour that sees it. `running_sums.py` adds those up.
"""

from typing import Any

import numpy as np

from reliability_core.simulation.arrays import NONE, signed
from reliability_core.simulation.batches import LONGEST_BATCH, SPARE_PLACE, draw_ahead, draw_more, first_batch
from reliability_core.simulation.chain_tables import IS_OUT, MEAN_HOURS
from reliability_core.simulation.fleet import Fleet
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, prefetch
from reliability_core.simulation.randomness import stream_key, uniform
from reliability_core.simulation.running_sums import (
    MOST_EVENTS,
    History,
    accumulate_extra,
    accumulate_zone,
    add_to_zone,
)
from reliability_core.simulation.weather import drawn_capacity_pu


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
            accumulate_zone(history, block["column"])
        else:
            accumulate_extra(history, block["column"], events)
        if block["zone"] != NONE:
            add_to_zone(fleet, history, index, replication, year)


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
            if events + LONGEST_BATCH >= MOST_EVENTS:  # leaves room for a batch, and for the next piece's start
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
