"""Outage records to a case's transition rates (Policy 5, 3.5.2 and Appendix E)."""

from datetime import date
from typing import Any, Literal

from prefect import flow, get_run_logger
from prefect.runtime import deployment, flow_run

from flows.progress import ProgressDisplay
from infra.settings import load_settings
from reliability_core.examples.outage_records import END_DAY, FIRST_DAY
from reliability_core.gads.causes import DEFAULT_CAUSES
from reliability_core.gads.choices import Approach, Disputed
from reliability_core.model.problems import InputError
from tasks.documents import to_json
from tasks.outage_rates import EXAMPLE_RECORDS, choices_of, rate_units, read_inputs
from tasks.runs.run import Run, starter
from tasks.snapshots import keep_case, keep_file
from tasks.steps import log_record, publish_table, read_case
from tasks.study.steps import run_step

_FORMAT = 1  # of a run's folder


@flow(name="gads", flow_run_name=lambda: f"Outage rates from {flow_run.parameters['first_day']}", persist_result=False)
def gads(
    events: str = EXAMPLE_RECORDS,
    units: str | None = None,
    first_day: date = FIRST_DAY,
    end_day: date = END_DAY,
    performance: str | None = None,
    class_averages: str | None = None,
    layout: str | None = None,
    approach: Approach = "policy5",
    derates: Literal["priority", "additive"] = "priority",
    matrix_counts: list[Disputed] | None = None,
    market_counts: list[Disputed] | None = None,
    timezone: str | None = None,
    date_order: Literal["month_first", "day_first"] | None = None,
    ucap_month: date | None = None,
    proxy: list[str] | None = None,
    case: str | None = None,
    store: str | None = None,
    started_by: str | None = None,
    reading: list[str] | None = None,
    ratings: str | None = None,
    outside_control_codes: list[str | int] | None = None,
) -> dict[str, Any]:
    """Finds each unit's EFORd, UCAP and transition rates, and writes them as a case's tables.

    Args:
        events: A table of events, NERC's 07 records, CAISO's outage report, or the built-in example.
        units: A table with unit and net_max_mw. CAISO's report and the example need none.
        first_day: The period's first day.
        end_day: The day after its last.
        performance: A table of monthly hours and starts, or NERC's 05 records.
        class_averages: A table of each class's EFORd.
        layout: A table in place of the built-in fixed-width layout.
        approach: How the transition rates are found.
        derates: How overlapping derates combine.
        matrix_counts: Which disputed events the matrices count. If not given, all.
        market_counts: Which the market EFORd counts. If not given, none.
        timezone: The records' local clock, such as America/New_York.
        date_order: For dates such as 01/02/2019.
        ucap_month: Any day of the month that UCAP is for. If empty, the latest that the period allows.
        proxy: Units that take their class's average. flagged means every suspect one.
        case: A case to copy with the new rates. If empty, loose tables are written.
        store: The folder or s3:// URL that results go to.
        started_by: Your name, which the run's record keeps as declared.
        reading: What the tables leave in doubt, each as KEY=VALUE, such as decimal=comma.
        ratings: A table of the dates from which units have other ratings.
        outside_control_codes: The causes outside management control, each a code or a range such as 9000-9040.
            If not given, 9300. In the counts, 9300 stands for them all.
    """
    given = {"from": first_day, "to": end_day, "approach": approach, "derates": derates, "timezone": timezone}
    more = {
        "date_order": date_order,
        "ucap_month": ucap_month,
        "matrix_counts": matrix_counts,
        "market_counts": market_counts,
        "outside_control_codes": DEFAULT_CAUSES if outside_control_codes is None else outside_control_codes,
    }
    choices = choices_of(given | {key: value for key, value in more.items() if value is not None})
    paths = {
        "events": events,
        "units": units,
        "performance": performance,
        "class_averages": class_averages,
        "layout": layout,
        "ratings": ratings,
    }
    with ProgressDisplay() as display:
        run = Run("gads", load_settings(store), display.say)
        inputs = run.reading(lambda: read_inputs(paths, reading))
        system = run.reading(lambda: read_case(case))[0] if case else None
        start = {
            "flow": "gads",
            "subject": inputs["events"].name,
            "prefect_run_id": flow_run.id,
            "started_by": starter(started_by, run.settings, is_deployed=bool(deployment.id)),
            "request": {
                "choices": choices.model_dump(mode="json", by_alias=True),
                "proxy": proxy or [],
                **({"reading": reading} if reading else {}),
                "paths": {role: file.path for role, file in inputs.items()},
            },
            "inputs": {
                "files": {role: keep_file(run.store, file.read_bytes()) for role, file in inputs.items()},
                "cases": {"case": keep_case(run.store, system)} if system else {},
            },
        }
        with run.simulating(0, None), run.recorded(start):
            findings, texts = run_step("Rate the units", lambda: rate_units(inputs, choices, proxy or (), system))
            files = [run.add_file(name, text.encode()) for name, text in texts.items()]
            document = {"format": _FORMAT, "run_id": run.id, "files": files} | findings
            run.add_file("result.json", to_json(document).encode())
            _publish(document)
            if findings["errors"]:
                lost, rest = ", ".join(findings["set_aside"]) or "none", run.store.location(run.id)
                raise InputError(f"Bad rows cost these units: {lost}. The others' results are in {rest}")
        log_record(run)
    return document


def _publish(document: dict[str, Any]) -> None:
    for problem in (*document["errors"], *document["warnings"], *document["notes"], *document["rating_notes"]):
        get_run_logger().warning("%s", problem)
    rows = [
        {
            "Unit": name,
            "Matrix EFORd %": round(100 * unit["eford"], 2),
            "Market EFORd %": round(100 * unit["market_eford"], 2),
            "Suspect": "; ".join(unit["flags"]),
        }
        for name, unit in document["units"].items()
    ]
    publish_table(rows, "gads-units", f"The outage rates of {document['run_id']}")
