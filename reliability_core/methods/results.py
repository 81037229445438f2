"""What the Unified Method and Tan 45 find."""

from dataclasses import asdict, dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from reliability_core.methods.convergence import Evaluation
from reliability_core.methods.fits import Anchor
from reliability_core.methods.start import Start
from reliability_core.model.series import Floats

# As JSON it is a shape and a flat list, with null for NaN.
Resamples = Annotated[
    Floats,
    PlainValidator(lambda kept: np.array(kept["values"], dtype=float).reshape(kept["shape"])),
    PlainSerializer(lambda a: {"shape": a.shape, "values": np.where(np.isnan(a), np.array(None), a).ravel().tolist()}),
]


@dataclass(frozen=True)
class CurvePoint:
    """One margin of the Unified Method. Shifts are installed MW taken out of a locality; negative is added."""

    srm_percent: float
    achieved_srm_percent: float
    lcr_percent: dict[str, float]
    lole_days: float
    lole_se: float | None
    initial_target_mw: dict[str, float]
    multiplier: dict[str, float]
    shift_mw: dict[str, float]
    perfect_mw: dict[str, float]


@dataclass(frozen=True)
class Unachievable:
    """A margin at which no shift of capacity gives 0.1 days a year (App. A, 4.7)."""

    srm_percent: float
    reason: str


@dataclass(frozen=True)
class Curve:
    """The LCR-IRM curves. `lowest_srm_percent` is sought only when the margins are placed automatically."""

    points: tuple[CurvePoint, ...]
    unachievable: tuple[Unachievable, ...]
    replications: int
    as_found_srm_percent: float
    forecast_peak_mw: float
    lowest_srm_percent: float | None
    notes: tuple[str, ...]
    resampled_lcr_percent: Resamples = field(compare=False, repr=False)  # [resample, point, locality]
    next_start: Start | None = field(default=None, compare=False, repr=False)
    linear_lcr_deviations: Resamples = field(default_factory=lambda: np.empty((0, 0, 0)), compare=False, repr=False)

    def columns(self) -> tuple[list[float], dict[str, list[float]]]:
        """The margins, and each locality's LCRs."""
        names = self.points[0].lcr_percent if self.points else ()
        lcrs = {name: [point.lcr_percent[name] for point in self.points] for name in names}
        return [point.srm_percent for point in self.points], lcrs

    def as_document(self) -> dict[str, Any]:
        document = asdict(self)
        del document["resampled_lcr_percent"], document["linear_lcr_deviations"], document["next_start"]
        return {"curve": document.pop("points")} | document


@dataclass(frozen=True)
class Interval:
    """A 95% confidence interval for Monte Carlo noise, from resampling replications."""

    low: float
    high: float


@dataclass(frozen=True)
class SmoothAnchor:
    """The mean of the margins at which each whole curve has a slope of -1, and the LCRs there.

    Unless it is `bracketed`, some curve has that slope only outside its points, and there are no intervals.
    `corner_percent` is the lowest achievable margin, if a curve is flatter than -1 from its first point.
    """

    irm_percent: float
    lcr_percent: dict[str, float]
    tan45_percent: dict[str, float]
    corner_percent: float | None = None
    bracketed: bool = True
    irm_interval: Interval | None = None
    lcr_intervals: dict[str, Interval] = field(default_factory=dict)


@dataclass(frozen=True)
class AnchorCheck:
    """The simulation of one rank of fits (App. B, 3)."""

    rank: int
    irm_percent: float
    lcr_percent: dict[str, float]
    lole_days: float | None  # None where no case has these capacities
    passed: bool


@dataclass(frozen=True)
class Anchored:
    """`anchor` holds the chosen fits. Its LCRs are the result unless `lcr_source` is "simulation".

    Of the `notes`, `cautions` bear on the figures to be filed, and `details` only say how those were reached.
    """

    irm_percent: float
    lcr_percent: dict[str, float]
    icr_mw: float
    irm_interval: Interval | None
    lcr_intervals: dict[str, Interval]
    lcr_source: Literal["fit", "simulation"]
    anchor: Anchor
    checks: tuple[AnchorCheck, ...]
    perfect_mw: dict[str, float]
    curve: Curve
    notes: tuple[str, ...]
    irm_deviations: Resamples = field(compare=False, repr=False)  # by resample, from the best fits' IRM; NaN for no fit
    smooth: SmoothAnchor
    cautions: tuple[str, ...]
    details: tuple[str, ...]
    linear_deviations: Resamples = field(compare=False, repr=False)  # of the smooth IRM, then each LCR, by resample


@dataclass(frozen=True)
class Tan45Result(Anchored):
    evaluation: Evaluation

    def as_document(self) -> dict[str, Any]:
        return {
            "irm_percent": self.irm_percent,
            "lcr_percent": self.lcr_percent,
            "icr_mw": self.icr_mw,
            "lole_days": self.evaluation.indices.lole_days.mean,
            "irm_interval": asdict(self.irm_interval) if self.irm_interval else None,
            "lcr_intervals": {name: asdict(interval) for name, interval in self.lcr_intervals.items()},
            "lcr_source": self.lcr_source,
            "smooth": asdict(self.smooth),
            "cautions": list(self.cautions),
            "fits": {name: asdict(fit) for name, fit in self.anchor.fits.items()},
            "checks": [asdict(check) for check in self.checks],
            "perfect_mw": self.perfect_mw,
            "indices": self.evaluation.as_document(),
            **self.curve.as_document(),
            "notes": [*self.curve.notes, *self.notes],
        }
