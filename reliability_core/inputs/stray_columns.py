"""Format 2's columns in the files of a study that starts from a case in format 1.

A study file does not say which format its tables have, and an older one may have a column such as `plant` by chance.
So such a column is read if it can be meant, and is otherwise passed over with a warning, as any unknown column is.
"""

from collections.abc import Collection
from dataclasses import replace

from reliability_core.inputs.declarations import Column, columns_of
from reliability_core.inputs.headings import match_headings, normalised, same_name
from reliability_core.inputs.records import read_records
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.model.draft import Draft
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import Row

# The columns that hold names, and the table or folder that defines those names.
_DEFINED_IN = {"plant": "plants", "load_derate": "load_derates", "inflow": "profiles"}


def without_strays(table: Table, row_type: type[Row], draft: Draft, coming: Collection[str], log: Log) -> Table:
    """`coming` are the tables and folders that later edits of the same change fill."""
    old = columns_of(row_type, 1)
    added = {name: column for name, column in columns_of(row_type).items() if name not in old}
    if not added or (matched := match_headings(table, old, list(old), Log())) is None:
        return table
    columns = dict(table.columns)
    for heading in matched[1]:
        column = added.get(normalised(heading))
        if not column or not _can_be_meant(table, heading, row_type, column, draft, coming):
            advice = "" if column else suggestion(normalised(heading), added)
            message = f"is not read; the table's columns are {', '.join(old)}{advice}"
            log.warn(message, table.file, table.header_row, heading)
            del columns[heading]
    return replace(table, columns=columns)


def _can_be_meant(
    table: Table, heading: str, row_type: type[Row], column: Column, draft: Draft, coming: Collection[str]
) -> bool:
    if not (filled := [cell for cell in table.columns[heading] if cell]):
        return True
    if (source := _DEFINED_IN.get(column.name)) is None:
        return _bad_cells(table, heading, row_type) < len(filled)
    if source in coming:
        return True
    if source != "profiles":
        return bool(getattr(draft, source))
    profiles = {name for year in draft.profiles for name in year.columns}
    return any(same_name(cell, profiles) in profiles for cell in filled)


def _bad_cells(table: Table, heading: str, row_type: type[Row]) -> int:
    log = Log()
    read_records(replace(table, columns={heading: table.columns[heading]}), row_type, (), log)
    return len({error.row for error in log.errors if error.column == heading and error.row != table.header_row})
