"""The rows and envelopes of the day being examined."""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, copy_row, signed
from reliability_core.simulation.dispatch import share_shortage, shortage
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    Lanes,
    copy_transposed,
    load,
    lowest_bit,
    maximum,
    minimum,
    prefetch,
    spread,
    store,
)
from reliability_core.simulation.level_limits import apply_level_limits
from reliability_core.simulation.network import Programme
from reliability_core.simulation.replication import (
    APPLIED_LEVEL,
    GATHERED_DAY,
    GATHERED_ZONES,
    YEAR,
    System,
    profile_hour,
    sample_outside,
)
from reliability_core.simulation.running_sums import lost_in

_LoadTerms = tuple[Floats, Lanes, Lanes, Lanes]  # the shape from midnight on; eight zones' multiplier, relief and cap


@inlined
def prefetch_load(system: System, day: int, level: int) -> None:
    """Hours are read out of order, which the processor cannot foresee."""
    shapes, shape = system.demand.shapes, system.demand.shape_of[system.demand.season[day], level]
    for place in range(0, HOURS_PER_DAY * shapes.shape[2], LANES):
        prefetch(shapes, (shape, day * HOURS_PER_DAY, place))


@inlined
def _prefetch_day(system: System, day: int) -> None:
    history, firm_need, midnight = system.history, system.demand.firm_need, day * HOURS_PER_DAY
    for place in range(0, HOURS_PER_DAY * firm_need.shape[2], LANES):
        prefetch(firm_need, (system.hours.state[YEAR], midnight, place))
    for part in (0, LANES, 2 * LANES):
        for zone in range(system.demand.zones):
            prefetch(history.lost, (zone, midnight + part))
        for index in range(len(system.derates.groups)):
            column = system.derates.groups[index]["lost_column"]
            prefetch(history.lost, (column, history.midnight[column, day] + part))


@compiled
def _gather_day(system: System, day: int, first_zone: int, stop_zone: int) -> None:
    """Readies `gathered` and `output_mw` for these zones, and with the first zone, `unloaded` for the interfaces."""
    lost, firm_need, hours, interfaces = system.history.lost, system.demand.firm_need, system.hours, system.interfaces
    year, midnight, gathered = hours.state[YEAR], day * HOURS_PER_DAY, hours.gathered
    for column in range(first_zone - first_zone % LANES, stop_zone, LANES):
        for part in range(0, HOURS_PER_DAY, LANES):
            for zone in range(column, column + LANES):
                store(hours.by_zone, (zone, part), load(lost, (zone, midnight + part)))
            copy_transposed(hours.by_zone, column, part, gathered)
        for hour in range(HOURS_PER_DAY):
            need = load(gathered, (hour, column)) + load(firm_need, (year, midnight + hour, column))
            store(gathered, (hour, column), need)
    for hour in range(0 if first_zone else HOURS_PER_DAY):
        for way in range(0, interfaces.state_rows.shape[1], LANES):
            room = load(interfaces.state_rows, (interfaces.state_at[midnight + hour], way))
            store(hours.unloaded, (hour, interfaces.first_column + way), room)
    groups, profiles, drawn = system.derates.groups, system.fleet.weather.profiles, profile_hour(system, day)
    for index in range(len(groups)):
        if not first_zone <= groups[index]["zone"] < stop_zone:
            continue
        for part in (0, LANES, 2 * LANES):
            lost_mw = lost_in(system.history, groups[index]["lost_column"], day, part)
            output_mw = system.derates.rating_mw[index, day] - lost_mw
            if groups[index]["profile"] != NONE:
                output_mw = output_mw * load(profiles, (year, groups[index]["profile"], drawn + part))
            store(hours.output_mw, (index, part), output_mw)
    if len(system.resources.rows) and not first_zone and day + 1 < len(system.demand.season):
        _prefetch_day(system, day + 1)  # days that use limited resources come in runs


@compiled
def _apply_level(system: System, day: int, level: int) -> None:
    """Makes `unloaded` from `gathered`, with this level's derates, its plants' spill and its limits."""
    derates, hours, midnight = system.derates, system.hours, day * HOURS_PER_DAY
    plant_mw, by_zone, zone_width = hours.plant_mw, hours.by_zone, len(hours.by_zone)
    for curve in range(derates.lost_pu.shape[1]):
        for part in range(0, 2 * HOURS_PER_DAY, LANES):  # tomorrow's too
            prefetch(derates.lost_pu, (level, curve, midnight + part))
    prefetch_load(system, day, level)
    for part in range(0, HOURS_PER_DAY, LANES):
        for column in range(0, zone_width, LANES):
            copy_transposed(hours.gathered, part, column, by_zone)
        for plant in range(len(plant_mw)):
            store(plant_mw, (plant, part), 0.0)
    for index in range(len(derates.groups)):
        group = derates.groups[index]
        zone, curve, plant = group["zone"], group["curve"], group["plant"]
        for part in (0, LANES, 2 * LANES):
            output_mw = load(hours.output_mw, (index, part))
            if curve != NONE:
                derate_mw = output_mw * load(derates.lost_pu, (level, curve, midnight + part))
                store(by_zone, (zone, part), load(by_zone, (zone, part)) + derate_mw)
                output_mw = output_mw - derate_mw
            if plant != NONE:
                store(plant_mw, (plant, part), load(plant_mw, (plant, part)) + output_mw)
    for part in range(0, HOURS_PER_DAY, LANES):
        for plant in range(len(plant_mw)):
            zone = system.plants[plant]["zone"]
            spill_mw = maximum(load(plant_mw, (plant, part)) - system.plants[plant]["export_mw"], 0.0)
            store(by_zone, (zone, part), load(by_zone, (zone, part)) + spill_mw)
        for column in range(0, zone_width, LANES):
            copy_transposed(by_zone, column, part, hours.unloaded)
    apply_level_limits(system.interfaces, day, level, hours.unloaded)


@inlined
def ready_day(system: System, day: int, level: int, stage: int) -> int:
    """Makes `unloaded` good for this day, level and stage. Returns how many zones that stage needs."""
    demand, state = system.demand, system.hours.state
    with_outside = stage >= demand.first_stage_with_outside
    stop_zone = demand.zones if with_outside else demand.study_zones
    if state[GATHERED_DAY] != day or state[GATHERED_ZONES] < stop_zone:
        first_zone = state[GATHERED_ZONES] if state[GATHERED_DAY] == day else 0
        state[GATHERED_DAY], state[GATHERED_ZONES], state[APPLIED_LEVEL] = day, stop_zone, -1
        if with_outside:
            sample_outside(system)
        _gather_day(system, day, first_zone, stop_zone)
    if system.hours.differs_by_level and state[APPLIED_LEVEL] != level:
        state[APPLIED_LEVEL] = level
        _apply_level(system, day, signed(level))
    return stop_zone


@inlined
def _load_terms(system: System, day: int, level: int, stage: int, column: int) -> _LoadTerms:
    demand, season = system.demand, system.demand.season[day]
    multiplier, relief = (
        load(demand.multipliers, (season, level, stage, column)),
        load(demand.relief, (season, stage, column)),
    )
    return (
        demand.shapes[demand.shape_of[season, level], day * HOURS_PER_DAY :],
        multiplier,
        relief,
        load(demand.most_need, column),
    )


@inlined
def _need(unloaded: Floats, terms: _LoadTerms, hour: int, column: int) -> Lanes:
    shape, multiplier, relief, most_need = terms
    return minimum(load(unloaded, (hour, column)) + load(shape, (hour, column)) * multiplier - relief, most_need)


@compiled
def fill_needs(system: System, day: int, level: int, stage: int, hours: int, needs: Floats) -> None:
    """The zones' part of the row, in `needs[hour]` for each of a set of hours, before outside zones trade."""
    stop_zone, unloaded = ready_day(system, day, level, stage), system.hours.unloaded
    for column in range(0, stop_zone, LANES):
        terms, left = _load_terms(system, day, level, stage, column), hours
        while left:
            hour, left = lowest_bit(left), left & (left - 1)
            store(needs, (hour, column), _need(unloaded, terms, hour, column))


@inlined
def outside_trades(system: System, stage: int) -> bool:
    trading_zones = len(system.networks.within_areas.zone_column) + len(system.networks.between_areas.zone_column)
    return trading_zones > 0 and stage >= system.demand.first_stage_with_outside


@compiled
def fill_rows(system: System, day: int, level: int, stage: int, first_rank: int, stop_rank: int) -> None:
    """The rows of these ranks of hour, and their envelopes.

    An envelope asks for all the load of outside zones that can help one another, which only makes it worse.
    """
    stop_zone, demand, hours = ready_day(system, day, level, stage), system.demand, system.hours
    rows, envelopes, unloaded, order = hours.rows, hours.envelopes, hours.unloaded, demand.hour_order[level, day]
    for column in range(0, stop_zone, LANES):
        terms, envelope = _load_terms(system, day, level, stage, column), spread(-np.inf)
        for rank in range(stop_rank - 1, first_rank - 1, -1):
            need = _need(unloaded, terms, order[np.uint64(rank)], column)
            envelope = maximum(envelope, need)
            store(rows, (rank, column), need)
            store(envelopes, (rank, column), envelope)
    for column in range(demand.shapes.shape[2], rows.shape[1], LANES):
        envelope = spread(-np.inf)
        for rank in range(stop_rank - 1, first_rank - 1, -1):
            room = load(unloaded, (order[np.uint64(rank)], column))
            envelope = maximum(envelope, room)
            store(rows, (rank, column), room)
            store(envelopes, (rank, column), envelope)
    if outside_trades(system, stage):
        for rank in range(first_rank, stop_rank):
            serve_outside(system, rows[rank])


@compiled
def serve_outside(system: System, row: Floats) -> None:
    """Takes off the outside zones' needs what they cannot serve among themselves. The rest must always be served."""
    within_areas, between_areas = system.networks.within_areas, system.networks.between_areas
    unserved = system.hours.unserved
    copy_row(unserved, row)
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
