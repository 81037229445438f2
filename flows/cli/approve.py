"""`tan45 approve`"""

from datetime import datetime
from typing import Annotated, Any

import typer
from pydantic import ValidationError
from typer import Argument, Option

from flows.cli import options, output
from flows.cli.runs import open_store
from reliability_core.inputs.declarations import complaint
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.model.decisions import GATE_TITLES, GATES, Decision
from reliability_core.model.problems import InputError, Problem

_TALLY = "17=5,base=8"


def approve(
    study: options.StudyName,
    gate: Annotated[str, Argument(metavar="GATE", help=f"One of {', '.join(GATES)}.")],
    by: Annotated[str, Option(metavar="NAME", help="Who decided. It is recorded as declared.")],
    why: Annotated[str, Option(metavar="TEXT", help="The reason, or where it is minuted.")],
    on: Annotated[datetime | None, Option(formats=["%Y-%m-%d"], help="The day of the decision, if not today.")] = None,
    refuse: Annotated[bool, Option("--refuse", help="Record a refusal. At promotion: keep the locked case.")] = False,
    explain: Annotated[list[str] | None, Option(metavar="STEP=TEXT", help="What explains a flagged step.")] = None,
    irm: Annotated[str | None, Option(metavar="17.5", help="At adoption: the IRM adopted, or base.")] = None,
    straw_poll: Annotated[str | None, Option(metavar=_TALLY, help="Or the straw poll's tallies.")] = None,
    second_poll: Annotated[str | None, Option(metavar=_TALLY, help="The tallies of a poll to break a tie.")] = None,
    chair: Annotated[str | None, Option(metavar="17,18", help="The chair's order for values still tied.")] = None,
    in_favour: Annotated[str | None, Option(metavar=_TALLY, help="The votes for each value voted on.")] = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    store: options.Store = None,
    as_json: options.Json = False,
) -> None:
    """Record a decision at one of a study's gates."""
    from tasks.documents import as_json as json_of
    from tasks.study.gates import AwaitingDecision, decide, matter
    from tasks.study.records import Approval
    from tasks.study.session import Request, open_ledger, stored_study

    if gate not in GATES:
        raise InputError(f"there is no gate {gate!r}; the gates are {', '.join(GATES)}")
    tallies = {"straw_poll": straw_poll, "second_poll": second_poll, "in_favour": in_favour}
    ballot: dict[str, Any] = {key: _tally(key, text) for key, text in tallies.items() if text}
    ballot |= {key: value for key, value in (("irm_percent", irm), ("chair", chair and chair.split(","))) if value}
    request = Request(study, seed, replications, max_replications)
    loaded = stored_study(request, kept := open_store(store))
    output.complain("warning", loaded.warnings if loaded.frozen else ())
    ledger = open_ledger(request, kept, loaded)
    steps = [step.change.name for step in ledger.study.steps]
    explanations = dict(_explanation(text, steps) for text in explain or ())
    decision = _decision(
        approved=not refuse, by=by, on=on and on.date(), why=why, explanations=explanations, ballot=ballot or None
    )
    approval = Approval(gate, ledger.subject(gate), decision, "command line")
    try:
        decide(ledger, approval)
    except AwaitingDecision as waiting:
        if as_json:
            output.print_json({"recorded": None, "waiting_for": {"gate": gate, "lines": waiting.lines}})
        output.tell(f"Nothing was recorded. {waiting}")
        raise typer.Exit(output.WAITING) from None
    if as_json:
        output.print_json({"recorded": json_of(approval), "waiting_for": None})
    else:
        verb = "refused" if refuse else "decided" if gate == "adoption" else "approved"
        output.print_list(
            f"Recorded: {decision.by} {verb} {GATE_TITLES[approval.gate]}.", matter(ledger, approval.gate)
        )


def _decision(**fields: Any) -> Decision:
    try:
        return Decision(**fields)
    except ValidationError as invalid:
        problems = (
            Problem(f"{'.'.join(str(part) for part in error['loc'] if part != '[key]')} {complaint(error)}")
            for error in invalid.errors()
        )
        raise InputError(problems) from invalid


def _tally(key: str, text: str) -> dict[str, int]:
    pairs = [part.split("=") for part in text.split(",")]
    if not all(len(pair) == 2 and pair[1].strip().isdecimal() for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError(f"--{key.replace('_', '-')} takes each value once with its count, such as {_TALLY}")
    return {value: int(count) for value, count in pairs}


def _explanation(text: str, steps: list[str]) -> tuple[str, str]:
    """A step's name may itself hold an equals sign."""
    name = max((name for name in steps if text.startswith(f"{name}=")), key=len, default=text.partition("=")[0])
    if name == text:
        raise InputError(f"--explain takes a step's name, an equals sign and the explanation, not {text!r}")
    return name, text[len(name) + 1 :]
