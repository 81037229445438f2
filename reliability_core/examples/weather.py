"""Made-up weather that is the same on every machine.

Python guarantees the stream of `Random(seed).random()`, and everything else here is +, -, x and /, which IEEE 754
rounds one way. NumPy's generators and functions such as sin and exp carry no such promise.
"""

from collections.abc import Sequence
from math import sqrt
from random import Random

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY, Floats

DAYS = 365
HOURS = DAYS * HOURS_PER_DAY


def noise(seed: str, count: int, persistence: float) -> Floats:
    """A bell-shaped series of mean 0 and variance 1, in which neighbours correlate by `persistence`."""
    draw = Random(seed).random
    fresh = sqrt(1 - persistence * persistence)
    values, value = [], 0.0
    for _ in range(count):
        value = persistence * value + fresh * (2 * (draw() + draw() + draw()) - 3)
        values.append(value)
    return np.array(values)


def curve(at: Floats, knots: Sequence[float] | Floats, values: Sequence[float] | Floats) -> Floats:
    """Straight lines between knots, level beyond them. `np.interp` may fuse its multiply and add, and round apart."""
    x, y = np.asarray(knots, dtype=float), np.asarray(values, dtype=float)
    at = np.clip(at, x[0], x[-1])
    left = np.minimum(np.searchsorted(x, at, side="right"), len(x) - 1) - 1
    return np.asarray(y[left] + (y[left + 1] - y[left]) * ((at - x[left]) / (x[left + 1] - x[left])))


def by_season(monthly: Sequence[float]) -> Floats:
    """A value for each day, from one for the middle of each month."""
    middles = (np.arange(-1, 13) + 0.5) * (DAYS / 12)
    return curve(np.arange(DAYS, dtype=float), middles, [monthly[-1], *monthly, monthly[0]])


def by_hour(daily: Floats) -> Floats:
    """A value for each hour: the day's own from 08:00 to 21:00, and a ramp to the next day's overnight."""
    knots = np.arange(DAYS)[:, None] * HOURS_PER_DAY + np.array([8.0, 21.0])
    return curve(np.arange(HOURS, dtype=float), knots.ravel(), np.repeat(daily, 2))


def ranks(values: Floats) -> Floats:
    """0 for the highest value, 1 for the next, and so on."""
    return np.argsort(np.argsort(-values, kind="stable"), kind="stable").astype(float)
