"""Load shapes and weather years, and the calendar rule that lines them up with the period."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability_core.inputs.headings import match_headings, normalised, same_name
from reliability_core.inputs.numbers import Scale, number_columns
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.inputs.time_axis import (
    FILL_GAPS,
    Indices,
    TimeAxis,
    Times,
    are_whole_hours,
    plain_times,
    read_time_axis,
)
from reliability_core.model.draft import readable
from reliability_core.model.problems import InputError
from reliability_core.model.series import (
    HOURS_PER_COMMON_YEAR,
    HOURS_PER_DAY,
    Floats,
    Period,
    Series,
    has_leap_february,
    leap_day_start,
)

_DAYS = ("date", "day")
_HOURS = ("time", "hour", "hour_beginning", "hour_ending", "hb", "he")
_TIMES = ("datetime", "date_time", "timestamp", "time_stamp", "time_utc", "utc_time", "utc")
SERIES_HEADINGS = dict.fromkeys((*_DAYS, *_HOURS, *_TIMES), True)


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
    if not (headings := _time_headings(table, names)):
        if (matched := match_headings(table, ["time"], ["time"], log, names)) is None:
            return None
        table = replace(table, columns={h: table.columns[h] for h in (matched[0]["time"], *matched[1])})
        headings = [matched[0]["time"]]
    others = [heading for heading in table.columns if heading not in headings]
    if not table.rows or not others:
        lack = "no hours" if others else "no column but time"
        log.error(f"the table has {lack}", table.file, table.header_row, headings[0])
        return None
    columns = _values(table, others, scale, log)
    try:
        table, times, columns = _in_hours(table, headings, columns, log)
        axis = read_time_axis(table, headings[0], times, start_month, log)
    except InputError as error:
        log.add_errors(error.problems)
        axis = None
    values = np.nan_to_num(np.stack(list(columns.values()), axis=1), nan=1)
    series = Series(name, tuple(same_name(heading, names) for heading in others), values)
    # Only the row numbers are kept: the text is many times the size of the values.
    return HourlyTable(replace(table, columns={}), series, axis)


def _time_headings(table: Table, names: Collection[str]) -> list[str]:
    """A column of times, or one of days and one of hours. Empty where it is `time` alone, or is missing."""
    free = {normalised(heading): heading for heading in table.columns if same_name(heading, names) not in names}
    days, hours, times = ([free[name] for name in kind if name in free] for kind in (_DAYS, _HOURS, _TIMES))
    if "time" in free and not re.fullmatch(r"[0-9:]{1,8}\s*[APMapm]*", "".join(table.columns[free["time"]][:1])):
        return []
    return [days[0], hours[0]] if days and hours else [] if "time" in free else (times + hours + days)[:1]


def _values(table: Table, headings: list[str], scale: Scale, log: Log) -> dict[str, Floats]:
    """A bad cell is reported here. 1 in its place passes the checks, which can then judge the other cells."""
    own, fills = Log(), table.reading.fill_gaps
    columns = number_columns(table, headings, scale, own, may_be_blank=fills)
    log.warnings += own.warnings
    log.add_errors(
        replace(error, message=f"{error.message}; {FILL_GAPS}") if "cell is blank" in error.message else error
        for error in own.errors
    )
    return {name: np.nan_to_num(values, nan=1) for name, values in columns.items()} if own.errors else columns


def _in_hours(
    table: Table, headings: list[str], columns: dict[str, Floats], log: Log
) -> tuple[Table, Times, dict[str, Floats]]:
    reading = table.reading
    is_as_simulated = reading.hour != "ending" and reading.clock in (None, "standard") and not reading.fill_gaps
    if is_as_simulated and list(map(normalised, headings)) == ["time"]:
        times = plain_times(table.columns[headings[0]])
        if times is not None and are_whole_hours(times):
            return table, times, columns
    from reliability_core.inputs.series_hours import in_hours  # so that a plain case does not pay for loading pandas

    return in_hours(table, headings, columns, log)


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
