import random
import shutil

import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_writer import write_case


@pytest.fixture(scope="session")
def new_york(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new-york")
    write_case(example_case("new-york"), folder)
    return folder


@pytest.fixture(scope="session")
def shuffled_new_york(new_york, tmp_path_factory):
    folder = shutil.copytree(new_york, tmp_path_factory.mktemp("shuffled") / "case")
    for table in folder.glob("*.csv"):
        header, *rows = table.read_text().splitlines()
        random.Random(1).shuffle(rows)
        table.write_text("\n".join([header, *rows]) + "\n")
    assert (folder / "units.csv").read_text().splitlines() != (new_york / "units.csv").read_text().splitlines()
    return folder


@pytest.fixture
def small_case(tmp_path):
    """One day, with names that are markup, and one unit that is out a tenth of the time."""
    folder = tmp_path / "small"
    (folder / "loads").mkdir(parents=True)
    hours = "".join(f"2019-01-01 {hour:02}:00,80,0\n" for hour in range(24))
    files = {
        "case.toml": 'format = 1\nname = "[bold]Québec[/x] :zap: 東京"\nstudy_area = "Q"\nyear = 2019\n',
        "zones.csv": "zone,area\n[red]A,Q\n[/B],Q\n",
        "units.csv": "unit,zone,summer_mw,eford,mttr_h\nG1,[red]A,100,0.1,10\n",
        "loads/base.csv": f"time,[red]A,[/B]\n{hours}",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder
