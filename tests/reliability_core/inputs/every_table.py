"""Every kind of table that the product reads, each with the way to its result and its warnings."""

import csv
import io
from dataclasses import replace

from reliability_core.gads.fixed_width import LAYOUT, read_layout
from reliability_core.inputs.case_reader import check_case
from reliability_core.inputs.case_writer import case_files
from reliability_core.inputs.costs import read_costs
from reliability_core.inputs.daily_history import read_daily_history
from reliability_core.inputs.enrolment import read_enrolment
from reliability_core.inputs.points import read_points
from reliability_core.inputs.source import FileInMemory, Log
from reliability_core.inputs.unit_statuses import read_statuses
from reliability_core.model.problems import InputError
from tasks.study.loading import check_named_study
from tests.reliability_core.gads.records import analyse, given
from tests.reliability_core.inputs.format_2_sample import FORMAT_2_FILES
from tests.reliability_core.inputs.full_sample import FULL_FILES
from tests.reliability_core.inputs.sample import FILES, Sample, series_text
from tests.reliability_core.methods.exact import three_zones

_STUDY = """format = 1
name = "S"
lock_down = 2021-10-01
last_year = { case = "case" }
[[changes]]
name = "One"
date = 2021-05-01
source = "Test"
expect = "up"
edits = [
  { kind = "add_units", file = "new.csv" },
  { kind = "replace_table", table = "loads/base", file = "shape.csv" },
]
"""
_CAISO = """OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,NATURE OF WORK,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,\
CURTAILMENT MW,RESOURCE PMAX MW
11,Québec,FORCED,PLANT_TROUBLE,2007-01-02 06:00,2007-01-20 23:59,100.5,1200
12,NA,PLANNED,PLANT_TROUBLE,2007-03-04 00:00,2007-03-14 10:30,50,50
"""
_GADS = {
    "events.csv": """unit,type,start,end,net_available_mw
Québec,U1,2007-01-02 06:00,2007-01-20 07:10,
Québec,D1,2007-02-03 00:00,2007-02-14 10:00,1100.5
NA,U1,2007-03-04 00:00,2007-03-05 00:00,
1,D1,2007-05-06 01:00,2007-05-07 02:00,20
""",
    "units.csv": """unit,net_max_mw,zone,class,in_service
Québec,1200,West,steam,1999-04-25
NA,50.5,West,steam,2001-02-03
1,30,West,turbine,
""",
    "performance.csv": """unit,year,month,service_h,reserve_h,net_generation_mwh
Québec,2007,4,600.5,119.5,500000
NA,2007,4,20,700,1000
""",
    "ratings.csv": "unit,from,net_max_mw,winter_dmnc_mw\nQuébec,2007-01-01,1250,1150.5\n1,2006-01-01,25,\n",
    "class_averages.csv": "class,eford,mttr_h\nsteam,0.07,40\nturbine,0.125,20\n",
}


def _checked(checked, result):
    if checked.errors:
        raise InputError(checked.errors)
    return result(checked), checked.warnings


def _case(folder, files):
    return _checked(check_case(Sample(folder, files).folder), lambda checked: checked.case.digest)


def _study(folder, files):
    if "new.xlsx" in files:
        files = files | {"study.toml": _STUDY.replace(".csv", ".xlsx")}
    Sample(folder, files | {f"case/{file}": text for file, text in case_files(three_zones()).items()})
    return _checked(check_named_study(str(folder / "study.toml")), lambda checked: checked.study.preliminary_case)


def _sources(files):
    return {name.partition(".")[0]: FileInMemory(name, data) for name, data in files.items()}


def _gads(_, files):
    none, choices = given("-", None)
    found = analyse(replace(none, **_sources(files)), choices)
    return _checked(found, lambda _: (found.as_document()["units"], found.as_document()["zones"], found.class_rates))


def _alone(read):
    return lambda _, files: read(*_sources(files).values())


def _logged(read):
    return _alone(lambda source: (read(source, log := Log()), log.warnings))


def _history(source):
    found = read_daily_history(source)
    return (found.days.tolist(), {name.lower(): v.tolist() for name, v in found.columns.items()}), found.warnings


def _points(source, log):
    margins, lcrs = read_points(source, log)
    return margins, list(lcrs.values())


def _layout(source, log):
    return [field.model_dump() | {"format": int(field.format)} for field in read_layout(source, log)]


def _enrolment(source):
    *found, warnings = read_enrolment(source)
    return found, warnings


def _accented(files):
    """With a day that shows the order of day and month."""
    return {
        file: text.replace("Coal", "Côal").replace("Far", "Québec").replace("05-10,", "05-17,")
        for file, text in files.items()
    }


_LAYOUT = "format,record,field,first,last,decimals\n" + "".join(
    ",".join(map(str, field.model_dump().values())) + "\n" for field in LAYOUT
)
_STUDY_FILES = {
    "study.toml": _STUDY,
    "new.csv": "unit,zone,summer_mw,eford,mttr_h,in_service\nQuébec,J,1200,0.05,10,2018-01-02\nNA,K,5,,,2018-05-13\n",
    "shape.csv": series_text("A,J,K", lambda hour: f"{3000.5 + hour},2000,900", hours=three_zones().period.hours),
}
_STATUSES = """unit,status,notice,deactivation_date,notice_complete
Québec,in_service,retirement,2021-04-30,2020-06-07
NA,forced_outage,,,
"""
_COSTS = "locality,lcr_percent,price_per_kw_year\nJ,80,1100\nJ,90.5,1250.5\nK,,150\n"
_ENROLMENT = "zone,year,icap_mw\n" + "".join(f"{z},{2016 + n},{1000.5 + n}\n" for z in ("NA", "É") for n in range(4))
_POINTS = "srm_percent,J,K\n14,82.5,101\n15,81,100.25\n16,80,99\n17,79.5,98\n"
_HISTORY = "date,NA,1\n2018-06-07,1200.5,30\n2018-06-13,1300,31.25\n2018-07-01,1250,29\n"
# Each kind's reader takes a folder to work in, and the files' bytes by name.
KINDS = {
    "basic case": (_case, _accented(FILES)),
    "full case": (_case, _accented(FULL_FILES)),
    "format 2 case": (_case, _accented(FORMAT_2_FILES)),
    "study": (_study, _STUDY_FILES),
    "gads": (_gads, _GADS),
    "caiso": (_gads, {"events.csv": _CAISO}),
    "layout": (_logged(_layout), {"layout.csv": _LAYOUT}),
    "points": (_logged(_points), {"points.csv": _POINTS}),
    "history": (_alone(_history), {"peaks.csv": _HISTORY}),
    "enrolment": (_alone(_enrolment), {"scr.csv": _ENROLMENT}),
    "statuses": (_alone(read_statuses), {"statuses.csv": _STATUSES}),
    "costs": (_alone(lambda source: read_costs(source, three_zones())), {"costs.csv": _COSTS}),
}


def grid_of(text):
    return list(csv.reader(io.StringIO(text)))


def text_of(grid, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(grid)
    return stream.getvalue()


def read_kind(kind, folder, change=text_of):
    """`change` turns each table's rows into its text, its bytes, or its suffix and its bytes."""
    read, texts = KINDS[kind]
    files = {}
    for name, text in texts.items():
        content = change(grid_of(text)) if name.endswith(".csv") else text
        if isinstance(content, tuple):
            name, content = name.removesuffix(".csv") + content[0], content[1]
        files[name] = content.encode() if isinstance(content, str) else content
    return read(folder, files)
