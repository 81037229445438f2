"""One replication's working state, and the rows of its hours."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation import vectors
from reliability_core.simulation.demand import Demand, build_demand
from reliability_core.simulation.dispatch import share_shortage, shortage
from reliability_core.simulation.fleet import Fleet, build_fleet
from reliability_core.simulation.histories import History, empty_history, sample_blocks
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.network import Networks, Programme, build_networks
from reliability_core.simulation.randomness import replication_key, weather_year
from reliability_core.simulation.simplex import restart
from reliability_core.simulation.vectors import Integers, aligned_zeros

# Places in Hours.state. The last two name the day whose needs are gathered, so that its levels can share them.
YEAR, OUTSIDE_SAMPLED, STUDY_DAY, OUTSIDE_DAY = range(4)


class Hours(NamedTuple):
    """The day being examined."""

    unloaded: Floats  # [hour of day, column]: the rows without load or relief
    rows: Floats  # [rank, column]
    envelopes: Floats  # [rank, column]: of this rank's row and all after it
    trial: Floats  # a spare row
    unserved: Floats  # a spare row
    key: np.ndarray[tuple[int], np.dtype[np.uint64]]
    state: Integers


class System(NamedTuple):
    """A case as arrays, with room to work. One thread uses it at a time."""

    fleet: Fleet
    demand: Demand
    networks: Networks
    history: History
    hours: Hours


def build_system(case: Case) -> System:
    layout = Layout.of(case)
    unloaded, rows, envelopes = (aligned_zeros(HOURS_PER_DAY, layout.width) for _ in range(3))
    trial, unserved = aligned_zeros(layout.width), aligned_zeros(layout.width)
    return System(
        build_fleet(case, layout),
        build_demand(case, layout),
        build_networks(case, layout),
        empty_history(layout.width, case.period.days),
        Hours(unloaded, rows, envelopes, trial, unserved, np.zeros(1, np.uint64), np.zeros(4, np.int64)),
    )


@inlined
def begin_replication(system: System, seed: int, replication: int) -> int:
    """Draws the weather year, which it returns, and the outages of the study area and of all links."""
    key = replication_key(seed, replication)
    year = weather_year(key, len(system.demand.firm_need))
    state = system.hours.state
    system.hours.key[0], state[YEAR], state[OUTSIDE_SAMPLED], state[STUDY_DAY], state[OUTSIDE_DAY] = (
        key,
        year,
        0,
        -1,
        -1,
    )
    sample_blocks(system.fleet, system.history, key, year, 0, system.fleet.first_outside_block)
    restart(system.networks.within_areas)
    restart(system.networks.between_areas)
    restart(system.networks.unassisted)
    restart(system.networks.assisted)
    return year


@inlined
def sample_outside(system: System) -> None:
    """Outside units are drawn only in replications that come to need them. Their keys make that change nothing."""
    fleet, hours = system.fleet, system.hours
    if not hours.state[OUTSIDE_SAMPLED]:
        hours.state[OUTSIDE_SAMPLED] = 1
        first, stop = fleet.first_outside_block, len(fleet.blocks)
        sample_blocks(fleet, system.history, hours.key[0], hours.state[YEAR], first, stop)


@inlined
def gather_day(system: System, day: int, stage: int) -> None:
    """Readies `unloaded` for rows of this day and stage."""
    demand, hours = system.demand, system.hours
    if hours.state[STUDY_DAY] != day:
        hours.state[STUDY_DAY] = day
        firm_need, width = demand.firm_need[hours.state[YEAR], day * HOURS_PER_DAY :], hours.unloaded.shape[1]
        for hour in range(HOURS_PER_DAY):
            vectors.scale(hours.unloaded[hour], hours.unloaded[hour], 0.0)
            vectors.copy(hours.unloaded[hour], firm_need[hour])
        _add_outages(system.history, hours.unloaded, day, 0, demand.study_zones)
        _add_outages(system.history, hours.unloaded, day, firm_need.shape[1], width)
    if stage >= demand.first_stage_with_outside and hours.state[OUTSIDE_DAY] != day:
        hours.state[OUTSIDE_DAY] = day
        sample_outside(system)
        _add_outages(system.history, hours.unloaded, day, demand.study_zones, demand.zones)


@compiled
def _add_outages(history: History, unloaded: Floats, day: int, first_column: int, stop_column: int) -> None:
    for column in range(first_column, stop_column):
        at_midnight, since_midnight = history.at_midnight[column, day], history.since_midnight[column]
        for hour in range(HOURS_PER_DAY):
            unloaded[hour, np.uint32(column)] += at_midnight + since_midnight[hour, np.uint32(day)]


@compiled
def fill_rows(system: System, day: int, level: int, stage: int, first_rank: int, stop_rank: int) -> None:
    """The rows of these ranks of hour, and their envelopes."""
    demand, hours = system.demand, system.hours
    gather_day(system, day, stage)
    load_left, relief = demand.load_left[stage], demand.relief[demand.season[day], stage]
    load, order = demand.load[level, day * HOURS_PER_DAY :], demand.hour_order[level, day]
    with_outside = stage >= demand.first_stage_with_outside
    for rank in range(stop_rank - 1, first_rank - 1, -1):
        row = hours.rows[np.uint32(rank)]
        vectors.copy(row, hours.unloaded[order[rank]])
        vectors.add_product(row, row, load[order[rank]], load_left)
        vectors.add_product(row, row, relief, -1.0)
        if with_outside:
            vectors.minimum(row, row, demand.most_need)
            if len(system.networks.within_areas.zone_column) or len(system.networks.between_areas.zone_column):
                _serve_outside(system.networks.within_areas, system.networks.between_areas, row, hours.unserved)
        later = hours.envelopes[np.uint32(rank + 1)] if rank + 1 < stop_rank else row
        vectors.maximum(hours.envelopes[np.uint32(rank)], later, row)


@compiled
def _serve_outside(within_areas: Programme, between_areas: Programme, row: Floats, unserved: Floats) -> None:
    """Takes off the outside zones' needs what they cannot serve among themselves. The rest must always be served."""
    vectors.copy(unserved, row)
    _serve(within_areas, row, unserved)
    _serve(between_areas, row, unserved)
    for programme in (within_areas, between_areas):
        for zone in range(len(programme.zone_column)):
            column = programme.zone_column[zone]
            row[column] -= max(unserved[column], 0.0)
            unserved[column] = 0.0


@inlined
def _serve(programme: Programme, row: Floats, unserved: Floats) -> None:
    deficit = 0.0
    for zone in range(len(programme.zone_column)):
        deficit = max(deficit, unserved[programme.zone_column[zone]])
    if deficit > 0:
        shortage(programme, row, unserved, np.inf)
        share_shortage(programme, unserved)


@inlined
def fill_day_envelope(system: System, ceiling: Floats, day: int, stage: int) -> None:
    """Makes the first envelope no better than any hour of the day: the highest needs, with each column's worst outage.

    Outside zones that can help one another must be served in full here, which only makes the row worse.
    """
    row, with_outside = system.hours.envelopes[0], stage >= system.demand.first_stage_with_outside
    if with_outside:
        sample_outside(system)
    vectors.copy(row, system.history.worst[day])
    vectors.add(row, row, ceiling)
    if with_outside:
        vectors.minimum(row, row, system.demand.most_need)


@inlined
def programme_at(system: System, stage: int) -> Programme:
    return system.networks.assisted if stage >= system.demand.first_assisted_stage else system.networks.unassisted
