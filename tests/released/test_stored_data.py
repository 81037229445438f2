"""Cases, study files and stores that the first release wrote open whole."""

import json

import pytest

from infra.journal import Journal
from infra.store import Store
from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from tasks.snapshots import kept_case
from tests.released.commands import RUNS
from tests.released.kept_files import kept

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


@pytest.mark.parametrize("run", RUNS)
def test_a_run_is_intact_and_its_figures_come_out_again(run, printed):
    verdict = printed(f"verify {run}")
    assert (verdict["altered"], verdict["not_recomputed"]) == ([], None)
    released, now = ({row["figure"]: row[side] for row in verdict["benchmark"]} for side in ("first", "second"))
    assert released
    assert now == pytest.approx(released, rel=1e-9)


@pytest.mark.parametrize("run", RUNS)
def test_a_run_is_identical(run, printed):
    assert printed(f"verify {run}")["identical"]


@pytest.mark.parametrize("run", RUNS)
def test_a_run_compares_with_a_new_one(run, printed):
    assert printed(f"diff {run}")["same_results"]


def test_a_report_is_made_from_the_recorded_stages_and_decisions(printed, written, runs, used):
    """Nothing is computed again, so this fails only if a record is unreadable or the hash of an input has moved."""
    now, released = printed("study report"), _result(written, runs["study"])
    assert (now["waiting_for"], now["evaluations"]["computed"]) == (None, 0)
    assert [now[key] for key in HEADLINES] == [released[key] for key in HEADLINES]
    assert f"{released['base_case_irm_percent']:.2f}%" in (used / now["report"]).read_text(encoding="utf-8")


def test_the_study_runs_again_with_no_gate_reopened(printed, written, runs, used):
    now, released = printed("study"), _result(written, runs["study"])
    assert now["waiting_for"] is None
    assert [now[key] for key in HEADLINES] == [released[key] for key in HEADLINES]
    (study,) = (written / "store" / "studies").iterdir()
    before, after = ([e for e in _journal(folder, study.name) if e.kind != "stage"] for folder in (written, used))
    assert {entry.content["gate"] for entry in before if entry.kind == "approval"} == GATES
    assert after == before


def test_nothing_that_the_release_stored_is_rewritten(written, used):
    now = _files(used / "store")
    assert [path for path, content in _files(written / "store").items() if now.get(path) != content] == []
