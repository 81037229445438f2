"""Finds the lowest achievable margin, and chooses margins around the knee of the curves."""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from reliability_core.methods.margins import MarginSolver, Solution
from reliability_core.methods.search.batch import find_alone
from reliability_core.methods.search.terms import CRITERION_DAYS, Need, Path, Search, meets_criterion
from reliability_core.methods.start import Start
from reliability_core.model.problems import InputError

_TENTHS = 10  # the lowest margin is found to 0.1 point
_LOWEST_TENTHS, _HIGHEST_TENTHS = -90 * _TENTHS, 300 * _TENTHS
_FIRST_WINDOW_TENTHS = 80
_TENTHS_PER_LOG = 25  # of LOLE, as in New York. It serves only until two trials have measured it
_SMALLEST_RUN, _SHORT_RUN_DIVISOR = 100, 4
_SURVEY_OFFSETS = (0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 4.5)
_FARTHEST_SURVEY = 100
_SPACINGS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)
_SPACING_FOR_ROOM = ((1.75, 0.5), (0.45, 0.25))  # by the room between the lowest margin and the first knee
_FEWEST_POINTS, _MOST_POINTS, _POINTS_BESIDE_KNEE = 10, 20, 4
_FEWEST_BESIDE_KNEE = 2


def lowest_margin(solver: MarginSolver, replications: int, guess: float | None = None, need: Need = "met") -> float:
    """The lowest tenth of a point at which every locality alone can bring LOLE to the criterion (App. A, 4.7).

    More capacity never makes a margin harder, so it is a search like any other, in which x is tenths taken away.
    """
    if guess is None and replications >= _SMALLEST_RUN:
        guess = lowest_margin(solver, short_run(replications), need="likely_met")
    first = -round(_TENTHS * (solver.shifts.as_found_srm_percent if guess is None else guess))
    reach, window = (-_HIGHEST_TENTHS, -_LOWEST_TENTHS), (first, first + _FIRST_WINDOW_TENTHS)
    search = Search(Path(), reach, window, 1, CRITERION_DAYS, in_whole_numbers=True)
    found = find_alone(
        search, lambda x: solver.lole_within_reach(-x / _TENTHS, replications, need), [first], _TENTHS_PER_LOG
    )
    margin = round(-found.best_x) / _TENTHS
    if found.outcome == "never_binds":
        raise InputError(f"LOLE meets the criterion even at a margin of {margin:g}%: check the loads")
    if found.outcome == "never_met":
        (refused,) = solver.initial_targets([margin], replications)[1]
        raise InputError(f"no margin up to {margin:g}% is achievable: {refused.reason}")
    solver.lowest_percent[replications] = margin
    return margin


def short_run(replications: int) -> int:
    """The replications on which the lowest margin is first sought."""
    return replications // _SHORT_RUN_DIVISOR if replications >= _SMALLEST_RUN else replications


def survey(solver: MarginSolver, lowest: float, replications: int) -> list[Solution]:
    """Points from the lowest margin up, ever further apart, until every locality's curve is past its knee."""
    solutions: list[Solution] = []
    offsets = list(_SURVEY_OFFSETS)
    while True:
        found, _ = solver.solve([round(lowest + offset, 2) for offset in offsets], replications, "rough")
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


def margins_from(solver: MarginSolver, start: Start, replications: int) -> list[float]:
    """The start's margins, moved by as many whole steps as the lowest achievable margin has moved."""
    if start.rough_lowest_percent is None:
        return []
    spacing = start.srm_percent[1] - start.srm_percent[0]
    lowest = lowest_margin(solver, short_run(replications), start.rough_lowest_percent, "likely_met")
    rise = lowest - start.rough_lowest_percent
    # A rise of one tenth may be noise, and a margin too many below the knees costs far less than one too few.
    moved = 0.0 if round(_TENTHS * rise) == 1 else spacing * round(rise / spacing)
    solver.start_from(start, moved)
    return [round(margin + moved, 2) for margin in start.srm_percent]


def spans_the_knees(solver: MarginSolver, solutions: Sequence[Solution], replications: int) -> bool:
    """Whether every knee has points on each side of it, or on its left as many as there is room for."""
    if len(solutions) < _FEWEST_POINTS - _FEWEST_BESIDE_KNEE:
        return False
    margins, knees = [solution.srm_percent for solution in solutions], _knees(solver, solutions)
    if max(knees) > margins[-1 - _FEWEST_BESIDE_KNEE]:
        return False
    below = round(2 * margins[0] - margins[1], 2)
    return min(knees) >= margins[_FEWEST_BESIDE_KNEE] or not meets_criterion(
        solver.lole_within_reach(below, replications, "likely_met")
    )
