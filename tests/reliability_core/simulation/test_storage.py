from datetime import date

import pytest

from reliability_core.model.rows import LoadLevel, PlannedOutage, Relief
from tests.reliability_core.build import assert_within, link, unit
from tests.reliability_core.simulation.worked import assert_exact, needing, on_days, simulated


def battery(mw, energy_mwh, name="battery", zone="A", **columns):
    return unit(name, zone, mw, energy_mwh=energy_mwh, **{"efficiency": 1} | columns)


def test_energy_is_spent_in_time_order():
    # It gives 30, 50 at full power, and its last 20.
    assert_exact(needing({"A": [30, 70, 40, 10]}, battery(50, 100)), eue_mwh=20 + 20 + 10, lolh_hours=3)


def test_a_later_surplus_cannot_serve_an_earlier_shortage():
    empty = battery(50, 100, initial_charge=0)
    assert_exact(needing({"A": [40, -40]}, empty), eue_mwh=40)
    assert_exact(needing({"A": [-40, 40]}, empty), eue_mwh=0)


@pytest.mark.parametrize(
    ("columns", "stored_mwh"),
    [
        ({"efficiency": 0.8}, 0.8 * (50 + 20)),
        ({"efficiency": 0.8, "charge_mw": 10}, 0.8 * (10 + 10)),
        ({"efficiency": 0.8, "initial_charge": 0.25}, 25 + 0.8 * (50 + 20)),
        ({"efficiency": 0.8, "initial_charge": 0.9}, 100),
    ],
)
def test_charging_is_held_to_power_surplus_and_room(columns, stored_mwh):
    case = needing({"A": [-90, -20, 50, 50, 50]}, battery(50, 100, **{"initial_charge": 0} | columns))
    assert_exact(case, eue_mwh=150 - stored_mwh)


def test_it_charges_only_from_surplus_that_can_reach_it():
    needs = {"A": [5, 50], "B": [-500, 0]}
    assert_exact(needing(needs, battery(50, 100, initial_charge=0), links=[link("B-A", 20, 20)]), eue_mwh=50 - 15)


def test_it_does_not_charge_while_any_zone_is_short():
    assert_exact(needing({"A": [-50, 50], "B": [1, 0]}, battery(50, 100, initial_charge=0)), zones={"A": 50, "B": 1})


def test_it_does_not_charge_from_reserve():
    case = needing(
        {"A": [-30, 50]},
        battery(50, 100, initial_charge=0),
        zones={"A": {"reserve_mw": 20}},
        eops=[Relief(step=1, name="reserve", zone="A", summer_mw=20)],
    )
    assert_exact(case, eue_mwh=50 - 10)


@pytest.mark.parametrize(("assistance_step", "eue_mwh"), [(0, 10), (1, 50)])
def test_neighbours_charge_it_only_if_they_assist_from_the_start(assistance_step, eue_mwh):
    case = needing(
        {"A": [0, 50], "X": [-40, 0]},
        battery(50, 100, initial_charge=0),
        zones={"X": {"area": "X"}},
        links=[link("X-A")],
        settings={"assistance_step": assistance_step},
    )
    assert_exact(case, eue_mwh=eue_mwh)


def test_it_spends_nothing_that_cannot_be_delivered():
    case = needing({"A": [0, 50], "B": [60, 0]}, battery(50, 60), links=[link("A-B", 20, 20)])
    assert_exact(case, zones={"A": 50 - 40, "B": 60 - 20})


def test_the_unit_with_the_fewest_hours_is_spared():
    # Had the one-hour unit served the first hour, only 50 MW would be left for the second.
    for short, long in ("ab", "ba"):
        assert_exact(needing({"A": [50, 100]}, battery(50, 50, short), battery(50, 200, long)), eue_mwh=0)


def test_the_last_name_is_spared_in_a_tie():
    units = battery(50, 50, "a", "A"), battery(50, 50, "b", "B")
    case = needing({"A": [0, 50], "B": [0, 0], "C": [50, 0]}, *units, links=[link("A-C", 50, 0), link("B-C", 50, 0)])
    assert_exact(case, zones={"A": 50, "B": 0, "C": 0})


def test_the_unit_with_the_fewest_hours_charges_first():
    units = battery(50, 200, "a", initial_charge=0), battery(50, 200, "b", initial_charge=0.5)
    assert_exact(needing({"A": [-30, 100]}, *units), eue_mwh=100 - 30 - 50)


@pytest.mark.parametrize(("before_step", "eue_mwh"), [(1, 40), (2, 0), (None, 0)])
def test_a_later_place_among_the_steps_holds_energy_back(before_step, eue_mwh):
    relief = Relief(step=1, name="appeal", zone="A", summer_mw=40)
    case = needing({"A": [40, 90]}, battery(50, 50, before_step=before_step), eops=[relief])
    assert_exact(case, eue_mwh=eue_mwh)


def test_a_derate_scales_charging_and_discharging():
    day = date(2021, 1, 1)
    half = [PlannedOutage(unit="battery", first_day=day, last_day=day, available_pu=0.5)]
    assert_exact(needing({"A": [50]}, battery(40, 100), planned_outages=half), eue_mwh=50 - 20)
    empty = battery(40, 100, initial_charge=0, charge_mw=30)
    assert_exact(needing({"A": [-99, 50]}, empty, planned_outages=half), eue_mwh=50 - 15)


def test_each_load_level_keeps_its_own_charge():
    levels = [LoadLevel(level="1", probability=0.25, multipliers={"A": 1.05}), LoadLevel(level="2", probability=0.75)]
    # The high level needs 50 and then 92 MW, and the other 0 and then 40.
    assert_exact(needing({"A": [0, 40]}, battery(100, 60), load_levels=levels), eue_mwh=0.25 * (50 + 92 - 60))


@pytest.mark.parametrize(("refill", "refills"), [("day", 2), ("month", 1), ("never", 0)])
def test_an_energy_limited_unit_refills_by_the_calendar_and_not_from_surplus(refill, refills):
    needs = on_days({29: [50, -99, 50], 30: [50, 50], 31: [50, 50]})
    case = needing({"A": needs}, unit("pond", "A", 50, energy_mwh=60, refill=refill))
    assert_exact(case, eue_mwh=300 - 60 * (1 + refills))


def test_an_outage_loses_no_energy():
    # Repairs take minutes, so the two hours are independent. The energy is used unless the unit is out in both.
    case = needing({"A": [50, 50]}, battery(50, 50, eford=0.3, mttr_h=0.05))
    assert_within(simulated(case, 4000).eue_mwh, 50 + 50 * 0.3**2)
