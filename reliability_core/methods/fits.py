"""The regressions of Policy 5, Appendix B. They need only points, so they serve another program's curves too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats

FEWEST_POINTS = 4
# Fits whose R² agree to this many places are tied, and the one on more points ranks first.
_R_SQUARED_PLACES = 12
# Rounding must neither make a straight run convex nor move a Tan 45 point on a run's end inside it.
_NEGLIGIBLE = 1e-9
# Below the lowest achievable margin no LCR is enough, so every curve ends there in a corner. By locality: that margin,
# for the curves that a line of slope -1 touches nowhere else.
Corners = Mapping[str, float]


class NoKneeError(InputError):
    """The curves have no valid Tan 45 point."""


@dataclass(frozen=True)
class Fit:
    """LCR = a x SRM² + b x SRM + c, in percent, through the points from one margin to another."""

    from_srm_percent: float
    to_srm_percent: float
    points: int
    a: float
    b: float
    c: float
    r_squared: float
    tan45_percent: float

    def lcr_percent(self, srm_percent: float) -> float:
        return (self.a * srm_percent + self.b) * srm_percent + self.c

    @property
    def is_of_a_corner(self) -> bool:
        """Then it is only the chord from which the LCR is read, and `tan45_percent` is where the curve ends."""
        return self.points < FEWEST_POINTS


@dataclass(frozen=True)
class Anchor:
    """The average of the localities' Tan 45 margins, and each one's fit at that average."""

    irm_percent: float
    lcr_percent: dict[str, float]
    fits: dict[str, Fit]

    def corner_notes(self) -> list[str]:
        return [
            f"{name}'s curve has no knee, so Appendix B alone gives no IRM: it is flatter than -1 from its start, and"
            f" the lowest achievable margin found is {fit.tan45_percent:g}%. That was taken as its Tan 45 point, and"
            " its LCR was read from the two nearest points. The intervals leave out the noise in that margin."
            for name, fit in self.fits.items()
            if fit.is_of_a_corner
        ]

    def cautions(self, srm_percent: Sequence[float], lcr_percent: Mapping[str, Sequence[float]]) -> list[str]:
        """Takes the points that were fitted."""
        return [
            f"The IRM lies outside the points of {name}'s fit ({fit.from_srm_percent:g}% to {fit.to_srm_percent:g}%),"
            f" so its fitted LCR of {self.lcr_percent[name]:.2f}% is extrapolated. Read between the points on either"
            f" side, it is {np.interp(self.irm_percent, srm_percent, lcr_percent[name]):.2f}%."
            for name, fit in self.fits.items()
            if not fit.from_srm_percent <= self.irm_percent <= fit.to_srm_percent
        ]


def ranked_fits(srm_percent: Sequence[float], curves: Floats) -> list[list[Fit]]:
    """For each row of `curves`, the valid fits to every run of four or more points, highest R² first."""
    margins = np.array(srm_percent)
    fits: list[list[Fit]] = [[] for _ in curves]
    for first in range(len(margins)):
        for stop in range(first + FEWEST_POINTS, len(margins) + 1):
            columns, valid = _fit_run(margins[first:stop], curves[:, first:stop])
            for curve, values in zip(np.flatnonzero(valid), columns[valid].tolist(), strict=True):
                fits[curve].append(Fit(float(margins[first]), float(margins[stop - 1]), stop - first, *values))
    return [sorted(found, key=lambda fit: (-round(fit.r_squared, _R_SQUARED_PLACES), -fit.points)) for found in fits]


def _fit_run(margins: Floats, curves: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Least squares on orthogonal polynomials, which needs no BLAS: a, b, c, R² and the Tan 45 margin by curve."""
    centre = margins.mean()
    linear = margins - centre
    skew, spread = (linear**3).sum() / (linear**2).sum(), (linear**2).mean()
    square = linear**2 - skew * linear - spread
    mean = curves.mean(axis=1)
    deviation = curves - mean[:, None]
    tilt, a = ((deviation * term).sum(axis=1) / (term**2).sum() for term in (linear, square))
    residual = deviation - tilt[:, None] * linear - a[:, None] * square
    slope, height = tilt - a * skew, mean - a * spread
    with np.errstate(divide="ignore", invalid="ignore"):
        r_squared = 1 - (residual**2).sum(axis=1) / (deviation**2).sum(axis=1)
        tan45 = centre - (1 + slope) / (2 * a)  # App. B: where the first derivative is -1
    # App. B, 3: inside the run, with at least one point on each side.
    valid = (a > _NEGLIGIBLE) & (margins[0] + _NEGLIGIBLE < tan45) & (tan45 < margins[-1] - _NEGLIGIBLE)
    b, c = slope - 2 * a * centre, height - slope * centre + a * centre**2
    return np.stack([a, b, c, r_squared, tan45], axis=1), valid


def anchor_of(fits: Mapping[str, Fit]) -> Anchor:
    irm = fmean(fit.tan45_percent for fit in fits.values())
    return Anchor(irm, {name: fit.lcr_percent(irm) for name, fit in fits.items()}, dict(fits))


def cornered_localities(srm_percent: Sequence[float], lcr_percent: Mapping[str, Sequence[float]]) -> list[str]:
    """Those with no valid fit, because a line of slope -1 touches their curves only at the first point.

    There are none unless that explains every curve without a fit, and some other has one.
    """
    if len(srm_percent) < FEWEST_POINTS:
        return []
    ranked = ranked_fits(srm_percent, np.array(list(lcr_percent.values())))
    unfitted = [name for name, fits in zip(lcr_percent, ranked, strict=True) if not fits]
    at_first = all(np.add(lcr_percent[name], srm_percent).argmin() == 0 for name in unfitted)
    return unfitted if at_first and len(unfitted) < len(ranked) else []


def anchor_with_corners(
    fits: Mapping[str, Fit], corners: Corners, srm_percent: Sequence[float], lcr_percent: Mapping[str, Sequence[float]]
) -> Anchor:
    """`fits` are those of the localities that are not in `corners`."""
    irm = fmean([*(fit.tan45_percent for fit in fits.values()), *corners.values()])
    after = int(np.clip(np.searchsorted(srm_percent, irm), 1, len(srm_percent) - 1))
    low, high = srm_percent[after - 1], srm_percent[after]

    def chord(name: str) -> Fit:
        at_low, at_high = lcr_percent[name][after - 1], lcr_percent[name][after]
        slope = (at_high - at_low) / (high - low)
        return Fit(low, high, 2, 0.0, slope, at_low - slope * low, 1.0, corners[name])

    return anchor_of({name: chord(name) if name in corners else fits[name] for name in lcr_percent})


def ranked_anchors(
    srm_percent: Sequence[float], lcr_percent: Mapping[str, Sequence[float]], corners: Corners | None = None
) -> list[Anchor]:
    """The anchor of each locality's best fit, then of their second best, and so on. Margins must rise.

    A locality that runs out of fits keeps its last. One in `corners` needs no fit.
    """
    if len(srm_percent) < FEWEST_POINTS:
        raise NoKneeError(f"Tan 45 needs at least {FEWEST_POINTS} points on the curves, and has {len(srm_percent)}")
    if not lcr_percent or any(len(curve) != len(srm_percent) for curve in lcr_percent.values()):
        raise InputError("Tan 45 needs at least one locality, with an LCR for each margin")
    if not (np.diff(srm_percent) > 0).all():
        raise InputError("the margins of the curves must rise from one point to the next")
    ranked = dict(zip(lcr_percent, ranked_fits(srm_percent, np.array(list(lcr_percent.values()))), strict=True))
    ranked = {name: fits for name, fits in ranked.items() if name not in (corners or {})}
    if reasons := [_no_knee(name, srm_percent, lcr_percent[name]) for name, fits in ranked.items() if not fits]:
        raise NoKneeError(" ".join(reasons))
    ranks = range(max(map(len, ranked.values())))
    chosen = ({name: fits[min(rank, len(fits) - 1)] for name, fits in ranked.items()} for rank in ranks)
    return [anchor_with_corners(fits, corners or {}, srm_percent, lcr_percent) for fits in chosen]


def _no_knee(name: str, srm_percent: Sequence[float], lcr_percent: Sequence[float]) -> str:
    slopes = np.diff(lcr_percent) / np.diff(srm_percent)
    if (slopes <= -1).all():
        advice = "The curve is steeper than -1 throughout: add higher margins."
    elif (slopes >= -1).all():
        advice = "The curve is flatter than -1 throughout: add lower margins, if any are achievable."
    else:
        advice = "Place more points around the bend, or use more replications."
    return (
        f"{name} has no valid Tan 45 point: no convex fit to {FEWEST_POINTS} or more consecutive points from"
        f" {srm_percent[0]:g}% to {srm_percent[-1]:g}% has a slope of -1 inside its own points. {advice}"
    )
