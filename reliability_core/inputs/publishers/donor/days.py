"""The donor's days on the imported period, which may be of another year and start in another month."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.problems import InputError
from reliability_core.model.series import HOURS_PER_DAY, Floats, Period

Days = NDArray[np.intp]


def same_dates(period: Period, donor: Period) -> Days:
    """For each day of the period, the donor's with its month and day. 28 February can stand in for the 29th."""
    whole_days = donor.dates()[: donor.hours // HOURS_PER_DAY].tolist()
    index = {(day.month, day.day): at for at, day in enumerate(whole_days)}
    if (2, 28) in index:
        index.setdefault((2, 29), index[2, 28])
    days: list[date] = period.dates().tolist()
    if lacking := [day for day in days if (day.month, day.day) not in index]:
        raise InputError(
            f"--take-from: that case's period lacks {len(lacking):,} of the load's days, the first {lacking[0]:%d %B}."
            " Take from a case that covers them, or leave its neighbours out with --take"
        )
    return np.array([index[day.month, day.day] for day in days])


def same_ranks(load_mw: Floats, donor_load_mw: Floats, dates: Days, is_summer: NDArray[np.bool_]) -> Days:
    """For each day, the donor's day of that season whose study-area peak has the same rank. `dates` are `same_dates`.

    So the neighbours are as stressed on the imported year's highest days as they are on the donor's.
    """
    peaks_mw, donor_peaks_mw = daily_peaks(load_mw), daily_peaks(donor_load_mw)[dates]
    source = dates.copy()
    for days in (np.flatnonzero(is_summer), np.flatnonzero(~is_summer)):
        own_order, donor_order = (days[np.argsort(-mw[days], kind="stable")] for mw in (peaks_mw, donor_peaks_mw))
        source[own_order] = dates[donor_order]
    return source


def daily_peaks(hourly: Floats) -> Floats:
    return np.maximum.reduceat(hourly, np.arange(0, len(hourly), HOURS_PER_DAY))


def on_days(values: Floats, days: Days, period: Period) -> Floats:
    """The hours of these days, one after another, for the length of the period."""
    hours = days[:, None] * HOURS_PER_DAY + np.arange(HOURS_PER_DAY)
    return np.asarray(values[hours.ravel()[: period.hours]])


def spans(first: date | None, last: date | None, period: Period, donor: Period) -> list[tuple[date, date]]:
    """The runs of the period's days that stand for the donor's from `first` to `last`. A winter may become two."""
    theirs = donor.dates()[same_dates(period, donor)]
    inside = (theirs >= np.datetime64(first or date.min)) & (theirs <= np.datetime64(last or date.max))
    edges, days = np.flatnonzero(np.diff(inside, prepend=False, append=False)), period.dates().tolist()
    return [(days[start], days[stop - 1]) for start, stop in edges.reshape(-1, 2)]
