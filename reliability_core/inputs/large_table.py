"""A quick way to the same Table, for a long CSV file that has nothing odd about it."""

import codecs
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from reliability_core.inputs.cells import Expected
from reliability_core.inputs.margins import HEADER_WITHIN_ROWS, MAY_BE_MARGIN, headings_held
from reliability_core.inputs.source import Log, Source, read_bytes, reading_of
from reliability_core.inputs.table import Table, read_table


class ArrowCells(Sequence[str]):
    """A column that makes Python strings only of the cells that are asked for."""

    def __init__(self, array: pa.Array) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        return ArrowCells(self.array[index]) if isinstance(index, slice) else self.array[index].as_py()

    def __iter__(self) -> Iterator[str]:
        yield from self.array.to_pylist()

    def distinct(self) -> list[str]:
        return list(self.array.unique().to_pylist())


def as_arrow(cells: Sequence[str]) -> pa.Array:
    return cells.array if isinstance(cells, ArrowCells) else pa.array(cells, pa.string())


def read_large_table(source: Source, file: str, log: Log, expected: Expected | None = None) -> Table | None:
    """As `read_table`, which also judges every file that is not plain."""
    if source.name.lower().endswith(".csv"):
        with suppress(pa.ArrowException, ValueError):
            table = _plain_table(read_bytes(source, file).removeprefix(codecs.BOM_UTF8), file)
            if table and not (expected and _may_have_margins(table, expected)):
                return replace(table, reading=reading_of(source))
    return read_table(source, file, log, expected)


def _may_have_margins(table: Table, expected: Expected) -> bool:
    first_rows = zip(*(cells[:HEADER_WITHIN_ROWS] for cells in table.columns.values()), strict=True)
    ends = (cells[end] for cells in table.columns.values() for end in (0, -1))
    return (
        any(headings_held(row, expected) for row in first_rows)
        or not headings_held(list(table.columns), expected)
        or any(map(MAY_BE_MARGIN.search, ends))
    )


def _plain_table(data: bytes, file: str) -> Table | None:
    """Plain is UTF-8 with commas, a full row of ASCII names, and no quotation marks, empty rows or ragged ones."""
    header = data[: data.find(b"\n")].decode("ascii")
    names = [name.strip() for name in header.split(",")]
    if len(set(names) - {""}) < max(len(names), 2) or {";", "\t", "|"} & set(header) or b'"' in data or b"\0" in data:
        return None
    found = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(use_threads=False, column_names=names, skip_rows=1),
        pyarrow.csv.ParseOptions(ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    columns = {name: pc.utf8_trim_whitespace(found[name]).combine_chunks() for name in names}
    if not len(found) or pc.any(reduce(pc.and_, (pc.equal(cells, "") for cells in columns.values()))).as_py():
        return None
    return Table(file, 1, range(2, len(found) + 2), {name: ArrowCells(cells) for name, cells in columns.items()})
