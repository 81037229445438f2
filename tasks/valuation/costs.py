"""A table of costs as a run reads and keeps it."""

from typing import Any

from prefect import get_run_logger

from reliability_core.inputs.costs import read_costs
from reliability_core.model.case import Case
from tasks.documents import as_json
from tasks.runs.run import Run
from tasks.snapshots import keep_file
from tasks.tables import table_files


def read_and_keep_costs(
    path: str, reading: list[str] | None, run: Run, case: Case
) -> tuple[dict[str, Any], dict[str, str]]:
    """The curves as a question's terms, and the hash of the file that they came from."""
    (file,) = run.reading(lambda: table_files([path], reading))
    costs, warnings = read_costs(file, case)
    for warning in warnings:
        get_run_logger().warning("%s", warning)
    return {"costs": as_json(costs), "reading": None}, {"costs": keep_file(run.store, file.read_bytes())}
