"""What a simulation measures."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from math import floor, fsum, hypot, log10
from typing import Any

INDEX_UNITS = {"lole_days": "days/year", "lolh_hours": "hours/year", "eue_mwh": "MWh/year", "lolev": "events/year"}
INDEX_NAMES = tuple(INDEX_UNITS)
INDEX_LABELS = {"lole_days": "LOLE", "lolh_hours": "LOLH", "eue_mwh": "EUE", "lolev": "LOLEV"}


@dataclass(frozen=True)
class Estimate:
    """A mean over replications and its standard error, which a single replication cannot give."""

    mean: float
    se: float | None

    def __str__(self) -> str:
        """Two digits of the standard error, and the mean to the same place."""
        if not self.se:
            return f"{self.mean:,.6g}"
        decimals = min(9, max(0, 1 - floor(log10(self.se))))
        return f"{self.mean:,.{decimals}f} ± {self.se:,.{decimals}f}"


def weighted(parts: Iterable[tuple[float, Estimate]]) -> Estimate:
    """The weighted sum of independent estimates."""
    terms = [(weight * one.mean, None if one.se is None else weight * one.se) for weight, one in parts]
    errors = [error for _, error in terms if error is not None]
    return Estimate(fsum(mean for mean, _ in terms), hypot(*errors) if len(errors) == len(terms) else None)


@dataclass(frozen=True)
class FourIndices:
    lole_days: Estimate
    lolh_hours: Estimate
    eue_mwh: Estimate
    lolev: Estimate


@dataclass(frozen=True)
class StepUse:
    """Days a year on which an emergency step is needed."""

    step: int
    name: str
    days: Estimate


@dataclass(frozen=True)
class YearDistribution:
    """How an index varies between simulated years, each being one outage history at one load level."""

    share_above_zero: float
    percentiles: dict[str, float]
    share_at_least: dict[str, float]
    highest: float


@dataclass(frozen=True)
class Indices(FourIndices):
    """The study area's indices, and the detail behind them."""

    replications: int
    outage_duration_hours: Estimate | None
    zones: dict[str, FourIndices]
    eop_steps: tuple[StepUse, ...]
    distribution: dict[str, YearDistribution]

    def as_document(self) -> dict[str, Any]:
        return asdict(self) | {"eop_days": {str(use.step): use.days.mean for use in self.eop_steps}}
