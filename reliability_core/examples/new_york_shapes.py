"""Synthetic load shapes and weather years for the New York-like system.

Loss of load depends most on how many days come near the peak. So made-up temperatures only put each region's days in
order, and a duration curve then says how high the day of each rank is.
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from reliability_core.examples.weather import DAYS, HOURS, by_hour, by_season, curve, noise, ranks
from reliability_core.model.series import Floats, Series

YEAR = 2019
_WEEKEND = (np.arange(DAYS) + date(YEAR, 1, 1).weekday()) % 7 >= 5
_MEAN_CELSIUS = (-2, -1, 4, 10, 16, 21, 25, 24, 20, 13, 7, 1)

# The share of the year's greatest cooling or heating load on the day of each rank.
_RANKS = (0, 2, 5, 9, 16, 32, 50, 90, 135)
_COOLING = {
    "peaked": (1, 0.99, 0.93, 0.83, 0.73, 0.62, 0.52, 0.24, 0),
    "typical": (1, 1, 0.98, 0.93, 0.79, 0.65, 0.48, 0.24, 0),
    "flat": (1, 1, 0.98, 0.94, 0.85, 0.69, 0.55, 0.27, 0),
}
_HEATING = (1, 0.93, 0.84, 0.76, 0.68, 0.57, 0.48, 0.28, 0)

# Percent of the day's peak, by hour.
_HOT_DAY = (72, 68, 65, 64, 64, 65, 69, 74, 80, 85, 90, 93, 95, 97, 98, 99, 100, 99, 97, 95, 93, 90, 84, 77)
_MILD_DAY = (75, 72, 70, 69, 70, 75, 85, 92, 95, 96, 97, 97, 97, 97, 97, 97, 98, 99, 100, 100, 98, 93, 87, 80)
_COLD_DAY = (78, 75, 74, 73, 74, 78, 86, 92, 94, 94, 94, 94, 93, 93, 93, 94, 97, 100, 100, 98, 96, 92, 87, 82)


class _Character(NamedTuple):
    """A zone's daily peak on a mild, the hottest and the coldest day, and how many hours its summer peak lags."""

    region: str
    mild: float
    hot: float
    cold: float
    lag_h: int = 0


_ZONES = {
    "A": _Character("west", 0.70, 1, 0.86, -1),
    "B": _Character("west", 0.60, 1, 0.81, -1),
    "C": _Character("upstate", 0.66, 1, 0.95, 1),
    "D": _Character("upstate", 0.72, 0.78, 1),
    "E": _Character("upstate", 0.62, 0.94, 1, 2),
    "F": _Character("upstate", 0.60, 1, 0.88, 1),
    "G": _Character("downstate", 0.51, 1, 0.73, 2),
    "H": _Character("downstate", 0.49, 1, 0.85, 2),
    "I": _Character("downstate", 0.50, 1, 0.68, 1),
    "J": _Character("city", 0.58, 1, 0.71, -1),
    "K": _Character("island", 0.44, 1, 0.64, 2),
    "HQ": _Character("HQ", 0.58, 0.60, 1),
    "IESO": _Character("IESO", 0.70, 1, 0.93),
    "ISONE": _Character("ISONE", 0.58, 1, 0.84, 1),
    "PJM": _Character("PJM", 0.62, 1, 0.90, 1),
}
_REGIONAL_CELSIUS = 1.2
_ZONAL_NOISE = 0.018
# Chosen so that each shape's coincident peak and its days near that peak are like New York's in 2017 to 2019.
_SEEDS = {"peaked": 104, "typical": 75, "flat": 72}

# Output per unit of rating.
_WIND_SPEED = (1.12, 1.10, 1.08, 1.05, 0.92, 0.84, 0.76, 0.75, 0.82, 1.00, 1.08, 1.12)
_POWER_CURVE = ((0.3, 0.6, 0.9, 1.2, 1.5, 1.9), (0, 0.06, 0.2, 0.42, 0.68, 0.9))
_NOON_SUN = (0.55, 0.66, 0.77, 0.84, 0.87, 0.89, 0.89, 0.86, 0.80, 0.69, 0.57, 0.51)
_HALF_DAY_H = (4.7, 5.3, 5.9, 6.6, 7.2, 7.5, 7.4, 6.9, 6.2, 5.5, 4.9, 4.6)
_EXTREME_IS_WARM = (-1, -1, -0.5, 0, 0.5, 1, 1, 1, 0.5, 0, -0.5, -1)
_RIVER_FLOW = (0.62, 0.60, 0.70, 0.78, 0.68, 0.54, 0.46, 0.43, 0.44, 0.52, 0.60, 0.64)


def load_shape(name: str, peaks_mw: Mapping[str, float]) -> Series:
    seed = f"{name} {_SEEDS[name]}"
    celsius = by_season(_MEAN_CELSIUS) + 3.2 * _heat(name)
    columns = []
    for zone, peak_mw in peaks_mw.items():
        regional = celsius + _REGIONAL_CELSIUS * noise(f"{seed} {_ZONES[zone].region}", DAYS, 0.5)
        load = _zone_load(_ZONES[zone], regional, name) * by_hour(
            1 + _ZONAL_NOISE * noise(f"{seed} {zone} load", DAYS, 0.4)
        )
        columns.append(np.rint(load * (10 * peak_mw / load.max())) / 10)
    return Series(name, tuple(peaks_mw), np.stack(columns, axis=1))


def _heat(shape: str) -> Floats:
    """How much warmer than its season each day of a shape's year is, in standard deviations."""
    return noise(f"{shape} {_SEEDS[shape]} heat", DAYS, 0.65)


def _zone_load(zone: _Character, celsius: Floats, shape: str) -> Floats:
    # A weekend must be some degrees more extreme to rank with a weekday.
    cooling = by_hour(curve(ranks(celsius - 2 * _WEEKEND), _RANKS, _COOLING[shape]))
    heating = by_hour(curve(ranks(-celsius - 2 * _WEEKEND), _RANKS, _HEATING))
    mild = 1 - cooling - heating
    return np.asarray(
        cooling * zone.hot * np.tile(np.roll(_HOT_DAY, zone.lag_h), DAYS)
        + heating * zone.cold * np.tile(_COLD_DAY, DAYS)
        + mild * zone.mild * np.tile(_MILD_DAY, DAYS) * by_hour(1 - 0.08 * _WEEKEND)
    )


def weather_of_shape(shape: str) -> Series:
    """Its heat waves and cold snaps come with high pressure, so those days are stiller and clearer."""
    return weather_year(shape, pressure=_heat(shape) * by_season(_EXTREME_IS_WARM))


def weather_year(name: str, pressure: Floats | None = None) -> Series:
    pressure = np.zeros(DAYS) if pressure is None else pressure
    gusts = 0.36 * noise(f"{name} wind", HOURS, 0.96) - 0.1 * by_hour(pressure)
    speed = by_hour(by_season(_WIND_SPEED)) * (1 + gusts)
    clearness = 0.7 + 0.25 * noise(f"{name} cloud", DAYS, 0.3) + 0.1 * pressure
    from_noon = (np.arange(HOURS) % 24 - 11.5) / by_hour(by_season(_HALF_DAY_H))
    clear_sky = by_hour(by_season(_NOON_SUN)) * np.maximum(1 - from_noon * from_noon, 0)
    profiles = {
        "wind": curve(speed, *_POWER_CURVE),
        "solar": clear_sky * by_hour(np.clip(clearness, 0.1, 1)),
        "hydro_small": by_hour(by_season(_RIVER_FLOW) * (1 + 0.07 * noise(f"{name} rain", DAYS, 0.95))),
    }
    return Series(name, tuple(profiles), np.rint(1000 * np.stack(list(profiles.values()), axis=1)) / 1000)
