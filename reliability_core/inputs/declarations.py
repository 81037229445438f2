"""What the readers and the writer learn from the declarations in `model.rows`."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic_core import ErrorDetails

from reliability_core.inputs.numbers import Scale
from reliability_core.model.draft import TABLES, UNREAD_COUNT
from reliability_core.model.formats import added_fields
from reliability_core.model.rows import Failing, Row
from reliability_core.model.rows.mean_times import MTTF

FORMAT = 2  # the newest of a case's files
SETTINGS_FILE = "case.toml"
WORKBOOK_SUFFIX = ".xlsx"
# The reader passes over hidden files and trims names; the characters are those that some file system forbids.
UNFIT_FILE_NAME = re.compile(r'^(\.|~\$|__|\s|$)|\s$|[\x00-\x1f/\\:*?"<>|]')
# These fields are spread over several columns: one for each zone, and one for each state.
_SPREAD = ("multipliers", "rates")
Kind = Literal["name", "choice", "count", "number", "date", "flag"]
_KINDS: dict[type, Kind] = {float: "number", int: "count", date: "date", bool: "flag"}


@dataclass(frozen=True)
class Column:
    name: str
    field: str
    kind: Kind
    required: bool

    @property
    def scale(self) -> Scale:
        if self.kind == "count" or self.name.endswith(
            ("_mw", "_mwh", "_h", "_days", "_weeks", "temperature", "_kw_year")
        ):
            return "amount"
        return "percent" if "percent" in self.name else "fraction"

    @property
    def stand_in(self) -> str | int | float:
        """What a `Draft` holds in place of an unreadable cell."""
        return float("nan") if self.kind == "number" else UNREAD_COUNT if self.kind == "count" else ""


def _kind(annotation: Any) -> Kind:
    if get_origin(annotation) is Literal:
        return "choice"
    if arguments := get_args(annotation):
        return _kind(arguments[0])
    return _KINDS.get(annotation, "name")


def tables_of(case_format: int) -> list[str]:
    return [table for table, kind in TABLES.items() if kind.format <= case_format]


def needs_newer_format(what: str) -> str:
    """The warning for a column or a table that a case in format 1 has by chance, or has without saying format 2."""
    return f"is not read, as the case is in format 1; format 2 would read this {what}, so set format = 2 if it is meant"


@cache
def columns_of(row_type: type[Row], case_format: int = FORMAT) -> dict[str, Column]:
    """The columns by name, the required ones first."""
    absent = (*_SPREAD, *(added_fields(row_type) if case_format == 1 else ()))
    columns = [
        Column(info.alias or field, field, _kind(info.annotation), info.is_required())
        for field, info in row_type.model_fields.items()
        if field not in absent
    ]
    if issubclass(row_type, Failing):  # a column, though no field
        columns.insert([column.name for column in columns].index("mttr_h") + 1, Column(MTTF, MTTF, "number", False))
    return {column.name: column for column in sorted(columns, key=lambda column: not column.required)}


def complaint(error: ErrorDetails) -> str:
    """Pydantic's finding, worded to follow the value."""
    if error["type"] == "less_than_equal" and error["ctx"]["le"] == 1:
        return "should be a fraction from 0 to 1; write 5% as 0.05 or 5%"
    if error["type"] == "greater_than_equal" and error["ctx"]["ge"] == 0:
        return "is negative"
    if error["type"] == "tuple_type":
        return "should be a list in square brackets"
    if error["type"] == "string_too_short":
        return "is blank"
    return error["msg"].removeprefix("Input ").removeprefix("Value error, ")
