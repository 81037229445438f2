import json
import os
import shutil
from importlib.metadata import version
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import reliability_core
from infra.sealed import seal
from infra.store import Store
from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.decisions import GATES
from tasks.report.content import gather
from tasks.runs.history import read_run
from tasks.runs.integrity import altered_files
from tasks.snapshots import keep_case, kept_case
from tasks.study.gates import decide
from tasks.study.loading import load_study
from tasks.study.records import Adoption, Approval, Final
from tasks.study.session import Request, open_ledger
from tests.flows.command import Command, findings
from tests.flows.study.small import ASSUMPTIONS, DECISIONS, LATE, write_study
from tests.reliability_core.extended import fully_extended
from tests.reliability_core.methods.exact import three_zones

IRM = ("--srm=20,21,22,23,24,25", "--replications=500", "--workers=0")


@pytest.fixture
def store(unattended, tmp_path):
    """A copy, with none of the files that the run read beside it."""
    return shutil.copytree(unattended[0].folder / "tan45-store", tmp_path / "tan45-store")


def test_the_record_says_who_ran_what_with_which_inputs(tan45, store, unattended):
    run = unattended[1]
    record = tan45.json("audit", run["run_id"])
    assert record["started_by"] == {"declared_name": "An operator", "from": "given"}
    assert (record["outcome"], record["seed"], record["irm_percent"]) == ("finished", 45, 20)
    assert record["replications"] == run["stages"]["parametric"]["replications"]
    assert record["packages"]["numba"] == version("numba")
    assert record["inputs"]["files"].keys() == {"study file", "last-year/units.csv"}
    assert record["inputs"]["cases"]["last year's case"] == three_zones().digest
    assert len(record["evaluations"]) == run["evaluations"]["computed"] > 10
    assert [note["approval"]["gate"] for note in record["approvals"]] == list(GATES)
    summary = tan45.run("audit", run["run_id"][-8:]).stdout
    for fact in ("An operator (declared)", record["prefect_run_id"], record["head"], "in the study file"):
        assert fact in summary
    assert run["run_id"] in tan45.run("runs").stdout


def test_the_store_holds_only_versioned_json_and_parquet_besides_its_outputs(store):
    for file in (file for file in store.rglob("*") if file.is_file()):
        if file.suffix == ".parquet":
            assert pq.read_schema(file).metadata[b"format"] == b"1"
        elif "-case-" not in str(file.relative_to(store)) and file.stem != "report":
            assert json.loads(file.read_bytes())["format"] == 1


def test_a_study_is_computed_again_from_its_snapshot_alone(tan45, store, unattended):
    before = {file: file.read_bytes() for file in store.rglob("*") if file.is_file()}
    verdict = tan45.json("verify", unattended[1]["run_id"], "--workers=0")
    assert (verdict["identical"], verdict["altered"], verdict["engine"]["same"]) == (True, [], True)
    assert {row["change"] for row in verdict["benchmark"]} == {0, None}
    assert {file: file.read_bytes() for file in store.rglob("*") if file.is_file()} == before


def reseal(file):
    """As someone would who knew how the hashes are made."""
    content = json.loads(file.read_bytes())
    del content["sha256"]
    file.write_bytes(seal(content | {"time": "2001-01-01T00:00:00+00:00"})[0])


def change_a_digit(file):
    data = file.read_bytes()
    at = next(at for at in range(len(data) // 2, len(data)) if data[at] in b"12345678")
    file.write_bytes(data[:at] + bytes([data[at] + 1]) + data[at + 1 :])


@pytest.mark.parametrize(
    ("pattern", "alter"),
    [
        ("audit/RUN/000003.json", change_a_digit),
        ("audit/RUN/000003.json", reseal),
        ("audit/RUN/000003.json", Path.unlink),
        ("RUN/result.json", change_a_digit),
        ("RUN/report.html", change_a_digit),
        ("RUN/report.xlsx", Path.unlink),
        ("evaluations/*", reseal),
        ("inputs/*", change_a_digit),
        ("cases/*", change_a_digit),
        ("series/*", lambda file: file.write_bytes(file.read_bytes()[:-9])),
        ("studies/*/journal/000002.json", reseal),
        ("studies/*/aligned-case-*/eops.csv", change_a_digit),
    ],
)
def test_an_altered_file_is_named(store, unattended, pattern, alter):
    run_id, kept = unattended[1]["run_id"], Store(str(store))
    file = min(store.glob(pattern.replace("RUN", run_id)))
    alter(file)
    assert {problem.file for problem in altered_files(kept, read_run(kept, run_id))} == {str(file)}


def test_a_table_put_into_a_written_case_is_named(store, unattended):
    kept, stray = Store(str(store)), min(store.glob("studies/*/final-case-*")) / "groups.csv"
    stray.write_text("group\n")
    (store / "audit" / "Thumbs.db").touch()
    assert [problem.file for problem in altered_files(kept, read_run(kept, "latest"))] == [str(stray)]


def ledger_of(store, text):
    loaded = load_study(str(write_study(store.parent, text)))
    return open_ledger(Request(), Store(str(store)), loaded)


@pytest.mark.parametrize("gate", ["assumptions", "preliminary", "lock_down", "base_case_irm"])
def test_an_adoption_falls_with_a_decision_that_led_to_it(store, gate):
    ledger = ledger_of(store, ASSUMPTIONS + LATE + DECISIONS)
    for approved in (False, True):
        decision = ledger.study.decisions[gate].model_copy(update={"approved": approved})
        decide(ledger, Approval(gate, ledger.subject(gate), decision, "command line"))
        report = gather(ledger, "a run")
        assert [report.adoption is not None, report.aligned is not None] == [approved, approved]


def test_an_adoption_does_not_outlast_what_the_committee_saw(store):
    assert ledger_of(store, ASSUMPTIONS + LATE).record(Adoption).irm_percent == 20
    assert ledger_of(store, ASSUMPTIONS.replace("22.5", "23") + LATE).approval("adoption") is None
    ledger = ledger_of(store, ASSUMPTIONS.replace("factor = 1.5", "factor = 1.4") + LATE)
    assert (ledger.record_if_any(Final) is None, ledger.record_if_any(Adoption)) == (False, None)


def test_a_record_cut_short_is_found_out(store, unattended):
    run_id, kept = unattended[1]["run_id"], Store(str(store))
    max((store / "audit" / run_id).iterdir()).unlink()
    (problem,) = altered_files(kept, read_run(kept, run_id))
    assert "has no last entry" in problem.message


def test_a_snapshot_gives_back_a_case_with_every_table(tmp_path):
    case, store = fully_extended(example_case("new-york")), Store(str(tmp_path))
    assert kept_case(store, keep_case(store, case)) == case


@pytest.fixture(scope="module")
def irm_runs(tmp_path_factory, prefect_api):
    """One run, the same again, and one after an edit to the case."""
    command = Command(tmp_path_factory.mktemp("irm"))
    write_case(three_zones(), command.folder / "case")
    runs = [command.json("irm", "case", *IRM, PREFECT_API_URL=prefect_api) for _ in range(2)]
    links = command.folder / "case" / "links.csv"
    links.write_text(links.read_text().replace("600,600", "550,600"))
    return command, [*runs, command.json("irm", "case", *IRM, PREFECT_API_URL=prefect_api)]


def test_a_rerun_repeats_nothing_and_a_changed_input_is_never_answered_from_it(irm_runs):
    first, again, edited = irm_runs[1]
    assert [run["evaluations"]["computed"] for run in (first, again, edited)] == [2, 0, 2]
    assert (findings(again), again["simulation_cpu_seconds"]) == (findings(first), 0)
    assert edited["lcr_percent"]["J"] > first["lcr_percent"]["J"] + 1


def test_diff_explains_two_runs_by_inputs_and_results(irm_runs):
    command, (first, again, edited) = irm_runs
    same = command.json("diff", first["run_id"], again["run_id"])
    assert (same["same_inputs"], same["same_results"]) == (True, True)
    found = command.json("diff", first["run_id"], edited["run_id"])
    assert found["inputs"] == ["case: links, link 'A-J': forward_mw 600 -> 550"]
    changes = {row["figure"]: row["change"] for row in found["results"]}
    assert changes["LCR J, %"] == edited["lcr_percent"]["J"] - first["lcr_percent"]["J"]


def test_verify_says_identical_and_then_names_an_altered_file(irm_runs):
    command, (_, again, _) = irm_runs
    assert command.json("verify", again["run_id"], "--workers=0")["identical"] is True
    change_a_digit(Path(again["files"]["curve"]))
    summary = command.run("verify", again["run_id"], "--workers=0", status=4).stdout
    assert "NOT identical" in summary
    assert again["files"]["curve"] in summary


def before_the_project(folder):
    return os.pathsep.join(map(str, (folder, Path(reliability_core.__file__).parents[1])))


def test_under_another_engine_verify_gives_the_benchmark(irm_runs, tmp_path):
    command, (first, *_) = irm_runs
    other = shutil.copytree(Path(reliability_core.__file__).parent / "methods", tmp_path / "methods")
    terms = other / "search" / "terms.py"
    terms.write_text(terms.read_text().replace("CRITERION_DAYS = 0.1\n", "CRITERION_DAYS = 0.08\n"))
    # The methods are swapped in, and the kernels left where they are, so that nothing is compiled again.
    (tmp_path / "sitecustomize.py").write_text(
        "import reliability_core.methods, reliability_core.identifier.engine as engine\n"
        f"reliability_core.methods.__path__[:] = [{str(other)!r}]\n"
        "engine.ENGINE_FINGERPRINT = 'newer'\n"
    )
    verdict = command.json("verify", first["run_id"], "--workers=0", status=4, PYTHONPATH=before_the_project(tmp_path))
    assert (verdict["same_result"], verdict["altered"], verdict["engine"]["same"]) == (False, [], False)
    row = next(row for row in verdict["benchmark"] if row["figure"] == "At 22%: LCR J, %")
    assert row["first"] == first["curve"][2]["lcr_percent"]["J"] < row["second"]
    assert (verdict["verified"], verdict["comparison"]["figures"]) == (False, "different")
    named = {one["figure"]: (one["first"], one["second"]) for one in verdict["comparison"]["differences"]}
    assert named["curve[22].lcr_percent.J"] == (row["first"], row["second"])


_ROUNDS_OTHERWISE = """
import reliability_core.identifier.engine as engine
from reliability_core.methods.results import Tan45Result

def as_document(result, released=Tan45Result.as_document):
    return released(result) | {"icr_mw": result.icr_mw + 2e-8, "notes": ["Reworded."], "novelty": 1}

engine.ENGINE_FINGERPRINT, Tan45Result.as_document = "newer", as_document
"""


def test_a_newer_engine_that_only_rounds_otherwise_verifies_a_run(irm_runs, tmp_path, prefect_api):
    command, (first, *_) = irm_runs
    (tmp_path / "sitecustomize.py").write_text(_ROUNDS_OTHERWISE)
    environment = {"PYTHONPATH": before_the_project(tmp_path), "PREFECT_API_URL": prefect_api}
    summary = command.run("verify", first["run_id"], "--workers=0", **environment).stdout
    for words in ("the same figures but for rounding", "+2.0e-08, in icr_mw", "lacks: novelty", "wording in: notes"):
        assert words in summary
