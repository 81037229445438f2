"""Whatever is done to a whole system's files, they are imported or refused with InputError."""

import re
import sys
from contextlib import suppress
from tempfile import TemporaryDirectory

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.systems.samples import (
    DEFAULTS,
    EVERY_GROUP,
    RTS_GMLC,
    imported,
    write_pras,
    write_rts_gmlc,
)

SEEDED = settings(max_examples=60, derandomize=True, deadline=None, database=None)
PLACES = st.integers(0, 100_000)
NUMBERS = st.sampled_from([0, 1, 0.5, 0.999999999999999, 1e-320, 1e-11, 7, 2**32 - 1, 2.0**62, -1, 1e308, np.nan])
TEXTS = st.sampled_from(["", "A", "a", "B", "G", "time", "Total", "1", "d", "sec", "GW", "9999-12-31", "../x"])
TEXTS |= st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=3)
CELLS = (
    st.sampled_from(["0", "-1", "2", "31", "1e9", "1e308", "1e-320", "nan", "5%", "Wind", "STORAGE", "head"]) | TEXTS
)


def assert_imported_or_refused(kind, source):
    out = source.parent / "case"
    with suppress(InputError):
        import_files(kind, [source], out)
    if out.exists():
        assert read_case(out).zones


@SEEDED
@given(st.lists(st.tuples(PLACES, PLACES, st.lists(NUMBERS, min_size=1, max_size=2), TEXTS), min_size=1, max_size=3))
def test_changed_values_of_a_pras_file(changes):
    groups = {group: [dict(item) for item in items] for group, items in EVERY_GROUP.items()}
    for group_place, field_place, numbers, text in changes:
        group, defaults = list(DEFAULTS.items())[group_place % len(DEFAULTS)]
        field = list(defaults)[field_place % len(defaults)]
        groups[group][-1][field] = text if isinstance(defaults[field], str) else numbers
    with TemporaryDirectory() as folder:
        assert_imported_or_refused("pras", write_pras(folder, **groups))


@SEEDED
@given(PLACES, st.none() | NUMBERS | TEXTS | st.sampled_from([np.ones((48, 1, 1)), np.ones(0), h5py.Empty("f"), 1j]))
def test_changed_structure_of_a_pras_file(place, value):
    with TemporaryDirectory() as folder:
        with h5py.File(path := write_pras(folder, **EVERY_GROUP), "a") as root:
            holders = [root.attrs, root.attrs, root, *root.values()]
            holder = holders[place % len(holders)]
            name = list(holder)[place // len(holders) % len(holder)]
            del holder[name]
            if value is not None:
                holder[name] = value
        assert_imported_or_refused("pras", path)


@SEEDED
@given(st.lists(st.tuples(PLACES, st.integers(0, 255)), max_size=20), st.none() | PLACES)
def test_changed_bytes_of_a_pras_file(changes, length):
    with TemporaryDirectory() as folder:
        data = bytearray((path := write_pras(folder, steps=2)).read_bytes())
        for place, byte in changes:
            data[place % len(data)] = byte
        path.write_bytes(data[:length])
        assert_imported_or_refused("pras", path)


@settings(SEEDED, max_examples=120)
@given(st.lists(st.tuples(st.sampled_from(list(RTS_GMLC)), PLACES, PLACES, st.none() | CELLS), min_size=1, max_size=2))
def test_changed_cells_of_rts_gmlc(changes):
    grids = {name: [line.split(",") for line in text.splitlines()] for name, text in RTS_GMLC.items()}
    for name, row, column, cell in changes:
        grid = grids[name]
        if cell is None:
            del grid[row % len(grid) + 1 :]
        else:
            grid[row % len(grid)][column % len(grid[0])] = cell
    with TemporaryDirectory() as folder:
        texts = {name: "\n".join(map(",".join, grid)) for name, grid in grids.items()}
        assert_imported_or_refused("rts-gmlc", write_rts_gmlc(folder, texts))


def refused(path, message):
    with pytest.raises(InputError, match=re.escape(message)):
        import_files("pras", [path], path.parent / "case")
    assert not (path.parent / "case").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"attributes": {"pras_dataversion": "v0.9.0"}}, "is in version 'v0.9.0' of the format"),
        ({"attributes": {"power_unit": "mW"}}, "power_unit is 'mW', and not one of kW, MW, GW, TW"),
        ({"attributes": {"timestep_count": 47}}, "regions/load has the shape (48, 1)"),
        ({"attributes": {"timestep_length": 45, "timestep_unit": "min"}}, "neither divide an hour nor are whole hours"),
        ({"attributes": {"n_slices": 2}}, "has several slices of time"),
        ({"generators": [{"failureprobability": [0, 5]}]}, "failureprobability is 5 for 'G' at step 2"),
        ({"generators": [{"region": "C"}]}, "gives 'G' the unknown region 'C'"),
        ({"generators": [{}, {}]}, "generators/_core lists 'G' 2 times"),
        ({"regions": [{}, {"name": "B"}], "lines": [{}]}, "interfaces has none between A and B for line 'L'"),
    ],
)
def test_mistakes_in_a_pras_file_are_named(tmp_path, content, message):
    refused(write_pras(tmp_path, **content), message)


@pytest.mark.parametrize("way", ["link", "raw", "virtual"])
def test_no_other_file_is_opened(tmp_path, way):
    other = str(write_pras(tmp_path).rename(tmp_path / "other.pras"))
    with h5py.File(path := write_pras(tmp_path), "a") as root:
        del root["regions/load"]
        if way == "link":
            root["regions/load"] = h5py.ExternalLink(other, "regions/load")
        elif way == "raw":
            root.create_dataset("regions/load", (48, 1), "u1", external=other)
        else:
            layout = h5py.VirtualLayout((48, 1), "i8")
            layout[:] = h5py.VirtualSource(other, "regions/load", (48, 1))
            root.create_virtual_dataset("regions/load", layout)
    refused(path, "which is never")


@pytest.mark.parametrize(("name", "shape"), [("_core", (10**12,)), ("_core", (10**6,)), ("capacity", (48, 10**12))])
def test_a_declared_size_is_refused_before_it_is_read(tmp_path, name, shape):
    with h5py.File(path := write_pras(tmp_path), "a") as root:
        dtype = root["generators"].pop(name).dtype
        root["generators"].create_dataset(name, shape, dtype, chunks=True)
    refused(path, "limit")


def test_only_the_year_that_is_read_counts_against_the_limit(tmp_path):
    steps = 10**10
    with h5py.File(path := write_pras(tmp_path, attributes={"timestep_count": steps}), "a") as root:
        for group in root.values():
            for name in group.keys() - {"_core"}:
                group.create_dataset(name, (steps, 1), "f8", chunks=(1000, 1), fillvalue=group.pop(name)[0, 0])
    assert imported("pras", path, tmp_path, year=2030)[0].period.hours == 8760


def test_a_damaged_heap_of_texts_is_refused_before_the_library_loops_on_it(tmp_path):
    data = bytearray((path := write_pras(tmp_path)).read_bytes())
    first_entry = data.index(b"GCOL") + 16
    data[first_entry : first_entry + 16] = bytes(16)
    path.write_bytes(data)
    refused(path, "has a wrong length")


def test_the_extra_is_named_where_h5py_is_missing(tmp_path, monkeypatch):
    path = write_pras(tmp_path)
    monkeypatch.setitem(sys.modules, "h5py", None)
    refused(path, "pip install 'tan45[pras]'")
