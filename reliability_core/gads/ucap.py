"""A unit's UCAP for one month (Attachment J, 3.1 and 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from reliability_core.gads import attachment_j as formulas
from reliability_core.gads.attachment_j import MONTHS_IN_WINDOW, MONTHS_OF_LAG, SUMMER_MONTHS
from reliability_core.gads.calendar import Calendar
from reliability_core.gads.monthly import Monthly
from reliability_core.gads.performance import Performance
from reliability_core.gads.ratings import Ratings
from reliability_core.gads.units import GadsUnit
from reliability_core.model.problems import InputError


@dataclass(frozen=True)
class Ucap:
    """`outage_rate` is the unit's own, phased in with its class's. `missing` says why there is no UCAP."""

    method: Literal["eford", "capacity_factor"]
    months_in_service: int
    own_rate: float | None
    outage_rate: float | None
    mw: float | None
    missing: str | None = None


@dataclass(frozen=True)
class Window:
    """The month that UCAP is for, and the place of its twelve months among the calendar's."""

    month: date
    first: int


def window_of(calendar: Calendar, month: date | None) -> Window | None:
    """None if no month is asked for and the period is too short for any."""
    whole = np.flatnonzero((calendar.edges[:-1] >= calendar.first) & (calendar.edges[1:] <= calendar.stop))
    if month is None and len(whole) < MONTHS_IN_WINDOW:
        return None
    wanted = calendar.months[whole[-1]] + MONTHS_OF_LAG if month is None else np.datetime64(month, "M")
    months = wanted - MONTHS_OF_LAG - np.arange(MONTHS_IN_WINDOW)[::-1]
    if not np.isin(months, calendar.months[whole]).all():
        raise InputError(f"UCAP for {wanted} needs the months {months[0]} to {months[-1]}, and the period lacks some")
    return Window(wanted.item(), int(np.searchsorted(calendar.months, months[0])))


def plant_sizes_mw(units: Sequence[GadsUnit]) -> list[float]:
    totals: dict[tuple[str, str], float] = {}
    keys = [("plant", unit.plant) if unit.plant else ("unit", unit.unit) for unit in units]
    for key, unit in zip(keys, units, strict=True):
        totals[key] = totals.get(key, 0.0) + (unit.nameplate_mw or unit.net_max_mw)
    return [totals[key] for key in keys]


def method_of(unit: GadsUnit, plant_mw: float, has_events: bool) -> Literal["eford", "capacity_factor"]:
    """3.0: a small unit that gives event records anyway is rated on them."""
    full = has_events or formulas.owes_full_data(unit.nameplate_mw or unit.net_max_mw, plant_mw)
    return unit.ucap_method or ("eford" if full else "capacity_factor")


@dataclass(frozen=True)
class UcapRating:
    window: Window
    calendar: Calendar
    market: Monthly
    performance: Performance
    ratings: Ratings

    def of(
        self, number: int, unit: GadsUnit, method: Literal["eford", "capacity_factor"], class_eford: float | None
    ) -> Ucap:
        """`unit` has the ratings of the month that UCAP is for."""
        first, stop = self.window.first, self.window.first + MONTHS_IN_WINDOW
        unit = self.ratings.with_dmnc(number, unit, stop)
        months = int((self.calendar.edges[first:stop] >= self.calendar.begin[number]).sum())  # whole ones
        if unit.retired and unit.retired <= self.window.month:
            return Ucap(method, months, None, None, None, "it has retired")
        hours = self.market.hours(number, first, stop)
        if months and hours.available + hours.forced == 0:
            return Ucap(method, months, None, None, None, "it has no available or forced hours in the twelve months")
        own = formulas.eford(hours) if method == "eford" else self._outage_factor(number, months)
        if own is None:
            return Ucap(
                method, months, None, None, None, "it needs a performance record with generation for each month"
            )
        if months < MONTHS_IN_WINDOW and class_eford is None:
            return Ucap(method, months, own, None, None, "it is new, and needs a class average")
        rate, dmnc_mw = formulas.phased_in(own, months, class_eford or 0.0), unit.summer_dmnc_mw
        is_summer = self.window.month.month in SUMMER_MONTHS
        dmnc_mw = dmnc_mw if is_summer or unit.winter_dmnc_mw is None else unit.winter_dmnc_mw
        cris_mw = unit.summer_cris_mw if is_summer else unit.winter_cris_mw
        return Ucap(
            method, months, own, rate, formulas.ucap_mw(rate, unit.net_max_mw if dmnc_mw is None else dmnc_mw, cris_mw)
        )

    def _outage_factor(self, number: int, months: int) -> float | None:
        span = slice(self.window.first, self.window.first + MONTHS_IN_WINDOW)
        given = {name: values[number, span] for name, values in self.performance.values.items()}
        reported = ~np.isnan(given["net_generation_mwh"])
        if not reported[MONTHS_IN_WINDOW - months :].all():
            return None
        hours = np.nansum(
            [given[name] for name in ("service_h", "reserve_h", "pumping_h", "condensing_h", "forced_h")], axis=0
        )
        capable_mwh = hours * self.ratings.mw[number, span]
        return formulas.outage_factor(
            float(given["net_generation_mwh"][reported].sum()), float(capable_mwh[reported].sum())
        )
