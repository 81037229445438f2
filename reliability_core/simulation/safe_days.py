"""Proves many days safe at once. Most of a year is so far from a shortage that weeks can share one envelope."""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.dispatch import is_short
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, highest, load, maximum, minimum, spread, store
from reliability_core.simulation.replication import System, programme_at, sample_outside
from reliability_core.simulation.rows import fill_day_envelope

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
        needs = _fill_envelope(system, ceilings, day, stop, added_mw)
        if not (needs and is_short(programme_at(system, stage), system.hours.trial)):
            day, span = stop, min(2 * span, _LONGEST_SPAN)
        elif stop - day == 1:
            break
        else:
            span = (stop - day) // 2
    return day


@inlined
def is_level_doubtful(system: System, ceiling: Floats, day: int, stage: int) -> bool:
    """Whether the day's envelope is short, under the ceiling of one level and those after it."""
    needs = fill_day_envelope(system, ceiling, day, stage)
    return needs and is_short(programme_at(system, stage), system.hours.envelopes[0])


@compiled
def _fill_envelope(system: System, ceilings: Floats, first: int, stop: int, added_mw: Floats) -> bool:
    """In the spare row. Returns whether any zone needs anything."""
    envelope, worst, most_need, most = system.hours.trial, system.history.worst, system.demand.most_need, spread(0.0)
    for column in range(0, len(most_need), LANES):
        need = spread(-np.inf)
        for day in range(first, stop):
            need = maximum(need, load(worst, (day, column)) + load(ceilings, (day, 0, column)))
        need = minimum(need, load(most_need, column)) - load(added_mw, column)
        store(envelope, column, need)
        most = maximum(most, need)
    for column in range(len(most_need), len(envelope), LANES):
        room = spread(-np.inf)
        for day in range(first, stop):
            room = maximum(room, load(worst, (day, column)))
        store(envelope, column, room)
    return highest(most) > 0
