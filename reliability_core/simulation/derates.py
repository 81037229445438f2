"""Derates by temperature, which follows from load and so differs between levels (Policy 5, 3.5.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.rows import Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.demand import Demand, level_load
from reliability_core.simulation.layout import Layout, own_column

# A zone's units on one curve. Only what their outages leave is derated.
DERATED = np.dtype([("zone", "u4"), ("lost_column", "u4"), ("curve", "u8")])


class Derates(NamedTuple):
    groups: NDArray[np.void]
    rating_mw: Floats  # [group, day]
    lost_pu: Floats  # [level, curve in one area, hour]


def area_curves(case: Case) -> dict[str, int]:
    """For each unit with a derate, the index of its area's use of its curve."""
    area = {row.zone: row.area for row in case.zones}
    index: dict[tuple[str, str], int] = {}
    return {
        unit.unit: index.setdefault((area[unit.zone], unit.temperature_derate), len(index))
        for unit in case.units
        if unit.temperature_derate
    }


def build_derates(case: Case, layout: Layout, demand: Demand, rating_mw: Floats) -> Derates:
    curve_of = area_curves(case)
    ratings: dict[tuple[int, int, int], Floats] = {}
    for unit, rating in zip(case.units, rating_mw, strict=True):
        if (own := own_column(unit)) and own[0] == "derated":
            group = layout.zone_column[unit.zone], layout.extra_column[own], curve_of[unit.unit]
            ratings[group] = ratings.get(group, 0.0) + rating
    examples = list({curve_of[unit.unit]: unit for unit in case.units if unit.unit in curve_of}.values())
    return Derates(
        np.array(list(ratings), DERATED),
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
            heat = np.array([(row.load_mw, row.temperature) for row in case.load_temperatures if row.area == area])
            rows = (row for row in case.temperature_derates if row.curve == unit.temperature_derate)
            curve = np.array([(row.temperature, row.capacity_pu) for row in rows])
            capacity_pu = np.interp(np.interp(area_load, heat[:, 0], heat[:, 1]), curve[:, 0], curve[:, 1])
            lost_pu[level, index] = np.where(demand.season[:, None] == 0, 1 - capacity_pu, 0.0).ravel()
    return lost_pu
