"""Stage 2 (Policy 5, 3.4, 3.8 and 3.9)."""

from flows.study_flow import study_flow
from reliability_core.methods.impact import impact
from reliability_core.methods.review import review
from tasks.study.records import Parametric, Preliminary
from tasks.study.session import Session
from tasks.study.steps import base_case, conclude, convergence_cautions, run_step


@study_flow("Preliminary base case")
def preliminary(session: Session) -> None:
    """Reviews the case with all this year's changes, finds its IRM and LCRs, and checks that it has converged."""
    study, case = session.study, session.study.preliminary_case
    steps = session.ledger.record(Parametric)

    quality = run_step("Data quality review", lambda: review(case, study.last_year.case))
    found = base_case(session, "The preliminary base case", case, steps.start)
    cautions = run_step("Check convergence", lambda: convergence_cautions(session, case, found))
    last_step = steps.steps[-1].requirement if steps.steps else steps.start
    flagged = tuple(step.name for step in steps.steps if step.flagged)
    conclude(session, Preliminary(found, impact(last_step, found), quality, flagged, cautions))
