"""All the indices of a replication, with each level's days followed in time order."""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import signed
from reliability_core.simulation.jit import compiled, entry_point
from reliability_core.simulation.journal import EVERY_HOUR, NOTHING, Journal, has_room_for_a_year, write_entry
from reliability_core.simulation.limited.day import LEVEL, NUMBER, open_day
from reliability_core.simulation.limited.hour import rests_today, run_hour
from reliability_core.simulation.limited.moment import Moment, begin_trial
from reliability_core.simulation.limited.shortages import short_hours, some_short_hours
from reliability_core.simulation.limited.steps import take_early_step
from reliability_core.simulation.limited.stocks import Stocks, begin_day, begin_year, is_at_rest, one_of
from reliability_core.simulation.losses import Losses, Outcomes, count_losses, note_loss, note_overdue
from reliability_core.simulation.probes import Probes, probe
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import System, begin_group, begin_replication, group_ranks, weather_groups
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day


@entry_point
def follow(
    system: System,
    ceiling: Floats,
    seed: int,
    first: int,
    outcomes: Outcomes,
    losses: Losses,
    moment: Moment,
    stocks: Stocks,
    journal: Journal,
    probes: Probes,
) -> int:
    """As `assess` does, until the journal is full. Returns the number of replications done."""
    shared, results, found = by_reference(system), by_reference(outcomes), by_reference(losses)
    now, kept, probed = by_reference(moment), by_reference(journal), by_reference(probes)
    for index in range(len(outcomes.indices)):
        if not has_room_for_a_year(shared, kept):
            return index
        begin_replication(shared, seed, first + index)
        found.runs_into_day[:] = -1
        for group in range(weather_groups(shared)):
            ceilings = ceiling[begin_group(shared, group)]
            _follow_year(shared, ceilings, first, index, results, found, now, by_reference(stocks), kept)
        probe(shared, probed, index)
    return len(outcomes.indices)


@compiled
def _follow_year(
    system: System,
    ceilings: Floats,
    first: int,
    index: int,
    outcomes: Outcomes,
    losses: Losses,
    moment: Moment,
    stocks: Stocks,
    journal: Journal,
) -> None:
    demand, resources, as_found, doubtful = system.demand, system.resources, system.hours.nothing_mw, -1
    for rank in group_ranks(system):
        begin_year(resources, by_reference(one_of(stocks, signed(demand.level_order[0, rank]))))
    for day in range(len(demand.season)):
        if day > doubtful:
            doubtful = next_doubtful_day(system, ceilings, day, 0, as_found)
        season, safe = demand.season[day], day < doubtful
        for rank in group_ranks(system):
            level = signed(demand.level_order[day, rank])
            if demand.probability[season, level] == 0:
                break
            safe = safe or not is_level_doubtful(system, ceilings, day, rank, 0, as_found)
            own = by_reference(one_of(stocks, level))
            if safe and journal.detail != EVERY_HOUR and is_at_rest(resources, own, resources.can_fill[season]):
                continue
            open_day(system, moment.today, day, level)
            begin_day(resources, own, day)
            begin_trial(moment, as_found, 0 if safe else len(moment.short))
            steps = _follow_day(system, moment, own, losses, journal, first + index)
            for step in range(steps):
                outcomes.step_days[index, step] += demand.probability[season, level]
            if losses.hours[0]:
                count_losses(system, day, level, losses, outcomes, index)


@compiled
def _follow_day(system: System, moment: Moment, stocks: Stocks, losses: Losses, journal: Journal, number: int) -> int:
    """Finds the day's losses, and returns how many emergency steps it needs."""
    demand, first_unit_stage = system.demand, system.resources.first_unit_stage
    day, level, every_hour = moment.today.facts[NUMBER], moment.today.facts[LEVEL], journal.detail == EVERY_HOUR
    counted = 1 << signed(demand.hour_order[level, day, 0]) if demand.daily_peak else -1
    if every_hour:
        moment.output_mw[:] = 0.0
    steps = 0
    for stage in range(first_unit_stage):
        if every_hour:
            short_hours(system, moment, stage)
        take_early_step(system, moment, stocks, stage)
        steps += steps == stage and some_short_hours(system, moment, stage, counted) != 0
    busy, rests = short_hours(system, moment, first_unit_stage), rests_today(system, moment, stocks)
    for hour in range(demand.hours[day] if busy or every_hour or not rests else 0):
        if rests and not (busy >> hour & 1 or every_hour):
            continue
        counts = (busy & counted) >> hour & 1
        known_steps = 0 if every_hour else steps if counts else demand.last_stage
        short_stages = run_hour(system, moment, stocks, hour, known_steps)
        rests = rests_today(system, moment, stocks)
        if counts:
            steps = max(steps, min(short_stages, demand.last_stage))
        if short_stages > demand.last_stage:
            note_loss(system, moment.row, np.uint32(hour), losses)
        if moment.overdue_mwh[0]:
            note_overdue(moment.overdue_mwh, hour, losses)
        # The journal wants the first stage at which the hour is safe, and the early ones are all known.
        while every_hour and 0 < short_stages <= first_unit_stage and not moment.short[short_stages - 1] >> hour & 1:
            short_stages -= 1
        if every_hour or (journal.detail != NOTHING and losses.hours[0] >> hour & 1):
            write_entry(system, moment, stocks, journal, number, hour, short_stages)
    return steps
