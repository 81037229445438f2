import io
import re
import struct
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from reliability_core.inputs import case_reader
from reliability_core.inputs.case_writer import write_case, write_new_folder
from reliability_core.inputs.publishers.result import Import, write_import
from reliability_core.inputs.publishers.sheet_finder import read_sheets
from reliability_core.inputs.source import FileInMemory, Log, read_bytes
from reliability_core.inputs.table import read_table
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.single_shift import single_shift
from reliability_core.methods.unified import checked_margins
from reliability_core.model import limits
from reliability_core.model.problems import InputError
from reliability_core.model.rows import OutageState
from tests.reliability_core.build import series, small_case, unit


def past(name):
    return pytest.raises(InputError, match=f"past the limit on {name}")


@pytest.fixture
def lower(monkeypatch):
    return lambda limit, most: monkeypatch.setitem(vars(limit), "most", most)


def errors_of(name, data):
    read_table(FileInMemory(name, data), name, log := Log())
    return "\n".join(map(str, log.errors))


def workbook(**cells):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for place, value in ({"A1": "a", "B1": "b", "A2": 1, "B2": 2} | cells).items():
        book.active[place], book.active[place].number_format = value, "0.0"
    book.save(stream)
    return stream.getvalue()


def parquet():
    pq.write_table(pa.table({"a": [1.5] * 50, "b": range(50)}), stream := io.BytesIO())
    return stream.getvalue()


def test_the_page_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\| ([a-z ]+) \| ([\d,]+) \| ([a-z ]+) \|", page, re.MULTILINE)
    declared = [one for one in vars(limits).values() if isinstance(one, limits.Limit)]
    assert stated == [(one.name, f"{one.most:,}", one.unit) for one in declared]


def test_a_large_file_is_refused_unread(tmp_path, monkeypatch):
    with (file := tmp_path / "units.csv").open("wb") as stream:
        stream.truncate(limits.FILE_SIZE.most + 1)  # sparse
    monkeypatch.setattr(Path, "read_bytes", pytest.fail)
    with past("file size"):
        read_bytes(file, "units.csv")


def test_a_file_at_the_limit_is_read(lower):
    lower(limits.FILE_SIZE, 3)
    assert read_bytes(FileInMemory("a", b"abc"), "a") == b"abc"
    with past("file size"):
        read_bytes(FileInMemory("a", b"abcd"), "a")


@pytest.mark.parametrize(
    ("limit", "name", "data"),
    [
        (limits.UNPACKED_SIZE, "t.xlsx", workbook),
        (limits.UNPACKED_SIZE, "t.parquet", parquet),
        (limits.CELLS, "t.parquet", parquet),
        (limits.CELLS, "t.csv", lambda: b"a;b\n" + b"1;2\n" * 49),
    ],
)
def test_a_table_is_measured_before_it_is_unpacked(limit, name, data, lower):
    assert errors_of(name, data()) == ""
    lower(limit, 99)
    assert re.match(rf"{name}: [\d,]+ is past the limit on {limit.name}, which is 99 ", errors_of(name, data()))


def test_a_stray_cell_in_the_far_corner_is_named():
    data = workbook(XFD1048576="oops")
    assert "limit on cells, which is 100,000,000 in a table: a sheet reaches to XFD1048576" in errors_of("t.xlsx", data)
    with past("cells"):
        read_sheets([FileInMemory("t.xlsx", data)], [], Import())
    assert errors_of("t.xlsx", workbook(XFD1048576=None)) == ""  # only formatted


def test_a_workbook_that_holds_more_than_it_declares_is_refused():
    data = bytearray(workbook())
    struct.pack_into("<I", data, zipfile.ZipFile(io.BytesIO(data)).start_dir + 24, 10)
    assert "is not a readable ZIP archive or workbook" in errors_of("t.xlsx", bytes(data))


@pytest.mark.parametrize("table", ["zones", "units"])
def test_too_many_rows_are_refused_before_they_are_parsed(table, tmp_path, lower, monkeypatch):
    case = small_case({"A": [1], "B": [1]}, [unit("a", "A", 1), unit("b", "B", 1)])
    write_case(case, tmp_path)
    lower(limits.ROWS[table], 1)
    with past(table):
        replace(case)
    parsed, read_records = [], case_reader.read_records
    monkeypatch.setattr(case_reader, "read_records", lambda *a: parsed.append(a[0].file) or read_records(*a))
    [error] = case_reader.check_case(tmp_path).errors
    assert str(error) == f"{table}.csv: 2 is past the limit on {table}, which is 1 in a case"
    assert error.file not in parsed


def test_states_hours_replications_and_margins():
    states = [OutageState(model="m", state=n + 1, capacity_pu=1, rates=()) for n in range(101)]
    with past("states"):
        small_case({"A": [1]}, outage_models=states)
    with past("hours"):
        small_case({"A": [1] * 8785})
    for rule in ({"fixed": 10_000_001}, {"maximum": 10_000_001}):
        with past("replications"):
            ReplicationRule(**rule)
    with past("replications"):
        single_shift(None, None, {}, 10_000_001)
    with past("margins"):
        checked_margins(range(1001))


def test_a_hundred_zones_and_twenty_thousand_units_are_accepted(tmp_path):
    zones = [f"Z{n}" for n in range(100)]
    case = small_case({zone: [900, 950] for zone in zones}, [unit(f"u{n}", zones[n % 100], 5) for n in range(20_000)])
    write_case(case, tmp_path)
    assert len(case_reader.read_case(tmp_path).units) == 20_000


@pytest.mark.parametrize("name", ["../out", "/out", "a/../../out", "..\\out", "C:out"])
def test_no_name_from_data_chooses_where_a_file_is_written(name, tmp_path):
    case = small_case({}, loads=(series(name, {"A": [1]}),))
    for write in (
        lambda folder: write_case(case, folder),
        lambda folder: write_new_folder({"a.csv": "", name: ""}, folder),
        lambda folder: write_import({"a.csv": "", name: ""}, folder),
    ):
        with pytest.raises(InputError, match="cannot be a file's"):
            write(tmp_path / "in")
    assert list(tmp_path.iterdir()) == []
