"""The additions and deactivations, tried in a study file."""

import tomllib
from datetime import date
from pathlib import Path

import pytest

from reliability_core.inputs.case_reader import check_case
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.publishers.result import Options
from reliability_core.inputs.source import FileInMemory
from reliability_core.inputs.study_reader import Surroundings, check_study
from reliability_core.model.changes import apply_edits
from tests.reliability_core.inputs.publishers.made_up import (
    ADDITIONS,
    GENERATORS,
    NOTICES,
    as_csv,
    changed,
    imported,
    nyiso_rows,
    refusal,
)

HEAD = 'format = 1\nname = "Next"\nlock_down = 2030-10-01\n[last_year]\ncase = "{}"\n'
PROPOSED = '[[sensitivities]]\nname = "All"\nkind = "add_units"\nfile = "{}"\n'


def edits_in(done):
    return [edit for change in tomllib.loads(done.texts["changes.toml"])["changes"] for edit in change["edits"]]


def test_the_2020_tables_change_the_2019_case(shared, tmp_path):
    book, *tables = sorted((shared / "data/gold-book").glob("*.xlsx"))
    import_files("nyiso", [book, as_csv(nyiso_rows("2019-01-01", "h", 24 * 121))], tmp_path / "case")
    result = import_files("gold-book", tables, tmp_path / "out", Options(case=tmp_path / "case"))
    totals = [figure for row in result.totals["tables"][1:] for figure in (row["summer_mw"], row["winter_mw"])]
    assert totals == pytest.approx([441.8, 541.8, 191.3, 200.7, 2780.0, 2823.1])
    assert result.warnings == []
    proposed = tmp_path / "out/proposed.csv"
    text = HEAD.format(tmp_path / "case") + (tmp_path / "out/changes.toml").read_text() + PROPOSED.format(proposed)
    checked = check_study(FileInMemory("study.toml", text.encode()), "study.toml", Surroundings(Path, check_case))
    assert checked.errors == ()
    before = checked.study.last_year.case
    after = apply_edits(before, [edit for step in checked.study.steps for edit in step.change.edits])
    was, now = ({unit.unit: unit for unit in case.units} for case in (before, after))
    assert after.period.year == 2021
    assert len(was.keys() - now.keys()) == 10 + 6 + 4  # two of IV-3 had left, and one of IV-5 leaves in the year
    assert {"Indian Point 2", "Auburn - State St.", "Cayuga 1"} <= was.keys() - now.keys()
    assert now["Indian Point 3"].retired == date(2021, 4, 30)
    assert sorted(now[name].summer_mw for name in now.keys() - was.keys()) == [19, 101.8, 126.5, 238.4, 500]
    assert result.totals["tables"][0]["units"] == 128 == 5 + proposed.read_text().count("\n") - 1 + 28
    assert any("28 rows with no summer capability" in note for note in result.dropped)


def test_names_are_matched_to_the_generators_and_dates_to_the_year():
    files = [as_csv(table) for table in (GENERATORS, NOTICES, ADDITIONS)]
    done = imported("gold-book", *files)
    move, whole_year, part_year, addition = edits_in(done)
    assert move["set"] == {"year": 2031}
    assert whole_year == {"kind": "retire_units", "units": ["Harbor GT 02"]}
    assert part_year == {"kind": "retire_units", "units": ["Harbor 1"], "on": date(2031, 6, 30)}
    (unit,) = addition["rows"]
    assert [unit[key] for key in ("unit", "summer_cris_mw", "in_service")] == ["Bay Energy", 500, date(2031, 6, 1)]
    assert done.table("proposed.csv").index.tolist() == ["Far Wind", "Maybe Solar"]
    earlier = imported("gold-book", *files, year=2030)
    assert [edit.get("on") for edit in edits_in(earlier)[1:]] == [date(2030, 11, 1)]
    assert earlier.says("dropped", "Harbor 1 leaves on 2031-06-30")


def test_a_unit_that_is_not_found_is_not_passed_over_in_silence():
    misspelt = as_csv(changed(NOTICES, 3, 0, "Harbour 1"))
    assert imported("gold-book", as_csv(GENERATORS), misspelt).says("warnings", "no 'Harbour 1'", "is 'Harbor 1'")
    alone = imported("gold-book", misspelt)
    assert edits_in(alone)[2]["units"] == ["Harbour 1"]
    assert alone.says("warnings", "--case")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (NOTICES[1:], "--year"),
        (changed(NOTICES, 2, 2, "soon"), "row 3, column DATE"),
        (changed(ADDITIONS, 3, 3, "Q3"), "row 4, column Proposed Date"),
        (changed(NOTICES, 0, 0, "Table IV-2: Proposed Generator Reratings"), "has no existing generators"),
    ],
)
def test_mistakes(table, message):
    assert message in refusal("gold-book", as_csv(table))
