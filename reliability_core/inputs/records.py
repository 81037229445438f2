"""A table's rows as the model's rows."""

import re
from collections.abc import Collection
from math import isnan, nan
from typing import Any

from pydantic import ValidationError

from reliability_core.inputs.cells import Expected
from reliability_core.inputs.date_forms import plain_dates
from reliability_core.inputs.dates import parse_date
from reliability_core.inputs.declarations import FORMAT, Column, columns_of, complaint, needs_newer_format
from reliability_core.inputs.headings import match_headings, normalised, same_name
from reliability_core.inputs.number_marks import plain_numbers
from reliability_core.inputs.numbers import Scale, about, parse_number
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LoadLevel, OutageState, Row
from reliability_core.model.rows.mean_times import MTTF, eford_and_mttr

_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_RATE = re.compile(r"t[o0]_?0*([1-9][0-9]{0,2})")


def expected_of(row_type: type[Row], case_format: int = FORMAT) -> Expected:
    return {name: column.required for name, column in columns_of(row_type, case_format).items()}


def read_records(
    table: Table, row_type: type[Row], zones: Collection[str], log: Log, case_format: int = FORMAT
) -> list[Row] | None:
    """One row for each of the table's, with a `Draft`'s stand-ins for bad cells. None if it is unreadable."""
    columns = columns_of(row_type, case_format)
    required = [name for name, column in columns.items() if column.required]
    matched = match_headings(table, columns, required, log, zones if row_type is LoadLevel else ())
    if matched is None:
        return None
    headings, others = matched
    if not table.rows:
        log.warn("has no rows", table.file)
    try:
        records = _Records(table, row_type, headings, _spread_headings(row_type, others, zones), log)
    except InputError as error:
        log.errors += error.problems
        return None
    newer = [heading for heading in others if normalised(heading) in columns_of(row_type).keys() - columns.keys()]
    if row_type is LoadLevel:
        # In this table no column is ever passed over, as it might be a zone's.
        newer = [heading for heading in newer if zones and same_name(heading, zones) not in zones]
        for heading in newer:
            log.error("is no zone, and names weather years only with format = 2", table.file, table.header_row, heading)
        others = records.add_multipliers([heading for heading in others if heading not in newer], zones)
    if row_type is OutageState:
        others = records.add_rates(others)
    for heading in others:
        unknown = f"is not read; the table's columns are {', '.join(columns)}"
        log.warn(needs_newer_format("column") if heading in newer else unknown, table.file, table.header_row, heading)
    return [records.row(index) for index in range(len(table.rows))]


def _spread_headings(row_type: type[Row], others: list[str], zones: Collection[str]) -> list[str]:
    """The columns of numbers that are not declared: one for each zone, or for each state."""
    if row_type is LoadLevel:
        return [heading for heading in others if not zones or same_name(heading, zones) in zones]
    return [heading for heading in others if row_type is OutageState and _RATE.fullmatch(normalised(heading))]


def parse_cell(cell: str, column: Column) -> object:
    """Raises ValueError with what is wrong, worded to follow the cell's text."""
    if not cell:
        raise ValueError("is blank")
    if column.kind in ("number", "count"):
        return parse_number(cell, column.scale)
    if column.kind == "date":
        return parse_date(cell)
    if column.kind == "flag":
        if (flag := _FLAGS.get(cell.casefold().removesuffix(".0"))) is None:
            raise ValueError("should be true or false")
        return flag
    return normalised(cell) or cell if column.kind == "choice" else one_spelling(cell)


class _Records:
    """Each row's values by field, gathered column by column and then validated."""

    def __init__(
        self, table: Table, row_type: type[Row], headings: dict[str, str], spread: list[str], log: Log
    ) -> None:
        self._table, self._row_type, self._log = table, row_type, log
        kinds = {heading: columns_of(row_type)[name].kind for name, heading in headings.items()}
        numbers = plain_numbers(table, [*(h for h, kind in kinds.items() if kind in ("number", "count")), *spread], log)
        days = plain_dates(table, [heading for heading, kind in kinds.items() if kind == "date"], log)
        self._plain = {"number": numbers, "count": numbers, "date": days}
        self._values: list[dict[str, Any]] = [{} for _ in table.rows]
        self._reported: set[tuple[int, str]] = set()
        # The heading behind each location that pydantic may name.
        self._headings: dict[tuple[int | str, ...], str] = {}
        for name, column in columns_of(row_type).items():
            if name in headings:
                self._add_column(column, headings[name])
            elif column.required:
                for values in self._values:
                    values[column.field] = column.stand_in

    def _report(self, index: int, heading: str, fault: object) -> None:
        self._reported.add((index, heading))
        message = about(self._table.columns[heading][index], fault)
        self._log.error(message, self._table.file, self._table.rows[index], heading)

    def _number(self, index: int, heading: str, scale: Scale) -> float:
        cell = self._table.columns[heading][index]
        try:
            return parse_number(self._plain["number"].get(cell, cell), scale)
        except ValueError as error:
            self._report(index, heading, error)
            return nan

    def _add_column(self, column: Column, heading: str) -> None:
        self._headings[(column.field,)], plain = heading, self._plain.get(column.kind, {})
        for index, (cell, values) in enumerate(zip(self._table.columns[heading], self._values, strict=True)):
            if cell or column.required:
                try:
                    values[column.field] = parse_cell(plain.get(cell, cell), column)
                except ValueError as error:
                    self._report(index, heading, error)
                    values[column.field] = column.stand_in

    def add_multipliers(self, headings: list[str], zones: Collection[str]) -> list[str]:
        """Every other column is a zone's. Returns the headings left over."""
        for heading in headings:
            zone = same_name(heading, zones)
            if self._headings.setdefault(("multipliers", zone), heading) != heading:
                self._log.error("duplicate column", self._table.file, self._table.header_row, heading)
            for index, cell in enumerate(self._table.columns[heading]):
                # A column that is no zone is reported once, and not again for each of its cells.
                value = self._number(index, heading, "fraction") if cell and (zone in zones or not zones) else 1.0
                self._values[index].setdefault("multipliers", {})[zone] = value
        return []

    def add_rates(self, headings: list[str]) -> list[str]:
        """Takes to_1 to to_n. Returns the headings left over."""
        by_state = self._rate_headings(headings)
        states: dict[str, set[float]] = {}
        for values in self._values:
            states.setdefault(values["model"], set()).add(values["state"])
        for index, values in enumerate(self._values):
            rates = []
            for state in range(1, max(by_state, default=1) + 1):
                if state not in by_state:
                    rates.append(nan)
                    continue
                self._headings["rates", state - 1] = heading = by_state[state]
                needed = state != values["state"] and state in states[values["model"]] and values["state"] > 0
                given = self._table.columns[heading][index]
                rates.append(self._number(index, heading, "amount") if given or needed else 0.0)
            values["rates"] = rates
        return [heading for heading in headings if heading not in by_state.values()]

    def _rate_headings(self, headings: list[str]) -> dict[int, str]:
        place = self._table.file, self._table.header_row
        by_state: dict[int, str] = {}
        for heading in headings:
            if match := _RATE.fullmatch(normalised(heading)):
                state = int(match[1])
                if by_state.setdefault(state, heading) != heading:
                    self._log.error("duplicate column", *place, heading)
                elif normalised(heading) != f"to_{state}":
                    self._log.error(f"unknown column; did you mean 'to_{state}'?", *place, heading)
        if missing := sorted(set(range(1, max(by_state, default=1) + 1)) - set(by_state)):
            self._log.error("this required column is missing", *place, f"to_{missing[0]}")
        return by_state

    def _take_mttf(self, index: int) -> None:
        """Done here rather than by the row's own validator, whose refusal would hide the row's other mistakes."""
        values = self._values[index]
        mttf_h, eford, mttr_h = values.pop(MTTF), values.get("eford"), values.get("mttr_h")
        # A cell that is bad in itself has a message of its own.
        if not isnan(mttf_h) and (eford is None or 0 <= eford <= 1) and (mttr_h is None or mttr_h > 0):
            try:
                values["eford"], values["mttr_h"] = eford_and_mttr(mttf_h, eford, mttr_h)
            except ValueError as error:
                self._report(index, self._headings[(MTTF,)], error)
        for field in ("eford", "mttr_h"):
            if field not in values:
                values[field] = nan
                self._reported.add((index, self._headings.get((field,), field)))

    def row(self, index: int) -> Row:
        values = self._values[index]
        if MTTF in values:
            self._take_mttf(index)
        try:
            return self._row_type.model_validate(values, by_alias=False, by_name=True)
        except ValidationError as invalid:
            errors = invalid.errors()
        columns = {column.field: column for column in columns_of(self._row_type).values()}
        for error in errors:
            field, inner = str(error["loc"][0]), error["loc"][1:]
            if inner:
                values[field][inner[0]] = nan
            else:
                values[field] = columns[field].stand_in
            # A stand-in fails validation too, but its cell or its missing column is reported already.
            if (heading := self._headings.get(error["loc"])) and (index, heading) not in self._reported:
                self._report(index, heading, complaint(error))
        values |= {field: int(values[field]) for field in values.keys() & columns if columns[field].kind == "count"}
        return self._row_type.model_construct(**values)
