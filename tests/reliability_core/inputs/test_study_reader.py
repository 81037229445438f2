import re
from datetime import date

import pytest

from reliability_core.inputs.case_writer import write_case
from reliability_core.model.study import Expectation
from tasks.study.loading import check_named_study, load_study
from tests.reliability_core.methods.exact import three_zones

HEAD = 'format = 1\nname = "S"\nlock_down = 2021-10-01\n[last_year]\ncase = "case"\n'
STEP = '[[changes]]\nname = "One"\ndate = 2021-05-01\nsource = "Test"\nexpect = "up"\n'
LOAD = 'kind = "scale_load"\nfactor = 1.1\n'
DECIDED = 'by = "B"\nwhy = "W"\n'


@pytest.fixture
def check(tmp_path):
    write_case(three_zones(), tmp_path / "case")

    def check(text, head=HEAD, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "study.toml").write_text(head + text)
        return check_named_study(str(tmp_path / "study.toml"))

    return check


def test_changes_compose_in_order_and_leave_the_files_alone(check, tmp_path):
    before = {file: file.read_bytes() for file in (tmp_path / "case").rglob("*.*")}
    added = STEP + 'kind = "add_units"\nfile = "new.csv"\nexpect_points = [0.1, 2]\n'
    edited = STEP.replace("One", "Two") + 'kind = "edit_units"\nunits = "N"\nset = { summer_mw = 7 }\n'
    late = '[[late_changes]]\nname = "L"\ndate = 2021-10-02\nsource = "T"\nkind = "retire_units"\nunits = ["N"]\n'
    study = check(added + edited + late, new="unit,zone,summer_mw,eford,mttr_h\nN,J,5,5%,10\n").study
    ratings = [[(row.summer_mw, row.eford) for row in case.units if row.unit == "N"] for case in study.cases]
    assert ratings == [[], [(5, 0.05)], [(7, 0.05)], []]
    assert study.locked_case == study.preliminary_case != study.special_case == three_zones()
    assert (study.steps[0].change.date, study.steps[0].expectation) == (date(2021, 5, 1), Expectation("up", 0.1, 2))
    assert {file: file.read_bytes() for file in before} == before


def test_last_year_s_case_may_be_a_workbook(check, tmp_path):
    write_case(three_zones(), tmp_path / "case.xlsx")
    assert check("", HEAD.replace('"case"', '"case.xlsx"')).study.last_year.case == three_zones()


def test_tables_and_shapes_are_replaced_from_files(check):
    edits = '[{ kind = "replace_table", table = "links", file = "l.csv" },\n'
    edits += '{ kind = "replace_table", table = "loads/base", file = "s.csv" }]\n'
    shape = "time,A,J,K\n2019-01-01 00:00,3000,2000,900\n2019-01-01 01:00,1,1,1\n"
    case = check(f"{STEP}edits = {edits}", l="link,from,to,forward_mw\nL,A,J,5\n", s=shape).study.preliminary_case
    assert [(row.link, row.forward_mw) for row in case.links] == [("L", 5)]
    assert case.loads[0].column("K").tolist() == [900, 1]


def test_ready_made_pairs_and_sweeps_expand(check):
    text = '[[sensitivities]]\nready = "load"\nsize = 5\nzones = "J"\n[[sweeps]]\nname = "G"\nmethod = "shift"\n'
    text += (
        '[[sweeps.axes]]\nname = "MW"\nkind = "edit_units"\nunits = "A0"\nvary = "set.summer_mw"\nvalues = [1, 2.5]\n'
    )
    text += '[[sweeps.axes]]\nname = "DR"\noptions = [{ name = "on" },'
    text += '{ name = "off", kind = "switch_off", model = "special_case_resources" }]\n'
    found = check(text).study.sensitivities
    grid = [f"G: MW {mw}, DR {state}" for mw in (1, 2.5) for state in ("on", "off")]
    assert [one.name for one in found] == ["Load +5%", "Load -5%", *grid]
    assert [(one.edits[0].factor, one.edits[0].zones, one.pair) for one in found[:2]] == [
        (1.05, ("J",), "Load"),
        (0.95, ("J",), "Load"),
    ]
    assert len({one.case_digest for one in found}) == 6


# The text after HEAD's five lines; then the line, key and words of its only error.
MISTAKES = [
    (STEP + 'kind = "scale_lod"\n', 11, "changes[1].kind", "did you mean 'scale_load'"),
    (STEP + LOAD + "zone = 1\n", 13, "changes[1].zone", "did you mean 'zones'"),
    (STEP + LOAD + 'metod = "shift"\n', 13, "changes[1].metod", "did you mean 'method'"),
    (STEP + LOAD + 'zones = ["Q"]\n', 13, "changes[1].zones", "no zone 'Q'"),
    (STEP + LOAD + 'shift_zones = "Q"\n', 13, "changes[1].shift_zones", "no zone 'Q'"),
    (STEP + LOAD + "expect_points = [2, 1]\n", 6, "changes[1]", "least, most"),
    (STEP + 'kind = "scale_load"\nfactor = true\n', 12, "changes[1].factor", "valid number"),
    (STEP + 'kind = "scale_load"\nfactor = -0.02\n', 12, "changes[1].factor", "greater than 0"),
    (STEP + 'kind = "scale_load"\n', 6, "changes[1].factor", "missing"),
    (STEP + 'kind = "scale_eford"\nfactor = 10\n', 12, "changes[1].factor", "above 1"),
    (STEP + 'kind = "retire_units"\nunits = "J 1"\n', 12, "changes[1].units", "did you mean 'J1'"),
    (STEP + 'kind = "retire_units"\n', 6, "changes[1].units", "say which"),
    (STEP + 'kind = "retire_units"\nunits = "J1"\non = 2022-05-01\n', 13, "changes[1].on", "after the case's period"),
    (STEP + 'kind = "retire_units"\nzones = "K"\n', 6, "changes[1]", "locality K has no installed capacity"),
    (STEP + 'kind = "edit_units"\nunits = "J1"\nset = { eford = 5 }\n', 13, "changes[1].set", "eford"),
    (STEP + 'kind = "edit_units"\nunits = "J1"\nset = { sumer_mw = 5 }\n', 13, "changes[1].set", "'summer_mw'"),
    (STEP + 'kind = "edit_units"\nunits = "J1"\nset = { zone = "Q" }\n', 6, "changes[1]", "unit 'J1'.*'Q'"),
    (
        STEP + 'kind = "remove_rows"\ntable = "links"\nwhere = { link = ["A-J", "AK"] }\n',
        13,
        "changes[1].where",
        "'A-K'",
    ),
    (STEP + 'kind = "set_limit"\nlink = "A-J"\nforward_mw = "big"\n', 13, "changes[1].forward_mw", "number"),
    (STEP + 'kind = "replace_table"\ntable = "units"\nfile = "absent.csv"\n', 13, "changes[1].file", "no such file"),
    (STEP + 'kind = "replace_table"\ntable = "loads/bse"\nfile = "x.csv"\n', 12, "changes[1].table", "'base'"),
    (STEP + 'kind = "switch_off"\nmodel = "wind"\n', 12, "changes[1].model", "no wind"),
    (STEP, 6, "changes[1]", "needs a kind"),
    (STEP + 'kind = "edit_units"\nunits = "J1"\nset = { retired = 0 }\n', 13, "changes[1].set", "should be a date"),
    (STEP + 'kind = "add_rows"\ntable = "loads/../x"\nfile = "x.csv"\n', 12, "changes[1].table", "a file's name"),
    (STEP + LOAD + STEP + LOAD, 14, "changes[2].name", "also named"),
    (STEP.replace("05-01", "10-02") + LOAD, 8, "changes[1].date", "late_changes"),
    (STEP.replace("2021-05-01", '"2021-05-01"') + LOAD, 8, "changes[1].date", "without quotation marks"),
    (STEP.replace('source = "Test"\n', "") + LOAD, 6, "changes[1].source", "missing"),
    (
        STEP.replace("changes", "late_changes").replace('expect = "up"\n', "") + LOAD,
        8,
        "late_changes[1].date",
        "not after",
    ),
    ('[changes]\nname = "x"\n', 6, "changes", "double brackets"),
    ('[[sensitivites]]\nready = "load"\n', 6, "sensitivites", "did you mean 'sensitivities'"),
    ('[[sensitivities]]\nready = "no_limits"\n', 7, "sensitivities[1].ready", "no_internal_limits"),
    ('[[sensitivities]]\nready = "load"\nsizes = 3\n', 8, "sensitivities[1].sizes", "did you mean 'size'"),
    ('[[sensitivities]]\nready = "load"\nfactor = 1.5\n', 8, "sensitivities[1].factor", "sets this"),
    ('[[sensitivities]]\nready = "no_internal_limits"\nkind = "scale_load"\n', 8, "sensitivities[1].kind", "sets this"),
    ('[[sensitivities]]\nready = "neighbour_reserves"\n', 6, "sensitivities[1]", "no outside areas"),
    ("[decisions.lockdown]\n" + DECIDED, 6, "decisions.lockdown", "did you mean 'lock_down'"),
    ('[decisions.lock_down]\nby = "B"\n', 6, "decisions.lock_down.why", "missing"),
    ("[decisions.adoption]\n" + DECIDED, 6, "decisions.adoption", "needs the IRM"),
    (
        "[decisions.adoption]\n" + DECIDED + "ballot.straw_poll = { 17.5 = 9 }\n",
        9,
        "decisions.adoption.ballot.straw_poll",
        "quotation",
    ),
    (
        "[decisions.preliminary]\n" + DECIDED + 'explanations.One = "x"\n',
        9,
        "decisions.preliminary.explanations.One",
        "no step",
    ),
    (
        "[decisions.adoption]\n" + DECIDED + "ballot = { straw_poll = { 17 = 9 }, in_favour = { 17 = 8 } }\n",
        None,
        "decisions.adoption",
        "now in effect",
    ),
]


@pytest.mark.parametrize(("text", "line", "key", "words"), MISTAKES)
def test_a_mistake_is_placed(check, text, line, key, words):
    checked = check(text)
    assert [(error.row, error.column) for error in checked.errors] == [(line, key)]
    assert re.search(words, checked.errors[0].message)
    assert checked.study is None


def test_a_mistake_in_a_changes_file_is_placed_there(check):
    rows = "unit,zone,summer_mw\nN,J,5\nM,Q,5\nJ1,J,5\n"
    errors = check(STEP + 'kind = "add_units"\nfile = "new.csv"\n', new=rows).errors
    assert [(error.file, error.row, error.column) for error in errors] == [
        ("new.csv", 3, "zone"),
        ("new.csv", 4, "unit"),
    ]


def test_all_mistakes_are_listed_in_one_pass(check):
    text = STEP + 'kind = "scale_load"\n[[sensitivities]]\nready = "no_wind"\n[decisions.final]\n' + DECIDED
    assert [error.row for error in check(text, HEAD.replace("name", "nam")).errors] == [None, 2, 6, 12, 14]


def test_a_mistake_that_may_follow_from_an_earlier_one_says_so(check):
    text = STEP + 'kind = "add_units"\nfile = "absent.csv"\n'
    first, second = check(text + STEP.replace("One", "Two") + 'kind = "retire_units"\nunits = "N"\n').errors
    assert ["without an earlier change" in error.message for error in (first, second)] == [False, True]


def test_load_that_moves_away_from_a_stated_peak_is_warned_of(check):
    text = STEP + 'kind = "edit_settings"\nset = { forecast_peak_mw = 6000 }\n' + STEP.replace("One", "Two")
    assert not check(text + LOAD).warnings
    text += 'kind = "edit_rows"\ntable = "zones"\nwhere = { zone = "J" }\nset = { peak_mw = 2200 }\n'
    (warning,) = check(text).warnings
    assert "from 6,000 to 6,200 MW, but forecast_peak_mw" in warning.message


def test_a_trial_is_named_as_one(check, tmp_path):
    check("")
    study, trial = (load_study(str(tmp_path / "study.toml"), seed) for seed in (None, 7))
    assert (study.study.name, trial.study.name, trial.folder) == ("S", "S (trial: seed 7)", f"{study.folder}-seed-7")


def test_a_newer_format_is_refused_alone(check):
    (error,) = check("[[anything]]\n", HEAD.replace("format = 1", "format = 2")).errors
    assert "upgrade" in error.message


def test_a_change_that_the_method_would_undo_is_warned_of(check):
    (warning,) = check(
        STEP + 'kind = "edit_rows"\ntable = "zones"\nwhere = { zone = "J" }\nset = { perfect_mw = 9 }\n'
    ).warnings
    assert "changes nothing" in warning.message


@pytest.mark.parametrize(
    ("expectation", "inside", "outside"),
    [
        (Expectation("up"), [0, 9], [-0.01]),
        (Expectation("down", 0.2, 1), [-0.2, -1], [-0.1, -1.1, 0.5]),
        (Expectation("either", 0, 0.5), [-0.5, 0.5], [-0.6, 0.6]),
    ],
)
def test_an_expectation_has_a_direction_and_a_size(expectation, inside, outside):
    assert [change for change in inside + outside if expectation.holds(change)] == inside
