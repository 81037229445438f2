"""What capacity costs in each locality, and the least that each may hold."""

from dataclasses import dataclass
from itertools import pairwise
from math import isfinite

import numpy as np

from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats


@dataclass(frozen=True)
class CostCurve:
    """The price of all a locality's capacity against its LCR: straight between the points, and flat beyond them.

    A curve named for the study area prices the capacity outside every locality, and is read at 100 plus the IRM.
    """

    locality: str
    lcr_percent: tuple[float, ...]
    price_per_kw_year: tuple[float, ...]
    floor_percent: float | None = None

    def __post_init__(self) -> None:
        for field in ("lcr_percent", "price_per_kw_year"):
            object.__setattr__(self, field, tuple(map(float, getattr(self, field))))
        curve = f"the cost curve of {self.locality}"
        if not self.lcr_percent or len(self.lcr_percent) != len(self.price_per_kw_year):
            raise InputError(f"{curve} needs at least one LCR, and one price for each")
        values = (*self.lcr_percent, *self.price_per_kw_year, self.floor_percent or 0.0)
        if not all(isfinite(value) and value >= 0 for value in values):
            raise InputError(f"{curve} may hold only finite numbers of zero or more")
        if any(left >= right for left, right in pairwise(self.lcr_percent)):
            raise InputError(f"{curve} must list its LCRs in rising order, each once")

    def price_at(self, lcr_percent: Floats | float) -> Floats:
        return np.asarray(np.interp(lcr_percent, self.lcr_percent, self.price_per_kw_year))

    def covers(self, lcr_percent: float) -> bool:
        """A single point is a flat price, which holds everywhere."""
        return len(self.lcr_percent) == 1 or self.lcr_percent[0] <= lcr_percent <= self.lcr_percent[-1]


@dataclass(frozen=True)
class Costs:
    """A curve for each locality, and perhaps one for the study area."""

    curves: tuple[CostCurve, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "curves", tuple(sorted(self.curves, key=lambda curve: curve.locality)))
        for left, right in pairwise(self.curves):
            if left.locality == right.locality:
                raise InputError(f"{left.locality} has more than one cost curve")
