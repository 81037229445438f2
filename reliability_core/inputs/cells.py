"""A file's cells as text: as they lie, and as named columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reliability_core.inputs.conventions import UNSTATED, Reading

Rows = Sequence[Sequence[str]]
# The headings that a kind of table may have, and whether every row needs a value under each.
Expected = Mapping[str, bool]


@dataclass(frozen=True)
class Grid:
    """`delimiter` is None where cells have types. `merged` has each such range's first row, last row and column."""

    rows: Rows
    delimiter: str | None = None
    merged: Sequence[tuple[int, int, int]] = ()


@dataclass(frozen=True)
class Table:
    """`rows` and `header_row` are numbered as a spreadsheet shows them. Empty rows and columns are left out."""

    file: str
    header_row: int
    rows: Sequence[int]
    columns: Mapping[str, Sequence[str]]
    delimiter: str | None = ","
    reading: Reading = UNSTATED


def texts_of(row: Sequence[str]) -> list[str]:
    return [text for cell in row if (text := cell.strip())]
