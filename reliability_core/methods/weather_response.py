"""Daily peak load as a function of weather: step 2 of the load forecast uncertainty model (Policy 5, 3.5.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats

_MOST_ITERATIONS = 200
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class WeatherResponse:
    """A day's peak is its year's scale x `curve(weather)`. The last year's scale is 1."""

    curve: Polynomial
    scales: dict[int, float]
    r_squared: float  # of the load with growth removed
    coolest: float
    hottest: float

    def peak_mw(self, weather: float, normal: float) -> float:
        """Hotter than `normal` weather, load may saturate but never falls. Beyond the data it never steepens."""
        slope = self.curve.deriv()
        turns = np.real(np.asarray(slope.roots(), dtype=complex))
        points = np.array([min(normal, weather), *turns[(normal < turns) & (turns < weather)], weather])
        edges = np.minimum(points, self.hottest)
        return float(np.minimum(self.curve(points), self.curve(edges) + slope(edges) * (points - edges)).max())


def fit_response(weather: Floats, peak_mw: Floats, years: NDArray[np.int64], degree: int) -> WeatherResponse:
    """Least squares, for the curve and the years' scales together, so that growth is not taken for weather."""
    listed, year_of_day = np.unique(years, return_inverse=True)
    means = np.bincount(year_of_day, peak_mw) / np.bincount(year_of_day)
    scales = means / means[-1]
    powers = np.vander((weather - weather.mean()) / weather.std(), degree + 1)
    in_earlier_year = year_of_day[:, None] == np.arange(len(listed) - 1)
    for _ in range(_MOST_ITERATIONS):
        scale = scales[year_of_day]
        curve = Polynomial.fit(weather, peak_mw / scale, degree, w=scale)
        fitted = scale * curve(weather)
        # Gauss-Newton: the fit's slopes by the logarithm of each scale, and by each coefficient.
        slopes = np.hstack([in_earlier_year * fitted[:, None], powers * scale[:, None] * means[-1]])
        step = np.linalg.lstsq(slopes, peak_mw - fitted, rcond=None)[0][: len(listed) - 1]
        if (np.abs(step) < _TOLERANCE).all():
            break
        scales[:-1] *= np.exp(step)
    else:
        raise InputError("no one curve of load against weather fits these years; try other years or a lower degree")
    spread = float((peak_mw / scale).var())
    return WeatherResponse(
        curve=curve,
        scales=dict(zip(listed.tolist(), scales.tolist(), strict=True)),
        r_squared=1 - float(((peak_mw / scale - curve(weather)) ** 2).mean()) / spread if spread else 0.0,
        coolest=float(weather.min()),
        hottest=float(weather.max()),
    )
