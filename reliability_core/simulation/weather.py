"""What a replication draws for many units at once: its weather year, and each month's outcome of a capacity model."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, Words
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.randomness import name_key, stream_key, uniform


class Weather(NamedTuple):
    profiles: Floats  # [weather year, profile, hour]
    failure_chances: Floats  # [weather year, exposure, hour]: an outage curve's multiplier, over its peak_multiplier
    model_keys: Words
    model_cumulative: Floats  # [capacity model, month of the period, outcome]
    model_capacity_pu: Floats  # likewise


def weather_years(case: Case) -> int:
    return max(len(case.profiles), len(case.weather), 1)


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
        output[:, index, :hours] = [series.column(name) for series in case.profiles]
    chances = np.zeros((weather_years(case), len(exposures), padded_hours))
    for index, (curve, station) in enumerate(exposures):
        points = np.array([(row.temperature, row.multiplier) for row in case.outage_curves if row.curve == curve])
        multipliers = [np.interp(series.column(station), points[:, 0], points[:, 1]) for series in case.weather]
        chances[:, index, :hours] = np.array(multipliers) / peak_multiplier(case, curve)
    keys = np.array([name_key("capacity", name) for name in models], np.uint64)
    return Weather(output, chances, keys, *_outcomes(case, models))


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
def drawn_capacity_pu(weather: Weather, replication: np.uint64, model: int, month: int) -> float:
    drawn, outcome = uniform(stream_key(replication, weather.model_keys[model]), month), 0
    while drawn > weather.model_cumulative[model, month, outcome]:
        outcome += 1
    return float(weather.model_capacity_pu[model, month, outcome])
