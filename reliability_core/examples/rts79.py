"""The generating system and load of the IEEE Reliability Test System of 1979."""

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import Settings, Unit, Zone
from reliability_core.model.series import Floats, Period, Series

_YEAR = 2018  # it begins on a Monday, as the test system's 52 weeks do
_PEAK_MW = 2850

# Size in MW, number of units, forced outage rate, mean time to repair in hours.
_UNITS = (
    (12, 5, 0.02, 60),
    (20, 4, 0.10, 50),
    (50, 6, 0.01, 20),
    (76, 4, 0.02, 40),
    (100, 3, 0.04, 50),
    (155, 4, 0.04, 40),
    (197, 3, 0.05, 50),
    (350, 1, 0.08, 100),
    (400, 2, 0.12, 150),
)

# Each week's peak in percent of the year's, a quarter to a line.
_WEEKLY = (
    (86.2, 90.0, 87.8, 83.4, 88.0, 84.1, 83.2, 80.6, 74.0, 73.7, 71.5, 72.7, 70.4),
    (75.0, 72.1, 80.0, 75.4, 83.7, 87.0, 88.0, 85.6, 81.1, 90.0, 88.7, 89.6, 86.1),
    (75.5, 81.6, 80.1, 88.0, 72.2, 77.6, 80.0, 72.9, 72.6, 70.5, 78.0, 69.5, 72.4),
    (72.4, 74.3, 74.4, 80.0, 88.1, 88.5, 90.9, 94.0, 89.0, 94.2, 97.0, 100.0, 95.2),
)
# Each day's peak in percent of the week's, from Monday.
_DAILY = (93, 100, 98, 96, 94, 77, 75)
# Each hour's load in percent of the day's peak: a weekday, then a day of the weekend.
_WINTER = (
    (67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63),
    (78, 72, 68, 66, 64, 65, 66, 70, 80, 88, 90, 91, 90, 88, 87, 87, 91, 100, 99, 97, 94, 92, 87, 81),
)
_SUMMER = (
    (64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100, 99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72),
    (74, 70, 66, 65, 64, 62, 62, 66, 81, 86, 91, 93, 93, 92, 91, 91, 92, 94, 95, 95, 100, 93, 88, 80),
)
_SPRING_AND_FALL = (
    (63, 62, 60, 58, 59, 65, 72, 85, 95, 99, 100, 99, 93, 92, 90, 88, 90, 92, 96, 98, 96, 90, 80, 70),
    (75, 73, 69, 66, 65, 65, 68, 74, 83, 89, 92, 94, 91, 90, 90, 86, 85, 88, 92, 100, 97, 95, 90, 85),
)


def rts79() -> Case:
    load_mw = _load_mw()
    return Case(
        settings=Settings(name="IEEE Reliability Test System, 1979", study_area="RTS", year=_YEAR),
        period=Period(_YEAR, len(load_mw)),
        zones=(Zone(zone="RTS", area="RTS"),),
        units=tuple(
            Unit(unit=f"U{size}-{number}", zone="RTS", summer_mw=size, eford=eford, mttr_h=mttr_h)
            for size, count, eford, mttr_h in _UNITS
            for number in range(1, count + 1)
        ),
        loads=(Series("base", ("RTS",), load_mw[:, None]),),
    )


def _load_mw() -> Floats:
    """Whole numbers until the last division, so that a load equal to a capacity level is exactly equal to it."""
    days = []
    for week, weekly in enumerate(np.ravel(_WEEKLY), start=1):
        hourly = _WINTER if week <= 8 or week >= 44 else _SUMMER if 18 <= week <= 30 else _SPRING_AND_FALL
        for day, daily in enumerate(_DAILY):
            days.append(_PEAK_MW * round(10 * weekly) * daily * np.array(hourly[day >= 5], dtype=np.int64))
    return np.concatenate(days) / 1e7
