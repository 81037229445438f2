"""The highest need of each day before outages, from which a day's envelope is made."""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import aligned_zeros
from reliability_core.simulation.demand import Demand, level_load
from reliability_core.simulation.derates import Derates


def daily_ceiling(demand: Demand, derates: Derates, stage: int) -> Floats:
    """`[weather year, day, rank, zone]`, for this rank's level and all later ones.

    Derates are taken on full ratings here. Outages can only make them smaller.
    """
    years, _, width = demand.firm_need.shape
    days, ranks = demand.level_order.shape
    highest = np.zeros((years, days, demand.probability.shape[1], width))
    for level in np.unique(demand.level_order).tolist():
        load = level_load(demand, level, stage)
        for (zone, _, curve), rating_mw in zip(derates.groups, derates.rating_mw, strict=True):
            load[:, :, zone] += rating_mw[:, None] * derates.lost_pu[level, curve].reshape(days, HOURS_PER_DAY)
        for year in range(years):
            highest[year, :, level] = (load + demand.firm_need[year].reshape(load.shape)).max(axis=1)
    highest -= demand.relief[demand.season, stage][:, None]
    ceiling = aligned_zeros(years, days, ranks, width)
    ceiling[:] = highest[:, np.arange(days)[:, None], demand.level_order]
    for rank in range(ranks - 2, -1, -1):
        np.maximum(ceiling[:, :, rank], ceiling[:, :, rank + 1], out=ceiling[:, :, rank])
    return ceiling
