"""The year-to-year distribution of the indices, in memory that does not grow with the replications."""

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.indices import INDEX_NAMES, YearDistribution

_PERCENTILES = (50, 75, 90, 95, 99, 99.9)
# Zero, then every number of three significant digits from 0.001 up. A year is counted at the nearest one below it.
_VALUES = np.array([0.0, *(float(f"{digits}e{power}") for power in range(-5, 10) for digits in range(100, 1000))])
_ROUND_VALUES = [float(f"{digit}e{power}") for power in range(12) for digit in (1, 2, 5)]
_ROUNDING = 1 + 1e-9


class YearCounts:
    """A year is one replication at one summer level and one winter level.

    The seasons' levels are paired in order of cumulative probability. Where both seasons have the same levels and
    probabilities, a year therefore keeps one level throughout.
    """

    def __init__(self, probability: Floats) -> None:
        cumulative = probability.cumsum(axis=1)
        cumulative = (cumulative / np.where(cumulative[:, -1:] > 0, cumulative[:, -1:], 1)).round(12)
        edges = np.unique(np.concatenate([[0.0], cumulative.ravel()]))
        self._weights = np.diff(edges)
        last_level = probability.shape[1] - 1
        self._levels = [np.minimum(np.searchsorted(season, edges[1:]), last_level) for season in cumulative]
        self._counts = np.zeros((len(INDEX_NAMES), len(self._weights), len(_VALUES)), np.int32)

    def add(self, by_level: Floats) -> None:
        years = by_level[:, 0, self._levels[0]] + by_level[:, 1, self._levels[1]]
        self._counts[:, :, 0] += (years == 0).sum(axis=0).T
        replication, kind, index = np.nonzero(years)
        bins = np.searchsorted(_VALUES, years[replication, kind, index] * _ROUNDING, side="right") - 1
        np.add.at(self._counts, (index, kind, bins), np.int32(1))

    def shares(self) -> Floats:
        """`[index, value]`: the share of years counted at each."""
        return np.asarray((self._counts * self._weights[:, None]).sum(axis=1) / self._counts[0, 0].sum())


def distributions(shares: Floats) -> dict[str, YearDistribution]:
    return {name: _describe(_VALUES[own > 0], own[own > 0]) for name, own in zip(INDEX_NAMES, shares, strict=True)}


def _describe(values: Floats, shares: Floats) -> YearDistribution:
    at_most = shares.cumsum() * _ROUNDING
    return YearDistribution(
        share_above_zero=float(shares[values > 0].sum()),
        percentiles={f"{rank:g}": float(values[np.searchsorted(at_most, rank / 100)]) for rank in _PERCENTILES},
        share_at_least={
            f"{value:.0f}": float(shares[values >= value].sum()) for value in _ROUND_VALUES if value <= values[-1]
        },
        highest=float(values[-1]),
    )
