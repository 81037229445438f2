"""A .pras file's steps as the hours of a period."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from reliability_core.inputs.publishers.pras.hdf5 import Hdf5
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.whole_system import YEARS, period_of, say_if_moved
from reliability_core.inputs.source import refusal
from reliability_core.model.series import Floats, Period

_HOUR = 3600
_SECONDS = {"sec": 1, "min": 60, "h": _HOUR, "d": 24 * _HOUR}


class Clock(NamedTuple):
    period: Period
    steps: int  # in the file
    step_seconds: int
    first_hour: int  # of the period, counted from the file's start

    @property
    def step_hours(self) -> float:
        return self.step_seconds / _HOUR

    @property
    def rows(self) -> slice:
        """The steps that the period's hours fall in."""
        start, stop = (hour * _HOUR for hour in (self.first_hour, self.first_hour + self.period.hours))
        return slice(start // self.step_seconds, -(-stop // self.step_seconds))

    def hourly(self, values: Floats) -> Floats:
        """`values` are the `rows` of a dataset."""
        if self.step_seconds == _HOUR:
            return values
        if self.step_seconds < _HOUR:
            return np.asarray(values.reshape(self.period.hours, _HOUR // self.step_seconds, -1).mean(axis=1))
        hours = self.first_hour + np.arange(self.period.hours)
        return np.asarray(values[hours // (self.step_seconds // _HOUR) - self.rows.start])


def read_clock(hdf5: Hdf5, year: int | None, result: Import) -> Clock:
    steps, length, unit = (
        _count(hdf5, "timestep_count"),
        _count(hdf5, "timestep_length"),
        hdf5.attribute("timestep_unit"),
    )
    if unit not in _SECONDS:
        raise hdf5.refusal("timestep_unit", f"is {unit!r}, and not one of {', '.join(_SECONDS)}")
    if "n_slices" in hdf5.root.attrs and _count(hdf5, "n_slices") > 1:
        raise refusal("has several slices of time, but a case's hours are consecutive", hdf5.file)
    seconds, step = length * _SECONDS[unit], f"{length} {unit}"
    if _HOUR % seconds and seconds % _HOUR:
        raise refusal(f"has steps of {step}, which neither divide an hour nor are whole hours", hdf5.file)
    stamp = _start(hdf5)
    start, (hours, spare_seconds) = stamp.replace(tzinfo=None), divmod(steps * seconds, _HOUR)
    if not hours:
        raise refusal("is shorter than an hour", hdf5.file)
    result.read.append(f"{steps:,} steps of {step} from {stamp.isoformat()}")
    if seconds < _HOUR:
        result.assumed.append(f"Steps of {step} are averaged to hours, so a shortage within an hour can be missed.")
    elif seconds > _HOUR:
        result.assumed.append(f"Each step of {step} is repeated for its hours, and units can fail between them.")
    if spare_seconds:
        result.dropped.append(f"The last {spare_seconds / 60:g} minutes, which are not a whole hour.")
    first, stop = (0, hours) if year is None else _hours_of_year(hdf5, start, hours, year)
    if stop - first < hours:
        result.dropped.append(f"The {hours - stop + first:,} hours outside {year}.")
    start += timedelta(hours=first)
    if (period := period_of(start, stop - first)) is None:
        message = f"has {hours:,} hours from {start:%Y-%m-%d}, but a case holds one year; choose it with --year"
        raise refusal(message, hdf5.file)
    result.assumed.append(f"Times keep the file's offset, {stamp.tzname() or 'none'}, with no daylight saving.")
    say_if_moved(start, period, result)
    return Clock(period, steps, seconds, first)


def _count(hdf5: Hdf5, name: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,11}", text := hdf5.attribute(name).removesuffix(".0")):
        raise hdf5.refusal(name, f"is {text!r}, and not a whole number from 1 up")
    return int(text)


def _start(hdf5: Hdf5) -> datetime:
    text = hdf5.attribute("start_timestamp")
    try:
        start = datetime.fromisoformat(text)
    except ValueError as error:
        raise hdf5.refusal("start_timestamp", f"is {text!r}, and not like 2020-01-01T00:00:00-05:00") from error
    if start.year not in YEARS:
        raise hdf5.refusal("start_timestamp", f"is {text!r}, outside the years {YEARS[0]} to {YEARS[-1]}")
    return start


def _hours_of_year(hdf5: Hdf5, start: datetime, hours: int, year: int) -> tuple[int, int]:
    if year in YEARS:
        first, stop = (-((start - datetime(edge, 1, 1)) // timedelta(hours=1)) for edge in (year, year + 1))
        if max(first, 0) < min(stop, hours):
            return max(first, 0), min(stop, hours)
    raise refusal(f"has {hours:,} hours from {start:%Y-%m-%d}, and none of them is in {year}", hdf5.file)
