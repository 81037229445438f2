"""However a table is saved, it gives the same case or a plain refusal."""

import random
import re
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.model.rows import Link, LoadLevel, Relief, Unit, Zone
from tests.reliability_core.inputs.sample import FILES, TABLE_FILES, places, series_text


def test_cells_reach_the_model(clean):
    assert clean.zones == (
        Zone(zone="1", area="Home", peak_mw=400),
        Zone(zone="Far", area="Away"),
        Zone(zone="NA", area="Home", peak_mw=1200, reserve_mw=20, perfect_mw=-5.5),
    )
    ratings = {"summer_mw": 1100, "winter_mw": 1150.5, "summer_cris_mw": 1090, "winter_cris_mw": 1200}
    assert clean.units[0] == Unit(unit="Coal", zone="NA", unit_class="steam", outage_model="three", **ratings)
    assert clean.links[0] == Link(link="Main", from_zone="NA", to_zone="1", forward_mw=250, outage_model="cable")
    assert clean.load_levels[0] == LoadLevel(
        level="high", probability=0.3, shape="hot", season="winter", multipliers={"NA": 1.1, "1": 1.05}
    )
    assert clean.eops[2] == Relief(step=2, name="Voltage reduction", zone="1", percent_of_load=1.5)
    assert [row.rates for row in clean.outage_models[:3]] == [(0, 0.0001), (0.01, 0), (0, 0.002, 0.001)]
    assert clean.settings.localities == {"City": ("1",)}
    assert clean.loads[0].column("1").tolist() == list(range(300, 330))  # not scaled to the peak of 400


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_formats_give_the_same_digest(sample, clean, suffix):
    for file in TABLE_FILES:
        sample.convert(file, suffix)
    assert sample.case().digest == clean.digest


def test_shuffled_rows_and_columns_give_the_same_digest(sample, clean):
    shuffle = random.Random(1)
    for file in TABLE_FILES:
        header, *rows = sample.grid(file)
        shuffle.shuffle(rows)
        sample.write_grid(file, [row[::-1] for row in [header, *rows]])
    sample.replace("case.toml", "[6, 7]", "[7, 6]")
    assert sample.case().digest == clean.digest


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", " ,\xa0"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "empty columns": lambda text: re.sub(r"(?m)^(.+)$", r",\1,,", text),
    "header case": lambda text: re.sub(r".+", lambda header: header[0].upper().replace("_", " "), text, count=1),
    "US dates": lambda text: re.sub(r"(\d{4})-01-0(\d) 0?", r"1/\2/\1 ", text),
    "European dates": lambda text: re.sub(r"(\d{4})-01-(\d\d)", r"\2.01.\1", text),
    "ISO times": lambda text: re.sub(r" (\d\d:00)", r"T\1:00", text),
}


@pytest.mark.parametrize("form", FORMS)
def test_common_forms_of_csv(sample, clean, form):
    for file in TABLE_FILES:
        sample.write(file, FORMS[form](FILES[file]))
    assert sample.case() == clean


@pytest.mark.parametrize("form", ["byte-order mark", "UTF-16", "CRLF"])
def test_common_forms_of_toml(sample, clean, form):
    sample.write("case.toml", FORMS[form](FILES["case.toml"]))
    assert sample.case() == clean


def test_both_spellings_of_an_accent_are_one_name(sample):
    for file in ("zones.csv", "units.csv", "links.csv", "loads/hot.csv", "loads/mild.csv"):
        sample.replace(file, "Far", "Qu\u00e9bec" if file == "zones.csv" else "Que\u0301bec")
    assert sample.case().zones[2].zone == "Qu\u00e9bec"


def test_percent_signs_follow_the_column(sample, clean):
    sample.set("units.csv", 3, "eford", "7%")
    sample.set("load_levels.csv", 2, "NA", "110 %")
    sample.set("profiles/gusty.csv", 2, "wind", "80%")
    sample.set("eops.csv", 4, "percent_of_load", "1.5%")
    assert sample.case() == clean


@pytest.mark.parametrize(
    ("content", "row", "column", "words"),
    [
        ("group,forward_mw\nŁódź,1\n".encode("cp1250"), 2, None, "set encoding"),
        ("group,forward_mw\nAll,1\0\n", 2, None, "damaged"),
        ("group;forward_mw\nAll;1.700\n", 2, "forward_mw", "set decimal"),
        ("group,forward_mw,reverse_mw\nAll,1,700,\n", 2, "reverse_mw", "has 4 cells"),
        ("group,forward_mw,reverse_mw\nAll,1,700,\nAny,1,200,\n", 2, "reverse_mw", "has 4 cells"),
        ("", None, None, "is empty"),
    ],
)
def test_ambiguous_csv_is_refused(sample, content, row, column, words):
    sample.write("groups.csv", content)
    errors = sample.check().errors
    assert places(errors)[0] == ("groups.csv", row, column)
    assert words in errors[0].message


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_floats_are_read_exactly(sample, suffix):
    values = (np.random.default_rng(1).random(30) * 1e4).tolist()
    sample.write("loads/hot.csv", series_text("NA,1,Far", lambda hour: f"{values[hour]!r},1,1"))
    if suffix != ".csv":
        sample.convert("loads/hot.csv", suffix)
    assert sample.case().loads[0].column("NA").tolist() == values


def test_parquet_as_pandas_writes_it(sample, clean):
    frame = pd.read_csv(sample.folder / "profiles/calm.csv", index_col="time", parse_dates=True, dtype={"wind": "f4"})
    frame.to_parquet(sample.folder / "profiles/calm.parquet")
    sample.remove("profiles/calm.csv")
    assert sample.case() == clean


def edit_workbook(sample, file, edit):
    path = sample.convert(file, ".xlsx")
    workbook = openpyxl.load_workbook(path)
    edit(workbook.active)
    workbook.save(path)


@pytest.mark.parametrize(("value", "words"), [("#N/A", "'#N/A' is not a number"), ("=D2*2", "no saved value")])
def test_excel_cell_without_a_value_is_not_taken_as_blank(sample, value, words):
    edit_workbook(sample, "units.csv", lambda sheet: sheet.cell(3, 5, value))
    [error] = sample.check().errors
    assert places([error]) == [("units.xlsx", 3, "winter_mw")]
    assert words in error.message


def test_excel_percent_format_means_what_it_shows(sample, clean):
    def as_percent(row, column, value):
        return lambda sheet: setattr(sheet.cell(row, column, value), "number_format", "0.0%")

    edit_workbook(sample, "eops.csv", as_percent(4, 6, 0.015))
    edit_workbook(sample, "units.csv", as_percent(3, 8, 0.07))
    assert sample.case() == clean


def test_excel_times_may_drift_by_milliseconds(sample, clean):
    edit_workbook(sample, "loads/hot.csv", lambda sheet: sheet.cell(3, 1, datetime(2019, 1, 1, 0, 59, 59, 995000)))
    assert sample.case() == clean


def test_merged_cells_are_refused(sample):
    edit_workbook(sample, "units.csv", lambda sheet: sheet.merge_cells("E2:E3"))
    assert places(sample.check().errors) == [("units.xlsx", 2, "number 5")]


@pytest.mark.parametrize(("title", "errors"), [("Units", []), ("Sheet", [("units.xlsx", None, None)])])
def test_one_of_several_sheets_must_be_named_for_the_table(sample, title, errors):
    def add_notes(sheet):
        sheet.title = title
        sheet.parent.create_sheet("Notes", 0).append(["Draft"])

    edit_workbook(sample, "units.csv", add_notes)
    assert places(sample.check().errors) == errors


def test_folder_need_not_be_on_disk(sample, clean, tmp_path):
    with zipfile.ZipFile(tmp_path / "case.zip", "w") as archive:
        for file, text in FILES.items():
            archive.writestr(file, text)
        assert read_case(zipfile.Path(archive)) == clean


def test_reading_imports_nothing_heavy(sample):
    code = (
        "import sys; from reliability_core.inputs.case_reader import read_case; read_case(sys.argv[1]);"
        "print(sorted({'numba', 'prefect', 'dask', 'fsspec', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, sample.folder], text=True).strip() == "[]"
