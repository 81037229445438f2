"""A study that adjusts its neighbours: checked with no simulation, searched once, and searched again by a replay."""

from dataclasses import replace
from unittest.mock import Mock

import pytest

from infra.store import Store
from reliability_core.inputs.case_writer import write_case
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.neighbours import adjust_neighbours
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Area
from reliability_core.simulation.evaluator import Evaluator
from tasks.runs.history import read_run
from tasks.study import neighbours
from tasks.study.loading import load_study
from tasks.study.replay import study_of
from tasks.study.session import Request, open_ledger, open_session
from tests.reliability_core.build import link
from tests.reliability_core.methods.test_neighbours import step, system

STUDY = """format = 1
name = "S"
lock_down = 2021-10-01
seed = 7
[last_year]
case = "case"
[[changes]]
name = "Neighbours"
date = 2021-05-01
source = "Test"
expect = "up"
kind = "adjust_neighbours"
replications = 200
[[sensitivities]]
ready = "neighbour_reserves"
"""
# X has 1,000 MW for a load of 500, and may have a margin of 50%: it must lose at least 250 MW.
CASE = system(
    {"A": 700, "J": 500, "X": 500},
    links=[link("A-X", 100, 100), link("A-J", 100, 100)],
    eops=[step("X", 30)],
    areas=[Area(area="X", criterion_days=0.001, required_margin_percent=50)],
    settings={"capacity_rich": ["A"], "localities": {"J": ["J"]}},
)


@pytest.fixture
def asked(tmp_path):
    write_case(CASE, tmp_path / "case")
    (tmp_path / "study.toml").write_text(STUDY)
    return Request(str(tmp_path / "study.toml"), workers=0, store=str(tmp_path / "store"))


def opened(asked, replaying=None):
    with open_session(asked, Mock(), replaying) as session, session.recorded({"flow": "parametric"}):
        return session


def test_the_study_gets_the_case_that_the_command_would_and_searches_only_once(asked):
    assert load_study(asked.study).study.is_provisional
    with pytest.raises(InputError, match="run tan45 study first"):
        open_ledger(asked, Store(asked.store), load_study(asked.study))

    first, second = opened(asked), opened(asked)
    expected = adjust_neighbours(Evaluator(7), CASE, ReplicationRule(200)).case
    assert first.study.preliminary_case == second.study.preliminary_case == expected
    assert (expected.zones[2].perfect_mw, expected.eops) == (-250, ())
    assert "X loses 250 MW (margin)" in first.ledger.assumptions[0].description
    assert [session.run.answers.counts.total() for session in (first, second)] == [1, 0]
    assert first.study.sensitivities[0].case_digest == expected.with_perfect_mw({"X": -240}).digest
    assert open_ledger(asked, Store(asked.store), load_study(asked.study)).study.preliminary_case == expected
    assert opened(replace(asked, seed=8)).run.answers.counts["computed"] == 1


def test_a_replay_searches_again(asked, tmp_path):
    session, store = opened(asked), Store(asked.store)
    record = read_run(store, session.run.id)
    assert [entry.kind for entry in record.entries] == ["start", "evaluation", "neighbours", "end"]
    again = opened(asked, (study_of(store, record), str(tmp_path / "scratch")))
    assert (again.run.answers.counts["computed"], again.study.preliminary_case) == (1, session.study.preliminary_case)


def test_a_newer_engine_searches_again_only_until_the_lock_down(asked, monkeypatch):
    opened(asked)
    monkeypatch.setattr(neighbours, "ENGINE_FINGERPRINT", "newer")
    session = opened(asked)
    session.ledger.freeze(session.run.id)
    monkeypatch.setattr(neighbours, "ENGINE_FINGERPRINT", "newest")
    entries = opened(asked).ledger.journal.entries
    assert [entry.content["engine"] for entry in entries if entry.kind == "neighbours"][1:] == ["newer"]


def test_findings_fit_only_the_case_that_they_were_found_for(asked):
    change = opened(asked).study.changes[0]
    with pytest.raises(InputError, match="found for another case"):
        change.apply(CASE.with_perfect_mw({"A": 1}))
