"""Tables cut down to what a printed page holds. The workbook has them whole."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise
from typing import cast

from reliability_core.simulation.indices import Estimate
from tasks.report.text import clipped
from tasks.study import remarks
from tasks.study.tables import DAYS, Table

_MOST_CHARACTERS = 240


def _only(table: Table, kept: Collection[int]) -> Table:
    return Table(table.title, [table.columns[i] for i in kept], [[row[i] for i in kept] for row in table.rows])


def without(table: Table, *headings: str, title: str = "") -> Table:
    """Also drops the columns that are empty."""
    filled = [i for i in range(len(table.columns)) if any(row[i] is not None for row in table.rows)]
    return replace(_only(table, [i for i in filled if table.headings[i] not in headings]), title=title or table.title)


def _lcr_columns(table: Table) -> list[int]:
    """In a key table, each locality's LCR is followed by its effect, and that by its noise."""
    levels = [
        i for i, (own, after) in enumerate(pairwise(table.headings)) if own == f"LCR {after.removesuffix(' effect')} %"
    ]
    return sorted({i + offset for i in levels for offset in (0, 1, 2)})


def irm_part(table: Table) -> Table:
    return without(_only(table, [i for i in range(len(table.columns)) if i not in _lcr_columns(table)]))


def lcr_part(table: Table, title: str) -> Table:
    part = _only(table, [0, *_lcr_columns(table)])
    return without(Table(title, part.columns, [row for row in part.rows if any(cell is not None for cell in row[1:])]))


def without_lcr_changes(table: Table) -> Table:
    changes = set(_lcr_columns(table)) - set(_lcr_columns(table)[::3])
    return without(_only(table, [i for i in range(len(table.columns)) if i not in changes]))


def in_brief(table: Table, heading: str) -> Table:
    """Shortens one column's long texts."""
    column = table.headings.index(heading)
    rows = [[*row[:column], clipped(str(row[column]), _MOST_CHARACTERS), *row[column + 1 :]] for row in table.rows]
    return replace(table, rows=rows)


def to_justified_digits(estimates: Table) -> Table:
    """For rows of a name, a mean and its standard error, whose sizes are too unlike for one format."""
    rows = [[name, str(Estimate(cast(float, mean), cast(float | None, se)))] for name, mean, se in estimates.rows]
    return Table(estimates.title, [estimates.columns[0], ("Mean ± standard error", DAYS)], rows)


def said_once(notes: Table) -> Table:
    """Each note once, with the cases that it applies to."""
    said = remarks.said_once((name, line) for name, line in notes.shown())
    return replace(notes, rows=[[names, line] for line, names in said.items()])
