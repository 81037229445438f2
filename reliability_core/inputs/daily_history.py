"""A table of daily values over many years: `date`, then a column for each zone or area."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from reliability_core.inputs.date_forms import plain_dates
from reliability_core.inputs.dates import parse_date
from reliability_core.inputs.headings import match_headings
from reliability_core.inputs.numbers import about, number_columns
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log, Source, as_source, in_order
from reliability_core.inputs.table import Table, read_table
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import InputError, Problem, summarised
from reliability_core.model.series import Floats

_DATE = "date"


@dataclass(frozen=True)
class DailyHistory:
    """In order of day, with gaps allowed. `rows` are the days' row numbers in `file`."""

    file: str
    days: NDArray[np.datetime64]
    rows: NDArray[np.int64]
    columns: dict[str, Floats]
    warnings: tuple[Problem, ...] = ()

    @property
    def years(self) -> NDArray[np.int64]:
        return self.days.astype("datetime64[Y]").astype(np.int64) + 1970

    def in_months(self, months: tuple[int, ...]) -> "DailyHistory":
        kept = np.isin(self.days.astype("datetime64[M]").astype(np.int64) % 12 + 1, months)
        columns = {name: values[kept] for name, values in self.columns.items()}
        return replace(self, days=self.days[kept], rows=self.rows[kept], columns=columns)


def read_daily_history(path: str | Source) -> DailyHistory:
    source, log = as_source(path), Log()
    table = read_table(source, str(source), log, {_DATE: True})
    matched = match_headings(table, [_DATE], [_DATE], log) if table else None
    if table is None or matched is None:
        raise InputError(in_order(log.errors))
    heading, names = matched[0][_DATE], sorted(matched[1], key=natural_order)
    for name in [name for name in names if _holds_remarks(table.columns[name])]:
        log.warn("holds words and no numbers, so it is not read", table.file, table.header_row, name)
        names.remove(name)
    if not names or not table.rows:
        log.error("needs columns of values beside it, and a row for each day", table.file, table.header_row, heading)
    days = _days(table, heading, log)
    columns = number_columns(table, names, "amount", log)
    raise_errors(log)
    order = np.argsort(days)
    columns = {name: values[order] for name, values in columns.items()}
    return DailyHistory(table.file, days[order], np.array(table.rows)[order], columns, tuple(log.warnings))


def _holds_remarks(cells: Sequence[str]) -> bool:
    return any(cells) and not any(cell.lstrip("+-.")[:1].isdigit() for cell in cells)


def _days(table: Table, heading: str, log: Log) -> NDArray[np.datetime64]:
    first_rows: dict[date, int] = {}
    faults: dict[int, object] = {}
    plain = plain_dates(table, [heading], log)
    for index, cell in enumerate(table.columns[heading]):
        try:
            if (first := first_rows.setdefault(parse_date(plain[cell]), table.rows[index])) != table.rows[index]:
                faults[index] = f"repeats the day of row {first}"
        except ValueError as error:
            faults[index] = error
    for index, more in summarised(list(faults)):
        log.error(about(table.columns[heading][index], faults[index]) + more, table.file, table.rows[index], heading)
    return np.array(list(first_rows), dtype="datetime64[D]")
