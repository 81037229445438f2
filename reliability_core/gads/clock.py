"""The times of events: ordinary dates, NERC's MMDDHHMM, and the local clock."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import MAXYEAR, UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.gads.events import OPEN, Integers
from reliability_core.inputs.dates import parse_date

_ISO = r"(?:1[89]|2\d)\d\d-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?"
_NERC = r"\d{7,8}(?:\.0)?"  # written as a number, it loses its leading zero
_NUMERIC_DATE = r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})"
_CLOCK = re.compile(
    r"(.+?)(?:[T ] *(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *([AP]M)? *(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?", re.I
)
_EPOCH = datetime(1970, 1, 1)
_DAY = 86_400
_EARLIEST, _LATEST = (int(np.datetime64(year, "s").astype(np.int64)) for year in ("1800", "3000"))


def seconds_of(day: date) -> int:
    return (day - _EPOCH.date()).days * _DAY


def year_of(seconds: Integers) -> Integers:
    return seconds.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970


def local_years(times: Integers, timezone: str | None) -> Integers:
    """The evening of 31 December may be next year in true time."""
    years = year_of(times := np.clip(times, _EARLIEST, _LATEST))
    near = np.arange(years.min(initial=1970) - 1, years.max(initial=1970) + 2)
    edges = true_times((near - 1970).astype("datetime64[Y]").astype("datetime64[s]").astype(np.int64), timezone)
    return np.asarray(near[np.searchsorted(edges, times, side="right") - 1])


def date_order_of(*columns: pa.Array) -> str | None:
    """A file has one order, so a single 13th of the month settles it for all its dates."""
    text = "\n".join(cell for column in columns for cell in column.to_pylist())
    parts = np.array(re.findall(rf"^{_NUMERIC_DATE}", text, re.MULTILINE), dtype=int).reshape(-1, 3)
    day_first, month_first = (bool((parts[:, place] > 12).any()) for place in (0, 1))
    return None if day_first == month_first else "day_first" if day_first else "month_first"


def read_times(
    cells: pa.Array, years: Integers, order: Callable[[], str | None], timezone: str | None
) -> tuple[Integers, dict[int, str], dict[int, int]]:
    """Seconds on the local clock, or OPEN for a blank; what is wrong with each bad cell; and the true times of those
    that state their offset. `years` are for MMDDHHMM, with 0 for unknown.
    """
    with suppress(pa.ArrowInvalid):  # the usual file has only ISO times
        stamps = pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.timestamp("s")).cast(pa.int64())
        if _EARLIEST <= (pc.min(stamps).as_py() or 0) <= (pc.max(stamps).as_py() or 0) < _LATEST:
            return stamps.fill_null(OPEN).to_numpy().copy(), {}, {}
    text = pd.Series(cells, dtype="string[pyarrow]")
    times = np.full(len(text), OPEN)
    left = (text != "").to_numpy(dtype=bool).copy()
    if (iso := text.str.fullmatch(_ISO).to_numpy(dtype=bool)).any():
        parsed = pd.to_datetime(text[iso], format="ISO8601", errors="coerce").to_numpy("datetime64[s]")
        good = np.flatnonzero(iso)[~np.isnat(parsed)]
        times[good], left[good] = parsed[~np.isnat(parsed)].astype(np.int64), False
    faults, exact = dict[int, str](), dict[int, int]()
    if left.any() and len(nerc := np.flatnonzero(text.str.fullmatch(_NERC).to_numpy(dtype=bool))):
        times[nerc], valid = _nerc_times(np.asarray(text.iloc[nerc].astype("float64"), np.int64), years[nerc])
        left[nerc] = False
        faults |= dict.fromkeys(nerc[~valid].tolist(), "is not a time in the form MMDDHHMM")
        faults |= dict.fromkeys(nerc[years[nerc] == 0].tolist(), "has no year: add a year column, or keep to one year")
    for index in np.flatnonzero(left).tolist():
        try:
            moment = _moment(cells[index].as_py(), order)
            if moment.year == MAXYEAR:  # a database's way to leave it blank
                continue
            if moment.tzinfo:
                if timezone is None:
                    raise ValueError("has a time zone; give the period's with --timezone, which may be UTC")
                exact[index], moment = int(moment.timestamp()), moment.astimezone(ZoneInfo(timezone))
            times[index] = (moment.replace(tzinfo=None) - _EPOCH) // timedelta(seconds=1)
        except (ValueError, OverflowError) as error:
            faults[index] = str(error)
    return times, faults, exact


def _nerc_times(digits: Integers, years: Integers) -> tuple[Integers, np.ndarray]:
    month, day, hour, minute = digits // 10**6, digits // 10**4 % 100, digits // 100 % 100, digits % 100
    first = ((years - 1970) * 12 + month - 1).astype("datetime64[M]")
    days, length = (edge.astype("datetime64[D]").astype(np.int64) for edge in (first, first + 1))
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= length - days) & (minute < 60)
    valid &= hour * 60 + minute <= 24 * 60  # 2400 is the end of the day
    return (days + day - 1) * _DAY + hour * 3600 + minute * 60, valid


def _moment(cell: str, order: Callable[[], str | None]) -> datetime:
    match = _CLOCK.fullmatch(cell)
    if match is None:
        raise ValueError("is not a time")
    day_text, hours, minutes, seconds, half, offset = match.groups()
    if numeric := re.fullmatch(_NUMERIC_DATE, day_text):
        first, second, year = map(int, numeric.groups())
        if order() is None and first != second:
            raise ValueError("could have the month or the day first; say which with --date-order")
        day_text = f"{year}-{second}-{first}" if order() == "day_first" else f"{year}-{first}-{second}"
    hour = int(hours or 0)
    clock = timedelta(hours=hour % 12 + 12 * (half.upper() == "PM") if half else hour, minutes=int(minutes or 0))
    clock += timedelta(seconds=int(seconds or 0))
    if clock > timedelta(days=1) or max(int(minutes or 0), int(seconds or 0)) > 59 or (half and not 1 <= hour <= 12):
        raise ValueError("is no time of day")
    moment = datetime.combine(parse_date(day_text), datetime.min.time()) + clock
    if offset is None:
        return moment
    is_utc = offset.upper() in ("Z", "UTC")
    return moment.replace(tzinfo=UTC if is_utc else datetime.fromisoformat(f"2000-01-01T00:00{offset}").tzinfo)


def true_times(local: Integers, timezone: str | None, *, second_pass: bool = False) -> Integers:
    """A time that the clock shows twice is its first, unless `second_pass`. One that it skips is when it resumes."""
    known = local != OPEN
    if timezone is None or not known.any():
        return local
    index = pd.DatetimeIndex(local[known].astype("datetime64[s]"))
    placed = index.tz_localize(timezone, ambiguous=np.full(len(index), not second_pass), nonexistent="shift_forward")
    times = local.copy()
    times[known] = placed.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)
    return times
