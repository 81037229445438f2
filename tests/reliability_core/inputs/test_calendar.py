"""Series line up by month, day and hour. Each value here is its own row's hour, so it shows where it came from."""

import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.series import Period
from tests.reliability_core.inputs.sample import Sample, places, series_text

FEBRUARY_28, FEBRUARY_29 = 58 * 24, 59 * 24


def dated(folder, year, shape, profile):
    """`shape` and `profile` are each a year and a number of hours."""
    return Sample(
        folder,
        {
            "case.toml": f'format = 1\nname = "Dated"\nstudy_area = "A"\nyear = {year}\n',
            "zones.csv": "zone,area\nA,A\n",
            "units.csv": "unit,zone,summer_mw,profile\nWind,A,1,wind\n",
            "loads/base.csv": series_text("A", lambda hour: hour, *shape),
            "profiles/one.csv": series_text("wind", lambda hour: hour / 10_000, *profile),
        },
    )


def source_hours(case):
    return case.loads[0].column("A").tolist(), (case.profiles[0].column("wind") * 10_000).round().tolist()


def test_leap_day_is_simulated_and_a_series_without_it_repeats_the_day_before(tmp_path):
    checked = dated(tmp_path, 2024, (2020, 8784), (2019, 8760)).check()
    assert checked.case.period == Period(2024, 8784, leap_day=True)
    assert source_hours(checked.case) == ([*range(8784)], [*range(FEBRUARY_29), *range(FEBRUARY_28, 8760)])
    assert places(checked.warnings) == [("profiles/one.csv", FEBRUARY_28 + 2, "time")]


def test_leap_day_is_dropped_in_a_common_year(tmp_path):
    checked = dated(tmp_path, 2019, (2020, 8784), (2019, 8760)).check()
    assert checked.case.period == Period(2019, 8760)
    assert source_hours(checked.case) == ([*range(FEBRUARY_29), *range(FEBRUARY_29 + 24, 8784)], [*range(8760)])
    assert places(checked.warnings) == [("loads/base.csv", FEBRUARY_29 + 2, "time")]


def test_leap_day_is_dropped_when_no_shape_has_it(tmp_path):
    checked = dated(tmp_path, 2020, (2019, 8760), (2020, 8784)).check()
    assert checked.case.period == Period(2020, 8760)
    assert source_hours(checked.case)[1][FEBRUARY_29] == FEBRUARY_29 + 24
    assert places(checked.warnings) == [("profiles/one.csv", FEBRUARY_29 + 2, "time")]


@pytest.mark.parametrize(("hours", "leap_day"), [(1, False), (FEBRUARY_29, False), (FEBRUARY_29 + 5, True)])
def test_short_period_cuts_the_profiles(tmp_path, hours, leap_day):
    checked = dated(tmp_path, 2020, (2020, hours), (2016, 1500)).check()
    assert checked.case.period == Period(2020, hours, leap_day)
    assert source_hours(checked.case) == ([*range(hours)], [*range(hours)])


def test_period_is_never_more_than_a_year(tmp_path):
    errors = dated(tmp_path, 2019, (2019, 8784), (2019, 8760)).check().errors
    assert places(errors) == [("loads/base.csv", 8762, "time")]
    assert "24 such rows" in errors[0].message


def test_part_of_a_leap_day_is_a_gap(tmp_path):
    sample = dated(tmp_path, 2020, (2020, 1500), (2020, 1500))
    sample.replace("loads/base.csv", f"2020-02-29 00:00,{FEBRUARY_29}\n", "")
    assert places(sample.check().errors) == [("loads/base.csv", FEBRUARY_29 + 2, "time")]


@pytest.mark.parametrize("shape_year", [2019, 2020])
def test_leap_years_survive_writing(tmp_path, shape_year):
    case = dated(tmp_path / "first", 2020, (shape_year, 1500), (2019, 1500)).case()
    write_case(case, tmp_path / "second")
    assert read_case(tmp_path / "second") == case
