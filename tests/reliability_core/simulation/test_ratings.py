"""Ratings that change through the period."""

from dataclasses import replace
from datetime import date

import numpy as np

from reliability_core.model.rows import (
    CapacityOutcome,
    ClassAverage,
    LoadLevel,
    LoadTemperature,
    MonthlyDerate,
    PlannedOutage,
    TemperatureDerate,
)
from reliability_core.model.series import Period
from tests.reliability_core.build import assert_within, small_case, unit
from tests.reliability_core.simulation.worked import assert_exact, needing, on_days, simulated


def daily(days, mw=100):
    return {"A": on_days(dict.fromkeys(range(days), (mw,)))}


def test_a_unit_runs_from_its_first_day_until_the_day_it_retires():
    plant = unit("new", "A", 100, in_service=date(2021, 1, 3), retired=date(2021, 1, 6))
    needs = on_days({day: [2**day] for day in range(7)})
    assert_exact(needing({"A": needs}, plant), eue_mwh=1 + 2 + 32 + 64)


def test_the_lowest_of_overlapping_outages_holds():
    outages = [
        PlannedOutage(unit="u", first_day=date(2021, 1, 2), last_day=date(2021, 1, 4), available_pu=0.7),
        PlannedOutage(unit="u", first_day=date(2021, 1, 4), last_day=date(2021, 1, 5), available_pu=0.4),
    ]
    case = needing(daily(6), unit("u", "A", 100), planned_outages=outages)
    assert_exact(case, lole_days=4, eue_mwh=30 + 30 + 60 + 60)


def test_a_monthly_derate_multiplies_the_seasons_rating():
    case = needing(
        {"A": on_days({30: [100], 31: [100], 59: [100]})},
        unit("river", "A", 100, winter_mw=90, monthly_derate="flow"),
        monthly_derates=[MonthlyDerate(derate="flow", month=2, capacity_pu=0.5)],
    )
    assert_exact(case, eue_mwh=10 + 55 + 10)


def test_a_period_from_may_to_april_follows_its_own_calendar():
    # 1 May, 31 October, 1 November, 1 January and 30 April.
    case = needing(
        {"A": on_days(dict.fromkeys((0, 183, 184, 245, 364), (100,)))},
        unit("u", "A", 99, winter_mw=90, monthly_derate="ice", retired=date(2022, 4, 30)),
        monthly_derates=[MonthlyDerate(derate="ice", month=1, capacity_pu=0.5)],
    )
    settings = case.settings.model_copy(update={"start_month": 5})
    case = replace(case, settings=settings, period=Period(2021, 8760, start_month=5))
    assert_exact(case, eue_mwh=1 + 1 + 10 + 55 + 100)


def hot_case(month_is_summer):
    # The area's load is 1,100, 1,300 and 1,700 MW, which is 30, 35 and 40 degrees, leaving 100%, 90% and 70%.
    return small_case(
        {"A": [500, 500, 500], "B": [50, 150, 350], "X": [900, 0, 0]},
        [unit("turbine", "A", 1000, temperature_derate="air"), unit("firm", "B", 1000)],
        zones={"X": {"area": "X"}},
        settings={"summer_months": (1,) if month_is_summer else (7,)},
        load_levels=[LoadLevel(level="1", probability=1, multipliers={"A": 2, "B": 2})],
        load_temperatures=[LoadTemperature(area="S", load_mw=mw, temperature=t) for mw, t in ((1100, 30), (1500, 40))],
        temperature_derates=[
            TemperatureDerate(curve="air", temperature=t, capacity_pu=pu) for t, pu in ((33, 1), (37, 0.8), (41, 2 / 3))
        ],
    )


def test_summer_heat_derates_a_unit_by_its_areas_load():
    assert_exact(hot_case(month_is_summer=True), eue_mwh=0 + 100 + 300)
    assert_exact(hot_case(month_is_summer=False), eue_mwh=0)


RIVER = [
    CapacityOutcome(model="river", capacity_pu=0.5, probability=0.2),
    CapacityOutcome(model="river", capacity_pu=1, probability=0.8),
]


def test_units_on_one_capacity_model_share_its_draws():
    # Drawn separately, both would be low only 4% of the time.
    dams = [unit(name, "A", 100, capacity_model="river") for name in "ab"]
    assert_within(simulated(needing({"A": [120]}, *dams, capacity_models=RIVER), 4000).lole_days, 0.2)


def test_a_capacity_model_is_drawn_once_a_month():
    february = [CapacityOutcome(model="river", capacity_pu=pu, probability=0.5, month=2) for pu in (0.5, 1)]
    needs = {"A": on_days(dict.fromkeys((0, 30, 31), (80,)))}
    replications = 8000
    case = needing(needs, unit("dam", "A", 100, capacity_model="river"), capacity_models=RIVER + february)
    lole = simulated(case, replications).lole_days
    assert_within(lole, 2 * 0.2 + 0.5)
    # January's two days go together, and February's is independent of them.
    days, chances = np.arange(4), np.array([0.4, 0.4, 0.1, 0.1])
    variance, fourth_moment = chances @ (days - 0.9) ** 2, chances @ (days - 0.9) ** 4
    assert abs(lole.se**2 * replications - variance) < 4 * np.sqrt((fourth_moment - variance**2) / replications)


def test_new_and_suspect_units_fail_as_their_classes_do():
    units = [
        unit("new", "A", 10, unit_class="turbine", outage_source="class_average"),
        unit("suspect", "B", 10, unit_class="steam", outage_source="proxy"),
        unit("known", "C", 10, 0.05, unit_class="steam"),
    ]
    averages = [
        ClassAverage(unit_class=name, eford=eford, mttr_h=20) for name, eford in (("turbine", 0.15), ("steam", 0.4))
    ]
    zones = simulated(needing(dict.fromkeys("ABC", 10), *units, class_averages=averages), 4000).zones
    for zone, eford in zip("ABC", (0.15, 0.4, 0.05), strict=True):
        assert_within(zones[zone].lolh_hours, eford)
