"""The one table reader: a CSV, Excel or Parquet file becomes named columns of trimmed text.

Each format only has to produce rows of text, so every later rule holds for all three. Numbers are written with the
digits that give back the same float.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import PurePosixPath

from reliability_core.inputs.source import Log, Source, decode, read_bytes, refusal
from reliability_core.model import limits
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError, summarised

SUFFIXES = (".csv", ".xlsx", ".parquet")
_Grid = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Table:
    """`rows` and `header_row` are numbered as a spreadsheet shows them. Empty rows and columns are left out."""

    file: str
    header_row: int
    rows: Sequence[int]
    columns: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Sheet:
    """One sheet of an open workbook. `grid` raises InputError."""

    grid: Callable[[], _Grid]


def read_table(source: Source | Sheet, file: str, log: Log) -> Table | None:
    """Reads the table that messages will call `file`. None, with the reason logged, if it is not a table at all."""
    try:
        return _tabulate(source.grid() if isinstance(source, Sheet) else _read_grid(source, file, log), file, log)
    except InputError as error:
        log.errors += error.problems
        return None


def _read_grid(source: Source, file: str, log: Log) -> _Grid:
    suffix = PurePosixPath(source.name).suffix.lower()
    if suffix not in SUFFIXES:
        raise refusal(f"a table's name must end in one of {', '.join(SUFFIXES)}", file)
    data = read_bytes(source, file)
    if suffix == ".csv":
        limits.CELLS.check(data.count(b"\n") + max(map(data.count, b",;\t")), file)
        return _csv_grid(decode(data, file), file, log)
    # Imported on use, so that a case in CSV does not pay for loading them.
    if suffix == ".xlsx":
        from reliability_core.inputs.workbook import workbook_grid

        return workbook_grid(data, file)
    from reliability_core.inputs.parquet import parquet_grid

    return parquet_grid(data, file)


def _csv_grid(text: str, file: str, log: Log) -> _Grid:
    lines = [re.sub(r'"[^"]*"', "", line) for line in re.split(r"[\r\n]+", text.lstrip(), maxsplit=2)[:2]]
    delimiter = max(",;\t", key=lambda mark: [line.count(mark) for line in lines])
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    grid: list[tuple[str, ...]] = []
    try:
        grid.extend(map(tuple, reader))  # unlike lists, tuples of text cost the garbage collector nothing
    except csv.Error as error:
        raise refusal(f"the quotation marks do not pair up as CSV requires ({error})", file, len(grid) + 1) from error
    if delimiter == ";":
        _refuse_grouping_points(grid, file)
    _report_ragged_rows(grid, file, log)
    return grid


def _refuse_grouping_points(grid: _Grid, file: str) -> None:
    """Where semicolons separate cells, 1.700 may be 1700, unless another cell shows that the point is decimal."""
    doubtful = None
    for number, row in enumerate(grid, start=1):
        for heading, cell in zip(grid[0], row, strict=False):
            if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell.strip()):
                doubtful = doubtful or (cell, number, heading)
            elif re.fullmatch(r"-?\d*\.\d+", cell.strip()):
                return
    if doubtful:
        cell, number, heading = doubtful
        message = f"with semicolons between cells, the point in {cell!r} may mark thousands; separate cells by commas"
        raise refusal(message, file, number, heading)


def _report_ragged_rows(grid: list[tuple[str, ...]], file: str, log: Log) -> None:
    """A cell too many or too few moves values into the wrong columns, where they may well look right."""
    filled = [index for index, row in enumerate(grid) if "".join(row).strip()]
    if len(filled) < 2:
        return
    header = grid[filled[0]]
    _refuse_title(header, grid[filled[1]], file, filled[0] + 1)
    named = max(place for place, cell in enumerate(header, start=1) if cell.strip())
    [(usual, _)] = Counter(len(grid[index]) for index in filled[1:]).most_common(1)
    # Delimiters after the header's last name are harmless, if the rows agree in having them or not.
    width = usual if named <= usual <= len(header) else len(header)
    ragged = [index for index in filled[1:] if len(grid[index]) != width]
    for index, more in summarised(ragged):
        cells = len(grid[index])
        advice = "keep the delimiter of a blank cell" if cells < width else "look for a stray delimiter, as in 1,200"
        message = f"has {cells} cells where the header has {width}; {advice}{more}"
        log.error(message, file, index + 1, header[min(cells, named - 1)].strip() or None)
    for index in ragged:
        log.garbled_rows.add((file, index + 1))
        grid[index] = grid[index][:named]


def _refuse_title(first: Sequence[str], second: Sequence[str], file: str, row: int) -> None:
    if sum(map(bool, map(str.strip, first))) == 1 < sum(map(bool, map(str.strip, second))):
        raise refusal("the first row must hold the column names, with no title above them", file, row)


def _tabulate(grid: _Grid, file: str, log: Log) -> Table:
    filled = [index for index, row in enumerate(grid) if "".join(row).strip()]
    if not filled:
        raise refusal("is empty; a table needs at least its row of column names", file)
    header_row, *rows = (index + 1 for index in filled)
    if rows:
        _refuse_title(grid[filled[0]], grid[filled[1]], file, header_row)
    columns: dict[str, list[str]] = {}
    for place, column in enumerate(zip_longest(*(grid[index] for index in filled), fillvalue=""), start=1):
        heading, *cells = map(str.strip, column)
        if (heading := one_spelling(heading)) in columns:
            log.error("duplicate column", file, header_row, heading)
        elif heading:
            columns[heading] = cells
        elif any(cells):
            row, cell = next((row, cell) for row, cell in zip(rows, cells, strict=True) if cell)
            log.error(f"holds {cell!r}, but row {header_row} gives this column no name", file, row, f"number {place}")
    return Table(file, header_row, rows, columns)
