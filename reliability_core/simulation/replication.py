"""A case as arrays, and the start of each replication."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.schedules import unit_schedule
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, Words, aligned_zeros
from reliability_core.simulation.demand import Demand, build_demand
from reliability_core.simulation.derates import Derates, build_derates
from reliability_core.simulation.dispatch import begin_afresh
from reliability_core.simulation.fleet import Fleet, build_fleet
from reliability_core.simulation.histories import History, empty_history, sample_blocks
from reliability_core.simulation.interfaces import Interfaces, apply_interfaces, build_interfaces
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.network import Networks, Programme, build_networks
from reliability_core.simulation.randomness import replication_key, weather_year
from reliability_core.simulation.resources import Resources, build_resources

# Places in Hours.state. The last three say what `unloaded` holds, so that levels and stages can share it.
YEAR, OUTSIDE_SAMPLED, GATHERED_DAY, GATHERED_ZONES, DERATED_LEVEL = range(5)


class Hours(NamedTuple):
    """The day being examined."""

    gathered: Floats  # [hour of day, column]: the rows without load, relief or temperature derates
    unloaded: Floats  # the same with one level's derates; the same memory if the case has none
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
    interfaces: Interfaces
    resources: Resources
    networks: Networks
    history: History
    hours: Hours


def build_system(case: Case) -> System:
    layout, rating_mw = Layout.of(case), unit_schedule(case).rating_mw
    demand = build_demand(case, layout, rating_mw)
    derates = build_derates(case, layout, demand, rating_mw)
    gathered, derated, rows, envelopes = (aligned_zeros(HOURS_PER_DAY, layout.width) for _ in range(4))
    trial, unserved, nothing_mw = (aligned_zeros(layout.width) for _ in range(3))
    spares = trial, unserved, nothing_mw, np.zeros(1, np.uint64), np.zeros(5, np.int64)
    return System(
        build_fleet(case, layout, rating_mw),
        demand,
        derates,
        build_interfaces(case, layout),
        build_resources(case, layout, rating_mw, demand.season),
        build_networks(case, layout),
        empty_history(layout.width + len(layout.extra_column), case.period.days),
        Hours(gathered, derated if len(derates.groups) else gathered, rows, envelopes, *spares),
    )


@inlined
def begin_replication(system: System, seed: int, replication: int) -> int:
    """Draws the weather year, which it returns, and the outages of the study area and of all links."""
    year = begin_unsampled(system, seed, replication)
    sample_blocks(system.fleet, system.history, system.hours.key[0], year, 0, system.fleet.first_outside_block)
    if len(system.interfaces.contract_zones):
        sample_outside(system)
    apply_interfaces(system.interfaces, system.history)
    return year


@inlined
def begin_unsampled(system: System, seed: int, replication: int) -> int:
    key = replication_key(seed, replication)
    year = weather_year(key, len(system.demand.firm_need))
    state, networks = system.hours.state, system.networks
    system.hours.key[0], state[YEAR], state[OUTSIDE_SAMPLED], state[GATHERED_DAY] = key, year, 0, -1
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
def programme_at(system: System, stage: int) -> Programme:
    return system.networks.assisted if stage >= system.demand.first_assisted_stage else system.networks.unassisted
