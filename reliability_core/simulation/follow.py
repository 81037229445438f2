"""All the indices of a replication, with each level's days followed in time order."""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import signed
from reliability_core.simulation.chronology import Moment, Stocks, begin_hours, run_hour
from reliability_core.simulation.jit import compiled, entry_point
from reliability_core.simulation.journal import EVERY_HOUR, NOTHING, Journal, has_room_for_a_year, write_entry
from reliability_core.simulation.losses import Losses, Outcomes, count_losses, note_loss
from reliability_core.simulation.probes import Probes, probe
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import System, begin_replication
from reliability_core.simulation.resources import STOCK, begin_day, begin_year, wants_charge
from reliability_core.simulation.rows import fill_rows
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day


def empty_stocks(system: System, trials: int = 1) -> Stocks:
    """`[trial, level, resource]`."""
    return np.zeros((trials, system.demand.probability.shape[1], len(system.resources.rows)), STOCK)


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
        _follow_year(shared, ceiling, seed, first, index, results, found, now, stocks[0], kept)
        probe(shared, probed, index)
    return len(outcomes.indices)


@compiled
def _follow_year(
    system: System,
    ceiling: Floats,
    seed: int,
    first: int,
    index: int,
    outcomes: Outcomes,
    losses: Losses,
    moment: Moment,
    stocks: Stocks,
    journal: Journal,
) -> None:
    demand, year = system.demand, begin_replication(system, seed, first + index)
    losses.runs_into_day[:] = -1
    for level in range(len(stocks)):
        begin_year(system.resources, stocks[level])
    doubtful = -1
    for day in range(len(demand.season)):
        if day > doubtful:
            doubtful = next_doubtful_day(system, ceiling[year], day, 0, system.hours.nothing_mw)
        season, safe = demand.season[day], day < doubtful
        for rank in range(demand.level_order.shape[1]):
            level = signed(demand.level_order[day, rank])
            if demand.probability[season, level] == 0:
                break
            if rank > 0 and not safe:
                safe = not is_level_doubtful(system, ceiling[year, day, rank], day, 0)
            if safe and journal.detail != EVERY_HOUR and not wants_charge(system.resources, stocks[level], season):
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
    begin_day(system.resources, stocks, day)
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
        if journal.detail == EVERY_HOUR or (journal.detail != NOTHING and losses.hours[0] >> hour & 1):
            write_entry(system, moment, stocks, journal, number, level, day * HOURS_PER_DAY + hour, short_stages)
    return steps
