"""The rules of time that every import shares, against pandas' time zones and sums done by hand."""

import numpy as np
import pandas as pd
import pytest

from reliability_core.inputs.readings import hourly_means
from reliability_core.inputs.stamps import read_stamps, time_text
from reliability_core.inputs.standard_time import Clock
from reliability_core.inputs.table import Table
from reliability_core.model.problems import InputError

CENTRAL = "America/Chicago"
ENDING, BEGINNING = Clock(CENTRAL, "ending"), Clock(CENTRAL, "beginning")
FIVE_MINUTES = Clock(CENTRAL, "beginning", step_minutes=5)


def hours_of(texts, values, clock, **options):
    stamps = read_stamps(Table("t.csv", 1, range(2, len(texts) + 2), {"time": list(texts)}), "time")
    hours = hourly_means(stamps, {"mw": np.array(values, dtype=float)}, clock, **options)
    return time_text(hours.start), hours.columns["mw"].tolist(), hours.assumed


@pytest.mark.parametrize("marks", ["beginning", "ending"])
@pytest.mark.parametrize("form", ["%m/%d/%Y %H:%M", "%d.%m.%Y %I:%M:%S %p", "%Y-%m-%dT%H:%M%z", "%Y-%m-%d %H:%M %Z"])
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_a_leap_year_by_the_clock_comes_back_in_standard_time(marks, form, order):
    days = pd.date_range("2020-02-20 06:00", "2020-11-05", freq="h", tz="UTC")
    texts = (days + pd.Timedelta(hours=int(marks == "ending"))).tz_convert(CENTRAL).strftime(form)
    values = list(range(len(days)))
    assert hours_of(texts[::order], values[::order], Clock(CENTRAL, marks))[:2] == ("2020-02-20 00:00", values)


@pytest.mark.parametrize(
    ("day", "ends", "start"),
    [
        ("03/10/2019", ["01:00", "02:00", "04:00", "05:00"], "2019-03-10 00:00"),
        ("03/10/2019", ["01:00", "03:00", "04:00", "05:00"], "2019-03-10 00:00"),
        ("11/03/2019", ["01:00", "02:00", "02:00 DST", "03:00"], "2019-11-02 23:00"),
        ("11/03/2019", ["01:00", "02:00", "02:00", "03:00"], "2019-11-02 23:00"),
        ("07/31/2019", ["21:00", "22:00", "23:00", "24:00"], "2019-07-31 19:00"),
    ],
)
def test_the_ways_to_end_an_hour(day, ends, start):
    assert hours_of([f"{day} {end}" for end in ends], [1, 2, 3, 4], ENDING)[:2] == (start, [1, 2, 3, 4])


def test_utc_is_moved_by_the_standard_offset_in_summer_too():
    assert hours_of(["2019-07-01 12:00"], [1], Clock(CENTRAL, "ending", "UTC"))[0] == "2019-07-01 05:00"


def test_a_reading_off_the_grid_counts_for_its_own_minutes():
    minutes = [0, 1, *range(5, 60, 5)]
    _, values, _ = hours_of([f"2019-02-01 00:{m:02}" for m in minutes], [700, 400, *[100] * 11], FIVE_MINUTES)
    assert values == pytest.approx([(700 * 1 + 400 * 4 + 100 * 55) / 60])


def test_an_hour_needs_half_its_readings():
    texts = [f"2019-02-01 00:{minute:02}" for minute in range(0, 30, 5)]
    _, values, assumed = hours_of(texts, [10, 20, 30, 40, 50, 60], FIVE_MINUTES)
    assert values == pytest.approx([35])
    assert "only part" in assumed[0]
    with pytest.raises(InputError, match="gap of 1 h from 2019-02-01 00:00"):
        hours_of(texts[:5], [10] * 5, FIVE_MINUTES)


def test_gaps_are_refused_or_filled_and_reported():
    texts = pd.date_range("2019-02-01", periods=72, freq="h").astype(str)
    whole = np.tile(np.arange(24.0) ** 2, 3) + np.repeat([0, 50, 100], 24)
    values = whole.copy()
    values[[2, 3, *range(34, 44)]] = np.nan
    with pytest.raises(InputError, match=r"(?s)row 4.*2 h from 2019-02-01 02:00.*row 36.*10 h from 2019-02-02 10:00"):
        hours_of(texts, values, BEGINNING)
    _, filled, assumed = hours_of(texts, values, BEGINNING, fill_gaps=True)
    assert filled == [0, 1, 6, 11, *whole[4:]]
    assert [note.split(" from ")[0] for note in assumed] == ["Filled 2 h", "Filled 10 h"]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["2019-03-10 01:00", "2019-03-10 02:00"], "row 3.*the clock skips"),
        (["2019-02-01 01:00", "2019-02-01 01:00"], "row 3.*repeated"),
        (["2019-02-01 01:00", "2019-02-01 02:00 DST"], "row 3.*marked DST"),
        (["2019-02-01 01:00", "2019-02-01 01:30"], "row 3.*not on the hour"),
        (["2019-02-28 23:00", "2019-02-29 00:00"], "row 3.*no day"),
        (["2019-02-01 01:00", "2019-02-01 25:00"], "row 3.*no time of day"),
        (["2019-02-01 01:00", "2019-02-01 02:00 XYZ"], "row 3.*unknown time zone"),
        (["01/02/2019 23:00", "02/02/2019 00:00"], "month or the day first"),
        (["2019-02-01 01:00", "2019-02-09 01:00"], "191 h.*at most 168"),
    ],
)
def test_what_cannot_be_placed_is_refused(texts, message):
    with pytest.raises(InputError, match=message):
        hours_of(texts, [1, 2], BEGINNING, fill_gaps=True)
