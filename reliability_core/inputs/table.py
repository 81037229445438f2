"""The one table reader: a CSV, Excel or Parquet file becomes named columns of trimmed text.

Each format only has to produce rows of text, so every later rule holds for all three. Numbers are written with the
digits that give back the same float.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import PurePosixPath

from reliability_core.inputs.cells import Expected, Grid, Rows, Table, texts_of
from reliability_core.inputs.code_pages import decode_any
from reliability_core.inputs.conventions import Reading
from reliability_core.inputs.csv_grid import csv_grid, without_ragged_rows
from reliability_core.inputs.margins import InUse, data_rows, find_header, report_titles
from reliability_core.inputs.number_marks import plain_numbers
from reliability_core.inputs.source import Log, Source, read_bytes, reading_of, refusal
from reliability_core.model import limits
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError

__all__ = ["SUFFIXES", "Sheet", "Table", "read_table", "refuse_merged_cells"]

SUFFIXES = (".csv", ".xlsx", ".parquet")


@dataclass(frozen=True)
class Sheet:
    """One sheet of an open workbook. `grid` raises InputError."""

    grid: Callable[[], Grid]


def read_table(
    source: Source | Sheet,
    file: str,
    log: Log,
    expected: Expected | None = None,
    *,
    reading: Reading | None = None,
    in_use: InUse = lambda label: False,
) -> Table | None:
    """Reads the table that messages will call `file`. None, with the reason logged, if it is not a table at all.

    Titles, a total and notes are told from data only where headings are `expected`. A row is no total if its name
    is `in_use` elsewhere.
    """
    expected, reading = expected or {}, reading or reading_of(source)
    try:
        grid = source.grid() if isinstance(source, Sheet) else _read_grid(source, file, expected, reading, log)
        header, body = _header_and_body(grid.rows, file, expected, in_use, log)
        refuse_merged_cells(grid, header, body[-1] if body else header, file)
        rows = without_ragged_rows(grid.rows, header, body, file, log) if grid.delimiter else grid.rows
        columns = _columns(rows, header, body, file, log)
        table = Table(file, header + 1, [index + 1 for index in body], columns, grid.delimiter, reading)
        if not expected and grid.delimiter == ";":  # its reader may take 1.700 at face value
            plain_numbers(table, columns, log)
    except InputError as error:
        log.errors += error.problems
        return None
    return table


def _read_grid(source: Source, file: str, expected: Expected, reading: Reading, log: Log) -> Grid:
    suffix = PurePosixPath(source.name).suffix.lower()
    if suffix not in SUFFIXES:
        raise refusal(f"a table's name must end in one of {', '.join(SUFFIXES)}", file)
    data = read_bytes(source, file)
    if suffix == ".csv":
        limits.CELLS.check(data.count(b"\n") + max(map(data.count, b",;\t|")), file)
        return csv_grid(decode_any(data, file, reading.encoding, log), file, expected)
    # Imported on use, so that a case in CSV does not pay for loading them.
    if suffix == ".xlsx":
        from reliability_core.inputs.workbook import workbook_grid

        return workbook_grid(data, file)
    from reliability_core.inputs.parquet import parquet_grid

    return Grid(parquet_grid(data, file))


def _header_and_body(rows: Rows, file: str, expected: Expected, in_use: InUse, log: Log) -> tuple[int, list[int]]:
    filled = [index for index, row in enumerate(rows) if "".join(row).strip()]
    if not filled:
        raise refusal("is empty; a table needs at least its row of column names", file)
    if not expected:
        if len(filled) > 1 and len(texts_of(rows[filled[0]])) == 1 < len(texts_of(rows[filled[1]])):
            raise refusal("the first row must hold the column names, with no title above them", file, filled[0] + 1)
        return filled[0], filled[1:]
    titles = filled.index(find_header(rows, filled, expected))
    report_titles(rows, filled[:titles], file, log)
    return filled[titles], data_rows(rows, filled[titles:], expected, in_use, file, log)


def refuse_merged_cells(grid: Grid, first: int, last: int, file: str) -> None:
    """Between these rows. All but one cell of a merged range would be read as blank."""
    for top, bottom, column in grid.merged:
        if bottom >= first and top <= last:
            message = "has merged cells; give each row and column its own value"
            raise refusal(message, file, top + 1, f"number {column + 1}")


def _columns(rows: Rows, header: int, body: list[int], file: str, log: Log) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for place, column in enumerate(zip_longest(*(rows[index] for index in (header, *body)), fillvalue=""), start=1):
        heading, *cells = map(str.strip, column)
        if (heading := one_spelling(heading)) in columns:
            log.error("duplicate column", file, header + 1, heading)
        elif heading:
            columns[heading] = cells
        elif any(cells):
            index, cell = next((index, cell) for index, cell in zip(body, cells, strict=True) if cell)
            message = f"holds {cell!r}, but row {header + 1} gives this column no name"
            log.error(message, file, index + 1, f"number {place}")
    return columns
