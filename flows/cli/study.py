"""`tan45 study`"""

from __future__ import annotations

from dataclasses import asdict
from enum import StrEnum
from importlib import import_module
from shlex import join
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli import options, output
from reliability_core.methods.convergence import DEFAULT_MAXIMUM

if TYPE_CHECKING:
    from tasks.study.session import Request, Session


class Stage(StrEnum):
    parametric = "parametric"
    preliminary = "preliminary"
    sensitivities = "sensitivities"
    lock_down = "lock_down"
    final = "final"
    adoption = "adoption"
    alignment = "alignment"
    report = "report"


def study(
    study: options.StudyName = options.EXAMPLE_STUDY,
    stage: Annotated[Stage | None, typer.Option(help="Run this stage alone. By default, all in order.")] = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Run the annual study, from the parametric steps to the report."""
    from flows.progress import ProgressDisplay
    from infra.prefect_server import prefect_server
    from infra.settings import load_settings
    from tasks.study.session import Request, open_session

    request = Request(study, seed, replications, max_replications, workers, scheduler, shard_size, store, by)
    name = stage.value if stage else "annual_study"
    with ProgressDisplay() as display, open_session(request, display) as session:
        output.complain("warning", session.loaded.warnings)
        display.say("Starting Prefect.")
        with prefect_server(load_settings(), meanwhile=lambda: import_module(f"flows.{name}")):
            from flows.study_flow import using

            with using(session):
                document = getattr(import_module(f"flows.{name}"), name)(**asdict(request))
    if as_json:
        output.print_json(document)
    else:
        _print_summary(session, document)
    if session.waiting:
        output.tell(f"{session.waiting}\nRecord it with: {approve_command(request, session.waiting.gate)}")
        raise typer.Exit(output.WAITING)


def approve_command(request: Request, gate: str) -> str:
    given = {"--store": request.store, "--seed": request.seed, "--replications": request.replications}
    given["--max-replications"] = request.max_replications if request.max_replications != DEFAULT_MAXIMUM else None
    flags = [str(part) for flag, value in given.items() if value is not None for part in (flag, value)]
    return join(["tan45", "approve", request.study, gate, *flags, "--by", "NAME", "--why", "REASON"])


def _print_summary(session: Session, document: dict[str, Any]) -> None:
    from tasks.report.page_tables import irm_part, lcr_part
    from tasks.study.records import Final
    from tasks.study.remarks import CAUTION, remarks
    from tasks.study.tables import TEXT, key_table

    output.say(f"{document['study']} (seed {document['seed']})", "bold")
    said: set[str] = set()
    for record in session.records:
        table = key_table(record)
        parts = [irm_part(table), lcr_part(table, "")] if "Effect" in table.headings else [table]
        for part in (part for part in parts if part.rows and part.columns):
            output.print_table(part.title, part.headings, part.shown(), labels=int(part.columns[0][1] == TEXT))
        for remark in remarks(record):
            if remark not in said or remark.startswith(CAUTION):
                output.say(f"  {remark}")
            said.add(remark)
    if document["irm_percent"] is not None:
        lcrs = ", ".join(f"{name} {lcr:.2f}%" for name, lcr in document["lcr_percent"].items())
        base = f"The base case's IRM is {document['base_case_irm_percent']:.2f}%, with LCRs of {lcrs}."
        output.say(f"\nFinal IRM {document['irm_percent']:.2f}%, ICR {document['icr_mw']:,.0f} MW. {base}", "bold")
        if session.ledger.record(Final).requirement.cautions:
            output.say("The base case carries a caution: see the final stage, or the report's first page.", "bold")
    files = sorted(document["files"].items(), key=lambda item: item[0] == "report")
    output.print_list("Files", [f"{role.replace('_', ' ').capitalize()}: {where}" for role, where in files])
