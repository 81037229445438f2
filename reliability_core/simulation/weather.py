"""What a replication draws for many units at once: the year and days of its profiles, and capacity models' outcomes."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import HOURS_PER_COMMON_YEAR, HOURS_PER_DAY, Floats, Series
from reliability_core.model.weather_years import tied_years
from reliability_core.simulation.arrays import NONE, Integers, Words
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.randomness import name_key, stream_key, uniform

_DAY_KEY = name_key("weather", "day")


class Weather(NamedTuple):
    profiles: Floats  # [weather year, profile, hour]
    windows: Integers  # [day, first or count]: the days whose profiles it may take, running on past the year's end
    failure_chances: Floats  # [weather year, exposure, hour]: an outage curve's multiplier, over its peak_multiplier
    model_keys: Words
    model_cumulative: Floats  # [capacity model, month of the period, outcome]
    model_capacity_pu: Floats  # likewise


def weather_years(case: Case) -> int:
    return len(set(tied_years(case).values())) or max(len(case.profiles), len(case.weather), 1)


def level_years(case: Case, levels: list[str]) -> Integers:
    """Each level's place among the weather years, or NONE if one is drawn."""
    tied = tied_years(case)
    places = {years: index for index, years in enumerate(sorted(set(tied.values())))}
    return np.array([places[tied[level]] if tied else NONE for level in levels], np.int64)


def by_year(case: Case, folder: tuple[Series, ...], column: str) -> Floats:
    """`[weather year, hour]`, for a column of the profiles or of the weather. Tied years are joined by season."""
    hourly = {series.name: series.column(column) for series in folder}
    if not (tied := sorted(set(tied_years(case).values()))):
        return np.array(list(hourly.values()))
    summer = case.period.in_months(case.settings.summer_months)
    return np.array([np.where(summer, hourly[in_summer], hourly[in_winter]) for in_summer, in_winter in tied])


def month_of_day(case: Case) -> Integers:
    """Each day's month, counted from the period's first."""
    months = case.period.times()[::HOURS_PER_DAY].astype("datetime64[M]").astype(np.int64)
    return np.asarray(months - months[0])


def peak_multiplier(case: Case, curve: str | None) -> float:
    """Failures are drawn this much too often and then thinned, hour by hour (Lewis and Shedler, 1979)."""
    return max([1.0, *(row.multiplier for row in case.outage_curves if row.curve == curve)])


def build_weather(case: Case, profiles: list[str], exposures: list[tuple[str, str]], models: list[str]) -> Weather:
    """An exposure is an outage curve, and the column of the weather that it reads."""
    hours, padded_hours = case.period.hours, case.period.days * HOURS_PER_DAY
    output = np.zeros((weather_years(case), len(profiles), padded_hours))
    for index, name in enumerate(profiles):
        output[:, index, :hours] = by_year(case, case.profiles, name)
    chances = np.zeros((weather_years(case), len(exposures), padded_hours))
    for index, (curve, station) in enumerate(exposures):
        points = np.array([(row.temperature, row.multiplier) for row in case.outage_curves if row.curve == curve])
        multipliers = np.interp(by_year(case, case.weather, station), points[:, 0], points[:, 1])
        chances[:, index, :hours] = multipliers / peak_multiplier(case, curve)
    keys = np.array([name_key("capacity", name) for name in models], np.uint64)
    return Weather(output, _windows(case), chances, keys, *_outcomes(case, models))


def _windows(case: Case) -> Integers:
    """A whole year's ends join. In a shorter period a window stops at them, and at a last day that is cut short."""
    reach, day = case.settings.profile_window_days, np.arange(case.period.days)
    whole_days = case.period.hours // HOURS_PER_DAY
    if reach and case.period.hours >= HOURS_PER_COMMON_YEAR and whole_days == len(day):
        return np.stack([(day - reach) % len(day), np.full(len(day), 2 * reach + 1)], axis=1)
    first, last = np.maximum(day - reach, 0), np.maximum(np.minimum(day + reach, whole_days - 1), day)
    return np.stack([first, last - first + 1], axis=1)


def _outcomes(case: Case, models: list[str]) -> tuple[Floats, Floats]:
    shape = len(models), month_of_day(case)[-1] + 1, len(case.capacity_models)
    cumulative, capacity_pu = np.ones(shape), np.zeros(shape)
    for index, position in np.ndindex(shape[:2]):
        month = (case.settings.start_month - 1 + position) % 12 + 1
        rows = [row for row in case.capacity_models if row.model == models[index]]
        rows = [row for row in rows if row.month == month] or [row for row in rows if row.month is None]
        running = np.cumsum([row.probability for row in rows])
        cumulative[index, position, : len(rows)] = running / running[-1]
        capacity_pu[index, position, : len(rows)] = [row.capacity_pu for row in rows]
    return cumulative, capacity_pu


@inlined
def drawn_day(weather: Weather, replication: np.uint64, day: int) -> int:
    """The day whose profiles this one takes, the same for all of them."""
    if weather.windows[day, 1] == 1:
        return day
    drawn = weather.windows[day, 0] + int(uniform(stream_key(replication, _DAY_KEY), day) * weather.windows[day, 1])
    return int(drawn if drawn < len(weather.windows) else drawn - len(weather.windows))


@inlined
def drawn_capacity_pu(weather: Weather, replication: np.uint64, model: int, month: int) -> float:
    drawn, outcome = uniform(stream_key(replication, weather.model_keys[model]), month), 0
    while drawn > weather.model_cumulative[model, month, outcome]:
        outcome += 1
    return float(weather.model_capacity_pu[model, month, outcome])
