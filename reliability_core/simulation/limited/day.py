"""One day at one level, as all trials share it: its rows, and what each resource could give. Each is made on demand."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, aligned_zeros, copy_row, signed
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    copy_transposed,
    highest,
    load,
    lowest_bit,
    maximum,
    minimum,
    prefetch,
    spread,
    store,
)
from reliability_core.simulation.limited.stocks import NEGLIGIBLE_MWH
from reliability_core.simulation.replication import YEAR, System, profile_hour
from reliability_core.simulation.rows import fill_needs, outside_trades, ready_day, serve_outside
from reliability_core.simulation.running_sums import lost_in

# Places in Day.facts. A steady day's network is the same in all its hours.
NUMBER, LEVEL, ALL_HOURS, IS_STEADY, HAS_RESOURCES, SPILLING_HOURS = range(6)


class Day(NamedTuple):
    facts: Integers
    needs: Floats  # [stage, hour, zone], with no limited resource. The rest of a row is in `Hours.unloaded`
    filled: Integers  # [stage]: the hours whose rows are made
    served: Integers  # [stage]: of those, the ones in which outside zones have served one another. That only helps
    available_mw: Floats  # [hour, slot], of the units and demands
    inflow_mwh: Floats  # [slot, hour]
    can_fill: Floats  # [slot]: 1 if it can charge or take inflow in some hour
    by_slot: Floats  # spare, [slot, hour]


def empty_day(system: System) -> Day:
    stages, slots = system.demand.last_stage + 1, system.resources.first_step
    return Day(
        facts=np.zeros(SPILLING_HOURS + 1, np.int64),
        needs=aligned_zeros(stages, HOURS_PER_DAY, len(system.demand.most_need)),
        filled=np.zeros(stages, np.int64),
        served=np.zeros(stages, np.int64),
        available_mw=aligned_zeros(HOURS_PER_DAY, slots),
        inflow_mwh=aligned_zeros(slots, HOURS_PER_DAY),
        can_fill=aligned_zeros(slots),
        by_slot=aligned_zeros(slots, HOURS_PER_DAY),
    )


@inlined
def open_day(system: System, today: Day, day: int, level: int) -> None:
    facts = today.facts
    facts[NUMBER], facts[LEVEL], facts[ALL_HOURS] = day, level, (1 << system.demand.hours[day]) - 1
    states, midnight = system.interfaces.state_at, day * HOURS_PER_DAY
    facts[IS_STEADY], facts[HAS_RESOURCES] = states[midnight] == states[midnight + HOURS_PER_DAY - 1], 0
    prefetch(system.demand.hour_order, (level, day, 0))
    prefetch(system.resources.hours_of_use, (level, day, system.resources.first_step))
    for stage in range(len(today.filled)):
        today.filled[stage] = 0


@inlined
def fill_hours(system: System, today: Day, stage: int, hours: int) -> None:
    missing = hours & ~today.filled[stage]
    if missing:
        today.filled[stage] |= missing
        today.served[stage] = today.served[stage] & ~missing if outside_trades(system, stage) else -1
        fill_needs(system, today.facts[NUMBER], today.facts[LEVEL], stage, missing, today.needs[stage])


@inlined
def serve_hours(system: System, today: Day, stage: int, hours: int) -> bool:
    """Makes these filled rows exact. Returns whether any was not."""
    missing = hours & ~today.served[stage]
    if missing:
        today.served[stage] |= missing
        _serve(system, today.needs[stage], missing)
    return bool(missing)


@compiled
def _serve(system: System, needs: Floats, hours: int) -> None:
    row = system.hours.trial
    while hours:
        hour, hours = lowest_bit(hours), hours & (hours - 1)
        copy_row(row, system.hours.unloaded[hour])
        copy_row(row, needs[hour])
        serve_outside(system, row)
        copy_row(needs[hour], row[: needs.shape[1]])


@inlined
def ready_resources(system: System, today: Day) -> None:
    """Also readies the plants' output in `system.hours`."""
    if not today.facts[HAS_RESOURCES]:
        today.facts[HAS_RESOURCES] = 1
        _find_availability(system, today, today.facts[NUMBER], today.facts[LEVEL])


@compiled
def _find_availability(system: System, today: Day, day: int, level: int) -> None:
    resources, profiles, year = system.resources, system.fleet.weather.profiles, system.hours.state[YEAR]
    season, midnight, drawn = system.demand.season[day], day * HOURS_PER_DAY, profile_hour(system, day)
    for slot in range(resources.dispatched):
        row, most_mw = resources.rows[slot], spread(0.0)
        for part in range(0, HOURS_PER_DAY, LANES):
            available_mw = spread(resources.rating_mw[day, slot])
            if row["lost_column"] != NONE:
                available_mw = available_mw - lost_in(system.history, row["lost_column"], day, part)
            if row["curve"] != NONE:
                available_mw = available_mw * (
                    1.0 - load(system.derates.lost_pu, (level, row["curve"], midnight + part))
                )
            if row["profile"] != NONE:
                available_mw = available_mw * load(profiles, (year, row["profile"], drawn + part))
            if row["inflow"] != NONE:
                inflow_mwh = load(profiles, (year, row["inflow"], drawn + part)) * resources.inflow_mw[season, slot]
                store(today.inflow_mwh, (slot, part), inflow_mwh)
            store(today.by_slot, (slot, part), minimum(available_mw, row["most_mw"]))
            most_mw = maximum(most_mw, available_mw)
        can_charge = resources.charge_ratio[season, slot] > 0 and highest(most_mw) > NEGLIGIBLE_MWH
        today.can_fill[slot] = can_charge or resources.inflow_mw[season, slot] > 0
    for slot in range(0, resources.first_step, LANES):
        for part in range(0, HOURS_PER_DAY, LANES):
            copy_transposed(today.by_slot, slot, part, today.available_mw)
    today.facts[SPILLING_HOURS] = 0
    for plant in range(len(system.plants)):
        ready_day(system, day, level, signed(0))
        for hour in range(HOURS_PER_DAY):
            spills = system.hours.plant_mw[plant, hour] > system.plants[plant]["export_mw"]
            today.facts[SPILLING_HOURS] |= signed(spills) << hour
