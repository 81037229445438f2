"""Limits on calls and hours, and performance factors."""

import pytest

from reliability_core.model.rows import Relief
from tests.reliability_core.build import unit
from tests.reliability_core.simulation.worked import assert_exact, needing, on_days

# Three hours short on each of 29, 30 and 31 January, and 1 and 2 February.
FIVE_DAYS = {"A": on_days(dict.fromkeys(range(28, 33), (10, 10, 10)))}
RATIONS = [
    ({"calls_per_month": 2}, 1, 3),
    ({"calls_per_month": 1}, 3, 9),
    ({"calls_per_month": 0}, 5, 15),
    ({"calls_per_year": 2}, 3, 9),
    ({"calls_per_month": 2, "calls_per_year": 3}, 2, 6),
    ({"hours_per_call": 2}, 5, 5),
    ({"hours_per_year": 7}, 3, 8),
    ({"hours_per_call": 2, "hours_per_year": 7, "calls_per_month": 2}, 5, 8),
]


def step(number, mw, zone="A", **columns):
    return Relief(step=number, name="response", zone=zone, summer_mw=mw, **columns)


@pytest.mark.parametrize(("limits", "days", "hours"), RATIONS)
def test_a_step_runs_out_and_resets(limits, days, hours):
    case = needing(FIVE_DAYS, eops=[step(1, 10, **limits)])
    assert_exact(case, lole_days=days, lolh_hours=hours, eue_mwh=10 * hours, steps={1: 5})


@pytest.mark.parametrize(("limits", "days", "hours"), RATIONS)
def test_a_unit_runs_out_and_resets(limits, days, hours):
    assert_exact(needing(FIVE_DAYS, unit("peaker", "A", 25, **limits)), lole_days=days, lolh_hours=hours)


def test_a_calls_hours_need_not_be_consecutive():
    assert_exact(needing({"A": [5, 0, 7, 0, 9]}, eops=[step(1, 10, hours_per_call=2)]), eue_mwh=9)


def test_hours_that_a_later_step_could_have_served_still_use_up_a_call():
    case = needing({"A": [5, 5, 0, 25]}, eops=[step(1, 10, hours_per_call=2), step(2, 20)])
    assert_exact(case, lole_days=1, eue_mwh=5)


def test_a_day_with_no_risk_still_uses_the_years_hours():
    case = needing({"A": on_days({0: [5, 5, 5], 1: [25]})}, eops=[step(1, 10, hours_per_year=3), step(2, 20)])
    assert_exact(case, lole_days=1, eue_mwh=5)


def test_a_step_that_runs_out_of_hours_leaves_the_rest_to_the_next_steps_calls():
    eops = [step(1, 10, hours_per_call=2), step(2, 10, calls_per_year=1), step(3, 10)]
    assert_exact(needing({"A": on_days({0: [5, 5, 5], 1: [25]})}, eops=eops), lole_days=1, eue_mwh=5)


def test_a_step_that_is_not_reached_keeps_its_calls():
    case = needing({"A": on_days({0: [10], 1: [30], 2: [25]})}, eops=[step(1, 10), step(2, 20, calls_per_year=1)])
    assert_exact(case, eue_mwh=15, steps={1: 3, 2: 2})


def test_a_step_uses_its_call_even_where_it_cannot_help():
    needs = {"A": on_days({0: [10]}, days=2), "B": on_days({1: [7]})}
    assert_exact(needing(needs, eops=[step(1, 10, "B", calls_per_year=1)]), zones={"A": 10, "B": 7})


def test_a_unit_keeps_its_call_where_it_cannot_help():
    needs = {"A": on_days({0: [10]}, days=2), "B": on_days({1: [7]})}
    assert_exact(needing(needs, unit("peaker", "B", 10, calls_per_year=1)), zones={"A": 10, "B": 0})


def test_a_step_with_no_relief_that_season_keeps_its_call():
    relief = step(1, 10, winter_mw=0, calls_per_year=1)
    case = needing({"A": on_days({30: [4], 31: [9]})}, eops=[relief], settings={"summer_months": (2,)})
    assert_exact(case, eue_mwh=4)


def test_charging_is_not_a_use():
    battery = unit("battery", "A", 10, energy_mwh=40, efficiency=1, initial_charge=0, hours_per_year=1)
    assert_exact(needing({"A": [-10, -10, 10, 6]}, battery), eue_mwh=6)


def test_performance_scales_both_kinds_of_relief():
    voltage = Relief(step=2, name="voltage", zone="A", percent_of_load=2, performance=0.5)
    assert_exact(needing({"A": [100]}, eops=[step(1, 50, performance=0.7), voltage]), eue_mwh=100 - 35 - 11)
