"""The calendar, and one level's loads and demands, for the plain engine."""

import math
from datetime import datetime, timedelta

import numpy as np

from reliability_core.model.rows import LoadLevel
from tests.reliability_core.simulation.plain_ratings import is_in_service, seasonal_mw


def levels_of(case):
    """`{level: {season: its row}}`, without the seasons in which it does not occur."""
    levels = {}
    for row in case.load_levels or [LoadLevel(level="only", probability=1)]:
        for season in [row.season] if row.season else ["summer", "winter"]:
            levels.setdefault(row.level, {})[season] = row
    return levels


class Level:
    def __init__(self, case, name):
        self.case, self.name, self.rows = case, name, levels_of(case)[name]
        start = datetime(case.settings.year, case.settings.start_month, 1)
        self.times = [start + timedelta(hours=hour) for hour in range(case.period.hours)]
        self.is_summer = np.array([time.month in case.settings.summer_months for time in self.times])
        self.seasons = ["summer" if is_summer else "winter" for is_summer in self.is_summer]
        self.is_tied = any(row.weather for row in self.rows.values())
        self.load_mw = {zone.zone: self._load_mw(zone) for zone in case.zones}
        study = {zone.zone for zone in case.zones if zone.area == case.settings.study_area}
        expected = [self.demand_mw(row, self._expected_profile(row)) for row in case.demands if row.zone in study]
        parts = [*(self.load_mw[zone] for zone in study), *expected]
        self.ranking_mw = [math.fsum(terms) for terms in zip(*parts, strict=True)]

    def probability(self, hour):
        row = self.rows.get(self.seasons[hour])
        return row.probability if row else 0.0

    def demand_mw(self, demand, profile):
        hours = zip(self.times, self.seasons, profile, strict=True)
        return [is_in_service(demand, time.date()) * seasonal_mw(demand, season) * pu for time, season, pu in hours]

    def tied_column(self, years, column):
        """The level's own year, or its two years joined."""
        by_name, (first, *_) = {year.name: year for year in years}, self.rows.values()
        summer, winter = (by_name[self.rows.get(season, first).weather] for season in ("summer", "winter"))
        return np.where(self.is_summer, summer.column(column), winter.column(column))

    def is_on_peak(self, hour, length):
        """Whether the hour is in its day's highest run of this many. `max` keeps the first of several."""
        midnight = hour - hour % 24
        day = self.ranking_mw[midnight : midnight + 24]
        start = max(range(max(len(day) - length, 0) + 1), key=lambda start: math.fsum(day[start : start + length]))
        return start <= hour % 24 < start + length

    def _expected_profile(self, demand):
        if not demand.profile:
            return np.ones(len(self.times))
        if self.is_tied:
            return self.tied_column(self.case.profiles, demand.profile)
        return np.mean([year.column(demand.profile) for year in self.case.profiles], axis=0)

    def _load_mw(self, zone):
        load = np.zeros(len(self.times))
        for season, row in self.rows.items():
            shape = next(shape for shape in self.case.loads if row.shape in (shape.name, None)).column(zone.zone)
            hours = self.is_summer == (season == "summer")
            if zone.winter_peak_mw is None:
                peak_mw, highest_mw = zone.peak_mw, shape.max()
            else:
                peak_mw = zone.peak_mw if season == "summer" else zone.winter_peak_mw
                highest_mw = shape[hours].max(initial=0)
            scaled = shape / highest_mw * peak_mw if peak_mw is not None and highest_mw else shape
            load[hours] = scaled[hours] * row.multipliers.get(zone.zone, 1)
        return load.tolist()
