"""The tables that `tan45 check` prints."""

from collections.abc import Mapping, Sequence
from typing import Any

from flows.cli import output

_FIGURES = {
    "installed_mw": "Installed MW",
    "peak_mw": "Peak MW",
    "demand_mw": "Of it, demands",
    "margin_percent": "Margin %",
    "highest_load_mw": "Highest load MW",
    "perfect_mw": "Perfect MW",
}
_LABELS = _FIGURES | {
    "demand_mw": "Demands at peak MW",
    "flexible_mw": "Flexible MW",
    "energy_gwh": "Energy GWh",
    "eford_percent": "EFORd %",
    "summer_mw": "Summer MW",
    "winter_mw": "Winter MW",
}
_KINDS = ("area", "locality", "zone", "demand", "class")
_ONLY_IF_ANY = ("demand_mw", "perfect_mw")
_MOST_UNITS, _MOST_LINES = 10, 40


def _cell(value: float | None, figure: str, sign: str = "") -> str:
    return "-" if value is None else f"{value:{sign}z,.{2 if figure.endswith('_percent') else 1}f}"


def print_balances(document: Mapping[str, Any]) -> None:
    zones = document["zones"].values()
    figures = [key for key in _FIGURES if key not in _ONLY_IF_ANY or any(row.get(key) for row in zones)]
    for key, kind in (("zones", "Zone"), ("localities", "Locality")):
        if rows := [[name, row["area"], *(_cell(row[f], f) for f in figures)] for name, row in document[key].items()]:
            output.print_table("", [kind, "Area", *(_FIGURES[figure] for figure in figures)], rows, labels=2)
    output.say()


def print_comparison(comparison: Mapping[str, Any]) -> None:
    changes, lines = comparison["changes"], comparison["differences"]
    if not lines:
        output.say(f"Nothing differs from {comparison['name']}.", "bold")
        return
    output.say(f"Changes from {comparison['name']}", "bold")
    _print_changes("", [change for kind in _KINDS for change in changes if change["kind"] == kind])
    moved = [one for one in changes if one["kind"] == "unit" and one["change"]]
    rerated = {one["name"]: one["change"] for one in moved if one["figure"] == "summer_mw"}
    # What a unit counts for is listed only where it does not just follow its rating.
    moved = [one for one in moved if one["figure"] != "installed_mw" or one["change"] != rerated.get(one["name"])]
    for figure in ("summer_mw", "installed_mw", "eford_percent"):
        units = [one for one in moved if one["figure"] == figure]
        largest = sorted(units, key=lambda one: -abs(one["change"]))[:_MOST_UNITS]
        _print_changes(f"Units, by {_LABELS[figure]}: the largest {len(largest)} of {len(units):,} changes", largest)
    # Hundreds of units change every year, and would hide the one link that did.
    lines = sorted(lines, key=lambda line: line.startswith(("units,", "outage_models,", "planned_outages,")))
    more = [f"and {len(lines) - _MOST_LINES:,} more; --json has them all"] * (len(lines) > _MOST_LINES)
    output.print_list("Differences in the tables", [*lines[:_MOST_LINES], *more])
    output.say()


def _print_changes(title: str, changes: Sequence[Mapping[str, Any]]) -> None:
    rows = [
        [
            *(f"{one['kind']} {one['name']}", _LABELS[one["figure"]]),
            *(_cell(one[key], one["figure"], "+" * (key == "change")) for key in ("before", "after", "change")),
        ]
        for one in changes
        if _cell(one["before"], one["figure"]) != _cell(one["after"], one["figure"])
    ]
    if rows:
        output.print_table(title, ["", "Figure", "Before", "Now", "Change"], rows, labels=2)
