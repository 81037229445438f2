"""`tan45 scr`"""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

from flows.cli import options, output
from flows.cli.new_table import Out, write_out

_Calls = Annotated[
    int | None, Option(min=0, max=31, metavar="N", help="Make EDRP rows: N calls a month, and no installed capacity.")
]


def scr(
    table: Annotated[str, Argument(metavar="TABLE", help="zone, year and icap_mw, for the last four years.")],
    performance: Annotated[float, Option(metavar="SHARE", help="The share that responds, from 0 to 1.")],
    step: Annotated[int, Option(min=1, metavar="N", help="The rows' emergency step.")] = 1,
    edrp_calls: _Calls = None,
    by_zone: Annotated[bool, Option("--by-zone", help="Grow each zone at its own rate, not the program's.")] = False,
    out: Out = None,
    reading: options.Reading = None,
    as_json: options.Json = False,
) -> None:
    """Project next year's special case resources, or EDRP, as rows of eops."""
    from reliability_core.inputs.enrolment import read_enrolment
    from reliability_core.methods.demand_response import edrp_rows, project_enrolment, special_case_rows
    from tasks.tables import table_files

    years, icap_mw, warnings = read_enrolment(table_files([table], reading)[0])
    projections = project_enrolment(icap_mw, by_zone=by_zone)
    if edrp_calls is None:
        rows, own_column = special_case_rows(projections, performance, step), "icap_mw"
    else:
        rows, own_column = edrp_rows(projections, performance, edrp_calls, step), "calls_per_month"
    columns = "step", "name", "zone", "summer_mw", "performance", own_column
    eops = [{column: getattr(row, column) for column in columns} for row in rows]
    files = write_out(out, eops)
    output.complain("warning", warnings)
    if as_json:
        zones = {zone: asdict(projection) for zone, projection in projections.items()}
        cautions = [asdict(warning) for warning in warnings]
        output.print_json({"year": years.stop, "zones": zones, "eops": eops, "files": files, "warnings": cautions})
        return
    output.say(f"{rows[0].name} for {years.stop}", "bold")
    output.print_table(
        "",
        ["Zone", f"{years[-1]} MW", "Growth %", f"{years.stop} MW", "Relief MW"],
        (
            [
                zone,
                *(f"{x:,.2f}" for x in (p.current_mw, p.growth_percent, p.projected_mw, p.projected_mw * performance)),
            ]
            for zone, p in projections.items()
        ),
    )
    output.print_list("Written", files)
