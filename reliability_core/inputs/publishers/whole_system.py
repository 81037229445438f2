"""What the imports of whole systems share: the period, hourly columns, notices, and the totals of the finished case."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from reliability_core.inputs.case_writer import case_files
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.source import refusal
from reliability_core.model.capacity import installed_by_unit
from reliability_core.model.case import Case
from reliability_core.model.demands import expected_demand_mw
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.rows import Settings, Zone
from reliability_core.model.series import (
    HOURS_PER_COMMON_YEAR,
    HOURS_PER_DAY,
    Floats,
    Period,
    Series,
    has_leap_february,
    leap_day_start,
)

AREA = "System"
YEARS = range(1900, 2200)
_MOST_NAMED = 10
_SHARE_DECIMALS = 9  # a thousandth of the loss-of-load threshold, on 1,000 MW


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


class Notices:
    """Says a thing once, with all the items that it is true of."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        self._said: dict[str, tuple[int, list[str]]] = {}

    def add(self, sentence: str, name: str) -> None:
        place, names = self._said.setdefault(sentence, (len(self._lines), []))
        names.append(name)
        self._lines[place : place + 1] = [f"{sentence}: {listed(names)}."]


class Names:
    """Hands out names that differ in more than letter case."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = {name.casefold() for name in reserved}

    def new(self, wanted: str) -> str:
        name, number = one_spelling(wanted), 1
        while name.casefold() in self._taken:
            name = one_spelling(f"{wanted} ({(number := number + 1)})")
        self._taken.add(name.casefold())
        return name


class Shares:
    """Hourly columns of a weather year. Items with the same values share a column, named for the first."""

    def __init__(self) -> None:
        self._names = Names(["time"])
        self._columns: dict[bytes, str] = {}

    def add(self, name: str, values: Floats) -> str:
        key = np.round(values, _SHARE_DECIMALS).tobytes()
        if key not in self._columns:
            self._columns[key] = self._names.new(name)
        return self._columns[key]

    def series(self, period: Period) -> tuple[Series, ...]:
        if not self._columns:
            return ()
        values = np.stack([np.frombuffer(key) for key in self._columns], axis=1)
        return (Series(str(period.year), tuple(self._columns.values()), values),)


def period_of(start: datetime, hours: int) -> Period | None:
    """From the nearest first of a month, where a case has to start. None if the hours are more than its year holds."""
    first = datetime(start.year, start.month, 1)
    following = (first + timedelta(days=31)).replace(day=1)
    first = min(first, following, key=lambda day: abs(day - start))
    leap_day = has_leap_february(first.year, first.month) and hours > leap_day_start(first.month)
    fits = hours <= HOURS_PER_COMMON_YEAR + leap_day * HOURS_PER_DAY
    return Period(first.year, hours, leap_day, first.month) if fits else None


def say_if_moved(start: datetime, period: Period, result: Import) -> None:
    if start != (first := datetime(period.year, period.start_month, 1)):
        days = "" if start.time() == first.time() else f" So a day of lole_days runs from the file's {start:%H:%M}."
        result.assumed.append(
            f"A case starts on the first of a month, so {start:%Y-%m-%d %H:%M} is called {first:%Y-%m-%d %H:%M}, "
            f"and every hour moves with it.{days}"
        )


def finish(name: str, period: Period, load: Series, file: str, result: Import, **tables: Any) -> Import:
    """Makes the case, with a zone for each column of the load, and adds its files and totals to the result."""
    if not load.values.any() and not tables.get("demands"):
        raise refusal("has no load in any hour", file)
    try:
        case = Case(
            settings=Settings(name=name, study_area=AREA, year=period.year, start_month=period.start_month),
            period=period,
            zones=tuple(Zone(zone=zone, area=AREA) for zone in load.columns),
            loads=(load,),
            **{table: tuple(rows) for table, rows in tables.items()},
        )
    except InputError as error:
        raise InputError(Problem(f"makes no valid case: {problem}", file) for problem in error.problems) from error
    result.assumed.append(f"Every zone is in the study area, {AREA}, with no reserve, load uncertainty or localities.")
    _add_totals(case, result)
    result.texts = case_files(case)
    return result


def _add_totals(case: Case, result: Import) -> None:
    """Load includes demands, and a plant's capacity is at most its connection."""
    (load,), counted_mw = case.loads, installed_by_unit(case)
    for zones in [*([row.zone] for row in case.zones), list(load.columns)]:
        load_mw = sum(map(load.column, zones), expected_demand_mw(case, zones))
        ratings = [counted_mw[unit.unit] for unit in case.units if unit.zone in zones]
        figures = {
            "capacity_mw": float(sum(ratings)),
            "peak_mw": float(load_mw.max()),
            "load_mwh": float(load_mw.sum()),
        }
        is_total = len(result.totals.get("zones", ())) == len(case.zones)
        result.add_total("zones", zone="All zones" if is_total else zones[0], units=len(ratings), **figures)
    for name in sorted({unit.unit_class or "" for unit in case.units}):
        ratings = [counted_mw[unit.unit] for unit in case.units if (unit.unit_class or "") == name]
        result.add_total("classes", **{"class": name or "(none)"}, units=len(ratings), capacity_mw=float(sum(ratings)))
