"""`tan45 runs`, `audit`, `diff` and `verify`"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument

from flows.cli import options, output
from flows.cli.verdict import print_figures, print_verdict

if TYPE_CHECKING:
    from infra.store import Store
    from tasks.runs.history import RunRecord

_RunId = Annotated[str, Argument(metavar="RUN_ID", help="A run's id, the end of it, or latest.")]
_MOST_LINES = 60


def open_store(location: str | None) -> Store:
    from infra.retries import Retrier
    from infra.settings import load_settings
    from infra.store import Store

    settings = load_settings(location)
    return Store(settings.store, Retrier(settings.retry_seconds))


def _who(started_by: dict[str, Any] | None) -> str:
    return f"{name} (declared)" if (name := (started_by or {}).get("declared_name")) else "not declared"


def runs(store: options.Store = None, as_json: options.Json = False) -> None:
    """List the runs in a store."""
    from tasks.runs.history import list_runs

    found = list_runs(kept := open_store(store))
    if as_json:
        output.print_json({"store": str(kept), "runs": found})
    elif not found:
        output.say(f"The store {kept} has no runs.")
    else:
        rows = (
            [
                run["run_id"],
                run["flow"] or "",
                run["subject"] or "",
                _who(run["started_by"]),
                run["outcome"],
                "" if run["irm_percent"] is None else f"{run['irm_percent']:.2f}",
            ]
            for run in found
        )
        output.print_table("", ["Run", "Flow", "Of", "Started by", "Outcome", "IRM %"], rows, labels=5)


def audit(run_id: _RunId, store: options.Store = None, as_json: options.Json = False) -> None:
    """Show a run's record: its inputs, evaluations, retries and approvals."""
    from tasks.runs.history import read_run

    record = read_run(open_store(store), run_id)
    if as_json:
        output.print_json(record.as_document())
    elif record.start:
        _print_record(record)
    if record.damage:
        output.complain("error", record.damage)
        raise typer.Exit(output.NOT_IDENTICAL)


def _print_record(record: RunRecord) -> None:
    start, summary = record.start, record.summary()
    output.say(f"{record.run_id}: {start['flow']} of {start['subject']}, {record.outcome}", "bold")
    packages = ", ".join(f"{name} {start['packages'].get(name)}" for name in ("tan45", "numpy", "numba", "prefect"))
    facts = {
        "Started": f"{summary['started']} by {_who(start['started_by'])}",
        "Prefect run": start["prefect_run_id"],
        "Seed": start["seed"],
        "Replications": summary["replications"],
        "Engine": f"{start['engine']} (Python {start['python']}, {packages})",
        "Error": record.end.get("error"),
    }
    for name, fact in facts.items():
        if fact is not None:
            output.say(f"{name}: {fact}")
    hashes = (pair for kind in start["inputs"].values() for pair in kind.items())
    output.print_table("", ["Input", "SHA-256"], hashes, labels=2)
    lines = (
        [str(entry.number), entry.time, entry.kind, _in_words(entry.kind, entry.content)] for entry in record.entries
    )
    output.print_table("", ["Entry", "Time", "Kind", "What"], lines, labels=4)
    output.say(f"\nThe last entry's hash, which vouches for the whole record: {record.entries[-1].sha256}")


def _in_words(kind: str, content: dict[str, Any]) -> str:
    if kind == "evaluation":
        return f"{content['question']['ask']} of case {content['question']['case'][:12]}, {content['how']}"
    if kind == "approval":
        approval, decision = content["approval"], content["approval"]["decision"]
        verdict = "approved" if decision["approved"] else "refused"
        who = f"{decision['by']} (declared, in the {approval['source']})"
        when = f"on {decision['on']}, recorded" if decision["on"] else "at"
        return f"{approval['gate']} {verdict} by {who} {when} {content['time']}: {decision['why']}"
    if kind == "stage":
        return f"{content['stage']}, made by {content['run_id']}"
    return str(next((content[key] for key in ("fault", "case_digest", "path", "outcome") if key in content), ""))


def diff(first: _RunId, second: _RunId, store: options.Store = None, as_json: options.Json = False) -> None:
    """Explain how two runs differ, in inputs and in results."""
    from tasks.runs.comparison import diff_runs
    from tasks.runs.history import read_run

    kept = open_store(store)
    found = diff_runs(kept, read_run(kept, first), read_run(kept, second))
    if as_json:
        output.print_json(found)
        return
    output.say(" against ".join(run["run_id"] for run in found["runs"]), "bold")
    lines = found["inputs"]
    more = [f"and {len(lines) - _MOST_LINES:,} more, which --json lists"] * (len(lines) > _MOST_LINES)
    output.print_list("Inputs", [*lines[:_MOST_LINES], *more] or ["The same."])
    if found["same_results"]:
        output.print_list("Results", ["The same."])
    else:
        print_figures("Results", ["First", "Second"], found["results"])


def verify(
    run_id: _RunId,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    as_json: options.Json = False,
) -> None:
    """Check a run's record and files, and compute its result again from its snapshot."""
    from infra.prefect_server import prefect_server
    from infra.settings import load_settings
    from tasks.runs.history import read_run

    settings, run_id = load_settings(store, workers, scheduler), read_run(open_store(store), run_id).run_id
    output.tell("Starting Prefect.")
    with prefect_server(settings, meanwhile=lambda: import_module("flows.verify")):
        verdict = import_module("flows.verify").verify(run_id, workers, scheduler, shard_size, store)
    if as_json:
        output.print_json(verdict)
    else:
        print_verdict(verdict)
    if not verdict["verified"]:
        raise typer.Exit(output.NOT_IDENTICAL)
