"""Edits to single columns of the hourly tables, and to the year that they span."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from reliability_core.model.changes.base import Edit, listed, mistake
from reliability_core.model.changes.tables import with_table
from reliability_core.model.draft import SERIES_FOLDERS, TABLES, Draft, Finding
from reliability_core.model.problems import Problem
from reliability_core.model.series import (
    HOURS_PER_COMMON_YEAR,
    HOURS_PER_DAY,
    Floats,
    Period,
    Series,
    has_leap_february,
)

_DATED_TABLES = ("units", "planned_outages", "contracts", "demands")


def with_column(series: Series, column: str, values: Floats) -> Series:
    columns = dict(zip(series.columns, series.values.T, strict=True)) | {column: values}
    return Series(series.name, tuple(columns), np.stack(list(columns.values()), axis=1))


@dataclass(frozen=True, eq=False)
class HourlyColumn:
    """A value for each hour of the period, and where each one is in its file."""

    values: Floats
    file: str | None = None
    heading: str | None = None
    row_numbers: tuple[int, ...] = ()


class PutColumn(Edit):
    """One column, new or replaced, in each of the load shapes or weather years that `by_series` names."""

    folder: Literal["loads", "profiles", "weather"]
    column: str
    by_series: dict[str, HourlyColumn]

    def apply(self, draft: Draft) -> Draft:
        assert draft.period is not None
        held = {series.name: series for series in getattr(draft, self.folder)}
        for name, given in self.by_series.items():
            if len(given.values) != draft.period.hours:
                raise mistake(None, f"has {len(given.values):,} hours, but the period has {draft.period.hours:,}")
            series = held.get(name) or Series(name, (), np.empty((draft.period.hours, 0)))
            held[name] = with_column(series, self.column, given.values)
        return with_table(draft, self.folder, list(held.values()))

    def describe(self) -> str:
        files = dict.fromkeys(given.file or "new values" for given in self.by_series.values())
        return f"Take {self.column} of {self.folder} {listed(self.by_series)} from {listed(files)}"

    def locate(self, draft: Draft, finding: Finding) -> Problem | None:
        folder, _, name = finding.table.partition("/")
        given = self.by_series.get(name) if (folder, finding.column) == (self.folder, self.column) else None
        if given is None or not given.file or finding.at is None:
            return None
        return Problem(finding.message, given.file, given.row_numbers[finding.at], given.heading)


class MoveYear(Edit):
    """Every hour keeps its month, day and time of day, as when a whole year's series is read into a case."""

    kind: Literal["move_year"] = "move_year"
    start_month: Annotated[int, Field(strict=True, ge=1, le=12)] = Field(5, description="The period's first month.")
    year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = Field(
        None, description="The year in which it starts. Absent: unchanged."
    )

    def apply(self, draft: Draft) -> Draft:
        old, year = draft.period, self.year or draft.settings.year
        assert old is not None
        leap_hours = old.leap_day * HOURS_PER_DAY
        if self.start_month != old.start_month and old.hours != HOURS_PER_COMMON_YEAR + leap_hours:
            fault = f"the period has only {old.hours:,} hours, and only a whole year can start in another month"
            raise mistake("start_month", fault)
        leap_day = old.leap_day and has_leap_february(year, self.start_month)
        kept = np.flatnonzero(leap_day | ~_is_leap_day(old))
        first = int(old.in_months((self.start_month,))[kept].argmax())
        order, period = np.roll(kept, -first), Period(year, len(kept), leap_day, self.start_month)
        settings = draft.settings.model_copy(update={"year": year, "start_month": self.start_month})
        moved = replace(draft, settings=settings, period=period)
        for folder in SERIES_FOLDERS:
            if any(len(series.values) != old.hours for series in getattr(draft, folder)):
                raise mistake(None, f"a table of {folder} does not cover the period")
            moved = with_table(moved, folder, [replace(s, values=s.values[order]) for s in getattr(draft, folder)])
        return moved

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        assert before.period is not None
        assert after.period is not None
        if before.period.leap_day and not after.period.leap_day:
            yield "29 February is left out, as the new period has none"
        (old_first, old_last), (first, last) = (
            period.dates()[[0, -1]].tolist() for period in (before.period, after.period)
        )
        for table in _DATED_TABLES:
            names = dict.fromkeys(
                getattr(row, TABLES[table].key[0])
                for row in getattr(before, table)
                for _, cell in row
                if isinstance(cell, date) and old_first <= cell <= old_last and not first <= cell <= last
            )
            if names:
                yield f"dates do not move, and these in {table} are now outside {first} to {last}: {listed(names)}"

    def describe(self) -> str:
        return f"Start the period on 1 {calendar.month_name[self.start_month]}" + (f" {self.year}" if self.year else "")


def _is_leap_day(period: Period) -> NDArray[np.bool_]:
    """By hour."""
    times = period.times()
    days_into_month = (times.astype("datetime64[D]") - times.astype("datetime64[M]")).astype(np.int64)
    return np.asarray(period.in_months((2,)) & (days_into_month == 28))
