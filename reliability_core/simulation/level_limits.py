"""Limits that differ by load level.

A history holds the network under the links' and groups' own limits. A level with tighter ones has less room on some
ways, and may lose more of a contract, which in turn can free room elsewhere. So its rows are corrected when a day is
looked into.

A level of lower load can thus be short where a higher one is safe. Screens stay proofs because an envelope for several
levels takes each column's worst over all of them, limits included, and never relies on their order.
"""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Positions
from reliability_core.simulation.interfaces import Interfaces
from reliability_core.simulation.jit import compiled, inlined


@inlined
def apply_level_limits(interfaces: Interfaces, day: int, level: int, rows: Floats) -> None:
    """`rows` is `[hour of day, column]`. Its zones' needs must be those under the own limits."""
    for index in range(len(interfaces.level_columns)):
        column, limits = interfaces.level_columns[index], interfaces.level_set[level]
        for hour in range(HOURS_PER_DAY):
            state = interfaces.state_at[day * HOURS_PER_DAY + hour]
            own_mw = rows[hour, column] if column < interfaces.first_column else 0.0
            rows[hour, column] = own_mw + interfaces.state_levels[state, limits, index]


@inlined
def _worst_of(interfaces: Interfaces, order: Positions, index: int, days: range, ranks: range) -> float:
    worst = -np.inf
    for day in days:
        for rank in ranks:
            worst = max(worst, interfaces.level_worst[day, interfaces.level_set[order[day, rank]], index])
    return worst


@compiled
def widen_envelope(
    interfaces: Interfaces, order: Positions, most_need: Floats, days: range, ranks: range, envelope: Floats
) -> bool:
    """Makes an envelope under the own limits hold for the levels of these ranks. Returns whether a need rose."""
    has_risen = False
    for index in range(len(interfaces.level_columns)):
        column, worst = interfaces.level_columns[index], _worst_of(interfaces, order, index, days, ranks)
        if column >= interfaces.first_column:
            envelope[column] = max(envelope[column], worst)
        elif worst > 0:
            envelope[column], has_risen = min(envelope[column] + worst, most_need[column]), True
    return has_risen
