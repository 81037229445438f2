"""Indices of cases small enough to work by hand."""

from math import sqrt

import pytest

from reliability_core.model.rows import LoadLevel, Relief
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import Estimate
from tests.reliability_core.build import by_needs, link, small_case, unit


def indices_of(case, replications=2):
    return Evaluator().simulate(case, replications).indices()


def level(name, probability, multiplier, season=None):
    return LoadLevel(level=name, probability=probability, season=season, multipliers={"A": multiplier})


def test_an_event_across_midnight_is_two_days_and_one_event():
    need = [0] * 60
    need[22:26], need[30], need[59] = [5, 10, 10, 5], 20, 1
    indices = indices_of(by_needs({"A": need}))
    assert (indices.lole_days, indices.lolh_hours) == (Estimate(3, 0), Estimate(6, 0))
    assert (indices.eue_mwh, indices.lolev, indices.outage_duration_hours) == (
        Estimate(51, 0),
        Estimate(3, 0),
        Estimate(2, 0),
    )


def test_daily_peak_counts_only_the_hour_of_highest_load():
    # A is short in the first hour, but the study area peaks in the second.
    case = by_needs({"A": [10, 0], "B": [-50, -5]}, settings={"daily_lole": "daily_peak"})
    assert (indices_of(case).lole_days.mean, indices_of(case).lolh_hours.mean) == (0, 1)


def test_each_step_is_needed_when_those_before_it_fall_short():
    # With 20 MW of reserve held, the days are short by 0, 10, 25, 45 and 70 MW.
    need = [mw for peak in (-20, -10, 5, 25, 50) for mw in [peak] + [-99] * 23]
    eops = [
        Relief(step=1, name="Interruptible load", zone="A", summer_mw=99, winter_mw=10),
        Relief(step=3, name="Reserve to zero", zone="A", summer_mw=20),
        Relief(step=7, name="Voltage reduction", zone="A", percent_of_load=1),
    ]
    zones = {"A": {"reserve_mw": 20}, "X": {"area": "X"}}
    case = by_needs(
        {"A": need, "X": [-99] * len(need)},
        zones=zones,
        eops=eops,
        links=[link("X-A", 15)],
        settings={"assistance_step": 2},
    )
    indices = indices_of(case)
    assert indices.as_document()["eop_days"] == {"1": 4, "2": 3, "3": 2, "7": 1}
    assert indices.eue_mwh.mean == pytest.approx(70 - 10 - 15 - 20 - 10.5)


def test_assistance_comes_before_step_1_by_default():
    eops = [Relief(step=1, name="Appeals", zone="A", summer_mw=5)]
    case = by_needs({"A": 10, "X": -10}, zones={"X": {"area": "X"}}, eops=eops, links=[link("X-A")])
    assert indices_of(case).as_document()["eop_days"] == {"0": 1, "1": 0}


def test_standard_error_and_distribution_of_a_coin():
    indices = indices_of(small_case({"A": [70]}, [unit("plant", "A", 100, eford=0.2)]), 5000)
    share = indices.lole_days.mean
    assert indices.lole_days.se == pytest.approx(sqrt(share * (1 - share) / 4999))
    energy = indices.distribution["eue_mwh"]
    assert energy.share_above_zero == pytest.approx(share)
    assert energy.percentiles == {"50": 0, "75": 0, "90": 70, "95": 70, "99": 70, "99.9": 70}
    assert energy.share_at_least == pytest.approx(dict.fromkeys(["1", "2", "5", "10", "20", "50"], share))


def test_a_year_of_the_distribution_has_one_load_level():
    levels = [level("1", 0.04, 1.3), level("2", 0.16, 1.1), level("3", 0.8, 1.0)]
    load = [100] + [0] * 798 + [100]  # one hour in each season
    case = small_case({"A": load}, [unit("plant", "A", 100)], load_levels=levels, settings={"summer_months": (2,)})
    energy = indices_of(case).distribution["eue_mwh"]
    assert energy.percentiles == {"50": 0, "75": 0, "90": 20, "95": 20, "99": 60, "99.9": 60}
    assert (energy.share_above_zero, energy.share_at_least["50"], energy.highest) == pytest.approx((0.2, 0.04, 60))


def test_the_error_of_duration_matches_its_spread_over_seeds():
    case = small_case({"A": [50] * 200}, [unit("plant", "A", 100, eford=0.1, mttr_h=8)])
    estimates = [Evaluator(seed).simulate(case, 200).indices().outage_duration_hours for seed in range(200)]
    mean = sum(estimate.mean for estimate in estimates) / 200
    spread = sqrt(sum((estimate.mean - mean) ** 2 for estimate in estimates) / 199)
    # A standard deviation from 200 values has a relative standard error of 0.05.
    assert sum(estimate.se for estimate in estimates) / 200 == pytest.approx(spread, rel=4 * 0.05)


def test_one_replication_has_no_standard_error():
    assert indices_of(by_needs({"A": 5}), 1).eue_mwh == Estimate(5, None)


@pytest.mark.parametrize(
    ("estimate", "text"),
    [(Estimate(0.149213, 0.00141), "0.1492 ± 0.0014"), (Estimate(1176.31, 13.2), "1,176 ± 13"), (Estimate(3, 0), "3")],
)
def test_estimates_print_only_justified_digits(estimate, text):
    assert str(estimate) == text
