"""Finding a publisher's tables by what their headings mean, on any sheet and under any title."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import PurePosixPath

from python_calamine import CalamineWorkbook, SheetTypeEnum

from reliability_core.inputs.code_pages import decode_any
from reliability_core.inputs.conventions import Reading
from reliability_core.inputs.packed import check_workbook
from reliability_core.inputs.publishers.layouts import HEADER_WITHIN_ROWS, Header, Layout, find_header
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.sheets import Sheet, settle
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import FileInMemory, Log, Source, read_bytes, reading_of, refusal
from reliability_core.inputs.table import Table, read_table

_GROUPED = re.compile(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls")


def read_sheets(sources: Sequence[Source], layouts: Sequence[Layout], result: Import) -> list[Sheet]:
    """The tables that have one of these layouts. A file with none is an error, and a sheet with none is reported."""
    sheets: list[Sheet] = []
    for source in sources:
        found = _tables(source, layouts, result)
        if not any(found.values()):
            wanted = ", or of ".join(layout.name for layout in layouts)
            raise refusal(f"none of its first {HEADER_WITHIN_ROWS} rows has the headings of {wanted}", str(source))
        if not (filled := {name: sheet for name, sheet in found.items() if sheet and sheet.table.rows}):
            raise refusal("has no rows", str(source))
        if others := [name for name in found if name not in filled]:
            result.dropped.append(f"{source}: the sheets {', '.join(others)}.")
        sheets += [replace(sheet, warnings=result.warnings) for sheet in filled.values()]
    return sheets


def read_text(source: Source, result: Import) -> str:
    file, log = str(source), Log()
    text = decode_any(read_bytes(source, file), file, reading_of(source).encoding, log)
    settle(log, result.warnings)
    return text


def _tables(source: Source, layouts: Sequence[Layout], result: Import) -> dict[str, Sheet | None]:
    file, suffix = str(source), PurePosixPath(source.name).suffix.lower()
    if suffix in (".csv", ".txt", ".tsv"):
        return {"": _csv_sheet(read_text(source, result), source, layouts)}
    if suffix not in _WORKBOOKS:
        advice = "unpack it first" if suffix == ".zip" else f"its name must end in .csv, {', '.join(_WORKBOOKS)}"
        raise refusal(f"is not a table; {advice}", file)
    grids = _grids(read_bytes(source, file), file)
    return {
        name: _workbook_sheet(grid, f"{file}, sheet {name}" if len(grids) > 1 else file, layouts, reading_of(source))
        for name, grid in grids.items()
    }


def _csv_sheet(text: str, source: Source, layouts: Sequence[Layout]) -> Sheet | None:
    file = str(source)
    for mark in ",;\t|":
        stream, grid, ends = io.StringIO(text, newline=""), [], []
        with suppress(csv.Error):  # the general reader names it
            for row in islice(csv.reader(stream, delimiter=mark, skipinitialspace=True), HEADER_WITHIN_ROWS):
                grid.append([cell.strip() for cell in row])
                ends.append(stream.tell())
        if header := find_header(grid, layouts):
            names, log = io.StringIO(), Log()
            csv.writer(names, delimiter=mark, lineterminator="\n").writerow(_names(header, file))
            untitled = "\n" * header.index + names.getvalue() + text[ends[header.index] :]  # rows keep their numbers
            table = read_table(FileInMemory("table.csv", untitled.encode(), reading_of(source)), file, log)
            raise_errors(log)
            assert table is not None
            return _sheet(header, table)
    return None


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


def _workbook_sheet(
    cells: Sequence[Sequence[object]], file: str, layouts: Sequence[Layout], reading: Reading
) -> Sheet | None:
    grid = [list(map(_text, row)) for row in cells]
    if not (header := find_header(grid, layouts)):
        return None
    # Typed as text, 1.200 is as doubtful as it is between semicolons.
    typed = any(_GROUPED.fullmatch(cell) for row in cells for cell in row if isinstance(cell, str))
    body = {number: row for number, row in enumerate(grid[header.index + 1 :], header.index + 2) if any(row)}
    columns = {
        name or f"number {place + 1}": [row[place] for row in body.values()]
        for place, name in enumerate(_names(header, file))
        if name or any(row[place] for row in body.values())
    }
    return _sheet(header, Table(file, header.index + 1, list(body), columns, ";" if typed else None, reading))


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
