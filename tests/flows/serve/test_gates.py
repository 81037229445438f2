from datetime import date

import pytest

from flows.gate_fields import decision_from
from reliability_core.model.problems import InputError
from tests.flows.study.small import ASSUMPTIONS, write_study
from tests.infra.services import wait_until

SIGNED = {"by": " EC ", "why": "Minutes\nof May"}


def test_each_gate_reads_its_own_boxes():
    answer = SIGNED | {"verdict": "Approve", "on": "2026-05-01", "step_0": " ", "step_1": "Low output"}
    decision = decision_from("preliminary", ["Cable", "Wind"], answer)
    assert (decision.approved, decision.by, decision.why) == (True, "EC", "Minutes of May")
    assert (decision.on, decision.explanations) == (date(2026, 5, 1), {"Wind": "Low output"})
    assert not decision_from("lock_down", [], SIGNED | {"verdict": "Refuse"}).approved
    assert not decision_from("promotion", [], SIGNED | {"verdict": "Keep the locked case"}).approved
    assert decision_from("promotion", [], SIGNED | {"verdict": "Promote the special sensitivity"}).approved
    tallies = {"straw_poll": "17.5 = 6, base=6", "chair": "base, 17.5", "in_favour": "base=9"}
    ballot = decision_from("adoption", [], SIGNED | tallies).ballot
    assert (ballot.straw_poll, ballot.chair, ballot.in_favour) == (
        {"17.5": 6, "base": 6},
        ("base", "17.5"),
        {"base": 9},
    )


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ({"by": " "}, "Who decided is empty"),
        ({"on": "May"}, "Day of the decision should be a date"),
        ({"irm_percent": "17.2"}, "IRM adopted should be a whole or half point"),
        ({"straw_poll": "17"}, "Straw poll takes each value once"),
        ({"straw_poll": "17=1,17=2"}, "Straw poll takes each value once"),
        ({"straw_poll": "17=7", "in_favour": "18=9"}, "has 18 under Votes in favour"),
    ],
)
def test_a_mistake_is_named_by_its_box(answer, reason):
    with pytest.raises(InputError, match=reason):
        decision_from("adoption", [], SIGNED | answer)


def test_an_answer_holds_only_for_what_its_form_showed(serve):
    study = write_study(serve.folder, ASSUMPTIONS.replace("Three zones", "Edited while it waits"))
    run_id = serve.submit("parametric", study="study.toml", replications=300).json()["id"]
    first = serve.wait_for(run_id, "Suspended")
    wait_until(lambda: not serve.flow_processes(), "the run's process to end")
    resume = f"/flow_runs/{run_id}/resume"
    assert serve.api.post(resume, json={"run_input": SIGNED}).json()["status"] == "REJECT"

    study.write_text(study.read_text().replace("forward_mw = 500", "forward_mw = 450"))
    assert serve.api.post(resume, json={"run_input": SIGNED | {"verdict": "Approve"}}).json()["status"] == "ACCEPT"
    keys = serve.wait_for(run_id, "Suspended", after=first)["state_details"]["run_input_keyset"]
    wait_until(lambda: not serve.flow_processes(), "the run's process to end")
    description = serve.api.get(f"/flow_runs/{run_id}/input/{keys['description']}").text
    assert "has changed since the last form" in description
    assert "450" in description
