"""The charts of the final base case: its curves, where its risk lies, and how it converged."""

import calendar
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reliability_core.methods.convergence import TARGET_RELATIVE_SE, relative_se
from reliability_core.methods.events import ERRORS_IN_95_PERCENT
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.search.terms import CRITERION_DAYS
from reliability_core.simulation.indices import Estimate
from tasks.curve_plot import BLUE, VERMILION, draw_curves
from tasks.report.svg import INK, WIDTH_INCHES, fitted, inches_of, row_axes, write_beside


def curves_chart(found: Requirement) -> Figure | None:
    if not found.curves:
        return None
    names = list(found.curves.lcr_percent)
    columns = min(len(names), 2 if len(names) <= 6 else 3)
    rows = -(-len(names) // columns)
    figure = Figure(figsize=(WIDTH_INCHES, 2.4 * rows + 0.9), layout="constrained")
    draw_curves(figure, found.curves, found, [fitted(name, 4.6 / columns - 0.85) for name in names], columns)
    return figure


def estimates_chart(named: Sequence[tuple[str, Estimate]], axis_title: str, form: str) -> Figure | None:
    """A bar for each, with its 95% interval."""
    if not named:
        return None
    labels = [fitted(name, 2.9) for name, _ in named]
    figure, axes = row_axes(len(named), 0.24, 0.2 + max(map(inches_of, labels)), 0.65, 0.05, 0.45)
    means, noise = [one.mean for _, one in named], [ERRORS_IN_95_PERCENT * (one.se or 0) for _, one in named]
    axes.barh(range(len(named)), means, 0.62, color=BLUE, xerr=noise, error_kw={"ecolor": INK, "linewidth": 0.8})
    axes.set(xlim=(0, None if any(means) else 1), xlabel=axis_title)
    for row, (label, mean) in enumerate(zip(labels, means, strict=True)):
        write_beside(axes, row, -0.08, label)
        write_beside(axes, row, 0.6, format(mean, form))
    return figure


def risk_map(month_by_hour_lolh: Sequence[Sequence[float]]) -> Figure | None:
    hours = np.array(month_by_hour_lolh)
    if not hours.any():
        return None
    percent = np.ma.masked_equal(100 * hours / hours.sum(), 0)
    figure = Figure(figsize=(WIDTH_INCHES, 3.1), layout="constrained")
    axes = figure.add_subplot(facecolor="#f4f6f8")
    cells = axes.pcolormesh(np.arange(24), np.arange(12), percent, cmap="YlOrRd", vmin=0, edgecolors="white", lw=0.5)
    for month, hour in np.argwhere(percent.filled(0) >= 0.5).tolist():
        share = percent[month, hour]
        colour = "white" if share > 0.6 * percent.max() else INK
        axes.text(hour, month, f"{max(share, 1):.0f}", ha="center", va="center_baseline", size=7, color=colour)
    axes.set(xticks=range(24), xlabel="Hour beginning", ylim=(11.5, -0.5))
    axes.set_yticks(range(12), calendar.month_abbr[1:])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    scale = figure.colorbar(cells, label="Share of loss-of-load hours (%)", pad=0.02, aspect=25)
    if scale.solids:
        scale.solids.set(rasterized=False, edgecolor="face")
    return figure


def convergence_chart(history: Mapping[int, Estimate]) -> Figure | None:
    if not history:
        return None
    counts = sorted(history)
    means = np.array([history[count].mean for count in counts])
    noise = ERRORS_IN_95_PERCENT * np.array([history[count].se for count in counts], dtype=float)
    ratios = np.array([relative_se(history[count]) for count in counts], dtype=float)
    figure = Figure(figsize=(WIDTH_INCHES, 2.7), layout="constrained")
    lole, error = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    lole.fill_between(counts, np.maximum(means - noise, 0), means + noise, color="#cce3f0", label="95% band")
    lole.axhline(CRITERION_DAYS, color=VERMILION, linestyle="--", linewidth=1, label=f"Criterion, {CRITERION_DAYS}")
    error.axhline(TARGET_RELATIVE_SE, color=VERMILION, linestyle=":", label=f"Rule, {TARGET_RELATIVE_SE} or less")
    for axes, values, title in ((lole, means, "LOLE (days a year)"), (error, ratios, "Standard error / LOLE")):
        axes.plot(counts, values, color=BLUE, marker="o", markersize=3, markevery=[-1])
        axes.set(title=title, xlabel="Replications", xlim=(0, 1.03 * counts[-1]))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 2.5, 5, 10]))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(alpha=0.25)
    error.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
