"""Pretreatment 1 of Policy 5, Appendix E, which puts records in order, and the tidying that goes with it."""

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.gads.calendar import Calendar
from reliability_core.gads.events import OPEN, SEAM_SECONDS, ChangeLog, Events, Flags, Integers, same_as_previous


@dataclass(frozen=True)
class Tidy:
    """`events` are `uncut.take(kept)`, cut to their units' periods. `is_open` says which of them had no end."""

    events: Events
    is_open: Flags
    uncut: Events
    kept: Flags


def tidy(events: Events, calendar: Calendar, changes: ChangeLog, *, sized: bool) -> Tidy:
    """The events in order, and once each.

    Two equal derates that are `sized` are two outages, and not a repeat.
    """
    changes.add("reordered", events, _out_of_sequence(events))
    events = _in_order(events)
    repeated = same_as_previous(*events.content()) & (not sized)
    changes.add("repeated", events, repeated)
    stale = _has_ended_since(events) & ~repeated & (not sized)
    changes.add("ended since", events, stale)
    events = _joined_at_new_year(events.take(~repeated & ~stale), calendar.new_years(events), changes, sized=sized)

    begin, end = calendar.begin[events.unit], calendar.end[events.unit]
    clipped = replace(events, start=np.maximum(events.start, begin), end=np.minimum(events.end, end))
    kept, is_open = clipped.start < clipped.end, events.end == OPEN
    changes.add("no duration", events, events.start == events.end)
    changes.add("outside the period", events, ~kept & (events.start != events.end))
    changes.add("open", events, kept & is_open)
    changes.add("cut to the period", events, kept & ((events.start < begin) | ((events.end > end) & ~is_open)))
    return Tidy(clipped.take(kept), is_open[kept], events, kept)


def _in_order(events: Events) -> Events:
    """By unit and start. The few ties go by content, so that the order of rows reaches no result."""
    order = np.argsort(key := _unit_and_start(events))
    follows = same_as_previous(key[order])
    tied = follows | np.roll(follows, -1)
    few = events.take(order[tied])
    order[tied] = order[tied][np.lexsort([few.row, *few.content()])]
    return events.take(order)


def _unit_and_start(events: Events) -> Integers:
    start = events.start - events.start.min(initial=0)
    return np.asarray(events.unit * (start.max(initial=0) + 1) + start)


def _out_of_sequence(events: Events) -> Integers:
    """Those that start before an earlier row of their unit does."""
    order = np.argsort(events.unit, kind="stable")
    key = _unit_and_start(events)[order]
    return np.asarray(order[key < np.maximum.accumulate(key)])


def _has_ended_since(events: Events) -> Flags:
    """Open records that a later report repeats with an end. `events` must be in order."""
    stale = events.end == OPEN
    twins = np.flatnonzero(same_as_previous(events.unit, events.start) & ~stale & (events.end > events.start))
    if not stale.any():
        return np.asarray(stale)

    def identities(which: Integers | Flags) -> list[tuple[float, ...]]:
        columns = (events.unit, events.code, events.start, events.loss_pu)
        return list(zip(*(column[which].tolist() for column in columns), strict=True))

    ended = set(identities(twins))
    stale[stale.copy()] = [one in ended for one in identities(stale)]
    return np.asarray(stale)


def _joined_at_new_year(events: Events, new_years: Integers, changes: ChangeLog, *, sized: bool) -> Events:
    """NERC's files end at New Year. An event under way is closed at midnight or left open, and reported again.

    Some write 2359 and 0001 for midnight. An open event that is `sized` is not ended by another outage.
    """
    year = np.searchsorted(new_years, events.start, side="right")
    last_new_year, next_new_year = new_years[year - 1], new_years[year]
    runs_to_it = (events.end >= next_new_year - SEAM_SECONDS) & (events.end <= next_new_year)
    runs_to_it |= (events.end == OPEN) & (not sized)
    continues = np.flatnonzero(events.start <= last_new_year + SEAM_SECONDS)

    def identity(index: int, time: int) -> tuple[float, ...]:
        return events.unit[index], events.code[index], time

    later: dict[tuple[float, ...], list[int]] = {}
    for index in continues.tolist():
        later.setdefault(identity(index, last_new_year[index]), []).append(index)
    end, joined = events.end.copy(), np.zeros(len(events), dtype=bool)
    for index in np.flatnonzero(runs_to_it)[::-1].tolist():  # from the last, for an event of several years
        parts = later.get(identity(index, next_new_year[index]), [])
        alike = [part for part in parts if not joined[part] and _is_alike(events, index, part)]
        if alike:
            end[index], joined[alike[0]] = end[alike[0]], True
        elif parts and end[index] == OPEN:
            end[index] = next_new_year[index]
            changes.add("closed at New Year", events, np.array([index]))
    changes.add("joined at New Year", events, joined)
    return replace(events, end=end).take(~joined)


def _is_alike(events: Events, one: int, other: int) -> bool:
    columns = (events.loss_pu, events.available_mw, events.outside_control, events.dominant)
    return all(column[one] == column[other] for column in columns)
