"""All the indices of a replication, with each level's days followed in time order."""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import signed
from reliability_core.simulation.jit import compiled, entry_point
from reliability_core.simulation.journal import EVERY_HOUR, NOTHING, Journal, has_room_for_a_year, write_entry
from reliability_core.simulation.limited.hour import run_hour
from reliability_core.simulation.limited.moment import Moment, begin_hours
from reliability_core.simulation.limited.stocks import Stocks, begin_day, begin_year, is_at_rest
from reliability_core.simulation.losses import Losses, Outcomes, count_losses, note_loss, note_overdue
from reliability_core.simulation.probes import Probes, probe
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import System, begin_group, begin_replication, group_ranks, weather_groups
from reliability_core.simulation.rows import fill_rows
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
            _follow_year(shared, ceilings, first, index, results, found, now, stocks[0], kept)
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
    demand, as_found, doubtful = system.demand, system.hours.nothing_mw, -1
    for rank in group_ranks(system):
        begin_year(system.resources, stocks[demand.level_order[0, rank]], moment.debts)
    for day in range(len(demand.season)):
        if day > doubtful:
            doubtful = next_doubtful_day(system, ceilings, day, 0, as_found)
        season, safe = demand.season[day], day < doubtful
        for rank in group_ranks(system):
            level = signed(demand.level_order[day, rank])
            if demand.probability[season, level] == 0:
                break
            safe = safe or not is_level_doubtful(system, ceilings, day, rank, 0, as_found)
            if safe and journal.detail != EVERY_HOUR and is_at_rest(system.resources, stocks[level], season):
                continue
            steps = _follow_day(system, moment, stocks[level], day, level, losses, journal, first + index)
            for step in range(steps):
                outcomes.step_days[index, step] += demand.probability[season, level]
            if losses.hours[0]:
                count_losses(system, day, level, losses, outcomes, index)


@compiled
def _follow_day(
    system: System, moment: Moment, stocks: Stocks, day: int, level: int, losses: Losses, journal: Journal, number: int
) -> int:
    """Finds the day's losses, and returns how many emergency steps it needs."""
    demand, as_found = system.demand, moment.nothing_mw
    fill_rows(system, day, level, 0, 0, demand.hours[day])
    begin_day(system.resources, stocks, moment.debts, day)
    begin_hours(system, moment, day, level, as_found)
    steps = 0
    for hour in range(demand.hours[day]):
        counts = not demand.daily_peak or hour == demand.hour_order[level, day, 0]
        known_steps = 0 if journal.detail == EVERY_HOUR else steps if counts else demand.last_stage
        short_stages = run_hour(system, moment, stocks, day, level, hour, as_found, known_steps)
        if counts:
            steps = max(steps, min(short_stages, demand.last_stage))
        if short_stages > demand.last_stage:
            note_loss(system, moment.row, np.uint32(hour), losses)
        if moment.overdue_mwh[0]:
            note_overdue(moment.overdue_mwh, hour, losses)
        if journal.detail == EVERY_HOUR or (journal.detail != NOTHING and losses.hours[0] >> hour & 1):
            write_entry(system, moment, stocks, journal, number, level, day * HOURS_PER_DAY + hour, short_stages)
    return steps
