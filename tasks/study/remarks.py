"""What must be read beside a stage's key table. Each thing is said once, with the cases that it holds for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from reliability_core.methods.impact import NEGLIGIBLE_POINTS, Effect
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.search.terms import meets_criterion
from reliability_core.methods.smooth.anchor import FAR_POINTS
from tasks.study.records import Aligned, Final, LockDown, Parametric, Preliminary, Sensitivities

Named = Sequence[tuple[str, Requirement]]
CAUTION = "Caution: "
_MOST_NAMES = 4


def remarks(record: Any) -> list[str]:
    if isinstance(record, Parametric):
        named = [("Last year's case", record.start), *((step.name, step.requirement) for step in record.steps)]
        return [*record.notices, *of_effects(step.effect.best for step in record.steps), *_of_cases(named)]
    if isinstance(record, Preliminary | Final):
        return _of_base_case(record)
    if isinstance(record, Sensitivities):
        return _of_sensitivities(record)
    if isinstance(record, LockDown):
        doubts = [f"Data review: {line}" for line in record.review.warnings]
        if not (special := record.special):
            return doubts
        named = [("Locked case", special.locked), ("Special sensitivity", special.requirement)]
        return [*doubts, *of_effects([special.impact.best]), *_of_cases(named)]
    return _of_alignment(record) if isinstance(record, Aligned) else []


def of_effects(effects: Iterable[Effect]) -> list[str]:
    """How to read a table of them."""
    effects = list(effects)
    bases = {effect.basis for effect in effects}
    lines = {
        "A Tan 45's effect is the change in its smooth anchor, which noise moves far less than the IRM by Policy 5's"
        " fits. So it is not the difference of two IRMs in the table.": "smooth" in bases,
        "A shift's effect is measured from the earlier case under the same shift, which takes its LOLE to exactly"
        " 0.1. It holds for the anchor that the shifts start from, whose own noise is not in its interval.": "shift"
        in bases,
        "Where a stage was recorded without smooth anchors, or the earlier case cannot be shifted, an effect is the"
        " plain difference of two IRMs. It then includes the noise of choosing among Policy 5's fits.": "policy_5"
        in bases,
        'An effect with a figure under "To settle" is within noise. About that many replications would show its sign,'
        f" or narrow it to ± {NEGLIGIBLE_POINTS} points.": any(effect.replications_to_settle for effect in effects),
    }
    return [line for line, holds in lines.items() if holds]


def said_once(notes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From cases' names and notes, to each note and the cases that have it."""
    names: dict[str, list[str]] = {}
    for name, line in notes:
        names.setdefault(line, []).append(name)
    return {line: _listed(some) for line, some in names.items()}


def other_notes(found: Requirement) -> list[str]:
    return [note for note in found.notes if note not in found.cautions]


def of_convergence(cases: Sequence[Requirement]) -> list[str]:
    if not any(found.curves and found.curves.unconverged_percent for found in cases):
        return []
    return [
        f"With {cases[0].replications:,} replications, LOLE has not converged at some points near the curves' knees."
        " The workbook lists them by case."
    ]


def _listed(names: Sequence[str]) -> str:
    return "; ".join(names[:_MOST_NAMES]) + f"; and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)


def cautions_of(named: Named) -> list[str]:
    """One line for each kind. Their notes have the figures."""
    unbracketed = [name for name, found in named if found.smooth and not found.smooth.bracketed]
    others = [name for name, found in named if found.cautions and (not found.smooth or found.smooth.bracketed)]
    lines = {
        f"A knee is not bracketed by the margins in: {_listed(unbracketed)}. An effect that is measured from or to"
        " such a case is unreliable. Give a wider range of margins, or more replications.": unbracketed,
        f"Policy 5's fits land over {FAR_POINTS} points from the smooth anchor, or extrapolate an LCR, in:"
        f" {_listed(others)}. That bears on those cases' IRM and LCRs, and on no effect.": others,
    }
    return [line for line, names in lines.items() if names]


def _of_cases(named: Named) -> list[str]:
    """The details of each case are left to the report's appendix."""
    cautions = [CAUTION + line for line in cautions_of(named)]
    notes = said_once((name, note) for name, one in named for note in other_notes(one) if note not in one.details)
    told = (f"{names}: {note}" for note, names in notes.items())
    return [*cautions, *of_convergence([found for _, found in named]), *told]


def _of_base_case(record: Preliminary | Final) -> list[str]:
    found = record.requirement
    doubts = [f"Data review: {line}" for line in record.review.warnings] if isinstance(record, Preliminary) else []
    basis = ["It is the special sensitivity, promoted."] * (isinstance(record, Final) and record.basis == "special")
    lole = f"LOLE at the anchor is {found.lole_days} (one standard error) days a year."
    convergence = *(record.cautions or [found.convergence.message]), *of_convergence([found])
    return [*basis, *(CAUTION + line for line in found.cautions), lole, *convergence, *other_notes(found), *doubts]


def _of_sensitivities(record: Sensitivities) -> list[str]:
    """A sweep's cases are too many for their notes, which the workbook has."""
    reasons = said_once((case.name, case.reason) for case in record.cases if case.reason)
    solved = [(case.name, case.requirement) for case in record.cases if case.requirement and not case.sweep]
    swept = [(c.name, replace(c.requirement, notes=())) for c in record.cases if c.requirement and c.sweep]
    return [
        *of_effects(case.impact.best for case in record.cases if case.impact),
        *(f"{names}: {reason}" for reason, names in reasons.items()),
        *_of_cases([*solved, *swept]),
    ]


def _of_alignment(record: Aligned) -> list[str]:
    aligned = record.alignment
    lcrs = ", ".join(f"{name} {lcr:.2f}%" for name, lcr in aligned.lcr_percent.items())
    outcome = {
        "margin_kept": "The adopted IRM is not below the base case's, so its margin is kept and nothing is added.",
        "step_added": f"A last emergency step of {aligned.added_mw:,.1f} MW restores the criterion.",
        "no_step_needed": "The adopted IRM is below the base case's, but still meets the criterion.",
    }[aligned.outcome]
    if not meets_criterion(days := aligned.lole_after.mean):
        outcome += f" LOLE is {days:.4f}, above the criterion, as the base case's anchor is fitted to its curves."
    return [outcome, f"The LCRs are the base case's: {lcrs}."]
