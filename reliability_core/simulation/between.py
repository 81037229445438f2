"""The study area's indices at evenly spaced trials between a poorer case and a richer one.

The two differ only in the sizes of units and in perfect capacity, and the richer has at least as much of each. On one
outage history a row is linear in those, so a trial's row is a blend of theirs. An hour that the poorer case serves is
served at every trial. Any other is lost at the first so many, which bisection counts. The richer case is sampled only
in replications that have such an hour.
"""

from typing import NamedTuple

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros, copy_row, signed
from reliability_core.simulation.dispatch import LOSS_MW, is_short, require_solved, screen, shortage
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.losses import DAYS, ENERGY, EVENTS, HOURS
from reliability_core.simulation.network import Programme
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import (
    System,
    begin_group,
    begin_replication,
    group_ranks,
    programme_at,
    weather_groups,
)
from reliability_core.simulation.rows import fill_rows
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day

_NOT_WANTED = -1
_STRAIGHT_MW = 1e-6


class Blend(NamedTuple):
    values: Floats  # [replication, wanted index, trial], weighted by the levels' probabilities
    place: Integers  # [index]: where it stands among those wanted
    poorer_row: Floats
    richer_row: Floats
    row: Floats
    lost: Integers  # [hour of day]: at how many trials
    eve: Integers  # [level]: the day after the last one counted, and how many trials that one's last hour lost


def empty_blend(system: System, replications: int, indices: tuple[str, ...], trials: int) -> Blend:
    width = len(system.hours.trial)
    return Blend(
        np.zeros((replications, len(indices), trials)),
        np.array([indices.index(name) if name in indices else _NOT_WANTED for name in INDEX_NAMES], np.int64),
        aligned_zeros(width),
        aligned_zeros(width),
        aligned_zeros(width),
        np.zeros(HOURS_PER_DAY, np.int64),
        np.zeros((system.demand.probability.shape[1], 2), np.int64),
    )


@entry_point
def between(poorer: System, richer: System, ceiling: Floats, seed: int, first: int, blend: Blend) -> None:
    """Fills `blend` with replications `first` onwards. `ceiling` is the poorer case's at the last stage."""
    _between(by_reference(poorer), by_reference(richer), ceiling, seed, first, by_reference(blend))


@compiled
def _between(poorer: System, richer: System, ceiling: Floats, seed: int, first: int, blend: Blend) -> None:
    for index in range(len(blend.values)):
        begin_replication(poorer, seed, first + index)
        if blend.values.shape[2] > 1:
            begin_replication(richer, seed, first + index)
        blend.eve[:] = -1
        for group in range(weather_groups(poorer)):
            _blend_year(poorer, richer, ceiling[begin_group(poorer, group)], group, blend, index)


@inlined
def _blend_year(poorer: System, richer: System, ceilings: Floats, group: int, blend: Blend, index: int) -> None:
    demand, stage, trials = poorer.demand, poorer.demand.last_stage, blend.values.shape[2]
    programme, rows, envelopes = programme_at(poorer, stage), poorer.hours.rows, poorer.hours.envelopes
    as_found, needs_richer, day = poorer.hours.nothing_mw, trials > 1, -1
    while True:
        day = next_doubtful_day(poorer, ceilings, day + 1, stage, as_found)
        if day == len(demand.season):
            break
        for rank in group_ranks(poorer):
            level = signed(demand.level_order[day, rank])
            weight = demand.probability[demand.season[day], level]
            if weight == 0 or not is_level_doubtful(poorer, ceilings, day, rank, stage, as_found):
                break
            fill_rows(poorer, day, level, stage, 0, demand.hours[day])
            blend.lost[:] = 0
            for place in range(demand.hours[day]):
                if place > 0 and not is_short(programme, envelopes[place]):
                    break
                if not _is_loss(programme, rows[place]):
                    continue
                hour = signed(demand.hour_order[level, day, place])
                copy_row(blend.poorer_row, rows[place])
                if needs_richer:
                    needs_richer = False
                    begin_group(richer, group)
                if trials > 1:
                    fill_rows(richer, day, level, stage, place, place + 1)
                    copy_row(blend.richer_row, richer.hours.rows[place])
                blend.lost[hour] = _trials_lost(programme, blend)
                if blend.place[ENERGY] != _NOT_WANTED:
                    _add_energy(programme, blend, blend.values[index, blend.place[ENERGY]], hour, weight)
            peak_hour = signed(demand.hour_order[level, day, 0]) if demand.daily_peak else -1
            _count_day(blend, index, day, level, peak_hour, weight)


@inlined
def _is_loss(programme: Programme, row: Floats) -> bool:
    found = screen(programme, row)[0]
    require_solved(found)
    return found > LOSS_MW


@compiled
def _fill_trial(blend: Blend, trial: int) -> None:
    share = trial / max(blend.values.shape[2] - 1, 1)
    for column in range(0, len(blend.row), LANES):
        poorer = load(blend.poorer_row, column)
        store(blend.row, column, poorer + (load(blend.richer_row, column) - poorer) * share)


@compiled
def _trials_lost(programme: Programme, blend: Blend) -> int:
    """The first is known to be lost. The last is tried next, as a search's trials are close and most hours lose all."""
    last_lost, first_safe = 0, blend.values.shape[2]
    trial = first_safe - 1
    while first_safe - last_lost > 1:
        _fill_trial(blend, trial)
        last_lost, first_safe = (trial, first_safe) if _is_loss(programme, blend.row) else (last_lost, trial)
        trial = (last_lost + first_safe) // 2
    return int(first_safe)


@compiled
def _shortage_at(programme: Programme, blend: Blend, trial: int) -> float:
    _fill_trial(blend, trial)
    found = shortage(programme, blend.row, blend.row)
    require_solved(found)
    return found


@compiled
def _add_energy(programme: Programme, blend: Blend, energy: Floats, hour: int, weight: float) -> None:
    """The shortage is convex in the trial, so it is straight between two trials if their middle lies on the chord."""
    start, last, at_start = 0, blend.lost[hour] - 1, _shortage_at(programme, blend, 0)
    energy[0] += weight * at_start
    while start < last:
        stop, at_stop = last, _shortage_at(programme, blend, last)
        while stop - start > 1:
            middle = (start + stop) // 2
            at_middle = _shortage_at(programme, blend, middle)
            if abs(at_start + (at_stop - at_start) * (middle - start) / (stop - start) - at_middle) < _STRAIGHT_MW:
                break
            stop, at_stop = middle, at_middle
        slope = (at_stop - at_start) / (stop - start)
        for trial in range(start + 1, stop + 1):
            energy[trial] += weight * (at_start + slope * (trial - start))
        start, at_start = stop, at_stop


@compiled
def _count_day(blend: Blend, index: int, day: int, level: int, peak_hour: int, weight: float) -> None:
    """`peak_hour` is the only one that can make a day of loss, or -1 if any can."""
    before, most = blend.eve[level, 1] if blend.eve[level, 0] == day else 0, 0
    for hour in range(HOURS_PER_DAY):
        lost = blend.lost[hour]
        _add(blend, index, HOURS, 0, lost, weight)
        _add(blend, index, EVENTS, before, lost, weight)
        before, most = lost, max(most, lost)
    _add(blend, index, DAYS, 0, most if peak_hour < 0 else blend.lost[peak_hour], weight)
    blend.eve[level, 0], blend.eve[level, 1] = day + 1, before


@inlined
def _add(blend: Blend, index: int, kind: int, first_trial: int, stop_trial: int, weight: float) -> None:
    if first_trial < stop_trial and blend.place[kind] != _NOT_WANTED:
        values = blend.values[index, blend.place[kind]]
        for trial in range(np.uint64(first_trial), np.uint64(stop_trial)):
            values[trial] += weight
