"""Dates in a local form become ISO dates. A table has one order of day and month, which a 13th of the month shows."""

import re
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from reliability_core.inputs.cells import Table
from reliability_core.inputs.conventions import DateOrder
from reliability_core.inputs.number_marks import distinct, place_of
from reliability_core.inputs.source import Log
from reliability_core.model.frozen import one_spelling

YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})([T\s].*)?")
# Five digits are the years 1927 to 2173, so a year alone is never taken for one.
SERIAL = r"[1-9][0-9]{4}(?:[.,][0-9]+)?"
SHORT_YEAR = r"([0-9]{1,2}[-/. ](?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ])([0-9]{2})([T\s].*)?"
_EXCEL_EPOCH = datetime(1899, 12, 30)


def in_full(table: Table, headings: Collection[str], log: Log) -> dict[str, str]:
    """Each different cell, with Excel's serial numbers and years of two digits written out."""
    cells = {cell: one_spelling(cell) for heading in headings for cell in distinct(table.columns[heading])}
    serials = list(filter(re.compile(SERIAL).fullmatch, cells))
    for cell in serials:
        seconds = round(float(cell.replace(",", ".")) * 86_400)
        # Five decimals of a day, which is what Excel saves, are within a second of the minute that was meant.
        seconds = 60 * round(seconds / 60) if (seconds + 1) % 60 <= 2 else seconds
        cells[cell] = str(_EXCEL_EPOCH + timedelta(seconds=seconds)).removesuffix(" 00:00:00")
    for cell in serials[:1]:
        message = f"{cell!r} is read as Excel's number for {cells[cell]}, counting from 1900"
        log.warn(message, *place_of(table, headings, cell))
    if first := table.reading.two_digit_years_from:
        for match in filter(None, map(re.compile(SHORT_YEAR).fullmatch, cells)):
            cells[match[0]] = f"{match[1]}{first + (int(match[2]) - first) % 100}{match[3] or ''}"
    return cells


def plain_dates(
    table: Table, headings: Collection[str], log: Log, *, are_consecutive: bool = False
) -> Mapping[str, str]:
    """Each different cell of these columns, with its date year first wherever the order is known."""
    cells = in_full(table, headings, log)
    matches = {cell: match for cell, text in cells.items() if (match := YEAR_LAST.fullmatch(text))}
    parts = {cell: (int(match[1]), int(match[2])) for cell, match in matches.items()}
    telling = {cell: pair[0] > 12 for cell, pair in parts.items() if min(pair) <= 12 < max(pair) <= 31}
    doubtful = [cell for cell, pair in parts.items() if max(pair) <= 12 and pair[0] != pair[1]]
    order: DateOrder | None = table.reading.date_order
    if len(shown := set(telling.values())) == 1:
        order = "day_first" if shown.pop() else "month_first"
        if len(telling) < len(doubtful) and not are_consecutive and order != table.reading.date_order:
            message = f"{doubtful[0]!r} is read with the {order.replace('_', ' ')}, as {next(iter(telling))!r} has it"
            log.warn(message, *place_of(table, headings, doubtful[0]))
    elif are_consecutive and not order:
        # From the first of a month on there are more days than months. Were this wrong, there would be gaps.
        firsts, seconds = ({pair[place] for pair in parts.values()} for place in (0, 1))
        order = "day_first" if len(firsts) > len(seconds) else "month_first"
    for cell, (first, second) in parts.items():
        if order or max(first, second) > 12 or first == second:
            month, day = (second, first) if telling.get(cell, order == "day_first") else (first, second)
            cells[cell] = f"{matches[cell][3]}-{month:02}-{day:02}{matches[cell][4] or ''}"
    return cells
