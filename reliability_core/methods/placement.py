"""Finds the lowest achievable margin, and chooses margins around the knee of the curves."""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from reliability_core.methods.margins import MarginSolver, Solution
from reliability_core.model.problems import InputError

_TENTHS = 10  # the lowest margin is found to 0.1 point
_LOWEST_TENTHS, _HIGHEST_TENTHS = -90 * _TENTHS, 300 * _TENTHS
_SMALLEST_RUN = 100
_SURVEY_OFFSETS = (0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 4.5)
_FARTHEST_SURVEY = 100
_SPACINGS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)
_SPACING_FOR_ROOM = ((1.75, 0.5), (0.45, 0.25))  # by the room between the lowest margin and the first knee
_FEWEST_POINTS, _MOST_POINTS, _POINTS_BESIDE_KNEE = 10, 20, 4


def lowest_margin(solver: MarginSolver, replications: int, guess: float | None = None) -> float:
    """The lowest tenth of a point at which every locality alone can bring LOLE to the criterion (App. A, 4.7).

    It gallops from a guess until it has a bracket, and then divides that. More capacity never makes a margin harder.
    """
    if guess is None and replications >= _SMALLEST_RUN:
        guess = lowest_margin(solver, replications // 4)
    start = round(_TENTHS * (solver.shifts.as_found_srm_percent if guess is None else guess))
    probes = [start] if guess is None else [start - 1, start]
    stride = 10 if guess is None else 1
    failing: int | None = None
    passing: int | None = None
    while failing is None or passing is None or passing - failing > 1:
        targets, unachievable = solver.initial_targets([probe / _TENTHS for probe in probes], replications)
        for probe in sorted(probes, reverse=True):
            if probe / _TENTHS in targets:
                passing = probe
            elif failing is None or probe > failing:
                failing = probe
                break
        if failing is not None and passing is not None:
            probes = [(failing + passing) // 2]
        elif passing is not None:
            probes = [passing - min(stride, 3 * _TENTHS)]  # far below the criterion, every day is a loss and costs time
            if probes[0] < _LOWEST_TENTHS:
                raise InputError(
                    f"LOLE meets the criterion even at a margin of {passing / _TENTHS:g}%: check the loads"
                )
        elif failing is not None:
            probes = [failing + stride]
            if probes[0] > _HIGHEST_TENTHS:
                raise InputError(f"no margin up to {failing / _TENTHS:g}% is achievable: {unachievable[-1].reason}")
        stride *= 2
    return passing / _TENTHS


def survey(solver: MarginSolver, lowest: float, replications: int) -> list[Solution]:
    """Points from the lowest margin up, ever further apart, until every locality's curve is past its knee."""
    solutions: list[Solution] = []
    offsets = list(_SURVEY_OFFSETS)
    while True:
        found, _ = solver.solve([round(lowest + offset, 2) for offset in offsets], replications)
        solutions += found
        if not found or offsets[-1] > _FARTHEST_SURVEY or max(_knees(solver, solutions)) < found[-1].srm_percent:
            return solutions
        offsets = [offsets[-1] * growth for growth in (1.25, 1.5, 2)]


def _knees(solver: MarginSolver, solutions: Sequence[Solution]) -> list[float]:
    """Roughly where each locality's curve has a slope of -1, which is where LCR + SRM is least."""
    margins = np.array([solution.srm_percent for solution in solutions])
    lcrs = solver.shifts.lcr_percent(np.array([solution.shift_mw for solution in solutions]))
    return list(margins[(lcrs + margins[:, None]).argmin(axis=0)].tolist())


def margins_around_knee(solver: MarginSolver, lowest: float, surveyed: Sequence[Solution]) -> list[float]:
    """Evenly spaced margins from the lowest or above, with some on each side of every locality's knee.

    They are half a point apart, as in New York's studies, unless that leaves too few below the first knee or too many
    in all. Closer points would let noise choose the fit.
    """
    knees = _knees(solver, surveyed) if surveyed else [lowest]
    first_knee, last_knee = min(knees), max(knees)
    finest = next((step for room, step in _SPACING_FOR_ROOM if first_knee - lowest >= room), _SPACINGS[0])
    for spacing in (step for step in _SPACINGS if step >= finest):
        last = ceil(last_knee / spacing) + _POINTS_BESIDE_KNEE
        first = max(floor(first_knee / spacing) - _POINTS_BESIDE_KNEE, ceil(lowest / spacing - 1e-9))
        last = max(last, first + _FEWEST_POINTS - 1)
        if last - first < _MOST_POINTS:
            break
    return [round(step * spacing, 2) for step in range(first, last + 1)]
