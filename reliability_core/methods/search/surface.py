"""What the trials so far predict along any path. It chooses where to look, and gives slopes, but never an answer.

It is kriging (Gaussian process regression) of the metric over its target. A trial's *place* is a few MW figures: the
whole system's capacity, then each locality's. The model has three parts:

- Each figure has a smooth effect, and the effects nearly add up, as a shortage is mostly of one area or another.
- Trials share their outage histories, so near ones have nearly the same sampling error. A short run is the beginning
  of a long one, so those two have the long one's error in common.
- Another case's trials differ from this one's by a constant, and by a little of the other two parts. A changed unit is
  out on some days and not on others, so they also differ by a scatter that only very near trials share.

The first two parts' sizes were fitted to trials of New York. Where they suit a system less, searches take more trials.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.methods.search.algebra import one_thread, solve_triangle
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.samples import Samples
from reliability_core.model.series import Floats

_SYSTEM_LENGTH, _LOCAL_LENGTH = 0.046, 0.017  # over which an effect bends, as shares of the peak
# Variances, with the target as 1. The sampling error's is for one replication.
_EFFECT, _INTERACTION, _SAMPLING, _ROUNDING = 1.3, 0.06, 0.9, 1e-7
_OTHER_LEVEL, _OTHER_EFFECT, _OTHER_SAMPLING = 0.1, 0.02, 0.1
_OTHER_SCATTER, _SCATTER_LENGTH = 0.03, 0.05  # the length is a share of an effect's
_TELLING = 0.3, 2.5  # trials further from the target say little of it
_MOST_DOUBT, _MORE_DOUBT = 0.6, 0.15  # standard deviations: at a path's best known point, and beyond that elsewhere
_MOST_TRIALS = 600  # the latest of each case, as the work grows with their cube
_POINTS, _FINE_POINTS = 64, 24
_DIGITS = 5  # of a prediction, as the last bits of a factorization depend on the processor


class Trial(NamedTuple):
    place_mw: tuple[float, ...]
    replications: int
    over_target: float


class Surface:
    def __init__(self, peak_mw: float, own: Sequence[Trial] = (), other_case: Sequence[Trial] = ()) -> None:
        self._peak_mw, self._others = peak_mw, list(other_case)
        self._own = dict.fromkeys(own)
        self._fit: tuple[Floats, Floats, Floats] | None = None

    @property
    def trials(self) -> list[Trial]:
        return list(self._own)

    def add(self, found: Response, samples: Mapping[float, Samples]) -> None:
        """Trials on the search's path, by x."""
        for place_mw, own in zip(found.search.place_at(np.array(list(samples))), samples.values(), strict=True):
            trial = Trial(tuple(place_mw.round(2).tolist()), min(own.plan.values()), round(own.mean / found.level, 5))
            if _TELLING[0] < trial.over_target < _TELLING[1] and trial not in self._own:
                self._own[trial], self._fit = None, None

    @one_thread()
    def predict(self, found: Response, replications: int) -> Response | None:
        """For a run of this length, on the stretch of the search's path where enough is known, if there is one."""
        if not (self._own or self._others):
            return None
        search, (known, factor, weights) = found.search, self._fitted()

        def covariance(x: Floats) -> Floats:
            return self._covariance(_rows(search.place_at(x), replications, False), known)

        heading, beyond_mw = np.array(search.heading), _LOCAL_LENGTH * self._peak_mw
        nearest = (known[:, 2:] - search.place_mw) @ heading / (heading @ heading)
        low, high = np.clip([nearest.min() - beyond_mw, nearest.max() + beyond_mw], *search.reach)
        x = np.linspace(low, high, _POINTS)
        one, shared = _rows(search.place_at(x[:1]), replications, False), covariance(x)
        explained = (solve_triangle(factor, shared.T) ** 2).sum(axis=0)
        doubt = np.sqrt(np.maximum(self._covariance(one, one)[0] - explained, 0))
        if doubt.min() > _MOST_DOUBT:
            return None
        run = np.cumsum(is_far := doubt > doubt.min() + _MORE_DOUBT)
        inside = ~is_far & (run == run[doubt.argmin()])
        predicted = Response(search)

        def add(x: Floats, shared: Floats) -> None:
            predicted.add(x.tolist(), found.level * np.maximum(1 + shared @ weights, 0).round(_DIGITS), {})

        add(x[inside], shared[inside])
        around = predicted.x[max(predicted.best - 1, 0) : predicted.best + 3]
        own = found.x[(around[0] <= found.x) & (found.x <= around[-1])]
        add(fine := np.append(np.linspace(around[0], around[-1], _FINE_POINTS), own), covariance(fine))
        return None if _is_belied(predicted, found) else predicted

    def _fitted(self) -> tuple[Floats, Floats, Floats]:
        """The trials as rows, the factor of their covariance, and their weights."""
        if self._fit is None:
            others, own = self._others[-_MOST_TRIALS:], self.trials[-_MOST_TRIALS:]
            places, replications, values = map(np.array, zip(*others, *own, strict=True))
            known = _rows(places, replications, np.arange(len(values)) < len(others))
            covariance = self._covariance(known, known) + _ROUNDING * np.eye(len(known))
            factor = np.asarray(np.linalg.cholesky(covariance), float)
            weights = solve_triangle(factor.T, solve_triangle(factor, values - 1), lower=False)
            self._fit = known, factor, weights
        return self._fit

    def _covariance(self, first: Floats, second: Floats) -> Floats:
        lengths_mw = self._peak_mw * np.array([_SYSTEM_LENGTH] + [_LOCAL_LENGTH] * (first.shape[1] - 3))
        apart = np.abs(first.T[2:, :, None] - second.T[2:, None]) / lengths_mw[:, None, None]
        smooth = _EFFECT * _matern(apart).sum(axis=0) + _INTERACTION * _matern(np.sqrt((apart**2).sum(axis=0)))
        replications = np.maximum(first[:, :1], second[:, 0])
        sampling = _SAMPLING * np.exp(-apart).sum(axis=0) / replications
        of_the_other = first[:, 1:2] * second[:, 1]
        scatter = _OTHER_SCATTER * np.exp(-apart.sum(axis=0) / _SCATTER_LENGTH) / replications
        other = _OTHER_LEVEL + _OTHER_EFFECT * smooth + _OTHER_SAMPLING * sampling + scatter
        return np.asarray(1 + smooth + sampling + of_the_other * other)


def _is_belied(predicted: Response, found: Response) -> bool:
    """Whether a trial that was expected near the target is too far from it to have taught the surface anything."""
    expected = np.interp(found.x, predicted.x, predicted.values, left=0, right=0) / found.level
    is_far = (found.values <= _TELLING[0] * found.level) | (found.values >= _TELLING[1] * found.level)
    return bool((is_far & (np.abs(expected - 1) < _TELLING[0])).any())


def _rows(places_mw: Floats, replications: ArrayLike, is_of_other_case: ArrayLike) -> Floats:
    return np.column_stack(
        [np.full(len(places_mw), replications), np.full(len(places_mw), is_of_other_case), places_mw]
    )


def _matern(distance: Floats) -> Floats:
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))
