"""A small case that uses every basic table and column, and ways to edit its files."""

import csv
import io
from datetime import datetime, timedelta

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from reliability_core.inputs.case_reader import check_case


def series_text(header, values, year=2019, hours=30):
    """`values(hour)` gives the cells after the time."""
    start = datetime(year, 1, 1)
    rows = [f"{start + timedelta(hours=hour):%Y-%m-%d %H:%M},{values(hour)}\n" for hour in range(hours)]
    return f"time,{header}\n" + "".join(rows)


FILES = {
    "case.toml": """format = 1
name = "Sample"
study_area = "Home"
year = 2019
summer_months = [6, 7]
daily_lole = "daily_peak"
forecast_peak_mw = 1500.5
assistance_step = 3
capacity_rich = ["NA"]

[localities]
City = ["1"]
""",
    "zones.csv": """zone,area,peak_mw,reserve_mw,perfect_mw
NA,Home,1200,20,-5.5
1,Home,400,,
Far,Away,,,
""",
    "units.csv": """unit,zone,class,summer_mw,winter_mw,summer_cris_mw,winter_cris_mw,eford,mttr_h,outage_model,profile
Coal,NA,steam,1100,1150.5,1090,1200,,,three,
Peaker,1,turbine,300,,,,0.07,40,,
Wind,NA,wind,200,,,,,,,wind
Dam,Far,,900,,,,1,10,,
""",
    "load_levels.csv": """level,probability,shape,season,NA,1
high,0.3,hot,winter,1.1,1.05
low,0.7,mild,winter,0.95,
""",
    "outage_models.csv": """model,state,capacity_pu,to_1,to_2,to_3
three,1,1,0,0.002,0.001
three,2,0.5,0.05,0,0
three,3,0,0.02,0,0
cable,1,1,0,0.0001,
cable,2,0,0.01,0,
""",
    "links.csv": """link,from,to,forward_mw,reverse_mw,eford,mttr_h,outage_model
Main,NA,1,250,,,,cable
Tie,Far,NA,100,80,0.02,24,
""",
    "groups.csv": "group,forward_mw,reverse_mw\nAll,300,\n",
    "group_links.csv": "group,link,coefficient\nAll,Main,1\nAll,Tie,-0.5\n",
    "eops.csv": """step,name,zone,summer_mw,winter_mw,percent_of_load,icap_mw
1,Demand response,NA,30,25,,40
1,Demand response,1,10,,,
2,Voltage reduction,1,,,1.5,
""",
    "loads/hot.csv": series_text("NA,1,Far", lambda hour: f"{1000.1 + hour},{300 + hour},500"),
    "loads/mild.csv": series_text("NA,1,Far", lambda hour: f"{900 + hour},{0.1 + 0.2:.15f},450", year=2017),
    "profiles/calm.csv": series_text("wind", lambda hour: hour / 100),
    "profiles/gusty.csv": series_text("wind", lambda hour: 0.8),
}
TABLE_FILES = [file for file in FILES if file.endswith(".csv")]


class Sample:
    def __init__(self, folder, files=FILES):
        self.folder = folder
        for file, text in files.items():
            self.write(file, text)

    def write(self, file, content):
        path = self.folder / file
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def text(self, file):
        return (self.folder / file).read_text(encoding="utf-8")

    def remove(self, file):
        (self.folder / file).unlink()

    def replace(self, file, old, new):
        assert old in self.text(file)
        self.write(file, self.text(file).replace(old, new))

    def grid(self, file):
        return list(csv.reader(io.StringIO(self.text(file))))

    def write_grid(self, file, grid):
        stream = io.StringIO()
        csv.writer(stream, lineterminator="\n").writerows(grid)
        self.write(file, stream.getvalue())

    def set(self, file, row, column, value):
        grid = self.grid(file)
        grid[row - 1][grid[0].index(column)] = value
        self.write_grid(file, grid)

    def convert(self, file, suffix):
        """Saves a table in another format, with numbers as numbers and times as times. Returns its path."""
        header, *rows = self.grid(file)
        path = (self.folder / file).with_suffix(suffix)
        if suffix == ".xlsx":
            workbook = openpyxl.Workbook()
            for row in [header, *rows]:
                workbook.active.append([_typed(cell) for cell in row])
            workbook.save(path)
        else:
            pq.write_table(pa.table([_array(cells) for cells in zip(*rows, strict=True)], names=header), path)
        self.remove(file)
        return path

    def check(self):
        return check_case(self.folder)

    def case(self):
        checked = self.check()
        assert checked.errors == ()
        return checked.case


def places(problems):
    return [(problem.file, problem.row, problem.column) for problem in problems]


def _typed(cell):
    for parse in (float, datetime.fromisoformat):
        try:
            return parse(cell)
        except ValueError:
            continue
    return cell or None


def _array(cells):
    values = [_typed(cell) for cell in cells]
    return pa.array(values if len({type(value) for value in values if value is not None}) < 2 else cells)
