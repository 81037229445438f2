"""Stage 7 (Policy 5, Appendix D)."""

from flows.study_flow import study_flow
from reliability_core.methods.alignment import with_alignment_step
from reliability_core.methods.requirement import case_at
from tasks.study.records import Adoption, Aligned, Final
from tasks.study.session import Session
from tasks.study.steps import conclude, run_step, write_case_to_store


@study_flow("Alignment")
def alignment(session: Session) -> None:
    """Brings the final base case to the adopted IRM, and writes both out as cases for next year."""
    study, ledger = session.study, session.ledger
    adopted, final = ledger.record(Adoption), ledger.record(Final)
    case = study.special_case if final.basis == "special" else study.locked_case

    found = run_step("Align", lambda: session.solver.aligned(case, final.requirement, adopted.irm_percent))
    added_mw = {name: zone.added_mw for name, zone in found.zones.items()}
    final_case = case_at(case, final.requirement.perfect_mw)
    aligned_case = with_alignment_step(case_at(case, found.perfect_mw), added_mw)
    first, files = run_step("Write the final case", lambda: write_case_to_store(session, final_case, "final"))
    second, more = run_step("Write the aligned case", lambda: write_case_to_store(session, aligned_case, "aligned"))
    conclude(session, Aligned(found, first, second, files | more))
