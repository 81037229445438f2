"""The commands that prepare a case's inputs: `lfu`, `scr` and `deactivations`."""

import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from tests.flows.test_quick_commands import HEAVY
from tests.reliability_core.build import by_needs
from tests.reliability_core.methods.histories import SATURATING, write_histories

LFU = ["lfu", "weather.csv", "peaks.csv", "--area=Upstate=A,B"]
SCR = ["scr", "scr.csv", "--performance=0.7"]
DEACTIVATIONS = ["deactivations", "statuses.csv", "--lock-down=2020-10-01", "--capability-year=2021"]


@pytest.fixture(autouse=True)
def tables(tmp_path):
    write_histories(tmp_path)
    write_case(by_needs({"A": 0, "B": 0, "J": 0}), tmp_path / "case")
    (tmp_path / "scr.csv").write_text("zone,year,icap_mw\nJ,2016,1000\nJ,2017,1100\nJ,2018,1320\nJ,2019,1320\n")
    (tmp_path / "statuses.csv").write_text(
        "unit,status,indicated,return_date\nOld,mothball,2020-09-01,2021-05-15\nSick,forced_outage,,\n"
    )


def test_lfu_writes_levels_that_a_case_accepts_and_never_overwrites(tan45):
    document = tan45.json(*LFU, "--out=case/load_levels.csv", f"--shapes={','.join(['base'] * 7)}")
    levels = read_case(tan45.folder / "case").load_levels
    assert [row.multipliers["B"] for row in levels] == [row["B"] for row in document["load_levels"]] == SATURATING
    assert "exists already" in tan45.run(*LFU, "--levels=3", "--out=case/load_levels.csv", status=2).stderr
    assert read_case(tan45.folder / "case").load_levels == levels
    assert "1.1020" in tan45.run(*LFU).stdout


def test_scr_writes_steps_that_a_case_accepts(tan45):
    assert "1,016.40" in tan45.run(*SCR, "--out=case/eops.csv").stdout
    (row,) = read_case(tan45.folder / "case").eops
    assert (row.summer_mw, row.icap_mw, row.performance) == (1452, 1452, 0.7)
    assert tan45.json(*SCR, "--edrp-calls=5", "--step=3")["eops"] == [
        {"step": 3, "name": "EDRP", "zone": "J", "summer_mw": 1452, "performance": 0.7, "calls_per_month": 5}
    ]


def test_deactivations_gives_each_units_clause(tan45):
    found = [(d["unit"], d["outcome"], d["from_day"], d["clause"]) for d in tan45.json(*DEACTIVATIONS)["decisions"]]
    assert found == [("Old", "returns", "2021-05-15", "4"), ("Sick", "stays", None, "1")]
    assert "2021-05-15" in tan45.run(*DEACTIVATIONS).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*LFU, "--area=J"], "--area"),
        ([*LFU, "--years=2018;2019"], "--years"),
        ([*LFU, "--shapes=hot,mild"], "--shapes"),
        ([*SCR, "--out=eops.xlsx"], ".csv"),
        ([*SCR, "--performance=nan"], "from 0 to 1"),
        ([*DEACTIVATIONS, "--lock-down=10/01/2020"], "--lock-down"),
    ],
)
def test_bad_arguments_exit_with_2(tan45, arguments, message):
    finished = tan45.run(*arguments, "--json", status=2)
    assert (finished.stdout, message in finished.stderr) == ("", True)


@pytest.mark.parametrize("arguments", [LFU, SCR, DEACTIVATIONS])
def test_they_import_nothing_heavy(tan45, arguments):
    assert not HEAVY & tan45.imports(*arguments)
