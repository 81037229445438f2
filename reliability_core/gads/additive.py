"""NERC's way with overlapping derates (Data Reporting Instructions, Appendix G): they add, unless one is dominant."""

from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from reliability_core.gads.events import DERATES, SECONDS_PER_HOUR, ChangeLog, Events, Flags, Integers
from reliability_core.gads.ratings import loss_pu
from reliability_core.gads.segments import NONE, Pieces
from reliability_core.gads.tidying import Tidy
from reliability_core.model.series import Floats

_ROUNDING_PU = 1e-7  # what is left of a sum of rounded shares


class Additive:
    """`pieces` are the derates, cut wherever `rating_mw`, which is by segment, changes.

    Where derates are `sized`, each reports its own reduction, as a share of a maximum that it reports too. The rating
    is NaN where that maximum is to serve.
    """

    def __init__(
        self, tidy: Tidy, pieces: Pieces, rating_mw: Floats, outage: Integers, changes: ChangeLog, *, sized: bool
    ) -> None:
        events, segments = tidy.events, pieces.segments
        self._events, self._pieces, self._rating_mw, self._sized = events, pieces, rating_mw, sized
        self._derates = derates = events.take(pieces.interval)
        own_pu = derates.loss_pu if sized else loss_pu(derates.available_mw, rating_mw[segments.first])
        self._size_pu = own_pu if sized else _sizes_of_pieces(tidy, pieces.interval, rating_mw[segments.first], own_pu)
        self._dominant = segments.winners(np.argsort(-derates.loss_pu, kind="stable"), derates.dominant)
        # A derate goes on counting through a reserve shutdown.
        self._is_out = np.append(~events.of("RS"), False)[outage]
        changes.add("additive", events, self._by_event(np.abs(self._size_pu - own_pu) > 1e-9) > 0)
        is_shadowed = self._by_event(self._seconds()) < events.end - events.start
        changes.add("shadowed", events, events.of(*DERATES) & is_shadowed)

    def loss_pu(self, counted: Flags) -> Floats:
        """By segment. `counted` is by event."""
        counted = counted[self._pieces.interval]
        counted_pu = self._size_pu * counted
        total = np.minimum(self._pieces.segments.total(counted_pu * ~self._derates.dominant), 1)
        if self._sized:
            return self._from_rating(total, counted)
        return np.where(self._dominant == NONE, total, np.append(counted_pu, 0.0)[self._dominant])

    def equivalent_hours(self) -> Floats:
        return self._by_event(self._size_pu * self._seconds() / SECONDS_PER_HOUR)

    def _from_rating(self, total_pu: Floats, counted: Flags) -> Floats:
        """Curtailments come off the maximum that the latest reports. Only what cuts into the rating counts."""
        derates = self._derates
        latest = self._pieces.segments.winners(np.argsort(-derates.start, kind="stable"), counted)
        maximum_mw = np.append(derates.available_mw / (1 - derates.loss_pu), np.nan)[latest]
        found = loss_pu(maximum_mw * (1 - total_pu), self._rating_mw)
        return np.where(np.isnan(found) | (total_pu == 0), total_pu, found * (found > _ROUNDING_PU))

    def _by_event(self, amounts: Floats | Flags) -> Floats:
        return np.bincount(self._pieces.interval, amounts, len(self._events)).astype(float)

    def _seconds(self) -> Floats:
        """Each piece's time outside the shadow of an outage or a dominant derate."""
        segments, rules = self._pieces.segments, (self._dominant != NONE) & ~self._is_out
        dominating = np.bincount(self._dominant[rules], segments.seconds[rules], len(self._derates))
        adding = segments.seconds_within((self._dominant == NONE) & ~self._is_out)
        return np.where(self._derates.dominant, dominating, adding)


def _sizes_of_pieces(tidy: Tidy, event: Integers, rating_mw: Floats, own_pu: Floats) -> Floats:
    """Under each rating, sizes are found as if it had always held.

    So when the rating changes, the unit is still held to the capacity that its latest derate reported.
    """
    events, size_pu = tidy.uncut, own_pu.copy()
    order = _overlapping(events)
    rank = np.full(len(events), NONE)
    rank[order] = np.arange(len(order))
    rank = rank[tidy.kept][event]  # by piece
    bounds = np.flatnonzero(np.diff(events.unit[order], prepend=NONE, append=NONE))
    by_rank = np.argsort(rank, kind="stable")
    for (first, stop), span in zip(pairwise(bounds), pairwise(np.searchsorted(rank[by_rank], bounds)), strict=True):
        if len(pieces := by_rank[slice(*span)]):
            ratings, column = np.unique(rating_mw[pieces], return_inverse=True)
            size_pu[pieces] = _sizes(events.take(order[first:stop]), ratings)[rank[pieces] - first, column]
    return size_pu


def _overlapping(events: Events) -> Integers:
    """The derates that add and overlap another, by unit and start. Of two that start together, the lesser is first."""
    order = np.flatnonzero(events.of(*DERATES) & ~events.dominant)
    order = order[np.lexsort([events.loss_pu[order], events.start[order], events.unit[order]])]
    start, unit = events.start[order], events.unit[order]
    origin, last = start.min(initial=0), start.max(initial=0) + 1
    start, end = (unit * (last - origin + 1) + time - origin for time in (start, np.minimum(events.end[order], last)))
    follows = start < np.append(NONE, np.maximum.accumulate(end))[:-1]
    return np.asarray(order[follows | np.roll(follows, -1)])


def _sizes(derates: Events, ratings_mw: Floats) -> Floats:
    """`[derate, rating]`. A derate's size is what it takes from the capacity that those before it left."""
    size_pu, active_pu = loss_pu(derates.available_mw[:, None], ratings_mw), np.zeros(len(ratings_mw))
    active: list[tuple[int, int]] = []
    for index, (start, end) in enumerate(zip(derates.start.tolist(), derates.end.tolist(), strict=True)):
        while active and active[0][0] <= start:
            active_pu = active_pu - size_pu[heappop(active)[1]]
        if active:
            size_pu[index] = np.maximum(size_pu[index] - active_pu, 0.0)
        active_pu = active_pu + size_pu[index] if active else size_pu[index]
        heappush(active, (end, index))
    return size_pu
