"""Stage 4 (Policy 5, 3.6 and 3.9)."""

from functools import partial

from flows.study_flow import study_flow
from reliability_core.methods.impact import impact
from reliability_core.methods.review import review
from tasks.study.records import LockDown, Preliminary, SpecialSensitivity
from tasks.study.session import Session
from tasks.study.steps import conclude, origins, required, run_step, side_by_side


@study_flow("Lock-down")
def lock_down(session: Session) -> None:
    """Freezes the case with the fall forecast and corrections. Late changes, if any, get the special sensitivity."""
    study, ledger = session.study, session.ledger
    earlier = ledger.record(Preliminary).requirement

    quality = run_step("Second data quality review", lambda: review(study.locked_case, study.preliminary_case))
    run_step("Freeze the case", partial(ledger.freeze, session.run.id))
    special = None
    if study.late_changes:
        cases = {"The locked case": study.locked_case, "The special sensitivity": study.special_case}
        origin_of, tan45 = origins(session, earlier), session.solver.tan45
        works = {name: partial(tan45, case, earlier.replications, origin_of(case)) for name, case in cases.items()}
        locked, found = (required(*outcome) for outcome in side_by_side(session, works).items())
        late = tuple(row for row in ledger.assumptions if row.part == "late")
        special = SpecialSensitivity(late, locked, found, impact(locked, found))
    conclude(session, LockDown(ledger.lock, quality, special))
