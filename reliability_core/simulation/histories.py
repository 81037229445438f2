"""Samples a replication's outages, one transition at a time.

Each transition adds its change in lost MW to the first hour that sees it. One running sum for each column then gives
its loss in every hour, and its worst loss of every day.
"""

from typing import Any, NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Words, aligned_zeros
from reliability_core.simulation.chain_tables import IS_OUT, LOST_PU, MEAN_HOURS
from reliability_core.simulation.fleet import NONE, Fleet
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
from reliability_core.simulation.randomness import draws, exponentials, stream_key, uniform
from reliability_core.simulation.weather import drawn_capacity_pu, drawn_day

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
            sample_item(fleet, history, fleet.items[item], replication, year)
        accumulate(history, block["column"])
        if block["zone"] != NONE:
            _add_to_zone(fleet, history, index, replication, year)


@compiled
def sample_item(fleet: Fleet, history: History, item: Any, replication: np.uint64, year: int) -> None:
    changes, durations, bands = history.changes, history.durations, history.bands
    states, destinations, measure = fleet.tables.states, fleet.tables.destinations, item["measure"]
    stream, chain, thinned = stream_key(replication, item["key"]), fleet.tables.chains[item["chain"]], item["exposure"]
    _draw_batch(fleet, history, chain, stream, 0)
    state = destinations[bands[0] + chain["start_state"]]
    leaves_at, drawn, lost = durations[0] * states[state, MEAN_HOURS], 1, 0.0
    for index in range(item["first_piece"], item["stop_piece"]):
        piece = fleet.pieces[index]
        (lost_anyway, at_risk), last_hour = _stakes(fleet, item, piece, replication), float(piece["stop_hour"] - 1)
        before, lost = lost, lost_anyway + at_risk * states[state, measure]
        changes[piece["start_hour"]] += lost - before
        while leaves_at < last_hour:
            draw, hour = np.uint64(drawn & (_BATCH - 1)), np.uint64(int(leaves_at))
            if draw == 0:
                _draw_batch(fleet, history, chain, stream, drawn)
            destination = destinations[bands[draw] + state]
            if thinned != NONE and states[destination, LOST_PU] > states[state, LOST_PU]:
                chance = fleet.weather.failure_chances[year, thinned, hour]
                destination = (
                    destination if uniform(stream_key(replication, item["thinning_key"]), drawn) < chance else state
                )
            state = destination
            before, lost = lost, lost_anyway + at_risk * states[state, measure]
            # An hour sees the state held at its start, so the next hour is the first to see this one.
            changes[hour + np.uint64(1)] += lost - before
            leaves_at += durations[draw] * states[state, MEAN_HOURS]
            drawn += 1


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
def _draw_batch(fleet: Fleet, history: History, chain: Any, stream: np.uint64, first: int) -> None:
    thresholds, stride = fleet.tables.thresholds, chain["band_stride"]
    for lane in (0, LANES):
        bits = draws(stream, first + lane)
        store(history.durations, lane, exponentials(bits))
        choices, bands = low_half(bits), spread(chain["first_band"])
        for threshold in range(chain["first_threshold"], chain["stop_threshold"]):
            bands = where(choices >= thresholds[np.uint64(threshold)], bands + stride, bands)
        store(history.bands, lane, bands)


@inlined
def accumulate(history: History, column: int) -> None:
    changes, lost, worst = history.changes, history.lost[column], history.worst
    so_far = spread(0.0)
    for day in range(len(worst)):
        most = spread(0.0)
        for part in (0, LANES, 2 * LANES):
            hour = day * HOURS_PER_DAY + part
            rise = running_sum(load(changes, hour))
            store(changes, hour, 0.0)
            loss, so_far = so_far + rise, so_far + spread_last(rise)
            store(lost, hour, loss)
            most = maximum(most, loss)
        worst[day, np.uint64(column)] = highest(most)


@inlined
def _add_to_zone(fleet: Fleet, history: History, index: int, replication: np.uint64, year: int) -> None:
    block = fleet.blocks[index]
    lost, worst, profiles, zone = history.lost, history.worst, fleet.weather.profiles, block["zone"]
    for day in range(len(worst)):
        most, source = spread(-np.inf), drawn_day(fleet.weather, replication, day) * HOURS_PER_DAY
        for part in (0, LANES, 2 * LANES):
            hour = day * HOURS_PER_DAY + part
            loss = load(lost, (block["column"], hour))
            if block["profile"] != NONE:
                loss = (loss - fleet.drawn_mw[index, day]) * load(profiles, (year, block["profile"], source + part))
            loss = loss + load(lost, (zone, hour))
            store(lost, (zone, hour), loss)
            most = maximum(most, loss)
        worst[day, zone] = highest(most)
