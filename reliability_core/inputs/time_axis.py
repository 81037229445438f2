"""A series' `time` column: which row holds each hour, counted from the period's start."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliability_core.inputs.conventions import remedy
from reliability_core.inputs.numbers import about
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.model.problems import summarised
from reliability_core.model.series import (
    HOURS_PER_COMMON_YEAR,
    HOURS_PER_DAY,
    has_leap_february,
    hours_between,
    leap_day_start,
)

Indices = NDArray[np.intp]
Times = NDArray[np.datetime64]
FILL_GAPS = f"to fill it, {remedy('fill_gaps', True, in_series=True)}"
_PLAIN = re.compile(r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.0+)?)?\n)*")
_IF_ENDING = f"if times end their hours, {remedy('hour', 'ending', in_series=True)}"
_IF_UTC = f"if times are in UTC, {remedy('clock', 'utc', in_series=True)}"
_IF_LOCAL = f"if the clock keeps daylight saving, {remedy('clock', 'prevailing', in_series=True)}"


@dataclass(frozen=True)
class TimeAxis:
    """`order` lists the table's rows hour by hour from the period's start, with no gap but perhaps 29 February."""

    order: Indices
    has_leap_day: bool


def read_time_axis(table: Table, heading: str, times: Times, start_month: int | None, log: Log) -> TimeAxis | None:
    """None, with the reasons logged, unless the rows in some order are consecutive hours from the start of a month.

    That is the period's `start_month`, if it is known, or any month if the series is a whole year.
    """
    cells = table.columns[heading]

    def report(wrong: Indices, complaint: str) -> None:
        for index, more in summarised(np.sort(wrong).tolist()):
            log.error(about(cells[index], complaint) + more, table.file, table.rows[index], heading)

    months = times.astype("datetime64[M]")
    start = _first_month(months)
    year, month = int(start.astype(np.int64)) // 12 + 1970, int(start.astype(np.int64)) % 12 + 1
    span = f"the twelve months from 1 {calendar.month_name[month]} {year}" if month > 1 else year
    off_hour = times != times.astype("datetime64[h]")
    other_year = ~off_hour & ((months < start) | (months >= start + 12))
    report(np.flatnonzero(off_hour), "is not on the hour; a series has one row an hour")
    report(np.flatnonzero(other_year), f"is not in {span}; a series holds at most one year")

    bad = off_hour | other_year
    hours = (times.astype("datetime64[h]") - start).astype(np.int64)
    order = np.flatnonzero(~bad)[np.argsort(hours[~bad], kind="stable")]
    is_leap, leap_hour = has_leap_february(year, month), leap_day_start(month)
    has_leap_day = is_leap and bool((hours[order] // HOURS_PER_DAY == leap_hour // HOURS_PER_DAY).any())
    if is_leap and not has_leap_day:
        hours[hours >= leap_hour] -= HOURS_PER_DAY

    steps = np.diff(hours[order], prepend=-1)
    report(order[steps == 0], f"is repeated; a series has one row an hour, and {_IF_LOCAL}")
    # Rows whose time is bad are reported already, and may well be the hours missing beside them.
    bad_between = np.abs(np.diff(np.cumsum(bad)[order], prepend=0))
    gaps = steps - 1 > bad_between
    first_day = f"1 {calendar.month_name[start_month or month]}"
    late_start = f"is the first hour, but a series starts on {first_day} at 00:00 (hour beginning)"
    report(order[:1][gaps[:1]], f"{late_start}; {_IF_ENDING if steps[:1].tolist() == [2] else _IF_UTC}")
    is_sound = not (bad.any() or gaps.any() or (steps == 0).any())
    gaps[:1] = False
    for position, more in summarised(np.flatnonzero(gaps).tolist()):
        index = order[position]
        complaint = f"follows a gap: the hour before it in the table is {cells[order[position - 1]]!r}; {FILL_GAPS}"
        log.error(about(cells[index], complaint) + more, table.file, table.rows[index], heading)
    if not is_sound or start_month is None:
        return None
    if month != start_month and len(order) != HOURS_PER_COMMON_YEAR + has_leap_day * HOURS_PER_DAY:
        complaint = (
            f"is the first of only {len(order):,} hours, but the period starts on {first_day} "
            f"(start_month is {start_month}); give a series that starts then, or a whole year"
        )
        report(order[:1], complaint)
        return None
    skipped = hours_between(month, start_month)
    return TimeAxis(np.roll(order, -skipped - HOURS_PER_DAY * (has_leap_day and skipped >= leap_hour)), has_leap_day)


def _first_month(months: Times) -> np.datetime64:
    """The start of the twelve months that hold the most rows, so that a mistyped year is blamed on its own row."""
    found, counts = np.unique(months, return_counts=True)
    # With all full months counted alike, a series that is too long is blamed at its end.
    before = np.concatenate([[0], np.minimum(counts, 28 * HOURS_PER_DAY).cumsum()])
    held = before[np.searchsorted(found, found + 12)] - before[:-1]
    return np.datetime64(found[held.argmax()], "M")


def plain_times(cells: Sequence[str]) -> Times | None:
    """The times, if all are in ISO form with no zone."""
    if _PLAIN.fullmatch("\n".join(cells) + "\n"):
        with suppress(ValueError):
            return np.array([cell[:19] for cell in cells], dtype="datetime64[s]")
    return None


def are_whole_hours(times: Times) -> bool:
    """From midnight on, each hour once. Then there is nothing to convert."""
    ordered = np.sort(times)
    return bool(ordered[0] == ordered[0].astype("datetime64[D]") and (np.diff(ordered) == np.timedelta64(1, "h")).all())
