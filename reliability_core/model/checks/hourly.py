"""Mistakes in the period, the load shapes and the weather years."""

from collections import Counter
from itertools import product

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.checks.names import names_used
from reliability_core.model.draft import SERIES_FOLDERS, Draft, Finding, Findings
from reliability_core.model.problems import summarised
from reliability_core.model.series import HOURS_PER_DAY, Series, has_leap_february, leap_day_start

# Output can pass a seasonal rating a little. Beyond this the column holds MW or percent.
_MOST_PER_UNIT = 1.5
_OUTPUT_USERS = (("units", "profile"), ("demands", "profile"))


def _impossible_period(draft: Draft) -> Findings:
    if (period := draft.period) is None:
        return
    if period.year != draft.settings.year:
        yield Finding("period", None, "year", f"is {period.year}, but the settings' year is {draft.settings.year}")
    if (month := period.start_month) != draft.settings.start_month:
        message = f"is {month}, but the settings' start_month is {draft.settings.start_month}"
        yield Finding("period", None, "start_month", message)
    elif period.leap_day and not (has_leap_february(period.year, month) and period.hours > leap_day_start(month)):
        yield Finding("period", None, "leap_day", "the period does not reach a 29 February")
    if not 0 < period.hours <= (365 + period.leap_day) * HOURS_PER_DAY:
        yield Finding("period", None, "hours", f"is {period.hours}, but a period lasts from one hour to one year")


def _no_load_shape(draft: Draft) -> Findings:
    if not draft.loads and "loads" not in draft.unread:
        yield Finding("loads", None, None, "a case needs at least one load shape, such as loads/base.csv")


def _repeated_series_or_column(draft: Draft) -> Findings:
    for folder in SERIES_FOLDERS:
        for table, count in Counter(table for table, _ in draft.series(folder)).items():
            if count > 1:
                yield Finding(table, None, None, f"duplicate name: {count} series have it")
        for table, series in draft.series(folder):
            for column, count in Counter(series.columns).items():
                if count > 1:
                    yield Finding(table, None, column, "duplicate column")


def _span_differs_from_period(draft: Draft) -> Findings:
    for folder in SERIES_FOLDERS:
        for table, series in draft.series(folder):
            hours = len(series.values)
            if draft.period and table not in draft.unread and hours != draft.period.hours:
                message = f"covers {hours:,} hours, but the period has {draft.period.hours:,}"
                rule = "all load shapes cover the same span" if folder == "loads" else "a weather year covers them all"
                yield Finding(table, hours - 1 if hours else None, "time", f"{message}; {rule}")


def _cells(table: str, series: Series, wrong: NDArray[np.bool_], complaint: str) -> Findings:
    if wrong.any():
        for column, name in enumerate(series.columns):
            for hour, more in summarised(np.flatnonzero(wrong[:, column]).tolist()):
                yield Finding(table, hour, name, f"{series.values[hour, column]:g} {complaint}{more}")


def _negative_or_missing_value(draft: Draft) -> Findings:
    for folder in SERIES_FOLDERS:
        for table, series in draft.series(folder):
            yield from _cells(table, series, ~np.isfinite(series.values), "is not a finite number")
            if folder != "weather":
                yield from _cells(table, series, series.values < 0, "is negative")


def inflow_columns(draft: Draft) -> set[str]:
    """The profiles that are used only as inflow, which a flood can take far above a unit's rating."""
    return names_used(draft, [("units", "inflow")]) - names_used(draft, _OUTPUT_USERS)


def _profile_not_per_unit(draft: Draft) -> Findings:
    inflows, outputs = inflow_columns(draft), names_used(draft, _OUTPUT_USERS)
    for table, series in draft.series("profiles"):
        # While a unit's inflow is unreadable or misspelt, any unused column may be the one that it means.
        is_unsure = "units" in draft.unread or not inflows <= set(series.columns)
        complaint = "is not per unit; give output as a share of the rating, from 0 to 1"
        is_output = np.array(
            [name in outputs if is_unsure else name not in inflows for name in series.columns], dtype=bool
        )
        yield from _cells(table, series, (series.values > _MOST_PER_UNIT) & is_output, complaint)


def _weather_years_with_different_columns(draft: Draft) -> Findings:
    for folder in ("profiles", "weather"):
        years = dict(draft.series(folder))
        found_in = {column: series.name for series in years.values() for column in series.columns}
        for table, series in years.items():
            for column in sorted(found_in.keys() - set(series.columns)):
                message = f"is missing, but weather year {found_in[column]!r} has it; all years need the same columns"
                yield Finding(table, None, column, message)


def _profiles_and_weather_of_different_years(draft: Draft) -> Findings:
    for folder, other in (("profiles", "weather"), ("weather", "profiles")):
        if partners := draft.names(other, "name"):
            for name in sorted({series.name for series in getattr(draft, folder)} - partners):
                message = f"{other} has no year {name!r}; one year is drawn for both, so they need the same names"
                yield Finding(f"{folder}/{name}", None, None, message)


def _peak_on_a_shape_of_zeros(draft: Draft) -> Findings:
    for _, series in draft.series("loads"):
        for index, row in enumerate(draft.zones):
            is_whole = row.winter_peak_mw is None
            if is_whole and (row.peak_mw or 0) > 0 and row.zone in series.columns and not series.column(row.zone).any():
                message = f"the zone's load in shape {series.name!r} is all zero, so it cannot be scaled to a peak"
                yield Finding("zones", index, "peak_mw", message)


def _peak_on_a_season_of_zeros(draft: Draft) -> Findings:
    zones = [(index, row) for index, row in enumerate(draft.zones) if row.winter_peak_mw is not None]
    if not zones or draft.period is None or draft.seasons is None:
        return
    summer = draft.period.in_months(draft.settings.summer_months)
    for table, series in draft.series("loads"):
        if table in draft.unread or len(series.values) != len(summer):
            continue
        for (index, row), season in product(zones, draft.seasons):
            column, hours = ("peak_mw", summer) if season == "summer" else ("winter_peak_mw", ~summer)
            if (
                (getattr(row, column) or 0) > 0
                and row.zone in series.columns
                and not series.column(row.zone)[hours].any()
            ):
                fault = f"the zone's {season} load in shape {series.name!r} is all zero"
                yield Finding("zones", index, column, f"{fault}, so it cannot be scaled to a peak")


CHECKS = (
    _impossible_period,
    _no_load_shape,
    _repeated_series_or_column,
    _span_differs_from_period,
    _negative_or_missing_value,
    _profile_not_per_unit,
    _weather_years_with_different_columns,
    _profiles_and_weather_of_different_years,
    _peak_on_a_shape_of_zeros,
    _peak_on_a_season_of_zeros,
)
