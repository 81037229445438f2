"""The mean of the smooth curves' Tan 45 margins, and the LCRs there."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reliability_core.methods.results import SmoothAnchor
from reliability_core.methods.smooth.curves import SmoothCurves
from reliability_core.model.series import Floats

# Half of the step in which the committee votes (Policy 5, 5.2).
FAR_POINTS = 0.25
# The points hold the noise once already, so a resample adds only this share of it again, and the result is scaled up.
_SHARE_OF_NOISE = 0.5


def smooth_anchor(
    srm_percent: Sequence[float], lcr_percent: Mapping[str, Sequence[float]], corner_percent: float | None = None
) -> SmoothAnchor:
    """It needs only points, four or more with rising margins. `corner_percent` is the lowest achievable margin."""
    curves = SmoothCurves(srm_percent, np.array(list(lcr_percent.values())), corner_percent)
    knees = curves.tan45_percent()
    lcrs = curves.lcr_percent(np.full(len(knees), knees.mean()))
    anchor = SmoothAnchor(
        irm_percent=float(knees.mean()),
        lcr_percent=dict(zip(lcr_percent, lcrs.tolist(), strict=True)),
        tan45_percent=dict(zip(lcr_percent, knees.tolist(), strict=True)),
        corner_percent=corner_percent,
    )
    return replace(anchor, bracketed=not _bracketing_cautions(anchor, srm_percent))


def smooth_deviations(
    anchor: SmoothAnchor, srm_percent: Sequence[float], curves: Floats, deviations: Floats, corner_deviations: Floats
) -> tuple[Floats, float]:
    """From the points' deviations, `[resample, locality, point]`, to the anchor's, `[IRM and then each LCR, resample]`.

    Also returns the share of resamples with a knee outside the margins.
    """
    resamples, localities, points = deviations.shape
    corner, own_knees = anchor.corner_percent, np.array(list(anchor.tan45_percent.values()))
    smooth = SmoothCurves(srm_percent, (curves + _SHARE_OF_NOISE * deviations).reshape(-1, points), corner)
    knees = own_knees + (smooth.tan45_percent().reshape(resamples, localities) - own_knees) / _SHARE_OF_NOISE
    outside = (knees >= srm_percent[-1]) | ((knees <= srm_percent[0]) & (corner is None))
    if corner is not None:
        knees = np.where(knees > corner, knees, corner + corner_deviations[:, None])
    irms = knees.mean(axis=1) - anchor.irm_percent
    there = np.maximum(anchor.irm_percent + _SHARE_OF_NOISE * irms, srm_percent[0] if corner is None else corner)
    lcrs = smooth.lcr_percent(there.repeat(localities)).reshape(resamples, localities)
    lcrs = (lcrs - list(anchor.lcr_percent.values())) / _SHARE_OF_NOISE
    return np.vstack([irms, lcrs.T]), float(outside.any(axis=1).mean())


def _bracketing_cautions(anchor: SmoothAnchor, srm_percent: Sequence[float]) -> list[str]:
    """One for each curve whose knee is outside its points."""
    cautions = []
    for name, knee in anchor.tan45_percent.items():
        is_below = knee <= srm_percent[0] and anchor.corner_percent is None
        if is_below or knee >= srm_percent[-1]:
            slope, end, more = ("flatter", "first", "lower") if is_below else ("steeper", "last", "higher")
            cautions.append(
                f"The knee of {name}'s curve is not bracketed: as a whole it is {slope} than -1 at every margin. The"
                f" smooth anchor takes its {end} margin, so neither it nor an effect measured by it can be relied on,"
                f" and Policy 5's fit may rest on noise. Add {more} margins."
            )
    return cautions


def smooth_cautions(irm_percent: float, anchor: SmoothAnchor, srm_percent: Sequence[float]) -> list[str]:
    """On Policy 5's `irm_percent`, or on the smooth anchor if that cannot be its measure."""
    if not anchor.bracketed:
        return _bracketing_cautions(anchor, srm_percent)
    if abs(gap := irm_percent - anchor.irm_percent) <= FAR_POINTS:
        return []
    return [
        f"Policy 5's fits put the IRM at {irm_percent:.2f}%, which is {abs(gap):.2f} points"
        f" {'above' if gap > 0 else 'below'} the smooth anchor of the whole curves, {anchor.irm_percent:.2f}%. Each of"
        " those fits rests on the few points that ranked best, so other margins or another seed may move it as far."
    ]
