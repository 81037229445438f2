"""Stage 6 (Policy 5, section 5)."""

from flows.study_flow import study_flow
from reliability_core.methods.requirement import icr_mw
from tasks.study.gates import proceedings
from tasks.study.records import Adoption, Final
from tasks.study.session import Session
from tasks.study.steps import conclude


@study_flow("Adoption")
def adoption(session: Session) -> None:
    """Records the final IRM and the ICR. From a straw poll it gives the order of votes."""
    ledger = session.ledger
    base = ledger.record(Final).requirement
    approval = ledger.approval("adoption")
    assert approval is not None  # or the gate would not have opened

    votes = proceedings(ledger, approval.decision)
    assert votes.irm_percent is not None
    icr, current = icr_mw(votes.irm_percent, base.forecast_peak_mw), session.study.last_year.irm_percent
    conclude(session, Adoption(votes.irm_percent, icr, base.irm_percent, current, votes))
