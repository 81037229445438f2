"""Stage 8 (Policy 5, 2.3)."""

from dataclasses import replace

from flows.study_flow import study_flow
from tasks.artifacts import link_to
from tasks.report.content import gather
from tasks.report.html import render_html
from tasks.report.workbook import render_workbook
from tasks.study.frozen_rates import frozen_notes
from tasks.study.session import Session
from tasks.study.steps import publish, run_step
from tasks.study.tables import TEXT, Table


@study_flow("Report")
def report(session: Session) -> None:
    """Writes the report and its workbook. Until an IRM is adopted, they are a draft."""
    run = session.run
    content = gather(session.ledger, run.id)
    base = content.final.requirement
    base = replace(base, notes=(*frozen_notes(session.loaded), *base.notes))
    content = replace(content, final=replace(content.final, requirement=base))
    session.note_grounds(*(origin.stage for origin in content.origins))
    session.files["report"] = run_step(
        "Write the report", lambda: run.add_file("report.html", render_html(content).encode())
    )
    session.files["workbook"] = run_step(
        "Write the workbook", lambda: run.add_file("report.xlsx", render_workbook(content))
    )
    publish(session, "report", Table("The report", [("File", TEXT), ("Where", TEXT)], list(session.files.items())))
    link_to(run, "The report", "report.html")
    link_to(run, "The workbook", "report.xlsx")
