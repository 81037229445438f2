"""One replication's working state, and the rows of its hours."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, Words, aligned_zeros
from reliability_core.simulation.demand import Demand, build_demand
from reliability_core.simulation.dispatch import begin_afresh, share_shortage, shortage
from reliability_core.simulation.fleet import Fleet, build_fleet
from reliability_core.simulation.histories import History, empty_history, sample_blocks
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, highest, load, load_down, maximum, minimum, prefetch, spread, store
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.network import Networks, Programme, build_networks
from reliability_core.simulation.randomness import replication_key, weather_year

# Places in Hours.state. The last two name the day whose needs are gathered, so that its levels can share them.
YEAR, OUTSIDE_SAMPLED, GATHERED_DAY, GATHERED_ZONES = range(4)


class Hours(NamedTuple):
    """The day being examined."""

    unloaded: Floats  # [hour of day, column]: the rows without load or relief
    rows: Floats  # [rank, column]
    envelopes: Floats  # [rank, column]: of this rank's row and all after it
    trial: Floats  # a spare row
    unserved: Floats  # a spare row
    key: Words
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
    system.hours.key[0], state[YEAR], state[OUTSIDE_SAMPLED], state[GATHERED_DAY] = key, year, 0, -1
    sample_blocks(system.fleet, system.history, key, year, 0, system.fleet.first_outside_block)
    networks = system.networks
    for programme in (networks.within_areas, networks.between_areas, networks.unassisted, networks.assisted):
        begin_afresh(programme)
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
def prefetch_load(system: System, day: int, level: int) -> None:
    """Hours are read out of order, which the processor cannot foresee."""
    shapes, shape = system.demand.shapes, system.demand.shape_of[system.demand.season[day], level]
    for place in range(0, HOURS_PER_DAY * shapes.shape[2], LANES):
        prefetch(shapes, (shape, day * HOURS_PER_DAY, place))


@compiled
def _gather_day(system: System, day: int, stop_zone: int) -> None:
    """Readies `unloaded` for this day's links, and its zones up to `stop_zone`."""
    lost, firm_need, unloaded = system.history.lost, system.demand.firm_need, system.hours.unloaded
    year, midnight, zone_width = system.hours.state[YEAR], day * HOURS_PER_DAY, firm_need.shape[2]
    for column in range(0, stop_zone, LANES):
        for hour in range(HOURS_PER_DAY):
            outage = load_down(lost, column, midnight + hour)
            store(unloaded, (hour, column), outage + load(firm_need, (year, midnight + hour, column)))
    for column in range(zone_width, len(lost), LANES):
        for hour in range(HOURS_PER_DAY):
            store(unloaded, (hour, column), load_down(lost, column, midnight + hour))


@compiled
def fill_rows(system: System, day: int, level: int, stage: int, first_rank: int, stop_rank: int) -> None:
    """The rows of these ranks of hour, and their envelopes.

    An envelope asks for all the load of outside zones that can help one another, which only makes it worse.
    """
    demand, hours, state = system.demand, system.hours, system.hours.state
    with_outside = stage >= demand.first_stage_with_outside
    stop_zone = demand.zones if with_outside else demand.study_zones
    if state[GATHERED_DAY] != day or state[GATHERED_ZONES] < stop_zone:
        state[GATHERED_DAY], state[GATHERED_ZONES] = day, stop_zone
        if with_outside:
            sample_outside(system)
        _gather_day(system, day, stop_zone)
    rows, envelopes, unloaded, shapes = hours.rows, hours.envelopes, hours.unloaded, demand.shapes
    order, midnight, season = demand.hour_order[level, day], day * HOURS_PER_DAY, demand.season[day]
    shape = demand.shape_of[season, level]
    for column in range(0, stop_zone, LANES):
        multiplier = load(demand.multipliers, (season, level, stage, column))
        relief = load(demand.relief, (season, stage, column))
        most_need, envelope = load(demand.most_need, column), spread(-np.inf)
        for rank in range(stop_rank - 1, first_rank - 1, -1):
            hour = order[np.uint64(rank)]
            need = load(unloaded, (hour, column)) + load(shapes, (shape, midnight + hour, column)) * multiplier - relief
            need = minimum(need, most_need)
            envelope = maximum(envelope, need)
            store(rows, (rank, column), need)
            store(envelopes, (rank, column), envelope)
    for column in range(shapes.shape[2], rows.shape[1], LANES):
        envelope = spread(0.0)
        for rank in range(stop_rank - 1, first_rank - 1, -1):
            lost = load(unloaded, (order[np.uint64(rank)], column))
            envelope = maximum(envelope, lost)
            store(rows, (rank, column), lost)
            store(envelopes, (rank, column), envelope)
    networks = system.networks
    if with_outside and len(networks.within_areas.zone_column) + len(networks.between_areas.zone_column):
        for rank in range(first_rank, stop_rank):
            _serve_outside(networks.within_areas, networks.between_areas, rows[rank], hours.unserved)


@compiled
def _serve_outside(within_areas: Programme, between_areas: Programme, row: Floats, unserved: Floats) -> None:
    """Takes off the outside zones' needs what they cannot serve among themselves. The rest must always be served."""
    for column in range(len(row)):
        unserved[column] = row[column]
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
        shortage(programme, row, unserved)
        share_shortage(programme, unserved)


@inlined
def fill_day_envelope(system: System, ceiling: Floats, day: int, stage: int) -> bool:
    """Makes the first envelope no better than any hour of the day: the highest needs, with each column's worst outage.

    Returns whether any zone needs anything in it.
    """
    if stage >= system.demand.first_stage_with_outside:
        sample_outside(system)
    envelopes, worst, most_need = system.hours.envelopes, system.history.worst, system.demand.most_need
    most = spread(0.0)
    for column in range(0, len(most_need), LANES):
        need = minimum(load(worst, (day, column)) + load(ceiling, column), load(most_need, column))
        store(envelopes, (0, column), need)
        most = maximum(most, need)
    for column in range(len(most_need), worst.shape[1], LANES):
        store(envelopes, (0, column), load(worst, (day, column)))
    return highest(most) > 0


@inlined
def programme_at(system: System, stage: int) -> Programme:
    return system.networks.assisted if stage >= system.demand.first_assisted_stage else system.networks.unassisted
