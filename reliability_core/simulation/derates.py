"""Derates by temperature and by load. Both follow from load, and so differ between levels (Policy 5, 3.5.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.rows import SEASONS, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE
from reliability_core.simulation.demand import Demand, level_load
from reliability_core.simulation.layout import Layout, own_column

# A zone's units with the same derates, profile and plant, any of which may be NONE. Their output is worked out hour by
# hour: only what outages leave is derated, and only what derates leave can be too much for a plant's connection.
OUTPUT = np.dtype([("zone", "i8"), ("lost_column", "i8"), ("curve", "i8"), ("profile", "i8"), ("plant", "i8")])
_ROUNDING_MW = 1e-6


class Derates(NamedTuple):
    groups: NDArray[np.void]
    rating_mw: Floats  # [group, day]
    lost_pu: Floats  # [level, curve, hour]. A curve is one area's use of a temperature derate, a load derate or both


def area_curves(case: Case) -> dict[str, int]:
    """For each unit with a derate, the index of its curve."""
    area = {row.zone: row.area for row in case.zones}
    index: dict[tuple[str | None, ...], int] = {}
    return {
        unit.unit: index.setdefault((area[unit.zone], unit.temperature_derate, unit.load_derate), len(index))
        for unit in case.units
        if unit.temperature_derate or unit.load_derate
    }


def build_derates(case: Case, layout: Layout, demand: Demand, rating_mw: Floats) -> Derates:
    curve_of = area_curves(case)
    ratings: dict[tuple[int, ...], Floats] = {}
    for unit, rating in zip(case.units, rating_mw, strict=True):
        if (own := own_column(unit)) and own[0] == "output":
            group = (
                layout.zone_column[unit.zone],
                layout.extra_column[own],
                curve_of.get(unit.unit, NONE),
                layout.profile_index.get(unit.profile, NONE),
                layout.plant_index.get(unit.plant, NONE),
            )
            ratings[group] = ratings.get(group, 0.0) + rating
    examples = list({curve_of[unit.unit]: unit for unit in case.units if unit.unit in curve_of}.values())
    return Derates(
        np.array(list(ratings), OUTPUT),
        np.array(list(ratings.values()), np.float64).reshape(-1, case.period.days),
        _lost_pu(case, layout, demand, examples),
    )


def _lost_pu(case: Case, layout: Layout, demand: Demand, examples: Sequence[Unit]) -> Floats:
    levels, area_of = demand.probability.shape[1], {row.zone: row.area for row in case.zones}
    lost_pu = np.zeros((levels, len(examples), case.period.days * HOURS_PER_DAY))
    for level in range(levels if examples else 0):
        load = level_load(demand, level, 0)
        for index, unit in enumerate(examples):
            area = area_of[unit.zone]
            area_load = load[:, :, [layout.zone_column[zone] for zone in area_of if area_of[zone] == area]].sum(axis=2)
            capacity_pu = np.ones_like(area_load)
            for number, season in enumerate(SEASONS):
                days = demand.season == number
                if unit.temperature_derate and season == "summer":
                    capacity_pu[days] = _left_by_heat(case, area, unit.temperature_derate, area_load[days])
                if unit.load_derate:
                    capacity_pu[days] *= _left_by_load(case, season, unit.load_derate, area_load[days])
            lost_pu[level, index] = 1 - capacity_pu.ravel()
    return lost_pu


def _left_by_heat(case: Case, area: str, curve: str, area_load: Floats) -> Floats:
    heat = np.array([(row.load_mw, row.temperature) for row in case.load_temperatures if row.area == area])
    points = np.array([(row.temperature, row.capacity_pu) for row in case.temperature_derates if row.curve == curve])
    return np.asarray(np.interp(np.interp(area_load, heat[:, 0], heat[:, 1]), points[:, 0], points[:, 1]))


def _left_by_load(case: Case, season: str, derate: str, area_load: Floats) -> Floats:
    """A load that scaling leaves a last digit short of a row's still reaches it."""
    rows = [row for row in case.load_derates if row.derate == derate and row.season in (season, None)]
    reached = np.searchsorted([row.load_mw for row in rows], area_load + _ROUNDING_MW, side="right")
    return np.asarray(np.array([1.0, *(row.capacity_pu for row in rows)])[reached])
