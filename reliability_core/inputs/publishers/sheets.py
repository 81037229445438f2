"""A publisher's table, with its columns known by what they mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from reliability_core.inputs.date_forms import plain_dates
from reliability_core.inputs.numbers import about, number_column
from reliability_core.inputs.publishers.layouts import Layout, words
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log, refusal
from reliability_core.inputs.stamps import Flags, Stamps, read_stamps
from reliability_core.inputs.table import Table
from reliability_core.model.problems import InputError, Problem, summarised
from reliability_core.model.series import Floats

_LARGEST = 1e9
_TOTALS = ("total", "totals", "grand total", "sum")


@dataclass(frozen=True)
class Sheet:
    """A table, and the heading that has each meaning."""

    layout: Layout
    table: Table
    headings: Mapping[str, str]
    title: str = ""
    warnings: list[str] = field(default_factory=list)  # the import's own list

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
        settle(log, self.warnings)
        self.refuse(meaning, np.abs(values) > _LARGEST, "is too large")
        return values

    def dates(self, meaning: str, *, are_consecutive: bool = False) -> "Sheet":
        """The sheet with this column's dates written year first, where their order is known."""
        heading, log = self.headings[meaning], Log()
        plain = plain_dates(self.table, [heading], log, are_consecutive=are_consecutive)
        settle(log, self.warnings)
        return self.with_cells(meaning, list(map(plain.__getitem__, self.cells(meaning))))

    def with_cells(self, meaning: str, cells: Sequence[str]) -> "Sheet":
        columns = {**self.table.columns, self.headings[meaning]: cells}
        return replace(self, table=replace(self.table, columns=columns))

    def stamps(self, meaning: str, *, hour: str = "", zone: str = "") -> Stamps:
        table, headings = self.dates(meaning, are_consecutive=True).table, self.headings
        return read_stamps(table, headings[meaning], hour=headings.get(hour), zone=headings.get(zone))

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


def settle(log: Log, warnings: list[str]) -> None:
    """Raises the general reader's errors, and passes on its warnings."""
    raise_errors(log)
    warnings += [text for problem in log.warnings if (text := str(problem)) not in warnings]


def _only(table: Table, kept: Sequence[bool]) -> Table:
    columns = {heading: list(compress(cells, kept)) for heading, cells in table.columns.items()}
    return replace(table, rows=list(compress(table.rows, kept)), columns=columns)
