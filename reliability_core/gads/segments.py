"""All units' periods, cut wherever anything starts or ends, so that nothing changes within a segment."""

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.gads.events import Flags, Integers, same_as_previous
from reliability_core.model.series import Floats

NONE = -1


@dataclass(frozen=True)
class Segments:
    """By unit and then time. Interval i covers the segments from `first[i]` up to, but not including, `stop[i]`.

    Each unit ends with a segment of no length.
    """

    unit: Integers
    start: Integers
    seconds: Integers
    first: Integers
    stop: Integers

    def winners(self, order: Integers, among: Flags | None = None) -> Integers:
        """For each segment, the interval that covers it and comes first in `order`, or NONE.

        Two blocks of a power of two cover any interval, and blocks hand their best down to their halves. So the
        work does not grow with the depth of overlaps.
        """
        chosen = order[((self.stop > self.first) & (True if among is None else among))[order]]
        by_rank = np.append(chosen, NONE)
        first, stop = self.first[by_rank[:-1]], self.stop[by_rank[:-1]]
        power, best = np.frexp(stop - first)[1] - 1, np.full(len(self.unit), len(chosen), dtype=np.int32)
        for level in range(power.max(initial=0), -1, -1):
            size, here = 1 << level, np.flatnonzero(power == level).astype(np.int32)
            best[size:] = np.minimum(best[size:], best[:-size])
            np.minimum.at(best, first[here], here)
            np.minimum.at(best, stop[here] - size, here)
        return np.asarray(by_rank[best])

    def total(self, amounts: Floats) -> Floats:
        """For each segment, the sum over the intervals that cover it. Integers keep the running sum exact."""
        steps, parts = np.zeros(len(self.unit) + 1, dtype=np.int64), np.round(amounts * 1e12).astype(np.int64)
        np.add.at(steps, self.first, parts)
        np.add.at(steps, self.stop, -parts)
        return np.asarray(np.round(steps[:-1].cumsum() / 1e12, 9))

    def seconds_within(self, where: Flags) -> Integers:
        """For each interval, its time in these segments."""
        running = np.append(0, (self.seconds * where).cumsum())
        return np.asarray(running[self.stop] - running[self.first])


@dataclass(frozen=True)
class Pieces:
    """The intervals of `segments` are parts of others. Piece i is a part of `interval[i]`."""

    interval: Integers
    segments: Segments


def pieces_of(segments: Segments, among: Flags, begins: Flags) -> Pieces:
    """These intervals, cut at each segment that `begins` a new spell. The first segment must."""
    chosen, spell, edges = np.flatnonzero(among), begins.cumsum() - 1, np.flatnonzero(np.append(begins, True))
    first, stop = segments.first[chosen], segments.stop[chosen]
    counts = spell[stop - 1] - spell[first] + 1
    own = np.arange(counts.sum()) + np.repeat(spell[first] - (counts.cumsum() - counts), counts)
    first, stop = np.maximum(first.repeat(counts), edges[own]), np.minimum(stop.repeat(counts), edges[own + 1])
    return Pieces(chosen.repeat(counts), replace(segments, first=first, stop=stop))


def cut(unit: Integers, start: Integers, end: Integers, more_units: Integers, more_times: Integers) -> Segments:
    """Cuts at the ends of these intervals, and at some more times."""
    times, units = np.concatenate([start, end, more_times]), np.concatenate([unit, unit, more_units])
    origin = times.min() if len(times) else 0
    span = times.max() - origin + 1 if len(times) else 1
    order = np.argsort(unsorted := units * span + times - origin, kind="stable")  # the parts come nearly sorted
    is_new, places = ~same_as_previous(keys := unsorted[order]), np.empty_like(order)
    keys, places[order] = keys[is_new], is_new.cumsum() - 1
    owner, offset = np.divmod(keys, span)
    seconds = np.diff(keys, append=keys[-1:]) * (np.diff(owner, append=NONE) == 0)
    return Segments(owner, offset + origin, seconds, places[: len(unit)], places[len(unit) : 2 * len(unit)])
