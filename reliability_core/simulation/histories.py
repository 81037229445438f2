"""Samples a replication's outages, one transition at a time.

Each transition adds its change in lost MW to the first hour that sees it. One running sum for each column then gives
its loss in every hour, and its worst loss of every day.
"""

from typing import Any, NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Words, aligned_zeros
from reliability_core.simulation.fleet import NO_PROFILE, Fleet
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    highest,
    load,
    low_half,
    maximum,
    running_sum,
    spread,
    spread_last,
    store,
    where,
)
from reliability_core.simulation.randomness import draws, exponentials, stream_key

_BATCH = 2 * LANES


class History(NamedTuple):
    lost: Floats  # [column, hour]
    worst: Floats  # [day, column]
    changes: Floats  # [hour]: of the block being sampled, and zero between blocks
    durations: Floats  # [draw]: the batch being used, in units of the state's mean
    bands: Words  # [draw]: likewise, as offsets into Fleet.destinations


def empty_history(width: int, days: int) -> History:
    hours = days * HOURS_PER_DAY
    return History(
        aligned_zeros(width, hours),
        aligned_zeros(days, width),
        aligned_zeros(hours),
        aligned_zeros(_BATCH),
        aligned_zeros(_BATCH).view(np.uint64),
    )


@compiled
def sample_blocks(fleet: Fleet, history: History, replication: np.uint64, year: int, first: int, stop: int) -> None:
    for index in range(first, stop):
        block = fleet.blocks[index]
        for item in range(block["first_item"], block["stop_item"]):
            _sample_item(fleet, history, fleet.items[item], replication)
        if block["profile"] == NO_PROFILE:
            _accumulate(history, block["column"], history.changes, False)
        else:
            _accumulate(history, block["column"], fleet.profiles[year, block["profile"]], True)


@compiled
def _sample_item(fleet: Fleet, history: History, item: Any, replication: np.uint64) -> None:
    changes, durations, bands = history.changes, history.durations, history.bands
    states, destinations = fleet.states, fleet.destinations
    stream, chain = stream_key(replication, item["key"]), fleet.chains[item["chain"]]
    _draw_batch(fleet, history, chain, stream, 0)
    state = destinations[bands[0] + chain["start_state"]]
    leaves_at, drawn, lost = durations[0] * states[state]["mean_hours"], 1, 0.0
    for index in range(item["first_piece"], item["stop_piece"]):
        piece = fleet.pieces[index]
        rating, last_hour = piece["rating"], float(piece["stop_hour"] - 1)
        before, lost = lost, rating * states[state]["lost_pu"]
        changes[piece["start_hour"]] += lost - before
        while leaves_at < last_hour:
            draw = np.uint64(drawn & (_BATCH - 1))
            if draw == 0:
                _draw_batch(fleet, history, chain, stream, drawn)
            state = destinations[bands[draw] + state]
            before, lost = lost, rating * states[state]["lost_pu"]
            # An hour sees the state held at its start, so the next hour is the first to see this one.
            changes[np.uint64(int(leaves_at) + 1)] += lost - before
            leaves_at += durations[draw] * states[state]["mean_hours"]
            drawn += 1


@inlined
def _draw_batch(fleet: Fleet, history: History, chain: Any, stream: np.uint64, first: int) -> None:
    thresholds, stride = fleet.thresholds, chain["band_stride"]
    for lane in (0, LANES):
        bits = draws(stream, first + lane)
        store(history.durations, lane, exponentials(bits))
        choices, bands = low_half(bits), spread(chain["first_band"])
        for threshold in range(chain["first_threshold"], chain["stop_threshold"]):
            bands = where(choices >= thresholds[np.uint64(threshold)], bands + stride, bands)
        store(history.bands, lane, bands)


@inlined
def _accumulate(history: History, column: int, profile: Floats, profiled: bool) -> None:
    """A block without a profile sets its column, and those with one add to it."""
    changes, lost, worst = history.changes, history.lost[column], history.worst
    so_far = spread(0.0)
    for day in range(len(worst)):
        most = spread(0.0)
        for part in (0, LANES, 2 * LANES):
            hour = day * HOURS_PER_DAY + part
            rise = running_sum(load(changes, hour))
            store(changes, hour, 0.0)
            loss, so_far = so_far + rise, so_far + spread_last(rise)
            if profiled:
                loss = load(lost, hour) + loss * load(profile, hour)
            store(lost, hour, loss)
            most = maximum(most, loss)
        worst[day, np.uint64(column)] = highest(most)
