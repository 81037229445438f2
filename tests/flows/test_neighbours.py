import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.rows import Area
from tests.reliability_core.methods.test_neighbours import exact, step, system

QUICK = ("--replications=2000", "--workers=0")


@pytest.fixture
def pair(tmp_path):
    case = system({"A": 750, "X": 850}, eops=[step("X", 100)], areas=[Area(area="X", required_margin_percent=10)])
    write_case(case, tmp_path / "pair")
    return "pair"


def test_it_gives_each_areas_lole_without_prefect(tan45, pair):
    areas = tan45.json("neighbours", pair, *QUICK)["areas"]
    for found, expected in ((areas["S"]["isolated"], exact(750)), (areas["X"]["interconnected"], exact(750, 750))):
        assert abs(found["days"]["mean"] - expected) < 4 * found["days"]["se"]
    assert "prefect" not in tan45.imports("neighbours", pair, *QUICK)


def test_it_writes_the_adjusted_case_and_says_what_changed(tan45, pair, tmp_path):
    report = tan45.run("neighbours", pair, "--adjust", "--out=new", *QUICK).stdout
    assert "X, step 1, appeal in X: dropped" in report
    assert "Every condition holds" in report
    written = read_case(tmp_path / "new")
    # A margin of 10% over 850 MW leaves 935 of its 1,000.
    assert (written.eops, written.zones[1].perfect_mw) == ((), -65)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--adjust"], "go together"),
        (["--out=new"], "go together"),
        (["--adjust", "--out=pair"], "is not empty"),
        (["--adjust", "--out=pair/case.toml"], "cannot be used"),
    ],
)
def test_a_bad_destination_is_refused(tan45, pair, arguments, message):
    assert message in tan45.run("neighbours", pair, *arguments, status=2).stderr


def test_new_york_2019(tan45, shared, tmp_path):
    source = shared / "cases" / "nyca-2019"
    report = tan45.json("neighbours", source, "--adjust", "--out=new", "--replications=100", "--workers=0")
    assert list(report["changes"]) == ["HQ", "IESO", "ISONE", "PJM"]
    before, after = read_case(source), read_case(tmp_path / "new")
    assert after.digest == report["adjusted_digest"]
    for area, change in report["changes"].items():
        found = report["after"][area]
        assert found["interconnected"]["days"]["mean"] >= 0.1 - 1e-9
        assert found["isolated"]["days"]["mean"] >= report["after"]["NYCA"]["isolated"]["days"]["mean"]
        assert next(row.perfect_mw for row in after.zones if row.zone == area) == -change["removed_mw"]
        for old, new in zip(before.loads, after.loads, strict=True):
            assert sorted(old.column(area)) == sorted(new.column(area))
