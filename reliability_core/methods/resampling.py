"""How much of the answer is Monte Carlo noise, by resampling replications.

A resample draws as many replications as the study has, with replacement, and uses the same draw for every search. That
scales each search's LOLE by some factor, and the simulated curve of LOLE against shift says how far its answer then
moves. New initial targets give new multipliers, whose effect on LOLE comes from its measured gradient. The resampled
curves are fitted and anchored afresh, so the choice among fits is part of the noise.
"""

from collections.abc import Sequence

import numpy as np

from reliability_core.methods.fits import Corners, anchor_with_corners, ranked_fits
from reliability_core.methods.margins import MarginSolver, Solution, shift_direction
from reliability_core.methods.results import Curve, Interval
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.terms import CRITERION_DAYS
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import ALL_LEVELS

RESAMPLES = 500
_FEWEST_REPLICATIONS = 30
_GRADIENT_STEP_OF_PEAK = 0.003
_GRADIENT_DIVISOR, _SMALLEST_GRADIENT_RUN = 8, 125


def resample_curves(solver: MarginSolver, solutions: Sequence[Solution], replications: int) -> Floats:
    """LCRs as `[resample, point, locality]`. With too few replications to resample, there are no resamples."""
    localities = len(solver.shifts.localities)
    if not solutions or replications < _FEWEST_REPLICATIONS:
        return np.empty((0, len(solutions), localities))
    samples = [_samples(found) for solution in solutions for found in (*solution.targets, solution.joint)]
    factors = _lole_factors(np.array(samples).T.copy(), solver.evaluator.seed)
    factors = factors.reshape(RESAMPLES, len(solutions), localities + 1)
    gradients = _log_lole_gradients(solver, solutions, replications)
    curves = []
    for index, solution in enumerate(solutions):
        targets = [_moved(found, factors[:, index, which]) for which, found in enumerate(solution.targets)]
        direction = shift_direction(np.stack(targets, axis=1))
        sideways_mw = solution.joint.best_x * direction - solution.shift_mw
        factor = factors[:, index, -1] * np.exp((sideways_mw * gradients[index]).sum(axis=1))
        curves.append(solver.shifts.lcr_percent(_moved(solution.joint, factor)[:, None] * direction))
    return np.stack(curves, axis=1)


def resample_search(found: Response, seed: int) -> Floats:
    """The answer of one search in each resample. The draws are those of any curves on as many replications."""
    if len(samples := _samples(found)) < _FEWEST_REPLICATIONS:
        return np.empty(0)
    return _moved(found, _lole_factors(samples[:, None], seed)[:, 0])


def _samples(found: Response) -> Floats:
    return found.samples().values[ALL_LEVELS]


def _lole_factors(samples: Floats, seed: int) -> Floats:
    """`[resample, search]`: each resample's mean over the study's own. `samples` is `[replication, search]`."""
    generator, count = np.random.default_rng(seed), len(samples)
    totals = np.array([samples[generator.integers(count, size=count)].sum(axis=0) for _ in range(RESAMPLES)])
    own = samples.sum(axis=0)
    return np.asarray(np.divide(totals, own, out=np.ones_like(totals), where=(own > 0) & (totals > 0)))


def _moved(found: Response, factor: Floats) -> Floats:
    return found.best_x + found.shape.x_at(CRITERION_DAYS / factor) - found.shape.x_at(CRITERION_DAYS)


def _log_lole_gradients(solver: MarginSolver, solutions: Sequence[Solution], replications: int) -> Floats:
    """`[point, locality]`, per MW shifted, by central differences. It is a correction, so a short run serves."""
    shifts = solver.shifts
    step_mw = _GRADIENT_STEP_OF_PEAK * shifts.peak_mw
    steps = step_mw * np.eye(len(shifts.localities))
    lines = [
        Line.point(shifts.perfect_mw(solution.srm_percent, solution.shift_mw + step))
        for solution in solutions
        for step in (0 * steps[0], *-steps, *steps)
    ]
    run = min(replications, max(replications // _GRADIENT_DIVISOR, _SMALLEST_GRADIENT_RUN))
    found = np.array([line.mean[0] for line in solver.evaluator.scan(shifts.case, lines, range(run))])
    middle, below, above = np.split(found.reshape(len(solutions), -1), [1, 1 + len(steps)], axis=1)
    return np.asarray(np.divide(above - below, 2 * step_mw * middle, out=np.zeros_like(above), where=middle > 0))


def resampled_anchors(curve: Curve, corners: Corners) -> Floats:
    """`[resample, IRM and then each LCR]`. A resample in which some curve has no valid fit is NaN."""
    resamples, points, localities = curve.resampled_lcr_percent.shape
    curves = curve.resampled_lcr_percent.transpose(0, 2, 1).reshape(resamples * localities, points)
    margins, names = [point.srm_percent for point in curve.points], list(curve.columns()[1])
    ranked = ranked_fits(margins, curves)
    anchors = np.full((resamples, localities + 1), np.nan)
    for index in range(resamples):
        own = slice(index * localities, (index + 1) * localities)
        found = {name: fits for name, fits in zip(names, ranked[own], strict=True) if name not in corners}
        if all(found.values()):
            best, lcrs = {name: fits[0] for name, fits in found.items()}, dict(zip(names, curves[own], strict=True))
            anchor = anchor_with_corners(best, corners, margins, lcrs)
            anchors[index] = anchor.irm_percent, *anchor.lcr_percent.values()
    return anchors


def interval(estimate: float, own: float, resampled: Floats) -> Interval:
    """The estimate, give or take the distance within which 95% of the resamples lie from the study's `own` best fits.

    A poor fit now and then lands far away, which would inflate a standard deviation.
    """
    half_width = float(np.nanquantile(np.abs(resampled - own), 0.95))
    return Interval(estimate - half_width, estimate + half_width)
