"""The rating that each unit's derates are measured from, month by month: C in Attachment J's EFOH = D x T / C."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_core.gads.attachment_j import MONTHS_IN_WINDOW, SUMMER_MONTHS
from reliability_core.gads.calendar import Calendar
from reliability_core.gads.events import Flags, Integers, same_as_previous
from reliability_core.gads.units import GadsUnit, RatingChanges
from reliability_core.model.series import Floats

SOURCES = ("net_dependable_mw", "summer_dmnc_mw", "winter_dmnc_mw", "net_max_mw")  # the first that is given holds
DEPENDABLE, SUMMER_DMNC, WINTER_DMNC, NET_MAX = range(len(SOURCES))


@dataclass(frozen=True)
class Ratings:
    """By unit and month of the calendar. `source` is a place in SOURCES."""

    mw: Floats
    source: Integers
    net_max_mw: Floats
    months: np.ndarray

    @property
    def is_summer(self) -> Flags:
        return _is_summer(self.months)

    @property
    def highest_mw(self) -> Floats:
        """By unit. No derate can leave more."""
        return np.asarray(np.maximum(self.mw, self.net_max_mw).max(axis=1))

    def with_dmnc(self, number: int, unit: GadsUnit, stop: int) -> GadsUnit:
        """For want of a DMNC, the season's lowest net dependable capability in the twelve months before `stop`.

        A rate that is measured from that capability would overstate a unit of its net maximum.
        """
        if unit.summer_dmnc_mw is not None:
            return unit
        months = np.arange(len(self.months))
        given = (self.source[number] == DEPENDABLE) & (months >= stop - MONTHS_IN_WINDOW) & (months < stop)
        if not given.any():
            return unit
        summer_mw, winter_mw = (
            min(self.mw[number, given & season].tolist(), default=None) for season in (self.is_summer, ~self.is_summer)
        )
        return unit.model_copy(update={"summer_dmnc_mw": summer_mw, "winter_dmnc_mw": unit.winter_dmnc_mw or winter_mw})

    def as_document(self, unit: int) -> Iterator[dict[str, Any]]:
        """Each change of the unit's rating."""
        mw, source = self.mw[unit], self.source[unit]
        for month in np.flatnonzero(~same_as_previous(mw, source)).tolist():
            yield {"from": str(self.months[month]), "mw": float(mw[month]), "source": SOURCES[source[month]]}


def monthly_ratings(
    units: Sequence[GadsUnit], changes: RatingChanges, dependable_mw: Floats, calendar: Calendar
) -> Ratings:
    """The month's net dependable capability, else the season's DMNC, else the net maximum.

    A rating of 0 is passed over: reports fill a blank with it, and no share can be taken of it.
    """
    months, given = calendar.months, np.full((len(SOURCES), *dependable_mw.shape), np.nan)
    given[DEPENDABLE] = dependable_mw
    for number, unit in enumerate(units):
        versions = [(months[0], unit), *((np.datetime64(day, "M"), later) for day, later in changes.versions(unit))]
        for first, version in versions:
            values = np.array([getattr(version, name) for name in SOURCES[SUMMER_DMNC:]], dtype=float)
            given[SUMMER_DMNC:, number, months >= first] = values[:, None]
    given[SUMMER_DMNC][:, ~_is_summer(months)] = given[WINTER_DMNC][:, _is_summer(months)] = np.nan
    source = (given > 0).argmax(axis=0)
    return Ratings(np.take_along_axis(given, source[None], axis=0)[0], source, given[NET_MAX], months)


def net_maximum_only(ratings: Ratings) -> Ratings:
    """As the first release measured. A study that it locked rests on these."""
    return Ratings(ratings.net_max_mw, np.full_like(ratings.source, NET_MAX), ratings.net_max_mw, ratings.months)


def loss_pu(available_mw: Floats, rating_mw: Floats) -> Floats:
    """A derate that leaves the rating, or more, takes nothing, and makes up for no other."""
    return np.asarray(np.maximum(1 - available_mw / rating_mw, 0.0))


def _is_summer(months: np.ndarray) -> Flags:
    return np.isin(months.astype(np.int64) % 12 + 1, SUMMER_MONTHS)
