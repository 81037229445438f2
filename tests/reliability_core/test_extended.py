from dataclasses import fields, replace

import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from tests.reliability_core.extended import fully_extended, with_storage


@pytest.fixture(scope="module", params=["built in", "shared"])
def new_york(request):
    if request.param == "built in":
        return example_case("new-york")
    return read_case(request.getfixturevalue("shared") / "cases" / "nyca-2019")


def test_the_extended_case_fills_every_table_and_reads_back(new_york, tmp_path):
    case = fully_extended(new_york)
    assert [field.name for field in fields(case) if not getattr(case, field.name)] == []
    write_case(case, tmp_path)
    assert read_case(tmp_path) == case


def test_storage_is_all_that_with_storage_adds(new_york):
    case = with_storage(new_york)
    added = [unit for unit in case.units if unit.is_limited]
    assert (sum(unit.summer_mw for unit in added), sum(unit.energy_mwh for unit in added)) == (2000, 8000)
    assert replace(case, units=tuple(unit for unit in case.units if not unit.is_limited)) == new_york
