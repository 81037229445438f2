"""What every one of these flows does with its question."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, TypeVar

from prefect.runtime import deployment, flow_run

from flows.progress import ProgressDisplay
from infra.settings import load_settings
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.model.case import Case
from tasks.documents import provenance
from tasks.runs.run import Run, starter
from tasks.snapshots import keep_case
from tasks.steps import log_record, read_case
from tasks.valuation.record import record_answer, search

F = TypeVar("F", bound=Callable[..., Any])
Document = dict[str, Any]
# Reads a question's other files. It gives the terms that they add, and the hash of each file as kept.
MoreInputs = Callable[[Run, Case], tuple[Document, dict[str, str]]]

_COMMON = {
    "case": "A case's folder or workbook, an s3:// URL, or example:NAME.",
    "seed": "The seed of every outage history.",
    "replications": "A fixed number of replications. If empty, the convergence rule decides.",
    "max_replications": "Where the convergence rule stops.",
    "workers": "The number of local Dask workers. 0 simulates in the flow's own process.",
    "scheduler": "The address of a Dask scheduler, in place of local workers.",
    "shard_size": "The replications in each Dask task. It never changes a result.",
    "store": "The folder or s3:// URL that results go to.",
    "started_by": "Your name, which the run's record keeps as declared.",
}


def with_common_help(function: F) -> F:
    """Prefect's form takes each field's help from the docstring's Args, which must come last."""
    own = (function.__doc__ or "").rstrip()
    last = own.rpartition("\n")[2]
    indent = last[: len(last) - len(last.lstrip())]
    function.__doc__ = own + "".join(f"\n{indent}{name}: {meaning}" for name, meaning in _COMMON.items())
    return function


def run_name(title: str) -> Callable[[], str]:
    return lambda: f"{title} of {str(flow_run.parameters['case']).replace(chr(92), '/').rstrip('/').rpartition('/')[2]}"


def ask(name: str, parameters: Mapping[str, Any], more_inputs: MoreInputs = lambda *_: ({}, {})) -> Document:
    """`parameters` are the flow's. Those that are not common to all are the question's terms."""
    settings = load_settings(parameters["store"], parameters["workers"], parameters["scheduler"])
    rule = ReplicationRule(parameters["replications"], parameters["max_replications"])
    with ProgressDisplay() as display:
        run = Run(name, settings, display.say)
        system, warnings = run.reading(lambda: read_case(parameters["case"]))
        run.store.check_writable()
        more_terms, files = more_inputs(run, system)
        terms = {key: value for key, value in parameters.items() if key not in _COMMON} | more_terms
        terms = {key: value for key, value in terms.items() if value not in (None, [])}
        request = {"case": parameters["case"], "terms": terms, "replications": asdict(rule)}
        start = {
            "flow": name,
            "subject": system.settings.name,
            "prefect_run_id": flow_run.id,
            "started_by": starter(parameters["started_by"], settings, is_deployed=bool(deployment.id)),
            "request": request,
            "inputs": {"cases": {"case": keep_case(run.store, system)}, "files": files},
        }
        with run.simulating(parameters["seed"], parameters["shard_size"], display.advance), run.recorded(start):
            found = search(run, name, system, terms, rule, display.begin)
            heading = provenance(system, warnings, run.bench) | {"evaluations": dict(run.answers.counts)}
            document = record_answer(run, name, heading | {"request": request}, found)
        log_record(run)
        return document
