import numpy as np
import pytest

from reliability_core.inputs.case_writer import write_case, write_new_folder
from reliability_core.model.rows import LoadLevel
from tasks.study.loading import check_named_study
from tests.reliability_core.build import link, small_case, unit
from tests.reliability_core.inputs.format_2_sample import FORMAT_2_FILES
from tests.reliability_core.inputs.full_sample import FULL_FILES
from tests.reliability_core.inputs.sample import FILES

SHAPE = np.tile([0.8, 0.9, 1, 0.9], 42)
LEVELS = [LoadLevel(level="1", probability=0.9), LoadLevel(level="2", probability=0.1, multipliers={"J": 1.1})]


def write(folder, j_mw, units, limit_mw):
    fleet = [unit("a", "A", 1500, 0.1, summer_cris_mw=1400, unit_class="steam"), *units]
    tables = {"links": [link("A-J", limit_mw)], "load_levels": LEVELS, "settings": {"localities": {"J": ("J",)}}}
    write_case(small_case({"A": 1000 * SHAPE, "J": j_mw * SHAPE}, fleet, **tables), folder)


@pytest.fixture
def years(tmp_path):
    write(tmp_path / "old", 500, [unit("j", "J", 300, 0.1), unit("gone", "J", 100, 0.1)], 300)
    write(tmp_path / "new", 600, [unit("j", "J", 300, 0.6), unit("built", "J", 150, 0.3)], 350)


def test_check_says_what_will_be_simulated_and_what_changed(tan45, years):
    found = tan45.json("check", "new", "--against", "old")
    [warning] = found["warnings"]
    assert (warning["file"], warning["row"], warning["column"]) == ("units.csv", 4, "eford")
    expected = {"installed_mw": 450, "peak_mw": 600, "margin_percent": -25, "highest_load_mw": 660, "perfect_mw": 0}
    assert found["zones"]["J"] == found["localities"]["J"] == pytest.approx(expected | {"area": "S"})
    assert found["zones"]["A"]["installed_mw"] == 1400
    changes = {tuple(one.values())[:3]: tuple(one.values())[3:] for one in found["against"]["changes"]}
    assert changes["area", "S", "margin_percent"] == pytest.approx((20, 15.625, -4.375))
    assert changes["zone", "J", "eford_percent"] == pytest.approx((10, 50, 40))
    assert changes["zone", "J", "energy_gwh"] == pytest.approx((75.6, 90.72, 15.12))
    assert changes["unit", "gone", "summer_mw"] == (100, None, -100)
    assert changes["unit", "built", "eford_percent"] == (None, pytest.approx(30), None)
    assert {name for _, name, _ in changes} == {"S", "J", "j", "gone", "built"}
    assert "links, link 'A-J': forward_mw 300 -> 350" in found["against"]["differences"]

    lines = [" ".join(line.split()) for line in tan45.run("check", "new", "--against", "old").stdout.splitlines()]
    for line in (
        "J S 450.0 600.0 -25.00 660.0",
        "zone J Peak MW 500.0 600.0 +100.0",
        "unit built Summer MW - 150.0 +150.0",
    ):
        assert line in lines


def test_check_shows_demands_and_a_peak_that_is_held_still(tan45, tmp_path):
    write_new_folder(FORMAT_2_FILES, tmp_path / "old")
    raised = FORMAT_2_FILES["loads/base.csv"].replace("2023-05-02 23:00:00,423", "2023-05-02 23:00:00,430")
    write_new_folder(FORMAT_2_FILES | {"loads/base.csv": raised}, tmp_path / "new")
    done = tan45.run("check", "new", "--against", "old")
    assert "zones (zone 'A'), column winter_peak_mw: peak held still: " in done.stderr
    # A peaks at 1,200 MW in summer, when its demand draws 40 MW times 0.5 at one level in four, and times 1 otherwise.
    assert "A Home 1,540.5 1,235.0 35.0 24.74 1,340.0" in [" ".join(line.split()) for line in done.stdout.splitlines()]


def test_an_earlier_case_that_cannot_be_read_is_an_error(tan45, years):
    assert "absent: no such folder (in --against)" in tan45.run("check", "new", "--against", "absent", status=2).stderr


def test_cases_that_share_almost_nothing_and_use_every_table_are_compared(tan45, tmp_path):
    for name, files in (("plain", FILES), ("full", FULL_FILES)):
        write_new_folder(files, tmp_path / name)
    found = tan45.json("check", "full", "--against", "plain")
    zones = {one["name"]: one for one in found["against"]["changes"] if one["figure"] == "installed_mw"}
    assert (zones["NA"]["before"], zones["NA"]["after"]) == (1090 + 200 + 40, None)
    assert (zones["A"]["before"], zones["A"]["after"]) == (None, found["zones"]["A"]["installed_mw"])
    assert "Changes from Full" in tan45.run("check", "plain", "--against", "full").stdout


def study(folder):
    (file := folder / "study.toml").write_text(
        'format = 1\nname = "s"\nlock_down = 2020-10-01\n[last_year]\ncase = "new"\n'
        '[[changes]]\nname = "n"\ndate = 2020-05-01\nsource = "s"\nexpect = "up"\nkind = "add_units"\n'
        'rows = [{unit = "solar", zone = "J", summer_mw = 20000}]\n',
        encoding="utf-8",
    )
    return str(file)


def test_a_study_is_reviewed_before_it_runs_and_each_finding_is_given_once(tmp_path, years):
    found = check_named_study(study(tmp_path))
    assert [(problem.file, problem.message.split(":")[0]) for problem in found.warnings] == [
        ("last year's case, units (unit 'j')", "outage rate far from class"),
        ("the preliminary case, units (unit 'solar')", "kW for MW"),
        ("the preliminary case, units", "capacity out of scale"),
    ]


def test_checking_a_study_without_outage_records_needs_no_pandas(tan45, tmp_path, years):
    imported = tan45.imports("check", study(tmp_path))
    assert "numpy" in imported
    assert not {"pandas", "numba", "scipy"} & imported
