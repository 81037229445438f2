"""Finding a publisher's tables by what their headings mean, on any sheet and under any title."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import compress
from pathlib import PurePosixPath

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from reliability_core.inputs.numbers import number_column
from reliability_core.inputs.packed import check_workbook
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import FileInMemory, Log, Source, decode, read_bytes, refusal
from reliability_core.inputs.table import Table, read_table
from reliability_core.model.series import Floats

_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_HEADER_WITHIN_ROWS = 30


@dataclass(frozen=True)
class Layout:
    """`columns` has a pattern for each meaning. It matches a whole heading, in lower case with spaces between words.

    A row is the header if `is_header` accepts the meanings found in it.
    """

    name: str
    columns: Mapping[str, str]
    is_header: Callable[[Collection[str]], bool]

    def meaning(self, heading: object) -> str | None:
        words = " ".join(re.findall(r"[^\W_]+|%", str(heading).casefold()))
        return next((meaning for meaning, pattern in self.columns.items() if re.fullmatch(pattern, words)), None)

    def heads(self, row: Sequence[object]) -> bool:
        return self.is_header(set(filter(None, map(self.meaning, row))))


@dataclass(frozen=True)
class Sheet:
    """A table, and the heading that has each meaning."""

    layout: Layout
    table: Table
    headings: Mapping[str, str]

    def cells(self, meaning: str) -> Sequence[str]:
        return self.table.columns[self.headings[meaning]]

    def numbers(self, meaning: str) -> Floats:
        """NaN for a blank."""
        heading, filled = self.headings[meaning], list(map(bool, self.cells(meaning)))
        values, log = np.full(len(filled), np.nan), Log()
        table = _only(replace(self.table, columns={heading: self.cells(meaning)}), filled)
        values[filled] = number_column(table, heading, "amount", log)
        raise_errors(log)
        return values

    def only(self, rows: Sequence[bool]) -> "Sheet":
        return replace(self, table=_only(self.table, rows))

    def unread(self) -> list[str]:
        return [heading for heading in self.table.columns if heading not in self.headings.values()]


def _only(table: Table, kept: Sequence[bool]) -> Table:
    columns = {heading: list(compress(cells, kept)) for heading, cells in table.columns.items()}
    return replace(table, rows=list(compress(table.rows, kept)), columns=columns)


def find_sheets(source: Source, layouts: Sequence[Layout]) -> tuple[list[Sheet], list[str]]:
    """The tables that have one of these layouts, and the names of a workbook's other sheets. None is an error."""
    file, suffix = str(source), PurePosixPath(source.name).suffix.lower()
    data = read_bytes(source, file)
    sheets, others = [], []
    if suffix == ".csv":
        sheets = list(_csv_sheet(decode(data, file), file, layouts))
    elif suffix in _WORKBOOKS:
        grids = _grids(data, file)
        for name, grid in grids.items():
            found = list(_workbook_sheet(grid, f"{file}, sheet {name}" if len(grids) > 1 else file, layouts))
            sheets += found
            others += [] if found else [name]
    else:
        advice = "unpack it first" if suffix == ".zip" else f"its name must end in .csv, {', '.join(_WORKBOOKS)}"
        raise refusal(f"is not a table; {advice}", file)
    if not sheets:
        wanted = ", or of ".join(layout.name for layout in layouts)
        raise refusal(f"none of its first {_HEADER_WITHIN_ROWS} rows has the headings of {wanted}", file)
    return sheets, others


def _csv_sheet(text: str, file: str, layouts: Sequence[Layout]) -> Iterator[Sheet]:
    lines = re.split(r"\r\n?|\n", text, maxsplit=_HEADER_WITHIN_ROWS)
    for index, line in enumerate(lines[:_HEADER_WITHIN_ROWS]):
        rows = [next(csv.reader([line[:10_000]], delimiter=mark, skipinitialspace=True), []) for mark in ",;\t"]
        if layout := next((layout for layout in layouts for row in rows if layout.heads(row)), None):
            log, untitled = Log(), "\n" * index + "\n".join(lines[index:])  # rows keep their numbers
            table = read_table(FileInMemory("table.csv", untitled.encode()), file, log)
            raise_errors(log)
            assert table is not None
            yield _sheet(layout, table)
            return


def _grids(data: bytes, file: str) -> dict[str, Sequence[Sequence[object]]]:
    check_workbook(data, file)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise refusal(f"is not a readable workbook ({error})", file) from error


def _workbook_sheet(grid: Sequence[Sequence[object]], file: str, layouts: Sequence[Layout]) -> Iterator[Sheet]:
    for index, header in enumerate(grid[:_HEADER_WITHIN_ROWS]):
        if layout := next((layout for layout in layouts if layout.heads(header)), None):
            body = {number: row for number, row in enumerate(grid[index + 1 :], index + 2) if set(row) != {""}}
            columns: dict[str, list[str]] = {}
            for place, heading in enumerate(map(_text, header)):
                if heading in columns and layout.meaning(heading):
                    raise refusal("duplicate column", file, index + 1, heading)
                if heading or any(row[place] != "" for row in body.values()):
                    columns[heading or f"number {place + 1}"] = [_text(row[place]) for row in body.values()]
            yield _sheet(layout, Table(file, index + 1, list(body), columns))
            return


def _text(cell: object) -> str:
    if isinstance(cell, datetime):  # held as a fraction of a day, so it can be a few milliseconds off
        cell = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def _sheet(layout: Layout, table: Table) -> Sheet:
    headings: dict[str, str] = {}
    for heading in table.columns:
        if (meaning := layout.meaning(heading)) and headings.setdefault(meaning, heading) != heading:
            raise refusal(f"duplicate column: the same as {headings[meaning]!r}", table.file, table.header_row, heading)
    if not table.rows:
        raise refusal("has no rows", table.file, table.header_row)
    return Sheet(layout, table, headings)
