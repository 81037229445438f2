"""A question's steps in Prefect, and what its run leaves in the store."""

import csv
from collections.abc import Mapping
from dataclasses import asdict
from io import StringIO
from typing import Any

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.model.case import Case
from reliability_core.model.problems import Problem
from tasks.artifacts import link_to
from tasks.documents import as_json, to_json
from tasks.report.html import page_template
from tasks.report.svg import chart_style, inline_svg
from tasks.runs.run import Run
from tasks.steps import Announce, logged, publish_table, step
from tasks.study.tables import Table
from tasks.valuation.charts import chart_of
from tasks.valuation.questions import QUESTIONS

# The version of a run's folder: which files it has, result.json's keys and table.csv's columns.
_FORMAT = 1
_FILES = {"result": "result.json", "table": "table.csv", "report": "report.html"}
_MOST_ROWS_IN_PREFECT = 200


@step("Search")
def search(run: Run, name: str, case: Case, terms: Mapping[str, Any], rule: ReplicationRule, announce: Announce) -> Any:
    question = QUESTIONS[name]
    run.bench.purpose = "search" if name == "least_cost" else "trials"
    return run.answers.answer(
        name,
        case,
        {"rule": asdict(rule), "terms": terms},
        question.result,
        lambda evaluator: question.method(evaluator, case, rule=rule, announce=logged(announce), **terms),
    )


@step("Record the run")
def record_answer(run: Run, name: str, heading: Mapping[str, Any], found: Any) -> dict[str, Any]:
    """`heading` says what produced it. Returns the content of result.json."""
    question, files = QUESTIONS[name], {role: run.store.location(run.id, file) for role, file in _FILES.items()}
    document = {"format": _FORMAT, "run_id": run.id, "question": name, **heading, **as_json(found), "files": files}
    sheet = question.sheet(found)
    with chart_style():
        figure, caption = chart_of(found)
        chart = [inline_svg(figure, question.title)] if figure else []
    warnings = [str(Problem(**warning)) for warning in document["warnings"]]
    page = page_template("answer.html").render(
        title=question.title, sheet=sheet, run=document, chart=chart, caption=caption, warnings=warnings
    )
    answer = sheet.tables[0]
    run.add_file(_FILES["table"], _as_csv(answer))
    run.add_file(_FILES["report"], page.encode())
    run.add_file(_FILES["result"], to_json(document).encode())  # last, as it marks the run as whole
    run.summary["replications"] = document.get("sampling", document).get("replications")
    link_to(run, "The report", _FILES["report"])
    rows = [dict(zip(answer.headings, row, strict=True)) for row in answer.shown()[:_MOST_ROWS_IN_PREFECT]]
    title = "; ".join([f"{answer.title} of {run.id}", *map(str, sheet.headlines)])
    publish_table(rows, name.replace("_", "-"), "\n\n".join([title, *sheet.notes]))
    return document


def _as_csv(table: Table) -> bytes:
    """With every digit. A spreadsheet would take text that begins with one of =+-@ for a formula."""
    text = StringIO()
    rows = ([f"'{c}" if isinstance(c, str) and c[:1] in tuple("=+-@") else c for c in row] for row in table.rows)
    csv.writer(text).writerows([table.headings, *rows])
    return text.getvalue().encode("utf-8-sig")
