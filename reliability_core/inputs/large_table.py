"""A quick way to the same Table, for a long CSV file that has nothing odd about it."""

import codecs
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from reliability_core.inputs.source import Log, Source, read_bytes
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


def as_arrow(cells: Sequence[str]) -> pa.Array:
    return cells.array if isinstance(cells, ArrowCells) else pa.array(cells, pa.string())


def read_large_table(source: Source, file: str, log: Log) -> Table | None:
    """As `read_table`, which also judges every file that is not plain."""
    if source.name.lower().endswith(".csv"):
        with suppress(pa.ArrowException, ValueError):
            if table := _plain_table(read_bytes(source, file).removeprefix(codecs.BOM_UTF8), file):
                return table
    return read_table(source, file, log)


def _plain_table(data: bytes, file: str) -> Table | None:
    """Plain is UTF-8 with commas, a full row of ASCII names, and no quotation marks, empty rows or ragged ones."""
    header = data[: data.find(b"\n")].decode("ascii")
    names = [name.strip() for name in header.split(",")]
    if len(set(names) - {""}) < max(len(names), 2) or {";", "\t"} & set(header) or b'"' in data or b"\0" in data:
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
