"""Counts a day's losses of load into a replication's indices."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.dispatch import LOSS_MW, require_solved, share_shortage, shortage
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.simplex import PrecisionError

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


@inlined
def note_loss(system: System, row: Floats, hour: np.uint32, losses: Losses) -> None:
    programme, unserved = programme_at(system, system.demand.last_stage), system.hours.unserved
    total = shortage(programme, row, row)
    require_solved(total)
    if total > LOSS_MW:
        share_shortage(programme, unserved)
        unshared = total
        for part in range(len(losses.hours)):
            shed = unserved[part - 1] if part else total
            losses.energy[part] += shed
            losses.hours[part] |= np.int64(shed > LOSS_MW) << np.int64(hour)
            unshared -= shed if part else 0.0
        if not abs(unshared) < LOSS_MW:
            raise PrecisionError


@inlined
def note_overdue(overdue_mwh: Floats, hour: int, losses: Losses) -> None:
    """`overdue_mwh` is deferred demand that fell due unserved, by part."""
    for part in range(len(losses.hours)):
        losses.energy[part] += overdue_mwh[part]
        losses.hours[part] |= np.int64(overdue_mwh[part] > 0) << hour


@inlined
def count_losses(system: System, day: int, level: int, losses: Losses, outcomes: Outcomes, index: int) -> None:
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
