"""A record of single hours, from which a result is explained."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.dispatch import share_shortage, shortage
from reliability_core.simulation.histories import sample_items
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.limited.day import LEVEL, NUMBER
from reliability_core.simulation.limited.moment import Moment
from reliability_core.simulation.limited.shortages import fill_hour
from reliability_core.simulation.limited.stocks import ENERGY, OWED, Stocks
from reliability_core.simulation.network import Programme
from reliability_core.simulation.randomness import replication_key
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.running_sums import accumulate_extra, lost_at
from reliability_core.simulation.simplex import NEGLIGIBLE, minimise, restart

NOTHING, LOSSES, EVERY_HOUR = range(3)
_RELAXATION_MW, _NOTICEABLE_MW = 1.0, 1e-5


class Journal(NamedTuple):
    """Each array has a row for each entry. Interfaces follow the programme of the entry's stage."""

    detail: int
    entries: Integers  # one number: how many are written
    places: Integers  # replication, level, hour, the number of stages at which the hour is short, and the entry's stage
    unserved_mw: Floats  # by study zone
    binding: np.ndarray[tuple[int, int], np.dtype[np.int8]]  # by interface: 1 forward, -1 in reverse
    # Only with EVERY_HOUR:
    need_mw: Floats  # by zone
    flow_mw: Floats  # by interface, on top of contracts
    output_mw: Floats  # by limited resource
    energy_mwh: Floats  # likewise, at the end of the hour
    owed_mwh: Floats  # likewise


def empty_journal(system: System, detail: int) -> Journal:
    """Memory that is never written costs nothing, so it can have room for the worst of years."""
    demand, programme = system.demand, system.networks.assisted
    year = demand.probability.shape[1] * len(demand.season) * HOURS_PER_DAY
    rows = {NOTHING: 0, LOSSES: 2 * year, EVERY_HOUR: year}[detail]
    interfaces = len(programme.place) - programme.shedding_zones - len(programme.zone_column)
    widths = demand.zones, interfaces, *[len(system.resources.slots)] * 3
    hourly = (np.zeros((rows * (detail == EVERY_HOUR), width)) for width in widths)
    written = np.zeros(1, np.int64), np.zeros((rows, 5), np.int64), np.zeros((rows, demand.study_zones))
    return Journal(detail, *written, np.zeros((rows, interfaces), np.int8), *hourly)


@inlined
def has_room_for_a_year(system: System, journal: Journal) -> bool:
    year = system.demand.probability.shape[1] * len(system.demand.season) * HOURS_PER_DAY
    return bool(journal.detail == NOTHING or journal.entries[0] + year <= len(journal.places))


@compiled
def write_entry(
    system: System, moment: Moment, stocks: Stocks, journal: Journal, number: int, hour: int, stages: int
) -> None:
    """`hour` is of the day."""
    day, level = moment.today.facts[NUMBER], moment.today.facts[LEVEL]
    entry, stage, row = journal.entries[0], min(stages, system.demand.last_stage), moment.row
    journal.entries[0] += 1
    if stages <= system.demand.last_stage:
        for index in range(system.resources.dispatched):
            if moment.output_mw[hour, index] < 0:
                stage = max(stage, system.resources.charging_stage)
        fill_hour(system, moment, stage, hour, moment.relief_mw)
    places = journal.places[entry]
    places[0], places[1], places[2], places[3], places[4] = number, level, day * HOURS_PER_DAY + hour, stages, stage
    programme, unserved = programme_at(system, stage), system.hours.unserved
    shortage(programme, row, row)
    share_shortage(programme, unserved)
    for zone in range(system.demand.study_zones):
        journal.unserved_mw[entry, zone] = unserved[zone] + moment.overdue_mwh[1 + zone]
    _find_binding(programme, row, journal.binding[entry])
    if journal.detail == EVERY_HOUR:
        for zone in range(system.demand.zones):
            journal.need_mw[entry, zone] = row[zone]
            row[zone] -= unserved[zone] if zone < system.demand.study_zones else 0.0
        # From no flow at all, the simplex moves little that it need not.
        restart(programme)
        shortage(programme, row, row)
        for interface in range(_interfaces(programme)):
            journal.flow_mw[entry, interface] = programme.value[_place(programme, interface)]
        for index, slot in enumerate(system.resources.slots):
            journal.output_mw[entry, index] = moment.output_mw[hour, slot]
            journal.energy_mwh[entry, index] = stocks.state[ENERGY, slot]
            journal.owed_mwh[entry, index] = stocks.state[OWED, slot]


@inlined
def _interfaces(programme: Programme) -> int:
    return len(programme.place) - programme.shedding_zones - len(programme.zone_column)


@inlined
def _place(programme: Programme, interface: int) -> int:
    variable = programme.shedding_zones + interface
    return int(programme.place[variable if variable < programme.nonbasic else variable + len(programme.zone_column)])


@inlined
def _find_binding(programme: Programme, row: Floats, binding: np.ndarray[tuple[int], np.dtype[np.int8]]) -> None:
    """A limit binds if one more MW of it, alone, lowers the shortage. Only one with a price can."""
    before = shortage(programme, row, row)
    for interface in range(len(binding)):
        place = _place(programme, interface) if interface < _interfaces(programme) else programme.first_basic
        cost = programme.reduced_cost[place] if place < programme.first_basic else 0.0
        binding[interface] = 1 if cost < -NEGLIGIBLE else -1 if cost > NEGLIGIBLE else 0
    for interface in range(_interfaces(programme)):
        if binding[interface]:
            bounds = programme.upper if binding[interface] > 0 else programme.lower
            limit_mw = bounds[_place(programme, interface)]
            bounds[_place(programme, interface)] += binding[interface] * _RELAXATION_MW
            binding[interface] *= minimise(programme) < before - _NOTICEABLE_MW
            bounds[_place(programme, interface)] = limit_mw


@entry_point
def item_losses(system: System, seed: int, replication: int, year: int, first_hour: int, lost: Floats) -> None:
    """Fills `lost[item, hour from first_hour]` with each of the fleet's items' own loss."""
    fleet, history = by_reference(system.fleet), by_reference(system.history)
    key = replication_key(seed, replication)
    scratch = system.hours.rows.shape[1]
    for item in range(len(lost)):
        accumulate_extra(history, scratch, sample_items(fleet, history, item, item + 1, key, year))
        for hour in range(lost.shape[1]):
            lost[item, hour] = lost_at(history, scratch, *divmod(first_hour + hour, HOURS_PER_DAY))
