"""Lining up weather and peak histories by LFU area, and refusing those that cannot be trusted."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from pandas.tseries.holiday import USFederalHolidayCalendar

from reliability_core.inputs.daily_history import DailyHistory
from reliability_core.inputs.headings import same_name
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log
from reliability_core.model.dated import Flags
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import suggestion, summarised
from reliability_core.model.series import Floats

# No summer day lies this many interquartile ranges from the median, but a code for "missing", such as -999, does.
_WILDEST_WEATHER = 8
_WIDEST_PEAK_RATIO = 5


@dataclass(frozen=True)
class AreaHistory:
    zones: tuple[str, ...]
    weather_column: str
    peak_mw: Floats  # by day of the peaks
    weather: Floats  # by day of the peaks
    all_weather: Floats  # by day of the weather


def working_days(history: DailyHistory) -> Flags:
    """Monday to Friday, less the US federal holidays: on other days the same weather brings less load."""
    holidays = USFederalHolidayCalendar().holidays(str(history.days[0]), str(history.days[-1]))
    return np.is_busday(history.days, holidays=holidays.to_numpy().astype("datetime64[D]"))


def area_histories(
    weather: DailyHistory, peaks: DailyHistory, areas: Mapping[str, Sequence[str]]
) -> dict[str, AreaHistory]:
    """A zone in none of `areas` is an area of its own."""
    log = Log()
    zones_of = _zones_by_area(peaks, areas, log)
    raise_errors(log)
    # A lone column serves every area, unless it is named for one: then the others' have gone missing.
    first, *others = weather.columns
    only = None if others or same_name(first, zones_of) in zones_of else first
    column_of = {area: only or same_name(area, weather.columns) for area in zones_of}
    for area, column in column_of.items():
        if column not in weather.columns:
            log.error(f"has no column for the LFU area {area!r}{suggestion(area, weather.columns)}", weather.file)
    for history in (weather, peaks):
        if not len(history.days):
            log.error("has no day in the summer months", history.file, column="date")
    raise_errors(log)
    _report(peaks, "date", ~np.isin(peaks.days, weather.days), f"this day has no row in {weather.file}", log)
    for zone, peak_mw in peaks.columns.items():
        usual_mw = np.median(peak_mw)
        wild = (peak_mw <= max(usual_mw / _WIDEST_PEAK_RATIO, 0)) | (peak_mw > usual_mw * _WIDEST_PEAK_RATIO)
        _report(peaks, zone, wild, f"is no daily peak where the median is {usual_mw:g}; leave a missing day out", log)
    for column in set(column_of.values()):
        low, usual, high = np.percentile(weather.columns[column], [25, 50, 75])
        wild = (np.abs(weather.columns[column] - usual) > _WILDEST_WEATHER * (high - low)) & (high > low)
        _report(weather, column, wild, f"is no weather where the median is {usual:g}; leave a missing day out", log)
    raise_errors(log)
    places = np.searchsorted(weather.days, peaks.days)
    return {
        area: AreaHistory(
            zones,
            weather_column=column_of[area],
            peak_mw=np.sum([peaks.columns[zone] for zone in zones], axis=0),
            weather=weather.columns[column_of[area]][places],
            all_weather=weather.columns[column_of[area]],
        )
        for area, zones in zones_of.items()
    }


def _zones_by_area(peaks: DailyHistory, areas: Mapping[str, Sequence[str]], log: Log) -> dict[str, tuple[str, ...]]:
    areas = {area: [same_name(zone, peaks.columns) for zone in zones] for area, zones in areas.items()}
    named = Counter(zone for zones in areas.values() for zone in zones)
    for zone, count in named.items():
        if zone not in peaks.columns:
            log.error(f"has no column for zone {zone!r}{suggestion(zone, peaks.columns)}", peaks.file)
        elif count > 1:
            log.error("is named more than once among the LFU areas", peaks.file, column=zone)
    alone = {zone: [zone] for zone in peaks.columns if zone not in named}
    for zone in alone.keys() & areas.keys():
        log.error("shares its name with an LFU area that it is not in", peaks.file, column=zone)
    every = {**areas, **alone}
    return {area: tuple(sorted(every[area], key=natural_order)) for area in sorted(every, key=natural_order)}


def _report(history: DailyHistory, column: str, bad: Flags, message: str, log: Log) -> None:
    for row, more in summarised(sorted(history.rows[bad].tolist())):
        log.error(message + more, history.file, row, column)
