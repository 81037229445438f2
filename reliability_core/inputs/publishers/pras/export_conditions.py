"""The one load level and weather year that a .pras file holds, as hourly values."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reliability_core.inputs.publishers.whole_system import Notices, listed
from reliability_core.model.case import Case
from reliability_core.model.dated import Flags
from reliability_core.model.demands import daily_demand_mw, expected_demand_mw
from reliability_core.model.loads import scaled_shape_mw, season_levels
from reliability_core.model.problems import InputError
from reliability_core.model.rows import SEASONS, AddedDemand, LoadLevel, Rationed, Relief, Season
from reliability_core.model.series import HOURS_PER_DAY, Floats, Series
from reliability_core.model.weather_years import has_tied_weather

_UNCERTAINTY = "Load uncertainty, which can be most of the risk. Export each --level and weight the results"


class Conditions:
    """Without a `level`, each season takes its most probable. `load_mw` is by zone, and leaves out demands."""

    def __init__(
        self, case: Case, level: str | None, weather_year: str | None, dropped: Notices, assumed: Notices
    ) -> None:
        self.case = case
        summer = case.period.in_months(case.settings.summer_months)
        self.in_season: dict[Season, Flags] = dict(zip(SEASONS, (summer, ~summer), strict=True))
        self.levels = {
            season: _level(case, season, level, dropped) for season in SEASONS if self.in_season[season].any()
        }
        if has_tied_weather(case):
            self._years = _tied_years(self.levels, weather_year, assumed)
        else:
            self._years = dict.fromkeys(self.levels, _one_year(case, weather_year, dropped))
        zones = [row.zone for row in case.zones]
        load_mw = np.zeros((case.period.hours, len(zones)))
        for season, row in self.levels.items():
            hours, multipliers = self.in_season[season], [row.multipliers.get(zone, 1.0) for zone in zones]
            load_mw[hours] = scaled_shape_mw(case, row.shape, zones)[hours] * multipliers
        self.load_mw: dict[str, Floats] = dict(zip(zones, load_mw.T, strict=True))

    def by_season(self, summer: float, winter: float) -> Floats:
        return np.where(self.in_season["summer"], summer, winter)

    def by_hour(self, daily: Floats) -> Floats:
        return daily.repeat(HOURS_PER_DAY)[: self.case.period.hours]

    def profile(self, name: str) -> Floats:
        return self._column(self.case.profiles, name)

    def temperature(self, name: str) -> Floats:
        return self._column(self.case.weather, name)

    def _column(self, years: Sequence[Series], name: str) -> Floats:
        values = np.zeros(self.case.period.hours)
        for season, year in self._years.items():
            hours = self.in_season[season]
            values[hours] = next(series for series in years if series.name == year).column(name)[hours]
        return values

    def area_load_mw(self, area: str) -> Floats:
        zones = (row.zone for row in self.case.zones if row.area == area)
        return sum((self.load_mw[zone] for zone in zones), np.zeros(self.case.period.hours))

    def demand_mw(self, demand: AddedDemand) -> Floats:
        drawn_mw = self.by_hour(daily_demand_mw(self.case, demand))
        return drawn_mw * self.profile(demand.profile) if demand.profile else drawn_mw

    def usable(self, row: Rationed) -> Flags:
        """The hours that its window allows, and its call if that is placed on the peak."""
        hours = np.isin(np.arange(self.case.period.hours) % HOURS_PER_DAY, row.hours_of_use)
        return hours & self._peak_hours(row.hours_per_call) if row.hours_per_call and _is_on_peak(row) else hours

    def _peak_hours(self, length: int) -> Flags:
        """Each day's run of hours with the most study-area load, the earliest if several tie."""
        case, load_mw = self.case, self.area_load_mw(self.case.settings.study_area)
        if has_tied_weather(case):
            load_mw = sum((self.demand_mw(row) for row in case.demands if row.zone in case.study_zones), load_mw)
        else:
            load_mw = load_mw + expected_demand_mw(case, case.study_zones)
        on_peak = np.zeros(case.period.hours, dtype=bool)
        for midnight in range(0, case.period.hours, HOURS_PER_DAY):
            day_mw = load_mw[midnight : midnight + HOURS_PER_DAY]
            runs_mwh = sliding_window_view(day_mw, min(length, len(day_mw))).sum(axis=1)
            first = midnight + int(runs_mwh.round(6).argmax())  # rounded, so that the order of a sum breaks no tie
            on_peak[first : first + length] = True
        return on_peak


def has_counted_limits(row: Rationed) -> bool:
    """Whether it has limits on use that no set of `usable` hours can stand for."""
    counts_hours = (row.hours_per_call or HOURS_PER_DAY) < len(row.hours_of_use) and not _is_on_peak(row)
    return counts_hours or any(n is not None for n in (row.calls_per_month, row.calls_per_year, row.hours_per_year))


def _is_on_peak(row: Rationed) -> bool:
    return isinstance(row, Relief) and row.call == "peak"


def _level(case: Case, season: Season, name: str | None, dropped: Notices) -> LoadLevel:
    rows = season_levels(case, season)
    if not (named := [row for row in rows if name in (row.level, None)]):
        raise InputError(f"--level {name!r} is not one of {season}'s: {', '.join(row.level for row in rows)}")
    chosen = max(named, key=lambda row: row.probability)
    if len(rows) > 1:
        kept = f"{season} has only level {chosen.level} of {len(rows)}, with probability {chosen.probability:g}"
        dropped.add(_UNCERTAINTY, kept)
    return chosen


def _tied_years(levels: dict[Season, LoadLevel], name: str | None, assumed: Notices) -> dict[Season, str]:
    years = {season: row.weather or "" for season, row in levels.items()}
    for season, year in years.items():
        if name not in (year, None):
            raise InputError(
                f"--weather-year {name!r} is not {year!r}, which load_levels ties to level {levels[season].level} in "
                f"{season}; leave it out, and choose with --level"
            )
        assumed.add("Profiles and temperatures are those of the level's own weather year", f"{year} in {season}")
    return years


def _one_year(case: Case, name: str | None, dropped: Notices) -> str:
    names = [series.name for series in case.profiles or case.weather]
    if name is not None and name not in names:
        raise InputError(f"--weather-year {name!r} is not one of the case's: {', '.join(names) or 'it has none'}")
    chosen = name or next(iter(names), "")
    if others := [other for other in names if other != chosen]:
        sentence = f"Weather years other than {chosen}, which --weather-year chooses. The risk can move either way"
        dropped.add(sentence, listed(others))
    return chosen
