"""Stage 3 (Policy 5, 3.6)."""

from dataclasses import replace
from functools import partial

from flows.study_flow import study_flow
from reliability_core.methods.impact import Impact
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.single_shift import OutOfReachError
from reliability_core.model.changes import apply_edits, edits_in_words
from reliability_core.model.problems import InputError
from reliability_core.model.study import Sensitivity
from tasks.study.records import Preliminary, Sensitivities, SensitivityResult
from tasks.study.session import Session
from tasks.study.steps import base_case, conclude, origins, side_by_side


@study_flow("Sensitivities")
def sensitivities(session: Session) -> None:
    """Runs the sensitivities and sweeps on the preliminary base case, side by side."""
    study, case = session.study, session.study.preliminary_case
    # The stored answer, unless the engine has changed. Then that change must not pass for each sensitivity's effect.
    base = base_case(session, "The preliminary base case", case, session.ledger.record(Preliminary).requirement)
    origin_of = origins(session, base)

    def solve(one: Sensitivity, whole: bool = False) -> tuple[Requirement, Impact]:
        solver, edited = replace(session.solver, whole=whole), apply_edits(case, one.edits)
        found, change, _ = solver.changed(case, base, edited, one.method, origin_of(edited))
        # Nothing is compared with a sensitivity, or starts from one. Its start's trials are in an earlier record.
        start = found.started_from and replace(found.started_from, trials=())
        return replace(found.without_resamples(), started_from=start, next_start=None), change

    # A sweep's cases take about equally long, so they share out well one to a worker.
    # With storage a case is long enough to need checkpoints, which only a split case keeps.
    alike = [one for one in study.sensitivities if one.sweep and not one.has_limited_resources]
    wholes = {one.name: partial(solve, one, whole=True) for one in alike}
    outcomes = side_by_side(session, {one.name: partial(solve, one) for one in study.sensitivities}, wholes)
    results = tuple(_result(one, outcomes[one.name]) for one in study.sensitivities)
    conclude(session, Sensitivities(base.irm_percent, results))


def _result(one: Sensitivity, outcome: tuple[Requirement, Impact] | Exception) -> SensitivityResult:
    result = partial(
        SensitivityResult, one.name, one.group, one.pair, one.sweep, one.coordinates, edits_in_words(one.edits)
    )
    if not isinstance(outcome, Exception):
        return result("done", None, *outcome)
    reason = str(outcome) if isinstance(outcome, InputError) else repr(outcome)
    return result("out_of_reach" if isinstance(outcome, OutOfReachError) else "failed", reason)
