"""The tail of a sum of independent outages, from its characteristic function. No unit's size is rounded.

For X the sum and Z a standard normal variable, let D = X + width x Z - threshold. The *step* is P(D > 0 | X) and the
*hinge* is E(max(D, 0) | X). While |D| < R, with w = (2k + 1) pi / R for k = 0, 1, ...,

    sign(D) = 4 / pi x sum(sin(w D) / (2k + 1))        |D| = R / 2 - 4 R / pi^2 x sum(cos(w D) / (2k + 1)^2)

so their means follow from E(exp(i w D)), which is a product over the outages. Z makes the series converge quickly.
"""

from math import ceil, erf, exp, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats

REACH = 6.5  # in widths. A step is within 1e-10 of 0 or 1 beyond it.
_LOG_CHANCE_OUTSIDE = -28.0
_GRID_POINTS_IN_A_WIDTH = 6
_TERMS_AT_ONCE = 200_000
# Rounding hides the last bits of a maths library, which vary by machine.
_DECIMALS = 11
_Z = np.arange(-1664, 1665) / 256
_STEP = np.array([(1 + erf(z / sqrt(2))) / 2 for z in _Z])
_HINGE = (_Z * _STEP + [exp(-z * z / 2) / sqrt(2 * pi) for z in _Z]).round(_DECIMALS)
_STEP = _STEP.round(_DECIMALS)


def step(z: Floats) -> Floats:
    """The normal distribution function, to 5e-7, by arithmetic that is the same on every machine."""
    return np.asarray(np.interp(z, _Z, _STEP))


def hinge(z: Floats) -> Floats:
    """The integral of `step`."""
    return np.where(z > REACH, z, np.interp(z, _Z, _HINGE))


class Tails(NamedTuple):
    """The means of the step and the hinge, at thresholds `first + spacing x point`."""

    first: float
    spacing: float
    steps: Floats  # [row, point]
    hinges: Floats  # [row, point], in MW

    def nearest(self, thresholds: Floats) -> Floats:
        return self.first + self.spacing * np.rint((thresholds - self.first) / self.spacing)

    def at(self, rows: NDArray[Any], thresholds: Floats) -> tuple[Floats, Floats]:
        """For thresholds from `nearest`. They may lie beyond either end."""
        points = np.rint((thresholds - self.first) / self.spacing)
        inside = np.clip(points, 0, self.steps.shape[1] - 1).astype(np.int64)
        return self.steps[rows, inside], self.hinges[rows, inside] + self.spacing * np.maximum(-points, 0)


def tails(stakes: Floats, lost_pu: Floats, chance: Floats, width: float) -> Tails:
    """Of the sum over sources of `stakes[row, source] x lost_pu[source, state]`, for each row. None is negative."""
    lowest = -_bound(-stakes.min(axis=0)[:, None] * lost_pu, chance, width)
    span = _bound(stakes.max(axis=0)[:, None] * lost_pu, chance, width) - lowest + 2 * REACH * width
    first, points = lowest - REACH * width, 2 ** ceil(np.log2(_GRID_POINTS_IN_A_WIDTH * span / width))
    odd = 2 * np.arange(ceil(REACH / width * span / (2 * pi)) + 1) + 1
    frequencies = odd * pi / span

    steady = (stakes == stakes[0]).all(axis=0)
    waves = np.tile(np.exp(-((frequencies * width) ** 2) / 2 - 1j * frequencies * first), (len(stakes), 1))
    for part in np.array_split(np.flatnonzero(steady), 1 + lost_pu.size * len(odd) // _TERMS_AT_ONCE):
        waves *= _waves(stakes[0, part, None] * lost_pu[part], chance[part], frequencies).prod(axis=1)
    for source in np.flatnonzero(~steady):
        sizes, size_of = np.unique(stakes[:, source], return_inverse=True)
        waves *= _waves(sizes[:, None] * lost_pu[source], chance[source], frequencies).T[size_of]

    turns = np.exp(-1j * pi * np.arange(points) / points)
    signs, sizes = (np.fft.fft(waves / odd**power, points) * turns for power in (1, 2))
    mean = (stakes * (lost_pu * chance).sum(axis=1)).sum(axis=1)[:, None] - first - span / points * np.arange(points)
    steps, hinges = 0.5 + 2 / pi * signs.imag, (mean + span / 2 - 4 * span / pi**2 * sizes.real) / 2
    return Tails(first, span / points, steps.round(_DECIMALS), (hinges / span).round(_DECIMALS) * span)


def _waves(values: Floats, chance: Floats, frequencies: Floats) -> NDArray[np.complex128]:
    """`[frequency, source]`: each one's characteristic function. The frequencies are odd multiples of the first."""
    waves = np.empty((len(frequencies), *values.shape[::-1]), np.complex128)
    turn = np.exp(1j * frequencies[0] * values.T)
    waves[0], waves[1:] = turn * np.broadcast_to(chance, values.shape).T, turn * turn
    return np.asarray(np.cumprod(waves, axis=0, out=waves).sum(axis=1))


def _bound(values: Floats, chance: Floats, width: float) -> float:
    """A whole number of widths that the sum passes with a chance below 1e-12, by Chernoff's inequality."""
    highest = np.where(chance > 0, values, -np.inf).max(axis=1)
    below = np.minimum(values - highest[:, None], 0)
    slopes = 2.0 ** -np.arange(9) / width
    logs = np.log((chance * np.exp(slopes[:, None, None] * below)).sum(axis=2)).sum(axis=1)
    return width * ceil(float(highest.sum() + min(0, ((logs - _LOG_CHANCE_OUTSIDE) / slopes).min())) / width)
