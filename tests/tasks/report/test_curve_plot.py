from types import SimpleNamespace

import numpy as np
from matplotlib.figure import Figure

from reliability_core.methods.results import Curve, Unachievable
from tasks.curve_plot import draw_curves, plot_curves
from tests.tasks.report.studies import Builder


def test_each_locality_has_a_panel_with_its_anchor_and_intervals():
    figure, found = Figure(layout="constrained"), Builder().requirement(17.0)
    draw_curves(figure, found.curves, found, ["City", "Island"], columns=2)
    assert [axes.get_title() for axes in figure.axes] == ["City: LCR 80.00%", "Island: LCR 90.00%"]
    *_, anchor, across, upright = (line.get_xydata().tolist() for line in figure.axes[1].lines)
    assert (anchor, across, upright) == ([[17, 90]], [[16.8, 90], [17.2, 90]], [[17, 89.7], [17, 90.3]])


def test_a_curve_with_no_points_is_still_a_picture():
    case = SimpleNamespace(settings=SimpleNamespace(name=r"$\frac$ 東京", localities={"City": ("J",)}))
    curve = Curve((), (Unachievable(15, "too little capacity"),), 100, 20, 10_000, None, (), np.empty((0, 0, 1)))
    assert plot_curves(case, curve, None).startswith(b"\x89PNG")
