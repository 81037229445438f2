"""LOLE along lines of trials, at a cost that does not grow with the number of trials on a line.

The needs that a network can serve form a convex set, so the trials of a line at which a day is safe form one interval.
Each end of it is found by solving there: a loss yields a cut, and the cut moves the end past every trial that it proves
to be a loss. An hour that is served in full at or beyond both ends is served between them.

Lines stand in a tree of floors, so that a day is cleared for many at once.
"""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers, aligned_zeros
from reliability_core.simulation.cuts import cut_slope
from reliability_core.simulation.dispatch import LOSS_MW, begin_afresh, require_solved, screen
from reliability_core.simulation.floors import Tree, build_tree
from reliability_core.simulation.jit import compiled, entry_point, inlined
from reliability_core.simulation.lanes import LANES, load, store
from reliability_core.simulation.lines import Line
from reliability_core.simulation.network import Programme, duplicate
from reliability_core.simulation.references import by_reference
from reliability_core.simulation.replication import (
    Hours,
    System,
    begin_replication,
    group_ranks,
    programme_at,
    weather_groups,
)
from reliability_core.simulation.rows import fill_rows
from reliability_core.simulation.safe_days import is_level_doubtful, next_doubtful_day
from reliability_core.simulation.shelf import Loan, begin_from_shelf, recall_day
from reliability_core.simulation.simplex import FEASIBLE_MW

SPAN = np.dtype([("first_trial", "i8"), ("trials", "i8"), ("first_sample", "i8"), ("stop_sample", "i8")])


class Trials(NamedTuple):
    tree: Tree
    spans: NDArray[np.void]  # [line]
    origins: Floats  # [line, zone]
    steps: Floats  # [line, zone]
    sampled: Integers
    # Like ends of different lines resemble each other, so each kind of end keeps its own basis.
    at_high_ends: Programme
    at_low_ends: Programme


class Counts(NamedTuple):
    """A shard's results. Whole days by level add up exactly, in any order."""

    changes: NDArray[np.int32]  # [season, level, trial]: days lost at this trial, less those at the one before
    samples: Floats  # [replication, sampled trial], weighted by the levels' probabilities


def build_trials(system: System, lines: Sequence[Line]) -> Trials:
    width, zones = len(system.hours.trial), system.demand.study_zones
    origins, steps = aligned_zeros(len(lines), width), aligned_zeros(len(lines), width)
    origins[:, :zones], steps[:, :zones] = [line.origin_mw for line in lines], [line.step_mw for line in lines]
    trials, samples = np.array([[line.trials, len(line.sampled)] for line in lines]).T
    tree = build_tree(np.minimum(origins, origins + steps * (trials[:, None] - 1)))
    spans = zip(np.cumsum(trials) - trials, trials, np.cumsum(samples) - samples, np.cumsum(samples), strict=True)
    sampled = np.array([trial for line in lines for trial in line.sampled], np.int64)
    programme = programme_at(system, system.demand.last_stage)
    return Trials(
        tree, np.array(list(spans), SPAN), origins, steps, sampled, duplicate(programme), duplicate(programme)
    )


def empty_counts(system: System, lines: Sequence[Line], replications: int) -> Counts:
    return Counts(
        np.zeros((*system.demand.probability.shape, sum(line.trials for line in lines) + 1), np.int32),
        np.zeros((replications, sum(len(line.sampled) for line in lines))),
    )


@entry_point
def scan(system: System, ceiling: Floats, seed: int, first: int, trials: Trials, counts: Counts, loan: Loan) -> None:
    """Fills `counts` with replications `first` onwards. `ceiling` is the daily ceiling at the last stage."""
    _scan(by_reference(system), ceiling, seed, first, by_reference(trials), counts, by_reference(loan))


@compiled
def _scan(system: System, ceiling: Floats, seed: int, first: int, trials: Trials, counts: Counts, loan: Loan) -> None:
    for index in range(len(counts.samples)):
        begin_replication(system, seed, first + index)
        begin_afresh(trials.at_high_ends)
        begin_afresh(trials.at_low_ends)
        for group in range(weather_groups(system)):
            year = begin_from_shelf(system, loan, loan.slots[index], group)
            _scan_year(system, ceiling[year], trials, counts, loan, index)


@inlined
def _scan_year(system: System, ceilings: Floats, trials: Trials, counts: Counts, loan: Loan, index: int) -> None:
    demand, stage, floor, day = system.demand, system.demand.last_stage, trials.tree.floors[0], -1
    while True:
        day = next_doubtful_day(system, ceilings, day + 1, stage, floor)
        if day == len(demand.season):
            break
        recall_day(system, loan, loan.slots[index], day)
        season, hours = demand.season[day], 1 if demand.daily_peak else demand.hours[day]
        for rank in group_ranks(system):
            level = demand.level_order[day, rank]
            weight = demand.probability[season, level]
            if weight == 0 or not is_level_doubtful(system, ceilings, day, rank, stage, floor):
                break
            fill_rows(system, day, level, stage, 0, hours)
            record = _Record(counts.changes[season, level], counts.samples[index], weight)
            _scan_day(programme_at(system, stage), system.hours, hours, trials, by_reference(record))


class _Record(NamedTuple):
    """Where the lost trials of one day and level are counted."""

    changes: NDArray[np.int32]
    samples: Floats
    weight: float


@compiled
def _scan_day(programme: Programme, day: Hours, hours: int, trials: Trials, record: _Record) -> None:
    nodes, node = trials.tree.nodes, 0
    while node < len(nodes):
        if _with(programme, day, day.envelopes[0], trials.tree.floors[node])[0] <= LOSS_MW:
            node = nodes[node]["next_sibling"]
            continue
        line, lines = nodes[node]["first_member"], nodes[node]["members"]
        node += 1
        if lines > 1:
            continue
        span = trials.spans[line]
        low, high, proved = _safe_interval(trials, line, day, hours, 0, span["trials"] - 1)
        if proved:
            _count(record, trials, span, 0, low)
            _count(record, trials, span, max(low, high + 1), span["trials"])
            continue
        # A shortage too small to be a loss is outside the convex set, so here each trial is solved alone.
        for trial in range(span["trials"]):
            low, high, _ = _safe_interval(trials, line, day, hours, trial, trial)
            if low > high:
                _count(record, trials, span, trial, trial + 1)


@compiled
def _safe_interval(trials: Trials, line: int, day: Hours, hours: int, low: int, high: int) -> tuple[int, int, bool]:
    """The first and last safe trials from `low` to `high`, and whether convexity proves those between them."""
    alone, proved, added = low == high, True, day.unserved
    origin, step = trials.origins[line], trials.steps[line]
    for inward in (-1, 1):
        programme, rank = trials.at_high_ends if inward < 0 else trials.at_low_ends, 0
        while rank < hours and low <= high:
            for column in range(0, len(origin), LANES):
                store(added, column, load(origin, column) + load(step, column) * float(high if inward < 0 else low))
            if rank + 1 < hours and _with(programme, day, day.envelopes[rank], added)[0] <= FEASIBLE_MW:
                break
            found, cut, bound = _with(programme, day, day.rows[rank], added)
            if found <= LOSS_MW:
                proved &= found <= FEASIBLE_MW
                rank += 1
                continue
            require_solved(found)
            lost = _trials_lost(bound - LOSS_MW, inward * cut_slope(programme, cut, step), high - low + 1)
            low, high = (low, high - lost) if inward < 0 else (low + lost, high)
        if alone:
            break
    return low, high, proved or low > high


@inlined
def _trials_lost(beyond_loss: float, fall_per_trial: float, remaining: int) -> int:
    """The trial just solved, and as many after it as its cut proves."""
    if beyond_loss <= 0:
        return 1
    return remaining if beyond_loss >= remaining * fall_per_trial else max(1, ceil(beyond_loss / fall_per_trial))


@inlined
def _with(programme: Programme, day: Hours, row: Floats, added_mw: Floats) -> tuple[float, int, float]:
    """Screens the row with this capacity added."""
    for column in range(0, len(row), LANES):
        store(day.trial, column, load(row, column) - load(added_mw, column))
    return screen(programme, day.trial)


@inlined
def _count(record: _Record, trials: Trials, span: Any, first: int, stop: int) -> None:
    if first < stop:
        record.changes[span["first_trial"] + first] += 1
        record.changes[span["first_trial"] + stop] -= 1
        for sample in range(span["first_sample"], span["stop_sample"]):
            if first <= trials.sampled[sample] < stop:
                record.samples[sample] += record.weight
