"""Stage 5 (Policy 5, 3.4)."""

from flows.study_flow import study_flow
from reliability_core.methods.impact import impact
from tasks.study.gates import gates_before_final, pass_gates
from tasks.study.records import Final, LockDown, Preliminary
from tasks.study.session import Session
from tasks.study.steps import base_case, conclude, convergence_cautions, run_step


@study_flow("Final base case")
def final(session: Session) -> None:
    """Finds the IRM and LCRs of the locked case, or of the special sensitivity if the committee has promoted it."""
    study, ledger, solver = session.study, session.ledger, session.solver
    ledger.record(LockDown)
    last_gate = pass_gates(ledger, session.run_id, *gates_before_final(ledger))
    is_promoted = last_gate.gate == "promotion" and last_gate.decision.approved
    case = study.special_case if is_promoted else study.locked_case

    earlier = ledger.record(Preliminary).requirement
    found = base_case(session, "The final base case", case, earlier.replications)
    record = Final(
        basis="special" if is_promoted else "locked",
        requirement=found,
        from_preliminary=impact(earlier, found),
        cautions=run_step("Check convergence", lambda: convergence_cautions(session, case, found)),
        explanation=run_step("Find where the risk lies", lambda: solver.explained(case, found)),
        lole_history=run_step("Trace convergence", lambda: solver.history(case, found)),
    )
    conclude(session, record)
