"""A study that the release locked down on derates measured from the net maximum. make_locked.py has its files."""

import json

import pytest

from infra.store import Store
from reliability_core.model.outages import Chains
from reliability_core.model.problems import InputError
from tasks.runs.history import read_run
from tasks.study.records import RECORDS
from tasks.study.replay import study_of
from tasks.study.session import Request, open_ledger, stored_study
from tests.released.commands import LOCKED_APPROVE, LOCKED_STUDY, answer
from tests.released.kept_files import LOCKED, unpacked

FROZEN, RIGHT = 40 / 200, 10 / 170  # A0's EFORd in July
AGAIN = """
[[late_changes]]
name = "Measured again"
date = 2020-12-01
source = "GADS"
kind = "gads"
events = "events.csv"
units = "units.csv"
from = 2019-07-01
to = 2019-08-01
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(unpacked(tmp_path, LOCKED))
    return tmp_path


def entries(folder):
    return {file: json.loads(file.read_text()) for file in sorted(folder.glob("store/studies/*/journal/*.json"))}


def go_back_to_before(folder, is_first_to_go):
    found = list(entries(folder).items())
    for file, _ in found[[is_first_to_go(entry) for _, entry in found].index(True) :]:
        file.unlink()


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new, 1) if old else file.read_text() + new)


def opened(**trial):
    request, store = Request("study.toml", max_replications=500, **trial), Store("store")
    loaded = stored_study(request, store)
    return open_ledger(request, store, loaded), "\n".join(map(str, loaded.warnings))


def eford(case):
    return Chains(case.outage_models).of(next(unit for unit in case.units if unit.unit == "A0")).eford


def test_it_goes_on_from_its_frozen_case_to_adoption_a_report_and_verification(folder, prefect_api, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_api)
    before = entries(folder)
    assert answer(LOCKED_STUDY)["document"]["waiting_for"]["gate"] == "base_case_irm"
    assert answer(LOCKED_APPROVE.format("base_case_irm"))["status"] == 0
    assert answer(LOCKED_APPROVE.format("adoption") + " --irm 23")["status"] == 0
    study = answer(LOCKED_STUDY)["document"]
    assert (study["irm_percent"], entries(folder).items() >= before.items()) == (23, True)
    added = [entry["content"] for file, entry in entries(folder).items() if file not in before]
    assert [one["stage"] for one in added if "stage" in one] == ["final", "adoption", "alignment"]
    words = "A0 (5.88% in place of 20.00%)"
    assert words in str(study["warnings"])
    assert words in (folder / study["report"]).read_text(encoding="utf-8")
    (lock,) = (entry["content"] for entry in before.values() if entry["kind"] == "lock")
    for run_id in (lock["run_id"], study["run_id"]):
        replayed = study_of(Store("store"), read_run(Store("store"), run_id)).study
        assert replayed.locked_case.digest == lock["case_digest"]
    verdict = answer(f"verify {study['run_id']} --store store --workers 0")["document"]
    assert (verdict["altered"], verdict["not_recomputed"], verdict["stages"]) == ([], None, list(RECORDS))


def test_a_real_edit_is_still_refused_and_is_all_that_is_named(folder):
    edit(folder / "events.csv", "07-21", "07-22")
    with pytest.raises(InputError, match="locked down") as refused:
        opened()
    assert ("A1" in str(refused.value), "A0" in str(refused.value)) == (True, False)


def test_new_ratings_in_a_locked_edit_are_not_passed_over(folder):
    (folder / "ratings.csv").write_text("unit,from,summer_dmnc_mw\nA0,2019-05-01,180\n")
    edit(folder / "study.toml", 'kind = "gads"', 'kind = "gads"\nratings = "ratings.csv"')
    with pytest.raises(InputError, match="locked down"):
        opened()


def test_a_late_change_brings_in_the_right_rates(folder):
    edit(folder / "study.toml", "", AGAIN)
    ledger, warnings = opened()
    assert (eford(ledger.study.locked_case), eford(ledger.study.special_case)) == pytest.approx((FROZEN, RIGHT))
    assert (ledger.is_settled("sensitivities"), ledger.is_settled("lock_down")) == (True, False)
    assert "[[late_changes]] measure derates from the dependable rating" in warnings


def test_a_late_change_that_is_not_yet_decided_on_is_corrected(folder):
    assert eford(opened()[0].study.special_case) == pytest.approx(FROZEN * 31 / 40)
    go_back_to_before(folder, lambda entry: entry["content"].get("gate") == "promotion")
    assert eford(opened()[0].study.special_case) == pytest.approx(RIGHT * 31 / 40)


def test_a_trial_has_the_studys_rates(folder):
    assert eford(opened(seed=8)[0].study.locked_case) == pytest.approx(FROZEN)


def test_a_file_that_is_sound_only_with_the_frozen_rates_goes_on(folder):
    # Measured from this DMNC, A0 loses nothing, and has no outage model to edit.
    edit(folder / "units.csv", "A0,200,170", "A0,200,160")
    sensitivity = '\n[[sensitivities]]\nname = "S"\nkind = "edit_rows"\ntable = "outage_models"\n'
    edit(folder / "study.toml", "", sensitivity + 'where = { model = "GADS A0" }\nset = { capacity_pu = 0.7 }\n')
    assert eford(opened()[0].study.locked_case) == pytest.approx(FROZEN)
    go_back_to_before(folder, lambda entry: entry["kind"] == "lock")
    with pytest.raises(InputError, match="GADS A0"):
        opened()


def test_before_the_lock_the_rates_are_corrected_and_decided_on_again(folder):
    go_back_to_before(folder, lambda entry: entry["kind"] == "lock")
    ledger, warnings = opened()
    assert (eford(ledger.study.locked_case), ledger.approval("assumptions")) == (pytest.approx(RIGHT), None)
    assert ("is to be decided again" in warnings, "frozen case" in warnings) == (True, False)
    ledger.freeze("a run")
    ledger, warnings = opened()
    assert (eford(ledger.study.locked_case), "frozen case" in warnings) == (pytest.approx(RIGHT), False)
