from dataclasses import replace

import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Unit
from tests.reliability_core.inputs.sample import FILES


def test_written_case_reads_back_equal(clean, tmp_path):
    written = write_case(clean, tmp_path / "new" / "case")
    assert sorted(written) == sorted(tmp_path / "new" / "case" / file for file in FILES)
    assert read_case(tmp_path / "new" / "case") == clean


def test_reference_case_reads_back_equal(shared, tmp_path):
    case = read_case(shared / "cases" / "nyca-2019")
    write_case(case, tmp_path)
    assert read_case(tmp_path) == case


@pytest.mark.parametrize("name", ['Say "a, b"', "two\nlines", "two\rlines", "a;b;c;d;e;f", " Québec ", "007", "nan"])
def test_awkward_names_and_numbers_survive(clean, tmp_path, name):
    case = replace(clean, units=(*clean.units, Unit(unit=name, zone="1", summer_mw=0.1 + 0.2, winter_mw=-0.0)))
    write_case(case, tmp_path)
    assert read_case(tmp_path) == case


def test_folder_with_anything_in_it_is_refused(clean, tmp_path):
    (tmp_path / "mine.txt").write_text("keep")
    for folder in (tmp_path, tmp_path / "mine.txt", tmp_path / "mine.txt" / "case"):
        with pytest.raises(InputError, match=r"not an empty folder|cannot be written"):
            write_case(clean, folder)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.txt", "keep")]


def test_series_name_that_is_no_file_name_writes_nothing(clean, tmp_path):
    with pytest.raises(InputError, match="rename the series"):
        write_case(replace(clean, profiles=(replace(clean.profiles[0], name="2018/19"),)), tmp_path)
    assert list(tmp_path.iterdir()) == []
