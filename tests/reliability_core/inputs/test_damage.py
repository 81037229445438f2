"""Whatever is done to its files, a case is read or refused with InputError."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.inputs.case_reader import read_case
from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.full_sample import FULL_FILES, FULL_TABLES
from tests.reliability_core.inputs.sample import FILES, TABLE_FILES, Sample

SEEDED = settings(max_examples=200, derandomize=True, deadline=None, database=None)
PLACES = st.integers(0, 10_000)
ODD_CELLS = ["", "0", "-1", "2", "1e308", "1e-320", "9" * 30, "nan", "5%", "NA", "time", "to_9", "0000-01-01 00:00"]
ODD_CELLS += ["A", "X", "AB", "Hydro", "Coal", "proxy", "9999-12-31", "true"]
ODD_VALUES = ["0", "-1", "1.5", "nan", "true", '""', "[]", "[[]]", '[""]', "{}", '{"" = [1]}', "{a = 1}", "2019-01-01"]


def assert_read_or_refused(sample):
    try:
        outcome = [read_case(sample.folder).digest]
    except InputError as error:
        outcome = [problem.file and problem.message for problem in error.problems]
    assert outcome
    assert all(outcome)


@pytest.mark.parametrize(("files", "tables"), [(FILES, TABLE_FILES), (FULL_FILES, FULL_TABLES)], ids=["basic", "full"])
@SEEDED
@given(st.lists(st.tuples(PLACES, PLACES, PLACES, st.sampled_from(ODD_CELLS) | st.text(max_size=4)), max_size=6))
def test_changed_cells(files, tables, changes):
    with TemporaryDirectory() as folder:
        sample = Sample(Path(folder), files)
        grids = {file: sample.grid(file) for file in tables}
        for table, row, column, text in changes:
            file = tables[table % len(tables)]
            cells = grids[file][row % len(grids[file])]
            cells[column % len(cells)] = text
            sample.write_grid(file, grids[file])
        assert_read_or_refused(sample)


@SEEDED
@given(st.lists(st.tuples(PLACES, st.sampled_from(ODD_VALUES)), max_size=3), st.booleans())
def test_changed_settings(changes, localities_inline):
    lines = FILES["case.toml"].splitlines()
    if localities_inline:
        lines[-2:] = ["localities = {}"]
    for row, value in changes:
        key, equals, _ = lines[row % len(lines)].partition("=")
        lines[row % len(lines)] = f"{key}= {value}" if equals else ""
    with TemporaryDirectory() as folder:
        assert_read_or_refused(Sample(Path(folder), FILES | {"case.toml": "\n".join(lines)}))


@SEEDED
@given(
    st.sampled_from(list(FILES)), st.sampled_from([None, ".xlsx", ".parquet"]), PLACES, PLACES, st.binary(max_size=6)
)
def test_changed_bytes(file, suffix, start, length, inserted):
    with TemporaryDirectory() as folder:
        sample = Sample(Path(folder))
        path = sample.convert(file, suffix) if suffix and file in TABLE_FILES else sample.folder / file
        data = path.read_bytes()
        start %= len(data)
        path.write_bytes(data[:start] + inserted + data[start + (length if length % 2 else len(inserted)) :])
        assert_read_or_refused(sample)
