"""Text to numbers, exactly or not at all."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from math import isfinite
from typing import Literal

import numpy as np

from reliability_core.inputs.cells import Table
from reliability_core.inputs.number_marks import plain_numbers
from reliability_core.inputs.source import Log
from reliability_core.model.problems import InputError, summarised
from reliability_core.model.series import Floats

# What a column measures decides what `5%` means in it: 0.05, 5, or a mistake.
Scale = Literal["fraction", "percent", "amount"]
_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?)\s*(%?)")


def parse_number(text: str, scale: Scale) -> float:
    """Raises ValueError with what is wrong, worded to follow the cell's text."""
    if not (match := _NUMBER.fullmatch(text.replace("\N{MINUS SIGN}", "-"))):
        if re.fullmatch(r"[+-]?[0-9][0-9,.'\u2019\s]*[0-9]\s*%?", text):
            raise ValueError("has a decimal mark or thousands separators that do not fit; write it as 1200.5")
        if text.startswith("="):
            raise ValueError("is a formula with no saved value; open the file in a spreadsheet and save it")
        raise ValueError("is not a number" if text else "is blank")
    digits, percent = match.groups()
    if percent and scale == "amount":
        raise ValueError("is a percentage, which this column cannot hold")
    value = float(Decimal(digits).scaleb(-2) if percent and scale == "fraction" else digits)
    if not isfinite(value):
        raise ValueError("is too large")
    return value + 0.0  # -0 is 0


def about(text: str, complaint: object) -> str:
    return f"{text[:60]!r} {complaint}" if text else f"the cell {complaint}"


def number_column(table: Table, heading: str, scale: Scale, log: Log) -> Floats:
    """A whole column at once, with NaN for each cell that is logged as bad."""
    return number_columns(table, [heading], scale, log)[heading]


def number_columns(
    table: Table, headings: Collection[str], scale: Scale, log: Log, *, may_be_blank: bool = False
) -> dict[str, Floats]:
    """As `number_column`, with the columns together showing their decimal mark."""
    try:
        plain = plain_numbers(table, headings, log)
    except InputError as error:
        log.errors += error.problems
        return {heading: np.full(len(table.rows), np.nan) for heading in headings}
    return {heading: _column(table, heading, plain, scale, may_be_blank, log) for heading in headings}


def _column(table: Table, heading: str, plain: Mapping[str, str], scale: Scale, may_be_blank: bool, log: Log) -> Floats:
    cells = table.columns[heading]
    texts = [plain.get(cell, cell) for cell in cells] if plain else cells
    if (values := _all_at_once(texts)) is not None:
        return values
    values = np.full(len(cells), np.nan)
    mistakes: dict[str, list[int]] = {}
    for index, cell in enumerate(texts):
        try:
            values[index] = parse_number(cell, scale) if cell or not may_be_blank else np.nan
        except ValueError as error:
            mistakes.setdefault(str(error), []).append(index)
    for complaint, indices in mistakes.items():
        for index, more in summarised(indices):
            log.error(about(cells[index], complaint) + more, table.file, table.rows[index], heading)
    return values


def _all_at_once(cells: Sequence[str]) -> Floats | None:
    text = "".join(cells)
    if text.isascii() and "_" not in text:  # Python's float would take 1_000
        with suppress(ValueError):
            values = np.fromiter(map(float, cells), np.float64, len(cells))
            if np.isfinite(values).all():
                return values
    return None
