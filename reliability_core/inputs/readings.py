"""Stamped readings become consecutive hour-beginning values in standard time. Every importer comes through here.

A reading covers an interval, which its stamp begins or ends, and an hour's value is the mean over the time covered.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.inputs.gaps import Gap, fill, find_gaps
from reliability_core.inputs.source import refusal
from reliability_core.inputs.stamps import DAY, HOUR, MINUTE, Integers, Stamps, time_text
from reliability_core.inputs.standard_time import Clock, standard_times
from reliability_core.model.series import Floats

_LONGEST_HOLD = 15 * MINUTE
_LEAST_COVER = 30 * MINUTE


@dataclass(frozen=True)
class Hours:
    """Consecutive hours from `start`, in seconds of standard time, and what was assumed to get them."""

    start: int
    columns: Mapping[str, Floats]
    assumed: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def times(self) -> Integers:
        return self.start + HOUR * np.arange(len(self))

    def between(self, start: int, end: int) -> "Hours":
        first, last = (max(0, (edge - self.start) // HOUR) for edge in (start, end))
        return Hours(self.start + first * HOUR, {name: values[first:last] for name, values in self.columns.items()})


def hourly_means(stamps: Stamps, columns: Mapping[str, Floats], clock: Clock, *, fill_gaps: bool = False) -> Hours:
    """`columns` hold a value for each stamp, or NaN for a blank. Raises InputError for a gap, unless it is filled."""
    hours, gaps = means_and_gaps(stamps, columns, clock)
    return replace(hours, assumed=hours.assumed + fill(hours.columns, gaps, asked=fill_gaps))


def means_and_gaps(
    stamps: Stamps, columns: Mapping[str, Floats], clock: Clock, span: tuple[int, int] | None = None
) -> tuple[Hours, list[Gap]]:
    """The same, with NaN in the gaps. `span` is the first hour and the end, where they are known."""
    times = standard_times(stamps, clock)
    if clock.step_minutes == 60:
        stamps.refuse(times % HOUR != 0, "is not on the hour, but the file is read as hourly")
    order = np.argsort(times, kind="stable")
    stamps, times = stamps.take(order), times[order]
    stamps.refuse(np.diff(times, prepend=times[0] - 1) == 0, f"is repeated, when read as {clock}")
    begins, ends = _intervals(times, clock)
    start, end = span or _span(int(begins[0]), int(ends[-1]))
    edges = np.arange(start, end + 1, HOUR)
    means, assumed = {}, []
    for name, values in columns.items():
        known = np.flatnonzero(~np.isnan(values[order]))
        if not len(known):
            raise refusal("has no values", stamps.files[0], None, name)
        means[name], covered = _means(*_intervals(times[known], clock), values[order][known], edges)
        if len(partial := np.flatnonzero((covered >= _LEAST_COVER) & (covered < HOUR))):
            hours = f"{len(partial):,} of the hours, first at {time_text(edges[partial[0]])}"
            assumed.append(f"{name}: the readings cover only part of {hours}. That part's mean is used.")
    return Hours(start, means, assumed), find_gaps(means, start, stamps, ends)


def _intervals(times: Integers, clock: Clock) -> tuple[Integers, Integers]:
    """A reading reaches to its neighbour if that is near, as stamps are often off their grid. Else it lasts a step."""
    step = clock.step_minutes * MINUTE
    spacing = np.diff(times)
    lengths = np.where(spacing <= max(step, _LONGEST_HOLD), spacing, step)
    if clock.marks == "beginning":
        return times, times + np.append(lengths, step)
    return times - np.append(step, lengths), times


def _span(start: int, end: int) -> tuple[int, int]:
    """Whole hours. Readings that come within a day of a year's edge are meant to reach it, so the rest is a gap."""
    start, end = start // HOUR * HOUR, -(-end // HOUR) * HOUR
    new_year, next_year = year_start(year_of(start)), year_start(year_of(end - 1) + 1)
    return new_year if start - new_year <= DAY else start, next_year if next_year - end <= DAY else end


def _means(begins: Integers, ends: Integers, values: Floats, edges: Integers) -> tuple[Floats, Floats]:
    """Each hour's mean, or NaN if too little of it is covered; and the seconds covered."""
    cuts = np.union1d(np.concatenate([begins, ends]), edges)  # each piece lies in one hour and at most one reading
    cuts = cuts[(cuts >= edges[0]) & (cuts <= edges[-1])]
    reading = np.searchsorted(begins, cuts[:-1], side="right") - 1
    seconds = np.diff(cuts) * ((reading >= 0) & (cuts[:-1] < ends[reading]))
    hour = (cuts[:-1] - edges[0]) // HOUR
    covered = np.bincount(hour, seconds).astype(np.float64)
    # The share of an hourly reading is exactly 1, so it keeps every digit.
    means = np.bincount(hour, values[reading] * (seconds / np.maximum(covered, 1)[hour]))
    return np.where(covered >= _LEAST_COVER, means, np.nan), covered


def year_of(seconds: int) -> int:
    return int(np.datetime64(seconds, "s").astype("datetime64[Y]").astype(np.int64)) + 1970


def year_start(year: int) -> int:
    return int(np.datetime64(f"{year:04}", "s").astype(np.int64))


def hours_in(year: int) -> int:
    return (year_start(year + 1) - year_start(year)) // HOUR
