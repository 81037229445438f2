"""Means and standard errors over replications, with the same bits however the work was split."""

from math import sqrt

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.indices import Estimate


def add_in_order(total: Floats, terms: Floats) -> Floats:
    """Unlike `sum`, which adds in pairs, a running sum does not depend on where a shard ends."""
    return np.array(np.cumsum(np.concatenate([total[None], terms]), axis=0)[-1])


class Moments:
    """Sums of differences from the first replication, so that what never varies has an error of exactly zero."""

    def __init__(self, width: int) -> None:
        self.count = 0
        self.origin, self.sums, self.squares = np.zeros((3, width))

    def add(self, values: Floats) -> Floats:
        """Takes `[replication, quantity]`, and returns the differences."""
        if not self.count:
            self.origin = values[0].copy()
        differences = values - self.origin
        self.sums, self.squares = add_in_order(self.sums, differences), add_in_order(self.squares, differences**2)
        self.count += len(values)
        return differences

    def estimate(self, column: int) -> Estimate:
        mean = float(self.origin[column] + self.sums[column] / self.count)
        return Estimate(mean, self.standard_error(self.sums[column], self.squares[column]))

    def standard_error(self, total: float, squares: float) -> float | None:
        count = self.count
        return sqrt(max(squares - total**2 / count, 0.0) / (count - 1) / count) if count > 1 else None
