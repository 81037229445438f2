"""Gates in the Prefect UI. A deployed run that meets a closed one is suspended with a form, and holds no process."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from prefect import get_run_logger
from prefect.context import FlowRunContext
from prefect.flow_runs import suspend_flow_run
from prefect.input import RunInput
from prefect.runtime import deployment
from pydantic import ConfigDict, Field, create_model

from flows.gate_fields import Box, boxes, decision_from
from reliability_core.model.decisions import GATE_TITLES, Gate
from reliability_core.model.problems import InputError
from tasks.study.gates import AwaitingDecision, decide, pass_gate
from tasks.study.records import Approval, Preliminary
from tasks.study.session import Session
from tasks.study.timeline import NEEDS, gates_before

_CHANGED = "What is to be decided has changed since the last form."
_used_keys: set[str] = set()  # a deployed run has its process to itself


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
        finally:
            session.note_entry(ledger.approval_entry(gate), "approval")


def ask(session: Session, waiting: AwaitingDecision) -> None:
    """Returns if the form that this run was resumed from opens the gate. Otherwise suspends the run with a new one.

    A resumed run starts again from the top, and Prefect answers each key that it has seen with that form's input.
    Only the last form's is used, and only once, so that an old answer can never overrule a later decision.
    """
    ledger, gate = session.ledger, waiting.gate
    subject = ledger.subject(gate)
    flagged = ledger.record(Preliminary).flagged_steps if gate == "preliminary" else ()
    form, shown = boxes(gate, flagged), _keys_shown()
    last_key, reasons, answer = _key(len(shown), gate, subject), list[str](), dict[str, str]()
    if last_key in shown - _used_keys:
        _used_keys.add(last_key)
        answer = suspend_flow_run(_model(form, {}), timeout=None, key=last_key).model_dump()
        try:
            decide(ledger, Approval(gate, subject, decision_from(gate, flagged, answer), "form"), session.run.id)
        except AwaitingDecision as unsettled:
            reasons = unsettled.lines
        except InputError as error:
            reasons = list(map(str, error.problems))
        else:
            try:
                return pass_gate(ledger, session.run.id, gate)
            except AwaitingDecision as refused:
                waiting, answer = refused, {}
    elif any(key.startswith(_key(len(shown), gate, "")) for key in shown - _used_keys):
        reasons = [_CHANGED]

    logger = get_run_logger()
    if reasons:
        logger.warning("The last answer was not recorded. %s", " ".join(reasons))
    logger.info("%s\nResume opens the form.", waiting)
    session.run.outcome = "waiting"
    described = _model(form, answer).with_initial_data(description=_description(waiting, reasons))
    suspend_flow_run(described, timeout=None, key=_key(len(shown) + 1, gate, subject))
    raise waiting  # reached only if Prefect declined to suspend the run, and the gate is still closed


def _key(number: int, gate: Gate, subject: str) -> str:
    return f"{number}-{gate.replace('_', '-')}-{subject[:32]}"


def _keys_shown() -> set[str]:
    """Of the forms that this run has been suspended with. Retry forgets them."""
    context = FlowRunContext.get()
    assert context is not None
    assert context.flow_run is not None
    return set(context.flow_run.empirical_policy.pause_keys or ())


def _model(form: Mapping[str, Box], answer: Mapping[str, str]) -> type[RunInput]:
    """Only the schema is strict, which the server checks. Whatever that lets through can be loaded."""
    fields: dict[str, Any] = {}
    for position, (key, box) in enumerate(form.items()):
        shown: dict[str, Any] = {"position": position}
        shown |= {"enum": list(box.choices)} if box.choices else {}
        shown |= {"default": answer[key]} if answer.get(key) else {}
        fields[key] = str, Field(default_factory=str, title=box.title, description=box.hint, json_schema_extra=shown)
    config = ConfigDict(json_schema_extra={"required": [key for key, box in form.items() if box.is_required]})
    return create_model("Decision", __base__=RunInput, __config__=config, **fields)


def _description(waiting: AwaitingDecision, reasons: Sequence[str]) -> str:
    parts = ["**The last answer was not recorded.**", _bullets(reasons)] if reasons else []
    return "\n\n".join([*parts, f"**A decision is needed on {GATE_TITLES[waiting.gate]}.**", _bullets(waiting.lines)])


def _bullets(lines: Sequence[str]) -> str:
    """Names from the study file must not be read as Markdown or HTML."""
    return "\n".join("- " + re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(line.split())) for line in lines)
