"""`tan45 deactivations`"""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

from flows.cli import options, output
from reliability_core.model.problems import InputError


def deactivations(
    table: Annotated[str, Argument(metavar="TABLE", help="A row for each unit: its status and its notices.")],
    lock_down: Annotated[str, Option(metavar="DATE", help="The day on which the assumptions are locked down.")],
    capability_year: Annotated[int, Option(min=1900, max=2200, metavar="YEAR", help="It starts on 1 May of YEAR.")],
    reading: options.Reading = None,
    as_json: options.Json = False,
) -> None:
    """Decide which units stay in a base case, leave it or return to it."""
    from reliability_core.inputs.dates import parse_date
    from reliability_core.inputs.unit_statuses import read_statuses
    from reliability_core.methods.deactivations import decide_deactivations
    from tasks.tables import table_files

    try:
        day = parse_date(lock_down)
    except ValueError as error:
        raise InputError(f"--lock-down {lock_down!r} {error}") from error
    statuses, warnings = read_statuses(table_files([table], reading)[0], day)
    decisions = decide_deactivations(statuses, day, capability_year)
    output.complain("warning", warnings)
    if as_json:
        entries = [asdict(item) | {"from_day": item.from_day and str(item.from_day)} for item in decisions]
        heading = {"lock_down": str(day), "capability_year": capability_year}
        output.print_json(heading | {"decisions": entries, "warnings": [asdict(item) for item in warnings]})
        return
    output.say(f"May {capability_year} to April {capability_year + 1}, as known on {day}", "bold")
    rows = ([d.unit, d.outcome.replace("_", " "), str(d.from_day or ""), d.clause or "", d.reason] for d in decisions)
    output.print_table("", ["Unit", "Outcome", "From", "Clause", "Why"], rows, labels=5)
