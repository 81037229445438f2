"""The LCR-IRM curves as a picture: one panel a locality."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from itertools import chain
from textwrap import shorten

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliability_core.methods.fits import Fit
from reliability_core.methods.requirement import Curves, Requirement
from reliability_core.methods.results import Curve, SmoothAnchor, Tan45Result
from reliability_core.methods.smooth.curves import SmoothCurves
from reliability_core.model.case import Case

_MOST_COLUMNS = 3
_PANEL_INCHES = (5.5, 4.6)
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
BLUE, GREEN, VERMILION, GREY = "#0072B2", "#009E73", "#D55E00", "#777777"


@contextmanager
def literal_text() -> Iterator[None]:
    """Names from users' files are plain text: a dollar sign must not start a formula, nor a rare letter a warning."""
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support .* natively")
        yield


def plot_curves(case: Case, curve: Curve, result: Tan45Result | None) -> bytes:
    """A PNG. Without a result it shows only the points and the margins that are not achievable."""
    with literal_text():
        image = BytesIO()
        _draw(case, curve, result).savefig(image, format="png", dpi=130)
    return image.getvalue()


def _draw(case: Case, curve: Curve, result: Tan45Result | None) -> Figure:
    localities, (margins, lcrs) = list(case.settings.localities), curve.columns()
    columns = min(len(localities), _MOST_COLUMNS)
    rows = -(-len(localities) // columns)
    width, height = _PANEL_INCHES
    figure = Figure(figsize=(max(8, width * columns), height * rows + 1), layout="constrained")
    points = {name: tuple(lcrs.get(name, ())) for name in localities}
    fits, source = (result.anchor.fits, result.lcr_source) if result else ({}, "fit")
    curves = Curves(tuple(margins), points, curve.unachievable, fits, source)
    draw_curves(figure, curves, result, localities, columns)
    outcome = f"IRM {result.irm_percent:.2f}%" if result else "No Tan 45 anchor"
    converged = "" if not result or result.evaluation.convergence.status == "converged" else ", not converged"
    lines = [shorten(case.settings.name, 80), f"{outcome} ({curve.replications:,} replications{converged})"]
    if result and result.cautions:
        doubt = "the fits are far from the smooth anchor, or extrapolate an LCR"
        lines.append(f"Caution: {doubt if result.smooth.bracketed else 'a knee is not bracketed'}.")
    figure.suptitle("\n".join(lines))
    return figure


def draw_curves(
    figure: Figure, curves: Curves, anchor: Tan45Result | Requirement | None, titles: Sequence[str], columns: int
) -> None:
    """Fills a figure that has a constrained layout. `titles` are the localities' names as they are to be shown."""
    rows = -(-len(titles) // columns)
    for index, (name, title) in enumerate(zip(curves.lcr_percent, titles, strict=True), start=1):
        axes = figure.add_subplot(rows, columns, index)
        _draw_points(axes, name, curves)
        if anchor:
            _draw_fit(axes, curves.fits[name], curves)
            if anchor.smooth:
                _draw_smooth(axes, name, curves, anchor.smooth)
            _draw_anchor(axes, name, curves, anchor)
        axes.set_title(f"{title}: LCR {anchor.lcr_percent[name]:.2f}%" if anchor else title)
        axes.set(xlabel="Statewide reserve margin (%)", ylabel="Locational requirement (% of peak)")
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    entries = (zip(*reversed(axes.get_legend_handles_labels()), strict=True) for axes in figure.axes)
    by_label = dict(chain.from_iterable(entries))
    handles, labels = list(by_label.values()), list(by_label)
    legend_columns = -(-len(labels) // 2) if len(labels) <= 6 else 2  # seven on two rows would not fit
    figure.legend(handles, labels, loc="outside lower center", ncols=legend_columns, frameon=False)


def _draw_points(axes: Axes, name: str, curves: Curves) -> None:
    label = "Simulated by the Unified Method"
    axes.plot(curves.srm_percent, curves.lcr_percent[name], "o", color=BLUE, markersize=4, zorder=3, label=label)
    for index, margin in enumerate(curves.unachievable):
        axes.axvline(margin.srm_percent, color=GREY, linestyle=":", label=None if index else "Not achievable")


def _draw_fit(axes: Axes, fit: Fit, curves: Curves) -> None:
    margins = np.linspace(fit.from_srm_percent, fit.to_srm_percent, 100).tolist()
    style, label = (":", "Between two points") if fit.is_of_a_corner else ("-", "Chosen fit")
    axes.plot(margins, [fit.lcr_percent(margin) for margin in margins], style, color=BLUE, label=label)
    if fit.is_of_a_corner:
        label = "No knee: Tan 45 at the lowest margin"
        axes.axvline(fit.tan45_percent, color=GREEN, linestyle="--", linewidth=1, label=label)
        return
    reach = (curves.srm_percent[-1] - curves.srm_percent[0]) / 5
    offsets = np.array([-reach, 0, reach])
    axes.plot(
        fit.tan45_percent + offsets,
        fit.lcr_percent(fit.tan45_percent) - offsets,
        color=GREEN,
        linestyle="--",
        linewidth=1,
        zorder=1.9,  # under the fit, which it touches
        marker="s",
        markevery=[1],
        markerfacecolor="none",
        label="Slope -1, at the locality's Tan 45 point",
    )


def _draw_smooth(axes: Axes, name: str, curves: Curves, smooth: SmoothAnchor) -> None:
    fitted = SmoothCurves(curves.srm_percent, np.array([curves.lcr_percent[name]]), smooth.corner_percent)
    margins = np.linspace(curves.srm_percent[0], curves.srm_percent[-1], 100)
    axes.plot(margins, fitted.lcr_percent(margins), color=GREY, linewidth=0.8, zorder=1.8)
    label = "Smooth curve and anchor" + " (knee not bracketed)" * (not smooth.bracketed)
    axes.plot(smooth.irm_percent, smooth.lcr_percent[name], "X-", color=GREY, linewidth=0.8, zorder=3.5, label=label)


def _draw_anchor(axes: Axes, name: str, curves: Curves, anchor: Tan45Result | Requirement) -> None:
    irm, lcr = anchor.irm_percent, anchor.lcr_percent[name]
    source = "Anchor" if curves.lcr_source == "fit" else "Anchor (simulated LCR)"
    label = f"{source}, with 95% intervals" if anchor.irm_interval else source
    axes.plot(irm, lcr, "D", color=VERMILION, zorder=4, label=label)
    # Drawn from end to end, as an interval from resampling need not be centred on the estimate.
    if across := anchor.irm_interval:
        axes.plot([across.low, across.high], [lcr, lcr], marker="|", linewidth=1, color=VERMILION, zorder=4)
    if upright := anchor.lcr_intervals.get(name):
        axes.plot([irm, irm], [upright.low, upright.high], marker="_", linewidth=1, color=VERMILION, zorder=4)
