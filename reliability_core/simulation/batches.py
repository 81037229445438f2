"""Random draws made ahead of their use, for several items at a time so that a processor can overlap the work."""

from typing import Any, NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Words, aligned_zeros
from reliability_core.simulation.fleet import Fleet
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, low_half, spread, store, where
from reliability_core.simulation.randomness import draws, exponentials, split_logarithm, stream_key

LONGEST_BATCH = 32 * LANES
# Items' first batches stand end to end before this place. One that needs more than was likely gets them from here on.
SPARE_PLACE = 2 * LONGEST_BATCH


class Batches(NamedTuple):
    bits: Words
    bands: Words  # offsets into the chains' destinations
    durations: Floats  # in units of the state's mean
    powers: Floats  # half-way to a duration


def empty_batches() -> Batches:
    bits, bands, durations, powers = aligned_zeros(4, SPARE_PLACE + LONGEST_BATCH)
    return Batches(bits.view(np.uint64), bands.view(np.uint64), durations, powers)


@inlined
def first_batch(item: Any) -> int:
    return int(min(item["likely_draws"], LONGEST_BATCH))


@inlined
def draw_ahead(fleet: Fleet, batches: Batches, first: int, stop: int, replication: np.uint64) -> int:
    """The first batches of as many of these items as there is room for. Returns the first item left out."""
    place = 0
    while first < stop and place + first_batch(fleet.items[first]) <= SPARE_PLACE:
        item = fleet.items[first]
        _draw(fleet, batches, item, replication, 0, place, first_batch(item))
        first, place = first + 1, place + first_batch(item)
    _find_durations(batches, 0, place)
    return first


@compiled
def draw_more(fleet: Fleet, batches: Batches, item: Any, replication: np.uint64, drawn: int) -> int:
    """The item's next batch, in the spare place. Returns its length."""
    count = int(min(max(item["likely_draws"] - drawn, LANES), LONGEST_BATCH))
    _draw(fleet, batches, item, replication, drawn, SPARE_PLACE, count)
    _find_durations(batches, SPARE_PLACE, SPARE_PLACE + count)
    return count


@inlined
def _draw(
    fleet: Fleet, batches: Batches, item: Any, replication: np.uint64, first: int, place: int, count: int
) -> None:
    stream, chain = stream_key(replication, item["key"]), fleet.tables.chains[item["chain"]]
    bits, bands, thresholds, stride = batches.bits, batches.bands, fleet.tables.thresholds, chain["band_stride"]
    first_threshold, stop_threshold, first_band = chain["first_threshold"], chain["stop_threshold"], chain["first_band"]
    for lane in range(0, count, LANES):
        store(bits, place + lane, draws(stream, first + lane))
    for lane in range(place, place + count, LANES):
        choices, band = low_half(load(bits, lane)), spread(first_band)
        for threshold in range(first_threshold, stop_threshold):
            band = where(choices >= thresholds[np.uint64(threshold)], band + stride, band)
        store(bands, lane, band)


@compiled
def _find_durations(batches: Batches, first: int, stop: int) -> None:
    """One loop would be too long for its turns to overlap."""
    bits, durations, powers = batches.bits, batches.durations, batches.powers
    for lane in range(first, stop, LANES):
        power, fraction = split_logarithm(load(bits, lane))
        store(powers, lane, power)
        store(durations, lane, fraction)
    for lane in range(first, stop, LANES):
        store(durations, lane, exponentials(load(powers, lane), load(durations, lane)))
