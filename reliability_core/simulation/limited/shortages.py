"""Which of a day's hours are short.

The envelope of the hours in doubt is screened. If it is safe, so are they all. If not, the cut that fails it usually
proves some of them short, and otherwise points to the one that is worth solving. So a day takes a solve or two.
"""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import signed
from reliability_core.simulation.cuts import best_cut
from reliability_core.simulation.dispatch import LOSS_MW, screen
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, lowest_bit, maximum, spread, store, total
from reliability_core.simulation.limited.day import ALL_HOURS, LEVEL, NUMBER, fill_hours, serve_hours
from reliability_core.simulation.limited.moment import NOT_YET_FOUND, Moment
from reliability_core.simulation.network import Programme
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.simplex import FEASIBLE_MW

_ENVELOPE, _PRICES, _CHARGING = range(3)  # the rows of Moment.spare


@inlined
def short_hours(system: System, moment: Moment, stage: int) -> int:
    """With the relief given so far. Once units have run, it may also hold hours that they make safe."""
    if moment.short[stage] == NOT_YET_FOUND:
        relief_mw = moment.relief_mw if stage > system.resources.first_acting_stage else moment.no_relief_mw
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
        found = _find_short(system, moment, stage, hours, added_mw, moment.no_relief_mw, FEASIBLE_MW, False)
        moment.scarce[0] = known | found
    return int(moment.scarce[0])


@inlined
def fill_hour(system: System, moment: Moment, stage: int, hour: int, relief_mw: Floats) -> None:
    """Makes `moment.row` the trial's, with this relief."""
    fill_hours(system, moment.today, stage, 1 << hour)
    serve_hours(system, moment.today, stage, 1 << hour)
    fill_envelope(moment.today.rows[stage], 1 << hour, moment.trial_mw, relief_mw, moment.row)


@compiled
def fill_envelope(rows: Floats, hours: int, added_mw: Floats, relief_mw: Floats, envelope: Floats) -> None:
    for column in range(0, len(envelope), LANES):
        most, left = spread(-np.inf), hours
        if column < relief_mw.shape[1]:
            while left:
                hour, left = lowest_bit(left), left & (left - 1)
                most = maximum(most, load(rows, (hour, column)) - load(relief_mw, (hour, column)))
        while left:
            hour, left = lowest_bit(left), left & (left - 1)
            most = maximum(most, load(rows, (hour, column)))
        store(envelope, column, most - load(added_mw, column))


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
    rows, envelope = today.rows[stage], moment.spare[_ENVELOPE]
    fill_hours(system, today, stage, hours)
    while hours and not (short and one_is_enough):
        fill_envelope(rows, hours, added_mw, relief_mw, envelope)
        found, cut, _ = screen(programme, envelope)
        if found <= tolerance_mw:
            break
        proved, worst = _apply_cut(programme, cut, rows, hours, added_mw, relief_mw, moment.spare[_PRICES])
        if serve_hours(system, today, stage, hours if found == np.inf else proved or worst):
            continue
        if not proved and worst != hours:
            fill_envelope(rows, worst, added_mw, relief_mw, envelope)
            found = screen(programme, envelope)[0]
        short |= proved or (worst if found > tolerance_mw else 0)
        hours &= ~(proved or worst)
    return short


@inlined
def _apply_cut(
    programme: Programme, cut: int, rows: Floats, hours: int, added_mw: Floats, relief_mw: Floats, prices: Floats
) -> tuple[int, int]:
    """The hours that the cut proves short, and the one for which its bound is highest."""
    for column in range(0, len(prices), LANES):
        store(prices, column, 0.0)
    for index in range(len(programme.priced_column)):
        prices[programme.priced_column[index]] = programme.cut_price[index, np.uint64(cut)]
    from_trial = spread(0.0)
    for column in range(0, relief_mw.shape[1], LANES):
        from_trial = from_trial - load(prices, column) * load(added_mw, column)
    proved, worst, most, left = 0, hours & -hours, -np.inf, hours
    while left:
        hour, left, terms = lowest_bit(left), left & (left - 1), from_trial
        for column in range(0, relief_mw.shape[1], LANES):
            terms = terms + load(prices, column) * (load(rows, (hour, column)) - load(relief_mw, (hour, column)))
        for column in range(relief_mw.shape[1], len(prices), LANES):
            terms = terms + load(prices, column) * load(rows, (hour, column))
        bound = total(terms) + programme.cut_constant[np.uint64(cut)]
        proved |= signed(bound > LOSS_MW) << hour
        worst, most = (1 << hour if bound > most else worst), max(bound, most)
    return proved, worst
