"""What counts toward the reserve margin, but is not capacity that the peak can draw on."""

import calendar
import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from reliability_core.model.capacity import installed_by_unit
from reliability_core.model.case import Case
from reliability_core.model.changes.base import case_of
from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.loads import likeliest_load_mw, peak_hour
from reliability_core.model.rows import Season, Unit
from reliability_core.model.series import HOURS_PER_DAY
from reliability_core.model.weather_years import expected_profile

_BEHIND_THE_METER = re.compile(r"roof.?top|behind.?(the.?)?meter|(?<![a-z])(btm|btm.?pv|rtpv)(?![a-z])", re.IGNORECASE)
_ADVICE = "if it should not count, set its icap_mw to 0 (format 2)"


def nothing_at_the_peak(draft: Draft) -> Findings:
    case = case_of(draft)
    counted_mw, peak = installed_by_unit(case), _Peak(case)
    for index, unit in enumerate(draft.units):
        if unit.zone in draft.study_zones and counted_mw.get(unit.unit) and (why := next(peak.bars(unit), None)):
            message = (
                f"{unit.unit!r} counts for {counted_mw[unit.unit]:,.6g} MW of installed capacity, but can give nothing"
                f" at the peak, {peak.time:%Y-%m-%d %H:%M}, as {why}; {_ADVICE}"
            )
            yield Finding("units", index, "summer_mw" if unit.icap_mw is None else "icap_mw", message)


def behind_the_meter(draft: Draft) -> Findings:
    """A unit with no profile may be a generator that sells its net output, which does count."""
    for index, unit in enumerate(draft.units):
        if unit.profile and unit.icap_mw is None and unit.rating_mw("summer") and unit.zone in draft.study_zones:
            names = (unit.unit_class or "", unit.unit, unit.profile)
            if name := next(filter(_BEHIND_THE_METER.search, names), None):
                message = (
                    f"{unit.unit!r} counts as installed capacity and so raises the IRM, though {name!r} suggests"
                    f" rooftop or other output behind the meter; {_ADVICE}"
                )
                yield Finding("units", index, "summer_mw", message)


def summer_capacity_over_a_winter_peak(draft: Draft) -> Findings:
    """Only a case with localities has an IRM."""
    if not draft.settings.localities or len(draft.seasons or ()) < 2:
        return
    case = case_of(draft)
    peaks = {"study_area": ("the study area", case.study_zones)}
    peaks |= {f"localities.{name}": (f"locality {name}", zones) for name, zones in case.settings.localities.items()}
    for key, (who, zones) in peaks.items():
        if not draft.summer_hours[hour := peak_hour(case, zones)]:
            message = (
                f"{who} peaks in winter, on {case.period.times()[hour].item():%Y-%m-%d}, so its requirement sets summer"
                " ratings against that peak, and cannot be compared with one on a summer peak"
            )
            yield Finding("settings", None, key, message)


class _Peak:
    """The hour of the study area's forecast peak, and what is sure to give nothing in it."""

    def __init__(self, case: Case) -> None:
        hour = peak_hour(case, case.study_zones)
        self.time: datetime = case.period.times()[hour].item()
        self._season: Season = "summer" if self.time.month in case.settings.summer_months else "winter"
        day = self.time.date()
        out = (row for row in case.planned_outages if row.available_pu == 0 and row.first_day <= day <= row.last_day)
        self._outages = {row.unit: row for row in out}
        self._dry = {row.derate for row in case.monthly_derates if row.month == self.time.month and not row.capacity_pu}
        # The same hour of every day that the profiles may be drawn from.
        reach = case.settings.profile_window_days
        hours = (hour + HOURS_PER_DAY * np.arange(-reach, reach + 1)) % case.period.hours
        profiles = {unit.profile for unit in case.units if unit.profile}
        self._idle = {name for name in profiles if not expected_profile(case, name)[hours].any()}
        load_mw = likeliest_load_mw(case, case.study_zones)[hour] if case.load_derates else 0
        reached = (row for row in case.load_derates if row.season in (self._season, None) and row.load_mw <= load_mw)
        self._left_pu = {row.derate: row.capacity_pu for row in reached}  # a case's rows are in order of load

    def bars(self, unit: Unit) -> Iterator[str]:
        if not unit.rating_mw(self._season):
            yield f"its {self._season} rating is 0"
        if row := self._outages.get(unit.unit):
            yield f"planned_outages has it out from {row.first_day} to {row.last_day}"
        if unit.monthly_derate in self._dry:
            yield f"derate {unit.monthly_derate!r} leaves nothing in {calendar.month_name[self.time.month]}"
        if unit.load_derate and self._left_pu.get(unit.load_derate) == 0:
            yield f"derate {unit.load_derate!r} leaves nothing at that load"
        if unit.profile in self._idle:
            yield f"profile {unit.profile!r} is 0 then"
        if unit.is_rationed and self.time.hour not in unit.hours_of_use:
            yield "that is outside its first_hour and last_hour"
