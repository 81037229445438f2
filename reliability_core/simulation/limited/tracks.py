"""The trials of a scan with limited resources, and the memory in which they are followed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import NONE, Integers, aligned_zeros
from reliability_core.simulation.floors import Tree, build_tree
from reliability_core.simulation.increments import Choices, no_choices
from reliability_core.simulation.limited.moment import Moment, empty_moment
from reliability_core.simulation.limited.stocks import Stocks, empty_stocks
from reliability_core.simulation.lines import Line
from reliability_core.simulation.replication import System

BATCH = 62  # the trials that are followed together, which is as many as a set can hold
# The rows of Tracks.sets: the trials that a later day may yet lose; those whose stocks may not be at rest; and those
# whose first step has no call left this month.
OPEN, MOVING, SPENT = range(3)


class Ceilings(NamedTuple):
    """The daily ceilings at the resources' stages of these names."""

    first_acting: Floats
    ordered: Floats
    losing: Floats


class Tracks(NamedTuple):
    """A *track* is one trial of the batch at one level. Levels are counted from the first of their weather group."""

    added_mw: Floats  # [trial, column]
    sample: Integers  # [trial]: its column in Counts.samples, or NONE
    tree: Tree  # with a root for each batch
    place: Integers  # [level]: its number within its weather group
    closing: Integers  # [day, level]: the trials for which this day is the last that matters
    sets: Integers  # [kind, level]
    stocks: Stocks  # [track]
    doubtful_days: Integers  # at `losing_stage`, and then the number of days
    moment: Moment
    choices: Choices


def build_tracks(system: System, lines: Sequence[Line], choices: Choices | None = None) -> Tracks:
    demand = system.demand
    trials = [
        np.array(line.origin_mw) + np.array(line.step_mw) * trial for line in lines for trial in range(line.trials)
    ]
    sampled = np.array([trial in line.sampled for line in lines for trial in range(line.trials)])
    added_mw = aligned_zeros(len(trials), len(system.hours.trial))
    added_mw[:, : demand.study_zones] = trials
    days, levels = len(demand.season), int(np.diff(demand.group_starts).max())
    return Tracks(
        added_mw=added_mw,
        sample=np.where(sampled, np.cumsum(sampled, dtype=np.int64) - 1, NONE),
        tree=build_tree(added_mw, BATCH),
        place=np.zeros(demand.probability.shape[1], np.int64),
        closing=np.zeros((days, levels), np.int64),
        sets=np.zeros((SPENT + 1, levels), np.int64),
        stocks=empty_stocks(system.resources, levels * BATCH),
        doubtful_days=np.zeros(days + 1, np.int64),
        moment=empty_moment(system),
        choices=choices or no_choices(system, len(trials)),
    )
