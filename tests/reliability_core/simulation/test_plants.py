"""Plants, inflow, and what a unit counts for, worked out by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reliability_core.model.capacity import installed_mw, zone_capacities
from reliability_core.model.rows import LoadLevel, PlannedOutage, Plant, Relief
from tests.reliability_core.build import link, series, small_case, unit
from tests.reliability_core.simulation.test_storage import battery
from tests.reliability_core.simulation.worked import SUMMER_FROM_DAY_31, assert_exact, needing, on_days, simulated


def hybrid(needs, sun_mw, *units, export_mw=60, import_mw=0, **columns):
    """100 MW of panels and these units are behind one connection."""
    behind = [row.model_copy(update={"plant": "P"}) for row in (unit("panels", "A", 100, profile="sun"), *units)]
    return needing(
        {"A": needs},
        *behind,
        plants=[Plant(plant="P", export_mw=export_mw, import_mw=import_mw)],
        profiles=[series("year", {"sun": np.array(sun_mw) / 100})],
        **columns,
    )


def empty(mw=50, energy_mwh=100, name="battery", **columns):
    return battery(mw, energy_mwh, name, initial_charge=0, **columns)


def test_a_plants_units_together_deliver_at_most_its_export():
    assert_exact(hybrid([100, 100], [20, 50], unit("engine", "A", 30)), eue_mwh=(100 - 50) + (100 - 60))


def test_a_neighbours_plant_is_held_to_its_export_too():
    case = needing(
        {"A": [100], "X": [10]},
        unit("far", "X", 90, plant="P"),
        zones={"X": {"area": "X"}},
        links=[link("X-A")],
        plants=[Plant(plant="P", export_mw=40)],
    )
    assert_exact(case, eue_mwh=100 - (40 - 10))


def test_its_limited_units_share_the_room_that_is_left():
    case = hybrid([100], [45], battery(50, 100, "a"), battery(50, 100, "b"))
    assert_exact(case, eue_mwh=100 - 45 - 15)


def test_the_room_goes_to_the_store_with_more_hours():
    # The long store gives the first hour's 30 MW, so that both can give in the second.
    case = hybrid([100, 100], [30, 0], battery(30, 30, "a"), battery(30, 90, "b"))
    assert_exact(case, eue_mwh=(100 - 60) + (100 - 60))


def test_what_is_given_before_a_step_takes_up_room_after_it():
    units = battery(40, 100, "early", before_step=1), battery(40, 100, "late")
    case = hybrid([100], [0], *units, eops=[Relief(step=1, name="appeal", zone="A", summer_mw=5)])
    assert_exact(case, eue_mwh=100 - 40 - 5 - 20)


def test_a_store_elsewhere_gives_what_a_plant_has_no_room_for():
    case = hybrid([100], [50], battery(50, 500))
    assert_exact(replace(case, units=(*case.units, battery(50, 35, "apart"))), eue_mwh=100 - 50 - 10 - 35)


@pytest.mark.parametrize(
    ("columns", "stored_mwh"),
    [({}, 40), ({"efficiency": 0.8}, 0.8 * 40), ({"charge_mw": 25}, 25), ({"energy_mwh": 15}, 15)],
)
def test_spill_is_stored_even_while_the_system_is_short(columns, stored_mwh):
    assert_exact(hybrid([70, 50], [100, 0], empty(**columns)), eue_mwh=(70 - 60) + (50 - stored_mwh))


def test_a_store_outside_the_plant_takes_no_spill():
    case = hybrid([60, 50], [100, 0])
    assert_exact(replace(case, units=(*case.units, empty())), eue_mwh=50)


def test_the_store_with_the_fewest_hours_takes_spill_first():
    # Had the fuller one taken the 20 MWh, it alone could give anything: 30 MW.
    stores = empty(30, 90, "a"), battery(30, 90, "b", initial_charge=0.5)
    assert_exact(hybrid([60, 60], [80, 0], *stores), eue_mwh=60 - 20 - 30)


@pytest.mark.parametrize(("sun_mw", "import_mw", "stored_mwh"), [(0, 0, 0), (20, 0, 20), (20, 12, 32), (0, 12, 12)])
def test_from_surplus_its_stores_together_take_its_output_and_its_import(sun_mw, import_mw, stored_mwh):
    case = hybrid([-500, 60], [sun_mw, 0], empty(name="a"), empty(name="b"), import_mw=import_mw)
    assert_exact(case, eue_mwh=60 - stored_mwh)


def test_a_store_leaves_the_system_the_output_that_it_needs():
    assert_exact(hybrid([35, 60], [50, 0], empty(), import_mw=99), eue_mwh=60 - (50 - 35))


def test_spill_and_surplus_share_an_hours_charging():
    # 10 MW of spill, and then 25 of the 60 delivered.
    assert_exact(hybrid([-500, 60], [70, 0], empty(charge_mw=35)), eue_mwh=60 - 35)


def test_a_store_takes_spill_outside_its_hours_of_use():
    assert_exact(hybrid([60, 50], [100, 0], empty(first_hour=1)), eue_mwh=50 - 40)


def river(needs, rain_pu, *, tables=None, **columns):
    columns = {"energy_mwh": 100, "initial_charge": 0} | columns
    pond = unit("pond", "A", 50, inflow="rain", **columns)
    return needing({"A": needs}, pond, profiles=[series("year", {"rain": rain_pu})], **tables or {})


def test_inflow_comes_before_dispatch():
    assert_exact(river([50, 50], [0.4, 0.1]), eue_mwh=(50 - 20) + (50 - 5))


def test_inflow_beyond_a_full_store_is_lost():
    assert_exact(river([0, 0, 50, 50], [1, 1, 0, 0], energy_mwh=70), eue_mwh=100 - 70)


def test_a_full_store_loses_the_inflow_of_an_hour_in_which_it_runs():
    assert_exact(river([50, 50], [0.6, 0], energy_mwh=60, initial_charge=1), eue_mwh=100 - 60)


def test_inflow_follows_the_seasons_rating():
    case = river(on_days({31: [50]}), on_days({30: [0.5], 31: [0.1]}), winter_mw=30, tables=SUMMER_FROM_DAY_31)
    assert_exact(case, eue_mwh=50 - 0.5 * 30 - 0.1 * 50)


def test_an_outage_does_not_reduce_inflow():
    day = date(2021, 1, 1)
    out = {"planned_outages": [PlannedOutage(unit="pond", first_day=day, last_day=day)]}
    assert_exact(river(on_days({1: [50]}), on_days({0: [0.6]}, days=2), tables=out), eue_mwh=50 - 30)


@pytest.mark.parametrize(("efficiency", "pumped_mwh"), [(None, 0), (0.5, 0.5 * 40)])
def test_a_reservoir_pumps_only_if_it_has_an_efficiency_which_takes_nothing_from_inflow(efficiency, pumped_mwh):
    assert_exact(river([-40, 50], [0.2, 0], efficiency=efficiency), eue_mwh=50 - 10 - pumped_mwh)


def test_nothing_is_stored_in_a_season_in_which_the_level_does_not_occur():
    levels = [LoadLevel(level=season, probability=1, season=season) for season in ("summer", "winter")]
    tables = SUMMER_FROM_DAY_31 | {"load_levels": levels}
    assert_exact(river(on_days({31: [50]}), on_days({30: [0.6], 31: [0.1]}), tables=tables), eue_mwh=50 - 5)


def two_units(first_columns, second_columns, **tables):
    units = [unit("first", "A", 300, 0.1, **first_columns), unit("second", "A", 100, 0.3, **second_columns)]
    return small_case({"A": [350] * 48}, units, **tables)


@pytest.mark.parametrize(("icap_mw", "outage_rate"), [(None, (300 * 0.1 + 100 * 0.3) / 400), (0, 0.1)])
def test_a_unit_that_counts_for_nothing_is_left_out_of_its_zones_outage_rate(icap_mw, outage_rate):
    assert zone_capacities(two_units({}, {"icap_mw": icap_mw}))["A"].outage_rate == pytest.approx(outage_rate)


@pytest.mark.parametrize("icap_mw", [0, 40])
def test_icap_changes_installed_capacity_and_nothing_that_is_simulated(icap_mw):
    case = two_units({}, {"icap_mw": icap_mw})
    assert installed_mw(case, "A") == 300 + icap_mw
    assert simulated(case, 20) == simulated(two_units({}, {}), 20)
    assert simulated(case, 20).eue_mwh.mean > 0


@pytest.mark.parametrize(("icap_mw", "counted_mw"), [(None, 360), (70, 360), (40, 300 + 40)])
def test_a_plant_counts_for_at_most_its_export_and_delivers_that_whatever_it_counts_for(icap_mw, counted_mw):
    units = [unit("first", "A", 300, plant="P"), unit("second", "A", 100, plant="P", icap_mw=icap_mw)]
    case = small_case({"A": [500]}, units, plants=[Plant(plant="P", export_mw=360)])
    assert installed_mw(case, "A") == pytest.approx(counted_mw)
    assert_exact(case, eue_mwh=500 - 360)
