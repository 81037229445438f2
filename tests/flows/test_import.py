"""`tan45 import` as a user runs it, and the page that leads from NYISO's files to a first LOLE and IRM."""

import json
import os
import re
import subprocess
from math import comb

import numpy as np
import pandas as pd
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from tests.infra.services import BIN
from tests.reliability_core.build import link
from tests.reliability_core.inputs.publishers.made_up import as_csv, ieso_rows
from tests.reliability_core.methods.exact import three_zones
from tests.test_docs import CHECKOUT

PAGE = (CHECKOUT / "docs/first-case.md").read_text(encoding="utf-8")


def test_one_table_is_written_once(tan45):
    (tan45.folder / "demand.csv").write_bytes(as_csv([["Онтарио"], *ieso_rows()], encoding="cp1251").data)
    arguments = ("import", "ieso", "demand.csv", "--zone", "ON", "--reading", "encoding=cp1251", "--out", "ontario.csv")
    document = tan45.json(*arguments)
    assert document["files"] == ["ontario.csv"]
    assert [(row["zone"], row["peak_mw"]) for row in document["totals"]["load"]] == [("ON", 1047)]
    (tan45.folder / "ontario.csv").write_text("mine")
    assert "exists already" in tan45.run(*arguments, status=2).stderr
    assert (tan45.folder / "ontario.csv").read_text() == "mine"


@pytest.fixture(scope="module")
def first_case(shared, prefect_api, tmp_path_factory):
    """What the page's commands print, and the case that they write."""
    folder, data = tmp_path_factory.mktemp("first-case"), shared / "data"
    for name, pattern in (("gold-book", "gold-book/2019*"), ("changes", "gold-book/2020*"), ("load", "nyiso-load/*")):
        (folder / name).mkdir()
        for file in data.glob(pattern):
            (folder / name / file.name).symlink_to(file)
    script = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL))
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "PREFECT_API_URL": prefect_api}
    finished = subprocess.run(
        ["sh", "-ec", script], cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=900
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout, read_case(folder / "gold-book-only")


def test_the_commands_print_the_pages_figures(first_case):
    figures = re.findall(r"^\| [^|]+ \| ([\d,.%]+?)(?: MW)? \|$", PAGE, re.MULTILINE)
    assert len(figures) == 10
    assert [figure for figure in figures if figure not in first_case[0]] == []
    mean, error = map(float, re.search(r"LOLE +days/year +(\S+) ± (\S+)", first_case[0]).groups())
    assert mean == pytest.approx(float(re.search(r"\| about (\S+) \|", PAGE)[1]), abs=3 * error)
    assert "Changes: 5" in first_case[0]


def test_the_load_is_nyisos(first_case, shared):
    """The reference case has NYISO's own hourly figures, by the clock, so its summer is an hour later."""
    printed, case = first_case
    recorded_mw = float(re.search(r"Total load.*?2019 +8760 +\S+ +(\S+)", printed, re.DOTALL)[1].replace(",", ""))
    assert recorded_mw == pytest.approx(30397, abs=30)
    shape = case.loads[0]
    ours = shape.values * recorded_mw / 32296
    theirs = pd.read_csv(shared / "cases/nyca-2019/loads/2019.csv")[list(shape.columns)].to_numpy()
    assert ours.sum(axis=0) == pytest.approx(theirs.sum(axis=0), rel=0.001)
    for month, late in ((1, 0), (7, 1)):
        hours = np.flatnonzero(case.period.in_months((month,)))
        assert np.median(np.abs(ours[hours] / theirs[hours + late] - 1)) < 0.005


def test_the_first_lolh_agrees_with_a_convolution(first_case):
    """With no limits the zones are one, and summer is the only season at risk."""
    printed, case = first_case
    shares = dict(zip(case.profiles[0].columns, case.profiles[0].values[0], strict=True))
    generators = {"Moses Niagara (Fleet)": (13, 0.0471), "St Lawrence - FDR (Fleet)": (16, 0.0471)}
    generators["Lewiston PS (Fleet)"] = (12, 0.0775)
    total_mw, lost = 0, np.ones(1)  # the chance of each whole MW being out
    for unit in case.units:
        rating_mw = min(unit.summer_mw, unit.summer_cris_mw) * shares.get(unit.profile, 1)
        count, eford = generators.get(unit.unit, (1, unit.eford or 0))
        total_mw, before, lost = total_mw + rating_mw, lost, np.zeros(len(lost) + round(rating_mw))
        for out in range(count + 1):
            mw = round(out * rating_mw / count)
            lost[mw : mw + len(before)] += comb(count, out) * eford**out * (1 - eford) ** (count - out) * before
    margins = total_mw - case.loads[0].values.sum(axis=1)[case.period.in_months((5, 6, 7, 8, 9, 10))]
    exact = (1 - np.cumsum(lost))[margins.astype(int)].sum()
    mean, error = map(float, re.search(r"LOLH +hours/year +(\S+) ± (\S+)", printed).groups())
    assert mean == pytest.approx(exact, abs=3 * error)


def test_a_case_with_no_limits_is_told_why_it_has_no_irm(tan45, prefect_api):
    write_case(three_zones(links=[link("A-J"), link("A-K")]), tan45.folder / "open")
    arguments = ("irm", "open", "--srm=22,23,24,25", "--replications=50", "--workers=0", "--json")
    finished = tan45.run(*arguments, status=2, PREFECT_API_URL=prefect_api)
    assert "no transfer limits that can bind between J or K" in json.loads(finished.stdout)["error"]
    before, _, after = finished.stderr.partition("Starting Prefect")
    assert "no transfer limits" in before
    assert "--take-from" in after
