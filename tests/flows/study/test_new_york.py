"""The whole timeline at New York's size, on few replications."""

from pathlib import Path

import pytest

from reliability_core.inputs.case_reader import read_case
from tasks.study.loading import EXAMPLE_STUDY, load_study
from tests.flows.study import new_york_2019

pytestmark = pytest.mark.slow


def test_the_example_runs_from_its_steps_to_its_report(tan45):
    document = tan45.json("study", "--replications=100")
    stages = document["stages"]
    assert len(stages["parametric"]["steps"]) >= 8
    assert [case["status"] for case in stages["sensitivities"]["cases"] if not case["sweep"]] == ["done"] * 13
    assert (stages["final"]["basis"], stages["alignment"]["alignment"]["outcome"]) == ("special", "step_added")
    assert "Not converged" in Path(document["report"]).read_text(encoding="utf-8")


def test_the_example_written_out_is_the_same_study(tan45):
    tan45.run("example", "new-york-study", "mine")
    assert load_study(str(tan45.folder / "mine/study.toml")).study == load_study(EXAMPLE_STUDY).study


def test_new_york_2019_without_indian_point(tan45, shared, prefect_api):
    study = new_york_2019.write_study(shared, tan45.folder)
    document = tan45.json("study", study, "--replications=100", PREFECT_API_URL=prefect_api)
    final = read_case(document["files"]["final_case"])
    gone = {unit.unit for unit in read_case(shared / "cases/nyca-2019").units} - {unit.unit for unit in final.units}
    assert len(gone) == 10  # of the tables' eleven, the case lacks Hudson Ave 4
    assert {row.link: row.forward_mw for row in final.links}["UPNY-ConEd"] == 7375
    # Losing 2,000 MW below the upstate interfaces must be made up downstate.
    indian_point = document["stages"]["parametric"]["steps"][2]
    assert indian_point["from_previous"]["lcr_points"]["J"] > 2
