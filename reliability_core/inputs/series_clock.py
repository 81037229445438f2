"""How the stamps of a case's series are meant: what they mark, on which clock, and how far apart."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reliability_core.inputs.cells import Table
from reliability_core.inputs.conventions import remedy
from reliability_core.inputs.headings import normalised
from reliability_core.inputs.source import Log, refusal
from reliability_core.inputs.stamps import DAY, HOUR, MINUTE, Integers, Stamps, time_text
from reliability_core.inputs.standard_time import Clock, standard_times
from reliability_core.model.problems import InputError

# The clocks of the United States and Canada all change at the same local times.
_NORTH_AMERICA = "America/New_York"
_NAME_THE_ZONE = remedy("timezone", "America/New_York", in_series=True)
_KEPT_IN = {"standard": "standard time", "prevailing": "prevailing time", "utc": "UTC"}


def hour_beginnings(table: Table, headings: Sequence[str], stamps: Stamps, log: Log) -> tuple[Integers, int, bool]:
    """When each row's interval begins, in seconds of standard time; its length; and whether the clock was another.

    Raises InputError.
    """
    words = set(re.split("_", normalised(" ".join(headings))))
    step = _step(stamps.shown)
    clock = Clock("UTC", "beginning", "standard time", step // MINUTE)
    if _marks_endings(table, words, stamps, step, log):
        clock = replace(clock, marks="ending")
    times = standard_times(stamps, _with_zone(clock, table, words, stamps, log))
    return times - step * (clock.marks == "ending"), step, bool((times != stamps.shown).any())


def _step(shown: Integers) -> int:
    """The usual spacing, if that divides an hour. Otherwise an hour."""
    spacings, counts = np.unique(np.diff(np.unique(shown)), return_counts=True)
    usual = int(spacings[counts.argmax()]) if counts.max(initial=0) > 1 else HOUR
    return usual if HOUR % usual == 0 and usual % MINUTE == 0 else HOUR


def _marks_endings(table: Table, words: set[str], stamps: Stamps, step: int, log: Log) -> bool:
    if words & {"ending", "he", "beginning", "hb"}:
        return bool(words & {"ending", "he"})
    if table.reading.hour:
        return table.reading.hour == "ending"
    first, last = int(stamps.shown.min()), int(stamps.shown.max())
    if first % DAY != step or last % DAY:
        return False
    message = f"runs from {time_text(first)} to midnight, so each time is read as the end of its interval"
    log.warnings.append(stamps.problem(int(stamps.shown.argmin()), message))
    return True


def _with_zone(clock: Clock, table: Table, words: set[str], stamps: Stamps, log: Log) -> Clock:
    zone, stated = table.reading.timezone, ~np.isnan(stamps.offset)
    kept_in = "utc" if words & {"utc", "gmt"} else table.reading.clock
    if zone is None and stated.any():
        return replace(clock, timezone=_zone_of_offsets(stamps, log))
    if zone is None and kept_in in ("utc", "prevailing"):
        message = f"is in {_KEPT_IN[kept_in]}, so it needs the case's time zone; {_NAME_THE_ZONE}"
        raise refusal(message, table.file, table.header_row, stamps.heading)
    if kept_in:
        return replace(clock, timezone=zone or "UTC", kept_in=_KEPT_IN[kept_in])  # type: ignore[arg-type]
    prevailing = replace(clock, timezone=zone or _NORTH_AMERICA, kept_in="prevailing time")
    if not stated.all() and (index := _first_clock_change(stamps, prevailing)) is not None:
        otherwise = f"if this is only a gap or a slip, {remedy('clock', 'standard', in_series=True)}"
        message = f"the clock changes here for daylight saving, so the series is moved to standard time; {otherwise}"
        log.warnings.append(stamps.problem(index, message))
        return prevailing
    return replace(clock, timezone=zone or "UTC")


def _first_clock_change(stamps: Stamps, prevailing: Clock) -> int | None:
    """The row after it, if daylight saving accounts for a gap or a repeat, and no stamp tells against it."""
    step = prevailing.step_minutes * MINUTE
    if (np.diff(np.sort(stamps.shown)) == step).all():
        return None
    with suppress(InputError):
        times = standard_times(stamps, prevailing)
        order = np.argsort(times, kind="stable")
        explained = (np.diff(times[order]) == step) & (np.diff(stamps.shown[order]) != step)
        if explained.any():
            return int(order[explained.argmax() + 1])
    return None


def _zone_of_offsets(stamps: Stamps, log: Log) -> str:
    """Offsets show the standard time if they reach into winter. UTC, or a summer alone, does not."""
    unstated = np.isnan(stamps.offset)
    fewer = unstated if unstated.mean() < 0.5 else ~unstated
    stamps.refuse(fewer, f"differs from the other rows in having a time zone or not; {_NAME_THE_ZONE}")
    least, index = stamps.offset.min(), int(stamps.offset.argmin())
    has_january = (stamps.shown.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 == 0).any()
    is_shown = stamps.offset.max() == least + HOUR or (stamps.offset.max() == least and has_january)
    if not is_shown or least % HOUR or not -12 * HOUR <= least < 0:
        raise InputError([stamps.problem(0, f"has a time zone, so the case's is needed too; {_NAME_THE_ZONE}")])
    hours = int(least) // HOUR
    log.warnings.append(stamps.problem(index, f"the case's standard time is taken to be UTC{hours:+}, as here"))
    return f"Etc/GMT{-hours:+}"  # these names have the opposite sign
