"""What an IRM run leaves in the store."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from io import StringIO
from typing import Any

from infra.store import Store
from reliability_core.methods.results import Curve, Tan45Result
from reliability_core.model.case import Case
from tasks.curve_plot import plot_curves
from tasks.documents import to_json

# The version of a run's folder: which files it has, result.json's keys and curve.csv's columns.
_FORMAT = 1
# The keys of result.json that say how it was made. The rest are its findings.
HEADING_KEYS = (
    *("format", "run_id", "case", "seed", "engine_fingerprint", "package_version", "simulation_cpu_seconds"),
    *("warnings", "substituted_rates", "evaluations", "request", "files"),
)
_FILES = {"result": "result.json", "curve": "curve.csv", "plot": "curve.png"}


@dataclass(frozen=True)
class IrmRecord:
    """`document` is the content of result.json. `result` is None where the curves have no anchor."""

    document: dict[str, Any]
    curve: Curve
    result: Tan45Result | None


def findings_of(curve: Curve, outcome: Tan45Result | str) -> dict[str, Any]:
    """`outcome` is the result, or the reason why there is none."""
    if isinstance(outcome, str):
        return {"irm_percent": None, "error": outcome} | curve.as_document()
    return outcome.as_document()


def write_record(
    store: Store,
    run_id: str,
    heading: Mapping[str, Any],
    case: Case,
    curve: Curve,
    outcome: Tan45Result | str,
    note_file: Callable[[str, bytes], None] = lambda *_: None,
) -> IrmRecord:
    """`heading` says what produced it."""
    result, findings = None if isinstance(outcome, str) else outcome, findings_of(curve, outcome)
    files = {role: store.location(run_id, name) for role, name in _FILES.items()}
    document = {"format": _FORMAT, "run_id": run_id, **heading, **findings, "files": files}
    contents = {
        "curve": _curve_csv(case, curve),
        "plot": plot_curves(case, curve, result),
        "result": to_json(document).encode(),  # last, as it marks the run as whole
    }
    store.write_run(run_id, {_FILES[role]: content for role, content in contents.items()})
    for role, content in contents.items():
        note_file(f"{run_id}/{_FILES[role]}", content)
    return IrmRecord(document, curve, result)


def _curve_csv(case: Case, curve: Curve) -> bytes:
    """The table that `tan45 anchor` reads, with every digit kept."""
    localities = case.settings.localities
    text = StringIO()
    writer = csv.writer(text)
    # A spreadsheet would take a name that begins with one of these for a formula.
    writer.writerow(["srm_percent", *(f"'{name}" if name[0] in "=+-@" else name for name in localities)])
    writer.writerows([point.srm_percent, *(point.lcr_percent[name] for name in localities)] for point in curve.points)
    return text.getvalue().encode()
