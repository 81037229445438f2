"""The highest need of each day before outages, from which a day's envelope is made.

Derates and spill are taken on full ratings here. Outages can only make them smaller.
"""

from itertools import pairwise

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, aligned_zeros
from reliability_core.simulation.demand import level_load
from reliability_core.simulation.replication import System


def daily_ceiling(system: System, stage: int) -> Floats:
    """`[drawn weather year, day, rank, zone]`, for this rank's level and all later ones of its weather group.

    Where years are tied to levels none is drawn, and each level meets only its own.
    """
    demand, groups = system.demand, system.derates.groups
    years, _, width = demand.firm_need.shape
    days, ranks = demand.level_order.shape
    is_tied = demand.level_year[0] != NONE
    highest = np.zeros((1 if is_tied else years, days, demand.probability.shape[1], width))
    spill_mw = [_most_spill_mw(system, year) for year in range(years)]
    derated = groups["curve"] != NONE
    for level in np.unique(demand.level_order).tolist():
        load = level_load(demand, level, stage)
        for group in np.flatnonzero(derated & (groups["profile"] == NONE)).tolist():
            load[:, :, groups["zone"][group]] += _most_derate_mw(system, group, level, 0)
        for drawn, year in enumerate([demand.level_year[level]] if is_tied else range(years)):
            need = load + demand.firm_need[year].reshape(load.shape)
            for group in np.flatnonzero(derated & (groups["profile"] != NONE)).tolist():
                need[:, :, groups["zone"][group]] += _most_derate_mw(system, group, level, year)
            for zone, plant_mw in zip(system.plants["zone"], spill_mw[year], strict=True):
                need[:, :, zone] += plant_mw
            highest[drawn, :, level] = need.max(axis=1)
    highest -= demand.relief[demand.season, stage][:, None]
    ceiling = aligned_zeros(len(highest), days, ranks, width)
    ceiling[:] = highest[:, np.arange(days)[:, None], demand.level_order]
    for first, stop in pairwise(demand.group_starts):
        for rank in range(stop - 2, first - 1, -1):
            np.maximum(ceiling[:, :, rank], ceiling[:, :, rank + 1], out=ceiling[:, :, rank])
    return ceiling


def _most_output_mw(system: System, group: int, year: int) -> Floats:
    """`[day, hour of day]`, or `[day, 1]`. Where days' profiles are drawn, an hour may take any day's."""
    rating_mw, profile = system.derates.rating_mw[group][:, None], system.derates.groups["profile"][group]
    if profile == NONE:
        return np.asarray(rating_mw)
    output_pu = system.fleet.weather.profiles[year, profile].reshape(-1, HOURS_PER_DAY)
    is_drawn = (system.fleet.weather.windows[:, 1] > 1).any()
    return np.asarray(rating_mw * (output_pu.max(axis=0) if is_drawn else output_pu))


def _most_derate_mw(system: System, group: int, level: int, year: int) -> Floats:
    lost_pu = system.derates.lost_pu[level, system.derates.groups["curve"][group]]
    return np.asarray(_most_output_mw(system, group, year) * lost_pu.reshape(-1, HOURS_PER_DAY))


def _most_spill_mw(system: System, year: int) -> Floats:
    """`[plant, day, hour of day]`."""
    output_mw = np.zeros((len(system.plants), len(system.demand.season), HOURS_PER_DAY))
    for group, plant in enumerate(system.derates.groups["plant"].tolist()):
        if plant != NONE:
            output_mw[plant] += _most_output_mw(system, group, year)
    return np.asarray(np.maximum(output_mw - system.plants["export_mw"][:, None, None], 0.0))
