"""Cases, study files and stores that the first release wrote open whole."""

import json

import pytest

from infra.journal import Journal
from infra.store import Store
from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.methods.requirement import case_at
from reliability_core.model.decisions import GATES as GATES_IN_ORDER
from reliability_core.simulation.evaluator import Evaluator
from tasks.runs.comparison import figures
from tasks.snapshots import kept_case
from tasks.study.loading import load_study
from tasks.study.records import RECORDS
from tasks.study.session import Request, open_ledger
from tests.released.commands import RUNS
from tests.released.kept_files import kept, unpacked

GATES = {"assumptions", "preliminary", "lock_down", "promotion", "base_case_irm", "adoption"}
HEADLINES = "irm_percent", "icr_mw", "base_case_irm_percent", "lcr_percent"


def _files(folder):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def _result(folder, run_id):
    return json.loads((folder / "store" / run_id / "result.json").read_text())


def _journal(folder, study):
    journal = Journal(Store(folder / "store"), f"studies/{study}/journal")
    journal.refresh()
    return journal.entries


@pytest.fixture
def printed(observed):
    return lambda command: observed("commands", command)["document"]


def test_a_workbook_keeps_its_digest(written):
    assert read_case(written / "two-days.xlsx").digest == kept("results")["digests"]["two-days.xlsx"]


def test_cases_are_written_as_they_were(written, runs, tmp_path):
    files = _result(written, runs["study"])["files"]
    for number, name in enumerate(["case", files["final_case"], files["aligned_case"]]):
        write_case(read_case(written / name), copy := tmp_path / str(number))
        assert _files(copy) == _files(written / name)


def test_snapshots_of_cases_keep_their_digests(written):
    digests = [file.stem for file in (written / "store" / "cases").iterdir()]
    assert len(digests) == 4
    assert [kept_case(Store(written / "store"), digest).digest for digest in digests] == digests


def test_every_run_is_listed(printed, written, runs):
    listed = {run["run_id"]: run["outcome"] for run in printed("runs")["runs"]}
    held = [folder.name for folder in (written / "store" / "audit").iterdir()]
    assert listed == {run_id: "finished" if run_id in runs.values() else "waiting" for run_id in held}


@pytest.mark.parametrize("run", RUNS)
def test_a_runs_record_is_shown_whole(run, printed, written, runs):
    record = printed(f"audit {run}")
    assert record["damage"] == []
    assert len(record["entries"]) == len(list((written / "store" / "audit" / runs[run]).iterdir()))


def _sides(rows):
    return [{row["figure"]: row[side] for row in rows} for side in ("first", "second")]


@pytest.mark.parametrize("run", RUNS)
def test_a_run_is_intact_and_is_shown_beside_this_engines_figures(run, printed, written, runs):
    """Its case has limited resources, and the release's search for those ended at other trials."""
    verdict = printed(f"verify {run}")
    assert (verdict["altered"], verdict["not_recomputed"]) == ([], None)
    assert (verdict["identical"], verdict["same_result"], verdict["engine"]["same"]) == (False, False, False)
    released, now = _sides(verdict["benchmark"])
    assert released == figures(_result(written, runs[run]))
    assert None not in now.values()


@pytest.mark.parametrize(
    ("run", "figure", "test"),
    [
        ("irm", "irm_percent", "within_interval"),
        ("study", "stages.parametric.start.irm_percent", "within_interval"),
        ("elcc", "elcc_mw", "within_tolerance"),
    ],
)
def test_a_search_that_ends_elsewhere_is_a_real_difference_within_what_was_recorded(run, figure, test, printed):
    comparison = printed(f"verify {run}")["comparison"]
    assert comparison["figures"] == "different"
    assert [row[test] for row in comparison["differences"] if row["figure"] == figure] == [True]


@pytest.mark.parametrize("run", ["irm", "elcc"])
def test_a_run_differs_from_a_new_one_by_its_engine_alone(run, printed):
    difference = printed(f"diff {run}")
    assert [line.partition(":")[0] for line in difference["inputs"] if "package" not in line] == ["engine"]
    assert difference["results"] == printed(f"verify {run}")["benchmark"]


def test_the_releases_points_have_the_lole_that_it_found(written, runs):
    """So only the search has changed, and not the simulation."""
    case, curve = read_case(written / "case"), _result(written, runs["irm"])["curve"]
    found = [Evaluator(7).simulate(case_at(case, point["perfect_mw"]), 30).lole_days().mean for point in curve]
    assert len(found) == 6
    assert found == pytest.approx([point["lole_days"] for point in curve], rel=1e-12)


def test_new_answers_are_within_the_releases_tolerance_or_interval(printed, written, runs):
    elcc, irm, study = (_result(written, runs[run]) for run in ("elcc", "irm", "study"))
    assert printed("elcc")["mw_to_target"] == pytest.approx(elcc["mw_to_target"], abs=elcc["tolerance_mw"])
    assert printed("elcc")["elcc_mw"] == pytest.approx(elcc["elcc_mw"], abs=elcc["tolerance_mw"])
    assert irm["irm_interval"]["low"] < printed("irm")["irm_percent"] < irm["irm_interval"]["high"]
    _, now = _sides(printed("verify study")["benchmark"])
    assert now["Last year's case: IRM, %"] == printed("irm")["irm_percent"]  # the same case, margins and seed
    assert (now["Final IRM, %"], now["ICR, MW"]) == (study["irm_percent"], study["icr_mw"])


def test_a_report_is_made_from_the_recorded_stages_and_decisions(printed, written, runs, used):
    """Nothing is computed again, so this fails only if a record is unreadable or the hash of an input has moved."""
    now, released = printed("study report"), _result(written, runs["study"])
    assert (now["waiting_for"], now["evaluations"]["computed"]) == (None, 0)
    assert [now[key] for key in HEADLINES] == [released[key] for key in HEADLINES]
    assert f"{released['base_case_irm_percent']:.2f}%" in (used / now["report"]).read_text(encoding="utf-8")


def test_the_study_runs_again_with_no_gate_reopened_and_no_stage_replaced(printed, written, runs, used):
    now, released = printed("study"), _result(written, runs["study"])
    assert (now["waiting_for"], now["evaluations"]["computed"]) == (None, 0)
    assert printed("diff study")["same_results"]
    assert [now[key] for key in HEADLINES] == [released[key] for key in HEADLINES]
    (study,) = (written / "store" / "studies").iterdir()
    before, after = (_journal(folder, study.name) for folder in (written, used))
    assert {entry.content["gate"] for entry in before if entry.kind == "approval"} == GATES
    assert after == before


@pytest.mark.parametrize(
    ("last_gate", "settled"),
    [
        ("assumptions", []),
        ("preliminary", ["parametric", "preliminary", "sensitivities"]),
        ("promotion", ["parametric", "preliminary", "sensitivities", "lock_down"]),
        ("adoption", list(RECORDS)),
    ],
)
def test_an_upgrade_keeps_only_the_stages_that_have_been_decided_on(last_gate, settled, tmp_path):
    folder = unpacked(tmp_path)
    ledger = open_ledger(Request(max_replications=60), Store(folder / "store"), load_study(str(folder / "study.toml")))
    later = GATES_IN_ORDER[GATES_IN_ORDER.index(last_gate) + 1 :]
    ledger.journal.entries[:] = [entry for entry in ledger.journal.entries if entry.content.get("gate") not in later]
    assert [stage for stage in RECORDS if ledger.is_settled(stage)] == settled


def test_nothing_that_the_release_stored_is_rewritten(written, used):
    now = _files(used / "store")
    assert [path for path, content in _files(written / "store").items() if now.get(path) != content] == []
