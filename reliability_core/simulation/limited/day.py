"""One day at one level, as all trials share it: its rows, and what each resource could give. Each is made on demand."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, aligned_zeros, signed
from reliability_core.simulation.histories import lost_in
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    copy_transposed,
    highest,
    load,
    lowest_bit,
    maximum,
    minimum,
    spread,
    store,
)
from reliability_core.simulation.limited.stocks import NEGLIGIBLE_MWH
from reliability_core.simulation.replication import YEAR, System, profile_hour
from reliability_core.simulation.rows import fill_unserved_rows, outside_trades, ready_day, serve_outside

NUMBER, LEVEL, ALL_HOURS, HAS_RESOURCES, SPILLING_HOURS = range(5)  # places in Day.facts


class Day(NamedTuple):
    facts: Integers
    rows: Floats  # [stage, hour, column], with no limited resource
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
        rows=aligned_zeros(stages, *system.hours.rows.shape),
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
    facts[HAS_RESOURCES] = 0
    for stage in range(len(today.filled)):
        today.filled[stage] = 0


@inlined
def fill_hours(system: System, today: Day, stage: int, hours: int) -> None:
    missing = hours & ~today.filled[stage]
    if missing:
        today.filled[stage] |= missing
        today.served[stage] = today.served[stage] & ~missing if outside_trades(system, stage) else -1
        fill_unserved_rows(system, today.facts[NUMBER], today.facts[LEVEL], stage, missing, today.rows[stage])


@inlined
def serve_hours(system: System, today: Day, stage: int, hours: int) -> bool:
    """Makes these filled rows exact. Returns whether any was not."""
    missing = left = hours & ~today.served[stage]
    today.served[stage] |= missing
    while left:
        serve_outside(system, today.rows[stage, lowest_bit(left)])
        left &= left - 1
    return bool(missing)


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
