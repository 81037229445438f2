"""Stage 8 (Policy 5, 2.3)."""

from flows.study_flow import study_flow
from tasks.report.content import gather
from tasks.report.html import render_html
from tasks.report.workbook import render_workbook
from tasks.study.session import Session
from tasks.study.steps import publish, run_step
from tasks.study.tables import TEXT, Table


@study_flow("Report")
def report(session: Session) -> None:
    """Writes the report and its workbook. Until an IRM is adopted, they are a draft."""
    content = gather(session.ledger, session.run_id)
    run_step("Write the report", lambda: session.add_file("report", "report.html", render_html(content).encode()))
    run_step("Write the workbook", lambda: session.add_file("workbook", "report.xlsx", render_workbook(content)))
    publish("report", Table("The report", [("File", TEXT), ("Where", TEXT)], list(session.files.items())))
