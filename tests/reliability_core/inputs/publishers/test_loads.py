"""NYISO's load, EIA-930 and IESO. NYISO's whole year is imported by the test of the page on a first case."""

from dataclasses import replace
from zipfile import ZIP_BZIP2

import pandas as pd
import pytest

from reliability_core.inputs.conventions import Reading
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.source import FileInMemory
from reliability_core.model import limits
from tests.reliability_core.inputs.publishers.made_up import (
    as_csv,
    as_workbook,
    as_zip,
    changed,
    eia_rows,
    ercot_rows,
    ieso_rows,
    imported,
    nyiso_rows,
    refusal,
)

SAMPLES = {
    "nyiso-load": (nyiso_rows(), 0, {}),
    "ieso": (ieso_rows(), 1, {}),
    "eia-930": (eia_rows(), 0, {"zone": ("pjm",)}),
    "ercot-load": (ercot_rows(), 0, {}),
}
FORMS = {
    "UTF-16 with tabs": lambda rows, header: as_csv(rows, delimiter="\t", encoding="utf-16"),
    "semicolons and a mark": lambda rows, header: as_csv(rows, delimiter=";", encoding="utf-8-sig"),
    "Windows-1252 and bars": lambda rows, header: as_csv([["Montréal"], *rows], delimiter="|", encoding="cp1252"),
    "thousands separators": lambda rows, header: as_csv(spelt(rows, "{:,.1f}".format)),
    "decimal commas": lambda rows, header: as_csv(spelt(rows, lambda n: f"{n:.1f}".replace(".", ",")), delimiter=";"),
    "workbook": lambda rows, header: as_workbook([["Title"], [], *(["", *row] for row in rows)]),
    "titles and empty rows": lambda rows, header: as_csv([["A title, with a comma"], [""], *rows, [""]]),
    "columns reversed": lambda rows, header: as_csv([row[::-1] for row in rows]),
    "capitals and spaces": lambda rows, header: as_csv([[f" {cell} ".upper() for cell in row] for row in rows]),
    "another column": lambda rows, header: as_csv([["Remark", *row] for row in rows[header:]]),
    "a total": lambda rows, header: as_csv([*rows, ["Total", *[""] * (len(rows[-1]) - 2), 123456]]),
}


def spelt(rows, spell):
    return [[cell if isinstance(cell, str) else spell(cell) for cell in row] for row in rows]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", SAMPLES)
def test_other_forms_give_the_same_table(kind, form):
    rows, header, options = SAMPLES[kind]
    assert imported(kind, FORMS[form](rows, header), **options).texts == imported(kind, as_csv(rows), **options).texts


def test_excels_numbers_for_days_are_read_with_a_warning():
    done = imported("ieso", as_csv(ieso_rows([43525, 43526])))
    assert done.texts == imported("ieso", as_csv(ieso_rows())).texts
    assert done.says("warnings", "'43525' is read as Excel's number for 2019-03-01")


def test_a_point_that_may_mark_thousands_needs_the_setting():
    book = as_workbook(spelt(ercot_rows(), lambda number: f"{number:,}".replace(",", ".")))
    assert "--reading" in refusal("ercot-load", book)
    settled = imported("ercot-load", replace(book, reading=Reading(decimal="comma")))
    assert settled.table()["ERCOT"].tolist() == list(range(1000, 1048))
    assert "takes none of" in refusal("ercot-load", replace(book, reading=Reading(hour="beginning")))


def test_nyiso_zones_take_their_letters_and_each_hours_mean():
    table = imported("nyiso-load", as_zip([as_csv(nyiso_rows())])).table("2019.csv")
    assert table.to_dict("list") == {z: [1000 * n + 27.5, 1000 * n + 87.5] for n, z in enumerate("ABCDEFGHIJK", 1)}


@pytest.mark.parametrize("columns", [slice(None), slice(0, None, 2)], ids=["marked", "unmarked"])
def test_nyisos_hourly_load_on_the_night_that_the_clock_goes_back(columns):
    rows = [row[columns] for row in nyiso_rows("2019-11-03", "h", 5, "Integrated Load")]
    load = imported("nyiso-load", as_csv(rows)).table()["A"]
    assert (load.index[0], load.tolist()) == ("2019-11-02 23:00", [1000, 1060, 1120, 1180, 1240])


def test_a_failed_meter_is_not_averaged_in_and_a_copy_is_not_counted():
    file = as_csv(changed(nyiso_rows(), 1 + 11 * 11, 4, 0))  # zone A at 00:55
    done = imported("nyiso-load", file, file)
    assert done.table()["A"].iloc[0] == pytest.approx(1000 + (sum(range(0, 55, 5)) + 50) / 12, abs=1e-3)
    assert done.says("dropped", "1 readings of 0", "row 123")
    assert done.says("dropped", "264 readings that repeat")


def test_a_members_name_never_chooses_where_a_file_is_written(tmp_path):
    archive = as_zip([as_csv(nyiso_rows(), "../escaped.csv"), FileInMemory(f"{tmp_path}/notes.txt", b"notes")])
    result = import_files("nyiso-load", [archive], tmp_path / "a/b")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / "a/b/2019.csv"]
    assert "notes.txt" in result.dropped[0]


def test_a_zip_is_measured_before_it_is_unpacked(monkeypatch):
    data = bytearray(as_zip([as_csv(nyiso_rows())]).data)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "UNPACKED_SIZE", replace(limits.UNPACKED_SIZE, most=1000))
        assert "past the limit on unpacked size" in refusal("nyiso-load", FileInMemory("load.zip", bytes(data)))
    size = data.rindex(b"PK\x01\x02") + 24
    data[size : size + 4] = (100).to_bytes(4, "little")
    assert "not a readable ZIP" in refusal("nyiso-load", FileInMemory("load.zip", bytes(data)))


def test_new_englands_cleaned_demand(shared):
    file = shared / "data/eia-930/ISNE.csv"
    done, published = imported("eia-930", file), pd.read_csv(file, index_col=0)["cleaned demand (MW)"]
    assert list(done.texts) == ["2016.csv", "2017.csv", "2018.csv", "2019.csv"]
    load = pd.concat(done.table(name)["ISNE"] for name in done.texts)
    assert load.tolist() == published["2016-01-01 06:00:00":"2020-01-01 05:00:00"].tolist()
    assert done.result.totals["load"][-1]["peak_mw"] == 23973
    assert done.says("assumed", "in 5 rows")
    assert done.says("dropped", "4,386 h from 2020-01-01")


def test_eias_balance_file_by_authority_and_time_zone():
    done = imported("eia-930", as_csv(eia_rows()), zone=("PJM", "ISNE"))
    assert done.table().to_dict("list") == {"ISNE": [160, 170, 180], "PJM": [760, 770, 780]}
    assert done.table().index[0] == "2019-03-01 00:00"
    central = imported("eia-930", as_csv(eia_rows()), zone=("PJM",), timezone="America/Chicago")
    assert central.table()["PJM"].to_dict() == {"2019-03-01 00:00": 770, "2019-03-01 01:00": 780}
    assert central.says("dropped", "authorities ISNE")


def test_ontarios_demand(shared):
    file = shared / "data/ieso/PUB_Demand_2019.csv"
    load = imported("ieso", file).table("2019.csv")["IESO"]
    assert load.tolist() == pd.read_csv(file, skiprows=3)["Ontario Demand"].tolist()
    assert (load.index[0], load.max()) == ("2019-01-01 00:00", 21791)


def test_ontarios_zones():
    zones = ["Northwest", "Northeast", "Ottawa", "East", "Toronto", "Essa", "Bruce", "Southwest", "Niagara", "West"]
    file = as_csv([["Date", "Hour", "Ontario Demand", *zones, "Zone Total"], ["2019-03-01", 1, 44, *range(10), 45]])
    assert imported("ieso", file, by_zone=True).table().iloc[0].to_dict() == {z: n for n, z in enumerate(zones)}


def test_years_need_not_follow_one_another():
    done = imported("ieso", as_csv(ieso_rows(["2006-03-01"])), as_csv(ieso_rows(["2002-03-01"])), zone=("ON",))
    assert [done.table(name)["ON"].tolist() for name in ("2002.csv", "2006.csv")] == [list(range(1000, 1024))] * 2
    assert done.says("warnings", "start_month = 3")


def test_a_gap_is_refused_filled_or_kept():
    file = as_csv([row for row in ieso_rows() if row[:2] != ["2019-03-01", 6]])
    assert "row 8, column IESO: there is a gap of 1 h from 2019-03-01 05:00" in refusal("ieso", file)
    assert imported("ieso", file, fill_gaps=True).table()["IESO"].tolist() == list(range(1000, 1048))
    assert "\n2019-03-01 05:00,\n" in imported("ieso", file, keep_gaps=True).texts["2019.csv"]


@pytest.mark.parametrize(
    ("kind", "files", "options", "message"),
    [
        ("nyiso-load", [changed(nyiso_rows(), 10, 2, "N.Y.C._LONGIL")], {}, "row 11, column Name"),
        ("nyiso-load", [[row for row in nyiso_rows() if row[2] != "NORTH"]], {}, "no load for zone D"),
        ("nyiso-load", [nyiso_rows(), changed(nyiso_rows(), 1, 4, 7)], {}, "row 2, column Time Stamp"),
        ("nyiso-load", [nyiso_rows(), nyiso_rows("2019-03-02", "h")], {}, "is hourly, but"),
        ("nyiso-load", [changed(nyiso_rows(), 5, 4, "12 MW")], {}, "row 6, column Load"),
        ("nyiso-load", [nyiso_rows()], {"by_zone": True}, "--by-zone is not an option"),
        ("nyiso-lode", [nyiso_rows()], {}, "did you mean 'nyiso-load'"),
        ("eia-930", [eia_rows()], {}, "choose with --zone among ISNE, PJM"),
        ("eia-930", [eia_rows()], {"zone": ("ISONE",)}, "did you mean 'ISNE'"),
        ("eia-930", [eia_rows()], {"timezone": "Eastern"}, "no time zone"),
        ("ieso", [changed(ieso_rows(), 2, 1, 0)], {}, "row 3, column Hour: '0' is not an hour from 1 to 24"),
        ("ieso", [changed(ieso_rows(), 1, 3, "Ontario Demnad")], {}, "column Ontario Demand: this column is missing"),
        ("ieso", [changed(ieso_rows(), 1, 2, "ontario_demand")], {}, "duplicate column"),
        ("ieso", [changed(ieso_rows(), 2, 3, 1e308)], {}, "row 3, column Ontario Demand: '1e+308' is too large"),
        ("ieso", [ieso_rows()[:2]], {}, "has no rows"),
    ],
)
def test_mistakes(kind, files, options, message):
    assert message in refusal(kind, *map(as_csv, files), **options)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (FileInMemory("load.zip", b"<html>"), "not a readable ZIP"),
        (as_zip([FileInMemory("notes.txt", b"")]), "holds no .csv file"),
        (as_zip([as_csv(nyiso_rows())], method=ZIP_BZIP2), "deflate"),
    ],
)
def test_bad_zips(file, message):
    assert message in refusal("nyiso-load", file)
