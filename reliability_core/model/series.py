"""The simulated period, and hourly values over it."""

import calendar
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError

Floats = NDArray[np.float64]
HOURS_PER_DAY = 24
HOURS_PER_COMMON_YEAR = 365 * HOURS_PER_DAY
_DAYS_BEFORE_MONTH = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)


def hours_between(first_month: int, next_month: int) -> int:
    """From the start of one month to the next start of another, with no 29 February."""
    return (_DAYS_BEFORE_MONTH[next_month - 1] - _DAYS_BEFORE_MONTH[first_month - 1]) % 365 * HOURS_PER_DAY


def leap_day_start(start_month: int) -> int:
    """The hours from the start of this month to the end of the next 28 February."""
    return hours_between(start_month, 2) + 28 * HOURS_PER_DAY


def has_leap_february(year: int, start_month: int) -> bool:
    """Whether the twelve months from this one hold a 29 February."""
    return calendar.isleap(year + (start_month > 2))


@dataclass(frozen=True)
class Period:
    """Consecutive hours from the first of `start_month` in `year`, perhaps into the next year.

    If its February has a 29th, the period passes over that day unless `leap_day` is set.
    """

    year: int
    hours: int
    leap_day: bool = False
    start_month: int = 1

    @property
    def days(self) -> int:
        return -(-self.hours // HOURS_PER_DAY)

    def times(self) -> NDArray[np.datetime64]:
        """The beginning of each hour."""
        offsets = np.arange(self.hours)
        if has_leap_february(self.year, self.start_month) and not self.leap_day:
            offsets[leap_day_start(self.start_month) :] += HOURS_PER_DAY
        return np.datetime64(f"{self.year}-{self.start_month:02}-01T00", "h") + offsets

    def dates(self) -> NDArray[np.datetime64]:
        """Each day's date."""
        return self.times()[::HOURS_PER_DAY].astype("datetime64[D]")

    def in_months(self, months: tuple[int, ...]) -> NDArray[np.bool_]:
        """Whether each hour falls in one of these months, numbered from 1."""
        return np.isin(self.times().astype("datetime64[M]").astype(np.int64) % 12 + 1, months)


@dataclass(frozen=True, eq=False)
class Series:
    """A load shape or a weather year, lined up with the period: `values[hour, column]`, columns in name order."""

    name: str
    columns: tuple[str, ...]
    values: Floats

    def __post_init__(self) -> None:
        if np.shape(self.values)[1:] != (len(self.columns),):
            raise InputError(f"series {self.name!r} needs a row for each hour, of {len(self.columns)} values")
        columns = [one_spelling(column) for column in self.columns]
        order = sorted(range(len(columns)), key=columns.__getitem__)
        values = np.ascontiguousarray(np.asarray(self.values, dtype=np.float64)[:, order])
        values += 0.0  # turns -0.0, which has other bytes, into 0.0
        values.flags.writeable = False
        object.__setattr__(self, "name", one_spelling(self.name))
        object.__setattr__(self, "columns", tuple(columns[index] for index in order))
        object.__setattr__(self, "values", values)

    def __reduce__(self) -> tuple[type["Series"], tuple[str, tuple[str, ...], Floats]]:
        # An unpickled array is writeable again unless it passes through the constructor.
        return type(self), (self.name, self.columns, self.values)

    def column(self, name: str) -> Floats:
        return self.values[:, self.columns.index(name)]
