"""The LCR-IRM curves as a picture: one panel a locality."""

import warnings
from io import BytesIO
from textwrap import shorten

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliability_core.methods.fits import Fit
from reliability_core.methods.results import Curve, Tan45Result
from reliability_core.model.case import Case

_MOST_COLUMNS = 3
_PANEL_INCHES = (5.5, 4.6)
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_BLUE, _GREEN, _VERMILION, _GREY = "#0072B2", "#009E73", "#D55E00", "#777777"


def plot_curves(case: Case, curve: Curve, result: Tan45Result | None) -> bytes:
    """A PNG. Without a result it shows only the points and the margins that are not achievable."""
    # Names from users' files are plain text: a dollar sign must not start a formula, nor a rare letter a warning.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        image = BytesIO()
        _draw(case, curve, result).savefig(image, format="png", dpi=130)
    return image.getvalue()


def _draw(case: Case, curve: Curve, result: Tan45Result | None) -> Figure:
    localities = case.settings.localities
    columns = min(len(localities), _MOST_COLUMNS)
    rows = -(-len(localities) // columns)
    width, height = _PANEL_INCHES
    figure = Figure(figsize=(max(8, width * columns), height * rows + 1), layout="constrained")
    for index, name in enumerate(localities, start=1):
        axes = figure.add_subplot(rows, columns, index)
        _draw_points(axes, name, curve)
        if result:
            _draw_fit(axes, result.anchor.fits[name], curve)
            _draw_anchor(axes, name, result)
        title = f"{name}: LCR {result.lcr_percent[name]:.2f}%" if result else name
        axes.set(title=title, xlabel="Statewide reserve margin (%)", ylabel="Locational requirement (% of peak)")
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.25)
    outcome = f"IRM {result.irm_percent:.2f}%" if result else "No Tan 45 anchor"
    converged = "" if not result or result.evaluation.convergence.status == "converged" else ", not converged"
    figure.suptitle(f"{shorten(case.settings.name, 80)}\n{outcome} ({curve.replications:,} replications{converged})")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_points(axes: Axes, name: str, curve: Curve) -> None:
    margins, lcrs = [p.srm_percent for p in curve.points], [p.lcr_percent[name] for p in curve.points]
    axes.plot(margins, lcrs, "o", color=_BLUE, markersize=5, zorder=3, label="Simulated by the Unified Method")
    for index, margin in enumerate(curve.unachievable):
        axes.axvline(margin.srm_percent, color=_GREY, linestyle=":", label=None if index else "Not achievable")


def _draw_fit(axes: Axes, fit: Fit, curve: Curve) -> None:
    margins = np.linspace(fit.from_srm_percent, fit.to_srm_percent, 100).tolist()
    axes.plot(margins, [fit.lcr_percent(margin) for margin in margins], color=_BLUE, label="Chosen fit")
    reach = (curve.points[-1].srm_percent - curve.points[0].srm_percent) / 5
    offsets = np.array([-reach, 0, reach])
    axes.plot(
        fit.tan45_percent + offsets,
        fit.lcr_percent(fit.tan45_percent) - offsets,
        color=_GREEN,
        linestyle="--",
        marker="s",
        markevery=[1],
        markerfacecolor="none",
        label="Slope -1, at the locality's Tan 45 point",
    )


def _draw_anchor(axes: Axes, name: str, result: Tan45Result) -> None:
    irm, lcr = result.irm_percent, result.lcr_percent[name]
    source = "Anchor" if result.lcr_source == "fit" else "Anchor (simulated LCR)"
    label = f"{source}, with 95% intervals" if result.irm_interval else source
    axes.plot(irm, lcr, "D", color=_VERMILION, zorder=4, label=label)
    # Drawn from end to end, as an interval from resampling need not be centred on the estimate.
    if across := result.irm_interval:
        axes.plot([across.low, across.high], [lcr, lcr], marker="|", color=_VERMILION, zorder=4)
    if upright := result.lcr_intervals.get(name):
        axes.plot([irm, irm], [upright.low, upright.high], marker="_", color=_VERMILION, zorder=4)
