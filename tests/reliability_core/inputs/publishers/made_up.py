"""Small made-up files in the publishers' layouts, and an import that reads back what it wrote."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.source import FileInMemory
from reliability_core.model.problems import InputError

NYISO_NAMES = [
    "WEST",
    "GENESE",
    "CENTRL",
    "NORTH",
    "MHK VL",
    "CAPITL",
    "HUD VL",
    "MILLWD",
    "DUNWOD",
    "N.Y.C.",
    "LONGIL",
]
GENERATORS = [
    ["TABLE III - 2"],
    ["EXISTING GENERATING FACILITIES"],
    ["", "", "", "Name Plate", "2030 CRIS (A)", "", "2030 Capability (B)", "", "Unit", "Fuel", "Net Energy", ""],
    ["Station Unit", "Zone", "PTID", "MW", "SUM", "WIN", "SUM", "WIN", "Type", "Type 1", "GWh", "Notes"],
    ["Harbor 1", "J", 1, 400, 380, 390, 385.5, 395, "ST", "NG", 900, ""],
    ["Harbor GT 02 (IIFO - 1/1/29)", "J", 2, 20, 18, 22, 17, 21, "GT", "FO2", 1, ""],
    ["Moses Niagara (Fleet)", "A", 3, 2860, 2460, 2460, 2435, 2435, "HY", "WAT", 15000, ""],
    ["Ridge Wind", "C", 4, 100, 100, 100, 100, 100, "WT", "WND", 219, ""],
    ["Cell", "K", 5, 10, 10, 10, 10, 10, "ES", "BAT", "", ""],
    ["", "", "", 3390, 2968, 2982, 2947.5, 2961, "", "", "", ""],
]
NOTICES = [
    ["Table IV-5: Notices of Proposed Deactivations as of March 15, 2030"],
    ["STATION UNIT", "ZONE", "DATE", "PTID", "SUMMER CAPABILITY (MW)", "WINTER CAPABILITY (MW)"],
    ["Harbor GT-2 (1)", "J", "2030-11-01", 2, 17, 21],
    ["Harbor 1", "J", "2031-06-30", 1, 385.5, 395],
]
ADDITIONS = [
    ["Table IV-1: Proposed Generator Additions as of March 15, 2030"],
    ["QUEUE POS.", "STATION UNIT", "ZONE", "Proposed Date", "CRIS (MW)", "SUMMER (MW)", "WINTER (MW)", "UNIT TYPE"],
    ["Completed Class Year Facilities Study"],
    [7, "Bay Energy", "K", "Jun-31", 500, 510, 560, "Combined Cycle"],
    [8, "Far Wind", "C", "Jun-32", 90, 90, 90, "Wind Turbines"],
    [9, "Maybe Solar", "F", "Jan-31", "TBD", 20, 20, "Solar"],
]


def as_csv(rows, name="table.csv", delimiter=",", encoding="utf-8"):
    stream, width = io.StringIO(), max(map(len, rows))
    csv.writer(stream, delimiter=delimiter).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return FileInMemory(name, stream.getvalue().encode(encoding))


def as_workbook(rows, name="table.xlsx"):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(stream)
    return FileInMemory(name, stream.getvalue())


def as_zip(members, name="load.zip", method=ZIP_DEFLATED):
    stream = io.BytesIO()
    with ZipFile(stream, "w", method) as archive:
        for member in members:
            archive.writestr(member.path, member.data)
    return FileInMemory(name, stream.getvalue())


def rows_of(workbook, sheet):
    return CalamineWorkbook.from_path(workbook).get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def nyiso_rows(day="2019-03-01", step="5min", hours=2, load="Load"):
    """Zone A has 1,000 MW, B 2,000 and so on, plus the minutes since the start."""
    start = pd.Timestamp(day, tz="America/New_York")
    rows = [["Time Stamp", "Time Zone", "Name", "PTID", load]]
    for time in pd.date_range(start, start + pd.Timedelta(hours=hours), freq=step, inclusive="left"):
        minutes, stamp = (time - start).total_seconds() / 60, f"{time:%m/%d/%Y %H:%M:%S}"
        rows += [[stamp, time.tzname(), name, 1, 1000 * n + minutes] for n, name in enumerate(NYISO_NAMES, start=1)]
    return rows


def ieso_rows(days=("2019-03-01", "2019-03-02")):
    """The load is 1,000 MW plus the hours since the start."""
    body = [[day, hour + 1, 9999, 1000 + 24 * n + hour] for n, day in enumerate(days) for hour in range(24)]
    return [["\\\\Hourly Demand Report"], ["Date", "Hour", "Market Demand", "Ontario Demand"], *body]


def eia_rows():
    """Three hours from midnight Eastern Standard Time on 1 March, for two authorities."""
    header = ["Balancing Authority", "UTC Time at End of Hour", "Demand Forecast (MW)", "Demand (MW)"]
    body = [
        [name, f"03/01/2019 {hour}:00:00 AM", 1, mw + hour, mw + 10 * hour]
        for name, mw in (("ISNE", 100), ("PJM", 700))
        for hour in (6, 7, 8)
    ]
    return [[*header, "Demand (MW) (Adjusted)"], *body]


def eei_file(days, name="area.eei"):
    """`days` has each day's MMDDYY and its 24 values."""
    lines = [
        f"{day}{half + 1}".ljust(20) + "".join(f"{mw:5}" for mw in list(values)[12 * half :][:12])
        for day, values in days.items()
        for half in (0, 1)
    ]
    return FileInMemory(name, "\r\n".join(lines).encode())


def ercot_rows(year=2019, hours=48):
    ends = pd.date_range(f"{year}-01-01 01:00", periods=hours, freq="h")
    return [["Hour Ending", "ERCOT"], *([f"{end:%m/%d/%Y %H:%M}", 1000 + n] for n, end in enumerate(ends))]


@dataclass
class Imported:
    result: Import
    texts: dict

    def table(self, name=None):
        (text,) = [self.texts[name]] if name else self.texts.values()
        return pd.read_csv(io.StringIO(text), index_col=0)

    def says(self, part, *words):
        return any(all(word in line for word in words) for line in getattr(self.result, part))


def imported(kind, *files, **options):
    with TemporaryDirectory() as folder:
        result = import_files(kind, files, folder, Options(**options))
        paths = map(Path, result.files)
        return Imported(result, {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in paths})


def refusal(kind, *files, **options):
    with pytest.raises(InputError) as caught:
        imported(kind, *files, **options)
    return str(caught.value)


def changed(rows, row, column, value):
    rows = [list(cells) for cells in rows]
    rows[row][column] = value
    return rows
