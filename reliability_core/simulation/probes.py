"""What each replication had lost in a few chosen hours, from which control variates are made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.jit import compiled
from reliability_core.simulation.replication import System, drawn_year, sample_outside
from reliability_core.simulation.running_sums import lost_at


class Probes(NamedTuple):
    hours: Integers
    lost: Floats  # [replication, place in hours, column of the history]
    year: Integers  # [replication]: its weather year, or 0 if none is drawn


def empty_probes(system: System, replications: int, hours: Sequence[int] | Integers = ()) -> Probes:
    columns, period_hours = system.history.lost.shape
    chosen = np.array(hours, np.int64)
    if ((chosen < 0) | (chosen >= period_hours)).any():
        raise ValueError("a probed hour is outside the period")
    return Probes(chosen, np.zeros((replications, len(chosen), columns)), np.zeros(replications, np.int64))


@compiled
def probe(system: System, probes: Probes, index: int) -> None:
    interfaces, probes.year[index] = system.interfaces, drawn_year(system)
    if len(probes.hours):
        sample_outside(system)
    for place in range(len(probes.hours)):
        day, hour = divmod(probes.hours[place], HOURS_PER_DAY)
        for column in range(len(system.history.lost)):
            probes.lost[index, place, column] = lost_at(system.history, column, day, hour)
        for way, room in enumerate(interfaces.state_rows[interfaces.state_at[probes.hours[place]]]):
            probes.lost[index, place, interfaces.first_column + way] = room
