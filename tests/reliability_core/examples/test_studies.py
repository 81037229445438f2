"""The study of 2026, checked whole. To run it takes minutes."""

import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.model.capacity import installed_mw
from reliability_core.model.decisions import GATES
from tasks.study.loading import EXAMPLE_STUDY, load_study


@pytest.fixture(scope="module")
def loaded():
    return load_study(EXAMPLE_STUDY)


def test_it_has_no_warning_and_can_run_unattended(loaded):
    study = loaded.study
    assert loaded.warnings == ()
    assert study.last_year.case == example_case("new-york-2026")
    assert set(study.decisions) == set(GATES)
    assert set(study.decisions["preliminary"].explanations) == {step.change.name for step in study.steps}
    assert all(step.expectation for step in study.steps)


def test_every_change_and_sensitivity_makes_a_case_of_its_own(loaded):
    study = loaded.study
    digests = [case.digest for case in study.cases] + [row.case_digest for row in study.sensitivities]
    assert len(set(digests)) == len(digests)
    assert {"No winter derates", "No storage"} <= {row.name for row in study.sensitivities}


def test_the_barred_peakers_stop_counting(loaded):
    step = [step.change.name for step in loaded.study.steps].index("Peakers are barred in summer")
    before, after = loaded.study.cases[step : step + 2]
    assert installed_mw(before, "J") - installed_mw(after, "J") == pytest.approx(60 + 2 * 56.1)
