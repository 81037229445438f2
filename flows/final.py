"""Stage 5 (Policy 5, 3.4)."""

from flows.study_flow import study_flow
from reliability_core.methods.impact import impact
from tasks.study.records import Final, Preliminary
from tasks.study.session import Session
from tasks.study.steps import base_case, conclude, convergence_cautions, origins, run_step


@study_flow("Final base case")
def final(session: Session) -> None:
    """Finds the IRM and LCRs of the locked case, or of the special sensitivity if the committee has promoted it."""
    study, ledger, solver = session.study, session.ledger, session.solver
    promotion = ledger.approval("promotion") if study.late_changes else None
    is_promoted = promotion is not None and promotion.decision.approved
    case = study.special_case if is_promoted else study.locked_case

    earlier = ledger.record(Preliminary).requirement
    found = base_case(session, "The final base case", case, origins(session, earlier)(case))
    record = Final(
        basis="special" if is_promoted else "locked",
        requirement=found,
        from_preliminary=impact(earlier, found),
        cautions=run_step("Check convergence", lambda: convergence_cautions(session, case, found)),
        explanation=run_step("Find where the risk lies", lambda: solver.explained(case, found)),
        lole_history=run_step("Trace convergence", lambda: solver.history(case, found)),
    )
    conclude(session, record)
