"""The whole timeline at New York's size, on few replications."""

from pathlib import Path

import pytest

from reliability_core.inputs.case_reader import read_case
from tasks.study.loading import load_study
from tests.flows.study import new_york_2019

pytestmark = pytest.mark.slow
MARGINS = [14.5, 15, 15.5, 16, 16.5, 17, 18, 19, 20]  # on so few replications, placing them would take most of the time


def test_the_example_runs_from_its_steps_to_its_report(tan45):
    tan45.run("example", "new-york-study", "mine")
    study = tan45.folder / "mine/study.toml"
    assert load_study(str(study)).study == load_study("example:new-york-study").study
    study.write_text(f"srm_percent = {MARGINS}\n{study.read_text()}")
    document = tan45.json("study", study, "--replications=100", "--workers=0")
    stages = document["stages"]
    assert len(stages["parametric"]["steps"]) >= 8
    assert [case["status"] for case in stages["sensitivities"]["cases"] if not case["sweep"]] == ["done"] * 13
    assert (stages["final"]["basis"], stages["alignment"]["alignment"]["outcome"]) == ("special", "step_added")
    assert "Not converged" in Path(document["report"]).read_text(encoding="utf-8")


def test_new_york_2019_without_indian_point(tan45, shared):
    study = new_york_2019.write_study(shared, tan45.folder)
    study.write_text(f"srm_percent = {[margin - 2 for margin in MARGINS]}\n{study.read_text()}")
    document = tan45.json("study", study, "--replications=100", "--workers=0")
    final = read_case(document["files"]["final_case"])
    gone = {unit.unit for unit in read_case(shared / "cases/nyca-2019").units} - {unit.unit for unit in final.units}
    assert len(gone) == 10  # of the tables' eleven, the case lacks Hudson Ave 4
    assert {row.link: row.forward_mw for row in final.links}["UPNY-ConEd"] == 7375
    # Losing 2,000 MW below the upstate interfaces must be made up downstate.
    indian_point = document["stages"]["parametric"]["steps"][2]
    assert indian_point["from_previous"]["lcr_points"]["J"] > 2
