"""Windows of hours, and calls placed on the peak."""

from dataclasses import replace

import numpy as np
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.model.rows import LoadLevel
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lines import Line
from tests.reliability_core.build import series, small_case, unit
from tests.reliability_core.simulation.test_demands import demand, drawing, flexible
from tests.reliability_core.simulation.test_rations import step
from tests.reliability_core.simulation.worked import assert_exact, needing, on_days

RISING = {"A": np.arange(24) + 1}  # 300 MWh in all


@pytest.mark.parametrize(
    ("window", "served_mwh"),
    [
        ({"first_hour": 13, "last_hour": 15}, 14 + 15 + 16),
        ({"first_hour": 5, "last_hour": 5}, 6),
        ({"first_hour": 22}, 23 + 24),
        ({"last_hour": 0}, 1),
        ({"first_hour": 23, "last_hour": 1}, 24 + 1 + 2),
        ({"first_hour": 13, "last_hour": 20, "hours_per_call": 2}, 14 + 15),
    ],
)
def test_a_step_a_unit_or_a_demand_is_used_only_in_its_window(window, served_mwh):
    assert_exact(needing(RISING, eops=[step(1, 30, **window)]), eue_mwh=300 - served_mwh)
    assert_exact(needing(RISING, unit("peaker", "A", 30, **window)), eue_mwh=300 - served_mwh)
    assert_exact(drawing(RISING, flexible(**window)), eue_mwh=300 - served_mwh)


def test_a_window_alone_holds_a_unit_back_until_after_the_steps():
    case = needing({"A": [20]}, unit("peaker", "A", 30, last_hour=23), eops=[step(1, 5)])
    assert_exact(case, eue_mwh=0, steps={1: 1})


def test_a_window_past_midnight_takes_two_calls():
    needs = {"A": on_days({0: [0] * 23 + [10], 1: [7]})}
    assert_exact(needing(needs, eops=[step(1, 10, first_hour=22, last_hour=2, calls_per_year=1)]), eue_mwh=7)


def test_a_shortage_outside_the_window_takes_no_call():
    needs = {"A": on_days({0: [4], 1: [0, 9]})}
    assert_exact(needing(needs, eops=[step(1, 10, first_hour=1, calls_per_year=1)]), eue_mwh=4)


def test_a_store_charges_outside_its_window():
    battery = unit("battery", "A", 50, energy_mwh=99, efficiency=1, initial_charge=0, first_hour=1)
    assert_exact(needing({"A": [-30, 50]}, battery), eue_mwh=50 - 30)


def on_peak(hours, mw=50, **columns):
    return [step(1, mw, hours_per_call=hours, call="peak", **columns)]


def test_a_call_on_the_peak_waits_for_it():
    needs = {"A": on_days({0: [1, 2, 10, 40, 20, 4]})}
    assert_exact(needing(needs, eops=[step(1, 50, hours_per_call=3)]), eue_mwh=40 + 20 + 4)
    assert_exact(needing(needs, eops=on_peak(3)), eue_mwh=1 + 2 + 4, steps={1: 1})


def test_the_highest_run_need_not_hold_the_highest_hour():
    assert_exact(needing({"A": on_days({0: [45, 0, 0, 30, 20]})}, eops=on_peak(2)), eue_mwh=45)


def test_a_run_stays_within_its_day():
    needs = {"A": on_days({0: [20, 15, *[0] * 21, 30], 1: [31, 0, 0, 20, 14]})}
    assert_exact(needing(needs, eops=on_peak(2)), eue_mwh=30 + 31)


@pytest.mark.parametrize("load_mw", [100, 100.1, 1234.567])
def test_the_earliest_of_equal_runs_is_taken(load_mw):
    """The load is flat, and only the first three hours have too little wind."""
    case = small_case(
        {"A": [load_mw] * 72},
        [unit("farm", "A", 2 * load_mw, profile="wind")],
        profiles=[series("year", {"wind": np.tile([0.49] * 3 + [1] * 21, 3)})],
        eops=on_peak(3),
    )
    assert_exact(case, eue_mwh=0, steps={1: 3})


def test_the_peak_is_the_study_areas_with_its_demands():
    # The study area's loads are 1,960, 1,975 and 1,950 + 30 MW.
    case = needing(
        {"A": [10, 5, 2], "B": [-50, -30, -52], "X": [500, 0, 0]},
        zones={"X": {"area": "X"}},
        demands=[demand(30, zone="B", profile="use")],
        profiles=[series("year", {"use": [0, 0, 1]})],
        eops=on_peak(1),
    )
    assert_exact(case, eue_mwh=10 + 5)


def test_each_level_has_its_own_peak():
    case = small_case(
        None,
        loads=(series("early", {"A": [30, 10]}), series("late", {"A": [4, 20]})),
        load_levels=[LoadLevel(level=name, probability=p, shape=name) for name, p in (("early", 0.25), ("late", 0.75))],
        eops=on_peak(1),
    )
    assert_exact(case, eue_mwh=0.25 * 10 + 0.75 * 4)


def test_an_hour_must_be_both_on_the_peak_and_in_the_window():
    assert_exact(needing({"A": on_days({0: [10, 40, 20, 4]})}, eops=on_peak(3, first_hour=2)), eue_mwh=10 + 40 + 4)


def test_a_shortage_off_the_peak_takes_no_call():
    # The first day's peak is in B, which is not short.
    needs = {"A": on_days({0: [4], 1: [9]}), "B": on_days({0: [-50, 0], 1: [0]})}
    assert_exact(needing(needs, eops=on_peak(1, calls_per_year=1)), eue_mwh=4)


def test_six_hour_calls_on_the_peak_keep_most_of_what_special_case_resources_are_worth(shared):
    case = read_case(shared / "cases" / "nyca-2019").with_perfect_mw(
        {"A": -700, "C": -1900, "D": -700, "J": -1100, "K": -550}
    )

    def lole_days(**columns):
        """By replication, on the same outages."""
        eops = tuple(row.model_copy(update=columns) if row.step == 1 else row for row in case.eops)
        line = Line.point(np.zeros(len(case.study_zones)), sampled=True)
        return Evaluator().scan(replace(case, eops=eops), [line], range(400))[0].samples[:, 0]

    def is_positive(samples):
        return samples.mean() > 4 * samples.std(ddof=1) / len(samples) ** 0.5

    without = lole_days(performance=0)
    worth = without - lole_days()
    assert is_positive(worth)
    assert is_positive(without - lole_days(hours_per_call=6, call="peak") - 0.75 * worth)
    assert is_positive(0.25 * worth - (without - lole_days(hours_per_call=6)))
