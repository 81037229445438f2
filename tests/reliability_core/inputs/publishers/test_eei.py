import pytest

from reliability_core.inputs.source import FileInMemory
from tests.reliability_core.inputs.publishers.made_up import eei_file, imported, refusal

DAY = list(range(100, 124))


def test_the_file_with_areas_and_blank_dates(shared):
    file = shared / "data/eei/LEEI"
    done = imported("eei", file)
    blocks = [block.split() for block in file.read_text().split("AREA:")[1:]]
    assert done.table("2001.csv").to_dict("list") == {name: list(map(int, values)) for name, _, *values in blocks}
    assert done.table().index[[0, -1]].tolist() == ["2001-01-01 00:00", "2001-12-31 23:00"]
    assert done.says("assumed", "has no year")
    assert imported("eei", file, year=2019, zone=("a2",)).table("2019.csv").columns.tolist() == ["A2"]


def test_the_excerpt_is_read_and_its_gaps_are_named(shared):
    file = shared / "data/eei/isone_2015_eei_excerpt.txt"
    done, message = imported("eei", file, keep_gaps=True, zone=("NE",)), refusal("eei", file, fill_gaps=True)
    for gap in (f"{62 * 24:,} h from 2015-01-04 00:00", f"{26 * 24} h from 2015-03-08 23:00"):
        assert gap in message
        assert done.says("warnings", gap)
    load = done.table()["NE"].dropna()
    assert len(load) == 6 * 24 - 1
    assert load["2015-01-01 00:00":"2015-01-01 02:00"].tolist() == [13662, 13069, 12645]  # they touch
    assert load["2015-03-08 00:00":"2015-03-08 02:00"].tolist() == [12556, 12200, 11992]  # 0 is the skipped hour
    assert load["2015-04-03 23:00":"2015-04-04 01:00"].tolist() == [10609, 10155, 9888]


@pytest.mark.parametrize(("second", "third"), [(0, 102), (102, 0), ("", 102)])
def test_an_empty_spring_hour_shows_prevailing_time(second, third):
    load = imported("eei", eei_file({"031019": [100, second, third, *DAY[3:]]})).table()["area"]
    assert (load.index[0], load.tolist()) == ("2019-03-10 00:00", [100, *DAY[2:]])


def test_files_that_seem_to_keep_two_clocks():
    files = eei_file({"031019": [100, 0, *DAY[2:]]}, "a"), eei_file({"031019": DAY}, "b")
    assert "give --clock" in refusal("eei", *files)
    assert imported("eei", *files, clock="prevailing").table()["b"].tolist() == [100, *DAY[2:]]


@pytest.mark.parametrize(("value", "taken_as"), [(101, "mean"), (202, "sum")])
def test_the_autumn_hour_that_stands_for_two(value, taken_as):
    done = imported("eei", eei_file({"110319": [100, value, *DAY[2:]]}), clock="prevailing")
    load = done.table()["area"]
    assert (load.index[0], load.tolist()) == ("2019-11-02 23:00", [100, 101, *DAY[1:]])
    assert done.says("assumed", f"the {taken_as} of the two")


@pytest.mark.parametrize(
    ("day", "start"), [("070199", "1999"), ("070120", "2020"), (" 7 115", "2015"), ("07012015", "2015")]
)
def test_years_and_standard_time(day, start):
    load = imported("eei", eei_file({day: DAY})).table()["area"]
    assert (load.index[0], load.tolist()) == (f"{start}-07-01 00:00", DAY)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"  100", b"   100", "row 1: ends in column 81"),
        (b"  100  101", b" 100   101", "row 1, column 21"),
        (b"  113", b" -113", "row 2, column 26"),
        (b"0701191", b"0231191", "row 1, column 1: '023119' is no day"),
        (b"0701192", b"0701193", "row 2, column 7"),
        (b"0701192", b"0701191", "is repeated"),
        (b"0701191", b"       ", "needs its date"),
        (b"\r\n", b"\r\nAREA:B\r\n", "before its first AREA: line"),
    ],
)
def test_mistakes(old, new, message):
    assert message in refusal("eei", FileInMemory("a.eei", eei_file({"070119": DAY}).data.replace(old, new)))
