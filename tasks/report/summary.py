"""What both files open with: the figures, which of them are decisions, and what must be read beside them."""

from tasks.report.content import StudyReport
from tasks.study.remarks import of_convergence
from tasks.study.tables import TEXT, Cell, Table, effect_in_words, half_width, requirement_table


def standing(report: StudyReport) -> str:
    if not (adoption := report.adoption):
        return "Draft: the committee has not yet decided on the IRM."
    if adoption.proceedings.outcome == "adopted":
        return f"The committee adopted an IRM of {adoption.irm_percent:.2f}%."
    return f"The committee adopted no IRM, so the current IRM of {adoption.irm_percent:.2f}% stands."


def cautions(report: StudyReport) -> list[str]:
    found = report.final.requirement
    unconverged = [found.convergence.message] * (found.convergence.status != "converged")
    lines = [*found.cautions, *(report.final.cautions or unconverged or of_convergence([found]))]
    if report.adoption and (approval := report.approval_in_force("adoption")) and approval.source == "study file":
        lines.append("The decision on the final IRM was supplied by the study file, for an unattended run.")
    if (approval := report.approval_in_force("base_case_irm")) and not approval.decision.approved:
        lines.append("The base case IRM was refused approval.")
    return lines


def context(report: StudyReport) -> list[str]:
    """How the figures stand to each other and to the criterion."""
    found, lines = report.final.requirement, []
    if adoption := report.adoption:
        from_base = _distance(adoption.irm_percent - found.irm_percent)
        lines.append(f"The final IRM is {from_base} the base case's{_from_last_year(report, adoption.irm_percent)}.")
    elif report.last_year_irm_percent is not None:
        distance = _distance(found.irm_percent - report.last_year_irm_percent)
        lines.append(f"The base case IRM is {distance} the {report.last_year_irm_percent:.2f}% now in effect.")
    if smooth := found.smooth:
        noise = f" ± {half_width(smooth.irm_interval):.2f}" if smooth.irm_interval else ""
        lines.append(
            f"The base case's smooth anchor is at {smooth.irm_percent:.2f}%{noise}. It measures the effects of changes,"
            " and is not filed."
        )
    error = "" if found.lole_days.se is None else f" (standard error {found.lole_days.se:.4f})"
    lines.append(f"At the base case IRM and LCRs, LOLE is {found.lole_days.mean:.4f} days a year{error}.")
    if report.aligned:
        aligned = report.aligned.alignment
        step = f" An added emergency step of {aligned.added_mw:,.1f} MW brings it to {aligned.lole_after.mean:.4f}."
        lines.append(f"At the final IRM it is {aligned.lole_before.mean:.4f}.{step if aligned.added_mw else ''}")
    elif adoption:
        lines.append("The base case has not yet been aligned to the final IRM.")
    if special := report.lock_down.special:
        where = "are in the final base case. They" if report.final.basis == "special" else "were left out. They would"
        which = "smooth anchor's" if special.impact.smooth else "base case"
        lines.append(f"The late changes {where} move the {which} IRM by {effect_in_words(special.impact.best)}.")
    return lines


def _from_last_year(report: StudyReport, irm_percent: float) -> str:
    before = report.last_year_irm_percent
    return "" if before is None else f", and {_distance(irm_percent - before)} last year's {before:.2f}%"


def _distance(points: float) -> str:
    size = f"{abs(points):.2f}"
    return "the same as" if size == "0.00" else f"{size} points {'above' if points > 0 else 'below'}"


def summary_table(report: StudyReport) -> Table:
    base = requirement_table("Requirements", report.final.requirement)
    rows: list[list[Cell]] = [[*row, "Final base case: an estimate"] for row in base.rows]
    if adoption := report.adoption:
        how = "Adopted" if adoption.proceedings.outcome == "adopted" else "None adopted, so the current IRM stands"
        decided = {"Final IRM, %": adoption.irm_percent, "Final ICR, MW": adoption.icr_mw}
        rows[:0] = (
            [name, value, None, None, f"{how}: a decision, with no interval"] for name, value in decided.items()
        )
    return Table(base.title, [*base.columns, ("What it is", TEXT)], rows)
