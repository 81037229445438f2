"""The summary of an IRM run: the answer first, then how far to trust it, then how it was found."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flows.cli.output import print_list, print_table, say
from flows.cli.substitutions import print_substitutions
from flows.cli.summaries import print_convergence, print_fits, print_smooth
from reliability_core.methods.results import Curve, Interval, Tan45Result
from reliability_core.simulation.indices import Estimate

if TYPE_CHECKING:
    from tasks.irm_record import IrmRecord


def print_summary(record: IrmRecord) -> None:
    document, curve, result = record.document, record.curve, record.result
    say(f"{document['case']['name']} (seed {document['seed']})", "bold")
    print_substitutions(document)
    if result:
        _print_answer(result)
    else:
        say("No IRM was found.", "bold red")
        say(document["error"])
    _print_curve(curve)
    if result:
        print_fits(result.anchor.fits)
        _print_checks(result)
    margins = [f"{margin.srm_percent:g}% is not achievable: {margin.reason}" for margin in curve.unachievable]
    print_list("Margins left out", margins)
    print_list("Notes", [note for note in document["notes"] if note not in document.get("cautions", ())])
    print_list("Files", list(document["files"].values()))


def _span(interval: Interval | None) -> str:
    return f"{interval.low:.2f} to {interval.high:.2f}%" if interval else "none"


def _print_answer(result: Tan45Result) -> None:
    icr_span = "none"
    if interval := result.irm_interval:
        low, high = (result.curve.forecast_peak_mw * (1 + end / 100) for end in (interval.low, interval.high))
        icr_span = f"{low:,.0f} to {high:,.0f} MW"
    rows = [
        ["IRM", f"{result.irm_percent:.2f}%", _span(result.irm_interval)],
        *([f"LCR {n}", f"{lcr:.2f}%", _span(result.lcr_intervals.get(n))] for n, lcr in result.lcr_percent.items()),
        ["ICR", f"{result.icr_mw:,.0f} MW", icr_span],
    ]
    print_table("", ["Requirement", "Value", "95% interval (sampling noise)"], rows)
    for name in (name for name, fit in result.anchor.fits.items() if fit.is_of_a_corner):
        say(f"{name}'s curve has no knee, so this IRM goes beyond Policy 5. See the notes.", "bold")
    if result.lcr_source == "simulation":
        say("No fit passed the LOLE check, so these LCRs are simulated at the IRM.", "bold")
    print_smooth(result.smooth, result.cautions)
    say(f"\nLOLE at the anchor: {result.evaluation.indices.lole_days} days/year")
    print_convergence(result.evaluation.convergence)


def _lcr_headings(lcr_percent: dict[str, float]) -> list[str]:
    return [f"LCR {name} %" for name in lcr_percent]


def _print_curve(curve: Curve) -> None:
    if curve.points:
        print_table(
            f"The curves, on {curve.replications:,} replications",
            ["SRM %", "Achieved %", *_lcr_headings(curve.points[0].lcr_percent), "LOLE"],
            (
                [
                    *(f"{value:.2f}" for value in (p.srm_percent, p.achieved_srm_percent, *p.lcr_percent.values())),
                    str(Estimate(p.lole_days, p.lole_se)),
                ]
                for p in curve.points
            ),
            labels=0,
        )
    say(f"Reserve margin as found: {curve.as_found_srm_percent:.2f}% of {curve.forecast_peak_mw:,.0f} MW")
    if curve.lowest_srm_percent is not None:
        say(f"Lowest achievable margin: {curve.lowest_srm_percent:.2f}%")


def _print_checks(result: Tan45Result) -> None:
    print_table(
        "Simulations of the fitted anchors",
        ["Rank", "IRM %", *_lcr_headings(result.lcr_percent), "LOLE", "Check"],
        (
            [
                str(check.rank),
                *(f"{value:.2f}" for value in (check.irm_percent, *check.lcr_percent.values())),
                "no such case" if check.lole_days is None else f"{check.lole_days:.5f}",
                "passed" if check.passed else "failed",
            ]
            for check in result.checks
        ),
        labels=0,
    )
