"""All the indices of a replication.

Most hours are proved safe without being solved. Shortage never falls when a column of a row rises, so when an envelope
of rows is not short, none of them is. That is used twice. A day's levels are taken from the highest load down, until
the envelope of all that remain is safe with no emergency step. A level's hours are taken in the same way, at the
furthest step that the day has needed so far.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.dispatch import LOSS_MW, is_short, require_solved, share_shortage, shortage
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import (
    System,
    begin_replication,
    fill_day_envelope,
    fill_rows,
    prefetch_load,
    programme_at,
)

DAYS, HOURS, ENERGY, EVENTS = range(len(INDEX_NAMES))


class Outcomes(NamedTuple):
    """A shard's results. A *part* is the whole study area (part 0) or one of its zones."""

    indices: Floats  # [replication, part, index], weighted by the levels' probabilities
    step_days: Floats  # [replication, step], likewise
    by_level: Floats  # [replication, season, level, index], for the study area, unweighted


class Losses(NamedTuple):
    """The losses of the day and level being examined."""

    hours: Integers  # [part]: one bit for each hour of the day
    energy: Floats  # [part]
    runs_into_day: Integers  # [level, part]: the day whose eve ended in a loss


def empty_outcomes(system: System, replications: int) -> tuple[Outcomes, Losses]:
    parts, (seasons, levels) = system.demand.study_zones + 1, system.demand.probability.shape
    outcomes = Outcomes(
        np.zeros((replications, parts, len(INDEX_NAMES))),
        np.zeros((replications, system.demand.last_stage)),
        np.zeros((replications, seasons, levels, len(INDEX_NAMES))),
    )
    return outcomes, Losses(np.zeros(parts, np.int64), np.zeros(parts), np.zeros((levels, parts), np.int64))


@entry_point
def assess(system: System, ceiling: Floats, seed: int, first: int, outcomes: Outcomes, losses: Losses) -> None:
    """Fills `outcomes` with replications `first` onwards. `ceiling` is the daily ceiling at stage 0."""
    _assess(by_reference(system), ceiling, seed, first, by_reference(outcomes), by_reference(losses))


@compiled
def _assess(system: System, ceiling: Floats, seed: int, first: int, outcomes: Outcomes, losses: Losses) -> None:
    demand = system.demand
    for index in range(len(outcomes.indices)):
        year = begin_replication(system, seed, first + index)
        losses.runs_into_day[:] = -1
        for day in range(len(demand.season)):
            for rank in range(demand.level_order.shape[1]):
                level = demand.level_order[day, rank]
                weight = demand.probability[demand.season[day], level]
                if weight == 0 or not fill_day_envelope(system, ceiling[year, day, rank], day, 0):
                    break
                if not is_short(system.networks.unassisted, system.hours.envelopes[0]):
                    break
                for step in range(_examine_day(system, day, level, losses)):
                    outcomes.step_days[index, step] += weight
                if losses.hours[0]:
                    _count_losses(system, day, level, losses, outcomes, index)


@compiled
def _examine_day(system: System, day: int, level: int, losses: Losses) -> int:
    """Finds the day's losses, and returns how many emergency steps it needs."""
    rows, hours = system.hours.rows, system.demand.hours[day]
    last_stage = system.demand.last_stage
    stage, stage_at_peak, filled_stage = 0, 0, -1
    prefetch_load(system, day, level)
    fill_rows(system, day, level, stage, 0, 1)
    for rank in range(hours):
        if rank > 0:
            if filled_stage != stage:
                filled_stage = stage
                fill_rows(system, day, level, stage, rank, hours)
            if not is_short(programme_at(system, stage), system.hours.envelopes[rank]):
                break
        while stage < last_stage and is_short(programme_at(system, stage), rows[rank]):
            stage += 1
            fill_rows(system, day, level, stage, rank, rank + 1)
        if stage == last_stage:
            _note_loss(system, rows[rank], system.demand.hour_order[level, day, rank], losses)
        if rank == 0:
            stage_at_peak = stage
    return stage_at_peak if system.demand.daily_peak else stage


@inlined
def _note_loss(system: System, row: Floats, hour: np.uint32, losses: Losses) -> None:
    programme, unserved = programme_at(system, system.demand.last_stage), system.hours.unserved
    total = shortage(programme, row, row)
    require_solved(total)
    if total > LOSS_MW:
        share_shortage(programme, unserved)
        for part in range(len(losses.hours)):
            shed = unserved[part - 1] if part else total
            losses.energy[part] += shed
            losses.hours[part] |= np.int64(shed > LOSS_MW) << np.int64(hour)


@inlined
def _count_losses(system: System, day: int, level: int, losses: Losses, outcomes: Outcomes, index: int) -> None:
    demand = system.demand
    season = demand.season[day]
    counted = 1 << np.int64(demand.hour_order[level, day, 0]) if demand.daily_peak else -1
    for part in range(len(losses.hours)):
        lost = losses.hours[part]
        follows_a_loss = (lost << 1) | np.int64(losses.runs_into_day[level, part] == day)
        if lost >> (HOURS_PER_DAY - 1):
            losses.runs_into_day[level, part] = day + 1
        found = (1.0 * (lost & counted != 0), _bits(lost), losses.energy[part] + 0.0, _bits(lost & ~follows_a_loss))
        for kind in range(len(found)):
            outcomes.indices[index, part, kind] += demand.probability[season, level] * found[kind]
            if part == 0:
                outcomes.by_level[index, season, level, kind] += found[kind]
        losses.hours[part], losses.energy[part] = 0, 0.0


@inlined
def _bits(mask: np.int64) -> float:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return float(count)
