from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model import changes
from reliability_core.model.changes import apply_edits
from reliability_core.model.loads import forecast_peak_mw, scaled_shape_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import (
    AddedDemand,
    Group,
    GroupLink,
    LevelLimit,
    LoadDerate,
    LoadLevel,
    OutageMultiplier,
    Plant,
    Relief,
)
from reliability_core.model.series import Period
from tests.reliability_core.build import link, series, small_case, unit

# January is winter, and the two hours of February that follow are summer.
WINTER = np.arange(31 * 24 + 2) < 31 * 24
OUTSIDE = {"X": {"area": "X"}, "Y": {"area": "Y"}}


def edited(case, *edits):
    return apply_edits(case, edits)


def two_seasons(shapes, zone=None, settings=None, **tables):
    """Each shape is its winter's peak and its summer's."""
    pattern = np.where(np.arange(len(WINTER)) % 2, 1, 0.37)
    loads = [series(str(n), {"A": np.where(WINTER, *peaks) * pattern}) for n, peaks in enumerate(shapes)]
    levels = [LoadLevel(level=one.name, probability=1 / len(loads), shape=one.name) for one in loads]
    settings = {"summer_months": [2]} | (settings or {})
    return small_case({}, loads=tuple(loads), load_levels=levels, zones={"A": zone or {}}, settings=settings, **tables)


def simulated_mw(case):
    return np.array([scaled_shape_mw(case, shape.name, ["A"])[:, 0] for shape in case.loads])


ZONES = [{}, {"peak_mw": 1003.7}, {"winter_peak_mw": 701.3}, {"peak_mw": 1003.7, "winter_peak_mw": 701.3}]
SHAPES = [[(61.1, 93.3)], [(61.1, 93.3), (83.9, 89.7)], [(61.1, 93.3), (97.3, 71.9)], [(97.3, 71.9), (99.1, 51.7)]]


@pytest.mark.parametrize("zone", ZONES, ids=str)
@pytest.mark.parametrize("season", ["summer", "winter", None])
def test_scaling_a_season_scales_its_hours_in_every_shape_and_no_others(zone, season):
    hours = {"summer": ~WINTER, "winter": WINTER, None: WINTER | True}[season]
    for shapes in SHAPES:
        for factor in (0.5, 1.03, 1.9):
            case = two_seasons(shapes, zone)
            before, after = (
                simulated_mw(case),
                simulated_mw(edited(case, changes.ScaleLoad(factor=factor, season=season))),
            )
            np.testing.assert_allclose(after[:, hours], before[:, hours] * factor, rtol=1e-14)
            np.testing.assert_allclose(after[:, ~hours], before[:, ~hours], rtol=3e-16)


@pytest.mark.parametrize("zone", ZONES, ids=str)
@pytest.mark.parametrize("season", ["summer", "winter"])
def test_setting_a_seasons_peak_leaves_the_other_season(zone, season):
    hours = WINTER if season == "winter" else ~WINTER
    for shapes in SHAPES:
        for peak_mw in (40, 1500):
            case = two_seasons(shapes, zone)
            after = simulated_mw(edited(case, changes.SetPeaks(peaks_mw={"A": peak_mw}, season=season)))
            scaled_alike = after if "peak_mw" in zone else after[:1]
            assert scaled_alike[:, hours].max(axis=1) == pytest.approx(peak_mw, rel=1e-14)
            np.testing.assert_allclose(after[:, ~hours], simulated_mw(case)[:, ~hours], rtol=3e-16)


def test_a_seasons_peak_goes_into_the_zones_own_columns():
    case = two_seasons(SHAPES[1], {"peak_mw": 1000})
    summer = edited(case, changes.ScaleLoad(factor=1.1, season="summer"))
    assert (summer.zones[0].peak_mw, summer.format) == (pytest.approx(1100), 1)
    winter = edited(case, changes.SetPeaks(peaks_mw={"A": 800}, season="winter"))
    assert (winter.zones[0].peak_mw, winter.zones[0].winter_peak_mw, winter.loads[0].column("A").max()) == (
        1000,
        800,
        93.3,
    )


def test_without_a_season_the_years_peak_is_set_and_both_seasons_follow():
    after = edited(
        two_seasons(SHAPES[0], {"peak_mw": 600, "winter_peak_mw": 800}), changes.SetPeaks(peaks_mw={"A": 1000})
    )
    assert (after.zones[0].peak_mw, after.zones[0].winter_peak_mw) == (750, 1000)


@pytest.mark.parametrize("edit", [changes.ScaleLoad(factor=2), changes.SetPeaks(peaks_mw={"A": 200})])
def test_demands_are_neither_scaled_nor_counted_twice_in_a_stated_forecast(edit):
    demands = [AddedDemand(demand="D", zone="A", summer_mw=30)]
    after = edited(two_seasons([(60, 100)], settings={"forecast_peak_mw": 110}, demands=demands), edit)
    assert (simulated_mw(after).max(), after.settings.forecast_peak_mw, forecast_peak_mw(after)) == (200, 220, 250)


def test_a_winter_forecast_cannot_become_the_base_of_a_summer_margin():
    case = two_seasons([(60, 100)], settings={"forecast_peak_mw": 110})
    assert forecast_peak_mw(edited(case, changes.SetPeaks(peaks_mw={"A": 70}, season="winter"))) == 110
    with pytest.raises(InputError, match="peaks in summer"):
        edited(case, changes.SetPeaks(peaks_mw={"A": 70}, season="winter", forecast_peak_mw=70))


def test_a_season_that_the_period_lacks_is_refused():
    with pytest.raises(InputError, match="no summer hours"):
        edited(small_case({"A": [1]}), changes.ScaleLoad(factor=2, season="summer"))


@pytest.mark.parametrize(
    ("before", "season", "new", "after"),
    [
        ((100, None), "summer", 70, (70, 100)),
        ((100, None), "winter", 0, (100, 0)),
        ((100, 40), "summer", 70, (70, 40)),
        ((100, 40), None, 70, (70, None)),
        ((100, 40), None, "none", (None, None)),
        ((None, None), "summer", 70, (70, 1e7)),
        ((None, None), "winter", 70, (None, 70)),
        ((100, None), "summer", "none", (None, 100)),
        ((100, None), "winter", "none", (100, 1e7)),
        ((100, 1e7), "summer", "none", (None, None)),
    ],
)
def test_a_limit_changes_in_one_season(before, season, new, after):
    case = small_case({"A": [1], "B": [1]}, links=[link("A-B", before[0], 5, winter_forward_mw=before[1])])
    [row] = edited(case, changes.SetLimit(link="A-B", forward_mw=new, season=season)).links
    assert (row.forward_mw, row.winter_forward_mw, row.reverse_mw, row.winter_reverse_mw) == (*after, 5, None)


def test_a_wheel_avoids_links_that_shrink_in_winter_or_at_a_level():
    links = [link("X-A-1", 100, winter_forward_mw=0), link("X-A-2", 100), link("X-A-3", 100), link("A-Y", 100)]
    limits = [LevelLimit(link="X-A-2", level="1", forward_mw=39)]
    case = small_case({zone: [1] for zone in "AXY"}, zones=OUTSIDE, links=links, level_limits=limits)
    after = edited(case, changes.WheelThrough(from_zone="X", to_zone="Y", mw=40))
    assert {row.link for row in after.contract_links} == {"X-A-3", "A-Y"}


def whole_year(year, leap_day=False, start_month=1):
    period = Period(year, 8760 + 24 * leap_day, leap_day, start_month)
    hours = np.arange(period.hours)
    case = small_case({"A": [1]}, [unit("W", "A", 1)])
    return replace(
        case,
        settings=case.settings.model_copy(update={"year": year, "start_month": start_month}),
        period=period,
        loads=(series("base", {"A": hours + 1}),),
        profiles=(series("y", {"wind": hours / 16384}),),
    )


@pytest.mark.parametrize(
    ("old", "year", "month", "hours"),
    [
        ((2021,), 2023, 5, 8760),
        ((2020, True), 2020, 5, 8760),
        ((2020, True), 2023, 5, 8784),
        ((2023, True, 5), 2024, 1, 8784),
    ],
)
def test_moving_the_year_gives_what_the_reader_makes_of_the_same_files(tmp_path, old, year, month, hours):
    case = whole_year(*old)
    write_case(case, tmp_path / "case")
    (tmp_path / "case/case.toml").write_text(
        f'format = 1\nname = "small"\nstudy_area = "S"\nyear = {year}\nstart_month = {month}\n'
    )
    moved = edited(case, changes.MoveYear(year=year, start_month=month))
    assert (moved, moved.period.hours) == (read_case(tmp_path / "case"), hours)


def test_a_may_year_starts_with_may_and_needs_a_whole_year():
    assert edited(whole_year(2021), changes.MoveYear()).loads[0].column("A")[[0, -1]].tolist() == [2881, 2880]
    short = small_case({"A": [1, 2]})
    assert edited(short, changes.MoveYear(start_month=1, year=2030)).period.dates()[0] == date(2030, 1, 1)
    with pytest.raises(InputError, match="only 2 hours"):
        edited(short, changes.MoveYear())


def every_addition():
    store = {"energy_mwh": 40, "efficiency": 0.9}
    return small_case(
        {zone: [100, 90] for zone in "ABX"},
        [
            unit("gas", "A", 100, 0.1, load_derate="cold", outage_curve="c", weather="t"),
            unit("oil", "A", 50, load_derate="both", icap_mw=20),
            unit("wind", "B", 30, profile="wind", plant="hybrid"),
            unit("battery", "B", 10, plant="hybrid", **store),
            unit("yard", "B", 10, plant="yard", **store),
            unit("dam", "B", 10, energy_mwh=50, inflow="wind"),
            unit("daytime", "B", 10, first_hour=8, last_hour=20, before_step=1),
            unit("far", "X", 200, plant="far"),
        ],
        zones=OUTSIDE | {"A": {"winter_peak_mw": 120}},
        settings={"loop_flow": False},
        profiles=[series(year, {"wind": [0.1, 0.2]}) for year in ("hot", "mild")],
        weather=[series(year, {"t": [1, 2]}) for year in ("hot", "mild")],
        outage_curves=[OutageMultiplier(curve="c", temperature=t, multiplier=2) for t in (0, 5)],
        load_levels=[
            LoadLevel(level="1", probability=0.2, weather="hot"),
            LoadLevel(level="2", probability=0.8, weather="mild"),
        ],
        links=[link("A-B", 50, winter_forward_mw=40), link("X-A", 50)],
        groups=[Group(group="in", forward_mw=45), Group(group="help", forward_mw=30, non_firm_only=True)],
        group_links=[
            GroupLink(group="in", link="A-B", coefficient=1),
            GroupLink(group="help", link="X-A", coefficient=1),
        ],
        level_limits=[
            LevelLimit(link="A-B", level="1", forward_mw=1),
            LevelLimit(group="in", level="1", forward_mw=2),
            LevelLimit(link="X-A", level="1", forward_mw=3),
            LevelLimit(group="help", level="2", forward_mw=25, reverse_mw=9),
        ],
        load_derates=[
            LoadDerate(derate="cold", season="winter", load_mw=50, capacity_pu=0.5),
            LoadDerate(derate="both", load_mw=50, capacity_pu=0.8),
        ],
        plants=[Plant(plant=name, export_mw=25, import_mw=5) for name in ("hybrid", "yard", "far")],
        demands=[AddedDemand(demand="D", zone="A", summer_mw=9, flexible_mw=5, payback_h=3, last_hour=20)],
        eops=[Relief(step=1, name="SCR", zone="A", summer_mw=5, hours_per_call=4, call="peak")],
    )


def switched(*models):
    return edited(every_addition(), *(changes.SwitchOff(model=model) for model in models))


ADDITIONS = (
    *("payback", "call_windows", "demand_flexibility", "demands", "winter_derates", "load_derates", "winter_limits"),
    *("level_limits", "non_firm_only", "loop_flow_bar", "winter_peaks", "plant_limits", "inflow", "unit_icap"),
    *("peak_calls", "tied_weather"),
)


def test_each_addition_has_a_switch_that_acts_once():
    assert (every_addition().format, switched(*ADDITIONS).format) == (2, 1)
    assert [len(case.units) for case in map(switched, ADDITIONS)] == [8] * len(ADDITIONS)
    for model in ADDITIONS:
        with pytest.raises(InputError, match="to switch off"):
            switched(model, model)


def test_level_limits_and_plants_go_with_what_they_belong_to():
    inside, outside = switched("internal_limits"), switched("outside_assistance")
    assert [row.forward_mw for row in inside.level_limits] == [25, 3]
    assert inside.links[0].limits_mw("winter") == (None, None)
    assert [row.forward_mw for row in outside.level_limits] == [2, 1]
    assert [row.plant for row in outside.plants] == ["hybrid", "yard"]
    no_storage = switched("storage")
    assert [row.plant for row in no_storage.plants] == ["far", "hybrid"]
    assert "dam" in [row.unit for row in no_storage.units]


def test_the_likeliest_level_keeps_its_limits_and_its_weather_year():
    after = switched("load_uncertainty")
    assert [(row.level, row.weather) for row in after.load_levels] == [("1", "mild")]
    assert after.level_limits == (LevelLimit(group="help", level="1", season="winter", forward_mw=25, reverse_mw=9),)
    assert [year.name for year in (*after.profiles, *after.weather)] == ["mild", "mild"]


def test_levels_stay_tied_while_there_are_years_to_tie_them_to():
    assert [row.weather for row in switched("weather_outages").load_levels] == ["hot", "mild"]
    no_profiles = replace(switched("wind", "inflow"), profiles=())
    after = edited(no_profiles, changes.SwitchOff(model="weather_outages"))
    assert [row.weather for row in after.load_levels] == [None, None]


def test_without_winter_derates_summers_stay():
    after = switched("winter_derates")
    assert [(row.derate, row.season) for row in after.load_derates] == [("both", "summer")]
    assert [row.unit for row in after.units if row.load_derate] == ["oil"]


def test_a_reservoir_without_inflow_does_not_start_to_charge():
    assert [row.unit for row in switched("inflow").units if row.charges] == ["battery", "yard"]


def test_flags_and_names_are_matched_set_and_cleared():
    after = edited(
        every_addition(),
        changes.EditRows(table="groups", where={"non_firm_only": True}, clear="non_firm_only"),
        changes.EditRows(table="groups", where={"group": "in"}, set={"non_firm_only": True}),
        changes.EditRows(table="level_limits", where={"level": 2}, set={"level": 1}),
        changes.EditRows(table="load_levels", where={"weather": "hot"}, set={"weather": "mild"}),
        changes.EditSettings(set={"loop_flow": True}),
    )
    assert [(row.group, row.non_firm_only) for row in after.groups] == [("help", False), ("in", True)]
    assert ({row.level for row in after.level_limits}, {row.weather for row in after.load_levels}) == ({"1"}, {"mild"})
    assert after.settings.loop_flow


@pytest.mark.parametrize("multiplier", [2, 1.5])
def test_a_zone_may_be_called_weather(multiplier):
    case = small_case({"weather": [1]}, load_levels=[LoadLevel(level="1", probability=1)])
    after = edited(case, changes.EditRows(table="load_levels", where={}, set={"weather": multiplier}))
    assert (after.load_levels[0].multipliers, after.format) == ({"weather": multiplier}, 1)
