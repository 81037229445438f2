"""NERC's way with overlapping derates (Data Reporting Instructions, Appendix G): they add, unless one is dominant."""

from heapq import heappop, heappush

import numpy as np

from reliability_core.gads.events import DERATES, SECONDS_PER_HOUR, ChangeLog, Events, Flags, Integers
from reliability_core.gads.segments import NONE, Segments
from reliability_core.gads.tidying import Tidy
from reliability_core.model.series import Floats


class Additive:
    """Where derates are `sized`, each reports its own reduction, and not the capacity that it leaves."""

    def __init__(self, tidy: Tidy, segments: Segments, outage: Integers, changes: ChangeLog, *, sized: bool):
        events = tidy.events
        self._events, self._segments = events, segments
        self._adds = events.of(*DERATES) & ~events.dominant
        self._size_pu = events.loss_pu if sized else _sizes(tidy.uncut)[tidy.kept]
        self._dominant = segments.winners(np.argsort(-events.loss_pu, kind="stable"), events.dominant)
        # A derate goes on counting through a reserve shutdown.
        self._is_out = np.append(~events.of("RS"), False)[outage]
        changes.add("additive", events, self._adds & (np.abs(self._size_pu - events.loss_pu) > 1e-9))
        changes.add("shadowed", events, events.of(*DERATES) & (self._seconds() < events.end - events.start))

    def loss_pu(self, counted: Flags) -> Floats:
        counted_pu = self._size_pu * counted
        total = np.minimum(self._segments.total(counted_pu * self._adds), 1)
        return np.where(self._dominant == NONE, total, np.append(counted_pu, 0.0)[self._dominant])

    def equivalent_hours(self) -> Floats:
        return np.asarray(self._size_pu * self._seconds() / SECONDS_PER_HOUR)

    def _seconds(self) -> Floats:
        """Each derate's time outside the shadow of an outage or a dominant derate."""
        segments, rules = self._segments, (self._dominant != NONE) & ~self._is_out
        dominating = np.bincount(self._dominant[rules], segments.seconds[rules], len(self._events))
        return np.where(self._adds, segments.seconds_within((self._dominant == NONE) & ~self._is_out), dominating)


def _sizes(events: Events) -> Floats:
    """A derate's size is what it takes from the capacity that those before it left, and it keeps that size."""
    size_pu, unit, active_pu = events.loss_pu.copy(), NONE, 0.0
    active: list[tuple[int, float]] = []
    order = np.flatnonzero(events.of(*DERATES) & ~events.dominant)
    order = order[np.lexsort([events.loss_pu[order], events.start[order], events.unit[order]])]
    columns = (column[order].tolist() for column in (events.unit, events.start, events.end, events.loss_pu))
    for index, owner, start, end, loss_pu in zip(order.tolist(), *columns, strict=True):
        if owner != unit:
            unit, active = owner, []
        while active and active[0][0] <= start:
            active_pu -= heappop(active)[1]
        active_pu = active_pu if active else 0.0
        size_pu[index] = size = max(loss_pu - active_pu, 0.0)
        heappush(active, (end, size))
        active_pu += size
    return size_pu
