"""A case as arrays, and the start of each replication."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.schedules import unit_schedule
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, Words, aligned_zeros, signed
from reliability_core.simulation.demand import Demand, build_demand
from reliability_core.simulation.derates import Derates, build_derates
from reliability_core.simulation.dispatch import begin_afresh
from reliability_core.simulation.fleet import Fleet, build_fleet
from reliability_core.simulation.histories import sample_blocks
from reliability_core.simulation.interfaces import Interfaces, apply_interfaces, build_interfaces
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.limited.resources import Resources, build_resources
from reliability_core.simulation.network import Networks, Programme, build_networks
from reliability_core.simulation.plants import Plants, build_plants
from reliability_core.simulation.randomness import replication_key, weather_year
from reliability_core.simulation.running_sums import History, empty_history
from reliability_core.simulation.weather import drawn_day

# Places in Hours.state: the weather group under way, and what has been sampled for it.
YEAR, FIRST_RANK, STOP_RANK, IS_SAMPLED, OUTSIDE_SAMPLED = range(5)
# These say what `unloaded` holds, so that levels and stages can share it.
GATHERED_DAY, GATHERED_ZONES, APPLIED_LEVEL = range(5, 8)


class Hours(NamedTuple):
    """The day being examined."""

    gathered: Floats  # [hour of day, column]: zones' needs without load, relief or anything that depends on the level
    unloaded: Floats  # with one level's derates and spill, and the ways; the same memory unless `differs_by_level`
    differs_by_level: bool
    output_mw: Floats  # [derates' group, hour of day]: before its derate
    plant_mw: Floats  # [plant, hour of day]: the output of its units that are not limited, at that level
    by_zone: Floats  # spare, [zone, hour of day]
    rows: Floats  # [rank, column]
    envelopes: Floats  # [rank, column]: of this rank's row and all after it
    trial: Floats  # a spare row
    unserved: Floats  # a spare row
    nothing_mw: Floats  # a row of zeros
    key: Words
    state: Integers


class System(NamedTuple):
    """One thread uses it at a time."""

    fleet: Fleet
    demand: Demand
    derates: Derates
    plants: Plants
    interfaces: Interfaces
    resources: Resources
    networks: Networks
    history: History
    hours: Hours


def build_system(case: Case) -> System:
    layout, rating_mw = Layout.of(case), unit_schedule(case).rating_mw
    demand = build_demand(case, layout, rating_mw)
    derates = build_derates(case, layout, demand, rating_mw)
    plants, interfaces = build_plants(case, layout), build_interfaces(case, layout, demand.season)
    gathered, of_level, rows, envelopes = (aligned_zeros(HOURS_PER_DAY, layout.width) for _ in range(4))
    differs_by_level = bool(len(derates.groups) or len(interfaces.level_columns))
    hours = Hours(
        gathered=gathered,
        unloaded=of_level if differs_by_level else gathered,
        differs_by_level=differs_by_level,
        output_mw=aligned_zeros(len(derates.groups), HOURS_PER_DAY),
        plant_mw=aligned_zeros(len(plants), HOURS_PER_DAY),
        by_zone=aligned_zeros(layout.zone_width, HOURS_PER_DAY),
        rows=rows,
        envelopes=envelopes,
        trial=aligned_zeros(layout.width),
        unserved=aligned_zeros(layout.width),
        nothing_mw=aligned_zeros(layout.width),
        key=np.zeros(1, np.uint64),
        state=np.zeros(APPLIED_LEVEL + 1, np.int64),
    )
    return System(
        build_fleet(case, layout, rating_mw),
        demand,
        derates,
        plants,
        interfaces,
        build_resources(case, layout, rating_mw, demand),
        build_networks(case, layout),
        empty_history(layout, case.period.days),
        hours,
    )


@compiled
def begin_replication(system: System, seed: int, replication: int) -> None:
    """Nothing is sampled until a weather group begins."""
    state, networks = system.hours.state, system.networks
    system.hours.key[0], state[IS_SAMPLED], state[OUTSIDE_SAMPLED] = replication_key(seed, replication), 0, 0
    for programme in (networks.within_areas, networks.between_areas, networks.unassisted, networks.assisted):
        begin_afresh(programme)


@inlined
def weather_groups(system: System) -> int:
    return len(system.demand.group_starts) - 1


@inlined
def group_ranks(system: System) -> range:
    """The places in `level_order` of the weather group under way."""
    return range(system.hours.state[FIRST_RANK], system.hours.state[STOP_RANK])


@inlined
def drawn_year(system: System) -> int:
    """The first index of a daily ceiling."""
    return int(system.hours.state[YEAR] if system.demand.level_year[0] == NONE else 0)


@inlined
def enter_group(system: System, group: int) -> None:
    """Takes up a group's levels and weather year. The last group's history stands, unless the year bears on it."""
    demand, state = system.demand, system.hours.state
    state[FIRST_RANK], state[STOP_RANK] = demand.group_starts[group], demand.group_starts[group + 1]
    tied_year = demand.level_year[demand.level_order[0, state[FIRST_RANK]]]
    state[YEAR] = weather_year(system.hours.key[0], len(demand.firm_need)) if tied_year == NONE else tied_year
    state[GATHERED_DAY] = -1
    if system.fleet.depends_on_year:
        state[IS_SAMPLED] = state[OUTSIDE_SAMPLED] = 0


@compiled
def begin_group(system: System, group: int) -> int:
    """Enters the group, with the outages of the study area and of all links drawn. Returns `drawn_year`."""
    enter_group(system, group)
    fleet, hours = system.fleet, system.hours
    if not hours.state[IS_SAMPLED]:
        sample_blocks(fleet, system.history, hours.key[0], hours.state[YEAR], signed(0), fleet.first_outside_block)
        if len(system.interfaces.contract_zones):
            sample_outside(system)
        finish_history(system)
    return drawn_year(system)


@inlined
def finish_history(system: System) -> None:
    """Works out the network, from the outages just drawn."""
    apply_interfaces(system.interfaces, system.history)
    system.hours.state[IS_SAMPLED] = 1


@inlined
def sample_outside(system: System) -> None:
    """Outside units are drawn only in replications that come to need them. Their keys make that change nothing."""
    fleet, hours = system.fleet, system.hours
    if not hours.state[OUTSIDE_SAMPLED]:
        hours.state[OUTSIDE_SAMPLED] = 1
        first, stop = fleet.first_outside_block, len(fleet.blocks)
        sample_blocks(fleet, system.history, hours.key[0], hours.state[YEAR], first, stop)


@inlined
def profile_hour(system: System, day: int) -> int:
    """Where this day begins in the profiles."""
    return drawn_day(system.fleet.weather, system.hours.key[0], day) * HOURS_PER_DAY


@inlined
def programme_at(system: System, stage: int) -> Programme:
    return system.networks.assisted if stage >= system.demand.first_assisted_stage else system.networks.unassisted
