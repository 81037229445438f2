"""What a reader should know about the points of the curves. Each thing is said once, with its margins."""

from collections.abc import Iterable, Iterator, Sequence

from reliability_core.methods.margins import MarginSolver, Solution
from reliability_core.methods.results import CurvePoint
from reliability_core.methods.search.terms import LOWEST_ON_CRITERION_DAYS


def curve_notes(
    solver: MarginSolver, solutions: Sequence[Solution], unconverged: Sequence[CurvePoint], replications: int
) -> list[str]:
    margins_of: dict[str, list[float]] = {}
    for solution in solutions:
        for finding in _findings(solver.shifts.localities, solution):
            margins_of.setdefault(finding, []).append(solution.srm_percent)
    notes = [f"At {_listed(margins)}, {finding}." for finding, margins in margins_of.items()]
    return [convergence_note(unconverged, replications)] * bool(unconverged) + notes


def convergence_note(unconverged: Sequence[CurvePoint], replications: int) -> str:
    margins = _listed(point.srm_percent for point in unconverged)
    return f"With {replications:,} replications, LOLE has not converged at these margins: {margins}."


def _listed(margins: Iterable[float]) -> str:
    return ", ".join(f"{margin:g}%" for margin in margins)


def _findings(localities: Sequence[str], solution: Solution) -> Iterator[str]:
    for name, found in zip(localities, solution.targets, strict=True):
        if found.outcome == "never_binds":
            yield f"{name} alone meets the criterion with no capacity, so all of it is its target"
    if solution.joint.best_value < LOWEST_ON_CRITERION_DAYS:
        why = "a locality has no more to give" if solution.joint.outcome == "never_binds" else "the next MW passes 0.1"
        yield f"LOLE is under {LOWEST_ON_CRITERION_DAYS} days a year, because {why}"
    if solution.target_mw.min() < 0 < solution.target_mw.max():
        yield "the initial targets have opposite signs, so the multipliers are outside 0 to 1"
