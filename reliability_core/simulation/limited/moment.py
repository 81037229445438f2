"""The hour being run, and which of its day's hours can be short.

Envelopes spare most hours. One that is safe at stage 0 uses no resource, and one that would be safe with every store
charging at full power needs no dispatch to charge.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros, signed
from reliability_core.simulation.dispatch import screen
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.limited.headroom import Claims, empty_claims
from reliability_core.simulation.limited.stocks import Debts
from reliability_core.simulation.network import Programme
from reliability_core.simulation.replication import System
from reliability_core.simulation.simplex import FEASIBLE_MW

_NOT_YET_FOUND = -1
SPILL, EXPORT_ROOM, IMPORT_ROOM = range(3)  # the rows of Moment.plant_mw


class Moment(NamedTuple):
    row: Floats  # at the last stage reached
    added_mw: Floats  # [column]: by the trial, and by the limited resources so far
    nothing_mw: Floats  # [column]: the trial that adds nothing
    output_mw: Floats  # [resource], negative when charging or making up
    overdue_mwh: Floats  # deferred demand that fell due unserved: in the study area, then in each of its zones
    plant_mw: Floats  # [kind, plant]: what is left for the plant's limited units
    debts: Debts
    claims: Claims
    envelopes: Floats  # [rank, column]: the day's, at stage 0
    doubtful: Integers  # as bits, the day's hours that may be short; and those that may be with full charging


def empty_moment(system: System, envelopes: Floats, debts: Debts) -> Moment:
    width, resources = len(system.hours.trial), system.resources
    return Moment(
        row=aligned_zeros(width),
        added_mw=aligned_zeros(width),
        nothing_mw=aligned_zeros(width),
        output_mw=np.zeros(len(resources.rows)),
        overdue_mwh=np.zeros(1 + system.demand.study_zones),
        plant_mw=np.zeros((3, len(system.plants))),
        debts=debts,
        claims=empty_claims(resources.dispatched, width),
        envelopes=envelopes,
        doubtful=np.zeros(2, np.int64),
    )


@inlined
def begin_hours(system: System, moment: Moment, day: int, level: int, trial_mw: Floats) -> None:
    """The moment's envelopes must be filled."""
    moment.doubtful[0] = _doubtful_at_first(system, moment, day, level, trial_mw, 0.0)
    moment.doubtful[1] = _NOT_YET_FOUND


@inlined
def may_be_short(moment: Moment, hour: int) -> bool:
    return bool(moment.doubtful[0] >> hour & 1)


@inlined
def may_lack_surplus(system: System, moment: Moment, day: int, level: int, hour: int, trial_mw: Floats) -> bool:
    """Whether the hour may be short with every store charging at full power."""
    if moment.doubtful[1] == _NOT_YET_FOUND:
        moment.doubtful[1] = _doubtful_at_first(system, moment, day, level, trial_mw, 1.0)
    return bool(moment.doubtful[1] >> hour & 1)


@inlined
def _doubtful_at_first(system: System, moment: Moment, day: int, level: int, trial_mw: Floats, charging: float) -> int:
    programme = system.networks.unassisted
    return doubtful_hours(system, programme, moment.envelopes, moment.row, day, level, trial_mw, charging)


@compiled
def doubtful_hours(
    system: System,
    programme: Programme,
    envelopes: Floats,
    row: Floats,
    day: int,
    level: int,
    trial_mw: Floats,
    charging: float,
) -> int:
    """As bits, the hours that may be short with this share of full charging. `row` is a spare one."""
    most_charging_mw, hours = system.resources.most_charging_mw, 0
    for rank in range(system.demand.hours[day]):
        for column in range(0, len(row), LANES):
            added_mw = load(trial_mw, column) + load(most_charging_mw, (day, column)) * charging
            store(row, column, load(envelopes, (rank, column)) - added_mw)
        if screen(programme, row)[0] <= FEASIBLE_MW:
            break
        hours |= 1 << signed(system.demand.hour_order[level, day, rank])
    return int(hours)
