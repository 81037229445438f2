"""Proves days and levels safe without looking at their hours. Far from a shortage, weeks can share one envelope.

An envelope takes, in each column, the worst of some days and of the levels from one rank to the end of its weather
group: the ceiling of their needs with each day's worst outage, and their tightest limits. No hour of any of them is
worse in any column, so if the envelope is safe, all are. The order of the levels only makes that succeed early.
"""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.dispatch import is_short
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, highest, load, maximum, minimum, spread, store
from reliability_core.simulation.level_limits import widen_envelope
from reliability_core.simulation.replication import FIRST_RANK, STOP_RANK, System, programme_at, sample_outside

_LONGEST_SPAN = 32


@compiled
def next_doubtful_day(system: System, ceilings: Floats, day: int, stage: int, added_mw: Floats) -> int:
    """The first day from this one whose own envelope is short, with this capacity added; or the number of days.

    `ceilings` are the weather year's. The span doubles after each success, and halves after each failure.
    """
    if stage >= system.demand.first_stage_with_outside:
        sample_outside(system)
    days, span = len(ceilings), 1 if day else _LONGEST_SPAN
    while day < days:
        stop = min(day + span, days)
        needs = _fill_envelope(system, ceilings, day, stop, system.hours.state[FIRST_RANK], added_mw)
        if not (needs and is_short(programme_at(system, stage), system.hours.trial)):
            day, span = stop, min(2 * span, _LONGEST_SPAN)
        elif stop - day == 1:
            break
        else:
            span = (stop - day) // 2
    return day


@inlined
def is_level_doubtful(system: System, ceilings: Floats, day: int, rank: int, stage: int, added_mw: Floats) -> bool:
    """For a day that `next_doubtful_day` gave: whether this rank's level, or a later one, may be short."""
    if rank == system.hours.state[FIRST_RANK]:
        return True
    needs = _fill_envelope(system, ceilings, day, day + 1, rank, added_mw)
    return needs and is_short(programme_at(system, stage), system.hours.trial)


@compiled
def _fill_envelope(system: System, ceilings: Floats, first: int, stop: int, rank: int, added_mw: Floats) -> bool:
    """In the spare row. Returns whether any zone may need anything."""
    envelope, worst, most_need, most = system.hours.trial, system.history.worst, system.demand.most_need, spread(0.0)
    for column in range(0, len(most_need), LANES):
        need = spread(-np.inf)
        for day in range(first, stop):
            need = maximum(need, load(worst, (day, column)) + load(ceilings, (day, rank, column)))
        need = minimum(need, load(most_need, column)) - load(added_mw, column)
        store(envelope, column, need)
        most = maximum(most, need)
    for column in range(len(most_need), len(envelope), LANES):
        room = spread(-np.inf)
        for day in range(first, stop):
            room = maximum(room, load(worst, (day, column)))
        store(envelope, column, room)
    needs = highest(most) > 0
    if len(system.interfaces.level_columns):
        days, ranks = range(first, stop), range(rank, system.hours.state[STOP_RANK])
        needs |= widen_envelope(system.interfaces, system.demand.level_order, most_need, days, ranks, envelope)
    return needs
