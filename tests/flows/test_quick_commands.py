"""The commands that simulate nothing, and what every command does with bad input."""

from importlib.metadata import version

import pytest

from reliability_core.examples.catalog import EXAMPLES, example_case

HEAVY = {"prefect", "dask", "distributed", "numba"}


@pytest.fixture
def broken_case(small_case):
    units = "unit,zone,summer_mw,eford,mttr_h\nG1,[red]A,100,5,10\nG2,[/nowhere],100,0.1,10\n"
    (small_case / "units.csv").write_text(units)
    return small_case


@pytest.fixture
def points(tmp_path):
    """Parabolas with slopes of -1 at 15 and at 16."""
    rows = [f"{m},{80 - (m - 15) + (m - 15) ** 2 / 8},{100 - (m - 16) + (m - 16) ** 2 / 8}\n" for m in range(13, 19)]
    (tmp_path / "points.csv").write_text("".join(["srm_percent,[/J],K\n", *rows]))
    return tmp_path / "points.csv"


def test_version(tan45):
    assert tan45.run("--version").stdout == f"tan45 {version('tan45')}\n"


def test_check_gives_the_margin_as_found(tan45, shared):
    document = tan45.json("check", shared / "cases/nyca-2019")
    assert document["errors"] == []
    assert document["forecast_peak_mw"] == 32296
    assert document["installed_mw"] == pytest.approx(32296 * 1.2918, abs=2)
    assert "29.18%" in tan45.run("check", shared / "cases/nyca-2019").stdout


def test_check_lists_every_error_in_its_document(tan45, broken_case):
    errors = tan45.json("check", broken_case, status=2)["errors"]
    places = [(error["file"], error["row"], error["column"]) for error in errors]
    assert places == [("units.csv", 2, "eford"), ("units.csv", 3, "zone")]


@pytest.mark.parametrize("case", ["missing", "example:missing", "ftp://missing"])
def test_check_gives_a_document_for_a_case_that_is_not_there(tan45, case):
    (error,) = tan45.json("check", case, status=2)["errors"]
    assert "missing" in f"{error['file']} {error['message']}"


@pytest.mark.parametrize("command", ["lole", "irm"])
def test_a_bad_case_is_refused_before_anything_starts(tan45, broken_case, command):
    finished = tan45.run(command, broken_case, "--json", status=2)
    assert finished.stdout == ""
    assert "units.csv, row 2, column eford" in finished.stderr
    assert "[/nowhere]" in finished.stderr
    assert not HEAVY & tan45.imports(command, broken_case, status=2)
    assert not (tan45.folder / "tan45-store").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lole", "example:rts79", "--workers=1", "--scheduler=unused"], "not both"),
        (["lole", "example:rts79", "--workers=-1"], "--workers"),
        (["lole", "example:rts79", "--replications=0"], "--replications"),
        (["lole", "example:rts79", "--shard-size=0"], "--shard-size"),
        (["lole", "example:rts79", "--seed=-1"], "--seed"),
        (["irm", "example:new-york", "--srm=14;15"], "--srm"),
        (["irm", "example:new-york", "--srm=14,nan"], "--srm"),
        (["irm", "example:new-york", "--srm=14,14"], "--srm"),
        (["irm", "example:new-york", "--store=gs://bucket"], "s3://"),
        (["irm", "example:rts79"], "localit"),
        (["anchor", "missing.csv"], "missing.csv"),
        (["example", "texas", "folder"], "rts79"),
        (["example", "rts79", "s3://bucket/folder"], "local folder"),
        (["example", "outage-records", "records.xlsx"], "only a case"),
    ],
)
def test_bad_arguments_exit_with_2(tan45, arguments, message):
    finished = tan45.run(*arguments, "--json", status=2)
    assert finished.stdout == ""
    assert message in finished.stderr
    assert "Prefect" not in finished.stderr


def test_an_unusable_store_is_found_before_anything_starts(tan45):
    (tan45.folder / "file").touch()
    finished = tan45.run("irm", "example:new-york", "--store=file/store", status=1)
    assert "cannot be written to" in finished.stderr
    assert "Prefect" not in finished.stderr


def test_anchor_averages_the_localities(tan45, points):
    document = tan45.json("anchor", points)
    assert document["irm_percent"] == pytest.approx(15.5)
    assert document["lcr_percent"] == pytest.approx({"[/J]": 79.53125, "K": 100.53125})
    summary = tan45.run("anchor", points, PYTHONIOENCODING="ascii").stdout
    assert "LCR [/J]: 79.53%" in summary
    assert "has not been checked" in summary


def test_anchor_gives_the_smooth_anchor_and_cautions_a_fit_far_from_it(tan45):
    """The slope of 70 + 8 / (x - 12.5) is -1 at 15.33. Four points are moved onto a parabola whose knee is at 16.1."""
    lcrs = {x / 4: 70 + 8 / (x / 4 - 12.5) for x in range(54, 73)}
    lcrs |= {x: 72.2 - (x - 16.1) + 0.01 * (x - 16.1) ** 2 for x in (15.75, 16, 16.25, 16.5)}
    (tan45.folder / "far.csv").write_text("srm_percent,J\n" + "".join(f"{x},{y}\n" for x, y in lcrs.items()))
    document = tan45.json("anchor", "far.csv")
    assert (document["irm_percent"], document["smooth"]["irm_percent"]) == (
        pytest.approx(16.1),
        pytest.approx(15.4, abs=0.2),
    )
    assert document["cautions"] == [note for note in document["notes"] if "above the smooth anchor" in note] != []
    assert "Caution: Policy 5's fits put the IRM at 16.10%" in tan45.run("anchor", "far.csv").stdout


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_written_once_and_reads_back(tan45, name):
    written = tan45.json("example", name, "case")["files"]
    assert {tan45.folder / file for file in written} == {path for path in tan45.folder.rglob("*") if path.is_file()}
    assert tan45.json("check", "case")["case"]["digest"] == example_case(name).digest
    assert "not an empty folder" in tan45.run("example", name, "case", status=2).stderr


def test_an_example_as_one_workbook_on_s3(tan45, s3):
    assert tan45.json("example", "rts79", "rts.xlsx")["files"] == ["rts.xlsx"]
    s3.put(str(tan45.folder / "rts.xlsx"), "studies/rts.xlsx")
    assert tan45.json("check", "s3://studies/rts.xlsx")["case"]["digest"] == example_case("rts79").digest


def test_quick_commands_import_nothing_heavy(tan45, points):
    for arguments in (["--help"], ["check", "example:rts79"], ["anchor", points], ["example", "rts79", "case"]):
        imported = tan45.imports(*arguments)
        assert "typer" in imported
        assert not HEAVY & imported, arguments
