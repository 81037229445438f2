"""The whole timeline (Policy 5, Table 2-1)."""

from dataclasses import asdict

from prefect.runtime import flow_run

from flows.adoption import adoption
from flows.alignment import alignment
from flows.final import final
from flows.gate_forms import wait_for_turn
from flows.lock_down import lock_down
from flows.parametric import parametric
from flows.preliminary import preliminary
from flows.report import report
from flows.sensitivities import sensitivities
from flows.study_flow import study_flow
from tasks.artifacts import ProgressArtifact, link_to
from tasks.study.records import Adoption
from tasks.study.session import Session
from tasks.study.steps import publish
from tasks.study.tables import key_table

STAGES = (parametric, preliminary, sensitivities, lock_down, final, adoption, alignment, report)


@study_flow("Annual study")
def annual_study(session: Session) -> None:
    """Runs every stage in order, as far as the decisions made allow. What is already done is not done again."""
    progress = ProgressArtifact("Stages", len(STAGES), key=f"stages-{flow_run.id}")
    for number, stage in enumerate(STAGES, start=1):
        wait_for_turn(session, stage.name)
        if not session.take_if_done(stage.name):
            stage(**asdict(session.request))
        progress.reach(number)
    publish(session, "annual", key_table(session.ledger.record(Adoption)))
    link_to(session.run, "The report", "report.html")
