"""The controls' values in each replication."""

from typing import NamedTuple

import numpy as np

from reliability_core.methods.controls.tails import REACH, hinge, step
from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers

# Each cut has three controls, which imitate days, hours and energy. LOLEV takes the first, as LOLE does.
KIND_OF_INDEX = (0, 1, 2, 0)


class Controls(NamedTuple):
    hours: Integers
    hour_share: Floats  # [hour]: a day's hours add up to 1
    probability: Floats  # [hour, level]
    weights: Floats  # [cut, column of a history]
    widths: Floats  # [cut], in MW
    thresholds: Floats  # [the day's lowest or the hour's own, weather year, cut, hour, level]
    means: Floats  # [kind, cut]
    pilot_replications: int


def priced(lost: Floats, weights: Floats) -> Floats:
    """Column by column, because the order in which BLAS adds depends on the number of replications."""
    total = np.zeros(lost.shape[:-1])
    for column in np.flatnonzero(weights):
        total += weights[column] * lost[..., column]
    return total


def control_values(controls: Controls, lost: Floats, year: Integers) -> Floats:
    """`[replication, kind, cut]`, from `lost[replication, hour, column]`."""
    cuts = len(controls.weights)
    sums = np.stack([priced(lost, weights) for weights in controls.weights], axis=1)
    # Nearly every step is zero, so only those that can be above it are looked up.
    reach = sums + REACH * controls.widths[:, None]
    replication, cut, hour = np.nonzero(reach > controls.thresholds[0].min(axis=3)[year])
    of_day = controls.thresholds[0, year[replication], cut, hour]
    entry, level = np.nonzero(reach[replication, cut, hour][:, None] > of_day)
    replication, cut, hour = replication[entry], cut[entry], hour[entry]
    width, probability = controls.widths[cut], controls.probability[hour, level]
    day_z, hour_z = (sums[replication, cut, hour] - controls.thresholds[:, year[replication], cut, hour, level]) / width
    terms = step(day_z) * controls.hour_share[hour], step(hour_z), hinge(hour_z) * width
    totals = [np.bincount(replication * cuts + cut, term * probability, len(lost) * cuts) for term in terms]
    return np.array(totals, np.float64).reshape(len(terms), len(lost), cuts).transpose(1, 0, 2)
