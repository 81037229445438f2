"""How weather years meet load levels: drawn independently of them, or tied to them by `load_levels.weather`."""

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import SEASONS
from reliability_core.model.series import Floats


def has_tied_weather(case: Case) -> bool:
    return any(row.weather for row in case.load_levels)


def tied_years(case: Case) -> dict[str, tuple[str, str]]:
    """Each level's weather year in summer and in winter. A level of one season keeps its year through the other."""
    years: dict[str, dict[str, str]] = {}
    for row in case.load_levels:
        if row.weather and row.probability > 0:
            own = years.setdefault(row.level, dict.fromkeys(SEASONS, row.weather))
            own[row.season or "summer"] = row.weather
    return {level: (own["summer"], own["winter"]) for level, own in years.items()}


def expected_profile(case: Case, name: str) -> Floats:
    """By hour: a profile's mean over the weather years, each as likely as it is to be simulated."""
    if not has_tied_weather(case):
        return np.asarray(np.mean([year.column(name) for year in case.profiles], axis=0))
    years, summer = {year.name: year for year in case.profiles}, case.period.in_months(case.settings.summer_months)
    mean = np.zeros(case.period.hours)
    for row in case.load_levels:
        in_season = {"summer": summer, "winter": ~summer, None: summer | ~summer}[row.season]
        mean += row.probability * years[row.weather or ""].column(name) * in_season
    return mean
