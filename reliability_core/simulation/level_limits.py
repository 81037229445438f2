"""Limits that differ by load level.

A history holds the network under the links' and groups' own limits. A level with tighter ones has less room on some
ways, and may lose more of a contract, which in turn can free room elsewhere. So its rows are worked out afresh when a
day is looked into.

A level of lower load can thus be short where a higher one is safe. Screens stay proofs because an envelope for several
levels takes each column's worst over all of them, limits included, and never relies on their order.
"""

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Positions, signed
from reliability_core.simulation.interfaces import OWN_LIMITS, Interfaces, has_changed, holds_all_day, work_out
from reliability_core.simulation.jit import compiled, inlined


@compiled
def _work_out_rows(interfaces: Interfaces, lost: Floats, day: int, hour: int, first_set: int, stop_set: int) -> None:
    """In `level_rows`: each zone's need beyond that under the own limits, and minus each way's room."""
    work_out(interfaces, lost, day, hour, signed(OWN_LIMITS))
    for limits in range(first_set, stop_set):
        work_out(interfaces, lost, day, hour, limits)
        row = interfaces.level_rows[limits]
        for zone in range(interfaces.first_column):
            row[zone] = 0.0
        for contract in range(len(interfaces.contract_zones)):
            cut_mw = interfaces.delivered_mw[OWN_LIMITS, contract] - interfaces.delivered_mw[limits, contract]
            row[interfaces.contract_zones[contract, 0]] -= cut_mw
            row[interfaces.contract_zones[contract, 1]] += cut_mw
        for way in range(len(interfaces.ways)):
            row[interfaces.first_column + way] = -interfaces.room_mw[limits, way]


@compiled
def apply_level_limits(interfaces: Interfaces, lost: Floats, day: int, level: int, rows: Floats) -> None:
    """`rows` is `[hour of day, column]`, under the own limits."""
    limits, midnight = interfaces.level_set[level], day * HOURS_PER_DAY
    for hour in range(0 if limits == OWN_LIMITS else HOURS_PER_DAY):
        if hour == 0 or has_changed(interfaces, lost, midnight + hour):
            _work_out_rows(interfaces, lost, day, midnight + hour, limits, limits + 1)
        for column in interfaces.level_columns:
            is_zone = column < interfaces.first_column
            rows[hour, column] = interfaces.level_rows[limits, column] + (rows[hour, column] if is_zone else 0.0)


@compiled
def find_level_worst(interfaces: Interfaces, lost: Floats) -> None:
    """For each day and set of limits, the worst that its hours have in each of `level_columns`."""
    worst, columns = interfaces.level_worst, interfaces.level_columns
    days, sets = worst.shape[0], worst.shape[1]
    for day in range(days if len(columns) else 0):
        midnight = day * HOURS_PER_DAY
        is_new = interfaces.new_terms[day]
        for hour in range(midnight, midnight + (1 if holds_all_day(interfaces, lost, midnight) else HOURS_PER_DAY)):
            if is_new or has_changed(interfaces, lost, hour):
                is_new = False
                _work_out_rows(interfaces, lost, day, hour, signed(0), sets)
            for limits in range(sets):
                for index in range(len(columns)):
                    so_far = -np.inf if hour == midnight else worst[day, limits, index]
                    worst[day, limits, index] = max(so_far, interfaces.level_rows[limits, columns[index]])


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
