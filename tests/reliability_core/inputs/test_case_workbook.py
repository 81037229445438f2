"""A case as one workbook. Those that are read here are made by openpyxl, unless the writer is under test."""

from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from reliability_core.inputs import workbook
from reliability_core.inputs.case_reader import check_case, read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.inputs.source import FileInMemory
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Settings, Unit, Zone
from tests.reliability_core.inputs.sample import TABLE_FILES, _typed, places

SETTINGS = [
    ["key", "value"],
    ["name", "Sample"],
    ["study_area", "Home"],
    ["year", 2019],
    ["summer_months", "6, 7"],
    ["daily_lole", "daily_peak"],
    ["forecast_peak_mw", 1500.5],
    ["assistance_step", 3],
    ["capacity_rich", "NA"],
    ["locality City", 1],
]


def add_sheet(book, name, rows):
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
    return sheet


@pytest.fixture
def book(sample):
    """The sample, with the empty first sheet that a new workbook has."""
    book = openpyxl.Workbook()
    add_sheet(book, "case", SETTINGS)
    for file in TABLE_FILES:
        rows = [list(map(_typed, row)) for row in sample.grid(file)]
        add_sheet(book, file.removesuffix(".csv").replace("/", " "), rows)
    return book


@pytest.fixture
def check(tmp_path):
    def saved_and_checked(book):
        book.save(tmp_path / "my.xlsx")
        return check_case(tmp_path / "my.xlsx")

    return saved_and_checked


def test_sheets_equal_the_files_and_are_parsed_once(book, check, clean, monkeypatch):
    opened, styles_of = [], workbook._percent_styles
    monkeypatch.setattr(workbook, "_percent_styles", lambda archive: opened.append(1) or styles_of(archive))
    checked = check(book)
    assert checked.case == clean
    assert opened == [1]
    assert not [warning for warning in checked.warnings if "is not read" in warning.message]


@pytest.mark.parametrize("localities", ["section", "sheet"])
def test_as_a_person_would_type_it(book, check, clean, localities):
    del book["case"]
    rows = [
        [],
        [None, "Setting", "Value", None, "Notes"],
        [None, "Name", " Sample "],
        [None, "Study area", "Home", None, "ours"],
        [None, "Year", "2019"],
        [],
        [None, "Start month"],
        [None, "Summer months", 6, 7],
        [None, "Daily LOLE", "Daily_Peak"],
        [None, "Forecast peak (MW)", 1500.5],
        [None, "Assistance step", 3],
        [None, "Capacity rich", '["NA"]'],
    ]
    if localities == "section":
        rows += [[None, "Localities"], [None, "City", 1]]
    else:
        add_sheet(book, "Localities", [["Locality", "Zone"], ["City", 1]])
    add_sheet(book, "Settings", rows)
    book["load_levels"].title = "Load Levels"
    book["loads hot"].title = "Loads - hot"
    book["loads mild"].title = "loads_mild"
    book["profiles calm"].title = "Profiles (calm)"
    book["profiles gusty"].title = "profiles.gusty"
    book["units"]["H3"].number_format = "0.0%"
    book["links"].sheet_state = "hidden"
    add_sheet(book, "Load forecast", [["From the spring filing"]]).merge_cells("A1:C1")
    add_sheet(book, "contracts", [])
    checked = check(book)
    assert (checked.errors, checked.case) == ((), clean)
    said = {warning.file.removeprefix("my.xlsx, sheet "): warning.message for warning in checked.warnings}
    for sheet, words in {"links": "hidden", "Load forecast": "not read", "contracts": "empty"}.items():
        assert words in said[sheet]
    assert "Sheet" not in said


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "row", "column", "words"),
    [
        ("units", "H3", 7, 3, "eford", "fraction"),
        ("units", "B3", "Nowhere", 3, "zone", "Nowhere"),
        ("units", "D3", "=1+1", 3, "summer_mw", "formula"),
        ("loads hot", "B5", "#N/A", 5, "NA", "not a number"),
        ("case", "B3", "Hom", 3, "study_area", "Home"),
        ("case", "B4", None, 4, "year", "missing"),
        ("case", "A4", "yaer", 4, "yaer", "did you mean 'year'"),
        ("case", "C4", 2020, 4, "year", "second value"),
        ("case", "B5", datetime(2019, 6, 7), 5, "summer_months", "not a number"),
        ("case", "B5", "6, 13", 5, "summer_months", "13 should be"),
        ("case", "B7", "1,500", 7, "forecast_peak_mw", "thousands"),
        ("case", "A8", "year", 8, "year", "already given"),
        ("case", "A8", None, 8, "number 2", "no key"),
        ("case", "A8", "format", 8, "format", "upgrade"),
        ("case", "B10", "1, Q", 10, "localities.City", "'Q'"),
    ],
)
def test_a_mistake_names_its_sheet_row_and_column(book, check, sheet, cell, value, row, column, words):
    book[sheet][cell] = value
    errors = check(book).errors
    assert places(errors) == [(f"my.xlsx, sheet {sheet}", row, column)]
    assert words in errors[0].message


@pytest.mark.parametrize(
    ("sheet", "typed", "meant"),
    [
        ("units", "unit", "units"),
        ("eops", "eops (2)", "eops"),
        ("case", "setings", "settings"),
        ("profiles calm", "profile calm", "profiles calm"),
        ("profiles calm", "calm profiles", "profiles calm"),
    ],
)
def test_a_misspelt_sheet_is_an_error(book, check, sheet, typed, meant):
    book[sheet].title = typed
    assert list(map(str, check(book).errors)) == [
        f"my.xlsx, sheet {typed}: is not a name that a case uses; did you mean {meant!r}?"
    ]


def test_missing_and_repeated_sheets(book, check):
    del book["case"], book["units"]
    book.copy_worksheet(book["loads hot"]).title = "loads-hot"
    said = {error.file.removeprefix("my.xlsx, sheet "): error.message for error in check(book).errors}
    assert said.keys() == {"case", "units", "loads-hot"}
    for sheet, words in {"case": "missing", "units": "missing", "loads-hot": "same table"}.items():
        assert words in said[sheet]


def test_files_that_are_no_case(check):
    assert "not a case" in str(*check(openpyxl.Workbook()).errors)
    assert "not a readable" in str(*check_case(FileInMemory("my.xlsx", b"zone,area")).errors)
    assert "no such file" in str(*check_case(FileInMemory("my.xlsx", None)).errors)


def test_a_workbook_in_a_folder_is_read_only_if_no_table_has_a_file(book, sample, clean):
    for name in ("case", "loads hot", "loads mild"):
        del book[name]
    book.save(sample.folder / "tables.xlsx")
    assert sample.case() == clean
    assert ("tables.xlsx", None, None) in places(sample.check().warnings)
    for file in TABLE_FILES:
        if not file.startswith("loads/"):
            sample.remove(file)
    assert sample.case() == clean


def test_the_full_sample_is_written_and_read_back(full_case, tmp_path):
    [path] = write_case(full_case, tmp_path / "new" / "full.xlsx")
    assert read_case(path) == full_case
    with pytest.raises(InputError, match="already exists"):
        write_case(full_case, path)


def test_new_york_is_written_and_read_back(shared, tmp_path):
    case = read_case(shared / "cases" / "nyca-2019")
    assert read_case(*write_case(case, tmp_path / "nyca.xlsx")) == case


def test_awkward_values_survive(clean, tmp_path):
    zone = '["a", b; <c>]'
    keys = {"name": "=1+1", "summer_months": (), "localities": {"_G: J": [zone, "1"]}, "capacity_rich": ()}
    case = replace(
        clean,
        settings=Settings(**clean.settings.model_dump() | keys),
        zones=(*clean.zones, Zone(zone=zone, area="Home")),
        units=(*clean.units, Unit(unit="=A1&\n007", zone="1", summer_mw=0.1 + 0.2, in_service="1899-01-02")),
        loads=tuple(replace(s, columns=(*s.columns, zone), values=s.values[:, [0, 1, 2, 2]]) for s in clean.loads),
    )
    [path] = write_case(case, tmp_path / "odd.xlsx")
    assert read_case(path) == case
    book = openpyxl.load_workbook(path)
    assert (book["units"]["A2"].value, book["units"]["A2"].data_type) == ("=A1&\n007", "s")
    assert book["loads hot"]["A3"].value == datetime(2019, 1, 1, 1)


@pytest.mark.parametrize("name", ["x" * 23, "a[1]", "it's'", "GUSTY", "-1", "(a)"])
def test_names_that_a_sheet_cannot_hold_are_refused(clean, tmp_path, name):
    calm, gusty = clean.profiles
    with pytest.raises(InputError, match="cannot be a sheet's"):
        write_case(replace(clean, profiles=(replace(calm, name=name), gusty)), tmp_path / "no.xlsx")
    assert not (tmp_path / "no.xlsx").exists()
