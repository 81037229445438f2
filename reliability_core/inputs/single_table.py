"""Tables that stand alone, outside a case: typed rows in, and a new CSV file out."""

import csv
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar, cast

from reliability_core.inputs.records import expected_of, read_records
from reliability_core.inputs.source import Log, Source, as_source, in_order, refusal
from reliability_core.inputs.table import read_table
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Row

_Row = TypeVar("_Row", bound=Row)


def raise_errors(log: Log) -> None:
    if log.errors:
        raise InputError(in_order(log.errors))


def read_rows(
    path: str | Source, row_type: type[_Row], key: Callable[[_Row], Hashable], key_column: str, log: Log
) -> tuple[str, dict[int, _Row]]:
    """The file's name, and its rows by number. No two may share a key. Raises InputError with every bad cell."""
    source = as_source(path)
    table = read_table(source, str(source), log, expected_of(row_type))
    records = read_records(table, row_type, (), log) if table else None
    if table and not table.rows:
        log.error("has no rows", table.file)
    raise_errors(log)
    assert table is not None
    rows = dict(zip(table.rows, cast(list[_Row], records), strict=True))
    first_rows: dict[Hashable, int] = {}
    for number, row in rows.items():
        if (first := first_rows.setdefault(key(row), number)) != number:
            log.error(f"repeats row {first}", table.file, number, key_column)
    return table.file, rows


def write_new_table(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Writes rows that all have the same columns. An existing file is refused."""
    if path.suffix.lower() != ".csv":
        raise refusal("is written as CSV, so its name must end in .csv", str(path))
    try:
        with path.open("x", encoding="utf-8", newline="") as stream:
            writer = csv.DictWriter(stream, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    except FileExistsError as error:
        raise refusal("exists already; choose a new name, so that nothing is overwritten", str(path)) from error
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror}", str(path)) from error
