"""An Excel workbook as rows of text."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reliability_core.inputs.cells import Grid
from reliability_core.inputs.packed import check_workbook, column_index
from reliability_core.inputs.source import refusal
from reliability_core.model.problems import InputError

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}


class Workbook:
    """Opened once: the shared strings and styles serve every sheet. Whatever is unreadable raises InputError."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._loaded: dict[str, CalamineSheet] = {}
        check_workbook(data, file)
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._archive = ZipFile(io.BytesIO(data))
            self._members, self._percent_styles = _sheet_members(self._archive), _percent_styles(self._archive)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is no Exception
            raise refusal(f"is not a readable .xlsx workbook ({error})", self.file) from error

    def _sheet(self, name: str) -> CalamineSheet:
        if name not in self._loaded:
            self._loaded[name] = self._book.get_sheet_by_name(name)
        return self._loaded[name]

    def first_row(self, name: str) -> list[str]:
        """The first row that has cells, or [] for an empty sheet."""
        with self._reading():
            return [_text(cell) for row in self._sheet(name).to_python(nrows=1) for cell in row]

    def grid(self, name: str) -> Grid:
        with self._reading():
            sheet = self._sheet(name)
            del self._loaded[name]
            merged = [(top, bottom, column) for (top, column), (bottom, _) in sheet.merged_cell_ranges or ()]
            grid = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            for row, column, text in _cells_as_shown(self._archive.read(self._members[name]), self._percent_styles):
                grid += [[] for _ in range(row + 1 - len(grid))]
                grid[row] += [""] * (column + 1 - len(grid[row]))
                grid[row][column] = text
        return Grid(grid, merged=merged)


def workbook_grid(data: bytes, file: str) -> Grid:
    """The one table of a workbook."""
    book = Workbook(data, file)
    filled = [name for name in book.sheets if book.first_row(name)] or book.sheets[:1]
    stem = PurePosixPath(file).stem
    chosen = [name for name in filled if name.strip().casefold() == stem.casefold()] or filled
    if len(chosen) > 1:
        raise refusal(f"has several sheets ({', '.join(filled)}); name the one to read {stem!r}", file)
    return book.grid(chosen[0]) if chosen else Grid([])


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # Excel holds times as fractions of a day, so a filled-down hour can be a few milliseconds off.
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(cell, timedelta):  # a time of day in the format that can show 24:00
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _cells_as_shown(xml: bytes, percent_styles: set[str]) -> Iterator[tuple[int, int, str]]:
    """The cells that calamine's value misrepresents: it gives #N/A and uncalculated formulas as blank, 2% as 0.02."""
    # One percentage among the units must not slow the reading of every hourly sheet.
    used = {b"0", *re.findall(rb"""s=["']([0-9]+)""", xml)} if percent_styles else set()
    if percent_styles.isdisjoint(map(bytes.decode, used)) and not re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
        return
    row = -1
    for row_element in ElementTree.fromstring(xml).iterfind("{*}sheetData/{*}row"):
        row, column = int(row_element.get("r", row + 2)) - 1, -1
        for cell in row_element.iterfind("{*}c"):
            column = column_index(cell.get("r", "")) if cell.get("r") else column + 1
            kind, value = cell.get("t", "n"), cell.findtext("{*}v")
            if kind == "e":
                yield row, column, value or "#ERROR"
            elif kind == "n" and not value and cell.find("{*}f") is not None:
                yield row, column, f"={cell.findtext('{*}f')}"
            elif kind == "n" and value and cell.get("s", "0") in percent_styles:
                yield row, column, f"{Decimal(repr(float(value))).scaleb(2):f}%"


def _sheet_members(archive: ZipFile) -> dict[str, str]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.attrib["Target"] for relation in relations}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), "")
        members[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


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
