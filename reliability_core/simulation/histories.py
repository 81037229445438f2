"""Samples a replication's outages, one transition at a time.

Each transition adds its change in lost MW to the first hour that sees it. One running sum for each column then gives
its loss in every hour, and its worst loss of every day.
"""

from typing import Any, NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Words, aligned_zeros
from reliability_core.simulation.chain_tables import IS_OUT, LOST_PU, MEAN_HOURS, STAY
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
from reliability_core.simulation.randomness import draws, exponentials, split_logarithm, stream_key, uniform
from reliability_core.simulation.weather import drawn_capacity_pu, drawn_day

_LONGEST_BATCH = 16 * LANES


class History(NamedTuple):
    lost: Floats  # [column, hour]
    worst: Floats  # [day, column]
    changes: Floats  # [hour]: of the block being sampled, and zero between blocks
    durations: Floats  # [draw]: the batch being used, in units of the state's mean
    bands: Words  # [draw]: likewise, as offsets into Fleet.destinations
    powers: Floats  # [draw]: half-way to a duration


def empty_history(width: int, days: int) -> History:
    hours = days * HOURS_PER_DAY
    return History(
        aligned_zeros(width, hours),
        aligned_zeros(days, width),
        aligned_zeros(hours),
        aligned_zeros(_LONGEST_BATCH),
        aligned_zeros(_LONGEST_BATCH).view(np.uint64),
        aligned_zeros(_LONGEST_BATCH),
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
    stream, chain = stream_key(replication, item["key"]), fleet.tables.chains[item["chain"]]
    batch_start, batch = 0, min(item["likely_draws"], _LONGEST_BATCH)
    _draw_batch(fleet, history, chain, stream, batch_start, batch)
    state = destinations[bands[0] + chain["start_state"]]
    leaves_at, draw, lost = durations[0] * states[state, MEAN_HOURS], 1, 0.0
    for index in range(item["first_piece"], item["stop_piece"]):
        piece = fleet.pieces[index]
        (lost_anyway, at_risk), last_hour = _stakes(fleet, item, piece, replication), float(piece["stop_hour"] - 1)
        before, lost = lost, lost_anyway + at_risk * states[state, measure]
        changes[piece["start_hour"]] += lost - before
        while leaves_at < last_hour:
            if draw == batch:
                batch_start, draw = batch_start + batch, 0
                batch = min(max(item["likely_draws"] - batch_start, 2 * LANES), _LONGEST_BATCH)
                _draw_batch(fleet, history, chain, stream, batch_start, batch)
            first, stop = draw, batch
            if item["exposure"] != NONE:
                stop, chance = draw + 1, fleet.weather.failure_chances[year, item["exposure"], int(leaves_at)]
                fails = states[destinations[bands[draw] + state], LOST_PU] > states[state, LOST_PU]
                if fails and uniform(stream_key(replication, item["thinning_key"]), batch_start + draw) >= chance:
                    bands[draw] = STAY
            draw, state, leaves_at = _walk(fleet, history, draw, stop, state, leaves_at, last_hour)
            lost = _add_changes(fleet, history, first, draw, measure, lost, lost_anyway, at_risk)


@compiled
def _walk(
    fleet: Fleet, history: History, draw: int, stop: int, state: np.uint32, leaves_at: float, last_hour: float
) -> tuple[int, np.uint32, float]:
    """Replaces each draw that it uses by the time of its transition and the state reached."""
    durations, bands, states, destinations = (
        history.durations,
        history.bands,
        fleet.tables.states,
        fleet.tables.destinations,
    )
    while draw < stop and leaves_at < last_hour:
        at = np.uint64(draw)
        state = destinations[bands[at] + state]
        durations[at], leaves_at = leaves_at, leaves_at + durations[at] * states[state, MEAN_HOURS]
        bands[at] = state
        draw += 1
    return draw, state, leaves_at


@compiled
def _add_changes(
    fleet: Fleet,
    history: History,
    first: int,
    stop: int,
    measure: np.uint64,
    lost: float,
    lost_anyway: float,
    at_risk: float,
) -> float:
    """Returns the loss after the last transition."""
    changes, times, reached, states = history.changes, history.durations, history.bands, fleet.tables.states
    for draw in range(np.uint64(first), np.uint64(stop)):
        before, lost = lost, lost_anyway + at_risk * states[reached[draw], measure]
        # An hour sees the state held at its start, so the next hour is the first to see this one.
        changes[np.uint64(int(times[draw]) + 1)] += lost - before
    return lost


@inlined
def _stakes(fleet: Fleet, item: Any, piece: Any, replication: np.uint64) -> tuple[float, float]:
    """What the item loses whatever its state, and what its state puts at risk: in MW, or for a set as a count."""
    rating = left = piece["rating"]
    if item["capacity_model"] != NONE:
        left = rating * drawn_capacity_pu(fleet.weather, replication, item["capacity_model"], piece["month"])
    if item["measure"] == IS_OUT:
        return (0.0, 1.0) if left > 0 else (1.0, 0.0)
    return rating - left, left


@compiled
def _draw_batch(fleet: Fleet, history: History, chain: Any, stream: np.uint64, first: int, count: int) -> None:
    """In several short loops, whose turns a processor can overlap."""
    durations, powers, bands = history.durations, history.powers, history.bands
    thresholds, stride = fleet.tables.thresholds, chain["band_stride"]
    for lane in range(0, count, LANES):
        store(bands, lane, draws(stream, first + lane))
    for lane in range(0, count, LANES):
        power, fraction = split_logarithm(load(bands, lane))
        store(powers, lane, power)
        store(durations, lane, fraction)
    for lane in range(0, count, LANES):
        store(durations, lane, exponentials(load(powers, lane), load(durations, lane)))
    for lane in range(0, count, LANES):
        choices, band = low_half(load(bands, lane)), spread(chain["first_band"])
        for threshold in range(chain["first_threshold"], chain["stop_threshold"]):
            band = where(choices >= thresholds[np.uint64(threshold)], band + stride, band)
        store(bands, lane, band)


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
