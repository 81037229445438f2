"""What a reader should know about the points of the curves."""

from collections.abc import Sequence

from reliability_core.methods.margins import MarginSolver, Solution
from reliability_core.methods.results import CurvePoint

_LOWEST_ON_CRITERION_DAYS = 0.097


def curve_notes(
    solver: MarginSolver, solutions: Sequence[Solution], unconverged: Sequence[CurvePoint], replications: int
) -> list[str]:
    notes = []
    if unconverged:
        margins = ", ".join(f"{point.srm_percent:g}%" for point in unconverged)
        notes.append(f"With {replications:,} replications, LOLE has not converged at these margins: {margins}.")
    for solution in solutions:
        margin = f"At {solution.srm_percent:g}%"
        for name, found in zip(solver.shifts.localities, solution.targets, strict=True):
            if found.outcome == "never_binds":
                notes.append(
                    f"{margin}, {name} alone meets the criterion with no capacity, so all of it is its target."
                )
        if (lole := solution.joint.best_value) < _LOWEST_ON_CRITERION_DAYS:
            why = (
                "a locality has no more to give"
                if solution.joint.outcome == "never_binds"
                else "the next MW passes 0.1"
            )
            notes.append(f"{margin}, LOLE is only {lole:.4f} days a year, because {why}.")
        if solution.target_mw.min() < 0 < solution.target_mw.max():
            notes.append(f"{margin}, the initial targets have opposite signs, so the multipliers are outside 0 to 1.")
    return notes
