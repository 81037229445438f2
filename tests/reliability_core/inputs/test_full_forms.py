"""The inputs of the full model are read as written, in every format, and are written back."""

from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.draft import TABLES
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Contract, DynamicLimit, MonthlyDerate, PlannedOutage, Unit
from reliability_core.model.series import Period
from tests.reliability_core.inputs.format_2_sample import FORMAT_2_FILES
from tests.reliability_core.inputs.full_sample import FULL_FILES, FULL_TABLES, HOURS
from tests.reliability_core.inputs.sample import FILES, places


def test_values_are_read_as_written(full):
    checked = full.check()
    assert (checked.errors, checked.warnings) == ((), ())
    case = checked.case
    assert case.units[0] == Unit(
        unit="Battery",
        zone="B",
        summer_mw=50,
        energy_mwh=200,
        charge_mw=40,
        efficiency=0.85,
        initial_charge=0.5,
        before_step=2,
    )
    assert case.planned_outages[0] == PlannedOutage(unit="Coal", first_day=date(2023, 5, 3), last_day=date(2023, 5, 13))
    assert case.dynamic_limits[1] == DynamicLimit(unit_set="North", units_out=0, link="AB", forward_mw=300)
    assert [row.pre_emergency for row in case.eops] == [False, True]
    assert [year.column("Albany")[1] for year in case.weather] == [-11.5, 7]


def test_the_samples_use_every_table_and_column():
    for table, kind in TABLES.items():
        headers = ",".join(
            files.get(f"{table}.csv", "").split("\n")[0] for files in (FILES, FULL_FILES, FORMAT_2_FILES)
        )
        declared = {info.alias or field for field, info in kind.row_type.model_fields.items()}
        assert declared - {"multipliers", "rates"} <= set(headers.split(","))


def test_written_case_reads_back_equal(full_case, tmp_path):
    assert sorted(write_case(full_case, tmp_path)) == sorted(tmp_path / file for file in FULL_FILES)
    assert read_case(tmp_path) == full_case


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_other_formats(full, full_case, suffix):
    for file in FULL_TABLES:
        full.convert(file, suffix)
    assert full.case() == full_case


def test_order_of_rows_and_columns_changes_nothing(full, full_case):
    for file in FULL_TABLES:
        header, *rows = full.grid(file)
        full.write_grid(file, [row[::-1] for row in [header, *rows[::-1]]])
    assert full.case().digest == full_case.digest


def test_weather_reaches_the_digest(full, full_case):
    full.set("weather/2012.csv", 9, "Albany", "8")
    assert full.case() != full_case


def test_a_new_optional_input_leaves_the_digest_of_a_case_without_it_alone(clean):
    assert clean.digest == "3f119fad17bd05e21dc12f4abcd5eaac3d90a3e8caa78557de384d358289694d"


def test_weather_needs_no_profiles(full):
    full.set("units.csv", 7, "profile", "")
    for year in (2011, 2012):
        full.remove(f"profiles/{year}.csv")
    assert len(full.case().weather) == 2


@pytest.mark.parametrize(
    "text",
    [
        "2023-5-13",
        "2023/05/13",
        "2023-05-13T00:00:00",
        "5/13/2023",
        "13.05.2023",
        "5/13/2023 12:00:00 AM",
        "13-May-2023",
        "May 13, 2023",
    ],
)
def test_day_that_can_be_read_in_one_way(full, full_case, text):
    full.set("planned_outages.csv", 2, "last_day", text)
    assert full.case() == full_case


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("06/07/2023", "could be 7 June or 6 July"),
        ("13/05/23", "two digits"),
        ("2023", "a number"),
        ("2023-02-29", "no day of the calendar"),
        ("2023-05-13 14:00", "time of day"),
        ("2023-05-13T00:00Z", "time zone"),
        ("0023-05-13", "before 1800"),
        ("2023-05", "not a date"),
        ("", "is blank"),
    ],
)
def test_day_that_is_refused(full, text, words):
    full.set("planned_outages.csv", 2, "last_day", text)
    errors = full.check().errors
    assert places(errors) == [("planned_outages.csv", 2, "last_day")]
    assert words in errors[0].message


@pytest.mark.parametrize("kind", [pa.date32(), pa.date64(), pa.timestamp("ns"), date, datetime])
def test_date_cells_and_true_cells(full, kind):
    day = kind(2023, 5, 3) if kind in (date, datetime) else pa.array([datetime(2023, 5, 3)]).cast(kind)
    tables = {
        "planned_outages": {"unit": ["Coal"], "first_day": day, "last_day": day},
        "eops": {"step": [1], "name": ["Response"], "zone": ["X"], "pre_emergency": [True]},
    }
    for name, columns in tables.items():
        full.remove(f"{name}.csv")
        if kind in (date, datetime):
            workbook = openpyxl.Workbook()
            workbook.active.append(list(columns))
            workbook.active.append([cells if cells is day else cells[0] for cells in columns.values()])
            workbook.save(full.folder / f"{name}.xlsx")
        else:
            pq.write_table(pa.table(columns), full.folder / f"{name}.parquet")
    case = full.case()
    assert (case.planned_outages[0].last_day, case.eops[0].pre_emergency) == (date(2023, 5, 3), True)


@pytest.mark.parametrize(("yes", "no"), [("TRUE", "FALSE"), ("Yes", "no"), ("1", "0"), ("y", "")])
def test_true_and_false(full, full_case, yes, no):
    full.set("eops.csv", 2, "pre_emergency", no)
    full.set("eops.csv", 3, "pre_emergency", yes)
    assert full.case() == full_case


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"contract_links": ()}, r"contracts \(contract 'Elected'\), column contract: .* are missing"),
        ({"unit_sets": ()}, r"dynamic_limits \(group 'Imports', set 'North', units_out 2\), column set: unknown set"),
        (
            {"monthly_derates": tuple(MonthlyDerate(derate=name, month=5, capacity_pu=1) for name in ("dry", "Dry"))},
            "only in letter case",
        ),
        ({"weather": ()}, r"units \(unit 'Coal'\), column weather: unknown"),
        ({"period": Period(2023, HOURS)}, "period, column start_month"),
        ({"period": Period(2023, HOURS, start_month=13)}, "period, column start_month"),
        (
            {"planned_outages": (PlannedOutage(unit="Gas", first_day=date(2023, 5, 2), last_day=date(2023, 5, 1)),)},
            "first_day 2023-05-02, .* column last_day",
        ),
    ],
)
def test_case_built_in_python_is_checked(full_case, change, words):
    with pytest.raises(InputError, match=words):
        replace(full_case, **change)


def test_contract_built_in_python_must_fit_its_link(full_case):
    larger = Contract(contract="Elected", from_zone="X", to_zone="B", summer_mw=1, winter_mw=61)
    with pytest.raises(InputError, match="61 MW on link 'Cable', whose forward_mw is 60"):
        replace(full_case, contracts=(larger, *full_case.contracts[1:]))
