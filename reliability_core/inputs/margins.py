"""What stands around a table's data: titles above it, and totals and notes below. Each that is left out is reported."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import isclose

from reliability_core.inputs.cells import Expected, Rows, texts_of
from reliability_core.inputs.headings import normalised
from reliability_core.inputs.number_marks import readings_of_number
from reliability_core.inputs.source import Log

HEADER_WITHIN_ROWS = 30
InUse = Callable[[str], bool]
_TOTAL = re.compile(r"(grand\s+)?totals?\s*:?|sum\s*:?", re.IGNORECASE)
_SUBTOTAL = re.compile(r"(sub-?)?totals?\s*:?", re.IGNORECASE)
_IF_TOTAL = "if it is a total, delete the row"
_NOTE = re.compile(r"(notes?|sources?)\s*\d*\s*:|\*|#\s", re.IGNORECASE)
_FIGURE = re.compile(r"[-+\u2212]?[.,]?[0-9][0-9.,'\u2019\seE+-]*%?|=.*|-")
MAY_BE_MARGIN = re.compile(rf"totals?\b|\bsum\b|^(?:{_NOTE.pattern})", re.IGNORECASE)


def headings_held(row: Sequence[str], expected: Expected) -> int:
    words = (cell for cell in row if cell and not cell[0].isdigit())
    return len(expected.keys() & map(normalised, words)) if expected else 0


def find_header(rows: Rows, filled: Sequence[int], expected: Expected) -> int:
    """The index of the first row that holds the most expected headings. With none, of the first with two cells."""
    if not filled or not expected:
        return filled[0] if filled else 0

    def likeness(index: int) -> tuple[int, int]:
        held, cells = headings_held(rows[index], expected), len(texts_of(rows[index]))
        return held, cells if held else min(cells, 2)

    return max(filled[:HEADER_WITHIN_ROWS], key=likeness)


def report_titles(rows: Rows, titles: Sequence[int], file: str, log: Log) -> None:
    if titles:
        shown = " / ".join(" ".join(texts_of(rows[index])) for index in titles)
        which = "this row is" if len(titles) == 1 else f"rows {titles[0] + 1} to {titles[-1] + 1} are"
        log.warn(f"{which} above the header, and not read: {shown[:200]!r}", file, titles[0] + 1)


def data_rows(rows: Rows, filled: Sequence[int], expected: Expected, in_use: InUse, file: str, log: Log) -> list[int]:
    """The rows after the first, less a total and notes."""
    header, body = rows[filled[0]], list(filled[1:])
    while len(body) > 1 and len(texts := texts_of(rows[body[-1]])) == 1 and _NOTE.match(texts[0]):
        if in_use(texts[0]):
            break
        log.warn(f"is a note, and is not read: {texts[0][:200]!r}", file, body.pop() + 1)
    for end in (-1, 0):
        if len(body) > 1 and (place := _label_place(rows[body[end]])) is not None:
            total, others = rows[body[end]], [rows[index] for index in body if index != body[end]]
            label = total[place].strip()
            if label in (_cell(row, place) for row in others) or in_use(label):
                continue
            is_total, verdict = _judge(header, total, place, others, expected)
            if verdict:
                log.warn(f"{label!r} {verdict}", file, body[end] + 1, _cell(header, place) or None)
            if is_total:
                del body[end]
                break
    _report_totals_within(rows, body[1:-1], in_use, file, log)
    return body


def _report_totals_within(rows: Rows, body: Sequence[int], in_use: InUse, file: str, log: Log) -> None:
    """Where a table is only names and numbers, a subtotal passes for data."""
    for index in body:
        if _SUBTOTAL.fullmatch(label := rows[index][0].strip()) and _label_place(rows[index]) == 0:
            if not in_use(label):
                log.warn(f"{label!r} is read as data, as it is not the last row; {_IF_TOTAL}", file, index + 1)
            return


def _cell(row: Sequence[str], place: int) -> str:
    return row[place].strip() if place < len(row) else ""


def _label_place(row: Sequence[str]) -> int | None:
    """A total has one cell of words."""
    words = [place for place, cell in enumerate(row) if cell.strip() and not _FIGURE.fullmatch(cell.strip())]
    return words[0] if len(words) == 1 and re.search(r"(?i)\b((sub-?)?totals?|sum)\b", row[words[0]]) else None


def _judge(
    header: Sequence[str], total: Sequence[str], place: int, others: Rows, expected: Expected
) -> tuple[bool, str]:
    """Whether the row is a total, and what to say of it."""
    figures = [column for column, cell in enumerate(total) if column != place and cell.strip(" -")]
    adds_up = any(_is_sum(_cell(total, column), [_cell(row, column) for row in others]) for column in figures)
    needed = (column for column, heading in enumerate(header) if expected.get(normalised(heading)))
    is_no_data = any(not _cell(total, column) for column in needed) or all(
        re.search(r"^[0-9.,%\s]*$|[0-9][-/.:][0-9]+[-/.:]|[0-9]{4}$", _cell(row, place)) for row in others
    )
    is_named = bool(_TOTAL.fullmatch(total[place].strip()))
    if adds_up and (is_named or is_no_data):
        return True, "is a total row, and is not read"
    if is_named and is_no_data:
        doubt = "; none of its figures is the sum of its column, so check that no row is missing" * bool(figures)
        return True, f"is a total row, and is not read{doubt}"
    why = "though it holds the sum of a column" if adds_up else "since none of its figures is the sum of its column"
    return False, f"is read as data, {why}; {_IF_TOTAL}" if is_named or adds_up else ""


def _is_sum(total: str, cells: Sequence[str]) -> bool:
    """To a thousandth, as a total is of values that were then rounded."""
    for mark in ".,":
        with suppress(KeyError):
            stated, *parts = (float(readings_of_number(cell)[mark].rstrip("%")) for cell in (total, *cells) if cell)
            if parts and stated and isclose(stated, sum(parts), rel_tol=1e-3):
                return True
    return False
