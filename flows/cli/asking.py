"""Runs the flow of one of the valuation commands, and prints its answer."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from flows.cli import output
from flows.cli.one_case import flow_module
from flows.cli.substitutions import print_substitutions
from flows.cli.summaries import print_convergence
from reliability_core.model.case import Case

if TYPE_CHECKING:
    from reliability_core.simulation.compiling.ahead import Purpose

_MOST_ROWS = 150


def ask(name: str, options: Mapping[str, Any]) -> None:
    """`options` are the command's, named as the flow's parameters are."""
    from reliability_core.methods.valuation.criterion import check_terms

    sizes = {key: options.get(key) for key in ("target", "tolerance_mw", "increment_mw")}
    check_terms(options.get("metric", "lole_days"), **sizes)
    given = {key: value for key, value in options.items() if value is not None and key not in ("by", "as_json")}
    place = options["store"], options["workers"], options["scheduler"]
    check = partial(_check_names, name, given)
    purpose: Purpose = "search" if name == "least_cost" else "trials"
    with flow_module(f"flows.valuation.{name}", options["case"], place, check, purpose) as module:
        document = getattr(module, name)(**given, started_by=options["by"])
    if options["as_json"]:
        output.print_json(document)
    else:
        _print_answer(document)


def _check_names(name: str, given: Mapping[str, Any], case: Case) -> None:
    from reliability_core.inputs.costs import read_costs
    from reliability_core.methods.valuation.accreditation import accreditation_terms
    from reliability_core.methods.valuation.elcc import class_units
    from reliability_core.methods.valuation.interfaces import limited_ways
    from tasks.tables import table_files

    if name == "elcc":
        class_units(case, given["unit_class"])
    elif name == "interface_value":
        limited_ways(case, given.get("interfaces", ()))
    elif name == "least_cost":
        output.complain("warning", read_costs(table_files([given["costs"]], given.get("reading"))[0], case)[1])
    else:
        accreditation_terms(case, given.get("classes", ()), given.get("zones", ()))


def _print_answer(document: Mapping[str, Any]) -> None:
    from textwrap import fill

    from tasks.valuation.questions import QUESTIONS, sheet_of

    sheet = sheet_of(document)
    output.say(f"{QUESTIONS[document['question']].title}: {document['case']['name']} (seed {document['seed']})", "bold")
    print_substitutions(document)
    print_convergence(sheet.convergence)
    for doubt in sheet.doubts:
        output.say(fill(doubt, 110, break_on_hyphens=False), "bold red")
    output.say()
    for headline in sheet.headlines:
        output.say(str(headline), "bold")
    output.say(fill(sheet.meaning, 110))
    for table in (table for table in sheet.tables if table.rows):
        labels = sum(not form for _, form in table.columns)
        output.print_table(table.title, table.headings, table.shown()[:_MOST_ROWS], labels)
        if len(table.rows) > _MOST_ROWS:
            output.say(f"and {len(table.rows) - _MOST_ROWS:,} more, which the report has")
    output.print_list("Notes", sheet.other_notes)
    output.print_list(f"Run {document['run_id']}", list(document["files"].values()))
