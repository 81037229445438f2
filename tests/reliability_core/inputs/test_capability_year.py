"""Periods that start after January. Each load spells its own month, day and hour: 7 May, 13:00 is 50713."""

from datetime import datetime, timedelta

import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.series import Period
from tests.reliability_core.inputs.sample import Sample, places

# May to December have 245 days, January 31 and February 28.
JANUARY_1, FEBRUARY_29 = 245 * 24, 304 * 24


def stamped(start, hours, form="%Y-%m-%d %H:%M"):
    times = [datetime.fromisoformat(start) + timedelta(hours=hour) for hour in range(hours)]
    return "time,A\n" + "".join(f"{time:{form}},{time:%m%d%H}\n" for time in times)


def starting(folder, year, month, *shapes):
    files = {
        "case.toml": f'format = 1\nname = "Dated"\nstudy_area = "A"\nyear = {year}\nstart_month = {month}\n',
        "zones.csv": "zone,area\nA,A\n",
        "units.csv": "unit,zone,summer_mw\nOne,A,1\n",
        "load_levels.csv": "level,probability,shape\n"
        + "".join(f"{index},{1 / len(shapes)},{index}\n" for index in range(len(shapes))),
    }
    return Sample(folder, files | {f"loads/{index}.csv": stamped(*shape) for index, shape in enumerate(shapes)})


@pytest.mark.parametrize(
    "shape",
    [("2020-01-01", 8784), ("2015-05-01", 8784), ("2019-11-01", 8784), ("2015-05-01", 8784, "%d/%m/%Y %H:%M")],
)
def test_may_to_april_across_a_leap_day(tmp_path, shape):
    checked = starting(tmp_path, 2023, 5, shape, ("2019-01-01", 8760)).check()
    assert checked.case.period == Period(2023, 8784, leap_day=True, start_month=5)
    hours = [0, JANUARY_1 - 1, JANUARY_1, FEBRUARY_29 - 1, FEBRUARY_29, FEBRUARY_29 + 23, FEBRUARY_29 + 24, 8783]
    leap, common = (series.column("A")[hours].tolist() for series in checked.case.loads)
    assert leap == [50100, 123123, 10100, 22823, 22900, 22923, 30100, 43023]
    assert common == [50100, 123123, 10100, 22823, 22800, 22823, 30100, 43023]
    assert places(checked.warnings) == [("loads/1.csv", 58 * 24 + 2, "time")]


def test_leap_day_before_the_start_is_not_the_periods(tmp_path):
    checked = starting(tmp_path, 2024, 5, ("2024-01-01", 8784)).check()
    assert checked.case.period == Period(2024, 8760, start_month=5)
    assert checked.case.loads[0].column("A")[[0, FEBRUARY_29, -1]].tolist() == [50100, 30100, 43023]
    assert places(checked.warnings) == [("loads/0.csv", 59 * 24 + 2, "time")]


@pytest.mark.parametrize("month", [1, 2, 3, 12])
@pytest.mark.parametrize("shape", [("2019-03-01", 8784), ("2020-02-01", 8784), ("2018-05-01", 8760)])
@pytest.mark.parametrize("year", [2023, 2024])
def test_every_hour_takes_its_own_month_day_and_hour(tmp_path, year, month, shape):
    case = starting(tmp_path, year, month, shape).case()
    times = case.period.times().tolist()
    assert (times[0], len(times) in (8760, 8784)) == (datetime(year, month, 1), True)
    assert case.loads[0].column("A").tolist() == [int(f"{time:%m%d%H}") for time in times]


def test_times_pass_over_a_leap_day_that_is_not_simulated():
    skipped, kept = Period(2023, 8760, start_month=5), Period(2023, 8784, True, 5)
    assert skipped.times()[FEBRUARY_29].item() == datetime(2024, 3, 1)
    assert kept.times()[FEBRUARY_29].item() == datetime(2024, 2, 29)
    assert skipped.times()[-1].item() == kept.times()[-1].item() == datetime(2024, 4, 30, 23)
    assert (skipped.in_months((2,)).sum(), kept.in_months((2,)).sum()) == (28 * 24, 29 * 24)
    assert kept.in_months((5, 6, 7, 8, 9, 10)).tolist() == [True] * 184 * 24 + [False] * 182 * 24


def test_short_shape_from_the_start_month(tmp_path):
    assert starting(tmp_path, 2019, 5, ("2002-05-01", 50)).case().period == Period(2019, 50, start_month=5)


@pytest.mark.parametrize(
    ("month", "shape", "row", "words"),
    [
        (5, ("2019-01-01", 8736), 2, "only 8,736 hours, but the period starts on 1 May"),
        (1, ("2019-05-01", 48), 2, "starts on 1 January"),
        (5, ("2019-05-01 01:00", 47), 2, "starts on 1 May at 00:00"),
        (5, ("2018-05-01", 8761), 8762, "twelve months from 1 May 2018"),
    ],
)
def test_shape_that_cannot_serve_the_period(tmp_path, month, shape, row, words):
    errors = starting(tmp_path, 2019, month, shape).check().errors
    assert places(errors) == [("loads/0.csv", row, "time")]
    assert words in errors[0].message


def test_bad_start_month_is_not_blamed_on_the_shapes(tmp_path):
    errors = starting(tmp_path, 2019, 13, ("2019-05-01", 48)).check().errors
    assert places(errors) == [("case.toml", 5, "start_month")]


@pytest.mark.parametrize("shape", [("2020-01-01", 8784), ("2019-01-01", 8760)])
def test_capability_year_survives_writing(tmp_path, shape):
    case = starting(tmp_path / "first", 2023, 5, shape).case()
    write_case(case, tmp_path / "second")
    assert read_case(tmp_path / "second") == case
