"""The steps of a study that an operator sees in Prefect."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, ParamSpec, TypeVar

from prefect import Task, get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE

from infra.sealed import hash_of
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Curve, Tan45Result
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.model.case import Case
from reliability_core.model.problems import Problem
from tasks.answers import Answers
from tasks.artifacts import link_to
from tasks.cases import read_named_case
from tasks.documents import as_json
from tasks.irm_record import IrmRecord, write_record
from tasks.runs.run import Run

P = ParamSpec("P")
R = TypeVar("R")
Announce = Callable[[str], None]


def step(name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Prefect neither hashes a step's arguments nor keeps its result: both would pickle them."""
    return task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)


def logged(announce: Announce) -> Announce:
    def log_and_announce(stage: str) -> None:
        get_run_logger().info("%s", stage)
        announce(stage)

    return log_and_announce


@step("Read the case")
def read_case(name: str) -> tuple[Case, tuple[Problem, ...]]:
    case, warnings = read_named_case(name)
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    return case, warnings


@step("Draw the curves")
def draw_curves(
    answers: Answers, case: Case, rule: ReplicationRule, srm_percent: Sequence[float] | None, announce: Announce
) -> Curve:
    terms = {"rule": asdict(rule), "srm_percent": srm_percent and sorted(map(float, srm_percent))}
    return answers.answer(
        "curve", case, terms, Curve, lambda e: draw_curve(e, case, rule, srm_percent, logged(announce))
    )


@step("Anchor the curves")
def anchor_curves(answers: Answers, case: Case, curve: Curve, rule: ReplicationRule, announce: Announce) -> Tan45Result:
    terms = {"rule": asdict(rule), "curve": hash_of(as_json(curve))}
    return answers.answer(
        "anchor", case, terms, Tan45Result, lambda e: anchor_curve(e, case, curve, rule, logged(announce))
    )


@step("Record the run")
def record_run(run: Run, heading: Mapping[str, Any], case: Case, curve: Curve, outcome: Tan45Result | str) -> IrmRecord:
    record = write_record(run.store, run.id, heading, case, curve, outcome, run.note_file)
    run.summary |= {"irm_percent": record.document["irm_percent"], "replications": curve.replications}
    link_to(run, "The curves", "curve.png")
    rows = [
        {
            "SRM %": point.srm_percent,
            **{f"{name} LCR %": round(lcr, 3) for name, lcr in point.lcr_percent.items()},
            "LOLE, days a year": round(point.lole_days, 5),
        }
        for point in curve.points
    ]
    cautions = [f"Caution: {line}" for line in record.document.get("cautions", ())]
    for line in cautions:
        get_run_logger().warning("%s", line)
    publish_table(rows, "irm-curve", "\n\n".join([f"The LCR-IRM curves of {run.id}", *cautions]))
    return record


def publish_table(rows: list[dict[str, Any]], key: str, title: str) -> None:
    create_table_artifact(rows, key=key, description=title)


def log_record(run: Run) -> None:
    """Prefect's log is a second place that holds the hash, so the record cannot be rewritten unseen."""
    get_run_logger().info("The run %s is in %s. Its record's last hash is %s.", run.id, run.store, run.head)
