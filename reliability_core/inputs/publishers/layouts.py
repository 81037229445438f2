"""What a publisher's headings mean, and where among a sheet's first rows they stand."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

Grid = Sequence[Sequence[str]]
HEADER_WITHIN_ROWS = 30
_DEEPEST_HEADER = 6


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", text.casefold()))


@dataclass(frozen=True)
class Layout:
    """`columns` has a pattern for each meaning. It matches a whole heading, in lower case with spaces between words.

    A row is the header if `is_header` accepts the meanings found in it. `stack` makes one header of several rows.
    """

    name: str
    columns: Mapping[str, str]
    is_header: Callable[[Collection[str]], bool]
    stack: Callable[[Grid], list[str]] | None = None

    def meaning(self, heading: str) -> str | None:
        plain = words(heading[:200])
        return next((meaning for meaning, pattern in self.columns.items() if re.fullmatch(pattern, plain)), None)

    def meanings(self, row: Sequence[str]) -> set[str]:
        return set(filter(None, map(self.meaning, filter(None, row))))


@dataclass(frozen=True)
class Header:
    layout: Layout
    index: int  # of its last row
    cells: Sequence[str]
    title: str  # all the text above it


def find_header(grid: Grid, layouts: Sequence[Layout]) -> Header | None:
    """The first row that ends a header, with as many rows above it as add to its meaning."""
    for index, row in enumerate(grid[:HEADER_WITHIN_ROWS]):
        for layout in layouts:
            cells, first = row, index
            if layout.stack and any(row):
                stacks = {top: layout.stack(grid[top : index + 1]) for top in range(index + 1)[::-1][:_DEEPEST_HEADER]}
                first, cells = max(stacks.items(), key=lambda item: len(layout.meanings(item[1])))
            if layout.is_header(layout.meanings(cells)):
                return Header(layout, index, cells, " ".join(cell for above in grid[:first] for cell in above if cell))
    return None
