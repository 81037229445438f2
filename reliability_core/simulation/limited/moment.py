"""One trial's way through a day: what is known of its hours, and the hour being run."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros, copy_row
from reliability_core.simulation.jit import inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.limited.day import Day, empty_day
from reliability_core.simulation.limited.headroom import Claims, empty_claims
from reliability_core.simulation.replication import System

NOT_YET_FOUND = -1


class Moment(NamedTuple):
    today: Day
    trial_mw: Floats  # [column]: the capacity that the trial adds
    increment_mw: Floats  # [hour, zone]: the output of the units that the trial adds
    relief_mw: Floats  # that, and what the limited resources have given so far, less what they have drawn
    no_relief_mw: Floats  # the same shape, all zeros
    short: Integers  # [stage]: the hours that are short there, with the relief of the early steps
    scarce: Integers  # one number: the hours that would be short with every store charging at full power
    row: Floats  # the hour's, at the last stage reached
    # Room for shortages.py to work in: three rows, two squares of lanes, and a number for each hour.
    spare: Floats
    squares: Floats
    bounds: Floats
    offered_mw: Floats  # spare lanes
    output_mw: Floats  # [hour, slot], negative when charging or making up. Only a journal clears the steps' slots
    overdue_mwh: Floats  # deferred demand that fell due unserved: in the study area, then in each of its zones
    claims: Claims
    is_recorded: bool  # whether a journal reads it


def empty_moment(system: System, is_recorded: bool = False) -> Moment:
    width, resources, zones = len(system.hours.trial), system.resources, system.demand.study_zones
    return Moment(
        today=empty_day(system),
        trial_mw=aligned_zeros(width),
        increment_mw=aligned_zeros(HOURS_PER_DAY, len(system.demand.most_need)),
        relief_mw=aligned_zeros(HOURS_PER_DAY, len(system.demand.most_need)),
        no_relief_mw=aligned_zeros(HOURS_PER_DAY, len(system.demand.most_need)),
        short=np.zeros(system.demand.last_stage + 1, np.int64),
        scarce=np.zeros(1, np.int64),
        row=aligned_zeros(width),
        spare=aligned_zeros(3, width),
        squares=aligned_zeros(2, LANES, LANES),
        bounds=aligned_zeros(HOURS_PER_DAY),
        offered_mw=aligned_zeros(LANES),
        output_mw=aligned_zeros(HOURS_PER_DAY, len(resources.rows)),
        overdue_mwh=np.zeros(1 + zones),
        claims=empty_claims(resources.rows["zone"][: resources.first_step].astype(np.uint32), width),
        is_recorded=is_recorded,
    )


@inlined
def begin_trial(moment: Moment, trial_mw: Floats, safe_stage: int) -> None:
    """No hour is short from `safe_stage` on, which may be past the last."""
    copy_row(moment.trial_mw, trial_mw)
    for zone in range(0, moment.relief_mw.shape[1], LANES):
        for hour in range(HOURS_PER_DAY):
            store(moment.relief_mw, (hour, zone), load(moment.increment_mw, (hour, zone)))
    for stage in range(len(moment.short)):
        moment.short[stage] = NOT_YET_FOUND if stage < safe_stage else 0
    moment.scarce[0] = NOT_YET_FOUND
