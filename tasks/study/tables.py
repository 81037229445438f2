"""Each stage's key table. The terminal, Prefect's artifacts and the report all show these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from reliability_core.methods.impact import Impact
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.results import Interval
from reliability_core.methods.search.terms import meets_criterion
from reliability_core.methods.voting import Vote
from reliability_core.model.decisions import BASE
from tasks.study.records import Adoption, Aligned, Final, LockDown, Parametric, Preliminary, Sensitivities

Cell = str | float | int | None
TEXT, POINTS, CHANGE, MW, DAYS, COUNT = "", ".2f", "+z.2f", ",.0f", ".4f", ",d"
METHOD_TITLES = {"tan45": "Tan 45", "shift": "Shift"}


@dataclass(frozen=True)
class Table:
    """`columns` are headings, each with the format of its numbers. Cells keep every digit."""

    title: str
    columns: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[Cell]]

    @property
    def headings(self) -> list[str]:
        return [heading for heading, _ in self.columns]

    def shown(self) -> list[list[str]]:
        return [[_shown(cell, form) for cell, (_, form) in zip(row, self.columns, strict=True)] for row in self.rows]


def _shown(cell: Cell, form: str) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else format(cell, form)


def half_width(interval: Interval | None) -> float | None:
    return (interval.high - interval.low) / 2 if interval else None


def requirement_in_words(found: Requirement) -> str:
    lcrs = ", ".join(f"{name} {lcr:.2f}%" for name, lcr in found.lcr_percent.items())
    noise = f" ± {half_width(found.irm_interval):.2f}" if found.irm_interval else ""
    return f"IRM {found.irm_percent:.2f}%{noise}; LCRs {lcrs}"


def vote_in_words(vote: Vote) -> str:
    value = f"{vote.irm_percent:.2f}% (the base case)" if vote.choice == BASE else f"{vote.irm_percent:g}%"
    tie = f"; tie broken by {vote.tie_broken_by}" if vote.tie_broken_by else ""
    return f"{vote.place}. {value}: {vote.supporters} in the straw poll{tie}"


def _localities(found: Iterable[Requirement | None]) -> list[str]:
    return list(dict.fromkeys(name for one in found if one for name in one.lcr_percent))


def _comparison_columns(localities: Sequence[str]) -> list[tuple[str, str]]:
    lcrs = [column for name in localities for column in ((f"LCR {name} %", POINTS), (f"{name} change", CHANGE))]
    return [("Method", TEXT), ("IRM %", POINTS), ("Change", CHANGE), ("± 95%", POINTS), *lcrs]


def _comparison(found: Requirement | None, change: Impact | None, localities: Sequence[str]) -> list[Cell]:
    if found is None:
        return [None] * len(_comparison_columns(localities))
    changes = change.lcr_points if change else {}
    irm = (change.irm_points, half_width(change.irm_interval)) if change else (None, None)
    lcrs = (cell for name in localities for cell in (found.lcr_percent.get(name), changes.get(name)))
    return [METHOD_TITLES[found.method], found.irm_percent, *irm, *lcrs]


def parametric_table(record: Parametric) -> Table:
    names = _localities([record.start, *(step.requirement for step in record.steps)])
    last = record.steps[-1].requirement if record.steps else record.start
    rows = [
        ["Last year's case", *_comparison(record.start, None, names), None, None, None],
        *(
            [
                step.name,
                *_comparison(step.requirement, step.from_previous, names),
                step.from_last_year.irm_points,
                step.expected,
                "flagged" if step.flagged else None,
            ]
            for step in record.steps
        ),
        ["Total", None, *_comparison(last, record.total, names)[1:], record.total.irm_points, None, None],
    ]
    checks = [("From last year", CHANGE), ("Expected", TEXT), ("Check", TEXT)]
    return Table("Parametric steps", [("Step", TEXT), *_comparison_columns(names), *checks], rows)


def requirement_table(title: str, found: Requirement) -> Table:
    def row(name: str, value: float, interval: Interval | None) -> list[Cell]:
        return [name, value, *((interval.low, interval.high) if interval else (None, None))]

    lcrs = (row(f"LCR {name}, %", lcr, found.lcr_intervals.get(name)) for name, lcr in found.lcr_percent.items())
    rows = [
        row("IRM, %", found.irm_percent, found.irm_interval),
        *lcrs,
        row("ICR, MW", found.icr_mw, found.icr_interval),
    ]
    return Table(title, [("Requirement", TEXT), ("Value", ",.2f"), ("95% from", ",.2f"), ("to", ",.2f")], rows)


def sensitivities_table(record: Sensitivities) -> Table:
    names = _localities(case.requirement for case in record.cases)
    outcomes = {"done": None, "out_of_reach": "cannot reach 0.1", "failed": "failed"}
    rows = [
        [
            case.name,
            *_comparison(case.requirement, case.impact, names),
            case.impact.from_irm_percent if case.impact else None,
            outcomes[case.status],
        ]
        for case in record.cases
    ]
    columns = [("Sensitivity", TEXT), *_comparison_columns(names), ("Against %", POINTS), ("Outcome", TEXT)]
    return Table(f"Sensitivities of the preliminary IRM, {record.base_irm_percent:.2f}%", columns, rows)


def lock_down_table(record: LockDown) -> Table:
    special = record.special
    names = _localities([special.locked, special.requirement] if special else [])
    rows = [
        ["Locked case", record.lock.case_digest[:12], *_comparison(special.locked if special else None, None, names)]
    ]
    if special:
        found = special.requirement
        rows.append(["Special sensitivity", found.case_digest[:12], *_comparison(found, special.impact, names)])
    return Table(
        f"Lock-down of {record.lock.date}", [("Case", TEXT), ("Digest", TEXT), *_comparison_columns(names)], rows
    )


def adoption_table(record: Adoption) -> Table:
    title = f"IRM {record.irm_percent:.2f}% and ICR {record.icr_mw:,.0f} MW"
    title = (
        f"Adopted: {title}"
        if record.proceedings.outcome == "adopted"
        else f"None adopted, so the current one stands: {title}"
    )
    columns = [
        ("Order", COUNT),
        ("IRM %", POINTS),
        ("Straw poll", COUNT),
        ("In favour", COUNT),
        ("Tie broken by", TEXT),
    ]
    rows = [[v.place, v.irm_percent, v.supporters, v.in_favour, v.tie_broken_by] for v in record.proceedings.order]
    return Table(title, columns, rows or [[None, record.irm_percent, None, None, None]])


def alignment_table(record: Aligned) -> Table:
    found = record.alignment
    rows: list[list[Cell]] = [
        [name, zone.peak_mw, zone.added_mw, zone.lole_before.mean, zone.lole_after.mean]
        for name, zone in found.zones.items()
    ]
    rows.append(["Statewide", None, found.added_mw, found.lole_before.mean, found.lole_after.mean])
    columns = [("Zone", TEXT), ("Peak MW", MW), ("Added MW", ",.1f"), ("LOLE before", DAYS), ("LOLE after", DAYS)]
    return Table(f"Alignment to an IRM of {found.adopted_irm_percent:.2f}%", columns, rows)


def key_table(record: Any) -> Table:
    if isinstance(record, Preliminary | Final):
        return requirement_table(f"{type(record).__name__} base case", record.requirement)
    tables: dict[type, Any] = {
        Parametric: parametric_table,
        Sensitivities: sensitivities_table,
        LockDown: lock_down_table,
        Adoption: adoption_table,
        Aligned: alignment_table,
    }
    table: Table = tables[type(record)](record)
    return table


def remarks(record: Any) -> list[str]:
    """What must be read beside the key table."""
    if isinstance(record, Parametric):
        named = [("Last year's case", record.start), *((step.name, step.requirement) for step in record.steps)]
        offsets = [
            f"{step.name}: its own effect is {step.effect.irm_points:+z.2f}. The shift also took up the previous"
            " anchor's distance from 0.1 days a year."
            for step in record.steps
            if abs(step.effect.irm_points - step.from_previous.irm_points) >= 0.005
        ]
        return [*record.notices, *(f"{name}: {note}" for name, found in named for note in found.notes), *offsets]
    if isinstance(record, Preliminary | Final):
        found = record.requirement
        doubts = [f"Data review: {line}" for line in record.review.warnings] if isinstance(record, Preliminary) else []
        basis = ["It is the special sensitivity, promoted."] * (isinstance(record, Final) and record.basis == "special")
        lole = f"LOLE at the anchor is {found.lole_days} (one standard error) days a year."
        return [*basis, lole, *(record.cautions or [found.convergence.message]), *found.notes, *doubts]
    if isinstance(record, Sensitivities):
        notes = ((case, case.requirement.notes if case.requirement else [case.reason]) for case in record.cases)
        shifted = any(case.requirement and case.requirement.method == "shift" for case in record.cases)
        basis = ["A shift is compared with the base case under the same shift, which takes its LOLE to exactly 0.1."]
        told = [f"{case.name}: {line}" for case, lines in notes if not (case.sweep and case.impact) for line in lines]
        return basis * shifted + told
    if isinstance(record, LockDown):
        special = (
            [f"Special sensitivity: {note}" for note in record.special.requirement.notes] if record.special else []
        )
        return [*(f"Data review: {line}" for line in record.review.warnings), *special]
    if isinstance(record, Aligned):
        aligned = record.alignment
        lcrs = ", ".join(f"{name} {lcr:.2f}%" for name, lcr in aligned.lcr_percent.items())
        outcome = {
            "margin_kept": "The adopted IRM is not below the base case's, so its margin is kept and nothing is added.",
            "step_added": f"A last emergency step of {aligned.added_mw:,.1f} MW restores the criterion.",
            "no_step_needed": "The adopted IRM is below the base case's, but still meets the criterion.",
        }[aligned.outcome]
        if not meets_criterion(days := aligned.lole_after.mean):
            outcome += f" LOLE is {days:.4f}, above the criterion, as the base case's anchor is fitted to its curves."
        return [outcome, f"The LCRs are the base case's: {lcrs}."]
    return []
