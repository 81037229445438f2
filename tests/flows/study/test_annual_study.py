import json
import re
from pathlib import Path

import httpx
import pytest
from python_calamine import CalamineWorkbook

from reliability_core.inputs.case_reader import read_case
from reliability_core.model.as_found import as_found
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import Estimate
from tests.flows.study.small import ASSUMPTIONS, DECISIONS, LATE, write_study
from tests.reliability_core.build import assert_within
from tests.reliability_core.methods.exact import exact_lole_at, three_zones

STAGES = ["parametric", "preliminary", "sensitivities", "lock_down", "final", "adoption", "alignment", "report"]


def test_the_steps_add_up_and_an_unexpected_one_is_flagged(stages):
    assert list(stages) == STAGES
    found = stages["parametric"]
    steps, start = found["steps"], found["start"]
    assert [(step["requirement"]["method"], step["flagged"]) for step in steps] == [("tan45", False), ("shift", True)]
    assert sum(step["from_previous"]["irm_points"] for step in steps) == pytest.approx(found["total"]["irm_points"])
    to_base = found["total"]["irm_points"] + stages["preliminary"]["from_last_step"]["irm_points"]
    assert start["irm_percent"] + to_base == pytest.approx(stages["preliminary"]["requirement"]["irm_percent"])
    # A cable 100 MW weaker must be made up for in J, whose peak is 2,000 MW and whose EFORd is 0.1.
    assert steps[0]["from_previous"]["lcr_points"]["J"] == pytest.approx(100 * 100 / 0.9 / 2000, abs=1.5)


def test_effects_are_differences_of_smooth_anchors_or_of_shifts_and_add_up(stages):
    found = stages["parametric"]
    start, (first, second) = found["start"]["smooth"], (step["effect"]["smooth"] for step in found["steps"])
    after = found["steps"][0]["requirement"]["smooth"]
    assert (first["basis"], second["basis"], found["total"]["smooth"]["basis"]) == ("smooth", "shift", "both")
    assert first["irm_points"] == after["irm_percent"] - start["irm_percent"]
    assert first["lcr_points"]["J"] == after["lcr_percent"]["J"] - start["lcr_percent"]["J"]
    assert found["total"]["smooth"]["irm_points"] == pytest.approx(first["irm_points"] + second["irm_points"])
    special = stages["lock_down"]["special"]
    locked, late = (special[case]["smooth"]["irm_percent"] for case in ("locked", "requirement"))
    assert special["impact"]["smooth"]["irm_points"] == late - locked


def test_one_number_of_replications_serves_all_year_and_a_change_is_notified(stages):
    count = stages["parametric"]["replications"]
    assert count >= 1000
    assert count % 250 == 0
    assert set(map(int, re.findall(r'"replications": (\d+)', json.dumps(stages)))) == {count}
    assert f"from last year's 750 to {count:,}" in stages["parametric"]["notices"][-1]


def test_sensitivities_finish_beside_those_that_cannot(stages):
    no_limits, unreachable, failing, undone = stages["sensitivities"]["cases"]
    assert [case["status"] for case in (no_limits, unreachable, failing, undone)] == [
        "done",
        "out_of_reach",
        "failed",
        "done",
    ]
    assert no_limits["requirement"]["method"] == "shift"
    assert "no knee" in no_limits["requirement"]["notes"][0]
    assert "locality K has no installed capacity" in failing["reason"]
    found = undone["requirement"]
    assert_within(Estimate(**found["lole_days"]), exact_lole_at(found["irm_percent"], found["lcr_percent"]))


def test_the_promoted_case_is_final_and_its_alignment_is_exact(unattended, stages):
    # The correction and the late change undo both steps.
    document, final, aligned = unattended[1], stages["final"]["requirement"], stages["alignment"]["alignment"]
    assert final == stages["lock_down"]["special"]["requirement"] == stages["parametric"]["start"]
    assert_within(Estimate(**final["lole_days"]), exact_lole_at(final["irm_percent"], final["lcr_percent"]))
    assert (document["irm_percent"], document["icr_mw"]) == (20, pytest.approx(7200))
    added_mw = {name: zone["added_mw"] for name, zone in aligned["zones"].items()}
    assert_within(Estimate(**aligned["lole_after"]), exact_lole_at(20, final["lcr_percent"], added_mw))
    assert aligned["lole_after"]["mean"] == pytest.approx(0.1, abs=0.0005)


def test_the_cases_written_out_give_the_reported_lole_and_start_next_year(unattended, stages):
    reported = {
        "final_case": stages["final"]["requirement"]["lole_days"],
        "aligned_case": stages["alignment"]["alignment"]["lole_after"],
    }
    for role, lole in reported.items():
        case = read_case(unattended[1]["files"][role])
        assert Evaluator().simulate(case, stages["parametric"]["replications"]).lole_days() == Estimate(**lole)
        found = as_found(case)[0]
        assert (found.zones, found.eops, found.units) == (three_zones().zones, three_zones().eops, three_zones().units)


def test_the_report_says_that_the_file_supplied_the_decisions(unattended):
    report = Path(unattended[1]["report"]).read_text(encoding="utf-8")
    assert "unattended" in report
    assert "The sign was mistaken." in report
    assert len(CalamineWorkbook.from_path(unattended[1]["files"]["workbook"]).sheet_names) > 10


def test_each_flow_publishes_its_table(unattended, prefect_api):
    artifacts = httpx.post(f"{prefect_api}/artifacts/filter", json={}, trust_env=False, timeout=60).json()
    tables = {artifact["key"]: json.loads(artifact["data"]) for artifact in artifacts if artifact["type"] == "table"}
    assert tables.keys() >= {f"study-{stage.replace('_', '-')}" for stage in (*STAGES, "annual")}
    assert tables["study-parametric"][-1]["Step"] == "Total"


def test_a_second_run_simulates_nothing(unattended, stages):
    command, first = unattended
    again = command.json("study", "study.toml")
    assert (again["evaluations"]["computed"], again["simulation_cpu_seconds"]) == (0, 0)
    assert again["stages"] | {"report": None} == stages | {"report": None}
    assert again["report"] != first["report"]
    noted = [{note["path"] for note in command.json("audit", run["run_id"])["files"]} for run in (first, again)]
    assert noted[0] & noted[1] == stages["alignment"]["files"].keys()


def test_stages_run_months_apart_behind_their_gates_and_give_the_same_bits(tan45, stages):
    def run(stage, status=0):
        return tan45.run("study", "study.toml", f"--stage={stage}", "--workers=0", "--json", status=status)

    def same_as_unattended(stage):
        assert json.loads(run(stage).stdout)["stages"] == {stage: stages[stage]}

    def approve(gate, *more, status=0):
        return tan45.run("approve", "study.toml", gate, "--by=The chair", "--why=Minutes", *more, status=status).stderr

    write_study(tan45.folder, ASSUMPTIONS)
    assert "the stage parametric is missing" in run("final", status=2).stderr
    waiting = tan45.json("study", "study.toml", "--workers=0", status=3)
    assert (waiting["waiting_for"]["gate"], waiting["stages"], waiting["irm_percent"]) == ("assumptions", {}, None)
    approve("assumptions")
    assert list(tan45.json("study", "study.toml", "--workers=0", status=3)["stages"]) == STAGES[:2]
    assert "'More outages' moved the IRM" in approve("preliminary", status=3)
    approve("preliminary", "--explain=More outages=A slip")
    approve("lock_down")
    assert json.loads(run("lock_down").stdout)["stages"]["lock_down"]["special"] is None

    write_study(tan45.folder, ASSUMPTIONS.replace("factor = 1.2", "factor = 1.25").replace("2021-09-01", "2021-09-02"))
    refusal = run("final", status=2).stderr
    assert "units, unit 'A0': eford 0.096 -> 0.1" in refusal
    assert "its date was 2021-09-01, and is now 2021-09-02" in refusal

    write_study(tan45.folder, ASSUMPTIONS + LATE)
    assert "the stage lock_down is out of date" in run("final", status=2).stderr
    same_as_unattended("lock_down")
    approve("promotion", "--refuse")
    assert json.loads(run("final").stdout)["stages"]["final"]["requirement"] == stages["lock_down"]["special"]["locked"]
    approve("base_case_irm")
    approve("promotion")
    same_as_unattended("final")
    assert "the stage sensitivities is missing" in run("adoption", status=2).stderr
    same_as_unattended("sensitivities")
    assert "has changed since" in run("adoption", status=3).stderr
    approve("base_case_irm")
    assert "the next vote is on the base case IRM" in approve("adoption", "--straw-poll=base=7,20=6", status=3)
    approve("adoption", "--straw-poll=base=7,20=6", "--in-favour=base=8,20=8")
    summary = tan45.run("study", "study.toml", "--workers=0").stdout
    assert "the current one stands: IRM 22.50%" in summary
    assert summary.splitlines()[-1].endswith("report.html")

    # A run that stops at a gate which has closed again still rests on the final base case.
    approve("preliminary", "--refuse")
    stopped = json.loads(run("final", status=3).stdout)
    assert stopped["irm_percent"] is None
    figures = {row["figure"]: row for row in tan45.json("diff", "latest", stopped["run_id"])["results"]}
    assert (figures["Final IRM, %"]["first"], figures["Final IRM, %"]["second"]) == (22.5, None)
    assert figures["Final base case: IRM, %"]["change"] == 0


def test_an_unexplained_step_stops_an_unattended_run(tan45):
    write_study(tan45.folder, ASSUMPTIONS + LATE + DECISIONS.replace('"More outages" =', '"Weaker cable {x}" ='))
    document = tan45.json("study", "study.toml", "--replications=1000", "--workers=0", status=3)
    assert document["waiting_for"]["gate"] == "preliminary"
    assert list(document["stages"]) == STAGES[:2]


def test_a_bad_study_file_stops_before_anything_starts(tan45):
    write_study(tan45.folder, ASSUMPTIONS + LATE.replace("units.csv", "absent.csv"))
    for command in ("study", "check"):
        assert "study.toml, row 64, column late_changes[1].file" in tan45.run(command, "study.toml", status=2).stderr
    assert not (tan45.folder / "tan45-store").exists()
