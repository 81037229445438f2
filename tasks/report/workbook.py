"""The report's tables as an Excel workbook, one to a sheet."""

import calendar
import re
from io import BytesIO
from math import isfinite
from typing import cast

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from tasks.report import record_tables as records
from tasks.report import result_tables as results
from tasks.report import risk_tables as risks
from tasks.report.content import StudyReport
from tasks.report.summary import cautions, context, standing, summary_table
from tasks.report.text import clipped, plain
from tasks.study.remarks import other_notes, remarks
from tasks.study.tables import TEXT, Cell, Table, key_table

_HEADINGS_ROW = 4
_MOST_IN_A_CELL = 32_767
_NUMBER_WIDTH, _WIDEST = 12, 70
_PLAIN_NUMBER, _AS_GIVEN = re.compile(r"-?(0|[1-9][0-9]{0,11})(\.[0-9]+)?"), "g"


def render_workbook(report: StudyReport) -> bytes:
    tables = {name: table for name, table in _tables(report).items() if table.rows}
    contents = Table("Contents", [("Sheet", TEXT), ("Table", TEXT)], [[name, t.title] for name, t in tables.items()])
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator, book.properties.title = "Tan45", clipped(plain(report.name), 250)
    for name, table in ({"Summary": tables["Summary"], "Contents": contents} | tables).items():
        _add_sheet(book, name, table, f"{standing(report)} Study: {report.name}")
    summary = book["Summary"]
    for row, line in enumerate(_opening_remarks(report), start=summary.max_row + 2):
        _write(summary, row, 1, line)
    file = BytesIO()
    book.save(file)
    return file.getvalue()


def _opening_remarks(report: StudyReport) -> list[str]:
    notes = other_notes(report.final.requirement)
    return [*(f"Caution: {line}" for line in cautions(report)), *context(report), *notes]


def _tables(report: StudyReport) -> dict[str, Table]:
    """No sheet takes its name from a user's file."""
    risk, sensitivities = report.final.explanation, report.sensitivities
    cases = [*results.timeline(report), *results.solved(sensitivities.cases)]
    sweeps = map(_with_numeric_coordinates, results.sweep_tables(sensitivities))
    return {
        "Summary": summary_table(report),
        "Assumptions": results.assumptions_table(report),
        "Waterfall": results.waterfall_table(report),
        "Parametric": key_table(report.parametric),
        "Flagged steps": results.flagged_table(report),
        "Preliminary": key_table(report.preliminary),
        "Lock-down": key_table(report.lock_down),
        "Curves": results.points_table(cases),
        "Fits": results.fits_table(cases),
        "Sensitivities": key_table(results.single_sensitivities(sensitivities)),
        **{f"Sweep {number}": table for number, table in enumerate(sweeps, start=1)},
        "Sensitivity definitions": results.definitions_table(sensitivities.cases),
        "Indices": risks.indices_table(risk),
        "Emergency steps": risks.emergency_table(risk),
        "Risk map": risks.risk_map_table(risk),
        "Risk by month": risks.shares_table("month", {calendar.month_name[m]: s for m, s in risk.by_month.items()}),
        "Risk by hour": risks.shares_table("hour beginning", {f"{h:02}:00": s for h, s in risk.by_hour.items()}),
        "Risk by load level": risks.shares_table("load level", risk.by_level),
        "Risk by zone": risks.shares_table("zone", risk.evaluation.indices.zones),
        "Worst events": risks.events_table(risk),
        "Binding interfaces": risks.binding_table(risk),
        "Convergence": risks.history_table(report.final.lole_history),
        **({"Votes": records.votes_table(report.adoption)} if report.adoption else {}),
        **({"Alignment": records.alignment_in_full(report.aligned)} if report.aligned else {}),
        "Reviews": records.reviews_table(report),
        "Zones": records.zones_table(records.reviews(report)),
        "Review findings": records.findings_table(report),
        "Class rates": records.class_rates_table(report),
        "Approvals": records.approvals_table(report),
        "All cases": results.cases_table(cases),
        "All LCRs": results.lcrs_table(cases),
        "Case notes": results.notes_table("Notes on the cases", cases),
        "Remarks": _remarks_table(report),
        "Stages": records.stages_table(report),
        "Provenance": records.provenance_table(report),
    }


def _with_numeric_coordinates(sweep: Table) -> Table:
    """The record keeps them as text, which a spreadsheet can neither sort nor plot."""
    columns, rows = list(sweep.columns), [list(row) for row in sweep.rows]
    for index, (heading, form) in enumerate(sweep.columns):
        if form == TEXT and all(_PLAIN_NUMBER.fullmatch(str(row[index])) for row in rows):
            columns[index] = heading, _AS_GIVEN
            for row in rows:
                row[index] = float(str(row[index]))
    return Table(sweep.title, columns, rows)


def _remarks_table(report: StudyReport) -> Table:
    stages = {
        "Parametric": report.parametric,
        "Preliminary": report.preliminary,
        "Sensitivities": report.sensitivities,
        "Lock-down": report.lock_down,
        "Final": report.final,
        "Alignment": report.aligned,
    }
    rows = [[stage, line] for stage, record in stages.items() for line in remarks(record)]
    return Table(
        "Remarks on each stage. A ± after LOLE is one standard error", [("Stage", TEXT), ("Remark", TEXT)], rows
    )


def _add_sheet(book: Workbook, name: str, table: Table, subtitle: str) -> None:
    sheet = book.create_sheet(name)
    _write(sheet, 1, 1, table.title).font = Font(name="Calibri", bold=True, size=14)
    _write(sheet, 2, 1, subtitle)
    for column, (heading, form) in enumerate(table.columns, start=1):
        cells = [row[column - 1] for row in table.rows]
        top = _write(sheet, _HEADINGS_ROW, column, heading)
        top.font, top.fill = Font(name="Calibri", bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A52")
        top.alignment = Alignment(
            horizontal="right" if form else "left", vertical="center", wrap_text=True, indent=int(not form)
        )
        style = _style(book, form)
        for row, value in enumerate(cells, start=_HEADINGS_ROW + 1):
            if value not in (None, ""):
                _write(sheet, row, column, value, style)
        longest = max(_NUMBER_WIDTH, min(len(heading), 18), *(len(c) for c in cells if isinstance(c, str)))
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 3, _WIDEST)
    sheet.freeze_panes = f"A{_HEADINGS_ROW + 1}"
    sheet.print_title_rows = f"{_HEADINGS_ROW}:{_HEADINGS_ROW}"
    sheet.page_setup.orientation = "landscape"


def _number_format(form: str) -> str:
    """Excel's code for one of Python's formats."""
    if form in (TEXT, _AS_GIVEN):
        return "General"
    decimals = int(form[:-1].partition(".")[2] or 0)
    code = ("#,##0" if "," in form else "0") + ("." + "0" * decimals if decimals else "")
    return f"+{code};-{code};{code}" if form.startswith("+") else code


def _style(book: Workbook, form: str) -> str:
    """The name of a column's style, which is added to the book when it is first needed."""
    if (name := f"Table {form or 'text'}") not in book.named_styles:
        alignment = Alignment("right", "top") if form else Alignment("left", "top", wrap_text=True, indent=1)
        font = Font(name="Calibri", size=11)
        book.add_named_style(NamedStyle(name, font, alignment=alignment, number_format=_number_format(form)))
    return name


def _write(sheet: Worksheet, row: int, column: int, value: Cell, style: str = "Normal") -> SheetCell:
    cell = cast(SheetCell, sheet.cell(row, column))  # none is merged
    cell.style = style
    if isinstance(value, int | float) and isfinite(value):
        cell.value = value
        return cell
    # Excel reads _x0041_ as the letter A.
    cell.value = clipped(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", plain(str(value))), _MOST_IN_A_CELL)
    # Text whatever it starts with, and still text after someone edits the cell.
    cell.data_type, cell.quotePrefix = "s", True
    return cell
