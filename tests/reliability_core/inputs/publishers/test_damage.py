"""Whatever is done to a publisher's file, it is imported or refused with InputError."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.inputs.source import FileInMemory
from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.publishers import made_up
from tests.reliability_core.inputs.publishers.made_up import ADDITIONS, GENERATORS, NOTICES, as_csv, imported
from tests.reliability_core.inputs.publishers.test_ercot import WIND
from tests.reliability_core.inputs.publishers.test_gold_book import RATES

SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)
PLACES = st.integers(0, 10_000)
ODD_CELLS = ["", "0", "-1", "25", "1e308", "1e-320", "9" * 30, "nan", "5%", "N/A", "Total", "time", "A", "ES", "Zone"]
ODD_CELLS += ["0000-01-01 00:00", "2200-12-31 24:00", "1900-01-01", "2019-03-10 02:30", "Dec-99", "SUM", '"', "\n"]
CELLS = st.sampled_from(ODD_CELLS) | st.text(max_size=4)
NYISO = made_up.nyiso_rows(step="h", hours=2)
TABLES = {
    "generators": (GENERATORS, lambda file: imported("gold-book", file)),
    "case": (GENERATORS, lambda file: imported("nyiso", file, as_csv(NYISO))),
    "notices": (NOTICES, lambda file: imported("gold-book", file)),
    "additions": (ADDITIONS, lambda file: imported("gold-book", file)),
    "rates": (RATES, lambda file: imported("gold-book", as_csv(GENERATORS), class_rates=file)),
    "nyiso": (NYISO, lambda file: imported("nyiso-load", file, fill_gaps=True)),
    "eia": (made_up.eia_rows(), lambda file: imported("eia-930", file, zone=("PJM",), keep_gaps=True)),
    "ieso": (made_up.ieso_rows()[:6], lambda file: imported("ieso", file, fill_gaps=True)),
    "ercot": (made_up.ercot_rows(hours=4), lambda file: imported("ercot-load", file)),
    "wind": (WIND, lambda file: imported("ercot-wind", file)),
}
FILES = {
    "zip": ("nyiso-load", made_up.as_zip([as_csv(NYISO)])),
    "workbook": ("gold-book", made_up.as_workbook(GENERATORS)),
    "csv": ("ieso", as_csv(made_up.ieso_rows()[:6])),
    "eei": ("eei", made_up.eei_file({"031019": [5, 0, *range(1, 23)], "      ": range(1, 25)})),
}


def assert_imported_or_refused(read, file):
    try:
        done = read(file)
        outcome = [*done.texts.values(), json.dumps(done.result.totals, allow_nan=False)]
    except InputError as error:
        outcome = [problem.message for problem in error.problems]
    assert outcome
    assert all(outcome)


@pytest.mark.parametrize("name", TABLES)
@SEEDED
@given(st.lists(st.tuples(PLACES, PLACES, CELLS), min_size=1, max_size=3), st.sets(st.integers(0, 12), max_size=1))
def test_changed_cells_and_lost_rows(name, changes, lost):
    rows, read = TABLES[name]
    for row, column, cell in changes:
        rows = made_up.changed(rows, row % len(rows), column % len(rows[row % len(rows)]), cell)
    assert_imported_or_refused(read, as_csv([row for index, row in enumerate(rows) if index not in lost]))


@pytest.mark.parametrize("name", FILES)
@SEEDED
@given(st.lists(st.tuples(PLACES, st.sampled_from(b" 0129.\n") | st.integers(0, 255)), max_size=3), st.none() | PLACES)
def test_changed_bytes(name, changes, length):
    kind, file = FILES[name]
    data = bytearray(file.data)
    for place, byte in changes:
        data[place % len(data)] = byte
    assert_imported_or_refused(lambda file: imported(kind, file), FileInMemory(file.path, bytes(data[:length])))
