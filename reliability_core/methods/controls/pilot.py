"""The cuts that bind, from a few replications that the estimate never uses.

A cut prices each column of an hour's row, and the hour is short when the priced row passes a constant.
"""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE
from reliability_core.simulation.network import CUTS, CUTS_FOUND
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.shards import Prepared

FIRST_PILOT = 2**40  # far beyond any replication that a run can reach
_FEWEST, _MOST, _WITH_CUTS = 40, 400, 10
_MOST_CUTS = 8


class Cuts(NamedTuple):
    price: Floats  # [cut, column of a row]
    constant: Floats  # [cut]
    replications: int


def commonest_cuts(ready: Prepared, seed: int) -> Cuts:
    programme = programme_at(ready.system, ready.system.demand.last_stage)
    seen: Counter[tuple[float, ...]] = Counter()
    done = with_cuts = 0
    while done < _FEWEST or (with_cuts < _WITH_CUTS and done < _MOST):
        ready.probed(seed, range(FIRST_PILOT + done, FIRST_PILOT + done + 1), [])
        kept = min(CUTS, programme.counters[CUTS_FOUND])
        found = np.vstack([programme.cut_price[:, :kept], programme.cut_constant[:kept]]).T.round(5)
        seen.update(sorted(set(map(tuple, found.tolist()))))
        done, with_cuts = done + 1, with_cuts + bool(kept)
    chosen = np.array([cut for cut, _ in seen.most_common(_MOST_CUTS)]).reshape(-1, len(programme.priced_column) + 1)
    price = np.zeros((len(chosen), len(ready.system.hours.trial)))
    price[:, programme.priced_column] = np.maximum(chosen[:, :-1], 0)
    return Cuts(price, chosen[:, -1], done)


def known_need(system: System, price: Floats) -> tuple[Floats, Floats]:
    """One cut's priced need before outages, with all steps and limited resources in use.

    It is the sum of two parts: `[level, day, hour of day]` and `[weather year, day, hour of day]`. It only steers the
    controls, so an error in it costs power and never biases them.
    """
    demand, resources, derates = system.demand, system.resources, system.derates
    days, price = len(demand.season), price[: demand.shapes.shape[2]]
    by_day = -(demand.relief[demand.season, demand.last_stage] * price).sum(axis=1)
    by_day -= (np.minimum(resources.rating_mw, resources.rows["most_mw"]) * price[resources.rows["zone"]]).sum(axis=1)
    share_relieved = np.bincount(resources.rows["zone"].astype(np.int64), resources.rows["share_of_load"], len(price))
    by_level = np.empty((demand.probability.shape[1], days, HOURS_PER_DAY))
    starts = [0, *(np.flatnonzero(np.diff(demand.season)) + 1), days]
    for start, stop in pairwise(starts):
        season = demand.season[start]
        for level, shape in enumerate(demand.shape_of[season]):
            weight = price * (demand.multipliers[season, level, demand.last_stage] - share_relieved)
            load = demand.shapes[shape, start * HOURS_PER_DAY : stop * HOURS_PER_DAY]
            by_level[level, start:stop] = np.einsum("hz,z->h", load, weight).reshape(-1, HOURS_PER_DAY)
    for group, rating_mw in zip(derates.groups, derates.rating_mw, strict=True):
        if group["curve"] != NONE and group["profile"] == NONE:
            lost_pu = derates.lost_pu[:, group["curve"]].reshape(by_level.shape)
            by_level += price[group["zone"]] * rating_mw[:, None] * lost_pu
    by_year = np.einsum("yhz,z->yh", demand.firm_need, price).reshape(-1, days, HOURS_PER_DAY)
    if demand.level_year[0] != NONE:  # no year is drawn
        by_level, by_year = by_level + by_year[demand.level_year], np.zeros_like(by_year[:1])
    # To the kilowatt, so that the order in which a processor adds does not show.
    return (by_level + by_day[:, None]).round(3), by_year.round(3)
