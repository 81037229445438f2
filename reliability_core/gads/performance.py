"""Monthly performance records, with their hour totals checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from reliability_core.gads.calendar import Calendar
from reliability_core.gads.event_reader import Columns, by_revision, columns_of_table
from reliability_core.gads.events import Flags, Integers, same_as_previous
from reliability_core.gads.units import GadsUnit
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.model.series import Floats

_REQUIRED = ("unit", "year", "month", "service_h")
_PARTS = (
    "service_h",
    "reserve_h",
    "pumping_h",
    "condensing_h",
    "forced_h",
    "planned_h",
    "maintenance_h",
    "extension_h",
    "inactive_h",
)
_AMOUNTS = (*_PARTS, "available_h", "attempted_starts", "actual_starts", "net_generation_mwh", "net_dependable_mw")
COLUMNS = ("unit", "year", "month", *_AMOUNTS, "revision")
PERFORMANCE_HEADINGS = {name: name in _REQUIRED for name in COLUMNS}
_SLACK_HOURS = 1.5  # an hour of daylight saving, and rounding


@dataclass(frozen=True)
class Performance:
    """`values[column][unit, month]`, with NaN where no record gives it."""

    values: dict[str, Floats]

    @property
    def reported(self) -> Flags:
        return ~np.isnan(self.values["service_h"])

    def sum_of(self, *names: str) -> Floats:
        """NaN where none of them is given."""
        parts = np.array([self.values[name] for name in names])
        return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def no_performance(calendar: Calendar) -> Performance:
    return Performance({name: np.full((len(calendar.begin), len(calendar.months)), np.nan) for name in _AMOUNTS})


def read_performance(
    table: Table, units: Sequence[GadsUnit], set_aside: set[str], calendar: Calendar, log: Log
) -> Performance:
    """Adds the units that have a bad row to `set_aside`.

    A month's hours are not used if the period holds only part of it, or if the unit was in service for none of it.
    """
    columns = columns_of_table(table, COLUMNS, _REQUIRED, log)
    columns.find_decimal_mark(*_AMOUNTS, "year", "month", "revision")
    unit = columns.units(units, set_aside)
    found = {name: _amounts(columns, name) for name in ("year", "month", "revision")}
    for name, least, most in (("year", 1900, 2200), ("month", 1, 12)):
        wrong = (found[name] < least) | (found[name] > most) | (found[name] % 1 > 0)
        columns.refuse(wrong & ~columns.bad, name, f"should be a whole number from {least} to {most}")
    month = np.where(columns.bad, 0, (found["year"] - 1970) * 12 + found["month"] - 1).astype(np.int64)
    order, again, outdated = by_revision(~columns.bad & (unit >= 0), np.nan_to_num(found["revision"]), unit, month)

    columns.hold()
    found |= {name: _amounts(columns, name) for name in _AMOUNTS}
    differs = again & ~same_as_previous(*(np.nan_to_num(found[name][order], nan=-1) for name in _AMOUNTS))
    columns.refuse(np.sort(order[differs]), "month", "has another, different record with the same revision")
    columns.release(outdated)
    current = np.isin(np.arange(len(unit)), order[~again]) & ~columns.bad
    _check_totals(columns, found, month, current, _is_throughout(units, unit, month))
    set_aside.update(units[number].unit for number in np.unique(unit[columns.bad & (unit >= 0)]))

    whole = (calendar.edges[:-1] >= calendar.first) & (calendar.edges[1:] <= calendar.stop)
    place = month - calendar.months[0].astype(np.int64)
    used = current & ~columns.bad & np.isin(place, np.flatnonzero(whole))
    used[used] = np.diff(calendar.unit_edges())[unit[used], place[used]] > 0
    if not used.any() and not columns.bad.any():
        log.warn("has no record for a whole month of the period, so hours and starts come from the events", table.file)
    performance = no_performance(calendar)
    for name, values in performance.values.items():
        values[unit[used], place[used]] = found[name][used]
    given = performance.values
    rated = current & ~columns.bad & (place >= 0) & (place < len(calendar.months))  # it holds for any part of a month
    given["net_dependable_mw"][unit[rated], place[rated]] = found["net_dependable_mw"][rated]
    spare = np.maximum(given["available_h"] - performance.sum_of("service_h", "pumping_h", "condensing_h"), 0)
    given["reserve_h"] = np.where(np.isnan(given["reserve_h"]), spare, given["reserve_h"])
    return performance


def _amounts(columns: Columns, name: str) -> Floats:
    needed = np.array([bool(cell) or name in _REQUIRED for cell in columns.cells(name)], dtype=bool)
    values = columns.numbers(name, needed)
    if name != "net_generation_mwh":  # a unit that is off still draws its station load
        columns.refuse(values < 0, name, "is negative")
    return values


def _is_throughout(units: Sequence[GadsUnit], unit: Integers, month: Integers) -> Flags:
    """Whether the month began after the unit's first day, which may be a part of one, and ended before it retired."""
    days = [(one.in_service or date.min, one.retired or date.max) for one in units]
    first, stop = np.array([*days, (date.min, date.max)], dtype="datetime64[D]")[unit].T
    return np.asarray((first < month.astype("datetime64[M]")) & ((month + 1).astype("datetime64[M]") <= stop))


def _check_totals(columns: Columns, found: dict[str, Floats], month: Integers, current: Flags, whole: Flags) -> None:
    """A wrong layout shows here. Hours may fall short if the month is not `whole`, or kinds of outage are left out."""
    first = month.astype("datetime64[M]")
    month_hours = ((first + 1).astype("datetime64[h]") - first.astype("datetime64[h]")).astype(float)
    available, total = (np.nansum([found[name] for name in names], axis=0) for names in (_PARTS[:4], _PARTS))
    is_complete = all(name in columns.headings for name in ("reserve_h", "forced_h", "planned_h", "maintenance_h"))
    wrong = (total > month_hours + _SLACK_HOURS) | ((total < month_hours - _SLACK_HOURS) & is_complete & whole)
    fault = "with the other hours does not add up to the month's; count time out of service as inactive_h"
    columns.refuse(current & wrong, "service_h", fault)
    spare = found["available_h"] - available  # on reserve, if no column says
    unequal = (spare < -_SLACK_HOURS) | ((spare > _SLACK_HOURS) & ~np.isnan(found["reserve_h"]))
    unequal |= total + spare > month_hours + 2 * _SLACK_HOURS
    columns.refuse(current & unequal, "available_h", "is not the sum of service, reserve, pumping and condensing hours")
    columns.refuse(
        current & (found["actual_starts"] > found["attempted_starts"]), "actual_starts", "exceeds attempted_starts"
    )
