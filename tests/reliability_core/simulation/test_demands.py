"""Added demands, firm, flexible and deferred, worked out by hand."""

from datetime import date

import numpy as np
import pytest

from reliability_core.model.loads import coincident_peak_mw, forecast_peak_mw
from reliability_core.model.rows import AddedDemand, Group, GroupLink, LoadLevel, Relief
from tests.reliability_core.build import assert_within, link, series, small_case, unit
from tests.reliability_core.simulation.test_storage import battery
from tests.reliability_core.simulation.worked import SUMMER_FROM_DAY_31, assert_exact, needing, on_days, simulated

DAILY_PEAK = {"daily_lole": "daily_peak"}


def demand(mw, name="data centre", zone="A", **columns):
    return AddedDemand(demand=name, zone=zone, summer_mw=mw, **columns)


def flexible(mw=30, name="data centre", zone="A", **columns):
    return demand(mw, name, zone, flexible_mw=mw, **columns)


def drawing(needs, *demands, units=(), **columns):
    """The needs include all that these demands draw."""
    less = {
        zone: np.array(mw) - sum(row.summer_mw for row in demands if row.zone == zone) for zone, mw in needs.items()
    }
    return needing(less, *units, demands=demands, **columns)


def appeal(mw, **columns):
    return Relief(step=1, name="appeal", zone="A", summer_mw=mw, **columns)


def test_a_demand_is_on_top_of_scaling_and_multipliers():
    levels = [LoadLevel(level="1", probability=0.25, multipliers={"A": 1.5}), LoadLevel(level="2", probability=0.75)]
    case = small_case({"A": [50]}, zones={"A": {"peak_mw": 100}}, load_levels=levels, demands=[demand(7)])
    assert_exact(case, eue_mwh=0.25 * (150 + 7) + 0.75 * (100 + 7))


def test_a_demand_draws_its_seasons_mw_times_its_profile_while_in_service():
    dates = {"in_service": date(2021, 1, 31), "retired": date(2021, 2, 2)}
    case = needing(
        {"A": np.zeros(33 * 24)},
        demands=[demand(100, winter_mw=40, profile="use", **dates)],
        profiles=[series("year", {"use": on_days({29: [1], 30: [0.5], 31: [0.3], 32: [1]})})],
        **SUMMER_FROM_DAY_31,
    )
    assert_exact(case, lole_days=2, eue_mwh=0.5 * 40 + 0.3 * 100)


def test_a_demands_profile_follows_the_weather_year():
    profiles = [series("a", {"use": [0.2]}), series("b", {"use": [1]})]
    case = needing({"A": [-50]}, demands=[demand(100, profile="use")], profiles=profiles)
    assert_within(simulated(case, 2000).eue_mwh, (0 + 50) / 2)


def test_a_neighbours_demand_takes_from_its_assistance():
    case = needing(
        {"A": [50], "X": [-60]}, zones={"X": {"area": "X"}}, links=[link("X-A")], demands=[demand(25, zone="X")]
    )
    assert_exact(case, eue_mwh=50 - (60 - 25))


def test_a_voltage_reduction_takes_no_share_of_a_demand():
    voltage = Relief(step=1, name="voltage", zone="A", percent_of_load=2)
    assert_exact(needing({"A": [0]}, demands=[demand(500)], eops=[voltage]), eue_mwh=500 - 0.02 * 1000)


def test_the_daily_peak_is_that_of_the_load_with_its_demands():
    # Without the demand, the peak would be in the first hour, which is safe.
    profiles = [series("year", {"use": [0, 1]})]
    case = needing({"A": [0, -10]}, demands=[demand(30, profile="use")], profiles=profiles, settings=DAILY_PEAK)
    assert_exact(case, lole_days=1, eue_mwh=30 - 10)


def test_hours_are_ranked_by_a_demands_mean_profile_unless_the_weather_is_tied():
    # On the mean the demand draws 30 and then 10 MW, so the first hour is the peak. Only year b's second is short.
    columns = {
        "demands": [demand(40, profile="use")],
        "profiles": [series("a", {"use": [1, 0]}), series("b", {"use": [0.5, 0.5]})],
        "settings": DAILY_PEAK,
    }
    sun = [unit("morning", "A", 100, last_hour=0)]
    drawn = simulated(needing({"A": [0, 5]}, *sun, zones={"A": {"perfect_mw": 10}}, **columns), 200)
    assert drawn.lole_days.mean == 0
    assert_within(drawn.lolh_hours, 0.5)
    tied = [LoadLevel(level="1", probability=1, weather="b")]
    assert_exact(needing({"A": [0, 5]}, *sun, load_levels=tied, **columns), lole_days=1, eue_mwh=5 + 20)


@pytest.mark.parametrize(("stated_mw", "peak_mw"), [(None, 100 + 60), (170, 170)])
def test_what_a_demand_draws_in_the_hour_of_the_peak_is_added_to_it(stated_mw, peak_mw):
    case = small_case(
        {"A": [80, 100], "B": [70, 60], "X": [10, 10]},
        zones={"X": {"area": "X"}},
        settings={"forecast_peak_mw": stated_mw},
        demands=[
            demand(10, profile="use"),
            demand(3, "in B", "B"),
            demand(500, "outside", "X"),
            demand(500, "retired", retired=date(2020, 6, 1)),
        ],
        profiles=[series("year", {"use": [1, 0.5]})],
    )
    assert forecast_peak_mw(case) == pytest.approx(peak_mw + 5 + 3)
    assert coincident_peak_mw(case, ["A"]) == pytest.approx(100 + 5)
    assert coincident_peak_mw(case, ["B"]) == pytest.approx(70 + 3)


def test_a_flexible_demand_drops_its_flexible_part():
    assert_exact(drawing({"A": [10, 50]}, demand(80, flexible_mw=30)), lolh_hours=1, eue_mwh=50 - 30)


def test_it_cannot_drop_more_than_it_draws():
    case = needing({"A": [50]}, demands=[flexible(profile="use")], profiles=[series("year", {"use": [0.2]})])
    assert_exact(case, eue_mwh=50 + 6 - 6)


def test_what_it_drops_serves_another_zone_as_far_as_the_network_allows():
    assert_exact(drawing({"A": [0], "B": [50]}, flexible(), links=[link("A-B", 20)]), zones={"A": 0, "B": 50 - 20})


@pytest.mark.parametrize(("before_step", "eue_mwh", "step_days"), [(1, 50 - 25, 1), (None, 0, 2)])
def test_it_is_dropped_at_its_place_among_the_steps(before_step, eue_mwh, step_days):
    needs = {"A": on_days({0: [20], 1: [50]})}
    case = drawing(needs, flexible(before_step=before_step, calls_per_year=1), eops=[appeal(25)])
    assert_exact(case, eue_mwh=eue_mwh, steps={1: step_days})


def test_a_zone_serves_itself_from_its_store_though_exporting_it_all_would_let_more_be_dropped():
    # B can send C no more than A does, which is the 11 - 5 MW that A has over. What B drops is lost an hour later.
    case = drawing(
        {"A": [5, 0], "B": [0, 0], "C": [50, 0]},
        flexible(zone="B", payback_h=1),
        units=[battery(11, 11)],
        links=[link("A-C"), link("B-C")],
        groups=[Group(group="G", forward_mw=0)],
        group_links=[GroupLink(group="G", link=name, coefficient=sign) for name, sign in (("A-C", -1), ("B-C", 1))],
    )
    assert_exact(case, zones={"A": 0, "B": 6, "C": 50 - 6 - 6})


def test_it_is_dropped_before_a_store_is_spent():
    assert_exact(drawing({"A": [30, 60]}, flexible(), units=[battery(30, 30)]), eue_mwh=0)


@pytest.mark.parametrize(("name", "eue_mwh"), [("a", 30), ("m", 0), ("z", 0)])
def test_the_last_name_is_spared_and_a_demand_before_a_unit_of_its_name(name, eue_mwh):
    # Either can serve the first hour, but only the demand the second.
    peaker = unit("m", "A", 30, hours_per_year=1, last_hour=0)
    assert_exact(drawing({"A": [30, 30]}, flexible(30, name, hours_per_year=1), units=[peaker]), eue_mwh=eue_mwh)


@pytest.mark.parametrize(("payback_h", "eue_mwh"), [(1, 30), (2, 30 - 12), (3, 30 - 12 - 5), (4, 0)])
def test_what_is_deferred_can_be_made_up_until_the_end_of_the_hour_in_which_it_is_due(payback_h, eue_mwh):
    assert_exact(drawing({"A": [30, 0, -12, -5, -99]}, flexible(payback_h=payback_h)), eue_mwh=eue_mwh)


def test_it_is_made_up_at_any_rate_and_outside_its_hours_of_use():
    case = drawing({"A": [30, 30, 30, -90, 0, 0]}, flexible(payback_h=3, last_hour=2, hours_per_year=3))
    assert_exact(case, eue_mwh=0)


def test_it_is_made_up_only_from_surplus_that_can_reach_it():
    case = drawing({"A": [50, 0], "B": [-99, -99]}, flexible(payback_h=1), links=[link("B-A", 20)])
    assert_exact(case, zones={"A": (50 - 20) - 20, "B": 0})


def test_it_is_not_made_up_while_any_zone_is_short():
    assert_exact(drawing({"A": [30, -99], "B": [0, 1]}, flexible(payback_h=1)), zones={"A": 30, "B": 1}, lolh_hours=1)


def test_the_oldest_debt_is_made_up_first():
    # The 15 MWh clear the first hour's 10, and 5 of the second's 20.
    assert_exact(drawing({"A": [10, 20, -15, 0, 0]}, flexible(payback_h=3)), lolh_hours=1, eue_mwh=20 - 5)


@pytest.mark.parametrize(("soon", "late"), ["ab", "ba"])
def test_the_demand_that_is_due_soonest_is_made_up_first(soon, late):
    demands = flexible(30, soon, payback_h=1), flexible(30, late, payback_h=2)
    assert_exact(drawing({"A": [60, -30, -30]}, *demands), eue_mwh=0)


def test_the_last_name_is_made_up_first_in_a_tie():
    demands = flexible(30, "a", "A", payback_h=1), flexible(30, "b", "B", payback_h=1)
    case = drawing({"A": [30, -40], "B": [30, 0]}, *demands, links=[link("A-B")])
    assert_exact(case, zones={"A": 30 - 10, "B": 0})


def test_it_is_made_up_before_storage_charges():
    # Of the 40 MWh, 30 are owed and 10 are stored. The demand has had its one hour.
    empty = battery(50, 100, initial_charge=0)
    case = drawing({"A": [30, -40, 50]}, flexible(payback_h=1, hours_per_year=1), units=[empty])
    assert_exact(case, lolh_hours=1, eue_mwh=50 - 10)


def test_nothing_is_used_for_what_falls_due_and_it_is_not_deferred_again():
    case = drawing(
        {"A": [30, 0, -99]}, flexible(payback_h=1, before_step=1), units=[battery(50, 99)], eops=[appeal(99)]
    )
    assert_exact(case, lole_days=1, lolh_hours=1, eue_mwh=30, steps={1: 0})


def test_what_falls_due_adds_to_that_hours_shortage():
    assert_exact(drawing({"A": [20, 50, -99]}, flexible(payback_h=1)), lolh_hours=1, lolev=1, eue_mwh=20 + (50 - 30))


def test_a_debt_can_fall_due_on_a_later_day_that_is_never_short():
    needs = {"A": on_days({0: [0] * 23 + [25]}, days=3)}
    assert_exact(drawing(needs, flexible(payback_h=2)), lole_days=1, eue_mwh=25)
    assert_exact(drawing(needs, flexible(payback_h=30)), lole_days=1, eue_mwh=25)


@pytest.mark.parametrize(("payback_h", "lole_days"), [(1, 0), (2, 1)])
def test_by_daily_peak_a_debt_makes_a_day_only_if_it_falls_due_in_the_peak_hour(payback_h, lole_days):
    case = drawing({"A": [10, 0, 20, -99]}, flexible(payback_h=payback_h), settings=DAILY_PEAK)
    assert_exact(case, lole_days=lole_days, eue_mwh=10)


@pytest.mark.parametrize(("surplus_mw", "lolh_hours"), [(29.9995, 0), (29.998, 1)])
def test_a_debt_of_a_kilowatt_hour_or_less_is_no_loss(surplus_mw, lolh_hours):
    assert_exact(drawing({"A": [30, -surplus_mw]}, flexible(payback_h=1)), lolh_hours=lolh_hours)


def test_what_falls_due_after_the_period_is_not_counted():
    assert_exact(drawing({"A": [0, 10, 20, 0]}, flexible(payback_h=2)), eue_mwh=10)


@pytest.mark.parametrize(("summer_level", "eue_mwh"), [("1", 25), ("2", 0)])
def test_nor_is_what_falls_due_in_a_season_without_its_level(summer_level, eue_mwh):
    levels = [LoadLevel(level=name, probability=1, season=s) for name, s in (("1", "winter"), (summer_level, "summer"))]
    needs = {"A": on_days({30: [0] * 23 + [25]}, days=32)}
    assert_exact(drawing(needs, flexible(payback_h=2), load_levels=levels, **SUMMER_FROM_DAY_31), eue_mwh=eue_mwh)
