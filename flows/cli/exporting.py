"""`tan45 export`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flows.cli import options, output
from flows.cli.importing import report
from infra.locations import locate
from reliability_core.model.problems import InputError


def export(
    kind: Annotated[str, Argument(metavar="KIND", help="The format: pras.")],
    case: options.CaseName,
    out: Annotated[str, Option(metavar="FILE", help="A new local file, such as system.pras.")],
    level: Annotated[str | None, Option(metavar="NAME", help="The load level. Default: the most probable.")] = None,
    weather_year: Annotated[str | None, Option(metavar="NAME", help="The weather year. Default: the first.")] = None,
    kilowatts: Annotated[bool, Option("--kilowatts", help="Round to whole kW, in place of whole MW.")] = False,
    as_json: options.Json = False,
) -> None:
    """Write a case for another program, and say what its format cannot hold. The file is not masked or encrypted."""
    from reliability_core.inputs.publishers.pras.export import export_pras
    from tasks.cases import read_named_case

    if kind != "pras":
        raise InputError(f"{kind!r} is not a kind of export; write tan45 export pras CASE --out FILE")
    if not isinstance(target := locate(out), Path):
        raise InputError(f"an export is written to a local path, not to {target}")
    found, warnings = read_named_case(case)
    output.complain("warning", warnings)
    result = export_pras(found, target, level=level, weather_year=weather_year, kilowatts=kilowatts)
    report("Export to", kind, target, result, as_json)
