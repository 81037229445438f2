"""One smooth curve through all of a locality's points, which moves continuously with them.

A *shape* is a straight line plus a multiple of one convex term: a logarithm, a hyperbola or an exponential, with its
steep end nearer to or further from the lowest margin. The furthest are parabolas. Each shape is fitted by weighted
least squares, and the curve is their mean, weighted by how well each fits. So nothing is chosen, and noise cannot
flip a choice.

Sums go through `einsum`, which needs no BLAS.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats

# A point has half the weight when it is this far above the line of slope -1 that touches the points.
_HALF_WEIGHT_POINTS = 0.5
_NEAR_KNEE_POINTS = 1.0
_DISTANCES_OF_SPAN = np.geomspace(0.01, 30, 30)  # from the lowest margin down to a shape's pole
_DECAY_OF_DISTANCE = 3  # an exponential's length
# A shape's weight is its squared error to the power -n / 2, the likelihood of n points of unknown variance.
# The points share their outage histories, so they count as few.
_INDEPENDENT_POINTS = 3
_EXACT_FIT = 1e-12  # as a share of the points' variance about a line: rounding
_SLOPES_TRIED = 201


def _heights(margins: Floats, curves: Floats) -> Floats:
    total = curves + margins
    return np.asarray(total - total.min(axis=1, keepdims=True))


def near_a_knee(srm_percent: Sequence[float], curves: Floats) -> NDArray[np.bool_]:
    """The points that bear on an anchor: those close to some curve's tangent of slope -1."""
    return np.asarray((_heights(np.array(srm_percent), curves) <= _NEAR_KNEE_POINTS).any(axis=0))


def _weights(margins: Floats, curves: Floats) -> Floats:
    """Each point stands for the margins that are nearest to it, so that crowding points together adds no weight."""
    weights = np.gradient(margins) / (1 + (_heights(margins, curves) / _HALF_WEIGHT_POINTS) ** 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


class SmoothCurves:
    """For each row of `curves`. They reach from `lowest_percent`, or the first margin, to the last."""

    def __init__(self, srm_percent: Sequence[float], curves: Floats, lowest_percent: float | None = None) -> None:
        margins = np.array(srm_percent, dtype=float)
        self._lowest = float(margins[0] if lowest_percent is None else lowest_percent)
        self._highest = float(margins[-1])
        weights, terms = _weights(margins, curves), self._terms(margins)
        terms -= (level := terms.mean(axis=1))[:, None]  # or the sums of squares below would cancel

        def mean(values: Floats) -> Floats:
            return np.asarray((weights * values).sum(axis=1, keepdims=True))

        def means_with(values: Floats, of_shapes: Floats) -> Floats:
            return np.asarray(np.einsum("cp,sp->cs", weights * values, of_shapes))

        # The best line is taken out of the points and out of each term. One multiple is then left to fit.
        across = margins - mean(margins)
        spread, height, tilt = mean(across**2), mean(curves), mean(across * curves) / mean(across**2)
        bend = curves - height - tilt * across
        term_height, term_tilt = means_with(np.ones(1), terms), means_with(across, terms) / spread
        term_variance = means_with(np.ones(1), terms**2) - term_height**2 - term_tilt**2 * spread
        shared = means_with(bend, terms)
        multiples = shared / term_variance
        error = np.maximum(mean(bend**2) - multiples * shared, _EXACT_FIT * mean(bend**2) + np.finfo(float).tiny)
        likelihood = (error.min(axis=1, keepdims=True) / error) ** (_INDEPENDENT_POINTS / 2)

        self._multiples = multiples * likelihood / likelihood.sum(axis=1, keepdims=True)
        self._slope = tilt[:, 0] - (self._multiples * term_tilt).sum(axis=1)
        lift = (self._multiples * (term_height + level)).sum(axis=1)
        self._intercept = height[:, 0] - lift - self._slope * mean(margins)[:, 0]

    def _scaled(self, margins: Floats) -> tuple[Floats, Floats]:
        distances = _DISTANCES_OF_SPAN[:, None] * (self._highest - self._lowest)
        return (margins - self._lowest) / distances, distances

    def _terms(self, margins: Floats) -> Floats:
        """`[shape, margin]`"""
        u, _ = self._scaled(margins)
        return np.concatenate([-np.log1p(u), 1 / (1 + u), np.exp(-u / _DECAY_OF_DISTANCE)])

    def _slopes_of_terms(self, margins: Floats) -> Floats:
        u, distances = self._scaled(margins)
        falls = 1 / (1 + u), 1 / (1 + u) ** 2, np.exp(-u / _DECAY_OF_DISTANCE) / _DECAY_OF_DISTANCE
        return np.concatenate([-fall / distances for fall in falls])

    def lcr_percent(self, srm_percent: Floats) -> Floats:
        """Each curve at its own margin. One curve may be asked for many."""
        bends = (self._multiples * self._terms(srm_percent).T).sum(axis=1)
        return np.asarray(self._intercept + self._slope * srm_percent + bends)

    def tan45_percent(self) -> Floats:
        """Where each slope is -1. A curve that is flatter throughout gives its lowest margin, a steeper its last."""
        margins = np.linspace(self._lowest, self._highest, _SLOPES_TRIED)
        slopes = self._slope[:, None] + np.einsum("cs,sm->cm", self._multiples, self._slopes_of_terms(margins))
        return np.array([np.interp(-1, rising, margins) for rising in np.maximum.accumulate(slopes, axis=1)])
