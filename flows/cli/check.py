"""`tan45 check`"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Annotated, Any

import typer

from flows.cli import options, output
from flows.cli.check_tables import print_balances, print_comparison
from flows.cli.substitutions import print_substitutions
from reliability_core.model.balances import Balance, locality_balances, zone_balances
from reliability_core.model.capacity import area_installed_mw, reserve_margin_percent
from reliability_core.model.case import Case
from reliability_core.model.checks.quality import PEAK_HELD_STILL
from reliability_core.model.comparison import compare, held_peaks
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.schedules import Outage, outage_plan
from tasks.documents import substitutions

_Maintenance = Annotated[bool, typer.Option("--maintenance", help="List the dated and the scheduled outages too.")]
_Against = Annotated[
    str | None, typer.Option("--against", metavar="CASE", help="Last year's case: say what changed, and by how much.")
]


def check(
    case: options.CaseName, maintenance: _Maintenance = False, as_json: options.Json = False, against: _Against = None
) -> None:
    """List everything that is wrong with a case, or with a study's .toml file, without simulating it."""
    from tasks.cases import check_named_case

    if case in options.EXAMPLE_STUDIES or (case.lower().endswith(".toml") and PurePath(case).name != "case.toml"):
        if against is not None:
            raise InputError("--against compares two cases; a study is already reviewed against its last year's case")
        _check_study(case, as_json)
        return
    checked = check_named_case(case)
    errors, warnings, plan = checked.errors, checked.warnings, None
    try:
        plan = outage_plan(checked.case) if checked.case else None
    except InputError as error:
        errors += error.problems
    if plan:
        warnings = tuple(dict.fromkeys(warnings + plan.warnings))
    figures = _figures(checked.case) if checked.case else {}
    if against is not None:
        earlier = check_named_case(against)
        errors += tuple(replace(problem, message=f"{problem.message} (in --against)") for problem in earlier.errors)
        if earlier.case and checked.case:
            figures["against"] = asdict(compare(earlier.case, checked.case))
            warnings += tuple(
                Problem(f"{PEAK_HELD_STILL}: {message}", f"zones (zone {zone!r})", column=column)
                for zone, column, message in held_peaks(earlier.case, checked.case)
            )
    if plan and maintenance:
        figures["maintenance"] = [_entry(outage) for outage in plan.outages]

    def summarise() -> None:
        if checked.case:
            _print_figures(checked.case, figures)
        if "against" in figures:
            print_comparison(figures["against"])
        if plan and maintenance:
            _print_outages(plan.outages)

    _conclude(errors, warnings, figures if as_json else summarise)


def _check_study(name: str, as_json: bool) -> None:
    from tasks.study.loading import check_named_study

    checked, counts = check_named_study(name), {}
    if study := checked.study:
        counts = {"changes": len(study.changes), "sensitivities": len(study.sensitivities)}

    def summarise() -> None:
        if study:
            output.say(study.name, "bold")
            output.say(", ".join(f"{what.capitalize()}: {count:,}" for what, count in counts.items()))

    _conclude(checked.errors, checked.warnings, counts if as_json else summarise)


def _conclude(
    errors: Sequence[Problem], warnings: Sequence[Problem], rest: dict[str, Any] | Callable[[], None]
) -> None:
    """`rest` is the rest of the JSON, or else prints the summary."""
    output.complain("error", errors)
    output.complain("warning", warnings)
    if isinstance(rest, dict):
        problems = {"errors": errors, "warnings": warnings}
        output.print_json({kind: [asdict(problem) for problem in found] for kind, found in problems.items()} | rest)
    else:
        rest()
        output.say(f"{_count(len(errors), 'error')}, {_count(len(warnings), 'warning')}", "bold")
    if errors:
        raise typer.Exit(output.BAD_INPUT)


def _entry(outage: Outage) -> dict[str, Any]:
    return asdict(outage) | {"first_day": str(outage.first_day), "last_day": str(outage.last_day)}


def _print_outages(outages: Sequence[Outage]) -> None:
    if not outages:
        output.say("No unit has a dated or scheduled outage.")
        return
    rows = ([o.unit, str(o.first_day), str(o.last_day), o.why, f"{100 * o.available_pu:.4g}%"] for o in outages)
    output.print_table("Outages", ["Unit", "First day", "Last day", "Why", "Available"], rows, labels=4)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _figures(case: Case) -> dict[str, Any]:
    def cells(balance: Balance) -> dict[str, Any]:
        return {figure: value for figure, value in asdict(balance).items() if case.demands or figure != "demand_mw"}

    peak_mw = forecast_peak_mw(case)
    return {
        "case": {"name": case.settings.name, "digest": case.digest},
        "installed_mw": area_installed_mw(case),
        "forecast_peak_mw": peak_mw,
        "as_found_srm_percent": reserve_margin_percent(case) if peak_mw else None,
        "zones": {name: cells(balance) for name, balance in zone_balances(case).items()},
        "localities": {name: cells(balance) for name, balance in locality_balances(case).items()},
    } | substitutions(case)


def _print_figures(case: Case, figures: dict[str, Any]) -> None:
    sizes = {"zone": len(case.zones), "unit": len(case.units), "link": len(case.links), "hour": case.period.hours}
    output.say(case.settings.name, "bold")
    output.say(", ".join(_count(number, noun) for noun, number in sizes.items()))
    output.say(f"Installed capacity of {case.settings.study_area}: {figures['installed_mw']:,.1f} MW")
    output.say(f"Peak load: {figures['forecast_peak_mw']:,.1f} MW")
    if (margin := figures["as_found_srm_percent"]) is not None:
        output.say(f"Reserve margin as found: {margin:.2f}%")
    print_substitutions(figures)
    print_balances(figures)
