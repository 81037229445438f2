"""Delimited text as rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from reliability_core.inputs.cells import Expected, Grid, Rows, texts_of
from reliability_core.inputs.margins import HEADER_WITHIN_ROWS, find_header, headings_held
from reliability_core.inputs.source import Log, refusal
from reliability_core.model.problems import summarised

_DELIMITERS = ",;\t|"
_STATED = re.compile(r'"?sep=([,;\t|])"?(?=[\r\n])', re.IGNORECASE)  # Excel's own first line
_SAMPLE_CHARACTERS = 100_000


def csv_grid(text: str, file: str, expected: Expected) -> Grid:
    if stated := _STATED.match(text):
        text = text[stated.end() :]
    samples = {mark: _sample(text[:_SAMPLE_CHARACTERS], mark) for mark in (stated[1] if stated else _DELIMITERS)}
    delimiter = max(samples, key=lambda mark: _fitness(samples[mark], expected))
    sample, stream = samples[delimiter], io.StringIO(text, newline="")
    titles = find_header(sample, [index for index, row in enumerate(sample) if texts_of(row)], expected)
    rows: list[tuple[str, ...]] = []  # unlike lists, tuples of text cost the garbage collector nothing
    try:
        for strict, count in ((False, titles), (True, None)):  # a title's quotation marks need not pair up
            reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
            rows.extend(map(tuple, islice(reader, count)))
    except csv.Error as error:
        raise refusal(f"the quotation marks do not pair up as CSV requires ({error})", file, len(rows) + 1) from error
    return Grid(rows, delimiter)


def _sample(text: str, delimiter: str) -> Rows:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        rows.extend(islice(reader, 4 * HEADER_WITHIN_ROWS))
    return rows


def _fitness(sample: Rows, expected: Expected) -> tuple[int, int, list[int]]:
    """The delimiter is the one that parts the header's names. Failing that, the one that parts the first rows most."""
    filled = [row for row in sample if texts_of(row)][:HEADER_WITHIN_ROWS]
    names = max((headings_held(row, expected) for row in filled if len(row) > 1), default=0)
    return names, sum(len(row) > 1 for row in filled) * bool(expected), [len(row) for row in filled[:2]]


def without_ragged_rows(rows: Rows, header_index: int, body: Sequence[int], file: str, log: Log) -> Rows:
    """A cell too many or too few moves values into the wrong columns, where they may well look right."""
    if not body:
        return rows
    header = rows[header_index]
    named = max(place for place, cell in enumerate(header, start=1) if cell.strip())
    [(usual, _)] = Counter(len(rows[index]) for index in body).most_common(1)
    # Delimiters after the header's last name are harmless, if the rows agree in having them or not.
    width = usual if named <= usual <= len(header) else len(header)
    ragged = [index for index in body if len(rows[index]) != width]
    for index, more in summarised(ragged):
        cells = len(rows[index])
        advice = "keep the delimiter of a blank cell" if cells < width else "look for a stray delimiter, as in 1,200"
        message = f"has {cells} cells where the header has {width}; {advice}{more}"
        log.error(message, file, index + 1, header[min(cells, named - 1)].strip() or None)
    cut = list(rows)
    for index in ragged:
        log.garbled_rows.add((file, index + 1))
        cut[index] = rows[index][:named]
    return cut
