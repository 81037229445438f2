"""Takes the controls' noise out of the indices, without bias.

Replication n is in fold n mod 10. A fold's coefficients are fitted on the other nine, so they are independent of its
controls, whose deviations have a mean of zero. Only sums are kept, in replication order, and nothing calls BLAS.
"""

from math import sqrt

import numpy as np

from reliability_core.methods.controls.values import KIND_OF_INDEX
from reliability_core.model.series import Floats
from reliability_core.simulation.indices import INDEX_NAMES, Estimate, FourIndices
from reliability_core.simulation.losses import EVENTS, HOURS
from reliability_core.simulation.moments import add_in_order

_FOLDS, _INDICES = 10, len(INDEX_NAMES)
FEWEST_WITH_LOSS = 30
# A control has its index's unit, so a coefficient is of order 1. This holds back those that few replications inform.
_RIDGE = 0.5
# The rule of three: a kind of loss that has not been seen could still be as common as this in so many replications.
_UNSEEN_LOSSES = 3


class Regression:
    def __init__(self, cuts: int) -> None:
        # A replication's vector is 1, its indices, and its controls by kind and cut.
        self._controls = 1 + _INDICES + cuts * np.array(KIND_OF_INDEX)[:, None] + np.arange(cuts)
        width = int(self._controls.max()) + 1
        self._products, self._with_loss = np.zeros((_FOLDS, width, width)), np.zeros((_FOLDS, _INDICES), np.int64)
        self._origin, self._count = np.zeros(_INDICES), 0

    def add(self, indices: Floats, deviations: Floats) -> None:
        if not self._count:
            self._origin = indices[0].copy()  # what never varies then has no variance at all
        vectors = np.hstack([np.ones((len(indices), 1)), indices - self._origin, deviations.reshape(len(indices), -1)])
        for first in range(min(_FOLDS, len(indices))):
            fold, members = (self._count + first) % _FOLDS, vectors[first::_FOLDS]
            self._products[fold] = add_in_order(self._products[fold], members[:, :, None] * members[:, None])
            self._with_loss[fold] += (indices[first::_FOLDS] > 0).sum(axis=0)
        self._count += len(indices)

    def estimates(self) -> tuple[FourIndices, Estimate | None] | None:
        """The adjusted indices and outage duration. None if there are too few losses to fit anything."""
        mixes, count = self._mixes(), self._count
        if not mixes[:, :, 1 + _INDICES :].any():
            return None
        mixed = (mixes[:, :, :, None] * self._products[:, None]).sum(axis=2)
        sums = mixed[:, :, 0].sum(axis=0)
        covariance = ((mixed[:, :, None] * mixes[:, None]).sum(axis=(0, 3)) - np.outer(sums, sums) / count) / (
            count - 1
        )
        means = self._origin + sums / count
        if (means < 0).any():
            return None
        covariance += np.diag(_UNSEEN_LOSSES * self._sizes_of_a_loss() ** 2 / count)
        errors = np.sqrt(np.maximum(covariance.diagonal(), 0) / count)
        four = FourIndices(*map(Estimate, means.tolist(), errors.tolist()))
        ratio = float(means[HOURS] / means[EVENTS])
        spread = (
            covariance[HOURS, HOURS] - 2 * ratio * covariance[HOURS, EVENTS] + ratio**2 * covariance[EVENTS, EVENTS]
        )
        return four, Estimate(ratio, sqrt(max(spread, 0) / count) / float(means[EVENTS]))

    def _mixes(self) -> Floats:
        """`[fold, index, place in a vector]`: each adjusted index, as a sum over the vector."""
        others = ~np.eye(_FOLDS, dtype=bool)
        products = np.array([self._products[fitted].sum(axis=0) for fitted in others])
        count = np.maximum(products[:, :1, :1], 1)
        centred = products - products[:, :, :1] * products[:, :1] / count
        mixes = np.zeros((_FOLDS, _INDICES, products.shape[1]))
        for index, controls in enumerate(self._controls):
            variance = centred[:, 1 + index, 1 + index] / count[:, 0, 0]
            can_fit = (variance > 0) & ((others * self._with_loss[:, index]).sum(axis=1) >= FEWEST_WITH_LOSS)
            fitted = centred[can_fit]
            ridge = _RIDGE * variance[can_fit, None, None] * np.eye(len(controls))
            coefficients = _solve(fitted[:, controls[:, None], controls] + ridge, fitted[:, controls, 1 + index])
            mixes[:, index, 1 + index] = 1
            mixes[np.flatnonzero(can_fit)[:, None], index, controls] = -coefficients
        return mixes

    def _sizes_of_a_loss(self) -> Floats:
        """Where losses of one size come at random, that size is the variance over the mean."""
        products = self._products.sum(axis=0) / self._count
        shift = products[0, 1 : 1 + _INDICES]
        variance, mean = products.diagonal()[1 : 1 + _INDICES] - shift**2, self._origin + shift
        return np.asarray(variance / np.where(mean > 0, mean, np.inf))


def _solve(matrices: Floats, sides: Floats) -> Floats:
    """Gauss-Jordan elimination of a stack of positive definite systems, which need no pivoting."""
    rows = np.concatenate([matrices, sides[:, :, None]], axis=2)
    for place in range(sides.shape[1]):
        pivot = rows[:, place] / rows[:, place, place, None]
        rows -= rows[:, :, place, None] * pivot[:, None]
        rows[:, place] = pivot
    return rows[:, :, -1]
