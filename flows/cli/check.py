"""`tan45 check`"""

from dataclasses import asdict
from math import fsum
from typing import Any

import typer

from flows.cli import options, output
from reliability_core.model.capacity import installed_mw, reserve_margin_percent
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw


def check(case: options.CaseName, as_json: options.Json = False) -> None:
    """List everything that is wrong with a case, without simulating it."""
    from tasks.cases import check_named_case

    checked = check_named_case(case)
    figures = _figures(checked.case) if checked.case else {}
    output.complain("error", checked.errors)
    output.complain("warning", checked.warnings)
    if as_json:
        problems = {"errors": checked.errors, "warnings": checked.warnings}
        output.print_json({kind: [asdict(problem) for problem in found] for kind, found in problems.items()} | figures)
    else:
        if checked.case:
            _print_figures(checked.case, figures)
        output.say(f"{_count(len(checked.errors), 'error')}, {_count(len(checked.warnings), 'warning')}", "bold")
    if checked.errors:
        raise typer.Exit(output.BAD_INPUT)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _figures(case: Case) -> dict[str, Any]:
    peak_mw = forecast_peak_mw(case)
    return {
        "case": {"name": case.settings.name, "digest": case.digest},
        "installed_mw": fsum(installed_mw(case, zone) for zone in case.study_zones),
        "forecast_peak_mw": peak_mw,
        "as_found_srm_percent": reserve_margin_percent(case) if peak_mw else None,
    }


def _print_figures(case: Case, figures: dict[str, Any]) -> None:
    sizes = {"zone": len(case.zones), "unit": len(case.units), "link": len(case.links), "hour": case.period.hours}
    output.say(case.settings.name, "bold")
    output.say(", ".join(_count(number, noun) for noun, number in sizes.items()))
    output.say(f"Installed capacity of {case.settings.study_area}: {figures['installed_mw']:,.1f} MW")
    output.say(f"Peak load: {figures['forecast_peak_mw']:,.1f} MW")
    if (margin := figures["as_found_srm_percent"]) is not None:
        output.say(f"Reserve margin as found: {margin:.2f}%")
