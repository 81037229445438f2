"""A case with many weather years, each tied to a load level with a shape of its own."""

from dataclasses import replace

import numpy as np

from reliability_core.model.loads import likeliest_level
from reliability_core.model.rows import LevelLimit, LoadLevel
from reliability_core.model.series import HOURS_PER_DAY, Series


def with_tied_years(case, years):
    """Each year is the case's own, moved by some days. Four sizes of load take turns, so risk stays about the same.

    Units with a profile can fail, which is the dearest kind of case: every year then has a history of its own.
    """
    usual = likeliest_level(case, "summer")
    shape = next(shape for shape in case.loads if shape.name == usual.shape)

    def moved(series, year):
        return Series(str(year), series.columns, np.roll(series.values, HOURS_PER_DAY * (year % 20 - 10), axis=0))

    def level(year):
        multipliers = dict.fromkeys(shape.columns, 0.98 + 0.04 * (year % 4))
        name = str(year)
        return LoadLevel(level=name, probability=1 / years, shape=name, weather=name, multipliers=multipliers)

    failing = {"eford": 0.03, "mttr_h": 50.0, "outage_model": None}
    return replace(
        case,
        units=tuple(unit.model_copy(update=failing) if unit.profile else unit for unit in case.units),
        loads=tuple(moved(shape, year) for year in range(years)),
        profiles=tuple(moved(case.profiles[year % len(case.profiles)], year) for year in range(years)),
        load_levels=tuple(map(level, range(years))),
        level_limits=tuple(
            LevelLimit.model_validate(case.level_limits[0].model_dump() | {"level": str(year)})
            for year in range(3, years, 4)
        ),
    )
