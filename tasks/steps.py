"""The steps of a study that an operator sees in Prefect."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

from prefect import Task, get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE

from infra.store import Store
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.results import Curve, Tan45Result
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.model.case import Case
from reliability_core.model.problems import Problem
from reliability_core.simulation.evaluator import Evaluator
from tasks.cases import read_named_case
from tasks.irm_record import IrmRecord, write_record

P = ParamSpec("P")
R = TypeVar("R")
Announce = Callable[[str], None]


def _step(name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Prefect neither hashes a step's arguments nor keeps its result: both would pickle them."""
    return task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)


def _logged(announce: Announce) -> Announce:
    def log_and_announce(stage: str) -> None:
        get_run_logger().info("%s", stage)
        announce(stage)

    return log_and_announce


@_step("Read the case")
def read_case(name: str) -> tuple[Case, tuple[Problem, ...]]:
    case, warnings = read_named_case(name)
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    return case, warnings


@_step("Draw the curves")
def draw_curves(
    evaluator: Evaluator, case: Case, rule: ReplicationRule, srm_percent: Sequence[float] | None, announce: Announce
) -> Curve:
    return draw_curve(evaluator, case, rule, srm_percent, _logged(announce))


@_step("Anchor the curves")
def anchor_curves(
    evaluator: Evaluator, case: Case, curve: Curve, rule: ReplicationRule, announce: Announce
) -> Tan45Result:
    return anchor_curve(evaluator, case, curve, rule, _logged(announce))


@_step("Record the run")
def record_run(
    store: Store, run_id: str, heading: Mapping[str, Any], case: Case, curve: Curve, outcome: Tan45Result | str
) -> IrmRecord:
    record = write_record(store, run_id, heading, case, curve, outcome)
    get_run_logger().info("The result is in %s", record.document["files"]["result"])
    rows = [
        {
            "SRM %": point.srm_percent,
            **{f"{name} LCR %": round(lcr, 3) for name, lcr in point.lcr_percent.items()},
            "LOLE, days a year": round(point.lole_days, 5),
        }
        for point in curve.points
    ]
    create_table_artifact(rows, key="irm-curve", description=f"The LCR-IRM curves of {run_id}")
    return record
