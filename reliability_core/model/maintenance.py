"""Scheduling the maintenance that has no dates (Policy 5, 3.5.2).

Each unit is due its `maintenance_weeks`, less its dated maintenance. Area by area, what is due first supplies the
summer's stated MW, then extends dated outages, and the rest goes where reserves are highest. Nothing here reads
`perfect_mw` or a random number, so every trial of a search sees one schedule.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.dated import Dated, Flags
from reliability_core.model.demands import expected_demand_mw
from reliability_core.model.loads import likeliest_load_mw
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.model.weather_years import expected_profile

Reason = Literal["planned", "restriction", "summer", "extension", "levelling"]

_DAYS_PER_WEEK = 7
_DAYS_PER_YEAR = 365
_DECIMALS = 6  # finer differences, in MW or in days, are rounding error and must not break a tie
_NEGLIGIBLE = 10.0**-_DECIMALS


class Placement(NamedTuple):
    """Units and days are places in the arrays of `Dated`."""

    unit: int
    days: Sequence[int]
    available_pu: float
    why: Reason


class Maintenance(NamedTuple):
    placements: list[Placement]
    unplaced_days: dict[int, int]  # by unit: what is due, but finds no open day


def in_summer_peak(days: NDArray[np.datetime64]) -> Flags:
    """From 1 July to Labor Day, the first Monday of September, both included."""
    january = days.astype("datetime64[Y]").astype("datetime64[M]")
    july, september = ((january + months).astype("datetime64[D]") for months in (6, 8))
    return np.asarray((days >= july) & (days <= np.busday_offset(september, 0, roll="forward", weekmask="Mon")))


def schedule_maintenance(case: Case, dated: Dated) -> Maintenance:
    found = Maintenance([], {})
    if case.settings.summer_maintenance_mw or any(unit.maintenance_weeks for unit in case.units):
        for area in sorted({row.area for row in case.zones}):
            _AreaScheduler(case, dated, area, found).schedule()
    return found


class _AreaScheduler:
    def __init__(self, case: Case, dated: Dated, area: str, found: Maintenance) -> None:
        self._case, self._dated, self._found = case, dated, found
        self._zones = [row.zone for row in case.zones if row.area == area]
        self._units = [index for index, unit in enumerate(case.units) if unit.zone in self._zones]
        self._summer = in_summer_peak(dated.days) & (area == case.settings.study_area)
        self._dated_days = dated.maintenance_pu.sum(axis=1)
        service_years = np.minimum(dated.in_service.sum(axis=1) / _DAYS_PER_YEAR, 1)
        weeks = np.array([unit.maintenance_weeks for unit in case.units])
        self._due_days = np.maximum(_whole_days(_DAYS_PER_WEEK * weeks * service_years) - self._dated_days, 0)
        # A restriction is not maintenance, so maintenance may not hide in one that leaves nothing.
        self._open = (dated.available_pu > 0) & (dated.maintenance_pu == 0) & ~self._summer
        self._output_mw = _expected_output_mw(case, dated)
        peak_mw = _by_week(np.maximum, likeliest_load_mw(case, self._zones) + expected_demand_mw(case, self._zones))
        self._reserve_mw = self._output_mw[self._units].sum(axis=0) - peak_mw

    def schedule(self) -> None:
        if self._case.settings.summer_maintenance_mw and self._summer.any():
            self._keep_summer_maintenance()
        self._due_days = _whole_days(self._due_days)
        for unit in self._largest_first():
            if self._dated_days[unit]:
                self._extend(unit)
        for unit in self._largest_first():
            while self._due_days[unit] and self._open[unit].any():
                self._level(unit)
            if self._due_days[unit]:
                self._found.unplaced_days[unit] = int(self._due_days[unit])

    def _largest_first(self) -> list[int]:
        """The units with days due, by MW-days. They are in order of name already, and that breaks ties."""
        due = [unit for unit in self._units if self._due_days[unit] > _NEGLIGIBLE]
        return sorted(due, key=lambda unit: -self._case.units[unit].rating_mw("summer") * self._due_days[unit])

    def _take_out(self, unit: int, days: Sequence[int], why: Reason, share: float = 1.0) -> None:
        self._found.placements.append(Placement(unit, days, 1 - share, why))
        self._open[unit, days] = False
        self._reserve_mw[days] -= share * self._output_mw[unit, days]
        self._due_days[unit] = max(self._due_days[unit] - share * len(days), 0)

    def _keep_summer_maintenance(self) -> None:
        # A MW of wind or of storage is not a MW on a peak day, so those units cannot stand for the stated amount.
        units = self._case.units
        firm = [unit for unit in self._largest_first() if not units[unit].profile and not units[unit].is_limited]
        firm.sort(key=lambda unit: bool(self._dated_days[unit]))
        try:
            shares = self._summer_shares(firm, take_turns=False)
        except InputError:
            # Using up one unit after another may leave too few for the last days.
            shares = self._summer_shares(firm, take_turns=True)
        for unit, day, share in shares:
            self._take_out(unit, [day], "summer", share)

    def _summer_shares(self, units: list[int], take_turns: bool) -> list[tuple[int, int, float]]:
        """Unit, day and share out: whole units, and a part of one more, that make up the stated MW each day."""
        dated, target_mw = self._dated, self._case.settings.summer_maintenance_mw
        dated_mw = (dated.capability_mw[self._units] * dated.maintenance_pu[self._units]).sum(axis=0)
        due_days, shares = self._due_days.copy(), []
        for day in np.flatnonzero(self._summer).tolist():
            lacking_mw = target_mw - float(dated_mw[day])
            for unit in sorted(units, key=lambda unit: -due_days[unit]) if take_turns else units:
                if lacking_mw <= _NEGLIGIBLE:
                    break
                if dated.available_pu[unit, day] == 1 and (capability_mw := float(dated.capability_mw[unit, day])):
                    share = min(lacking_mw / capability_mw, 1.0)
                    if share <= due_days[unit] + _NEGLIGIBLE:
                        shares.append((unit, day, share))
                        due_days[unit] -= share
                        lacking_mw -= share * capability_mw
            if lacking_mw > _NEGLIGIBLE:
                message = (
                    f"is {target_mw:g}, but only {target_mw - lacking_mw:g} MW can be on"
                    f" maintenance on {dated.days[day]}; lower it, date more in planned_outages, or give more"
                    " maintenance_weeks to units of the study area that have no profile and no limit on use"
                )
                raise InputError([Problem(message, file="case.toml", column="summer_maintenance_mw")])
        return shares

    def _extend(self, unit: int) -> None:
        """Lengthens the unit's longest dated outage: at its end, and then at its start, as far as days are open."""
        on_maintenance = self._dated.maintenance_pu[unit] > 0
        longest = _longest_run(on_maintenance)
        days: list[int] = []
        for outward in (range(longest.stop, len(on_maintenance)), range(longest.start - 1, -1, -1)):
            for day in outward:
                if len(days) == self._due_days[unit] or not (self._open[unit, day] or on_maintenance[day]):
                    break
                if self._open[unit, day]:
                    days.append(day)
        if days:
            self._take_out(unit, days, "extension")

    def _level(self, unit: int) -> None:
        """Places one block where the lowest reserve left is highest; then the mean reserve; then the earliest."""
        length = min(int(self._due_days[unit]), len(_longest_run(self._open[unit])))
        left_mw = np.where(self._open[unit], self._reserve_mw - self._output_mw[unit], -np.inf).round(_DECIMALS)
        blocks = sliding_window_view(left_mw, length)
        lowest_mw = blocks.min(axis=1)
        starts = np.flatnonzero(lowest_mw == lowest_mw.max())
        start = int(starts[blocks[starts].sum(axis=1).round(_DECIMALS).argmax()])
        self._take_out(unit, list(range(start, start + length)), "levelling")


def _whole_days(days: Floats) -> Floats:
    """To the nearest, with a half going up."""
    return np.floor(days + 0.5 + _NEGLIGIBLE)


def _longest_run(flags: Flags) -> range:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    longest = 2 * (edges[1::2] - edges[::2]).argmax()
    return range(edges[longest], edges[longest + 1])


def _by_week(combine: np.ufunc, hourly: Floats) -> Floats:
    """For each day, the hours of its week combined. Weeks count from the period's first day."""
    weekly = combine.reduceat(hourly, np.arange(0, len(hourly), _DAYS_PER_WEEK * HOURS_PER_DAY))
    return np.asarray(weekly[np.arange(0, len(hourly), HOURS_PER_DAY) // (_DAYS_PER_WEEK * HOURS_PER_DAY)])


def _expected_output_mw(case: Case, dated: Dated) -> Floats:
    """`[unit, day]`. A unit with a profile counts at its mean for the week, over all weather years."""
    output_mw = dated.capability_mw * dated.available_pu
    hours = _by_week(np.add, np.ones(case.period.hours))
    means = {
        name: _by_week(np.add, expected_profile(case, name)) / hours
        for name in {unit.profile for unit in case.units if unit.profile}
    }
    for index, unit in enumerate(case.units):
        if unit.profile:
            output_mw[index] *= means[unit.profile]
    return output_mw
