"""What a table cannot tell is refused, naming a setting that then settles it. What only looks like a total stays."""

from datetime import date

import openpyxl
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.inputs.reading_keys import readings_from_options
from reliability_core.model.problems import InputError
from tasks.study.loading import check_named_study
from tests.reliability_core.gads.records import HEADER, analysed, unit_2
from tests.reliability_core.inputs.sample import places
from tests.reliability_core.methods.exact import three_zones

UNIT = "unit,zone,summer_mw,in_service\n{},NA,{},{}\n"
SEMICOLONS, TABS = UNIT.replace(",", ";"), UNIT.replace(",", "\t")


def first_unit(sample, reading=""):
    sample.write("case.toml", sample.text("case.toml") + reading)
    return sample.case().units[0]


@pytest.mark.parametrize(
    ("content", "key", "value", "field", "expected"),
    [
        (UNIT.format("Łódź", 1, "").encode("cp1250"), "encoding", '"cp1250"', "unit", "Łódź"),
        (UNIT.format("Ангара", 1, "").encode("cp1251"), "encoding", '"windows-1251"', "unit", "Ангара"),
        (UNIT.format("Québec", 1, "").encode("mac_roman"), "encoding", '"mac_roman"', "unit", "Québec"),
        (SEMICOLONS.format("G", "1.234", ""), "decimal", '"comma"', "summer_mw", 1234),
        (SEMICOLONS.format("G", "1.234", ""), "decimal", '"point"', "summer_mw", 1.234),
        (SEMICOLONS.format("G 1.5", "1,234", ""), "decimal", '"comma"', "summer_mw", 1.234),
        (TABS.format("G", "1,234", ""), "decimal", '"point"', "summer_mw", 1234),
        (UNIT.format("G", 1, "01/02/2018"), "date_order", '"day_first"', "in_service", date(2018, 2, 1)),
        (UNIT.format("G", 1, "01/02/2018"), "date_order", '"month_first"', "in_service", date(2018, 1, 2)),
        (UNIT.format("G", 1, "1/13/55"), "two_digit_years_from", 1950, "in_service", date(1955, 1, 13)),
        (UNIT.format("G", 1, "13-Jan-49"), "two_digit_years_from", 1950, "in_service", date(2049, 1, 13)),
    ],
)
def test_the_message_names_the_setting_that_settles_it(sample, content, key, value, field, expected):
    sample.write("units.csv", content)
    [error] = sample.check().errors
    assert (error.file, error.row, f"set {key} = " in error.message) == ("units.csv", 2, True)
    assert getattr(first_unit(sample, f"[reading]\n{key} = {value}\n"), field) == expected


def test_settings_leave_a_clean_case_and_its_digest_alone(sample, clean):
    keys = 'encoding = "cp1251"\ndecimal = "comma"\ndate_order = "day_first"\nfill_gaps = true\ntimezone = "Asia/Tokyo"'
    sample.write("case.toml", f"{sample.text('case.toml')}[reading]\n{keys}")
    assert (sample.case().digest, sample.check().warnings) == (clean.digest, ())


def test_a_table_s_own_setting_outranks_the_common_one(sample):
    sample.write("units.csv", SEMICOLONS.format("G", "1.234", ""))
    assert first_unit(sample, '[reading]\ndecimal = "point"\n[reading.units]\ndecimal = "comma"').summer_mw == 1234


@pytest.mark.parametrize(
    ("text", "row", "column", "words"),
    [
        ('[reading]\ndecimals = "comma"', 14, "reading.decimals", "did you mean 'decimal'"),
        ('[reading]\nencoding = "rot13"', 14, "reading.encoding", "not a code page"),
        ('[reading.loads]\ntimezone = "Albany"', 14, "reading.loads.timezone", "not a time zone"),
        ('[reading.unit]\ndecimal = "comma"', 13, "reading.unit", "did you mean 'units'"),
        ('[readng]\ndecimal = "comma"', 13, "readng", "did you mean 'reading'"),
        ("[reading]\nstart_month = 1", 14, "reading.start_month", "above the line"),
    ],
)
def test_a_mistake_in_the_settings(sample, text, row, column, words):
    sample.write("case.toml", sample.text("case.toml") + text)
    errors = sample.check().errors
    assert (places(errors), words in errors[0].message) == ([("case.toml", row, column)], True)


@pytest.mark.parametrize(
    ("rows", "delimiter", "words"),
    [
        (["1,100", "1,300", "1,20"], ",", "could be 1100 or 1.100"),  # one slip must not shrink the others
        (["1,100", "0,5", "0.5"], ";", "use one"),
        (["0,5", "1,5", "2.5"], ";", "use one"),
        (["0.5", "1,2,3"], ";", "do not fit"),
        (["0.5", "12 34"], ",", "do not fit"),
    ],
)
def test_marks_that_disagree(sample, rows, delimiter, words):
    lines = [f'G{n}{delimiter}NA{delimiter}"{cell}"' for n, cell in enumerate(rows)]
    sample.write("units.csv", "\n".join([delimiter.join(["unit", "zone", "summer_mw"]), *lines]))
    [error] = sample.check().errors
    assert words in error.message


@pytest.mark.parametrize(("text", "expected"), [(None, [1.234]), ("1 200", [1.234, 1200]), ("0,5", None)])
def test_a_number_cell_is_never_read_with_a_thousands_point(sample, text, expected):
    book = openpyxl.Workbook()
    for row in [["unit", "zone", "summer_mw"], ["A", "NA", 1.234], *([["B", "NA", text]] if text else [])]:
        book.active.append(row)
    book.save(sample.folder / "units.xlsx")
    sample.remove("units.csv")
    sample.write("case.toml", sample.text("case.toml") + '[reading]\ndecimal = "comma"')
    case = sample.check().case
    assert (case and [unit.summer_mw for unit in case.units]) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (UNIT.format("Québec", 1, "").encode("cp1252"), "gives 'Québec'"),
        (UNIT.format("G", '"1,200"', ""), "is read as 1200"),
        (TABS.format("G", "1.200", ""), "is read as 1.200"),
        (UNIT.format("G", '"1,5"', ""), "is read as 1.5"),
        (UNIT.format("G", 1, 43101), "2018-01-01"),
        (UNIT.format("G", 1, "").replace("NA", "na"), "'na' is read as 'NA'"),
        (UNIT.format("G", 100, "") + "Total,,250,", "no row is missing"),
        (UNIT.format("G", 100, "") + "Total West,1,100,", "read as data, though"),
        (UNIT.format("G", 100, "") + "Subtotal,1,100,\nH,1,5,", "not the last row"),
        (UNIT.format("G", 1, "").replace("NA", "1.0"), "'1.0' is read as '1'"),
    ],
)
def test_what_is_assumed_is_reported(sample, content, words):
    sample.write("units.csv", content)
    checked = sample.check()
    assert checked.errors == ()
    assert [words in warning.message for warning in checked.warnings if warning.file == "units.csv"] == [True]


@pytest.mark.parametrize("row", ["Total,NA,100,", "Total Energies,1,100,", "Total,1,70,"])
def test_a_unit_may_be_called_total(sample, row):
    sample.write("units.csv", UNIT.format("G", 100, "") + row)
    assert len(sample.case().units) == 2


def test_an_interface_called_total_stays_though_its_limit_is_the_sum(sample):
    sample.write("groups.csv", "group,forward_mw\nAll,300\nWest,200\nTotal,500\n")
    assert len(sample.case().groups) == 2
    sample.write("group_links.csv", sample.text("group_links.csv") + "total,Main,1\n")
    assert len(sample.case().groups) == 3


def test_names_that_differ_only_in_letter_case_stay_apart_if_both_are_defined(sample):
    sample.write("units.csv", "unit,zone,summer_mw\nG,NA,1\ng,NA,2\n")
    sample.write("unit_sets.csv", "set,unit\nS,g\n")
    assert ([unit.unit for unit in sample.case().units], sample.case().unit_sets[0].unit) == (["G", "g"], "g")


def test_the_settings_names_and_a_curve_s_rows_in_another_letter_case(sample, clean, full, full_case):
    sample.write("case.toml", sample.text("case.toml").replace("Home", "HOME").replace('"NA"', '"na"'))
    full.set("monthly_derates.csv", 2, "derate", "Dry")
    full.set("units.csv", 3, "class", "Turbine")
    assert (sample.case(), full.case()) == (clean, full_case)


def test_a_doubtful_rating_stops_every_unit_of_the_records():
    with pytest.raises(InputError, match="set decimal"):
        analysed(HEADER + unit_2(), "unit;net_max_mw\nOther;1.100\nG;1.200\n")


def test_a_study_has_settings_and_passes_on_its_case_s_warnings(tmp_path):
    write_case(three_zones(), tmp_path / "case")
    (zones := tmp_path / "case/zones.csv").write_text("Title\n" + zones.read_text())
    (tmp_path / "new.csv").write_text("unit;zone;summer_mw\nN;J;1.200\n")
    (tmp_path / "study.toml").write_text(
        'format = 1\nname = "S"\nlock_down = 2021-10-01\nlast_year.case = "case"\nreading."new.csv".decimal = "comma"\n'
        '[[changes]]\nname = "N"\ndate = 2021-05-01\nsource = "T"\nexpect = "up"\nkind = "add_units"\nfile = "new.csv"'
    )
    checked = check_named_study(str(tmp_path / "study.toml"))
    assert [unit.summer_mw for unit in checked.study.preliminary_case.units if unit.unit == "N"] == [1200]
    assert sum("above the header" in warning.message for warning in checked.warnings) == 1


def test_a_workbook_has_settings_and_titles(clean, tmp_path):
    book = openpyxl.load_workbook(*write_case(clean, tmp_path / "case.xlsx"))
    book["case"].insert_rows(1)
    book["case"]["A1"] = "Settings of 2019"
    book["case"].append(["reading units.decimal", "point"])
    book["units"]["C2"] = "1,100"
    book.save(tmp_path / "case.xlsx")
    assert read_case(tmp_path / "case.xlsx") == clean


@pytest.mark.parametrize(
    ("option", "words"), [("comma", "KEY=VALUE"), ("decimal=dot", "'point'"), ("unit.decimal=comma", "names no table")]
)
def test_a_bad_option(option, words):
    with pytest.raises(InputError, match=f"--reading .*{words}"):
        readings_from_options([option], ["in/units.csv"])


def test_the_option_reaches_the_command(tan45):
    rows = "".join(f"J;{year};1.200\n" for year in range(2016, 2020))
    (tan45.folder / "scr.csv").write_text(f"Enrolment\nzone;year;icap_mw\n{rows}")
    assert "--reading" in tan45.run("scr", "scr.csv", "--performance=1", status=2).stderr
    document = tan45.json("scr", "scr.csv", "--performance=1", "--reading", "scr.csv.decimal=comma")
    assert (document["eops"][0]["icap_mw"], len(document["warnings"])) == (1200, 1)
