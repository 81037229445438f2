"""Finding a publisher's tables by what their headings mean, on any sheet and under any title."""

import csv
import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import compress, islice
from pathlib import PurePosixPath

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from reliability_core.inputs.numbers import about, number_column
from reliability_core.inputs.packed import check_workbook
from reliability_core.inputs.publishers.layouts import HEADER_WITHIN_ROWS, Grid, Header, Layout, find_header, words
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import FileInMemory, Log, Source, decode, read_bytes, refusal
from reliability_core.inputs.stamps import Flags
from reliability_core.inputs.table import Table, read_table
from reliability_core.model.problems import InputError, Problem, summarised
from reliability_core.model.series import Floats

_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_TOTALS = ("total", "totals", "grand total", "sum")


@dataclass(frozen=True)
class Sheet:
    """A table, and the heading that has each meaning."""

    layout: Layout
    table: Table
    headings: Mapping[str, str]
    title: str = ""

    def cells(self, meaning: str) -> Sequence[str]:
        """All blank if there is no such column."""
        return self.table.columns[self.headings[meaning]] if meaning in self.headings else [""] * len(self.table.rows)

    def numbers(self, meaning: str, blanks: Sequence[str] = ()) -> Floats:
        """NaN for a blank, and for the words in `blanks`, which are in lower case."""
        cells, log = self.cells(meaning), Log()
        filled = [cell.casefold() not in ("", *blanks) for cell in cells] if blanks else list(map(bool, cells))
        values = np.full(len(cells), np.nan)
        if any(filled):
            table = _only(replace(self.table, columns={self.headings[meaning]: cells}), filled)
            values[filled] = number_column(table, self.headings[meaning], "amount", log)
        raise_errors(log)
        return values

    def only(self, rows: Sequence[bool]) -> "Sheet":
        return replace(self, table=_only(self.table, rows))

    def require(self, meaning: str, heading: str) -> None:
        if meaning not in self.headings:
            raise refusal("this column is missing", self.table.file, self.table.header_row, heading)

    def refuse(self, meaning: str, wrong: Flags | Sequence[bool], complaint: str) -> None:
        table, cells = self.table, self.cells(meaning)
        if np.any(wrong):
            raise InputError(
                Problem(about(cells[index], complaint) + more, table.file, table.rows[index], self.headings[meaning])
                for index, more in summarised(np.flatnonzero(wrong).tolist())
            )

    def doubt(self, wrong: Flags, complaint: str, result: Import) -> None:
        if rows := np.array(self.table.rows)[wrong].tolist():
            many = f"{len(rows):,} of the rows from {rows[0]} to {rows[-1]}"
            result.warnings.append(f"{self.table.file}: {complaint}, in {many if rows[1:] else f'row {rows[0]}'}.")

    def without_total(self, result: Import) -> "Sheet":
        rows = self.table.rows
        if len(rows) < 2 or not any(words(cells[-1]) in _TOTALS for cells in self.table.columns.values()):
            return self
        result.dropped.append(f"{self.table.file}, row {rows[-1]}: a total.")
        return self.only([True] * (len(rows) - 1) + [False])

    def drop_unread(self, result: Import, unused: Sequence[str] = ()) -> None:
        """Reports the columns that have no meaning, or one of these."""
        used = [heading for meaning, heading in self.headings.items() if meaning not in unused]
        if unread := [heading for heading in self.table.columns if heading not in used]:
            result.dropped.append(f"{self.table.file}: the columns {'; '.join(unread)}.")


def _only(table: Table, kept: Sequence[bool]) -> Table:
    columns = {heading: list(compress(cells, kept)) for heading, cells in table.columns.items()}
    return replace(table, rows=list(compress(table.rows, kept)), columns=columns)


def read_sheets(sources: Sequence[Source], layouts: Sequence[Layout], result: Import) -> list[Sheet]:
    """The tables that have one of these layouts. A file with none is an error, and a sheet with none is reported."""
    sheets: list[Sheet] = []
    for source in sources:
        found = _tables(source, layouts)
        if not any(found.values()):
            wanted = ", or of ".join(layout.name for layout in layouts)
            raise refusal(f"none of its first {HEADER_WITHIN_ROWS} rows has the headings of {wanted}", str(source))
        if not (filled := {name: sheet for name, sheet in found.items() if sheet and sheet.table.rows}):
            raise refusal("has no rows", str(source))
        if others := [name for name in found if name not in filled]:
            result.dropped.append(f"{source}: the sheets {', '.join(others)}.")
        sheets += filled.values()
    return sheets


def _tables(source: Source, layouts: Sequence[Layout]) -> dict[str, Sheet | None]:
    file, suffix = str(source), PurePosixPath(source.name).suffix.lower()
    data = read_bytes(source, file)
    if suffix in (".csv", ".txt", ".tsv"):
        return {"": _csv_sheet(decode(data, file), file, layouts)}
    if suffix not in _WORKBOOKS:
        advice = "unpack it first" if suffix == ".zip" else f"its name must end in .csv, {', '.join(_WORKBOOKS)}"
        raise refusal(f"is not a table; {advice}", file)
    grids = _grids(data, file)
    return {
        name: _workbook_sheet(grid, f"{file}, sheet {name}" if len(grids) > 1 else file, layouts)
        for name, grid in grids.items()
    }


def _csv_sheet(text: str, file: str, layouts: Sequence[Layout]) -> Sheet | None:
    for mark in ",;\t":
        stream, grid, ends = io.StringIO(text, newline=""), [], []
        with suppress(csv.Error):  # the general reader names it
            for row in islice(csv.reader(stream, delimiter=mark, skipinitialspace=True), HEADER_WITHIN_ROWS):
                grid.append([cell.strip() for cell in row])
                ends.append(stream.tell())
        if header := find_header(grid, layouts):
            names, log = io.StringIO(), Log()
            csv.writer(names, delimiter=mark, lineterminator="\n").writerow(_names(header, file))
            untitled = "\n" * header.index + names.getvalue() + text[ends[header.index] :]  # rows keep their numbers
            table = read_table(FileInMemory("table.csv", untitled.encode()), file, log)
            raise_errors(log)
            assert table is not None
            return _sheet(header, table)
    return None


def _grids(data: bytes, file: str) -> dict[str, Grid]:
    check_workbook(data, file)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
        return {name: [list(map(_text, row)) for row in grid] for name, grid in grids.items()}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise refusal(f"is not a readable workbook ({error})", file) from error


def _workbook_sheet(grid: Grid, file: str, layouts: Sequence[Layout]) -> Sheet | None:
    if not (header := find_header(grid, layouts)):
        return None
    body = {number: row for number, row in enumerate(grid[header.index + 1 :], header.index + 2) if any(row)}
    columns = {
        name or f"number {place + 1}": [row[place] for row in body.values()]
        for place, name in enumerate(_names(header, file))
        if name or any(row[place] for row in body.values())
    }
    return _sheet(header, Table(file, header.index + 1, list(body), columns))


def _text(cell: object) -> str:
    if isinstance(cell, datetime):  # held as a fraction of a day, so it can be a few milliseconds off
        cell = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def _names(header: Header, file: str) -> list[str]:
    """Headings on one line. Only those that are read must differ."""
    names: list[str] = []
    read: dict[str, str] = {}
    for place, name in enumerate((" ".join(cell.split()) for cell in header.cells), start=1):
        if (meaning := header.layout.meaning(name)) in read:
            raise refusal(f"duplicate column: the same as {read[meaning]!r}", file, header.index + 1, name)
        read |= {meaning: name} if meaning else {}
        names.append(f"{name}, number {place}" if name and name in names else name)
    return names


def _sheet(header: Header, table: Table) -> Sheet:
    headings = {meaning: heading for heading in table.columns if (meaning := header.layout.meaning(heading))}
    return Sheet(header.layout, table, headings, header.title)
