"""Curves whose slope is known, and the three-zone system with a load that varies continuously.

With its 21 load levels that system's exact curves are staircases, which have no slope. In the limit of many levels they
are smooth, and a general minimiser finds where LCR + SRM is least.
"""

from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr

from reliability_core.model.rows import LoadLevel
from tests.reliability_core.methods import exact

# Each with the margin at which its derivative is -1.
CURVES = {
    "hyperbola": (lambda x: 70 + 8 / (x - 12.5), 12.5 + 8**0.5),
    "tilted hyperbola": (lambda x: 75 + 2.2 / (x - 12.9) - 0.1 * x, 12.9 + (2.2 / 0.9) ** 0.5),
    "exponential": (lambda x: 75 + 9 * np.exp((13 - x) / 1.2), 13 + 1.2 * np.log(9 / 1.2)),
    "logarithm": (lambda x: 85 - 2 * np.log(x - 13.1), 15.1),
    "parabola": (lambda x: 95 - x + 0.2 * (x - 15.3) ** 2, 15.3),
    # The rest are none of the shapes that are fitted.
    "square root": (lambda x: 90 - 2.8 * np.sqrt(x - 13.2), 13.2 + 1.4**2),
    "inverse square": (lambda x: 70 + 13.5 / (x - 12.5) ** 2, 15.5),
    "two lines, rounded": (lambda x: 80 - 0.1 * x + 3 * np.logaddexp(0, 14.7 - x), 14.7 + np.log(3 / 0.9 - 1)),
}
PLACEMENTS = (
    np.arange(13.75, 18.1, 0.25),
    np.arange(13.5, 20.1, 0.5),
    np.arange(14, 19.1),
    13.5 + np.geomspace(0.1, 6, 9),
)
THREE_ZONE_MARGINS = np.arange(20, 24.6, 0.5)
_SIGMA, _MOST_SIGMAS = 0.04, 2.1


def with_many_levels(count):
    edges = np.linspace(-_MOST_SIGMAS, _MOST_SIGMAS, count + 1)
    chances, multipliers = np.diff(ndtr(edges)), 1 + _SIGMA * (edges[1:] + edges[:-1]) / 2
    levels = [
        LoadLevel(level=str(level), probability=chance / chances.sum(), multipliers=dict.fromkeys(exact.PEAK, by))
        for level, (chance, by) in enumerate(zip(chances, multipliers, strict=True))
    ]
    return exact.three_zones(load_levels=levels)


def _lole(srm_percent, shift_j, shift_k):
    """A state loses load once the multiplier passes the least that some set of zones can carry."""
    (a, j, k), (peak_a, peak_j, peak_k) = exact.available_mw(srm_percent, shift_j, shift_k), exact.PEAK.values()
    to_j, to_k = exact.LIMIT.values()
    carried = [(j + to_j) / peak_j, (k + to_k) / peak_k, (a + j + k) / (peak_a + peak_j + peak_k)]
    carried += [(a + to_j + k) / (peak_a + peak_k), (a + j + to_k) / (peak_a + peak_j), (a + to_j + to_k) / peak_a]
    sigmas = np.clip((np.min(carried, axis=0) - 1) / _SIGMA, -_MOST_SIGMAS, _MOST_SIGMAS)
    return (ndtr(_MOST_SIGMAS) - ndtr(sigmas)) @ exact.CHANCE / (ndtr(_MOST_SIGMAS) - ndtr(-_MOST_SIGMAS))


def exact_lcrs(srm_percent):
    j = brentq(lambda mw: _lole(srm_percent, mw, 0) - 0.1, 100, 900)
    k = brentq(lambda mw: _lole(srm_percent, 0, mw) - 0.1, 50, 600)
    share = brentq(lambda share: _lole(srm_percent, share * j, share * k) - 0.1, 0.1, 1.1)
    return {z: 100 * (exact.INSTALLED[z] - share * mw) / exact.PEAK[z] for z, mw in (("J", j), ("K", k))}


@cache
def exact_irm_percent():
    def knee(zone):
        return minimize_scalar(lambda srm: exact_lcrs(srm)[zone] + srm, bounds=(19.8, 24), options={"xatol": 1e-3}).x

    return (knee("J") + knee("K")) / 2
