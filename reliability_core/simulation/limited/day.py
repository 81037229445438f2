"""Whether one trial loses a day, running only the hours that can change that or what its limited resources have left.

A resource acts only in an hour that is short at its own stage, and no limited resource makes a shortage worse. So an
hour that is safe without them all, at the lowest stage of any that can still act, is *quiet*: it uses nothing and is
not short after the last step. Only filling stores and deferred demand are left to settle.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import aligned_zeros, copy_row
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.limited.hour import QUIET, run_hour
from reliability_core.simulation.limited.moment import Moment, begin_hours, doubtful_hours, empty_moment
from reliability_core.simulation.limited.stocks import Debts, Stocks, begin_day, is_at_rest, lowest_lasting_stage
from reliability_core.simulation.replication import System, programme_at
from reliability_core.simulation.rows import fill_rows


class Day(NamedTuple):
    """One day at one level, as all the trials share it."""

    moment: Moment
    envelopes: Floats  # [stage, rank, column]
    is_filled: NDArray[np.bool_]  # [stage]


def empty_day(system: System, debts: Debts) -> Day:
    envelopes = aligned_zeros(system.demand.last_stage + 1, *system.hours.envelopes.shape)
    return Day(empty_moment(system, envelopes[0], debts), envelopes, np.zeros(len(envelopes), np.bool_))


@compiled
def is_lost(
    system: System, shared: Day, stocks: Stocks, day: int, level: int, added_mw: Floats, is_quiet: bool
) -> bool:
    """`is_quiet` says that every hour is already known to be. Clear `is_filled` for each new day or level."""
    demand, resources, moment, season = system.demand, system.resources, shared.moment, system.demand.season[day]
    begin_day(resources, stocks, moment.debts, day)
    stage = lowest_lasting_stage(resources, stocks)
    busy = 0 if is_quiet else _doubtful_at(system, shared, day, level, stage, added_mw)
    rests = is_at_rest(resources, stocks, season)
    if rests and not busy:
        return False
    _fill_envelopes(system, shared, day, level, 0)
    begin_hours(system, moment, day, level, added_mw)
    lost, lasting = False, busy
    for hour in range(demand.hours[day]):
        # Once a step is called, its further hours count only if a later stage or a loss may still depend on them.
        is_busy = busy >> hour & 1 and lasting >> hour
        if rests and not is_busy:
            continue
        stages = run_hour(system, moment, stocks, day, level, hour, added_mw, demand.last_stage if is_busy else QUIET)
        if stages > demand.last_stage or moment.overdue_mwh[0]:
            lost |= not demand.daily_peak or hour == demand.hour_order[level, day, 0]
        risen = lowest_lasting_stage(resources, stocks) if is_busy else stage
        if risen > stage:
            stage, lasting = risen, _doubtful_at(system, shared, day, level, risen, added_mw)
        rests = is_at_rest(resources, stocks, season)
    return lost


@inlined
def _doubtful_at(system: System, shared: Day, day: int, level: int, stage: int, added_mw: Floats) -> int:
    _fill_envelopes(system, shared, day, level, stage)
    programme = programme_at(system, stage)
    return doubtful_hours(system, programme, shared.envelopes[stage], shared.moment.row, day, level, added_mw, 0.0)


@compiled
def _fill_envelopes(system: System, shared: Day, day: int, level: int, stage: int) -> None:
    if not shared.is_filled[stage]:
        shared.is_filled[stage] = True
        fill_rows(system, day, level, stage, 0, system.demand.hours[day])
        for rank in range(system.demand.hours[day]):
            copy_row(shared.envelopes[stage, rank], system.hours.envelopes[rank])
