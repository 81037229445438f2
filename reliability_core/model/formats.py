"""Which format of a case's files has each table and column. A case is written in the oldest that holds it."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from reliability_core.model.draft import TABLES, Draft
from reliability_core.model.rows import Row
from reliability_core.model.rows.base import FORMAT_KEY

if TYPE_CHECKING:  # a case uses this module
    from reliability_core.model.case import Case


@cache
def added_fields(row_type: type[Row]) -> dict[str, Any]:
    """The fields that format 2 added to a table of format 1, with their defaults."""
    return {
        field: info.default
        for field, info in row_type.model_fields.items()
        if isinstance(info.json_schema_extra, dict) and FORMAT_KEY in info.json_schema_extra
    }


def _uses_an_addition(row: Row) -> bool:
    return any(getattr(row, field) != default for field, default in added_fields(type(row)).items())


def format_needed(case: Case | Draft) -> int:
    rows = ((kind, row) for table, kind in TABLES.items() for row in getattr(case, table))
    is_newer = _uses_an_addition(case.settings) or any(kind.format > 1 or _uses_an_addition(row) for kind, row in rows)
    return 2 if is_newer else 1
