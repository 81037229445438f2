"""Puts each neighbour's highest summer days on the study area's (Policy 5, 3.5.6)."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from reliability_core.methods.areas import neighbours_of
from reliability_core.model.case import Case
from reliability_core.model.loads import scaled_shape_mw
from reliability_core.model.series import HOURS_PER_DAY, Floats, Series

PEAK_DAYS = 3


@dataclass(frozen=True)
class MovedDay:
    """The dates are those of the case's period, whichever year the shape is from. Rank 1 is the highest day."""

    shape: str
    rank: int
    from_day: date
    to_day: date


def align_peak_days(case: Case) -> tuple[Case, dict[str, list[MovedDay]]]:
    """Swaps whole days, so each zone keeps its peak and energy. Returns the case and each neighbour's moves."""
    days = case.period.hours // HOURS_PER_DAY
    midnights = slice(0, days * HOURS_PER_DAY, HOURS_PER_DAY)
    dates = case.period.times()[midnights].astype("datetime64[D]").tolist()
    summer = np.flatnonzero(case.period.in_months(case.settings.summer_months)[midnights]).tolist()
    moves: dict[str, list[MovedDay]] = {area: [] for area in neighbours_of(case)}
    shapes = []
    for shape in case.loads:
        values = shape.values.copy()
        by_day = values[: days * HOURS_PER_DAY].reshape(days, HOURS_PER_DAY, len(shape.columns))
        study_ranking = _highest_first(summer, _daily_peaks_mw(case, shape.name, case.settings.study_area, days))
        for area, moved in moves.items():
            # Ties fall in the study area's order, so that days already in place stay there.
            ranking = _highest_first(study_ranking, _daily_peaks_mw(case, shape.name, area, days))
            source = list(range(days))
            for rank, (day, target) in enumerate(zip(ranking[:PEAK_DAYS], study_ranking, strict=False), start=1):
                source[source.index(day)], source[target] = source[target], day
                if day != target:
                    moved.append(MovedDay(shape.name, rank, dates[day], dates[target]))
            columns = [shape.columns.index(row.zone) for row in case.zones if row.area == area]
            by_day[:, :, columns] = by_day[source][:, :, columns]
        shapes.append(Series(shape.name, shape.columns, values))
    return replace(case, loads=tuple(shapes)), moves


def _daily_peaks_mw(case: Case, shape: str, area: str, days: int) -> Floats:
    total_mw = scaled_shape_mw(case, shape, [row.zone for row in case.zones if row.area == area]).sum(axis=1)
    return np.asarray(total_mw[: days * HOURS_PER_DAY].reshape(days, HOURS_PER_DAY).max(axis=1))


def _highest_first(days: list[int], peaks_mw: Floats) -> list[int]:
    return sorted(days, key=lambda day: -peaks_mw[day])
