"""Edits that serve any table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from reliability_core.model.changes.base import (
    Edit,
    NameList,
    cells_in_words,
    field_of,
    listed,
    mistake,
    revised,
)
from reliability_core.model.draft import TABLES, Draft, Finding
from reliability_core.model.problems import Problem, suggestion
from reliability_core.model.rows import Row
from reliability_core.model.series import Series, has_leap_february


def _known_table(table: str) -> str:
    if table not in TABLES:
        raise ValueError(f"is not a table of a case{suggestion(table, TABLES)}")
    return table


TableName = Annotated[str, AfterValidator(_known_table)]


class PutRows(Edit):
    """Rows in place of a table's, or added to them. `row_numbers` are their places in `file`."""

    table: TableName
    rows: tuple[Row, ...]
    replacing: bool
    file: str | None = None
    row_numbers: tuple[int, ...] = ()

    def apply(self, draft: Draft) -> Draft:
        return with_table(draft, self.table, (*(() if self.replacing else getattr(draft, self.table)), *self.rows))

    def describe(self) -> str:
        if self.replacing:
            return f"Replace {self.table} with {self.file or f'{len(self.rows)} rows'}"
        names = dict.fromkeys(getattr(row, TABLES[self.table].key[0]) for row in self.rows)
        return f"Add to {self.table}: {listed(names or ['nothing'])}"

    def locate(self, draft: Draft, finding: Finding) -> Problem | None:
        if finding.table != self.table or finding.at is None:
            return None
        faulty = getattr(draft, self.table)[finding.at]
        numbers = [number for row, number in zip(self.rows, self.row_numbers, strict=False) if row is faulty]
        return Problem(finding.message, self.file, numbers[0], finding.column) if numbers else None


class PutSeries(Edit):
    """A load shape, a year of profiles or a year of weather: new, or in place of the one with its name."""

    folder: Literal["loads", "profiles", "weather"]
    series: Series
    file: str | None = None
    row_numbers: tuple[int, ...] = ()

    def apply(self, draft: Draft) -> Draft:
        others = [item for item in getattr(draft, self.folder) if item.name != self.series.name]
        return with_table(draft, self.folder, (*others, self.series))

    def describe(self) -> str:
        return f"Take {self.folder}/{self.series.name} from {self.file or 'new values'}"

    def locate(self, draft: Draft, finding: Finding) -> Problem | None:
        if not self.file or finding.table != f"{self.folder}/{self.series.name}":
            return None
        row = None if finding.at is None else self.row_numbers[finding.at]
        return Problem(finding.message, self.file, row, finding.column)


class _OfMatchingRows(Edit):
    table: TableName
    where: dict[str, Any] = Field(description="Columns, each with the value or the list of values to match.")

    def matches(self, draft: Draft) -> list[bool]:
        """Every value must match some row, so that a misspelt one is not passed over."""
        rows, found = getattr(draft, self.table), [True] * len(getattr(draft, self.table))
        for column, values in self.where.items():
            field = field_of(TABLES[self.table].row_type, column, "where")
            cells = [_text(getattr(row, field)) for row in rows]
            wanted = [_text(value) for value in (values if isinstance(values, list | tuple) else [values])]
            for value in (value for value in wanted if value not in cells):
                raise mistake("where", f"no row of {self.table} has {column} {value!r}{suggestion(value, cells)}")
            found = [so_far and cell in wanted for so_far, cell in zip(found, cells, strict=True)]
        if not any(found):
            raise mistake("where", f"no row of {self.table} matches")
        return found

    def rows_in_words(self) -> str:
        return f"{self.table} where {cells_in_words(self.where)}" if self.where else f"all of {self.table}"


def _text(cell: object) -> str:
    return "" if cell is None else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


class EditRows(_OfMatchingRows):
    kind: Literal["edit_rows"] = "edit_rows"
    set: dict[str, Any] = Field({}, description="Columns, and their new values.")
    clear: NameList | None = Field(None, description="Columns to leave blank.")

    def apply(self, draft: Draft) -> Draft:
        if not self.set and not self.clear:
            raise mistake("set", "give set or clear, or nothing would change")
        rows = zip(getattr(draft, self.table), self.matches(draft), strict=True)
        edited = [revised(row, self.set, self.clear or (), draft.area_of) if matched else row for row, matched in rows]
        return with_table(draft, self.table, edited)

    def describe(self) -> str:
        return f"In {self.rows_in_words()}: {cells_in_words(self.set, self.clear or ())}"


class RemoveRows(_OfMatchingRows):
    kind: Literal["remove_rows"] = "remove_rows"

    def apply(self, draft: Draft) -> Draft:
        rows = zip(getattr(draft, self.table), self.matches(draft), strict=True)
        return with_table(draft, self.table, [row for row, matched in rows if not matched])

    def describe(self) -> str:
        return f"Remove {self.rows_in_words()}"


class EditSettings(Edit):
    kind: Literal["edit_settings"] = "edit_settings"
    set: dict[str, Any] = Field(min_length=1, description="Keys of case.toml, and their new values.")

    def apply(self, draft: Draft) -> Draft:
        settings, period = revised(draft.settings, self.set), draft.period
        assert period is not None
        if settings.start_month != period.start_month:
            raise mistake("set", "start_month cannot change, as the hourly tables begin with that month; use move_year")
        if period.leap_day and not has_leap_february(settings.year, period.start_month):
            raise mistake("set", f"the case has a 29 February and {settings.year} has none; use move_year")
        return replace(draft, settings=settings, period=replace(period, year=settings.year))

    def describe(self) -> str:
        return f"Set {cells_in_words(self.set)}"


def with_table(draft: Draft, table: str, rows: Sequence[Any]) -> Draft:
    changed: dict[str, Any] = {table: tuple(rows)}
    return replace(draft, **changed)
