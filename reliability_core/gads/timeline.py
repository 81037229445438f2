"""Pretreatment 2 of Policy 5, Appendix E: overlapping events become one seamless history for each unit.

The four rules trim, split or drop the lower of two events. Together they say that each moment belongs to the highest
event that covers it, so that is what is found, and the rule is then read off from what each event has kept.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from reliability_core.gads.additive import Additive
from reliability_core.gads.calendar import Calendar
from reliability_core.gads.events import (
    CODES,
    DERATES,
    LEVELS,
    OPEN,
    SEAM_SECONDS,
    ChangeLog,
    Events,
    Flags,
    Integers,
    same_as_previous,
)
from reliability_core.gads.ratings import NET_MAX, Ratings, loss_pu
from reliability_core.gads.segments import NONE, cut, pieces_of
from reliability_core.gads.tidying import Tidy
from reliability_core.model.series import Floats

# Other duty is pumping or condensing, and the last is any outage that is not forced.
SERVICE, RESERVE, OTHER_DUTY, FORCED, UNCOUNTED = range(5)
_LAST_OUTAGE_LEVEL = 3


@dataclass(frozen=True)
class History:
    """By segment. `loss_pu` is the share of the rating that the derates that count take, in service or on reserve."""

    status: Integers
    loss_pu: Floats


class Timeline:
    """`holder` is the event that has each segment, or NONE at full capacity.

    `above_rating` marks the derates that at some time leave more than the rating. `has_derate` is by unit and month.
    """

    def __init__(
        self, tidy: Tidy, calendar: Calendar, ratings: Ratings, changes: ChangeLog, *, additive: bool, sized: bool
    ):
        events, edges = tidy.events, calendar.unit_edges()
        self.starts_within = tidy.uncut.start[tidy.kept] == events.start
        owners = np.repeat(np.arange(len(edges)), edges.shape[1])
        self.events, self.segments = events, cut(events.unit, events.start, events.end, owners, edges.ravel())
        self.month = (
            np.minimum(np.searchsorted(calendar.edges, self.segments.start, side="right"), edges.shape[1] - 1) - 1
        )
        self._is_derate, level = events.of(*DERATES), _levels(tidy.uncut)[tidy.kept]
        # Among derates of a level the lower capacity is first. Other ties go by the order of tidy events.
        self._order = np.lexsort((-events.loss_pu, level))
        self._outage = self.segments.winners(self._order, level <= _LAST_OUTAGE_LEVEL)
        holder = self.segments.winners(self._order)
        # A sized derate gives its own net maximum.
        by_month = np.where(sized & (ratings.source == NET_MAX), np.nan, ratings.mw)
        rating_mw = by_month[self.segments.unit, self.month]
        pieces = pieces_of(self.segments, self._is_derate, ~same_as_previous(np.nan_to_num(rating_mw)))
        self._rating_mw, self.above_rating = rating_mw, np.zeros(len(events), dtype=bool)
        is_above = events.available_mw[pieces.interval] > rating_mw[pieces.segments.first]
        self.above_rating[pieces.interval[is_above]] = True
        changes.add("above the rating", events, self.above_rating)
        self.has_derate = _months_with(events.take(self._is_derate), calendar)
        self._additive = Additive(tidy, pieces, rating_mw, self._outage, changes, sized=sized) if additive else None
        self._log_overlaps(holder, ~self._is_derate if additive else np.ones(len(events), dtype=bool), changes)
        self._source = self._close_seams(holder, changes)
        self.holder = holder[self._source]

    def history(self, counts: Collection[str]) -> History:
        """`counts` are the disputed kinds of event that are to count as forced."""
        events = self.events
        counted = events.of("U1", "U2", "U3", "SF", "D1", "D2", "D3", *(code for code in counts if code in CODES))
        counted &= ~events.outside_control | ("9300" in counts)
        status = np.append(np.where(events.of("RS"), RESERVE, np.where(counted, FORCED, UNCOUNTED)), SERVICE)
        # A derate that does not count is passed over, so that it cannot hide one that does.
        if self._additive:
            lost_pu = self._additive.loss_pu(counted)
        else:
            lowest = self.segments.winners(self._order, counted & self._is_derate)
            lost_pu = loss_pu(np.append(events.available_mw, np.inf)[lowest], self._rating_mw)
        found = status[self._outage]
        if (other := events.of("PU", "CO")).any():
            found[(found == SERVICE) & (self.segments.winners(self._order, other) != NONE)] = OTHER_DUTY
        found[(found == SERVICE) & (lost_pu >= 1)] = FORCED
        return History(found[self._source], lost_pu[self._source])

    def equivalent_derated_hours(self) -> Floats:
        """For each event, as NERC's Appendix G counts them. Only additive derates have these."""
        assert self._additive is not None
        return self._additive.equivalent_hours()

    def _close_seams(self, holder: Integers, changes: ChangeLog) -> Integers:
        """The segment whose state each one takes: its own, or across a gap of up to a minute the one before."""
        segments, source = self.segments, np.arange(len(holder))
        free = holder == NONE
        begins = np.flatnonzero(free & ~same_as_previous(free, segments.unit))
        gap = np.cumsum(free & ~same_as_previous(free, segments.unit)) - 1
        seconds = np.bincount(gap[free], segments.seconds[free], len(begins))
        # A gap that holds a unit's last segment, or has none of the unit's before it, is not between two events.
        is_last = np.bincount(gap[free], segments.seconds[free] == 0, len(begins)) > 0
        is_seam = (seconds <= SEAM_SECONDS) & ~is_last & same_as_previous(segments.unit)[begins]
        inside = np.flatnonzero(free)[is_seam[gap[free]]]
        source[inside] = begins[gap[inside]] - 1
        changes.add("seamlessness", self.events, holder[begins[is_seam] - 1])
        return source

    def _log_overlaps(self, holder: Integers, among: Flags, changes: ChangeLog) -> None:
        events, first, last = self.events, self.segments.first, self.segments.stop - 1
        pieces = np.bincount(holder[~same_as_previous(holder) & (holder != NONE)], minlength=len(events))
        own = np.arange(len(events))
        kept = among & (pieces > 0)
        changes.add("rule 1", events, kept & (holder[last] != own))
        changes.add("rule 2", events, kept & (pieces > 1))
        changes.add("rule 3", events, among & (pieces == 0))
        changes.add("rule 4", events, kept & (holder[first] != own))


def _months_with(events: Events, calendar: Calendar) -> Flags:
    """`[unit, month]`: whether one of these events is under way at some time in it."""
    steps = np.zeros((len(calendar.begin), len(calendar.edges)), dtype=np.int64)
    np.add.at(steps, (events.unit, np.searchsorted(calendar.edges, events.start, side="right") - 1), 1)
    np.add.at(steps, (events.unit, np.searchsorted(calendar.edges, events.end)), -1)
    return np.asarray(steps.cumsum(axis=1)[:, :-1] > 0)


def _levels(events: Events) -> Integers:
    """DE takes the level of the derate that ends as it starts. With none, it ranks with planned derates."""
    level = np.array(list(LEVELS.values()))[events.code]
    if not (extensions := events.of("DE")).any():
        return np.asarray(level)
    derates = np.flatnonzero(events.of(*DERATES) & (events.end != OPEN))
    origin = events.start.min() - SEAM_SECONDS
    span = events.end[derates].max(initial=events.start.max()) - origin + SEAM_SECONDS + 1
    ends = events.unit[derates] * span + events.end[derates] - origin
    by_end, ends = derates[np.argsort(ends, kind="stable")], np.sort(ends)
    for index in np.flatnonzero(extensions).tolist():  # in order of start, so a chain of them inherits
        key = events.unit[index] * span + events.start[index] - origin
        near = by_end[np.searchsorted(ends, key - SEAM_SECONDS) : np.searchsorted(ends, key, side="right")].tolist()
        if near:  # of several, the one with its own capacity
            level[index] = level[min(near, key=lambda one: (events.loss_pu[one] != events.loss_pu[index], level[one]))]
    return np.asarray(level)
