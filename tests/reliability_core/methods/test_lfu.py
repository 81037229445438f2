from dataclasses import replace
from decimal import Decimal
from math import fsum

import numpy as np
import pytest

from reliability_core.inputs.daily_history import read_daily_history
from reliability_core.methods.lfu import LfuChoices, build_lfu, level_probabilities
from reliability_core.model.problems import InputError
from tests.reliability_core.methods.histories import SATURATING, STRAIGHT, saturating, write_histories


def build(files, **choices):
    return build_lfu(*map(read_daily_history, files), LfuChoices(**{"areas": {"Upstate": ["A", "B"]}} | choices))


def multipliers(model, zone):
    return [row.multipliers[zone] for row in model.levels]


def edit(file, change):
    header, *rows = file.read_text().splitlines()
    file.write_text("\n".join([header, *change(rows)]))


@pytest.fixture
def files(tmp_path):
    return write_histories(tmp_path)


def test_probabilities_are_the_normal_tables():
    assert level_probabilities(7)[:4] == pytest.approx([0.00621, 0.06060, 0.24173, 0.38292], abs=5e-6)


@pytest.mark.parametrize("levels", [3, 5, 7, 9, 11])
def test_probabilities_sum_to_exactly_one(levels):
    found = level_probabilities(levels)
    assert found == found[::-1]
    assert sum(Decimal(repr(value)) for value in found) == fsum(found) == 1


@pytest.mark.parametrize("choices", [{}, {"years": [2011, 2018]}, {"years": [2019]}, {"hottest_day": True}])
def test_growth_weekends_and_old_years_do_not_hide_the_true_multipliers(files, choices):
    model = build(files, **choices)
    assert multipliers(model, "A") == multipliers(model, "B") == pytest.approx(SATURATING, abs=1e-6)
    assert multipliers(model, "J") == pytest.approx(STRAIGHT, abs=1e-6)
    upstate = model.areas["Upstate"]
    assert (upstate.summers, upstate.weather_mean, upstate.weather_sd) == (17, 90, 2)
    last = max(upstate.year_scales)
    assert upstate.year_scales == pytest.approx(
        {y: 1.03 ** (y - last) for y in choices.get("years", range(2010, 2020))}
    )


def test_levels_beyond_the_observed_weather_are_flagged(files):
    flagged = [warning.message.partition(" is extrapolated")[0] for warning in build(files).warnings]
    assert [text for text in flagged if "Upstate" in text] == ["level 1 of Upstate", "level 2 of Upstate"]


def test_an_old_summer_needs_only_its_peak_day(files):
    def thinned(rows):
        old = [[row for row in rows if row.startswith(str(year))] for year in range(2003, 2010)]
        peak_days = [max(year, key=lambda row: float(row.split(",")[1])) for year in old]
        return [row for row in rows if row >= "2010"][::-1] + peak_days

    edit(files[1], thinned)
    assert multipliers(build(files), "A") == pytest.approx(SATURATING, abs=1e-6)


@pytest.mark.parametrize("last_day", ["2019-06-01", "2019-06-20"])
def test_a_history_that_ends_early_in_a_summer_is_flagged(files, last_day):
    edit(files[1], lambda rows: [row for row in rows if row[:10] <= last_day])
    assert any("only a part of the summer of 2019" in warning.message for warning in build(files).warnings)


def test_the_peak_days_weather_is_not_the_hottest_days(files):
    # A scorching Sunday, with no peak to speak of, in a summer whose peak came at 88.
    edit(files[0], lambda rows: ["2003-06-01,105,40" if row.startswith("2003-06-01") else row for row in rows])
    assert build(files).areas["Upstate"].weather_mean == 90
    assert build(files, hottest_day=True).areas["Upstate"].weather_mean == 91


def test_load_is_held_where_the_curve_turns_down(tmp_path):
    model = build(write_histories(tmp_path, lambda weather: 1.009 - 0.001 * (weather - 93) ** 2))
    assert multipliers(model, "A")[:4] == pytest.approx([1.009, 1.009, 1.008, 1], abs=1e-6)
    assert sum("turns down" in warning.message for warning in model.warnings) == 2


def test_a_steepening_curve_goes_straight_beyond_the_data(tmp_path):
    model = build(write_histories(tmp_path, lambda weather: 1 + 0.02 * (weather - 90) + 0.0005 * (weather - 90) ** 2))
    assert multipliers(model, "A")[:3] == pytest.approx([1.042 + 4 * 0.022, 1.042 + 2 * 0.022, 1.042], abs=1e-6)


def test_a_forecast_made_for_hotter_weather_is_the_base(files):
    model = build(files, design_percentile={"Upstate": 84.134475})  # one standard deviation up
    assert multipliers(model, "A") == pytest.approx([value / saturating(92) for value in SATURATING], abs=1e-6)


def test_noise_averages_out(files):
    weather, peaks = map(read_daily_history, files)
    noise = 1 + np.random.default_rng(1).normal(0, 0.002, len(peaks.days))
    model = build_lfu(
        replace(weather, columns={"all": weather.columns["Upstate"]}),
        replace(peaks, columns={"A": peaks.columns["A"] * noise}),
        LfuChoices(hottest_day=True),
    )
    assert multipliers(model, "A") == pytest.approx(SATURATING, abs=0.01)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"years": [2009]}, "may use 2010 to 2019, not 2009"),
        ({"study_year": 2021, "years": [2020]}, "lacks in 2020"),
        ({"study_year": 2030}, "lacks in 2020, "),
        ({"levels": 6}, "not 6"),
        ({"areas": {}}, "no column for the LFU area 'A'"),
        ({"areas": {"Upstate": ["A", "B", "C"]}}, "no column for zone 'C'"),
        ({"areas": {"Upstate": ["A", "B"], "J": ["B", "J"]}}, "more than once"),
        ({"summer_months": (1,)}, "no day in the summer months"),
        ({"design_percentile": {"J": 0.67}}, "from 1 to 99"),
        ({"design_percentile": {"K": 67}}, "'K'"),
    ],
)
def test_bad_choices_are_refused(files, choices, message):
    with pytest.raises(InputError, match=message):
        build(files, **choices)


@pytest.mark.parametrize(
    ("file", "row", "place"),
    [
        (0, "2003-06-02,-999,20", "weather.csv, row 3, column Upstate"),
        (0, "2003-06-02,80,", "weather.csv, row 3, column J"),
        (0, "2003-06-01,80,20", "weather.csv, row 3, column date"),
        (0, "2003-06-31,80,20", "weather.csv, row 3, column date"),
        (1, "2003-06-02,800,0,1500", "peaks.csv, row 3, column B"),
        (1, "2002-06-02,800,300,1500", "peaks.csv, row 3, column date"),
    ],
)
def test_a_bad_cell_is_placed(files, file, row, place):
    edit(files[file], lambda rows: [rows[0], row, *rows[2:]])
    with pytest.raises(InputError, match=place):
        build(files)


def test_load_that_falls_with_the_weather_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not rise"):
        build(write_histories(tmp_path, lambda weather: 2 - weather / 90), hottest_day=True)


def test_one_areas_weather_does_not_stand_in_for_anothers(files):
    files[0].write_text("\n".join(row.rpartition(",")[0] for row in files[0].read_text().splitlines()))
    with pytest.raises(InputError, match="no column for the LFU area 'J'"):
        build(files)


def test_remarks_and_letter_case_change_nothing(files):
    rows = files[1].read_text().splitlines()[1:]
    files[1].write_text("\n".join(["Date,A,b,J,Remarks", *(f"{row},checked" for row in rows)]))
    model = build(files)
    assert multipliers(model, "b") == pytest.approx(SATURATING, abs=1e-6)
    assert model.warnings[0].column == "Remarks"


def test_an_area_with_weather_and_no_peaks_is_flagged(files):
    files[1].write_text("\n".join(row.rpartition(",")[0] for row in files[1].read_text().splitlines()))
    assert [warning.column for warning in build(files).warnings if "not used" in warning.message] == ["J"]
