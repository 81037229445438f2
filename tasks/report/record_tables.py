"""The report's tables of who decided what, what was reviewed, and what produced it."""

from dataclasses import astuple

from reliability_core.methods.review import Review
from reliability_core.methods.voting import Vote
from reliability_core.model.decisions import BASE, GATE_TITLES, VOTES_TO_ADOPT
from tasks.report.content import StudyReport
from tasks.study.records import Adoption, Aligned, Approval
from tasks.study.tables import COUNT, DAYS, MW, POINTS, TEXT, Cell, Table, adoption_table, alignment_table

_SOURCES = {
    "study file": "Supplied by the study file, for an unattended run",
    "command line": "Given on the command line",
    "form": "Given in a form",
}


def _texts(*headings: str) -> list[tuple[str, str]]:
    return [(heading, TEXT) for heading in headings]


def votes_table(record: Adoption) -> Table:
    table = adoption_table(record)
    rows = [[*row, _outcome(vote)] for row, vote in zip(table.rows, record.proceedings.order, strict=False)]
    return Table("Order of votes", [*table.columns, ("Outcome", TEXT)], rows)


def _outcome(vote: Vote) -> str:
    if vote.in_favour is None:
        outcome = "Not voted on"
    else:
        outcome = "Adopted" if vote.in_favour >= VOTES_TO_ADOPT else "Not adopted"
    return outcome + " (the base case IRM)" * (vote.choice == BASE)


def alignment_in_full(record: Aligned) -> Table:
    found, table = record.alignment, alignment_table(record)
    more: list[list[Cell]] = [
        [zone.lole_before.se, zone.lole_after.se, found.perfect_mw.get(name)] for name, zone in found.zones.items()
    ]
    more.append([found.lole_before.se, found.lole_after.se, None])
    columns = [("Standard error before", DAYS), ("Standard error after", DAYS), ("Perfect MW at this IRM", "z,.1f")]
    rows = [[*row, *cells] for row, cells in zip(table.rows, more, strict=True)]
    return Table(table.title, [*table.columns, *columns], rows)


def reviews(report: StudyReport) -> dict[str, Review]:
    return {"Preliminary base case": report.preliminary.review, "Locked case": report.lock_down.review}


def reviews_table(report: StudyReport) -> Table:
    columns = [
        *(("Review", TEXT), ("Installed MW", MW), ("Forecast peak MW", MW), ("Margin as found %", POINTS)),
        *(("Warnings", COUNT), ("Units on class rates", COUNT), ("Differences", COUNT)),
    ]
    rows: list[list[Cell]] = [
        [
            *(name, one.installed_mw, one.forecast_peak_mw, one.as_found_srm_percent),
            *map(len, (one.warnings, one.substituted_rates, one.differences)),
        ]
        for name, one in reviews(report).items()
    ]
    return Table("The two reviews", columns, rows)


def zones_table(named: dict[str, Review]) -> Table:
    columns = [("Installed MW", MW), ("Outage rate %", POINTS), ("Peak MW", MW), ("Excess UCAP MW", "+z,.0f")]
    rows: list[list[Cell]] = [
        [name, zone, one.installed_mw, 100 * one.outage_rate, one.peak_mw, one.excess_ucap_mw]
        for name, review in named.items()
        for zone, one in review.zones.items()
    ]
    return Table("Capacity and load by zone", [*_texts("Review", "Zone"), *columns], rows)


def findings_table(report: StudyReport) -> Table:
    rows = [
        [name, kind, line]
        for name, review in reviews(report).items()
        for kind, lines in (("Warning", review.warnings), ("Difference", review.differences))
        for line in lines
    ]
    return Table("Warnings, and differences from the case before", _texts("Review", "Kind", "Finding"), rows)


def class_rates_table(report: StudyReport) -> Table:
    rows = [[name, *astuple(rate)] for name, review in reviews(report).items() for rate in review.substituted_rates]
    columns = [*_texts("Review", "Unit", "Zone", "Class", "Source"), ("EFORd", ".4f")]
    return Table("Units with their class's outage rate", columns, rows)


def approvals_table(report: StudyReport) -> Table:
    rows = [
        [
            GATE_TITLES[(approval := one.approval).gate].removeprefix("the "),
            _verdict(approval) + ", no longer in force" * (not one.in_force),
            *(
                approval.decision.by,
                str(approval.decision.on or one.time).removesuffix(" 00:00:00"),
                approval.decision.why,
            ),
            *(_SOURCES[approval.source], one.time, approval.subject),
        ]
        for one in report.approvals
    ]
    headings = "On", "Decision", "Who, as declared", "When", "Why", "Source", "Recorded", "Hash of the subject"
    return Table("Approvals", _texts(*headings), [[gate[0].upper() + gate[1:], *rest] for gate, *rest in rows])


def _verdict(approval: Approval) -> str:
    if approval.gate == "adoption":
        return "Outcome recorded"  # which may be that none was adopted
    if approval.gate == "promotion":
        return "Promoted" if approval.decision.approved else "Not promoted"
    return "Approved" if approval.decision.approved else "Refused"


def stages_table(report: StudyReport, hash_digits: int | None = None) -> Table:
    rows = [
        [o.stage.replace("_", "-").capitalize(), o.time, o.run_id, o.engine, o.package_version, o.sha256[:hash_digits]]
        for o in report.origins
    ]
    return Table("Stages", _texts("Stage", "Recorded", "Run", "Engine", "Version", "Journal entry"), rows)


def provenance_table(report: StudyReport) -> Table:
    facts = {
        "Study": report.name,
        "Last year's case": report.last_year_case,
        "Seed": str(report.seed),  # a spreadsheet would round a long one
        "Lock-down date": str(report.lock_down.lock.date),
        "Digest of the locked case": report.lock_down.lock.case_digest,
        "Digest of the final base case": report.final.requirement.case_digest,
        "Store": report.store,
        "Report made": f"{report.made_at}, by the run {report.run_id}",
        "Software": ", ".join(f"{name} {version}" for name, version in report.packages.items()),
    }
    return Table("This report", _texts("Item", "Value"), list(facts.items()))
