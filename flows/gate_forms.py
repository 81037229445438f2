"""Gates in the Prefect UI. A deployed run that meets a closed one is suspended with a form, and holds no process."""

from itertools import count

from prefect import get_run_logger
from prefect.flow_runs import suspend_flow_run
from prefect.input import RunInput
from prefect.runtime import deployment
from pydantic import Field

from reliability_core.model.decisions import Decision
from reliability_core.model.problems import InputError
from tasks.study.gates import AwaitingDecision, decide, pass_gate
from tasks.study.records import Approval
from tasks.study.session import Session
from tasks.study.timeline import NEEDS, gates_before


class DecisionForm(RunInput):
    approved: bool = True
    by: str = Field(description="Who decided. It is recorded as declared.")
    why: str = Field(description="The reason, or where it is minuted.")


def wait_for_turn(session: Session, stage: str) -> None:
    """Raises MissingStageError for a stage that it needs, and AwaitingDecision for a gate that stays closed."""
    ledger = session.ledger
    for needed in NEEDS[stage]:
        ledger.entry(needed)
    for gate in gates_before(stage, session.study):
        try:
            pass_gate(ledger, session.run.id, gate)
        except AwaitingDecision as waiting:
            if not deployment.id or session.is_replay:
                raise
            ask(session, waiting)
            pass_gate(ledger, session.run.id, gate)
        finally:
            session.note_entry(ledger.approval_entry(gate), "approval")


def ask(session: Session, waiting: AwaitingDecision) -> None:
    """Returns once a decision is recorded.

    A resumed run starts again from the top. Prefect then answers each key that it has seen with that form's input.
    """
    gate, text = waiting.gate, str(waiting)
    subject = session.ledger.subject(gate)
    for attempt in count():
        get_run_logger().info("%s", text)
        session.run.outcome = "waiting"
        form = suspend_flow_run(
            DecisionForm.with_initial_data(description=text), key=f"{gate}-{subject[:12]}-{attempt}".replace("_", "-")
        )
        session.run.outcome = "finished"
        try:
            decide(session.ledger, Approval(gate, subject, Decision(**form.model_dump()), "form"), session.run.id)
        except (AwaitingDecision, InputError, ValueError) as error:
            text = f"{waiting}\n\nThe last answer was not recorded: {error}"
        else:
            return
