"""Stage 1 (Policy 5, 3.4; study guide, 1.1)."""

from functools import partial

from flows.study_flow import study_flow
from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.impact import impact
from reliability_core.model.study import Method
from tasks.study.records import Parametric, StepResult
from tasks.study.session import Session
from tasks.study.steps import conclude, own_perfect_mw, required, run_step, side_by_side, years_replications


@study_flow("Parametric steps")
def parametric(session: Session) -> None:
    """Applies this year's changes to last year's case one at a time, and returns each to 0.1 days a year."""
    study, solver = session.study, session.solver
    replications, notices, near = run_step("Fix the replications", partial(years_replications, session))
    for notice in notices:
        session.display.say(notice)

    last_year, *cases = study.cases
    again = partial(solver.by_method, last_year, Method(), own_perfect_mw(last_year), replications, origin=near)
    start = previous = run_step("Last year's case", again)

    # Each Tan 45 starts from last year's, and not from the step before, so all are run at once. One that follows a
    # shift is compared with a Tan 45 of that shift's case. The loop below then finds them done.
    methods = [step.method.name for step in study.steps]
    works = {
        f"Tan 45 of step {number}, {step.change.name}": partial(solver.tan45, case, replications, start)
        for number, (step, case) in enumerate(zip(study.steps, cases, strict=False), start=1)
        if "tan45" in methods[number - 1 : number + 1]
    }
    for name, outcome in side_by_side(session, works).items() if works else ():
        if not isinstance(outcome, NoKneeError):
            required(name, outcome)

    results, pairs = [], []
    for step, earlier, case in zip(study.steps, study.cases, cases, strict=False):
        measure = partial(solver.changed, earlier, previous, case, step.method, start)
        found, effect, pair = run_step(step.change.name, measure)
        pairs.append(pair)
        results.append(StepResult.of(step, found, effect, impact(previous, found, [pair]), impact(start, found, pairs)))
        previous = found
    conclude(session, Parametric(replications, tuple(notices), start, tuple(results), impact(start, previous, pairs)))
