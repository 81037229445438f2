"""An Excel workbook as rows of text."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from reliability_core.inputs.source import refusal
from reliability_core.model.problems import InputError

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}


def workbook_grid(data: bytes, file: str) -> list[list[str]]:
    try:
        sheet = _choose_sheet(CalamineWorkbook.from_filelike(io.BytesIO(data)), file)
        for (row, column), _ in sheet.merged_cell_ranges or ():
            message = "has merged cells; give each row and column its own value"
            raise refusal(message, file, row + 1, f"number {column + 1}")
        grid = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        with ZipFile(io.BytesIO(data)) as archive:
            for row, column, text in _cells_as_shown(archive, sheet.name):
                grid += [[] for _ in range(row + 1 - len(grid))]
                grid[row] += [""] * (column + 1 - len(grid[row]))
                grid[row][column] = text
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise refusal(f"is not a readable .xlsx workbook ({error})", file) from error
    return grid


def _choose_sheet(workbook: CalamineWorkbook, file: str) -> CalamineSheet:
    sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
    filled = [sheet for sheet in sheets if sheet.height] or sheets[:1]
    stem = PurePosixPath(file).stem
    chosen = [sheet for sheet in filled if sheet.name.strip().casefold() == stem.casefold()] or filled
    if len(chosen) > 1:
        names = ", ".join(sheet.name for sheet in filled)
        raise refusal(f"has several sheets ({names}); name the one to read {stem!r}", file)
    return chosen[0]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # Excel holds times as fractions of a day, so a filled-down hour can be a few milliseconds off.
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0))
    return str(cell)


def _cells_as_shown(archive: ZipFile, sheet: str) -> Iterator[tuple[int, int, str]]:
    """The cells that calamine's value misrepresents: it gives #N/A and uncalculated formulas as blank, 2% as 0.02."""
    percent_styles = _percent_styles(archive)
    xml = archive.read(_sheet_member(archive, sheet))
    if not percent_styles and not re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
        return
    row = -1
    for row_element in ElementTree.fromstring(xml).iterfind("{*}sheetData/{*}row"):
        row, column = int(row_element.get("r", row + 2)) - 1, -1
        for cell in row_element.iterfind("{*}c"):
            column = _column_index(cell.get("r", "")) if cell.get("r") else column + 1
            kind, value = cell.get("t", "n"), cell.findtext("{*}v")
            if kind == "e":
                yield row, column, value or "#ERROR"
            elif kind == "n" and not value and cell.find("{*}f") is not None:
                yield row, column, f"={cell.findtext('{*}f')}"
            elif kind == "n" and value and cell.get("s", "0") in percent_styles:
                yield row, column, f"{Decimal(repr(float(value))).scaleb(2):f}%"


def _column_index(reference: str) -> int:
    letters = reference.rstrip("0123456789").upper()[-3:]
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _sheet_member(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    identifier = next(value for key, value in sheet.items() if key.endswith("}id"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(relation.attrib["Target"] for relation in relations if relation.get("Id") == identifier)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        item.get("numFmtId")
        for item in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", item.get("formatCode", ""))  # a quoted % is only a label
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, style in enumerate(cell_styles) if style.get("numFmtId") in formats}
