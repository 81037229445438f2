"""Ratings by day, and maintenance, on cases worked by hand. In 2021, Labor Day is 6 September."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reliability_core.model.maintenance import in_summer_peak
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LoadLevel, MonthlyDerate, PlannedOutage
from reliability_core.model.schedules import outage_plan, unit_schedule
from reliability_core.model.series import Period
from tests.reliability_core.build import series, small_case, unit

SUMMER = slice(181, 249)  # 68 days


def on(text):
    return date.fromisoformat(f"2021-{text}")


def year_load(weeks=None, days=365):
    """100 MW, but for these weeks, which count from 0."""
    return [(weeks or {}).get(hour // 168, 100) for hour in range(24 * days)]


def year_case(units, weeks=None, days=365, **tables):
    return small_case({"A": year_load(weeks, days)}, units, **tables)


def planned(name, first, last, **columns):
    return PlannedOutage(unit=name, first_day=on(first), last_day=on(last), **columns)


def listed(case):
    return [f"{o.unit} {o.first_day:%m-%d} {o.last_day:%m-%d} {o.why}" for o in outage_plan(case).outages]


def test_dates_derates_and_outages_multiply():
    hydro = unit("u", "A", 100, winter_mw=120, monthly_derate="dry", in_service=on("04-29"), retired=on("05-06"))
    outages = [
        planned("u", "05-02", "05-03", available_pu=0.8),
        planned("u", "05-03", "05-04", available_pu=0.4, kind="restriction"),
    ]
    derates = [MonthlyDerate(derate="dry", month=5, capacity_pu=0.5)]
    schedule = unit_schedule(year_case([hydro], planned_outages=outages, monthly_derates=derates))
    assert schedule.rating_mw[0, 117:126].tolist() == [0, 120, 120, 50, 40, 20, 20, 50, 0]
    assert schedule.in_service_pu[0, 117:126].tolist() == [0, 1, 1, 1, 0.8, 0.4, 0.4, 1, 0]
    assert schedule.rating_mw.sum() == 420


@pytest.mark.parametrize("labor_day", ["2021-09-06", "2025-09-01", "2026-09-07"])
def test_the_summer_peak_runs_through_labor_day(labor_day):
    days = np.arange(f"{labor_day[:4]}-01-01", f"{labor_day[:4]}-12-31", dtype="datetime64[D]")
    assert days[in_summer_peak(days)][[0, -1]].astype(str).tolist() == [f"{labor_day[:4]}-07-01", labor_day]


def test_the_largest_unit_takes_the_deepest_valley_and_fills_it():
    units = [unit("a", "A", 20, maintenance_weeks=1), unit("b", "A", 50, maintenance_weeks=2)]
    case = year_case(units, {10: 60, 11: 60, 40: 80})
    assert listed(case) == ["a 10-08 10-14 levelling", "b 03-12 03-25 levelling"]
    assert np.flatnonzero(unit_schedule(case).rating_mw[1] == 0).tolist() == list(range(70, 84))
    assert listed(replace(case, units=case.units[::-1]).with_perfect_mw({"A": -500})) == listed(case)


def test_what_is_already_out_counts_against_a_week():
    units = [unit("a", "A", 20, maintenance_weeks=1), unit("b", "A", 50)]
    outages = [planned("b", "03-12", "03-18", kind="restriction")]
    assert listed(year_case(units, {10: 60, 40: 80}, planned_outages=outages))[0] == "a 10-08 10-14 levelling"


def test_the_most_probable_level_sets_the_peaks():
    loads = series("rare", {"A": year_load({5: 10})}), series("usual", {"A": year_load({10: 60})})
    levels = [LoadLevel(level="1", probability=0.1, shape="rare"), LoadLevel(level="2", probability=0.9, shape="usual")]
    case = small_case(None, [unit("a", "A", 20, maintenance_weeks=1)], loads=loads, load_levels=levels)
    assert listed(case) == ["a 03-12 03-18 levelling"]


def test_only_the_study_area_is_barred_from_the_summer_and_each_area_levels_its_own():
    load = {"A": year_load({30: 10, 40: 90}), "X": year_load({30: 50, 10: 60})}
    units = [unit(name, name, 20, maintenance_weeks=1) for name in load]
    case = small_case(load, units, zones={"X": {"area": "X"}})
    assert listed(case) == ["A 10-08 10-14 levelling", "X 07-30 08-05 levelling"]


@pytest.mark.parametrize(("weeks", "days", "out"), [(1.5, 365, 11), (0.3, 365, 2), (5, 73, 7), (2, 364, 14)])
def test_weeks_become_days_pro_rata(weeks, days, out):
    case = year_case([unit("a", "A", 20, maintenance_weeks=weeks)], days=days)
    assert (unit_schedule(case).rating_mw == 0).sum() == out


def test_maintenance_stays_within_service():
    late = unit("a", "A", 20, maintenance_weeks=5, in_service=on("10-20"))  # 73 days are a fifth of the year
    assert listed(year_case([late], {10: 10, 45: 90})) == ["a 11-12 11-18 levelling"]


@pytest.mark.parametrize(
    ("first", "last", "columns", "added"),
    [
        ("04-01", "04-10", {}, ["a 04-11 04-14 extension"]),
        ("04-01", "04-20", {}, []),
        ("04-01", "04-20", {"available_pu": 0.5}, ["a 04-21 04-24 extension"]),
        ("06-20", "06-29", {}, ["a 06-17 06-19 extension", "a 06-30 06-30 extension"]),
        ("12-22", "12-31", {}, ["a 12-18 12-21 extension"]),
        ("08-01", "08-10", {}, ["a 03-12 03-15 levelling"]),
        ("03-19", "12-31", {"kind": "restriction"}, ["a 03-05 03-18 levelling"]),
    ],
)
def test_dated_maintenance_is_made_up_to_the_average(first, last, columns, added):
    outages = [planned("a", first, last, **columns)]
    case = year_case([unit("a", "A", 20, maintenance_weeks=2)], {10: 60}, planned_outages=outages)
    assert [line for line in listed(case) if not line.endswith(("planned", "restriction"))] == added


def test_maintenance_that_cannot_be_one_block_is_split_and_what_is_left_is_reported():
    case = year_case([unit("a", "A", 20, maintenance_weeks=43)])  # 301 days, and 297 are outside the summer peak
    assert listed(case) == ["a 01-01 06-30 levelling", "a 09-07 12-31 levelling"]
    assert "no room for 4 of its days" in outage_plan(case).warnings[0].message


def test_summer_maintenance_is_kept_every_day_and_counts_toward_the_weeks():
    units = [unit("a", "A", 200, maintenance_weeks=4), unit("b", "A", 30), unit("c", "A", 500)]
    outages = [planned("b", "07-01", "07-20")]
    case = year_case(units, {10: 60, 11: 60}, planned_outages=outages, settings={"summer_maintenance_mw": 50})
    schedule = unit_schedule(case)
    assert 730 - schedule.rating_mw[:, SUMMER].sum(axis=0) == pytest.approx(np.full(68, 50))
    # 20 days of a tenth and 48 of a quarter are 14 of a's 28.
    assert listed(case)[:3] == ["a 03-12 03-25 levelling", "a 07-01 07-20 summer", "a 07-21 09-06 summer"]
    assert (1 - schedule.in_service_pu[0]).sum() == pytest.approx(28)


def test_units_take_turns_when_the_summer_needs_nearly_all_their_weeks():
    units = [unit(name, "A", 100, maintenance_weeks=5) for name in "abc"]  # 10,500 MW-days for 10,200
    schedule = unit_schedule(year_case(units, settings={"summer_maintenance_mw": 150}))
    assert schedule.rating_mw[:, SUMMER].sum(axis=0) == pytest.approx(np.full(68, 150))
    assert (1 - schedule.in_service_pu).sum(axis=1) == pytest.approx([35, 35, 35], abs=0.5)


def test_summer_maintenance_beyond_the_units_weeks_is_refused():
    case = year_case([unit("a", "A", 100, maintenance_weeks=2)], settings={"summer_maintenance_mw": 100})
    with pytest.raises(InputError, match=r"toml, column summer_maintenance_mw: is 100, but only 0 MW .* 2021-07-15"):
        unit_schedule(case)


def test_a_capability_year_passes_over_the_leap_day():
    outages = (PlannedOutage(unit="a", first_day=date(2024, 2, 25), last_day=date(2024, 3, 1)),)
    case = year_case([unit("a", "A", 20, maintenance_weeks=1)])
    settings = case.settings.model_copy(update={"year": 2023, "start_month": 5})
    case = replace(case, settings=settings, period=Period(2023, 8760, start_month=5), planned_outages=outages)
    assert listed(case) == ["a 02-25 03-01 planned", "a 03-02 03-03 extension"]
    assert np.flatnonzero(unit_schedule(case).rating_mw[0] == 0).tolist() == list(range(300, 307))
