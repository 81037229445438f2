"""Load shapes and weather years, and the calendar rule that lines them up with the period."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability_core.inputs.headings import match_headings, same_name
from reliability_core.inputs.numbers import Scale, number_column
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.inputs.time_axis import Indices, TimeAxis, read_time_axis
from reliability_core.model.draft import readable
from reliability_core.model.series import (
    HOURS_PER_COMMON_YEAR,
    HOURS_PER_DAY,
    Period,
    Series,
    has_leap_february,
    leap_day_start,
)


@dataclass(frozen=True)
class HourlyTable:
    """A series in the order of its file's rows. `axis` is None if they are not consecutive hours."""

    table: Table
    series: Series
    axis: TimeAxis | None

    def taken(self, order: Indices) -> tuple[Series, Table]:
        """These rows of the series, and where in the file each one is."""
        rows = np.array(self.table.rows)[order].tolist()
        return replace(self.series, values=self.series.values[order]), replace(self.table, rows=rows)


def read_hourly(
    table: Table, name: str, names: Collection[str], scale: Scale, start_month: int | None, log: Log
) -> HourlyTable | None:
    """`names` are the zones, profiles or weather stations that the headings are expected to name."""
    if (matched := match_headings(table, ["time"], ["time"], log, names)) is None:
        return None
    found, others = matched
    if not table.rows or not others:
        lack = "no hours" if others else "no column but time"
        log.error(f"the table has {lack}", table.file, table.header_row, found["time"])
        return None
    # A bad cell is reported here. 1 in its place passes the checks, which can then judge the other cells.
    values = np.stack([np.nan_to_num(number_column(table, heading, scale, log), nan=1) for heading in others], axis=1)
    series = Series(name, tuple(same_name(heading, names) for heading in others), values)
    # Only the row numbers are kept: the text is many times the size of the values.
    return HourlyTable(replace(table, columns={}), series, read_time_axis(table, found["time"], start_month, log))


def find_period(year: int, start_month: int, shapes: Sequence[HourlyTable]) -> Period | None:
    """The span of the longest shape. It has 29 February if both its own February and some shape do."""
    axes = [shape.axis for shape in shapes if shape.axis]
    if not axes or not readable(year):
        return None
    leap_day = has_leap_february(year, start_month) and any(axis.has_leap_day for axis in axes)
    return Period(year, max(len(_lined_up(axis, leap_day, start_month)) for axis in axes), leap_day, start_month)


def align(hourly: HourlyTable, period: Period | None, log: Log) -> tuple[Series, Table]:
    """The series hour by hour over the period, as far as it reaches. Without a period or an axis, as it stands."""
    if period is None or hourly.axis is None:
        return hourly.taken(np.arange(len(hourly.table.rows)))
    axis, table, leap_hour = hourly.axis, hourly.table, leap_day_start(period.start_month)
    # A whole year from 1 March ends just where 29 February would begin.
    if period.hours >= min(leap_hour + 1, HOURS_PER_COMMON_YEAR) and len(axis.order) >= leap_hour:
        if axis.has_leap_day and not period.leap_day:
            row = table.rows[axis.order[leap_hour]]
            log.warn("29 February is left out, as the period has none", table.file, row, "time")
        elif period.leap_day and not axis.has_leap_day:
            row = table.rows[axis.order[leap_hour - HOURS_PER_DAY]]
            log.warn("28 February is used again for the period's 29 February", table.file, row, "time")
    return hourly.taken(_lined_up(axis, period.leap_day, period.start_month)[: period.hours])


def _lined_up(axis: TimeAxis, leap_day: bool, start_month: int) -> Indices:
    order, leap_hour = axis.order, leap_day_start(start_month)
    if axis.has_leap_day and not leap_day:
        return np.concatenate([order[:leap_hour], order[leap_hour + HOURS_PER_DAY :]])
    if leap_day and not axis.has_leap_day and len(order) >= leap_hour:
        return np.concatenate([order[:leap_hour], order[leap_hour - HOURS_PER_DAY :]])
    return order
