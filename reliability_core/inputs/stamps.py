"""The text of time stamps, a whole column at once: what the clock showed, and whatever says which clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from reliability_core.inputs.numbers import about
from reliability_core.inputs.source import refusal
from reliability_core.inputs.table import Table
from reliability_core.model.problems import InputError, Problem, summarised
from reliability_core.model.series import Floats

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
MINUTE, HOUR, DAY = 60, 3600, 86_400

_STAMP = (
    r"(?i)^(?P<a>\d{4}|\d\d?)[-/.](?P<b>\d\d?)[-/.](?P<c>\d{4}|\d\d?)"
    r"(?:(?:T|\s+)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?)?\s*(?P<half>[AP]M)?)?"
    r"\s*(?P<mark>[A-Z]{1,3}|[+-]\d\d(?::?\d\d)?)?$"
)
_REPEATED = "DST"
_OFFSET_HOURS = {"Z": 0, "UTC": 0, "GMT": 0} | {
    f"{zone}{time}T": hours + (time == "D")
    for zone, hours in {"A": -4, "E": -5, "C": -6, "M": -7, "P": -8}.items()
    for time in "SD"
}
_YEARS = (1900, 2200)
_ARRAYS = ("shown", "offset", "repeated", "files", "rows")


@dataclass(frozen=True)
class Stamps:
    """One entry a reading. They may come from many files, and each keeps its place for messages."""

    shown: Integers  # what the clock showed, in seconds from 1970
    offset: Floats  # seconds ahead of UTC, or NaN if the stamp does not say
    repeated: Flags  # marked as the second pass of the hour that the clock repeats
    files: NDArray[np.object_]
    rows: Integers
    heading: str

    def take(self, which: Any) -> Self:
        return replace(self, **{name: getattr(self, name)[which] for name in _ARRAYS})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS}
        return cls(**arrays, heading=parts[0].heading)

    def problem(self, index: int, message: str, column: str | None = None) -> Problem:
        return Problem(message, self.files[index], int(self.rows[index]), column or self.heading)

    def refuse(self, wrong: Flags, complaint: str) -> None:
        if wrong.any():
            raise InputError(
                self.problem(index, f"{time_text(self.shown[index])} {complaint}{more}")
                for index, more in summarised(np.flatnonzero(wrong).tolist())
            )


def time_text(seconds: int | np.int64) -> str:
    return str(np.datetime64(int(seconds), "s")).replace("T", " ").removesuffix(":00")


def read_stamps(table: Table, heading: str, *, hour: str | None = None, zone: str | None = None) -> Stamps:
    """`hour` names a column of hours that goes with a column of days, and `zone` one of marks such as EST and EDT."""
    cells = pa.array(table.columns[heading], pa.string())
    if hour:  # a spreadsheet holds a day as its midnight
        cells = pc.replace_substring_regex(cells, r"[T ]00:00(:00)?$", "")
    others = [pa.array(table.columns[other], pa.string()) for other in (hour, zone) if other]
    distinct = pc.binary_join_element_wise(cells, *others, " ").dictionary_encode()
    which = distinct.indices.to_numpy()
    shown, offset, repeated, faults = _parse(distinct.dictionary, table.file, heading)
    problems = [
        Problem(about(distinct[index].as_py().strip(), complaint) + more, table.file, table.rows[index], heading)
        for complaint, wrong in faults.items()
        for index, more in summarised(np.flatnonzero(wrong[which]).tolist())
    ]
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
    files = np.full(len(which), table.file, dtype=object)
    return Stamps(shown[which], offset[which], repeated[which], files, np.array(table.rows, np.int64), heading)


def _parse(texts: pa.Array, file: str, heading: str) -> tuple[Integers, Floats, Flags, dict[str, Flags]]:
    parts = pc.extract_regex(texts, _STAMP)
    matched = parts.is_valid().to_numpy(zero_copy_only=False)
    blank = pc.equal(pc.utf8_trim_whitespace(texts), "").to_numpy(zero_copy_only=False)

    def text(name: str) -> pa.Array:
        return pc.utf8_upper(pc.struct_field(parts, name).fill_null(""))

    def number(name: str) -> Integers:  # a spreadsheet's hour can be a few milliseconds short
        values = pc.if_else(pc.equal(text(name), ""), "0", text(name)).cast(pa.float64())
        return np.asarray(np.rint(values.to_numpy()), np.int64)

    days, is_day = _days(number("a"), number("b"), number("c"), file, heading)
    hour, minute, second = number("hour"), number("minute"), number("second")
    half = text("half").to_numpy(zero_copy_only=False)
    clock = np.where(half == "", hour, hour % 12 + 12 * (half == "PM")) * HOUR + minute * MINUTE + second
    is_time = (clock <= DAY) & (minute < 60) & (second <= 60) & ((half == "") | ((hour >= 1) & (hour <= 12)))
    marks = text("mark").dictionary_encode()
    names, which = marks.dictionary.to_pylist(), marks.indices.to_numpy()
    offset = np.array([_offset(name) for name in names], dtype=np.float64)[which]
    repeated, unmarked = (np.array([name == mark for name in names], dtype=bool)[which] for mark in (_REPEATED, ""))
    faults = {
        "is blank": blank,
        "is not a time; write it as 2019-01-31 23:00": ~matched & ~blank,
        f"is no day from {_YEARS[0]} to {_YEARS[1]}; a year has four digits": matched & ~is_day,
        "is no time of day": matched & ~is_time,
        "has an unknown time zone; write its offset, as in -05:00": np.isnan(offset) & ~repeated & ~unmarked,
    }
    return days * DAY + clock, offset, repeated, faults


def _days(a: Integers, b: Integers, c: Integers, file: str, heading: str) -> tuple[Integers, Flags]:
    """A file has one order of day and month, which its dates past the 12th show. With none, the month is first."""
    year_first, year_last = a > 31, c > 31
    day_first = np.count_nonzero(year_last & (a > 12)) > np.count_nonzero(year_last & (b > 12))
    if (year_last & (a != b)).any() and len(np.unique(a[year_last])) > 1 and max(*a[year_last], *b[year_last]) <= 12:
        raise refusal("the dates could have the month or the day first; write them as 2019-01-31", file, None, heading)
    year = np.where(year_first, a, c)
    month = np.where(year_first | day_first, b, a)
    day = np.where(year_first, c, a if day_first else b)
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    start, end = (edge.astype("datetime64[D]").astype(np.int64) for edge in (first, first + 1))
    is_day = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    return start + day - 1, is_day & (day <= end - start)


def _offset(mark: str) -> float:
    if not mark.startswith(("+", "-")):
        return _OFFSET_HOURS.get(mark, np.nan) * HOUR
    digits = mark[1:].replace(":", "")
    hours, minutes = int(digits[:2]), int(digits[2:] or 0)
    return int(f"{mark[0]}1") * (hours * HOUR + minutes * MINUTE) if hours <= 14 and minutes < 60 else np.nan
