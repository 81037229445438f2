"""`tan45 gads` and `tan45 gads-layout`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from flows.cli import options, output
from flows.cli.new_table import write_out
from infra.locations import locate
from reliability_core.gads.causes import DEFAULT_CAUSES
from reliability_core.model.problems import InputError

if TYPE_CHECKING:
    from reliability_core.gads.analysis import Analysis

_MOST_UNITS_SHOWN = 60


def _option(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text)


def gads(
    events: Annotated[str, Argument(metavar="EVENTS", help="A table, NERC's 07 records, or CAISO's outage report.")],
    first_day: Annotated[str, _option("DATE", "The period's first day.", "--from")],
    end_day: Annotated[str, _option("DATE", "The day after its last.", "--to")],
    units: Annotated[str | None, _option("TABLE", "unit and net_max_mw. CAISO's report needs none.")] = None,
    performance: Annotated[str | None, _option("TABLE", "Monthly hours and starts, or NERC's 05 records.")] = None,
    ratings: Annotated[str | None, _option("TABLE", "The dates from which units have other ratings.")] = None,
    class_averages: Annotated[str | None, _option("TABLE", "Each class's EFORd.")] = None,
    layout: Annotated[str | None, _option("TABLE", "In place of the built-in fixed-width layout.")] = None,
    approach: Annotated[str, _option("policy5|1|2", "How the transition rates are found.")] = "policy5",
    derates: Annotated[str, _option("priority|additive", "How overlapping derates combine.")] = "priority",
    matrix_counts: Annotated[str, _option("KINDS", "What the matrices count, or none.")] = "9300,D4,DE,PE",
    market_counts: Annotated[str, _option("KINDS", "Which of those the market EFORd counts.")] = "none",
    outside_control_codes: Annotated[
        list[str] | None,
        _option("CODES", "The causes outside management control, such as 9300,9000-9040, or none. By default, 9300."),
    ] = None,
    timezone: Annotated[str | None, _option("ZONE", "The records' local clock, such as America/New_York.")] = None,
    date_order: Annotated[str | None, _option("month_first|day_first", "For dates such as 01/02/2019.")] = None,
    ucap_month: Annotated[str | None, _option("2025-05", "By default, the latest that the period allows.")] = None,
    proxy: Annotated[
        list[str] | None, _option("UNIT", "Give it its class's average. flagged is every suspect.")
    ] = None,
    case: Annotated[str | None, _option("CASE", "Write a copy of this case with the new rates.")] = None,
    out: Annotated[str | None, _option("FOLDER", "A new local folder for the tables and the log.")] = None,
    reading: options.Reading = None,
    as_json: options.Json = False,
) -> None:
    """Turn outage records into EFORd, UCAP and the transition rates of a case."""
    from reliability_core.gads.analysis import analyse
    from reliability_core.gads.reading import Files
    from reliability_core.inputs.case_writer import write_new_folder
    from tasks.cases import read_named_case
    from tasks.outage_rates import choices_of, files_of, findings_of, read_inputs

    if out is None and (case or proxy):
        raise InputError("--case and --proxy shape what is written, so give --out too")
    if not isinstance(target := locate(out or "."), Path):
        raise InputError(f"--out takes a local folder, not {target}")
    counts = {"matrix_counts": _kinds(matrix_counts), "market_counts": _kinds(market_counts)}
    if outside_control_codes:
        counts["outside_control_codes"] = [code for text in outside_control_codes for code in _kinds(text)]
    ways = {"approach": approach, "derates": derates, "timezone": timezone, "date_order": date_order}
    choices = choices_of({"from": first_day, "to": end_day, "ucap_month": ucap_month} | counts | ways, "--")
    system, case_warnings = read_named_case(case) if case else (None, ())
    tables = {"units": units, "performance": performance, "class_averages": class_averages, "layout": layout}
    inputs = read_inputs({"events": events, "ratings": ratings} | tables, reading)
    analysis = analyse(Files(**inputs), choices)

    texts = files_of(analysis, proxy or (), inputs["events"].name, system) if out else {}
    files = [str(file) for file in write_new_folder(texts, target)] if texts else []
    document = findings_of(analysis, system)
    output.complain("warning", [*case_warnings, *analysis.warnings, *document["notes"], *document["rating_notes"]])
    output.complain("error", analysis.errors)
    if as_json:
        output.print_json(document | {"files": files})
    else:
        _print_summary(analysis, document)
        output.print_list(
            "Written",
            [file for file in files if Path(file).parent == target] + [str(target / "case")] * bool(files and case),
        )
    if analysis.errors:
        raise typer.Exit(output.BAD_INPUT)


def _kinds(text: str) -> list[str]:
    return [] if text.strip().lower() in ("", "none") else [part.strip().upper() for part in text.split(",")]


def _percent(rate: float | None) -> str:
    return "" if rate is None else f"{100 * rate:.2f}"


def _print_summary(analysis: Analysis, document: dict[str, Any]) -> None:
    choices = analysis.choices
    how = "as Policy 5 implements them" if choices.approach == "policy5" else f"by Approach {choices.approach}"
    output.say(f"Transition rates {how}, from {choices.first_day} up to {choices.end_day}", "bold")
    if choices.outside_control_codes != DEFAULT_CAUSES:
        output.say(f"Causes outside management control: {', '.join(choices.outside_control_codes) or 'none'}")
    largest = set(sorted(analysis.units, key=lambda name: -analysis.units[name].unit.net_max_mw)[:_MOST_UNITS_SHOWN])
    rates = ("eford", "eford_equation_20", "market_eford")
    ucap = [f"UCAP MW, {document['ucap_month']}"] * bool(document["ucap_month"])
    output.print_table(
        "EFORd in percent" + f", for the {_MOST_UNITS_SHOWN} largest units" * (len(largest) < len(analysis.units)),
        ["Unit", "States", "ff", "fp", "Matrix (eq. 12)", "Paper's eq. 20", "Market", *ucap],
        (
            [
                name,
                str(len(unit["hours"])),
                f"{unit['ff']:.5f}",
                f"{unit['fp']:.5f}",
                *(_percent(unit[key]) for key in rates),
            ]
            + ["none" if unit["ucap"]["missing"] else f"{unit['ucap']['mw']:,.1f}" for _ in ucap]
            for name, unit in document["units"].items()
            if name in largest
        ),
    )
    zones = [*document["zones"].items()] * (list(document["zones"]) != ["no zone"]) + [("All", document["all_units"])]
    output.print_table(
        "",
        ["Zone", "Units", "MW", "Matrix", "Market"],
        (
            [name, str(z["units"]), f"{z['net_max_mw']:,.0f}", _percent(z["eford"]), _percent(z["market_eford"])]
            for name, z in zones
            if z
        ),
    )
    suspects = [
        f"{name}: {'; '.join(found.flags)}."
        + f" Its class's average is {_percent(found.class_eford)}%." * (found.class_eford is not None)
        for name, found in analysis.units.items()
        if found.flags
    ]
    output.print_list("Suspect units. --proxy UNIT, or --proxy flagged, gives them their class's average", suspects)
    unrated = {name: found.ucap.missing for name, found in analysis.units.items() if found.ucap and found.ucap.missing}
    output.print_list("No UCAP", [f"{name}: {why}" for name, why in unrated.items()])
    output.print_list("Records changed, by rule", [f"{rule}: {count:,}" for rule, count in document["changes"].items()])
    output.print_list("Units left out for the errors", analysis.set_aside)


def gads_layout(
    out: Annotated[str, Argument(metavar="FILE.csv", help="A new local file.")], as_json: options.Json = False
) -> None:
    """Write the layout of NERC's fixed-width records, to edit and give to gads."""
    from reliability_core.gads.fixed_width import LAYOUT

    files = write_out(out, [field.model_dump() for field in LAYOUT])
    if as_json:
        output.print_json({"files": files})
    else:
        output.print_list("Written", files)
