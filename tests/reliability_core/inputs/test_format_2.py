"""Format 2 is read as written and written back, its mistakes have their places, and format 1 takes none of it."""

from dataclasses import replace
from datetime import date

import openpyxl
import pytest

from reliability_core.inputs.case_reader import check_case, read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LevelLimit, LoadDerate, Plant
from tests.reliability_core.inputs.format_2_sample import FORMAT_2_FILES
from tests.reliability_core.inputs.full_sample import from_may
from tests.reliability_core.inputs.sample import places

COAL, PANELS, BATTERY, LAKE, ROOFS, FAR = range(2, 8)
SERVERS, BUSES = 2, 3


def add_column(sample, file, heading, cell):
    header, *rows = sample.grid(file)
    sample.write_grid(file, [[*header, heading], *([*row, cell] for row in rows)])


def test_values_are_read_as_written(newer):
    checked = check_case(newer.folder, review=True)
    assert (checked.errors, checked.warnings) == ((), ())
    case = checked.case
    assert (case.format, case.settings.loop_flow, case.groups[0].non_firm_only) == (2, False, True)
    assert case.plants == (Plant(plant="Hybrid", export_mw=120, import_mw=10.5),)
    assert case.level_limits[0] == LevelLimit(level="1", group="Help", forward_mw=15.5)
    assert case.load_derates[0] == LoadDerate(derate="gas", season="winter", load_mw=1250.5, capacity_pu=0.9)
    servers = case.demands[1]
    assert (servers.winter_mw, servers.in_service, servers.payback_h) == (180.5, date(2023, 5, 17), 12)
    assert [(row.weather, dict(row.multipliers)) for row in case.load_levels[:2]] == [
        ("2011", {"A": 1.1}),
        ("2012", {"A": 1}),
    ]


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_written_case_reads_back_equal(newer_case, tmp_path, name):
    write_case(newer_case, tmp_path / name)
    checked = check_case(tmp_path / name)
    assert (checked.errors, checked.warnings, checked.case) == ((), (), newer_case)


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_other_formats_and_orders(newer, newer_case, suffix):
    for file in [file for file in FORMAT_2_FILES if file.endswith(".csv") and "/" not in file]:
        header, *rows = newer.grid(file)
        newer.write_grid(file, [row[::-1] for row in [header, *rows[::-1]]])
        newer.convert(file, suffix)
    assert newer.case() == newer_case


def test_a_case_is_written_in_the_oldest_format_that_holds_it(sample, clean, tmp_path):
    sample.replace("case.toml", "format = 1", "format = 2")
    assert sample.case().digest == clean.digest
    write_case(sample.case(), tmp_path / "plain")
    assert (tmp_path / "plain" / "case.toml").read_text().startswith("format = 1\n")
    closed = replace(clean, settings=clean.settings.model_copy(update={"loop_flow": False}))
    for case, number in ((clean, 1), (closed, 2)):
        [book] = write_case(case, tmp_path / f"{number}.xlsx")
        assert list(openpyxl.load_workbook(book)["case"].values)[1] == ("format", number)
        assert read_case(book) == case


def test_names_take_the_spelling_of_what_they_refer_to(newer, newer_case):
    slips = [
        ("units.csv", PANELS, "plant", "hybrid"),
        ("units.csv", COAL, "load_derate", "Gas"),
        ("demands.csv", BUSES, "zone", "a"),
        ("level_limits.csv", 2, "group", "help"),
        ("level_limits.csv", 3, "link", "ab"),
        ("level_limits.csv", 3, "level", "3.0"),
        ("load_levels.csv", 2, "weather", "2011.0"),
    ]
    for slip in slips:
        newer.set(*slip)
    assert newer.case() == newer_case
    assert sorted(places(newer.check().warnings)) == sorted(slip[:3] for slip in slips)


def test_profile_headings_take_the_spelling_of_inflows_and_demands(newer, newer_case):
    newer.replace("profiles/2012.csv", "river,depot", "River,DEPOT")
    assert newer.case() == newer_case


BAD_CELLS = [
    ("units.csv", PANELS, "plant", "Hybird", "unknown plant 'Hybird'; did you mean 'Hybrid'?"),
    ("units.csv", COAL, "plant", "Hybrid", "a plant's units share one zone"),
    ("units.csv", COAL, "load_derate", "oil", "unknown load derate"),
    ("units.csv", COAL, "inflow", "river", "needs energy_mwh"),
    ("units.csv", LAKE, "inflow", "creek", "unknown profile 'creek'"),
    ("units.csv", FAR, "last_hour", "0", "outside the study area"),
    ("units.csv", LAKE, "last_hour", "24", "23"),
    ("units.csv", LAKE, "icap_mw", "-1", "is negative"),
    ("eops.csv", 2, "hours_per_call", "", "a call on the peak needs its length"),
    ("eops.csv", 2, "call", "top", "'need' or 'peak'"),
    ("demands.csv", BUSES, "zone", "C", "unknown zone"),
    ("demands.csv", BUSES, "profile", "garage", "unknown profile"),
    ("demands.csv", BUSES, "demand", "Servers", "duplicate demand"),
    ("demands.csv", SERVERS, "flexible_mw", "201", "at most 200 MW"),
    ("demands.csv", SERVERS, "flexible_mw", "lots", "not a number"),
    ("demands.csv", SERVERS, "summer_mw", "lots", "not a number"),
    ("demands.csv", SERVERS, "retired", "2023-05-17", "the demand retires"),
    ("demands.csv", BUSES, "before_step", "1", "needs flexible_mw"),
    ("demands.csv", BUSES, "payback_h", "4", "needs flexible_mw"),
    ("demands.csv", BUSES, "payback_h", "x", "not a number"),
    ("demands.csv", BUSES, "calls_per_year", "4", "needs flexible_mw"),
    ("demands.csv", BUSES, "first_hour", "0", "needs flexible_mw"),
    ("level_limits.csv", 2, "level", "4", "unknown level '4'; the levels are 1, 2, 3"),
    ("level_limits.csv", 2, "group", "Aid", "unknown group"),
    ("level_limits.csv", 2, "forward_mw", "", "no limit in either direction"),
    ("level_limits.csv", 3, "link", "BA", "unknown link"),
    ("level_limits.csv", 3, "link", "", "name the link or the group"),
    ("level_limits.csv", 3, "group", "Help", "not both"),
    ("level_limits.csv", 3, "season", "summer", "does not occur in summer"),
    ("level_limits.csv", 3, "season", "spring", "'summer' or 'winter'"),
    ("load_derates.csv", 2, "capacity_pu", "90", "from 0 to 1"),
    ("load_levels.csv", 3, "weather", "2013", "unknown weather year '2013'"),
    ("load_levels.csv", 3, "weather", "", "in every row, or in none"),
    ("groups.csv", 2, "non_firm_only", "maybe", "true or false"),
    ("contracts.csv", 2, "winter_mw", "10", "10 MW on link 'Cable', whose winter_forward_mw is 0"),
    ("profiles/2012.csv", 5, "depot", "50", "is not per unit"),
]
# The cell that is changed, and then the place of the error.
BAD_ELSEWHERE = [
    (("demands.csv", SERVERS, "zone", "X"), ("demands.csv", SERVERS, "flexible_mw"), "outside the study area"),
    (("eops.csv", 2, "zone", "X"), ("eops.csv", 2, "hours_per_call"), "outside the study area"),
    (("load_derates.csv", 3, "load_mw", "1250.5"), ("load_derates.csv", 2, "season"), "with a blank season"),
    (("groups.csv", 2, "non_firm_only", "no"), ("contracts.csv", 2, "summer_mw"), "whose forward_mw is 40"),
    (("units.csv", ROOFS, "profile", "river"), ("profiles/2011.csv", 11, "river"), "is not per unit"),
    (("units.csv", ROOFS, "first_hour", "9"), ("units.csv", ROOFS, "profile"), "cannot follow a profile"),
]


@pytest.mark.parametrize(("edit", "place", "words"), [(c[:4], c[:3], c[4]) for c in BAD_CELLS] + BAD_ELSEWHERE)
def test_a_mistake_gives_one_error_in_its_place(newer, edit, place, words):
    newer.set(*edit)
    errors = newer.check().errors
    assert places(errors) == [place]
    assert words in errors[0].message


def test_a_demand_may_be_more_flexible_than_one_season_draws(newer):
    newer.set("demands.csv", SERVERS, "flexible_mw", "200")
    assert newer.case().demands[1].flexible_mw == 200


def test_without_load_levels_the_one_level_is_1(newer):
    newer.remove("load_levels.csv")
    [error] = newer.check().errors
    assert (error.row, error.message) == (3, "unknown level '3'; without load_levels the one level is 1")


@pytest.mark.parametrize(
    ("column", "is_zero"), [("winter_peak_mw", lambda h: h < 744), ("peak_mw", lambda h: h >= 744)]
)
def test_a_season_of_zeros_cannot_be_scaled(newer, column, is_zero):
    newer.write("loads/base.csv", from_may("A,B,X", lambda hour: f"{400 * (not is_zero(hour))},300,200"))
    assert places(newer.check().errors) == [("zones.csv", 2, column)]


DOUBTS = [
    (("units.csv", LAKE, "last_hour", "2"), None, "past midnight"),
    (("units.csv", LAKE, "icap_mw", "405"), None, "its rating is at most 80 MW"),
    (("units.csv", PANELS, "plant", ""), (), ""),
    (("demands.csv", SERVERS, "in_service", "2024-01-17"), None, "so the demand draws nothing"),
    (("demands.csv", SERVERS, "hours_per_year", "0"), None, "can never be used"),
    (("demands.csv", BUSES, "profile", ""), ("profiles/2011.csv", 1, "depot"), "no unit or demand uses"),
    (("plants.csv", 2, "export_mw", "0"), None, "deliver nothing"),
    (("level_limits.csv", 3, "forward_mw", "321"), None, "exceeds the 320.5 MW"),
    (("level_limits.csv", 3, "forward_mw", "310"), (), ""),
    (("load_derates.csv", 3, "capacity_pu", "0.95"), None, "the share that is left"),
    (("load_levels.csv", 3, "weather", "2011"), ("profiles/2012.csv", None, None), "never simulated"),
    (("profiles/2012.csv", 5, "river", "9000"), ("profiles/2012.csv", 1, "river"), "MW or percent"),
    (("groups.csv", 2, "forward_mw", ""), (), ""),
]


@pytest.mark.parametrize(("edit", "place", "words"), DOUBTS)
def test_a_doubt_gives_one_warning(newer, edit, place, words):
    """A place of None is the edit's own, and an empty one is no warning."""
    newer.set(*edit)
    checked = newer.check()
    assert (checked.errors, places(checked.warnings)) == ((), [] if place == () else [place or edit[:3]])
    assert all(words in warning.message for warning in checked.warnings)


@pytest.mark.parametrize(
    ("file", "row", "column", "words"),
    [
        ("plants.csv", "Spare,10,", "plant", "no unit uses plant 'Spare'"),
        ("load_derates.csv", "oil,,1,1", "derate", "no unit uses load derate 'oil'"),
        ("level_limits.csv", "1,Cable,,,45,", "forward_mw", "the 50 MW of contracts (Elected), so they are cut"),
    ],
)
def test_a_doubtful_row(newer, file, row, column, words):
    newer.write(file, f"{newer.text(file)}{row}\n")
    [warning] = newer.check().warnings
    assert places([warning]) == [(file, len(newer.grid(file)), column)]
    assert words in warning.message


def test_a_battery_alone_behind_a_connection_that_imports_nothing(newer):
    newer.set("units.csv", PANELS, "plant", "")
    newer.set("plants.csv", 2, "import_mw", "")
    assert places(newer.check().warnings) == [("plants.csv", 2, "import_mw")]


@pytest.mark.parametrize(
    ("file", "heading"),
    [("units.csv", "Plant"), ("units.csv", "icap_mw"), ("zones.csv", "winter_peak_mw"), ("eops.csv", "call")],
)
def test_format_1_does_not_read_a_newer_column(sample, clean, file, heading):
    add_column(sample, file, heading, "Ravenswood")
    checked = sample.check()
    assert (checked.case.digest, places(checked.warnings)) == (clean.digest, [(file, 1, heading)])
    assert "format 2 would read this column" in checked.warnings[0].message


def test_format_1_does_not_read_a_newer_table(sample, clean, tmp_path):
    sample.write("demands.csv", FORMAT_2_FILES["demands.csv"])
    [path] = write_case(clean, tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    book["case"].delete_rows(2)  # a workbook need not state its format
    book.create_sheet("Demands").append(["demand", "zone", "summer_mw"])
    book.save(path)
    for checked in (sample.check(), check_case(path)):
        [warning] = checked.warnings
        assert (checked.case.digest, "format 2 would read this table" in warning.message) == (clean.digest, True)


def test_only_format_2_takes_a_name_for_a_misspelling_of_its_own(sample, clean):
    add_column(sample, "units.csv", "plants", "x")
    sample.write("demand.csv", "a,b\n1,2\n")
    sample.write("plants_2019.csv", "a,b\n1,2\n")
    assert sample.case().digest == clean.digest
    sample.replace("case.toml", "format = 1", "format = 2")
    assert [error.file for error in sample.check().errors] == ["demand.csv", "plants_2019.csv", "units.csv"]


def test_format_1_refuses_what_it_cannot_pass_over(sample):
    add_column(sample, "load_levels.csv", "weather", "calm")
    sample.replace("case.toml", "year = 2019\n", "year = 2019\nloop_flow = false\n")
    errors = sample.check().errors
    assert places(errors) == [("case.toml", 5, "loop_flow"), ("load_levels.csv", 1, "weather")]
    assert all("format = 2" in error.message for error in errors)


def test_a_zone_called_weather_is_for_format_1(sample, tmp_path):
    for file in ("zones.csv", "units.csv", "links.csv", "loads/hot.csv", "loads/mild.csv"):
        sample.replace(file, "Far", "weather")
    add_column(sample, "load_levels.csv", "weather", "1.02")
    case = sample.case()
    assert (case.load_levels[0].multipliers["weather"], case.load_levels[0].weather) == (1.02, None)
    write_case(case, tmp_path / "again")
    assert read_case(tmp_path / "again") == case
    with pytest.raises(InputError, match="heading of another column in format 2"):
        replace(case, plants=(Plant(plant="P", export_mw=1),))
