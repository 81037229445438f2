"""The smooth anchor of simulated curves, with its noise."""

from dataclasses import replace

import numpy as np

from reliability_core.methods.margins import MarginSolver
from reliability_core.methods.no_limits import unlimited_localities
from reliability_core.methods.resampling import DEVIATION_PLACES, interval
from reliability_core.methods.results import Curve, SmoothAnchor
from reliability_core.methods.smooth.anchor import smooth_anchor, smooth_deviations
from reliability_core.methods.smooth.corner import find_corner
from reliability_core.model.series import Floats

_QUIET_UNBRACKETED_SHARE = 0.1
_UNDERSTATED = (
    "Noise could put a knee outside the margins, so the intervals of the smooth anchor, and of effects measured by it,"
    " may be too narrow. Use more replications, or a wider range of margins."
)


def measure_smooth_anchor(solver: MarginSolver, curve: Curve) -> tuple[SmoothAnchor, Floats, list[str]]:
    """Also returns its deviations, as `[IRM and then each LCR, resample]`, and notes on it."""
    margins, lcrs = curve.columns()
    anchor, corner_deviations = smooth_anchor(margins, lcrs), np.empty(0)
    is_flat = min(anchor.tan45_percent.values()) <= margins[0] and not unlimited_localities(solver.shifts.case)
    if is_flat and (corner := find_corner(solver, curve)):
        anchor, corner_deviations = smooth_anchor(margins, lcrs, corner.srm_percent), corner.deviations
    if not anchor.bracketed or not len(curve.linear_lcr_deviations):
        return anchor, np.empty((0, 0)), []
    curves, moves = np.array(list(lcrs.values())), curve.linear_lcr_deviations.transpose(0, 2, 1)
    deviations, unbracketed_share = smooth_deviations(anchor, margins, curves, moves, corner_deviations)
    own = anchor.irm_percent, *anchor.lcr_percent.values()
    irm, *others = (interval(value, 0.0, row) for value, row in zip(own, deviations, strict=True))
    measured = replace(anchor, irm_interval=irm, lcr_intervals=dict(zip(lcrs, others, strict=True)))
    return measured, deviations.round(DEVIATION_PLACES), [_UNDERSTATED] * (unbracketed_share > _QUIET_UNBRACKETED_SHARE)
