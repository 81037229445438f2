"""The report's tables of requirements, and of what changed them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reliability_core.methods.results import Interval
from tasks.report.content import StudyReport
from tasks.report.waterfall import Stride, waterfall
from tasks.study.records import Sensitivities, SensitivityResult
from tasks.study.remarks import Named
from tasks.study.tables import (
    CHANGE,
    COUNT,
    DAYS,
    METHOD_TITLES,
    MW,
    POINTS,
    TEXT,
    Cell,
    Table,
    half_width,
    noise_of,
    sensitivities_table,
)

_PARTS = {"parametric": "Parametric", "fall_forecast": "Fall forecast", "correction": "Correction", "late": "Late"}
_BOUNDS = [("95% from", POINTS), ("to", POINTS)]


def _bounds(interval: Interval | None) -> list[Cell]:
    return [interval.low, interval.high] if interval else [None, None]


def assumptions_table(report: StudyReport) -> Table:
    columns = [
        *((heading, TEXT) for heading in ("Change", "Part", "Date", "Source", "What changes")),
        ("Installed MW", "+z,.1f"),
        ("Peak MW", "+z,.1f"),
        ("In the final case", TEXT),
        ("Case digest", TEXT),
    ]
    rows: list[list[Cell]] = [
        [
            *(row.name, _PARTS[row.part], str(row.date), row.source, row.description),
            *(row.installed_change_mw, row.peak_change_mw),
            "Yes" if row.part != "late" else "Yes, promoted" if report.final.basis == "special" else "No, left out",
            row.case_digest,
        ]
        for row in report.assumptions
    ]
    return Table("Assumptions matrix", columns, rows)


def _remark_on(stride: Stride) -> str | None:
    if stride.is_decision or stride.is_of_method:
        return "A decision" if stride.is_decision else "A change of method, and of no assumption"
    if stride.is_unreliable:
        return "Unreliable: a knee is not bracketed"
    if stride.effect and (count := stride.effect.replications_to_settle):
        return f"Within noise: about {count:,} replications would settle it"
    is_plain = stride.effect is not None and stride.effect.basis == "policy_5"
    return ". ".join(["Within noise"] * stride.is_within_noise + ["Not by smooth anchors"] * is_plain) or None


def waterfall_table(report: StudyReport) -> Table:
    rows: list[list[Cell]] = [
        [
            *(one.name, one.points, one.noise_points, one.irm_percent),
            _remark_on(one),
        ]
        for one in waterfall(report)
    ]
    columns = [("Step", TEXT), ("Change", CHANGE), ("± 95%", POINTS), ("IRM so far %", POINTS), ("Remark", TEXT)]
    return Table("The waterfall in figures", columns, rows)


def flagged_table(report: StudyReport) -> Table:
    approval = report.approval_in_force("preliminary")
    explanations = approval.decision.explanations if approval else {}
    rows: list[list[Cell]] = [
        [
            *(step.name, step.expected, step.effect.best.irm_points, noise_of(step.effect.best)),
            explanations.get(step.name, "No explanation is recorded."),
        ]
        for step in report.parametric.steps
        if step.flagged
    ]
    columns = [("Step", TEXT), ("Expected", TEXT), ("Effect", CHANGE), ("± 95%", POINTS), ("Explanation", TEXT)]
    return Table("Steps flagged for investigation", columns, rows)


def single_sensitivities(record: Sensitivities) -> Sensitivities:
    return replace(record, cases=tuple(case for case in record.cases if not case.sweep))


def definitions_table(cases: Sequence[SensitivityResult]) -> Table:
    columns = [(heading, TEXT) for heading in ("Sensitivity", "Group", "What changes", "Why it has no result")]
    rows = [[case.name, case.group.capitalize(), case.description, case.reason] for case in cases]
    return Table("What each sensitivity changes", columns, rows)


def sweep_tables(record: Sensitivities) -> Iterator[Table]:
    """A sweep's coordinates take the place of its cases' names."""
    for name in dict.fromkeys(case.sweep for case in record.cases if case.sweep):
        cases = tuple(case for case in record.cases if case.sweep == name)
        axes = list(dict.fromkeys(axis for case in cases for axis in case.coordinates))
        table = sensitivities_table(replace(record, cases=cases))
        rows = [[*map(case.coordinates.get, axes), *row[1:]] for case, row in zip(cases, table.rows, strict=True)]
        yield Table(f"Sweep: {name}", [*((axis, TEXT) for axis in axes), *table.columns[1:]], rows)


def timeline(report: StudyReport) -> Named:
    """Every case on the way from last year's to the final one."""
    special = report.lock_down.special
    return [
        ("Last year's case", report.parametric.start),
        *((step.name, step.requirement) for step in report.parametric.steps),
        ("Preliminary base case", report.preliminary.requirement),
        *([("Locked case", special.locked), ("Special sensitivity", special.requirement)] if special else []),
        ("Final base case", report.final.requirement),
    ]


def solved(cases: Sequence[SensitivityResult]) -> Named:
    return [(case.name, case.requirement) for case in cases if case.requirement]


def cases_table(named: Named) -> Table:
    columns = [
        *(("Case", TEXT), ("Method", TEXT), ("IRM %", POINTS), *_BOUNDS, ("ICR MW", MW), ("Peak MW", MW)),
        *(("LOLE", DAYS), ("Standard error", DAYS), ("Replications", COUNT), ("Convergence", TEXT), ("Digest", TEXT)),
        *(("Smooth IRM %", POINTS), ("Its ± 95%", POINTS), ("Not converged near a knee at", TEXT), ("Cautions", TEXT)),
    ]
    rows = [
        [
            *(name, METHOD_TITLES[one.method], one.irm_percent, *_bounds(one.irm_interval)),
            *(one.icr_mw, one.forecast_peak_mw, one.lole_days.mean, one.lole_days.se, one.replications),
            *(one.convergence.status.replace("_", " ").capitalize(), one.case_digest),
            *((one.smooth.irm_percent, half_width(one.smooth.irm_interval)) if one.smooth else (None, None)),
            ", ".join(f"{margin:g}%" for margin in one.curves.unconverged_percent) or None if one.curves else None,
            " ".join(one.cautions) or None,
        ]
        for name, one in named
    ]
    return Table("Every case, at its own IRM", columns, rows)


def lcrs_table(named: Named) -> Table:
    rows: list[list[Cell]] = []
    for name, one in named:
        smooth = one.smooth.lcr_percent if one.smooth else {}
        for locality, lcr in one.lcr_percent.items():
            rows.append([name, locality, lcr, *_bounds(one.lcr_intervals.get(locality)), smooth.get(locality)])
    columns = [("Case", TEXT), ("Locality", TEXT), ("LCR %", POINTS), *_BOUNDS, ("At the smooth anchor %", POINTS)]
    return Table("Every case's LCRs", columns, rows)


def points_table(named: Named) -> Table:
    rows: list[list[Cell]] = []
    for name, found in named:
        if curves := found.curves:
            rows += ([name, None, one.srm_percent, None, one.reason] for one in curves.unachievable)
            for locality, lcrs in curves.lcr_percent.items():
                rows += ([name, locality, *point, None] for point in zip(curves.srm_percent, lcrs, strict=True))
    columns = [("Case", TEXT), ("Locality", TEXT), ("Margin %", POINTS), ("LCR %", POINTS), ("Not achievable", TEXT)]
    return Table("Points of the LCR-IRM curves", columns, rows)


def fits_table(named: Named) -> Table:
    columns = [
        *(("Case", TEXT), ("Locality", TEXT), ("From %", POINTS), ("To %", POINTS), ("Points", COUNT)),
        *(("a", ".5f"), ("b", ".4f"), ("c", ".3f"), ("R²", ".5f"), ("Tan 45 at %", POINTS)),
    ]
    rows: list[list[Cell]] = [
        [
            *(name, f"{locality} (no knee)" if f.is_of_a_corner else locality, f.from_srm_percent, f.to_srm_percent),
            *(f.points, f.a, f.b, f.c, None if f.is_of_a_corner else f.r_squared, f.tan45_percent),
        ]
        for name, found in named
        for locality, f in (found.curves.fits if found.curves else {}).items()
    ]
    return Table("Fits of LCR = a · margin² + b · margin + c", columns, rows)


def notes_table(title: str, named: Named) -> Table:
    rows = [[name, note] for name, found in named for note in found.notes]
    return Table(title, [("Case", TEXT), ("Note", TEXT)], rows)
