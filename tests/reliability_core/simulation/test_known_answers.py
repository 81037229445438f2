"""Published and independently simulated indices. The sources are listed in docs/validation.md."""

from dataclasses import replace

import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_reader import read_case
from reliability_core.model.rows import LoadLevel
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within

RTS_YEARS = 200_000


@pytest.fixture(scope="module", params=["built in", "shared"])
def rts(request):
    if request.param == "built in":
        return example_case("rts79")
    return read_case(request.getfixturevalue("shared") / "cases" / "rts79")


def by_daily_peak(case):
    return replace(case, settings=case.settings.model_copy(update={"daily_lole": "daily_peak"}))


def test_rts(rts):
    indices = Evaluator().simulate(rts, RTS_YEARS).indices()
    assert_within(indices.lolh_hours, 9.39418)
    assert_within(indices.eue_mwh, 1176.3)
    assert_within(indices.lole_days, 1.594, reference_se=0.015)
    assert_within(indices.lolev, 1.9131)
    assert_within(indices.outage_duration_hours, 9.39418 / 1.9131)


def test_rts_by_daily_peak(rts):
    assert_within(Evaluator().simulate(by_daily_peak(rts), RTS_YEARS).lole_days(), 1.36886)


def test_rts_with_load_uncertainty(rts):
    weights = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)
    levels = tuple(
        LoadLevel(level=str(sigma + 4), probability=weight, multipliers={"RTS": 1 + 0.02 * sigma})
        for sigma, weight in enumerate(weights, start=-3)
    )
    assert_within(Evaluator().simulate(replace(by_daily_peak(rts), load_levels=levels), RTS_YEARS).lole_days(), 1.45110)


def test_new_york_near_the_criterion(shared):
    case = read_case(shared / "cases" / "nyca-2019").with_perfect_mw(
        {"A": -700, "C": -1900, "D": -700, "J": -1100, "K": -550}
    )
    indices = Evaluator().simulate(case, 15_000).indices()
    assert_within(indices.lole_days, 0.149, reference_se=0.0014)
    assert_within(indices.lolh_hours, 0.512, reference_se=0.006)
    assert_within(indices.eue_mwh, 346, reference_se=4)
