"""Samples a replication's outages, one transition at a time.

Each transition adds its change in lost MW to the first hour that sees it. Running sums then give the loss in every hour
and the worst loss of every day. Arrays are [hour of day, day], so that those sums run across all days at once.
"""

from typing import Any, NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation import vectors
from reliability_core.simulation.fleet import NO_PROFILE, Fleet
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.randomness import GOLDEN_GAMMA, choice, exponential, first_counter, mix
from reliability_core.simulation.vectors import aligned_zeros, padded


class History(NamedTuple):
    """A column's loss in an hour is `at_midnight[column, day] + since_midnight[column, hour of day, day]`.

    Both have one spare column for work in progress.
    """

    since_midnight: Floats
    changes: Floats  # the same memory as `since_midnight`, as [column, slot]
    at_midnight: Floats
    worst: Floats  # [day, column]


def empty_history(width: int, days: int) -> History:
    since_midnight = aligned_zeros(width + 1, HOURS_PER_DAY, padded(days))
    return History(
        since_midnight,
        since_midnight.reshape(width + 1, -1),
        aligned_zeros(width + 1, padded(days)),
        aligned_zeros(days, width),
    )


@compiled
def sample_blocks(fleet: Fleet, history: History, replication: np.uint64, year: int, first: int, stop: int) -> None:
    spare = len(history.at_midnight) - 1
    for index in range(first, stop):
        block = fleet.blocks[index]
        column, plain = block["column"], block["profile"] == NO_PROFILE
        target = column if plain else spare
        changes = history.changes[target]
        for slot in range(len(changes)):
            changes[slot] = 0.0
        for item in range(block["first_item"], block["stop_item"]):
            _sample_item(fleet, fleet.items[item], replication, changes)
        _accumulate(history.since_midnight[target], history.at_midnight[target])
        if not plain:
            _add_profiled_loss(history, column, spare, fleet.profiles[year, block["profile"]])
        if index + 1 == stop or fleet.blocks[index + 1]["column"] != column:
            _find_worst(history, column, history.at_midnight[spare])


@inlined
def _sample_item(fleet: Fleet, item: Any, replication: np.uint64, changes: Floats) -> None:
    counter = first_counter(replication, item["key"])
    bits = mix(counter)
    first, alternatives = item["first_state"], item["states"] - np.uint64(1)
    state = first
    for other in range(first, first + alternatives):
        state += np.uint64(choice(bits) >= fleet.states[other]["start_threshold"])
    leaves_at = exponential(bits) * fleet.states[state]["mean_hours"]
    lost = 0.0
    for index in range(item["first_piece"], item["stop_piece"]):
        piece = fleet.pieces[index]
        rating, last_hour = piece["rating"], float(piece["stop_hour"] - 1)
        before, lost = lost, rating * fleet.states[state]["lost_pu"]
        changes[fleet.slot[piece["start_hour"]]] += lost - before
        while leaves_at < last_hour:
            counter += GOLDEN_GAMMA
            bits = mix(counter)
            state = first + _destination(fleet, fleet.states[state]["first_threshold"], alternatives, choice(bits))
            before, lost = lost, rating * fleet.states[state]["lost_pu"]
            # An hour sees the state held at its start, so the next hour is the first to see this one.
            changes[fleet.slot[np.uint32(leaves_at) + np.uint32(1)]] += lost - before
            leaves_at += exponential(bits) * fleet.states[state]["mean_hours"]


@inlined
def _destination(fleet: Fleet, first: np.uint64, alternatives: np.uint64, drawn: int) -> np.uint64:
    passed = np.uint64(0)
    for threshold in range(first, first + alternatives):
        passed += np.uint64(drawn >= fleet.thresholds[threshold])
    return passed


@inlined
def _accumulate(since_midnight: Floats, at_midnight: Floats) -> None:
    for hour in range(1, HOURS_PER_DAY):
        vectors.add(since_midnight[hour], since_midnight[hour], since_midnight[hour - 1])
    lost = 0.0
    for day in range(len(at_midnight)):
        at_midnight[day] = lost
        lost += since_midnight[HOURS_PER_DAY - 1, day]


@inlined
def _add_profiled_loss(history: History, column: int, spare: int, profile: Floats) -> None:
    for hour in range(HOURS_PER_DAY):
        lost_rating, lost_mw = history.since_midnight[spare, hour], history.since_midnight[column, hour]
        vectors.add(lost_rating, lost_rating, history.at_midnight[spare])
        vectors.add_product(lost_mw, lost_mw, lost_rating, profile[hour])


@inlined
def _find_worst(history: History, column: int, highest: Floats) -> None:
    vectors.copy(highest, history.since_midnight[column, 0])
    for hour in range(1, HOURS_PER_DAY):
        vectors.maximum(highest, highest, history.since_midnight[column, hour])
    for day in range(len(history.worst)):
        history.worst[day, column] = history.at_midnight[column, day] + highest[day]
