"""The report as one HTML file that needs nothing else."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup
from matplotlib.figure import Figure

from reliability_core.methods.convergence import TARGET_RELATIVE_SE
from reliability_core.model.decisions import VOTES_TO_ADOPT
from tasks.report import page_tables, record_tables, result_tables, risk_tables, summary
from tasks.report.case_charts import convergence_chart, curves_chart, estimates_chart, risk_map
from tasks.report.change_charts import tornado_charts, waterfall_charts
from tasks.report.content import StudyReport
from tasks.report.svg import chart_style, inline_svg
from tasks.report.text import plain
from tasks.report.tornado import tornado
from tasks.report.waterfall import waterfall
from tasks.study.remarks import cautions_of, of_effects, other_notes, remarks
from tasks.study.tables import key_table

_MOST_INTERFACES = 12
_LONGEST_WORD = 22


def page_template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("tasks.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["format_as"] = format
    environment.tests["unbroken"] = _has_a_long_word
    return environment.get_template(name)


def render_html(report: StudyReport) -> str:
    return page_template("report.html").render(
        report=report,
        charts=_charts(report),
        summary=summary,
        results=result_tables,
        risks=risk_tables,
        records=record_tables,
        page=page_tables,
        key_table=key_table,
        remarks=remarks,
        cautions_of=cautions_of,
        of_effects=of_effects,
        other_notes=other_notes,
        most_interfaces=_MOST_INTERFACES,
        target_relative_se=TARGET_RELATIVE_SE,
        votes_to_adopt=VOTES_TO_ADOPT,
    )


def _as_shown(value: Any) -> Any:
    return plain(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _has_a_long_word(text: str) -> bool:
    return any(len(word) > _LONGEST_WORD for word in text.split())


def _charts(report: StudyReport) -> dict[str, list[Markup]]:
    """A chart with nothing to show has no parts, and a tall one has several."""
    final, risk = report.final, report.final.explanation
    steps = [(f"{use.step}. {use.name}", use.days) for use in risk.evaluation.indices.eop_steps]
    binding = [(f"{one.name} ({one.kind}, {one.direction})", one.hours) for one in risk.binding[:_MOST_INTERFACES]]
    with chart_style():
        return {
            "waterfall": _parts("Waterfall of the IRM from last year's", *waterfall_charts(waterfall(report))),
            "curves": _parts("LCR-IRM curves, with their fits and the anchor", curves_chart(final.requirement)),
            "tornado": _parts("Tornado of the sensitivities", *tornado_charts(tornado(report.sensitivities))),
            "emergency": _parts("Use of each emergency step", estimates_chart(steps, "Days a year", ".3f")),
            "risk_map": _parts("Loss-of-load hours by month and hour", risk_map(risk.month_by_hour_lolh)),
            "binding": _parts(
                "Hours in which interfaces bind", estimates_chart(binding, "Loss-of-load hours a year", ".4f")
            ),
            "convergence": _parts("LOLE and its error by replications", convergence_chart(final.lole_history)),
        }


def _parts(title: str, *figures: Figure | None) -> list[Markup]:
    return [
        inline_svg(figure, title + f", part {number} of {len(figures)}" * (len(figures) > 1))
        for number, figure in enumerate(figures, start=1)
        if figure
    ]
