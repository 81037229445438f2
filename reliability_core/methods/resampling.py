"""How much of the answer is Monte Carlo noise, by resampling replications.

A resample draws as many replications as the study has, with replacement, and uses the same draw for every search. That
scales each search's LOLE by some factor, and the simulated curve of LOLE against shift says how far its answer then
moves. New initial targets give new multipliers, whose effect on LOLE comes from its measured gradient. The resampled
curves are fitted and anchored afresh, so the choice among fits is part of the noise.

The smooth anchor and effects use the same draws, but *linear* deviations: each answer moves along one straight slope,
by the samples of its own trial. Two cases' rough curves of LOLE, and their nearest sampled trials, differ by chance.
That hardly adds to the noise of one result, but it would double that of a small difference.
"""

from collections.abc import Callable, Sequence

import numpy as np

from reliability_core.methods.events import FEWEST_REPLICATIONS
from reliability_core.methods.fits import Corners, anchor_with_corners, ranked_fits
from reliability_core.methods.margins import MarginSolver, Solution, shift_direction
from reliability_core.methods.results import Curve, Interval
from reliability_core.methods.search.batch import samples_at_answers
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.terms import CRITERION_DAYS
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import ALL_LEVELS

RESAMPLES, DEVIATION_PLACES = 500, 5
_GRADIENT_STEP_OF_PEAK = 0.003
_GRADIENT_DIVISOR, _SMALLEST_GRADIENT_RUN = 8, 125


def resample_curves(solver: MarginSolver, solutions: Sequence[Solution], replications: int) -> tuple[Floats, Floats]:
    """LCRs, and their linear deviations, as `[resample, point, locality]`. Too few replications give no resamples."""
    shifts, localities = solver.shifts, len(solver.shifts.localities)
    if not solutions or replications < FEWEST_REPLICATIONS:
        return np.empty((0, len(solutions), localities)), np.empty((0, len(solutions), localities))
    samples = [_samples(found) for solution in solutions for found in (*solution.targets, solution.joint)]
    samples += _at_answers(solver.gauge, [solution.joint for solution in solutions], replications)
    every = _lole_factors(np.array(samples).T.copy(), solver.evaluator.seed)
    factors = every[:, : -len(solutions)].reshape(RESAMPLES, len(solutions), localities + 1)
    gradients = _log_lole_gradients(solver, solutions, replications)

    def lcrs(index: int, joint_factor: Floats, moved: Callable[[Response, Floats], Floats]) -> Floats:
        solution = solutions[index]
        targets = [moved(found, factors[:, index, which]) for which, found in enumerate(solution.targets)]
        direction = shift_direction(np.stack(targets, axis=1))
        sideways_mw = solution.joint.best_x * direction - solution.shift_mw
        factor = joint_factor * np.exp((sideways_mw * gradients[index]).sum(axis=1))
        return shifts.lcr_percent(moved(solution.joint, factor)[:, None] * direction)

    curves = [lcrs(index, factors[:, index, -1], _moved) for index in range(len(solutions))]
    deviations = [
        lcrs(index, every[:, index - len(solutions)], _moved_linearly) - shifts.lcr_percent(solution.shift_mw)
        for index, solution in enumerate(solutions)
    ]
    return np.stack(curves, axis=1), np.stack(deviations, axis=1).round(DEVIATION_PLACES)


def linear_deviations_of(gauge: Gauge, found: Response, replications: int, seed: int) -> Floats:
    """How far one search's answer moves in each resample."""
    if replications < FEWEST_REPLICATIONS:
        return np.empty(0)
    (samples,) = _at_answers(gauge, [found], replications)
    return _moved_linearly(found, _lole_factors(samples[:, None], seed)[:, 0]) - found.best_x


def resample_search(found: Response, seed: int) -> Floats:
    """The answer of one search in each resample. The draws are those of any curves on as many replications."""
    if len(samples := _samples(found)) < FEWEST_REPLICATIONS:
        return np.empty(0)
    return _moved(found, _lole_factors(samples[:, None], seed)[:, 0])


def _samples(found: Response) -> Floats:
    return found.samples().values[ALL_LEVELS]


def _at_answers(gauge: Gauge, responses: Sequence[Response], replications: int) -> list[Floats]:
    return [samples.values[ALL_LEVELS] for samples in samples_at_answers(gauge, responses, {ALL_LEVELS: replications})]


def _lole_factors(samples: Floats, seed: int) -> Floats:
    """`[resample, search]`: each resample's mean over the study's own. `samples` is `[replication, search]`."""
    generator, count = np.random.default_rng(seed), len(samples)
    totals = np.array([samples[generator.integers(count, size=count)].sum(axis=0) for _ in range(RESAMPLES)])
    own = samples.sum(axis=0)
    return np.asarray(np.divide(totals, own, out=np.ones_like(totals), where=(own > 0) & (totals > 0)))


def _moved(found: Response, factor: Floats) -> Floats:
    return found.best_x + found.shape.x_at(CRITERION_DAYS / factor) - found.shape.x_at(CRITERION_DAYS)


def _moved_linearly(found: Response, factor: Floats) -> Floats:
    """A search that ran out of capacity stays there."""
    mw_per_log = found.mw_per_log_in_doubt() if found.outcome == "found" else 0.0
    return np.asarray(found.best_x - mw_per_log * np.log(factor))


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
    half_width = half_width_of(resampled - own)
    return Interval(estimate - half_width, estimate + half_width)


def half_width_of(deviations: Floats) -> float:
    return float(np.nanquantile(np.abs(deviations), 0.95))
