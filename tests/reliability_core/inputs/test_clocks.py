"""A case's own series, in each form of time. Each value is its hour in standard time, so any shift shows."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from tests.reliability_core.inputs.sample import Sample, places

EST, NEW_YORK, HOUR = timezone(timedelta(hours=-5)), ZoneInfo("America/New_York"), timedelta(hours=1)
HEAD = 'format = 1\nname = "T"\nstudy_area = "A"\n'
ZONE = 'timezone = "America/New_York"\n'


def checked(folder, header, rows, reading="", year=2019, month=1):
    """The rows serve as a load shape, a profile and a year of weather."""
    files = {
        "case.toml": f"{HEAD}year = {year}\nstart_month = {month}\n[reading]\n{reading}",
        "zones.csv": "zone,area\nA,A\n",
        "units.csv": "unit,zone,summer_mw,profile\nWind,A,1,A\n",
    }
    rows = list(rows)
    for name, scale in (("loads", 1), ("profiles", 10_000), *[("weather", 1)] * (len(rows) < 1000)):
        lines = (f"{time},{value if value == '' else value / scale}\n" for time, value in rows)
        files[f"{name}/y.csv"] = f"{header},A\n" + "".join(lines)
    return Sample(folder, files).check()


def hours_of(found):
    assert found.errors == ()
    load = found.case.loads[0].column("A")
    assert found.case.profiles[0].column("A") * 10_000 == pytest.approx(load)
    assert all(year.column("A").tolist() == load.tolist() for year in found.case.weather)
    return load.tolist()


def said(found):
    return " ".join(problem.message for problem in (*found.errors, *found.warnings) if problem.file == "loads/y.csv")


def stamped(form, hours, year=2019, month=1):
    return [(form(datetime(year, month, 1, tzinfo=EST) + hour * HOUR), hour) for hour in hours]


def plain(time):
    return f"{time:%Y-%m-%d %H:%M}"


def local(time):
    return plain(time.astimezone(NEW_YORK))


def utc(time):
    return plain(time.astimezone(UTC))


@pytest.mark.parametrize(
    ("header", "form", "hours", "reading", "words"),
    [
        ("time", lambda t: plain(t + HOUR), 48, "", "the end of its interval"),
        ("time", lambda t: plain(t + HOUR), 30, 'hour = "ending"', ""),
        ("Hour Ending", lambda t: plain(t + HOUR), 30, "", ""),
        ("time", lambda t: f"{t:%m/%d/%Y} {t.hour + 1}:00", 48, "", "the end of its interval"),
        ("Date,Hour", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}", 48, "", "the end of its interval"),
        ("date,HE", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}", 30, "", ""),
        ("date,hour", lambda t: f"{t:%Y-%m-%d},{t.hour}", 48, "", ""),
        ("date,time", lambda t: f"{t:%Y-%m-%d,%H:%M}", 48, "", ""),
        ("time", lambda t: f"{t:%m/%d/%y %H:%M}", 48, "two_digit_years_from = 1950", ""),
        ("time", utc, 48, f'{ZONE}clock = "utc"', ""),
        ("Time (UTC)", utc, 48, ZONE, ""),
        ("time", lambda t: f"{utc(t + HOUR)}Z", 48, f'{ZONE}hour = "ending"', ""),
        ("time", lambda t: t.astimezone(NEW_YORK).isoformat(), 48, "", "UTC-5"),
        ("time", local, 8760, "", "daylight saving"),
        ("date,hour", lambda t: f"{(u := t.astimezone(NEW_YORK)):%Y-%m-%d},{u.hour + 1}", 8760, "", "daylight saving"),
        ("time", lambda t: f"{t.astimezone(NEW_YORK):%Y-%m-%d %H:%M %Z}", 8760, "", "UTC-5"),
    ],
)
def test_a_form_of_time(tmp_path, header, form, hours, reading, words):
    found = checked(tmp_path, header, stamped(form, range(hours)), reading)
    assert hours_of(found) == list(range(hours))
    assert words in said(found) if words else "read" not in said(found)


@pytest.mark.parametrize(
    ("form", "reading", "words"),
    [
        (lambda t: plain(t + HOUR), "", 'set hour = "ending"'),
        (plain, 'hour = "ending"', "starts on 1 January"),
        (lambda t: f"{utc(t)}Z", "", "set timezone"),
        (utc, 'clock = "utc"', "set timezone"),
        (utc, "", 'set clock = "utc"'),
        (lambda t: f"{t:%m/%d/%y %H:%M}", "", "set two_digit_years_from"),
    ],
)
def test_a_form_that_needs_a_setting(tmp_path, form, reading, words):
    found = checked(tmp_path, "time", stamped(form, range(30)), reading)
    assert (found.case, words in said(found)) == (None, True)


def test_a_year_in_utc_wraps_around(tmp_path):
    found = checked(
        tmp_path, "time", [(time, hour % 8760) for time, hour in stamped(utc, range(-5, 8755))], ZONE + 'clock = "utc"'
    )
    assert hours_of(found) == list(range(8760))
    assert "5 h from 2018-12-31 19:00" in said(found)


def test_a_summer_on_the_local_clock_loses_its_first_hour(tmp_path):
    rows = [(time, abs(hour)) for time, hour in stamped(local, range(-1, 47), month=5)]
    found = checked(tmp_path, "time", rows, ZONE + 'clock = "prevailing"', month=5)
    assert hours_of(found) == list(range(47))
    assert "1 h from 2019-04-30 23:00" in said(found)


@pytest.mark.parametrize("first", [0, 5])
def test_five_minute_readings_are_averaged(tmp_path, first):
    start = datetime(2019, 1, 1)
    found = checked(tmp_path, "time", ((plain(start + timedelta(minutes=first + 5 * n)), n) for n in range(288)))
    assert hours_of(found) == [12 * hour + 5.5 for hour in range(24)]
    assert "every 5 minutes" in said(found)


@pytest.mark.parametrize("is_blank", [False, True])
def test_a_gap_is_an_error_unless_it_is_filled(tmp_path, is_blank):
    gaps = {5, 6, *range(30, 36)}  # one is filled along a line, and one from the days on each side
    rows = [(t, "" if hour in gaps else hour) for t, hour in stamped(plain, range(72)) if is_blank or hour not in gaps]
    refused, filled = (checked(tmp_path, "time", rows, reading) for reading in ("", "fill_gaps = true"))
    assert (refused.case, "set fill_gaps = true" in said(refused)) == (None, True)
    assert "Filled 2 h from 2019-01-01 05:00" in said(filled)
    assert "Filled 6 h from 2019-01-02 06:00" in said(filled)
    # 06:00 of the first day is missing too, so the third day alone fills that of the second.
    assert hours_of(filled) == pytest.approx([54 if hour == 30 else hour for hour in range(72)])


def test_a_gap_in_quarter_hours_names_the_setting(tmp_path):
    rows = [(plain(datetime(2019, 1, 1) + n * HOUR / 4), 1) for n in range(24) if not 8 <= n < 12]
    found = checked(tmp_path, "time", rows)
    assert places(found.errors)[0] == ("loads/y.csv", 10, "A")
    assert "set fill_gaps = true" in found.errors[0].message


def test_a_missing_29_february_is_not_filled(tmp_path):
    hours = [hour for hour in range(32 * 24) if hour // 24 != 28]
    found = checked(tmp_path, "time", stamped(plain, hours, 2020, 2), "fill_gaps = true", 2020, 2)
    assert (hours_of(found), found.case.period.leap_day) == (hours, False)
