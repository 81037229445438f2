import pytest

from reliability_core.inputs.points import read_points
from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.sample import Sample, places

POINTS = "srm_percent,J,K\n16,78.25,99.5\n14,85.5,104%\n17,77.5,99.1\n15,80.1,101\n"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_points_come_back_in_rising_order(tmp_path, suffix):
    sample = Sample(tmp_path, {"points.csv": POINTS})
    path = str(tmp_path / "points.csv") if suffix == ".csv" else sample.convert("points.csv", suffix)
    assert read_points(path) == ((14, 15, 16, 17), {"J": (85.5, 80.1, 78.25, 77.5), "K": (104, 101, 99.5, 99.1)})


@pytest.mark.parametrize(
    ("text", "row", "column", "words"),
    [
        (POINTS.replace("85.5", ""), 3, "J", "blank"),
        (POINTS.replace("17,", "16.0,"), 4, "srm_percent", "repeated from row 2"),
        (POINTS.replace("15,80.1,101\n", ""), 4, "srm_percent", "at least 4"),
        (POINTS.replace("101", "1.01"), 5, "K", "fraction"),
        (POINTS.replace("\n1", "\n0.1"), 2, "srm_percent", "fractions"),
        (POINTS.replace("\n17", "\n0.17"), 4, "srm_percent", "fraction"),
        (POINTS.replace("srm_percent", "srm"), 1, "srm", "did you mean"),
        (POINTS.replace("srm_percent", "margin"), 1, "srm_percent", "missing"),
        ("srm_percent\n14\n15\n16\n17\n", 1, "srm_percent", "each locality"),
    ],
)
def test_mistakes(tmp_path, text, row, column, words):
    (tmp_path / "points.csv").write_text(text)
    with pytest.raises(InputError, match=words) as raised:
        read_points(tmp_path / "points.csv")
    assert places(raised.value.problems) == [(str(tmp_path / "points.csv"), row, column)]


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_points(tmp_path / "points.csv")
