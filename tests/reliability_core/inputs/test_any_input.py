"""Whatever a table holds, and whatever is said of it, each reader gives a result or raises InputError."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.inputs.conventions import Reading
from reliability_core.inputs.hourly import SERIES_HEADINGS, read_hourly
from reliability_core.inputs.number_marks import readings_of_number
from reliability_core.inputs.source import FileInMemory, Log
from reliability_core.inputs.table import read_table
from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.every_table import KINDS, grid_of, text_of
from tests.reliability_core.inputs.test_damage import ODD_CELLS, PLACES

SEEDED = settings(max_examples=60, derandomize=True, deadline=None, database=None)
TIMES = ["2019-01-01 24:00", "2019-01-01 03:05", "1/2/2019", "13/13/2019 1:00", "1/1/19", "43466.5", "99999.99999"]
TIMES += ["2019-01-01 02:00 DST", "2019-03-10 02:00", "2019-01-01T05:00Z", "2200-12-31 23:00-14:00", "1900-01-01"]
CELLS = st.sampled_from(
    [*ODD_CELLS, *TIMES, "Total", "1,200", "1.200", "0,5", "1 000", ",", "é", "Note: x", '"', "=A1"]
)
CELLS |= st.text(max_size=4)
EDITS = st.lists(
    st.tuples(st.sampled_from(["cell", "cell", "add", "drop", "column"]), PLACES, PLACES, CELLS), max_size=4
)
READINGS = st.builds(
    Reading,
    decimal=st.sampled_from([None, "point", "comma"]),
    two_digit_years_from=st.sampled_from([None, 1800, 2100]),
    hour=st.sampled_from([None, None, "beginning", "ending"]),
    clock=st.sampled_from([None, None, "utc", "prevailing"]),
    timezone=st.sampled_from([None, "America/New_York", "Asia/Kolkata"]),
    fill_gaps=st.booleans(),
)


def edited(grid, edits):
    for what, row, column, text in edits:
        cells = grid[row % len(grid)]
        if what == "cell":
            cells[column % len(cells)] = text
        elif what == "add":
            grid.insert(row % (len(grid) + 1), [text, *cells[1 : 1 + column % (len(cells) + 1)]])
        elif what == "column":
            grid[1:] = ([text if n == column % len(cells) else cell for n, cell in enumerate(r)] for r in grid[1:])
        elif len(grid) > 1:
            del grid[row % len(grid)]
    return grid


@pytest.mark.parametrize("kind", KINDS)
@SEEDED
@given(
    PLACES,
    EDITS,
    st.sampled_from(",,;\t"),
    st.sampled_from(["utf-8", "utf-8", "cp1252", "utf-16-le"]),
    PLACES,
    st.just(b"") | st.binary(max_size=3),
)
def test_every_kind_of_table(kind, table, edits, delimiter, encoding, place, inserted):
    read, texts = KINDS[kind]
    tables = [file for file in texts if file.endswith(".csv")]
    file, files = tables[table % len(tables)], {file: text.encode() for file, text in texts.items()}
    data = text_of(edited(grid_of(texts[file]), edits), delimiter).encode(encoding, "replace")
    files[file] = data[: place % len(data)] + inserted + data[place % len(data) :]
    with TemporaryDirectory() as folder:
        try:
            problems = read(Path(folder), files)[1]
        except InputError as error:
            problems = error.problems or [None]
    assert all(problem.message for problem in problems)


@settings(SEEDED, max_examples=300)
@given(st.sampled_from([5, 30, 60]), st.integers(1, 30), st.sampled_from(["time", "date,hour"]), EDITS, READINGS)
def test_every_form_of_time(minutes, count, header, edits, reading):
    rows = [f"2019-01-{1 + m // 1440:02} {m // 60 % 24:02}:{m % 60:02},1" for m in range(0, count * minutes, minutes)]
    text = "\n".join([f"{header},A", *rows]).replace(" ", "," if "," in header else " ")
    source, log = FileInMemory("s.csv", text_of(edited(grid_of(text), edits)).encode(errors="replace"), reading), Log()
    table = read_table(source, "s.csv", log, SERIES_HEADINGS)
    hourly = table and read_hourly(table, "s", ["A"], "amount", 1, log)
    assert log.errors or len(hourly.axis.order) == len(hourly.series.values) == len(hourly.table.rows)


@SEEDED
@given(st.decimals(-(10**9), 10**9, places=4), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_a_number_keeps_its_value_under_its_own_marks(value, marks):
    text = f"{value:,f}".translate(str.maketrans(".,", marks))
    assert readings_of_number(text) == {marks[0]: f"{value:f}"}
