import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from infra.store import Store
from reliability_core.examples.catalog import example_case
from reliability_core.methods.results import Curve, CurvePoint, Unachievable
from tasks.irm_record import write_record

NAMES = ("$\\broken{$", "=1+1", "東京", "_a, b")


@pytest.mark.parametrize("margins", [(), (15.0, 16.0)])
def test_names_stay_text_in_the_table_and_the_plot(tmp_path, margins):
    case = example_case("new-york")
    localities = {name: (zone,) for name, zone in zip(NAMES, "HIJK", strict=True)}
    case = replace(case, settings=case.settings.model_copy(update={"name": NAMES[0], "localities": localities}))
    lcr = dict.fromkeys(NAMES, 80 + 1 / 3)
    points = tuple(CurvePoint(margin, margin, lcr, 0.1, None, {}, {}, {}, {}) for margin in margins)
    curve = Curve(points, (Unachievable(12.0, "too low"),), 100, 25.0, 30000.0, None, (), np.empty((0, 0, 0)))

    files = write_record(Store(str(tmp_path)), "run", {}, case, curve, "no knee").document["files"]

    header, *rows = csv.reader(Path(files["curve"]).read_text(encoding="utf-8").splitlines())
    assert set(header) == {"srm_percent", "$\\broken{$", "'=1+1", "東京", "_a, b"}
    assert [[float(cell) for cell in row] for row in rows] == [[margin, *lcr.values()] for margin in margins]
    assert imread(files["plot"]).std() > 0
