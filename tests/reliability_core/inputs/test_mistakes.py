"""Each mistake gives one error, in its own place, and no others."""

import pytest

from reliability_core.inputs.case_reader import check_case, read_case
from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.sample import places, series_text

BAD_CELLS = [
    ("loads/hot.csv", 5, "NA", "", "is blank"),
    ("loads/hot.csv", 5, "1", "-3", "is negative"),
    ("loads/hot.csv", 5, "NA", "nan", "not a number"),
    ("loads/hot.csv", 5, "NA", "1_000", "not a number"),
    ("loads/hot.csv", 5, "NA", "1,00", "thousands"),
    ("loads/hot.csv", 5, "NA", "1e999", "too large"),
    ("loads/hot.csv", 5, "NA", "5%", "percentage"),
    ("loads/hot.csv", 2, "time", "soon", "not a time"),
    ("loads/hot.csv", 5, "time", "", "is blank"),
    ("loads/hot.csv", 5, "time", "2019-01-01 03:05", "not on the hour"),
    ("loads/hot.csv", 5, "time", "2091-01-01 03:00", "not in 2019"),
    ("loads/hot.csv", 5, "time", "2019-01-01T03:00Z", "time zone"),
    ("profiles/calm.csv", 9, "wind", "-0.1", "is negative"),
    ("profiles/calm.csv", 9, "wind", "35", "not per unit"),
    ("zones.csv", 2, "peak_mw", "lots", "not a number"),
    ("zones.csv", 2, "reserve_mw", "-1", "is negative"),
    ("zones.csv", 2, "zone", "", "is blank"),
    ("zones.csv", 3, "area", "", "is blank"),
    ("units.csv", 3, "zone", "Farr", "unknown zone 'Farr'; did you mean 'Far'?"),
    ("units.csv", 3, "eford", "5", "from 0 to 1"),
    ("units.csv", 3, "eford", "NA", "not a number"),
    ("units.csv", 3, "unit", "Coal", "duplicate unit 'Coal'"),
    ("units.csv", 3, "summer_mw", "", "is blank"),
    ("units.csv", 3, "mttr_h", "", "needs mttr_h"),
    ("units.csv", 3, "mttr_h", "0", "greater than 0"),
    ("units.csv", 3, "mttr_h", "0.001", "less than a minute"),
    ("units.csv", 3, "outage_model", "three", "not both"),
    ("units.csv", 2, "outage_model", "tree", "did you mean 'three'?"),
    ("units.csv", 4, "profile", "sun", "unknown profile"),
    ("load_levels.csv", 2, "probability", "0.30001", "sum to 1.00001"),
    ("load_levels.csv", 3, "probability", "70", "from 0 to 1"),
    ("load_levels.csv", 3, "level", "high", "duplicate level"),
    ("load_levels.csv", 3, "shape", "cold", "unknown load shape"),
    ("load_levels.csv", 3, "shape", "", "must name one"),
    ("load_levels.csv", 3, "season", "spring", "'summer' or 'winter'"),
    ("load_levels.csv", 3, "NA", "-1", "is negative"),
    ("outage_models.csv", 4, "state", "4", "no state 3"),
    ("outage_models.csv", 4, "state", "2", "duplicate"),
    ("outage_models.csv", 4, "state", "2.5", "integer"),
    ("outage_models.csv", 4, "model", "", "is blank"),
    ("outage_models.csv", 5, "to_3", "0.1", "no state 3"),
    ("outage_models.csv", 3, "to_2", "0.95", "to itself"),
    ("outage_models.csv", 3, "to_1", "", "is blank"),
    ("outage_models.csv", 3, "to_1", "100", "transitions an hour"),
    ("outage_models.csv", 3, "to_1", "-0.05", "is negative"),
    ("links.csv", 2, "to", "NA", "to itself"),
    ("links.csv", 2, "from", "Mars", "unknown zone"),
    ("links.csv", 2, "from", "", "is blank"),
    ("links.csv", 3, "mttr_h", "", "needs mttr_h"),
    ("group_links.csv", 3, "link", "Spur", "unknown link"),
    ("group_links.csv", 3, "link", "Main", "duplicate"),
    ("group_links.csv", 3, "group", "None", "unknown group"),
    ("eops.csv", 2, "percent_of_load", "1", "not both"),
    ("eops.csv", 3, "zone", "NA", "duplicate"),
    ("eops.csv", 3, "zone", "Mars", "unknown zone"),
    ("eops.csv", 3, "step", "0", "greater than or equal to 1"),
]

# File, old text, new text, and the row, column and words of the error.
BAD_EDITS = [
    ("case.toml", "format = 1\n", "", None, "format", "missing"),
    ("case.toml", "format = 1", "format = 3", 1, "format", "upgrade"),
    ("case.toml", "format = 1", "format = true", 1, "format", "the number 1"),
    ("case.toml", "year = 2019\n", "", None, "year", "missing"),
    ("case.toml", "year = 2019", "year = 19", 4, "year", "1900"),
    ("case.toml", "year = 2019", "year 2019", 4, None, "not valid TOML"),
    ("case.toml", "study_area", "study_aera", 3, "study_aera", "did you mean 'study_area'?"),
    ("case.toml", "assistance_step", "asistance_step", 8, "asistance_step", "did you mean 'assistance_step'?"),
    ("case.toml", "assistance_step = 3", "assistance_step = true", 8, "assistance_step", "integer"),
    ("case.toml", "[6, 7]", "[6, 13]", 5, "summer_months", "12"),
    ("case.toml", "[6, 7]", "[6, 6]", 5, "summer_months", "more than once"),
    ("case.toml", '"Home"', '"Hom"', 3, "study_area", "no zone is in area 'Hom'; did you mean 'Home'?"),
    ("case.toml", '["NA"]', '["Far"]', 9, "capacity_rich", "outside the study area"),
    ("case.toml", '["NA"]', '["1"]', 9, "capacity_rich", "in locality 'City'"),
    ("case.toml", '["NA"]', '"NA"', 9, "capacity_rich", "a list"),
    ("case.toml", '["1"]', '["Far"]', 12, "localities.City", "outside the study area"),
    ("case.toml", '["1"]', '["2"]', 12, "localities.City", "unknown zone"),
    ("case.toml", '["1"]', "[]", 12, "localities.City", "no zones"),
    ("case.toml", '["1"]', '["1"]\nTown = [1]', 13, "localities.Town", "same zones"),
    ("case.toml", '["1"]', '["1"]\nyear = 2019', 13, "localities.year", "above the line"),
    ("units.csv", "eford", "efrod", 1, "efrod", "did you mean 'eford'?"),
    ("units.csv", "eford", "EFORd (%)", 1, "EFORd (%)", "did you mean 'eford'?"),
    ("units.csv", ",summer_mw", ",sumer_mw", 1, "sumer_mw", "did you mean 'summer_mw'?"),
    ("units.csv", "winter_mw", "winter_kw", 1, "winter_kw", "did you mean 'winter_mw'?"),
    ("units.csv", "unit,", "ptid,", 1, "unit", "required column is missing"),
    ("units.csv", "winter_mw", "Summer MW", 1, "Summer MW", "duplicate column"),
    ("units.csv", "class", "", 2, "number 3", "no name"),
    ("units.csv", "900,,,,1,10,,", "900", 5, "winter_mw", "has 4 cells"),
    ("units.csv", "Dam,Far,,900", "Dam,Far,,1,900", 5, "profile", "has 12 cells"),
    ("units.csv", "Wind,NA", '"Wind" 1,NA', 4, None, "quotation marks"),
    ("zones.csv", "peak_mw", "peak", 1, "peak", "did you mean 'peak_mw'?"),
    ("zones.csv", "Far,Away,,,", "Far,Away,,,\nFar,Away,,,", 5, "zone", "duplicate"),
    ("load_levels.csv", "season,NA", "season,Mars", 1, "Mars", "unknown zone"),
    ("load_levels.csv", "season", "saeson", 1, "saeson", "did you mean 'season'?"),
    ("outage_models.csv", "to_3", "to3", 1, "to3", "did you mean 'to_3'?"),
    ("outage_models.csv", "0.0001,\ncable,2,0,0.01", "0,\ncable,2,0,0", 5, "model", "no single stationary"),
    ("loads/hot.csv", "2019-01-01 00:00,1000.1,300,500\n", "", 2, "time", "starts on 1 January at 00:00"),
    ("loads/hot.csv", "2019-01-01 02:00,1002.1,302,500\n", "", 4, "time", "gap"),
    ("loads/hot.csv", "2019-01-01 02:00,", "2019-01-01 01:00,1,1,1\n2019-01-01 02:00,", 4, "time", "repeated"),
    ("loads/hot.csv", "2019-01-02 05:00,1029.1,329,500\n", "", 30, "time", "covers 29 hours, but the period has 30"),
    ("profiles/calm.csv", "2019-01-02 05:00,0.29\n", "", 30, "time", "covers 29 hours"),
    ("profiles/calm.csv", "time", "tiem", 1, "tiem", "did you mean 'time'?"),
]


def assert_only_error(sample, place, words):
    checked = sample.check()
    assert places(checked.errors) == [place]
    assert words in checked.errors[0].message
    assert checked.case is None


@pytest.mark.parametrize(("file", "row", "column", "value", "words"), BAD_CELLS)
def test_bad_cell(sample, file, row, column, value, words):
    sample.set(file, row, column, value)
    assert_only_error(sample, (file, row, column), words)


@pytest.mark.parametrize(("file", "old", "new", "row", "column", "words"), BAD_EDITS)
def test_bad_edit(sample, file, old, new, row, column, words):
    sample.replace(file, old, new)
    assert_only_error(sample, (file, row, column), words)


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_rows_are_numbered_alike_in_every_format(sample, suffix):
    sample.set("units.csv", 3, "eford", "5")
    assert_only_error(sample, (sample.convert("units.csv", suffix).name, 3, "eford"), "from 0 to 1")


def test_empty_rows_keep_their_numbers(sample):
    sample.set("units.csv", 3, "eford", "5")
    sample.write("units.csv", "\n" + sample.text("units.csv").replace("Peaker", ",,\n\nPeaker"))
    assert_only_error(sample, ("units.csv", 6, "eford"), "from 0 to 1")


def test_all_errors_are_listed_in_one_pass(sample):
    cells = [
        ("load_levels.csv", 2, "probability", "0.2"),
        ("load_levels.csv", 3, "NA", "x"),
        ("loads/hot.csv", 3, "NA", ""),
        ("loads/hot.csv", 4, "NA", "-1"),
        ("loads/hot.csv", 5, "time", "x"),
        ("units.csv", 3, "eford", "5"),
        ("units.csv", 3, "zone", "Mars"),
        ("units.csv", 3, "unit", "Coal"),
        ("zones.csv", 2, "peak_mw", "x"),
    ]
    for cell in cells:
        sample.set(*cell)
    sample.replace("case.toml", "1500.5", "-1")
    with pytest.raises(InputError) as raised:
        read_case(str(sample.folder))
    expected = [cell[:3] for cell in cells] + [("case.toml", 7, "forecast_peak_mw")]
    assert sorted(places(raised.value.problems)) == sorted(expected)
    assert "units.csv, row 3, column eford: '5' should be" in str(raised.value)


@pytest.mark.parametrize("value", ["", "-1"])
def test_a_long_run_of_one_error_is_summarised(sample, value):
    sample.write("loads/hot.csv", series_text("NA,1,Far", lambda hour: f"{value if hour >= 3 else 1},1,1"))
    assert_only_error(sample, ("loads/hot.csv", 5, "NA"), "27 such rows")


def test_scattered_errors_are_listed_up_to_a_point_and_then_counted(sample):
    sample.write("profiles/calm.csv", series_text("wind", lambda hour: "x" if hour % 2 else 0, hours=100))
    errors = sample.check().errors
    assert [error.row for error in errors] == list(range(3, 44, 2))
    assert "30 more" in errors[-1].message


@pytest.mark.parametrize(
    ("file", "header", "place", "words"),
    [
        ("loads/hot.csv", "NA,1", ("loads/hot.csv", 1, "Far"), "no load column"),
        ("loads/hot.csv", "NA,1,Far,Total", ("loads/hot.csv", 1, "Total"), "unknown zone"),
        ("loads/hot.csv", "NA,1,Far,FAR", ("loads/hot.csv", 1, "Far"), "duplicate column"),
        ("profiles/calm.csv", "wind,sun", ("profiles/gusty.csv", 1, "sun"), "same columns"),
    ],
)
def test_wrong_columns_in_a_series(sample, file, header, place, words):
    sample.write(file, series_text(header, lambda hour: ",".join("1" for _ in header.split(","))))
    assert_only_error(sample, place, words)


def test_peak_on_a_shape_of_zeros(sample):
    sample.write("loads/hot.csv", series_text("NA,1,Far", lambda hour: "1,0,0"))
    assert_only_error(sample, ("zones.csv", 3, "peak_mw"), "all zero")


def test_a_season_with_hours_needs_levels(sample):
    sample.replace("case.toml", "[6, 7]", "[1]")
    assert_only_error(sample, ("load_levels.csv", 1, "probability"), "in summer sum to 0")


@pytest.mark.parametrize(
    ("file", "place", "words"),
    [
        ("case.toml", ("case.toml", None, None), "missing"),
        ("zones.csv", ("zones.csv", None, None), "missing"),
        ("units.csv", ("units.csv", None, None), "missing"),
        ("load_levels.csv", ("load_levels.csv", None, "shape"), "2 load shapes"),
    ],
)
def test_missing_file(sample, file, place, words):
    sample.remove(file)
    assert_only_error(sample, place, words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("units.csv", "unit.csv", "did you mean 'units.csv'?"),
        ("eops.csv", "eop.csv", "did you mean 'eops.csv'?"),
        ("eops.csv", "eops.xls", "did you mean 'eops.csv'?"),
        ("eops.csv", "eops.csv.txt", "did you mean 'eops.csv'?"),
        ("links.csv", "links (1).csv", "did you mean 'links.csv'?"),
        ("profiles", "profile", "did you mean 'profiles/NAME.csv'?"),
        ("profiles/calm.csv", "profiles/calm.tsv", "must end in"),
    ],
)
def test_misspelt_file_name(sample, old, new, words):
    (sample.folder / old).rename(sample.folder / new)
    assert_only_error(sample, (new, None, None), words)


@pytest.mark.parametrize("stem", ["units", "loads/hot"])
def test_table_in_two_formats(sample, stem):
    text = sample.text(f"{stem}.csv")
    sample.convert(f"{stem}.csv", ".xlsx")
    sample.write(f"{stem}.csv", text)
    assert_only_error(sample, (f"{stem}.xlsx", None, None), f"same table as {stem}.csv")


@pytest.mark.parametrize(
    ("name", "words"), [("nowhere", "no such folder"), ("case/units.csv", "a file"), ("", "not a case")]
)
def test_no_case_at_all(sample, name, words):
    [error] = check_case(sample.folder.parent / name).errors
    assert words in error.message
