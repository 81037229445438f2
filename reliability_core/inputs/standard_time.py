"""From what a publisher's clock showed to standard time, in which every day has 24 hours."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from reliability_core.inputs.stamps import DAY, HOUR, Flags, Integers, Stamps


@dataclass(frozen=True)
class Clock:
    """How a file's stamps are meant. A stamp that states its own offset overrides `kept_in`."""

    timezone: str  # whose standard time is wanted, such as America/Chicago
    marks: Literal["beginning", "ending"]
    kept_in: Literal["prevailing time", "standard time", "UTC"] = "prevailing time"
    step_minutes: int = 60

    def __str__(self) -> str:
        step = "hour" if self.step_minutes == 60 else f"{self.step_minutes} minutes"
        return f"{step} {self.marks} in {self.kept_in}"


def standard_times(stamps: Stamps, clock: Clock) -> Integers:
    """Seconds from 1970 in the zone's standard time. The stamps are one series, in the order of its files."""
    year = stamps.shown[0].astype("datetime64[s]").item().year
    zone = ZoneInfo(clock.timezone)
    standard = int(min(datetime(year, month, 1, tzinfo=zone).utcoffset().total_seconds() for month in (1, 7)))  # type: ignore[union-attr]
    offset, unstated = stamps.offset.copy(), np.isnan(stamps.offset)
    if clock.kept_in != "prevailing time":
        stamps.refuse(stamps.repeated, f"is marked DST, but the file is read in {clock.kept_in}")
        offset[unstated] = 0 if clock.kept_in == "UTC" else standard
    elif unstated.any():
        offset[unstated] = _prevailing_offsets(stamps.take(unstated), clock)
    return stamps.shown - offset.astype(np.int64) + standard


def clock_changes(shown: Integers, timezone: str) -> tuple[Flags, Flags]:
    """Which times the clock skips, and which it shows twice."""
    first, skipped = _offsets(shown, timezone, second_pass=False)
    return skipped, first != _offsets(shown, timezone, second_pass=True)[0]


def _prevailing_offsets(stamps: Stamps, clock: Clock) -> Integers:
    shown = stamps.shown
    first, _ = _offsets(shown, clock.timezone, second_pass=False)
    second, skipped = _offsets(shown, clock.timezone, second_pass=True)
    if clock.marks == "ending":
        # The moment when the clock changes has two names, and publishers end the hour before it with either.
        before, skipped_before = _offsets(shown - 1, clock.timezone, second_pass=False)
        first, second = np.where(skipped_before, first, before), np.where(skipped, before, second)
        skipped &= skipped_before
    stamps.refuse(skipped, f"is a time that the clock skips in {clock.timezone}, so it is not {clock}")
    twice = first != second
    stamps.refuse(stamps.repeated & ~twice, "is marked DST, but is not in the hour that the clock repeats")
    newest_first = np.sign(np.diff(shown)).sum() < 0
    for day in np.unique(shown[twice] // DAY):
        night = np.flatnonzero(twice & (shown // DAY == day))[:: -1 if newest_first else 1]
        again = night[_second_pass(shown[night], stamps.repeated[night])]
        first[again] = second[again]
    return first


def _second_pass(shown: Integers, marked: Flags) -> Flags:
    """Of one night's stamps that the clock shows twice: those marked, or else all since it failed to advance."""
    if marked.any():
        return marked | (shown > int(shown[marked].max()))
    return np.logical_or.accumulate(np.diff(shown, prepend=shown[0] - HOUR) <= 0)


def _offsets(shown: Integers, timezone: str, *, second_pass: bool) -> tuple[Integers, Flags]:
    """Seconds ahead of UTC, and which times the clock skips."""
    local = pd.DatetimeIndex(shown.astype("datetime64[s]"))
    placed = local.tz_localize(timezone, ambiguous=np.full(len(local), not second_pass), nonexistent="NaT")
    skipped = np.asarray(placed.isna())
    utc = placed.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)
    return shown - np.where(skipped, shown, utc), skipped
