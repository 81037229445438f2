"""The edits of a study file that read files of their own, and what the check says of them."""

from dataclasses import replace
from datetime import date

import pytest

from reliability_core.inputs.case_writer import write_case
from reliability_core.model.changes import EditSettings, EditUnits, SwitchOff, apply_edits, edits_in_words
from reliability_core.model.rows import LoadDerate, LoadLevel, PlannedOutage, Relief
from tasks.study.loading import check_named_study
from tests.reliability_core.build import link, series, small_case, unit
from tests.reliability_core.model.test_changes_in_format_2 import ADDITIONS, every_addition, whole_year

HEAD = 'format = 1\nname = "S"\nlock_down = 2020-10-01\n[last_year]\ncase = "case"\n'
STEP = '[[changes]]\nname = "One"\ndate = 2020-05-01\nsource = "Test"\nexpect = "up"\n'
YEARS = [series(year, {"wind": [0.1, 0.2]}) for year in ("2017", "2018")]


def system(units=(), **tables):
    return small_case(
        {"A": [100, 90], "J": [50, 40]},
        [unit("G", "A", 300, 0.1), unit("H", "J", 20, 0.1), *units],
        zones={"J": {"peak_mw": 50}},
        settings={"localities": {"J": ["J"]}, "capacity_rich": ["A"], "summer_months": [1]},
        links=[link("A-J", 40)],
        **tables,
    )


def hourly(**columns):
    rows = zip(["time", "2017-01-01 00:00", "2017-01-01 01:00"], *([k, *v] for k, v in columns.items()), strict=False)
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def check(tmp_path):
    def check(text, case=None, **files):
        if not (tmp_path / "case").exists():
            write_case(case or system(profiles=YEARS), tmp_path / "case")
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "study.toml").write_text(HEAD + text)
        return check_named_study(str(tmp_path / "study.toml"))

    return check


def said(checked, words):
    return [(problem.row, problem.column) for problem in checked.warnings if words in problem.message]


def column(checked, folder, name):
    assert not checked.errors
    return {one.name: one.column(name).tolist() for one in getattr(checked.study.preliminary_case, folder)}


SUN = STEP + 'kind = "add_column"\ntable = "profiles"\ncolumn = "sun"\n'


def test_each_weather_year_takes_its_own_file_or_its_own_heading(check):
    expected = {"2017": [0.3, 0.4], "2018": [0.5, 0.6]}
    a, b = hourly(note=["x", "y"], sun=[0.3, 0.4]), hourly(output=[0.5, 0.6])
    by_file = check(SUN + 'files = { 2017 = "a.csv", 2018 = "b.csv" }\n', a=a, b=b)
    by_heading = check(SUN + 'file = "c.csv"\n', c=hourly(**expected))
    for checked in (by_file, by_heading):
        assert column(checked, "profiles", "sun") == expected
        assert column(checked, "profiles", "wind") == {"2017": [0.1, 0.2], "2018": [0.1, 0.2]}
        assert not said(checked, "will be the same")
    for_all = check(SUN + 'file = "a.csv"\n')
    assert column(for_all, "profiles", "sun") == {"2017": [0.3, 0.4], "2018": [0.3, 0.4]}
    assert said(for_all, "will be the same") == [(6, "changes[1]")]


def test_a_first_column_makes_a_weather_year_or_takes_those_that_there_are(check):
    edits = 'edits = [{ kind = "add_column", table = "profiles", column = "sun", file = "a.csv" },\n'
    edits += '{ kind = "add_column", table = "weather", column = "cold", file = "b.csv" }]\n'
    checked = check(STEP + edits, system(), a=hourly(sun=[0.3, 0.4]), b=hourly(cold=[-5, 3]))
    assert column(checked, "weather", "cold") == {"base": [-5, 3]}


def test_load_that_peak_mw_scales_away_is_a_warning(check):
    text = STEP + 'kind = "replace_column"\ntable = "loads/base"\nfile = "a.csv"\nheading = "MW"\n'
    held = check(text + 'column = "J"\n', a=hourly(MW=[550, 540], other=[1, 1]))
    assert column(held, "loads", "J") == {"base": [550, 540]}
    assert said(held, "peak_mw still scales it") == [(6, "changes[1]")]
    assert not said(check(text + 'column = "A"\n'), "peak_mw still scales it")


@pytest.mark.parametrize(
    ("text", "content", "place", "words"),
    [
        (SUN + 'file = "a.csv"\n', hourly(sun=[0.3, "x"]), ("a.csv", 3, "sun"), "not a number"),
        (SUN + 'file = "a.csv"\n', hourly(MW=[0.3, 80]), ("a.csv", 3, "MW"), "not per unit"),
        (SUN + 'file = "a.csv"\n', hourly(sun=[0.3]), ("a.csv", 2, "sun"), "covers 1 hours"),
        (SUN + 'file = "a.csv"\n', hourly(**{"2017": [0, 0]}), "heading", "no column 'sun' or '2018'"),
        (SUN + 'files = { 2017 = "a.csv" }\n', hourly(sun=[0, 0]), "files", "no file for 2018"),
        (SUN + 'file = "b.csv"\n', "", "file", "no such file"),
        (SUN.replace('"sun"', '"Wind"') + 'file = "a.csv"\n', "", "column", "already has 'wind'"),
        (SUN.replace("add_", "replace_") + 'file = "a.csv"\n', "", "column", "has no column 'sun'"),
        (SUN.replace("profiles", "profiles/2016") + 'file = "a.csv"\n', "", "table", "no profiles/2016"),
        (SUN.replace("profiles", "units") + 'file = "a.csv"\n', "", "table", "not an hourly table"),
    ],
)
def test_a_columns_mistakes_are_placed(check, text, content, place, words):
    error = check(text, a=content).errors[0]
    assert words in error.message
    assert (error.file, error.row, error.column) == place or error.column == f"changes[1].{place}"


UNITS = STEP + 'kind = "add_units"\nfile = "a.csv"\n'


@pytest.mark.parametrize(
    "stray",
    ["plant\nN,J,5,Astoria", "inflow\nN,J,5,12", "load_derate\nN,J,5,no", "first_hour\nN,J,5,dawn", "plants\nN,J,5,2"],
)
def test_a_stray_column_of_an_older_study_is_passed_over(check, stray):
    checked = check(UNITS, a=f"unit,zone,summer_mw,{stray}\n")
    assert checked.study.preliminary_case == system([unit("N", "J", 5)], profiles=YEARS)
    assert said(checked, "is not read") == [(1, stray.split()[0])]


def test_a_file_that_raises_the_format_is_read_with_a_warning(check):
    checked = check(UNITS, a="unit,zone,summer_mw,icap_mw\nN,J,5,0\n")
    assert checked.study.preliminary_case == system([unit("N", "J", 5, icap_mw=0)], profiles=YEARS)
    assert said(checked, "takes the case to format 2") == [(6, "changes[1]")]
    [error] = check(UNITS, a="unit,zone,summer_mw,icap_mw\nN,J,5,0\nO,J,5,x\n").errors
    assert (error.file, error.row, error.column) == ("a.csv", 3, "icap_mw")


def test_a_plant_may_be_defined_later_in_the_change_and_must_then_be_spelt_right(check):
    text = STEP + 'edits = [{ kind = "add_units", file = "a.csv" },\n'
    text += '{ kind = "add_rows", table = "plants", rows = [{ plant = "Farm", export_mw = 4 }] }]\n'
    case = check(text, a="unit,zone,summer_mw,plant\nN,J,5,Farm\n").study.preliminary_case
    assert [(row.unit, row.plant) for row in case.units if row.plant] == [("N", "Farm")]
    [error] = check(text, a="unit,zone,summer_mw,plant\nN,J,5,Frm\n").errors
    assert (error.file, error.row, error.column) == ("a.csv", 2, "plant")


def test_a_study_that_starts_in_format_2_has_no_strays(check):
    [error] = check(UNITS, system([unit("R", "A", 1, icap_mw=0)]), a="unit,zone,summer_mw,plant\nN,J,5,Farm\n").errors
    assert (error.file, error.row, error.column) == ("a.csv", 2, "plant")


def test_levels_are_tied_to_weather_years_from_a_file_or_from_rows(check):
    text = STEP + 'kind = "replace_table"\ntable = "load_levels"\n'
    for origin in ('file = "a.csv"\n', "rows = [{ level = 1, probability = 1, weather = 2018 }]\n"):
        case = check(text + origin, a="level,probability,weather\n1,1,2018\n").study.preliminary_case
        assert case.load_levels == (LoadLevel(level="1", probability=1, weather="2018"),)


def test_the_ready_sensitivities_take_out_winter_derates_and_storage(check):
    units = [unit("B", "J", 5, energy_mwh=20, efficiency=0.9), unit("C", "A", 9, load_derate="gas")]
    case = system(units, load_derates=[LoadDerate(derate="gas", season="winter", load_mw=1, capacity_pu=0.5)])
    text = '[[sensitivities]]\nready = "no_winter_derates"\n[[sensitivities]]\nready = "no_storage"\n'
    assert [(one.name, one.case_digest) for one in check(text, case).study.sensitivities] == [
        ("No winter derates", system([units[0], unit("C", "A", 9)]).digest),
        ("No storage", system(units[1:], load_derates=case.load_derates).digest),
    ]


def test_a_trap_is_reported_once_at_the_entry_that_brings_it_in(check):
    calls = 'kind = "edit_rows"\ntable = "eops"\nwhere = {}\n'
    case = system(eops=[Relief(step=1, name="SCR", zone="J", summer_mw=5)])
    limited, trap = calls + "set = { hours_per_call = 6 }\n", "call spent before the peak"
    later = STEP.replace("One", "Two") + 'kind = "scale_load"\nfactor = 1.1\n'
    assert said(check(STEP + limited + later, case), trap) == [(6, "changes[1]")]
    assert said(check('[[sensitivities]]\nname = "N"\n' + limited), trap) == [(6, "sensitivities[1]")]
    sweep = '[[sweeps]]\nname = "G"\n[[sweeps.axes]]\nname = "H"\nvary = "set.hours_per_call"\nvalues = [4, 6]\n'
    assert said(check(sweep + calls), trap) == [(6, "sweeps[1]")]
    assert not said(check(STEP + calls + 'set = { hours_per_call = 6, call = "peak" }\n'), trap)


STATUSES = """unit,status,notice,deactivation_date,notice_complete,assessed,finding,indicated,return_date
G,forced_outage,,,,,,,
H,in_service,retirement,2021-08-01,2020-05-01,2020-11-01,no_need,,
M,mothball,,,,,,2020-09-15,2021-05-20
"""
DEACTIVATIONS = STEP + 'kind = "deactivations"\nfile = "a.csv"\n'


def test_deactivations_are_decided_as_of_the_studys_lock_down_or_another_day(check):
    def dates(text):
        study = check(text, system([unit("M", "J", 5, retired=date(2019, 1, 1))]), a=STATUSES).study
        units = study.preliminary_case.units
        return {row.unit: (row.in_service, row.retired) for row in units}, edits_in_words(study.changes[0].edits)

    found, words = dates(DEACTIVATIONS)
    assert found == {"G": (None, None), "H": (None, None), "M": (date(2021, 5, 20), None)}
    assert "M returns from 2021-05-20 (clause 4)" in words
    assert dates(DEACTIVATIONS + "lock_down = 2020-12-01\n")[0]["H"] == (None, date(2021, 8, 1))


def test_a_status_of_no_unit_is_placed_in_its_file(check):
    [error] = check(DEACTIVATIONS, a=STATUSES).errors
    assert (error.file.endswith("a.csv"), error.row, error.column) == (True, 4, "unit")


def test_moving_the_year_names_the_dates_that_it_leaves_behind(check):
    days = {"G": date(2021, 3, 1), "H": date(2021, 9, 1)}
    year = whole_year(2021)
    case = replace(
        system(),
        period=year.period,
        loads=(series("base", {zone: year.loads[0].column("A") / 100 for zone in "AJ"}),),
        planned_outages=tuple(PlannedOutage(unit=name, first_day=day, last_day=day) for name, day in days.items()),
    )
    checked = check(STEP + 'kind = "move_year"\n', case)
    assert checked.study.preliminary_case.planned_outages == case.planned_outages
    assert said(checked, "planned_outages are now outside 2021-05-01 to 2022-04-30: G") == [(6, "changes[1]")]


def test_every_table_of_format_2_comes_in_from_its_file(check, tmp_path):
    settings = {"localities": {"B": ("B",)}, "capacity_rich": ("A",)}
    goal = apply_edits(every_addition(), [EditSettings(set=settings), EditUnits(units="gas", set={"summer_mw": 300})])
    write_case(goal, tmp_path / "goal")
    tables = sorted(file.stem for file in (tmp_path / "goal").glob("*.csv"))
    edits = [f'{{ kind = "replace_table", table = "{table}", file = "goal/{table}.csv" }},\n' for table in tables[::-1]]
    text = STEP + f'edits = [{"".join(edits)} {{ kind = "edit_settings", set = {{ loop_flow = false }} }}]\n'
    start = apply_edits(goal, [SwitchOff(model=model) for model in ADDITIONS])
    checked = check(text, start)
    assert (start.format, checked.errors) == (1, ())
    assert checked.study.preliminary_case == goal
