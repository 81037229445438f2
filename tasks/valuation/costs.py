"""A table of costs as a run reads and keeps it."""

from typing import Any

from prefect import get_run_logger

from infra.locations import locate
from reliability_core.inputs.costs import read_costs
from reliability_core.inputs.source import FileInMemory, read_bytes
from reliability_core.model.case import Case
from tasks.documents import as_json
from tasks.runs.run import Run
from tasks.snapshots import keep_file


def read_and_keep_costs(path: str, run: Run, case: Case) -> tuple[dict[str, Any], dict[str, str]]:
    """The curves as a question's terms, and the hash of the file that they came from."""
    data = run.reading(lambda: read_bytes(locate(path), path))
    costs, warnings = read_costs(FileInMemory(path, data), case)
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    return {"costs": as_json(costs)}, {"costs": keep_file(run.store, data)}
