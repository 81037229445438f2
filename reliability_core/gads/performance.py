"""Monthly performance records, with their hour totals checked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability_core.gads.calendar import Calendar
from reliability_core.gads.event_reader import Columns, columns_of_table
from reliability_core.gads.events import Flags, same_as_previous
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
_SLACK_HOURS = 1.5  # an hour of daylight saving, and rounding


@dataclass(frozen=True)
class Performance:
    """`values[column][unit, month]`, with NaN where no record gives it."""

    values: dict[str, Floats]

    @property
    def reported(self) -> Flags:
        return ~np.isnan(self.values["service_h"])


def no_performance(calendar: Calendar) -> Performance:
    return Performance({name: np.full((len(calendar.begin), len(calendar.months)), np.nan) for name in _AMOUNTS})


def read_performance(
    table: Table, units: Sequence[GadsUnit], set_aside: set[str], calendar: Calendar, log: Log
) -> Performance:
    """Adds the units that have a bad row to `set_aside`. A month that the period holds only in part is not used."""
    columns = columns_of_table(table, COLUMNS, _REQUIRED, log)
    unit = columns.units(units, set_aside)
    found = {name: _amounts(columns, name) for name in ("year", "month", "revision", *_AMOUNTS)}
    for name, least, most in (("year", 1900, 2200), ("month", 1, 12)):
        wrong = (found[name] < least) | (found[name] > most) | (found[name] % 1 > 0)
        columns.refuse(wrong & ~columns.bad, name, f"should be a whole number from {least} to {most}")
    month = np.where(columns.bad, 0, (found["year"] - 1970) * 12 + found["month"] - 1).astype(np.int64)
    revision = np.nan_to_num(found["revision"])

    order = np.flatnonzero(~columns.bad & (unit >= 0))
    order = order[np.lexsort([-revision[order], month[order], unit[order]])]
    again = same_as_previous(unit[order], month[order])
    differs = ~same_as_previous(*(np.nan_to_num(found[name][order], nan=-1) for name in _AMOUNTS))
    conflict = again & same_as_previous(revision[order]) & differs
    columns.refuse(np.sort(order[conflict]), "month", "has another, different record with the same revision")
    current = np.isin(np.arange(len(unit)), order[~again])
    _check_totals(columns, found, month, current)
    set_aside.update(units[number].unit for number in np.unique(unit[columns.bad & (unit >= 0)]))

    whole = (calendar.edges[:-1] >= calendar.first) & (calendar.edges[1:] <= calendar.stop)
    place = month - calendar.months[0].astype(np.int64)
    used = current & ~columns.bad & np.isin(place, np.flatnonzero(whole))
    performance = no_performance(calendar)
    for name, values in performance.values.items():
        values[unit[used], place[used]] = found[name][used]
    return performance


def _amounts(columns: Columns, name: str) -> Floats:
    needed = np.array([bool(cell) or name in _REQUIRED for cell in columns.cells(name)], dtype=bool)
    values = columns.numbers(name, needed)
    if name != "net_generation_mwh":  # a unit that is off still draws its station load
        columns.refuse(values < 0, name, "is negative")
    return values


def _check_totals(columns: Columns, found: dict[str, Floats], month: np.ndarray, current: Flags) -> None:
    """A wrong layout shows here. Hours may fall short only where the table leaves out some kinds of outage."""
    first = month.astype("datetime64[M]")
    month_hours = ((first + 1).astype("datetime64[h]") - first.astype("datetime64[h]")).astype(float)
    available, total = (np.nansum([found[name] for name in names], axis=0) for names in (_PARTS[:4], _PARTS))
    is_complete = all(name in columns.headings for name in ("reserve_h", "forced_h", "planned_h", "maintenance_h"))
    wrong = (total > month_hours + _SLACK_HOURS) | ((total < month_hours - _SLACK_HOURS) & is_complete)
    fault = "with the other hours does not add up to the month's; count time out of service as inactive_h"
    columns.refuse(current & wrong, "service_h", fault)
    unequal = np.abs(found["available_h"] - available) > _SLACK_HOURS
    columns.refuse(current & unequal, "available_h", "is not the sum of service, reserve, pumping and condensing hours")
    columns.refuse(
        current & (found["actual_starts"] > found["attempted_starts"]), "actual_starts", "exceeds attempted_starts"
    )
