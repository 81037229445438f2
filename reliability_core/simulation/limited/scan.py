"""LOLE at each of several trials, for a case with limited resources.

A day's result then depends on the days before it, so each trial is followed on its own. What they share is the outage
history and its rows. A trial's level is followed only as far as its last day that would be a loss with no limited
resource at all, since those resources never make a shortage worse. With deferred demand it is followed until what
could have been deferred on any day has fallen due.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros, signed
from reliability_core.simulation.dispatch import is_short
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.limited.day import Day, empty_day, is_lost
from reliability_core.simulation.limited.stocks import Stocks, begin_year, empty_stocks, is_at_rest
from reliability_core.simulation.lines import Line
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import (
    System,
    begin_group,
    begin_replication,
    group_ranks,
    programme_at,
    weather_groups,
)
from reliability_core.simulation.rows import fill_rows
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day
from reliability_core.simulation.scan import Counts

_NOT_SAMPLED = -1


class Tracks(NamedTuple):
    added_mw: Floats  # [trial, column]
    floor_mw: Floats
    sample: Integers  # [trial]: its column in Counts.samples
    last_day: Integers  # [level, trial]
    stocks: Stocks
    is_moving: NDArray[np.bool_]  # [level]: whether any trial's stocks may not be at rest
    doubtful_days: Integers
    day: Day


def build_tracks(system: System, lines: Sequence[Line]) -> Tracks:
    trials = [
        np.array(line.origin_mw) + np.array(line.step_mw) * trial for line in lines for trial in range(line.trials)
    ]
    sampled = np.array([trial in line.sampled for line in lines for trial in range(line.trials)])
    added_mw = aligned_zeros(len(trials), len(system.hours.trial))
    added_mw[:, : system.demand.study_zones] = trials
    sample = np.where(sampled, np.cumsum(sampled, dtype=np.int64) - 1, _NOT_SAMPLED)
    last_day = np.zeros((system.demand.probability.shape[1], len(trials)), np.int64)
    stocks, debts = empty_stocks(system.resources, len(trials), len(last_day))
    is_moving = np.zeros(len(last_day), np.bool_)
    days = np.zeros(len(system.demand.season), np.int64)
    return Tracks(added_mw, added_mw.min(axis=0), sample, last_day, stocks, is_moving, days, empty_day(system, debts))


@entry_point
def limited_scan(
    system: System,
    acting_ceiling: Floats,
    losing_ceiling: Floats,
    seed: int,
    first: int,
    tracks: Tracks,
    counts: Counts,
) -> None:
    """As `scan` does. The daily ceilings are at the first stage that uses a resource, and at the losing stage."""
    shared, trials = by_reference(system), by_reference(tracks)
    for index in range(len(counts.samples)):
        begin_replication(shared, seed, first + index)
        for group in range(weather_groups(shared)):
            year = begin_group(shared, group)
            _find_last_days(shared, losing_ceiling[year], trials)
            _follow_trials(shared, acting_ceiling[year], trials, counts, index)


@inlined
def _envelope_is_short(system: System, stage: int, added_mw: Floats) -> bool:
    row = system.hours.trial
    for column in range(0, len(row), LANES):
        store(row, column, load(system.hours.envelopes, (0, column)) - load(added_mw, column))
    return is_short(programme_at(system, stage), row)


@compiled
def _find_last_days(system: System, ceiling: Floats, tracks: Tracks) -> None:
    demand, stage = system.demand, system.resources.losing_stage
    only_peak = demand.daily_peak and not system.resources.days_owed
    for rank in group_ranks(system):
        tracks.last_day[demand.level_order[0, rank]][:] = -1
    count, day = 0, next_doubtful_day(system, ceiling, 0, stage, tracks.floor_mw)
    while day < len(demand.season):
        tracks.doubtful_days[count] = day
        count, day = count + 1, next_doubtful_day(system, ceiling, day + 1, stage, tracks.floor_mw)
    for place in range(count - 1, -1, -1):
        day = tracks.doubtful_days[place]
        for rank in group_ranks(system):
            level, filled = signed(demand.level_order[day, rank]), False
            occurs = demand.probability[demand.season[day], level] > 0
            if not (occurs and is_level_doubtful(system, ceiling, day, rank, stage, tracks.floor_mw)):
                break
            for trial in range(len(tracks.added_mw)):
                if tracks.last_day[level, trial] < 0:
                    if not filled:
                        filled = True
                        fill_rows(system, day, level, stage, 0, 1 if only_peak else demand.hours[day])
                    if _envelope_is_short(system, stage, tracks.added_mw[trial]):
                        tracks.last_day[level, trial] = min(day + system.resources.days_owed, len(demand.season) - 1)


@compiled
def _follow_trials(system: System, ceiling: Floats, tracks: Tracks, counts: Counts, index: int) -> None:
    demand, resources, stage = system.demand, system.resources, system.resources.first_acting_stage
    days, doubtful = 0, -1
    for rank in group_ranks(system):
        level = signed(demand.level_order[0, rank])
        tracks.is_moving[level] = True
        for trial in range(len(tracks.stocks)):
            begin_year(resources, tracks.stocks[trial, level], tracks.day.moment.debts)
            days = max(days, tracks.last_day[level, trial] + 1)
    for day in range(days):
        if day > doubtful:
            doubtful = next_doubtful_day(system, ceiling, day, stage, tracks.floor_mw)
        season, is_quiet = demand.season[day], day < doubtful
        if day and season != demand.season[day - 1]:
            tracks.is_moving[:] = True  # a store may charge in one season alone
        for rank in group_ranks(system):
            level = signed(demand.level_order[day, rank])
            if demand.probability[season, level] == 0:
                break
            is_quiet = is_quiet or not is_level_doubtful(system, ceiling, day, rank, stage, tracks.floor_mw)
            if tracks.is_moving[level] or not is_quiet:
                _follow_day(system, tracks, day, level, is_quiet, counts, index)


@inlined
def _follow_day(
    system: System, tracks: Tracks, day: int, level: int, is_quiet: bool, counts: Counts, index: int
) -> None:
    season = system.demand.season[day]
    tracks.day.is_filled[:] = False
    tracks.is_moving[level] = False
    for trial in range(len(tracks.added_mw)):
        if day > tracks.last_day[level, trial]:
            continue
        stocks = tracks.stocks[trial, level]
        if is_lost(system, tracks.day, stocks, day, level, tracks.added_mw[trial], is_quiet):
            counts.changes[season, level, trial] += 1
            counts.changes[season, level, trial + 1] -= 1
            if tracks.sample[trial] != _NOT_SAMPLED:
                counts.samples[index, tracks.sample[trial]] += system.demand.probability[season, level]
        tracks.is_moving[level] |= not is_at_rest(system.resources, stocks, season)
