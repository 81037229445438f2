"""Which of a day's hours are short.

The envelope of the hours in doubt is screened. If it is safe, so are they all. If not, the cut that fails it usually
proves some of them short, and otherwise points to the one that is worth solving. So a day takes a solve or two.
"""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, signed
from reliability_core.simulation.cuts import best_cut
from reliability_core.simulation.dispatch import LOSS_MW, screen
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import (
    LANES,
    copy_transposed,
    load,
    lowest_bit,
    maximum,
    spread,
    store,
    true_lanes,
)
from reliability_core.simulation.limited.day import ALL_HOURS, IS_STEADY, LEVEL, NUMBER, Day, fill_hours, serve_hours
from reliability_core.simulation.limited.moment import NOT_YET_FOUND, Moment
from reliability_core.simulation.network import CUTS_FOUND
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.simplex import FEASIBLE_MW

_ENVELOPE, _PRICES, _CHARGING = range(3)  # the rows of Moment.spare
_EIGHT_HOURS = (1 << LANES) - 1


@inlined
def short_hours(system: System, moment: Moment, stage: int) -> int:
    """With the relief given so far. Once units have run, it may also hold hours that they make safe."""
    if moment.short[stage] == NOT_YET_FOUND:
        relief_mw = moment.relief_mw if stage > system.resources.first_acting_stage else moment.increment_mw
        hours = _still_in_doubt(moment, stage)
        moment.short[stage] = _find_short(system, moment, stage, hours, moment.trial_mw, relief_mw, LOSS_MW, False)
    return int(moment.short[stage])


@inlined
def _still_in_doubt(moment: Moment, stage: int) -> int:
    hours = moment.today.facts[ALL_HOURS]
    for earlier in range(stage + 1):
        hours &= moment.short[earlier]  # NOT_YET_FOUND has every bit
    return int(hours)


@compiled
def some_short_hours(system: System, moment: Moment, stage: int, among: int) -> int:
    """At least one of these hours that is short, with the relief given so far, unless there is none."""
    hours, facts = among & _still_in_doubt(moment, stage), moment.today.facts
    if not hours or moment.short[stage] != NOT_YET_FOUND:
        return hours
    order, rank = system.demand.hour_order[facts[LEVEL], facts[NUMBER]], 0
    while not hours >> signed(order[rank]) & 1:
        rank += 1
    fill_hour(system, moment, stage, signed(order[rank]), moment.relief_mw)
    if best_cut(programme_at(system, stage), moment.row)[1] > LOSS_MW:
        return 1 << signed(order[rank])
    short = _find_short(system, moment, stage, hours, moment.trial_mw, moment.relief_mw, LOSS_MW, True)
    if not short and hours == _still_in_doubt(moment, stage):
        moment.short[stage] = 0
    return short


@inlined
def scarce_hours(system: System, moment: Moment, first_hour: int) -> int:
    """Those that would be short with every store charging at full power. It is asked of no hour before the first."""
    if moment.scarce[0] == NOT_YET_FOUND:
        facts, stage, added_mw = moment.today.facts, system.resources.charging_stage, moment.spare[_CHARGING]
        for column in range(0, len(added_mw), LANES):
            charging_mw = load(system.resources.most_charging_mw, (facts[NUMBER], column))
            store(added_mw, column, load(moment.trial_mw, column) - charging_mw)
        known = max(moment.short[stage], 0)
        hours = facts[ALL_HOURS] >> first_hour << first_hour & ~known
        found = _find_short(system, moment, stage, hours, added_mw, moment.increment_mw, FEASIBLE_MW, False)
        moment.scarce[0] = known | found
    return int(moment.scarce[0])


@inlined
def fill_hour(system: System, moment: Moment, stage: int, hour: int, relief_mw: Floats) -> None:
    """Makes `moment.row` the trial's, with this relief."""
    fill_hours(system, moment.today, stage, 1 << hour)
    serve_hours(system, moment.today, stage, 1 << hour)
    fill_envelope(system, moment.today, stage, 1 << hour, moment.trial_mw, relief_mw, moment.row)


@compiled
def fill_envelope(
    system: System, today: Day, stage: int, hours: int, added_mw: Floats, relief_mw: Floats, envelope: Floats
) -> None:
    """Of hours that are filled."""
    needs, rooms = today.needs[stage], system.hours.unloaded
    for column in range(0, needs.shape[1], LANES):
        most, left = spread(-np.inf), hours
        while left:
            hour, left = lowest_bit(left), left & (left - 1)
            most = maximum(most, load(needs, (hour, column)) - load(relief_mw, (hour, column)))
        store(envelope, column, most - load(added_mw, column))
    for column in range(needs.shape[1], len(envelope), LANES):
        most, left = load(rooms, (lowest_bit(hours), column)), 0 if today.facts[IS_STEADY] else hours
        while left:
            most, left = maximum(most, load(rooms, (lowest_bit(left), column))), left & (left - 1)
        store(envelope, column, most)


@compiled
def _find_short(
    system: System,
    moment: Moment,
    stage: int,
    hours: int,
    added_mw: Floats,
    relief_mw: Floats,
    tolerance_mw: float,
    one_is_enough: bool,
) -> int:
    programme, today, short = programme_at(system, stage), moment.today, 0
    envelope, applied, cuts_found = moment.spare[_ENVELOPE], NONE, 0
    fill_hours(system, today, stage, hours)
    while hours and not (short and one_is_enough):
        fill_envelope(system, today, stage, hours, added_mw, relief_mw, envelope)
        found, cut, _ = screen(programme, envelope)
        if found <= tolerance_mw:
            break
        proved = 0
        if cut != applied or programme.counters[CUTS_FOUND] != cuts_found:
            applied, cuts_found = cut, programme.counters[CUTS_FOUND]
            proved = _apply_cut(system, moment, stage, cut, hours, added_mw, relief_mw)
        worst = 0 if proved else _worst_hour(moment.bounds, hours)
        if serve_hours(system, today, stage, hours if found == np.inf else proved or worst):
            applied = NONE
            continue
        if not proved and worst != hours:
            fill_envelope(system, today, stage, worst, added_mw, relief_mw, envelope)
            found = screen(programme, envelope)[0]
        short |= proved or (worst if found > tolerance_mw else 0)
        hours &= ~(proved or worst)
    return short


@compiled
def _apply_cut(
    system: System, moment: Moment, stage: int, cut: int, hours: int, added_mw: Floats, relief_mw: Floats
) -> int:
    """Finds the cut's bound on each hour's shortage, and returns the hours that it proves short."""
    programme, prices, bounds = programme_at(system, stage), moment.spare[_PRICES], moment.bounds
    terms, sums = moment.squares[0], moment.squares[1]
    needs, rooms, is_steady = moment.today.needs[stage], system.hours.unloaded, moment.today.facts[IS_STEADY]
    for column in range(0, len(prices), LANES):
        store(prices, column, 0.0)
    for index in range(len(programme.priced_column)):
        prices[programme.priced_column[index]] = programme.cut_price[index, np.uint64(cut)]
    alike = spread(0.0)  # in all the hours
    for column in range(0, needs.shape[1], LANES):
        alike = alike - load(prices, column) * load(added_mw, column)
    for column in range(needs.shape[1], len(prices) if is_steady else 0, LANES):
        alike = alike + load(prices, column) * load(rooms, (0, column))
    proved = 0
    for part in range(0, HOURS_PER_DAY, LANES):
        left = hours >> part & _EIGHT_HOURS
        if not left:
            continue
        while left:
            hour, left, own = part + lowest_bit(left), left & (left - 1), alike
            for column in range(0, needs.shape[1], LANES):
                own = own + load(prices, column) * (load(needs, (hour, column)) - load(relief_mw, (hour, column)))
            for column in range(needs.shape[1], 0 if is_steady else len(prices), LANES):
                own = own + load(prices, column) * load(rooms, (hour, column))
            store(terms, (hour - part, 0), own)
        copy_transposed(terms, 0, 0, sums)
        bound = spread(programme.cut_constant[np.uint64(cut)])
        for lane in range(LANES):
            bound = bound + load(sums, (lane, 0))
        store(bounds, part, bound)
        proved |= true_lanes(bound > LOSS_MW) << part & hours
    return proved


@inlined
def _worst_hour(bounds: Floats, hours: int) -> int:
    """As a set of one."""
    worst = lowest_bit(hours)
    while hours:
        hour, hours = lowest_bit(hours), hours & (hours - 1)
        worst = hour if bounds[hour] > bounds[worst] else worst
    return int(1 << worst)
