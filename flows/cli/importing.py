"""`tan45 import`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flows.cli import options, output
from infra.locations import locate
from reliability_core.inputs.publishers.kinds import KINDS, import_files
from reliability_core.inputs.publishers.result import Cell, Import, Options
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from tasks.tables import table_files

_PARTS = ("files", "read", "totals", "taken", "left", "dropped", "assumed", "warnings")


def import_(
    kind: Annotated[str, Argument(metavar="KIND", help=f"One of {', '.join(KINDS)}.")],
    files: Annotated[list[str], Argument(metavar="FILES...", help="The files as published, local or s3:// URLs.")],
    out: Annotated[str, Option(metavar="PATH", help="A new or empty local folder, or for one table a new .csv file.")],
    fill_gaps: Annotated[bool, Option("--fill-gaps", help="Fill missing hours, and report them.")] = False,
    by_zone: Annotated[bool, Option("--by-zone", help="A column for each zone, in place of the total.")] = False,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="The year to take, to date, or to study.")
    ] = None,
    keep_gaps: Annotated[bool, Option("--keep-gaps", help="Leave missing hours blank, and report them.")] = False,
    zone: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A zone to take from a file of many, or the only one's name."),
    ] = None,
    timezone: Annotated[
        str | None, Option(metavar="NAME", help="Whose standard time to write.", show_default="America/New_York")
    ] = None,
    clock: Annotated[str | None, Option(metavar="KIND", help="An EEI file's time: standard or prevailing.")] = None,
    class_rates: Annotated[str | None, Option(metavar="TABLE", help="Your own EFORd by class and size.")] = None,
    case: Annotated[str | None, Option("--case", metavar="CASE", help="The case that changes are for.")] = None,
    peak_mw: Annotated[float | None, Option(metavar="MW", help="Scale the load to this coincident peak.")] = None,
    take_from: Annotated[
        str | None, Option(metavar="CASE", help="A case, or example:NAME, that supplies what the files do not hold.")
    ] = None,
    take: Annotated[
        list[str] | None,
        Option(metavar="PARTS", help="Any of network, levels, steps and neighbours, with commas.", show_default="all"),
    ] = None,
    reading: options.Reading = None,
    as_json: options.Json = False,
) -> None:
    """Turn a publisher's files into a case, or into tables of one."""
    if not isinstance(target := locate(out), Path):
        raise InputError(f"an import is written to a local path, not to {target}")
    paths = [*files, *filter(None, [class_rates])]
    sources = dict(zip(paths, table_files(paths, reading) if reading else map(locate, paths), strict=True))
    chosen = Options(
        fill_gaps=fill_gaps,
        by_zone=by_zone,
        year=year,
        keep_gaps=keep_gaps,
        zone=tuple(zone or ()),
        timezone=timezone,
        clock=clock,
        peak_mw=peak_mw,
        class_rates=sources[class_rates] if class_rates else None,
        case=locate(case) if case else None,
        take_from=None if take_from is None else _donor(take_from),
        take=tuple(part for parts in take or () for part in parts.split(",")),
    )
    report("Import of", kind, target, import_files(kind, [sources[file] for file in files], target, chosen), as_json)


def _donor(name: str) -> Case:
    from tasks.cases import check_named_case

    checked = check_named_case(name)
    if checked.case is None:
        raise InputError(replace(problem, message=f"{problem.message} (in --take-from)") for problem in checked.errors)
    return checked.case


def report(title: str, kind: str, target: Path, result: Import, as_json: bool) -> None:
    if as_json:
        output.print_json({"kind": kind, "out": str(target)} | {part: getattr(result, part) for part in _PARTS})
        return
    output.say(f"{title} {kind}", "bold")
    output.print_list("Read", result.read)
    for name, rows in result.totals.items():
        cells = ([_cell(heading, cell) for heading, cell in row.items()] for row in rows)
        output.print_table(name.replace("_", " ").capitalize(), list(rows[0]), cells)
    output.print_list("Taken from the other case", result.taken)
    output.print_list("Left in the other case", result.left)
    output.print_list("Dropped", result.dropped)
    output.print_list("Assumed", result.assumed)
    output.print_list("Warnings", result.warnings)
    output.print_list("Written", result.files)


def _cell(heading: str, cell: Cell) -> str:
    if not isinstance(cell, float):
        return str(cell)
    decimals = {"mwh": 0, "mw": 1, "percent": 2}.get(heading.rpartition("_")[2], 4)
    return f"{cell:,.{decimals}f}"
