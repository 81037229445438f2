"""LOLE at each of several trials, for a case with limited resources.

A day's result then depends on the days before it, so each trial is followed on its own. What they share is the outage
history and its rows. A trial's level is followed only as far as its last day that would be a loss with no limited
resource at all, since those resources never make a shortage worse.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros, signed
from reliability_core.simulation.chronology import Moment, Stocks, begin_hours, run_hour
from reliability_core.simulation.dispatch import is_short
from reliability_core.simulation.follow import empty_stocks
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.lines import Line
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import System, begin_replication, programme_at
from reliability_core.simulation.resources import begin_day, begin_year, wants_charge
from reliability_core.simulation.rows import fill_day_envelope, fill_rows
from reliability_core.simulation.scan import Counts

_NOT_SAMPLED = -1


class Tracks(NamedTuple):
    added_mw: Floats  # [trial, column]
    floor_mw: Floats
    sample: Integers  # [trial]: its column in Counts.samples
    last_day: Integers  # [level, trial]
    stocks: Stocks


def build_tracks(system: System, lines: Sequence[Line]) -> Tracks:
    trials = [
        np.array(line.origin_mw) + np.array(line.step_mw) * trial for line in lines for trial in range(line.trials)
    ]
    sampled = np.array([trial in line.sampled for line in lines for trial in range(line.trials)])
    added_mw = aligned_zeros(len(trials), len(system.hours.trial))
    added_mw[:, : system.demand.study_zones] = trials
    sample = np.where(sampled, np.cumsum(sampled, dtype=np.int64) - 1, _NOT_SAMPLED)
    last_day = np.zeros((system.demand.probability.shape[1], len(trials)), np.int64)
    return Tracks(added_mw, added_mw.min(axis=0), sample, last_day, empty_stocks(system, len(trials)))


@entry_point
def limited_scan(
    system: System, ceilings: Floats, seed: int, first: int, tracks: Tracks, moment: Moment, counts: Counts
) -> None:
    """As `scan` does. `ceilings` holds the daily ceilings at the first stage and the last."""
    shared, trials, now = by_reference(system), by_reference(tracks), by_reference(moment)
    for index in range(len(counts.samples)):
        year = begin_replication(shared, seed, first + index)
        _find_last_days(shared, ceilings[1, year], trials)
        _follow_trials(shared, ceilings[0, year], trials, now, counts, index)


@inlined
def _envelope_is_short(system: System, stage: int, added_mw: Floats) -> bool:
    row = system.hours.trial
    for column in range(0, len(row), LANES):
        store(row, column, load(system.hours.envelopes, (0, column)) - load(added_mw, column))
    return is_short(programme_at(system, stage), row)


@compiled
def _find_last_days(system: System, ceiling: Floats, tracks: Tracks) -> None:
    demand, stage = system.demand, system.demand.last_stage
    tracks.last_day[:] = -1
    for day in range(len(demand.season) - 1, -1, -1):
        for rank in range(demand.level_order.shape[1]):
            level, filled = signed(demand.level_order[day, rank]), False
            fill_day_envelope(system, ceiling[day, rank], day, stage)
            if demand.probability[demand.season[day], level] == 0 or not _envelope_is_short(
                system, stage, tracks.floor_mw
            ):
                break
            for trial in range(len(tracks.added_mw)):
                if tracks.last_day[level, trial] < 0:
                    if not filled:
                        filled = True
                        fill_rows(system, day, level, stage, 0, 1 if demand.daily_peak else demand.hours[day])
                    if _envelope_is_short(system, stage, tracks.added_mw[trial]):
                        tracks.last_day[level, trial] = day


@compiled
def _follow_trials(system: System, ceiling: Floats, tracks: Tracks, moment: Moment, counts: Counts, index: int) -> None:
    demand, resources = system.demand, system.resources
    days = 0
    for trial in range(len(tracks.stocks)):
        for level in range(len(tracks.last_day)):
            begin_year(resources, tracks.stocks[trial, level])
            days = max(days, tracks.last_day[level, trial] + 1)
    for day in range(days):
        season, safe = demand.season[day], False
        for rank in range(demand.level_order.shape[1]):
            level, filled = signed(demand.level_order[day, rank]), False
            if demand.probability[season, level] == 0:
                break
            if not safe:
                fill_day_envelope(system, ceiling[day, rank], day, 0)
                safe = not _envelope_is_short(system, 0, tracks.floor_mw)
            for trial in range(len(tracks.added_mw)):
                stocks = tracks.stocks[trial, level]
                if day > tracks.last_day[level, trial] or (safe and not wants_charge(resources, stocks, season)):
                    continue
                if not filled:
                    filled = True
                    fill_rows(system, day, level, 0, 0, demand.hours[day])
                if _is_lost(system, moment, stocks, day, level, tracks.added_mw[trial]):
                    counts.changes[season, level, trial] += 1
                    counts.changes[season, level, trial + 1] -= 1
                    if tracks.sample[trial] != _NOT_SAMPLED:
                        counts.samples[index, tracks.sample[trial]] += demand.probability[season, level]


@inlined
def _is_lost(system: System, moment: Moment, stocks: Stocks, day: int, level: int, added_mw: Floats) -> bool:
    demand, lost = system.demand, False
    begin_day(system.resources, stocks, day)
    begin_hours(system, moment, day, level, added_mw)
    if moment.doubtful[0] or wants_charge(system.resources, stocks, demand.season[day]):
        for hour in range(demand.hours[day]):
            if run_hour(system, moment, stocks, day, level, hour, added_mw, demand.last_stage) > demand.last_stage:
                lost |= not demand.daily_peak or hour == demand.hour_order[level, day, 0]
    return lost
