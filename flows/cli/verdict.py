"""How `tan45 verify` prints what it found."""

from collections.abc import Sequence
from typing import Any

from flows.cli import output
from reliability_core.model.problems import Problem

Row = dict[str, Any]
_MOST_ROWS = 10
_SIDES = "Figure", "Recorded", "Now", "Change"
_GROUPS = _UNMEASURED, _OUTSIDE, _WITHIN, _UNBOUNDED = (
    "Gained, lost or not a number",
    "Outside a recorded interval or tolerance, the largest first",
    "Within the recorded interval or tolerance, the largest first",
    "With no recorded interval or tolerance, the largest first",
)
_BESIDES = {
    "added": "Keys that the record lacks",
    "reworded": "Other wording in",
    "workings": "Other hashes or starts of searches in",
}


def print_verdict(verdict: dict[str, Any]) -> None:
    from tasks.runs.verdict import in_a_phrase

    output.say(f"{verdict['run_id']}: {in_a_phrase(verdict)}", "bold")
    if verdict["outcome"] != "finished":
        output.say(f"The run did not finish: it is {verdict['outcome']}.")
    if verdict["stages"]:
        output.say(f"Stages compared: {', '.join(verdict['stages'])}.")
    output.print_list("Altered files", [str(Problem(**problem)) for problem in verdict["altered"]])
    if not verdict["altered"]:
        output.say(f"The record and every file that it names are intact. Its last hash is {verdict['head']}.")
    if not (engine := verdict["engine"])["same"]:
        output.say(f"The engine was {', '.join(engine['recorded'])}, and is now {engine['now']}.")
    if verdict["not_recomputed"]:
        output.say(f"The result could not be computed again: {verdict['not_recomputed']}")
    elif engine["same"] and verdict["same_result"]:
        output.say("Computed again, the result is the same to the last bit.")
    else:
        output.say(f"Computed again, {_finding(verdict['comparison'])}")
        if engine["same"] and not verdict["altered"]:
            output.say("The same engine should give every bit again, unless the packages or the processor differ.")
        _print_comparison(verdict["comparison"])
        print_figures("Benchmark (Policy 5, 3.2)", ["Recorded", "Now"], verdict["benchmark"])


def _finding(comparison: dict[str, Any]) -> str:
    rounding = comparison["rounding"]
    share, least = rounding["relative_tolerance"], rounding["absolute_tolerance"]
    limit = f"rounding ({share:g} of a figure, or {least:g} near zero)"
    if count := len(comparison["differences"]):
        differ = "figure differs" if count == 1 else "figures differ"
        return f"{count:,} {differ} by more than {limit}. The recorded result stands."
    if largest := rounding["largest"]:
        return (
            f"no figure differs by more than {limit}. The largest difference is {largest['change']:+.1e}, in"
            f" {largest['figure']}: {largest['first']!r} is now {largest['second']!r}."
        )
    return "every recorded figure is the same to the last bit."


def _print_comparison(comparison: dict[str, Any]) -> None:
    for title in _GROUPS:
        _print_rows(title, [row for row in comparison["differences"] if _group_of(row) == title])
    _print_rows("Intervals that are now stated otherwise", comparison["intervals"])
    _print_rows("Steps that are now flagged otherwise", comparison["flags"])
    besides = [f"{words}: {', '.join(comparison[key])}" for key, words in _BESIDES.items() if comparison[key]]
    output.print_list("No difference in the figures", besides)


def _group_of(row: Row) -> str:
    if row["change"] is None:
        return _UNMEASURED
    tests = {row["within_interval"], row["within_tolerance"]}
    return _OUTSIDE if False in tests else _WITHIN if True in tests else _UNBOUNDED


def _print_rows(title: str, rows: Sequence[Row]) -> None:
    if not rows:
        return
    cells = [[row["figure"], *_values(row), _allowances(row)] for row in rows[:_MOST_ROWS]]
    width = len(_SIDES) + any(line[-1] for line in cells)
    output.print_table(title, [*_SIDES, "Against the record"][:width], (line[:width] for line in cells))
    if len(rows) > _MOST_ROWS:
        output.say(f"and {len(rows) - _MOST_ROWS:,} more, which --json lists")


def _values(row: Row) -> list[str]:
    """With as many digits as it takes to tell them apart."""
    pair = row["first"], row["second"]
    if row["change"] is None:
        shown = (f"{value:,.6g}" if isinstance(value, float) else "none" if value is None else value for value in pair)
        return [*map(str, shown), ""]
    digits = next((count for count in range(6, 17) if f"{pair[0]:.{count}g}" != f"{pair[1]:.{count}g}"), 17)
    return [*(f"{value:,.{digits}g}" for value in pair), f"{row['change']:+,.4g}"]


def _allowances(row: Row) -> str:
    said, where = [], {True: "within", False: "outside"}
    if interval := row.get("interval"):
        said.append(f"{where[row['within_interval']]} {interval['low']:,.5g} to {interval['high']:,.5g}")
    if row.get("tolerance_mw") is not None:
        said.append(f"{where[row['within_tolerance']]} the tolerance of {row['tolerance_mw']:.3g} MW")
    return "; ".join(said)


def print_figures(title: str, headings: list[str], rows: list[Row]) -> None:
    def shown(value: object, sign: str = "") -> str:
        return "" if value is None else f"{value:{sign},.4f}" if isinstance(value, float) else str(value)

    cells = ([row["figure"], shown(row["first"]), shown(row["second"]), shown(row["change"], "+")] for row in rows)
    output.print_table(title, ["Figure", *headings, "Change"], cells)
