"""Each stage's key table. The terminal, Prefect's artifacts and the report all show these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from reliability_core.methods.impact import Effect, Impact
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.results import Interval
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


def noise_of(effect: Effect) -> Cell:
    return half_width(effect.irm_interval) if effect.bracketed else "unreliable"


def effect_in_words(effect: Effect) -> str:
    noise = [f"± {half_width(effect.irm_interval):.2f} at 95%"] if effect.irm_interval else ["with no interval"]
    if not effect.bracketed:
        noise.append("unreliable, as a knee is not bracketed")
    if count := effect.replications_to_settle:
        noise.append(f"within noise, which about {count:,} replications would settle")
    return f"{effect.irm_points:+z.2f} points ({'; '.join(noise)})"


def vote_in_words(vote: Vote) -> str:
    value = f"{vote.irm_percent:.2f}% (the base case)" if vote.choice == BASE else f"{vote.irm_percent:g}%"
    tie = f"; tie broken by {vote.tie_broken_by}" if vote.tie_broken_by else ""
    return f"{vote.place}. {value}: {vote.supporters} in the straw poll{tie}"


def _localities(found: Iterable[Requirement | None]) -> list[str]:
    return list(dict.fromkeys(name for one in found if one for name in one.lcr_percent))


def _comparison_columns(localities: Sequence[str]) -> list[tuple[str, str]]:
    irm = [("IRM %", POINTS), ("Smooth IRM %", POINTS), ("Effect", CHANGE), ("± 95%", POINTS), ("To settle", COUNT)]
    lcrs = (((f"LCR {n} %", POINTS), (f"{n} effect", CHANGE), (f"{n} ± 95%", POINTS)) for n in localities)
    return [("Method", TEXT), *irm, *chain.from_iterable(lcrs)]


def _comparison(found: Requirement | None, change: Impact | None, localities: Sequence[str]) -> list[Cell]:
    effect, lcrs = change and change.best, found.lcr_percent if found else {}
    cells: list[Cell] = [METHOD_TITLES[found.method], found.irm_percent] if found else [None, None]
    cells.append(found.smooth.irm_percent if found and found.smooth else None)
    cells += [effect.irm_points, noise_of(effect), effect.replications_to_settle] if effect else 3 * [None]
    for name in localities:
        own = (effect.lcr_points.get(name), half_width(effect.lcr_intervals.get(name))) if effect else (None, None)
        cells += [lcrs.get(name), *own]
    return cells


def total_effect(record: Parametric, steps: int | None = None) -> Impact:
    """Of so many steps, or all. A record without smooth anchors gives no interval for a sum of own effects."""
    done = record.steps[:steps]
    total = done[-1].from_last_year if done else record.total
    if total.smooth or all(step.effect == step.from_previous for step in done):
        return total
    effects = [step.effect.best for step in done]
    lcrs = {name: sum(effect.lcr_points.get(name, 0.0) for effect in effects) for name in total.lcr_points}
    return Impact(total.from_irm_percent, sum(effect.irm_points for effect in effects), lcrs, None)


def parametric_table(record: Parametric) -> Table:
    names = _localities([record.start, *(step.requirement for step in record.steps)])
    total = total_effect(record)
    rows = [
        ["Last year's case", *_comparison(record.start, None, names), None, None, None],
        *(
            [
                step.name,
                *_comparison(step.requirement, step.effect, names),
                total_effect(record, number).best.irm_points,
                step.expected,
                "flagged" if step.flagged else None,
            ]
            for number, step in enumerate(record.steps, start=1)
        ),
        ["Total", *_comparison(None, total, names), total.best.irm_points, None, None],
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
    if smooth := found.smooth:
        rows.append(row("Smooth anchor, not filed: IRM, %", smooth.irm_percent, smooth.irm_interval))
        rows += (
            row(f"Smooth anchor: LCR {name}, %", lcr, smooth.lcr_intervals.get(name))
            for name, lcr in smooth.lcr_percent.items()
        )
    return Table(title, [("Requirement", TEXT), ("Value", ",.2f"), ("95% from", ",.2f"), ("to", ",.2f")], rows)


def sensitivities_table(record: Sensitivities) -> Table:
    names = _localities(case.requirement for case in record.cases)
    outcomes = {"done": None, "out_of_reach": "cannot reach 0.1", "failed": "failed"}
    rows = [
        [
            case.name,
            *_comparison(case.requirement, case.impact, names),
            case.impact.best.from_irm_percent if case.impact else None,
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
