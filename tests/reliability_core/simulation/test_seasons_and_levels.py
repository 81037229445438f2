"""Peaks, limits, derates and weather that differ by season or by load level, worked out by hand."""

import numpy as np
import pytest

from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.model.rows import (
    AddedDemand,
    DynamicLimit,
    Group,
    GroupLink,
    LevelLimit,
    LoadDerate,
    LoadLevel,
    LoadTemperature,
    OutageMultiplier,
    OutageState,
    SetMember,
    TemperatureDerate,
)
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, link, series, small_case, unit
from tests.reliability_core.simulation.test_transfers import contracts
from tests.reliability_core.simulation.worked import SUMMER_FROM_DAY_31, assert_exact, needing, on_days, simulated


def level(name, probability, multiplier=1.0, **columns):
    return LoadLevel(level=name, probability=probability, multipliers={"A": multiplier}, **columns)


HIGH_AND_LOW = [level("high", 0.25, 1.02), level("low", 0.75)]


@pytest.mark.parametrize(
    ("peaks", "winter_mwh", "summer_mwh"),
    [
        ({"peak_mw": 200}, 100 + 50, 200 + 100),  # one scale, of 2
        ({"peak_mw": 200, "winter_peak_mw": 300}, 300 + 150, 200 + 100),
        ({"winter_peak_mw": 30}, 30 + 15, 100 + 50),
    ],
)
def test_each_season_is_scaled_to_its_own_peak(peaks, winter_mwh, summer_mwh):
    load = {"A": on_days({30: [50, 25], 31: [100, 50]})}
    assert_exact(small_case(load, zones={"A": peaks}, **SUMMER_FROM_DAY_31), eue_mwh=winter_mwh + summer_mwh)


def test_summer_is_scaled_by_its_own_hours_where_winter_has_the_shapes_peak():
    case = small_case(
        {"A": on_days({30: [100], 31: [50]})},
        zones={"A": {"peak_mw": 200, "winter_peak_mw": 120}},
        load_levels=[level("1", 1, 1.5)],
        **SUMMER_FROM_DAY_31,
    )
    assert_exact(case, eue_mwh=1.5 * (120 + 200))


@pytest.mark.parametrize(
    ("limits", "winter_mw", "summer_mw"),
    [
        ({"forward_mw": 60, "winter_forward_mw": 20}, 20, 60),
        ({"forward_mw": 60, "winter_forward_mw": 90}, 90, 60),
        ({"forward_mw": 60, "winter_forward_mw": 0}, 0, 60),
        ({"forward_mw": 60, "winter_reverse_mw": 5}, 60, 60),
        ({"winter_forward_mw": 20}, 20, 100),
    ],
)
@pytest.mark.parametrize("kind", ["link", "group"])
def test_a_link_or_group_has_its_seasons_limit(kind, limits, winter_mw, summer_mw):
    network = {"links": [link("B-A", **limits)]}
    if kind == "group":
        members = [GroupLink(group="G", link="B-A", coefficient=1)]
        network = {"links": [link("B-A")], "groups": [Group(group="G", **limits)], "group_links": members}
    needs = {"A": on_days({30: [100], 31: [100]}), "B": np.full(32 * 24, -500)}
    assert_exact(needing(needs, **network, **SUMMER_FROM_DAY_31), eue_mwh=(100 - winter_mw) + (100 - summer_mw))


def test_the_winter_reverse_limit_holds_flow_against_the_link():
    case = needing({"A": [100], "B": [-500]}, links=[link("A-B", 70, 60, winter_reverse_mw=15)])
    assert_exact(case, eue_mwh=100 - 15)


def test_the_highest_level_can_be_safe_and_a_lower_one_not():
    # The high level needs 50 + 21 MW and can have 100. The low one needs 50 and can have 30.
    case = needing(
        {"A": [50], "B": [-500]},
        links=[link("B-A", 100)],
        load_levels=HIGH_AND_LOW,
        level_limits=[LevelLimit(level="low", link="B-A", forward_mw=30)],
    )
    assert_exact(case, lole_days=0.75, eue_mwh=0.75 * (50 - 30))


@pytest.mark.parametrize(
    ("level_mw", "dynamic_mw", "group_mw", "lowest_mw"),
    [(30, 40, 50, 30), (40, 30, 50, 30), (50, 40, 25, 25), (90, 80, 70, 60)],
)
def test_the_lowest_limit_that_applies_holds(level_mw, dynamic_mw, group_mw, lowest_mw):
    case = needing(
        {"A": [100], "B": [-500]},
        unit("broken", "B", 10, eford=1),
        links=[link("B-A", 60)],
        groups=[Group(group="G")],
        group_links=[GroupLink(group="G", link="B-A", coefficient=1)],
        unit_sets=[SetMember(unit_set="support", unit="broken")],
        dynamic_limits=[DynamicLimit(unit_set="support", units_out=1, link="B-A", forward_mw=dynamic_mw)],
        load_levels=[level("1", 1)],
        level_limits=[
            LevelLimit(level="1", link="B-A", forward_mw=level_mw),
            LevelLimit(level="1", group="G", forward_mw=group_mw),
        ],
    )
    assert_exact(case, eue_mwh=100 - lowest_mw)


def test_a_level_limit_holds_only_in_its_season():
    case = needing(
        {"A": on_days({30: [100], 31: [80]}), "B": np.full(32 * 24, -500)},
        links=[link("B-A")],
        load_levels=[level("1", 0.4), level("2", 0.6)],
        level_limits=[LevelLimit(level="1", season="summer", link="B-A", forward_mw=30)],
        **SUMMER_FROM_DAY_31,
    )
    assert_exact(case, eue_mwh=0.4 * (80 - 30))


def test_a_level_limit_cuts_contracts_at_that_level_alone():
    # At level 1 the link carries 40 of the 80 MW sold, so each buyer gets half. Neither has any to spare.
    case = needing(
        {"A": [60], "B": [20], "X": [0]},
        zones={"X": {"area": "X"}},
        links=[link("X-A", 100), link("A-B", 20, 0)],
        load_levels=[level("1", 0.4), level("2", 0.6)],
        level_limits=[LevelLimit(level="1", link="X-A", forward_mw=40)],
        **contracts(("XA", "X-A", 60), ("XAB", "X-A A-B", 20)),
    )
    assert_exact(case, lole_days=0.4, zones={"A": 0.4 * 30, "B": 0.4 * 10})


def test_a_links_outage_scales_its_level_limit():
    half = [
        OutageState(model="half", state=1, capacity_pu=1, rates=(0, 0.1)),
        OutageState(model="half", state=2, capacity_pu=0.5, rates=(0.3, 0)),
    ]
    case = needing(
        {"A": [40], "B": [-500]},
        links=[link("B-A", 100, outage_model="half")],
        outage_models=half,
        load_levels=[level("1", 1)],
        level_limits=[LevelLimit(level="1", link="B-A", forward_mw=60)],
    )
    assert_within(simulated(case, 4000).eue_mwh, 0.1 / (0.1 + 0.3) * (40 - 60 / 2))


def gas(*steps):
    return [LoadDerate(derate="gas", load_mw=mw, capacity_pu=pu, season=season) for mw, pu, season in steps]


@pytest.mark.parametrize(("load_mw", "capacity_mw"), [(199, 100), (200, 80), (299, 80), (300, 50), (900, 50)])
def test_a_load_derate_steps_down_from_each_rows_load(load_mw, capacity_mw):
    derates = gas((200, 0.8, "winter"), (300, 0.5, None), (150, 0.1, "summer"))
    case = small_case({"A": [load_mw]}, [unit("turbine", "A", 100, load_derate="gas")], load_derates=derates)
    assert_exact(case, eue_mwh=load_mw - capacity_mw)


def test_a_load_derate_reads_its_areas_load_after_multipliers_and_without_demands():
    # The area's load is 2 x 80 + 50 at level 1 and 80 + 50 at level 2, which the demand would take past 200.
    case = small_case(
        {"A": [80], "B": [50], "X": [900]},
        [unit("turbine", "A", 100, load_derate="gas"), unit("firm", "B", 50)],
        zones={"X": {"area": "X"}},
        load_levels=[level("1", 0.25, 2), level("2", 0.75)],
        load_derates=gas((200, 0.6, None)),
        demands=[AddedDemand(demand="smelter", zone="A", summer_mw=90)],
    )
    assert_exact(case, eue_mwh=0.25 * (160 + 90 - 60) + 0.75 * (80 + 90 - 100))


def test_a_load_derate_at_the_stated_peak_holds_in_the_peak_hour():
    # In floating point, 49 x (128 / 49) is just under 128.
    case = small_case(
        {"A": [49]},
        [unit("turbine", "A", 100, load_derate="gas")],
        zones={"A": {"peak_mw": 128}},
        load_derates=gas((128, 0.5, None)),
    )
    assert_exact(case, eue_mwh=128 - 50)


def test_a_neighbours_load_derate_reads_the_neighbours_load():
    case = small_case(
        {"A": [70, 70], "X": [100, 120]},
        [unit("turbine", "X", 200, load_derate="gas")],
        zones={"X": {"area": "X"}},
        links=[link("X-A")],
        load_derates=gas((110, 0.75, None)),
    )
    assert_exact(case, lolh_hours=1, eue_mwh=70 - (150 - 120))


def test_a_load_derate_multiplies_a_profile_and_a_temperature_derate():
    case = small_case(
        {"A": [300]},
        [
            unit("wind", "A", 100, profile="wind", load_derate="gas"),
            unit("turbine", "A", 200, temperature_derate="air", load_derate="gas"),
        ],
        settings={"summer_months": (1,)},
        profiles=[series("year", {"wind": [0.4]})],
        load_derates=gas((250, 0.5, None)),
        load_temperatures=[LoadTemperature(area="S", load_mw=mw, temperature=t) for mw, t in ((100, 20), (300, 40))],
        temperature_derates=[
            TemperatureDerate(curve="air", temperature=t, capacity_pu=pu) for t, pu in ((20, 1), (40, 0.9))
        ],
    )
    assert_exact(case, eue_mwh=300 - 0.5 * (0.4 * 100 + 0.9 * 200))


def test_a_load_derate_scales_a_stores_charging_and_discharging():
    def battery(**columns):
        return unit("battery", "A", 40, energy_mwh=100, efficiency=1, load_derate="gas", **columns)

    # The loads are 900 and 1,050 MW.
    assert_exact(needing({"A": [50]}, battery(), load_derates=gas((1000, 0.25, None))), eue_mwh=50 - 10)
    derates = gas((800, 0.5, None), (1000, 1, None))
    assert_exact(needing({"A": [-100, 50]}, battery(initial_charge=0), load_derates=derates), eue_mwh=50 - 20)


def test_a_unit_derated_to_nothing_by_load_is_not_out_for_a_dynamic_limit():
    case = needing(
        {"A": [100], "B": [-500]},
        unit("support", "B", 10, load_derate="gas"),
        links=[link("B-A", 80)],
        load_derates=gas((1, 0, None)),
        unit_sets=[SetMember(unit_set="support", unit="support")],
        dynamic_limits=[DynamicLimit(unit_set="support", units_out=1, link="B-A", forward_mw=10)],
    )
    assert_exact(case, eue_mwh=100 - 80)


def windy(needs, years, levels, **columns):
    """`years` is the hourly output of a 100 MW wind farm, by year."""
    profiles = [series(name, {"wind": np.array(mw) / 100}) for name, mw in years.items()]
    return needing(
        {"A": needs}, unit("farm", "A", 100, profile="wind"), profiles=profiles, load_levels=levels, **columns
    )


def test_each_level_has_the_weather_year_that_it_names():
    # The high level needs 50 + 21 MW and is safe. The third year is no level's.
    levels = [level("high", 0.25, 1.02, weather="gale"), level("low", 0.75, weather="calm")]
    case = windy([50], {"gale": [90], "calm": [10], "still": [0]}, levels)
    assert_exact(case, lole_days=0.75, eue_mwh=0.75 * (50 - 10))


def test_a_level_can_name_a_year_for_each_season():
    years = {"a": on_days({30: [10], 31: [20]}), "b": on_days({30: [40], 31: [80]})}
    levels = [level("1", 1, season="winter", weather="a"), level("1", 1, season="summer", weather="b")]
    case = windy(on_days({30: [100], 31: [100]}), years, levels, **SUMMER_FROM_DAY_31)
    assert_exact(case, eue_mwh=(100 - 10) + (100 - 80))


@pytest.mark.parametrize(("winter_level", "winter_day_mw"), [("1", 10), ("of winter alone", 40)])
def test_days_are_drawn_from_the_joined_years(winter_level, winter_day_mw):
    """Summer's first day takes the wind of the day before, itself or the day after."""
    years = {"a": on_days({30: [10], 31: [20], 32: [20]}), "b": on_days({30: [40], 31: [70], 32: [70]})}
    levels = [level(winter_level, 1, season="winter", weather="a"), level("1", 1, season="summer", weather="b")]
    settings = {"summer_months": (2,), "profile_window_days": 1}
    case = windy(on_days({31: [100]}, days=33), years, levels, settings=settings)
    assert_within(simulated(case, 2000).eue_mwh, 100 - (winter_day_mw + 70 + 70) / 3)


def test_a_unit_fails_by_its_levels_own_temperatures():
    """After a day of repairs in minutes, its odds of being out are 1 to 9 times the multiplier."""
    case = needing(
        {"A": [0] * 23 + [100]},
        unit("plant", "A", 100, eford=0.1, mttr_h=0.5, outage_curve="cold", weather="north"),
        outage_curves=[OutageMultiplier(curve="cold", temperature=t, multiplier=m) for t, m in ((-20, 9), (0, 1))],
        weather=[series(name, {"north": [degrees] * 24}) for name, degrees in (("bitter", -20), ("mild", 0))],
        load_levels=[level("1", 0.2, weather="bitter"), level("2", 0.8, weather="mild")],
    )
    assert_within(simulated(case, 4000).lolh_hours, 0.2 * 9 / (9 + 9) + 0.8 * 1 / (1 + 9))


def test_tied_levels_share_the_outages_of_a_unit_with_no_curve():
    # Were the two levels' outages independent, a replication could lose half a day.
    case = needing(
        {"A": [50]},
        unit("farm", "A", 100, eford=0.3, profile="wind"),
        profiles=[series("a", {"wind": [0.6]}), series("b", {"wind": [0.9]})],
        load_levels=[level("1", 0.5, weather="a"), level("2", 0.5, weather="b")],
    )
    found = simulated(case, 2000)
    assert_within(found.eue_mwh, 0.3 * 50)
    assert found.lole_days.se == pytest.approx(np.sqrt(found.lole_days.mean * (1 - found.lole_days.mean) / 1999))


def test_a_scenario_with_its_own_histories_keeps_its_levels_weather_and_limits():
    case = needing(
        {"A": [100], "B": [-500]},
        unit("farm", "A", 100, profile="wind"),
        links=[link("B-A", 30)],
        profiles=[series("a", {"wind": [0.1]}), series("b", {"wind": [0.5]})],
        load_levels=[level("1", 0.25, weather="b"), level("2", 0.75, weather="a")],
        level_limits=[LevelLimit(level="2", link="B-A", forward_mw=5)],
        settings={"scenario_histories": "separate"},
    )
    found = evaluate(Evaluator(), case, ReplicationRule(fixed=2)).indices
    assert found.eue_mwh.mean == pytest.approx(0.25 * (100 - 50 - 30) + 0.75 * (100 - 10 - 5))
