"""The chart of an answer, where one says more than its table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from reliability_core.methods.events import ERRORS_IN_95_PERCENT, FEWEST_EVENTS
from reliability_core.methods.results import Interval
from reliability_core.methods.valuation.accreditation import Accreditation, Factor
from reliability_core.methods.valuation.interfaces import InterfaceValues
from reliability_core.methods.valuation.reserve_margin import ReserveMargin
from reliability_core.methods.valuation.zones import ZoneMargins
from reliability_core.simulation.indices import INDEX_LABELS, INDEX_NAMES, INDEX_UNITS, Estimate
from tasks.curve_plot import BLUE, VERMILION
from tasks.report.svg import INK, WIDTH_INCHES, fitted, inches_of, row_axes, write_beside

_MOST_INTERFACES = 15
_BARS = "with 95% intervals."
_FEW = "too few events, and may be far from the truth."
_ROOM = 0.3  # of the bars' span, on each side, for the intervals of those with too few events


class _Bar(NamedTuple):
    name: str
    value: float
    interval: Interval | None
    has_few_events: bool


def chart_of(found: object) -> tuple[Figure | None, str]:
    """With its caption."""
    if isinstance(found, ReserveMargin):
        hollow = any(not _has_interval(found, getattr(point, name)) for point in found.curve for name in INDEX_NAMES)
        caption = f"Each index against the margin, {_BARS} The dashed line is the answer."
        return _curves(found), caption + f" A hollow point rests on {_FEW}" * hollow
    if isinstance(found, Accreditation):
        bracketed = any(one.percent is not None and _is_doubtful(one) for one in found.factors)
        caption = "Accreditation factors, in percent. The table gives their intervals."
        return _factors(found), caption + f" An unshaded one, in brackets, rests on {_FEW}" * bracketed
    if isinstance(found, ZoneMargins):
        bars = [
            _Bar(one.zone, one.removable_mw, one.interval, one.has_few_events)
            for one in found.zones
            if one.removable_mw is not None
        ]
        return _bars(bars, "Perfect MW that can be removed", "z,.0f", "Each zone's distance from the criterion")
    if isinstance(found, InterfaceValues):
        metric = found.sampling.metric
        bars = [
            _Bar(
                f"{one.name} ({one.kind}, {one.direction})",
                one.fall_per_mw[metric],
                one.intervals[metric],
                metric in one.few_events,
            )
            for one in found.interfaces[:_MOST_INTERFACES]
            if one.fall_per_mw[metric]
        ]
        axis = f"Fall in {INDEX_LABELS[metric]}, {INDEX_UNITS[metric]} per MW"
        return _bars(bars, axis, ".2g", "The most valuable interfaces")
    return None, ""


def _is_doubtful(figure: Factor | _Bar) -> bool:
    return figure.has_few_events or not figure.interval


def _has_interval(found: ReserveMargin, point: Estimate) -> bool:
    """mean² / error² is the number of equal events that a point amounts to."""
    is_sure = bool(found.reserve_margin_interval) and not found.has_few_events
    return is_sure and point.mean**2 >= FEWEST_EVENTS * (point.se or 0.0) ** 2


def _curves(found: ReserveMargin) -> Figure:
    figure = Figure(figsize=(WIDTH_INCHES, 5.2), layout="constrained")
    margins = [point.reserve_margin_percent for point in found.curve]
    for axes, name in zip(figure.subplots(2, 2).flat, INDEX_NAMES, strict=True):
        estimates = [getattr(point, name) for point in found.curve]
        means = np.array([one.mean or np.nan for one in estimates])  # a logarithmic axis has no place for zero
        is_sure = np.array([_has_interval(found, one) for one in estimates])
        noise = np.where(is_sure, [ERRORS_IN_95_PERCENT * (one.se or 0) for one in estimates], np.nan)
        axes.errorbar(margins, means, noise, color=BLUE, marker="o", markersize=3, linewidth=1.2, elinewidth=0.8)
        axes.plot(margins, np.where(is_sure, np.nan, means), "o", color=BLUE, mfc="white", markersize=4, zorder=3)
        axes.axvline(found.reserve_margin_percent, color=VERMILION, linestyle="--", linewidth=1)
        if name == found.sampling.metric:
            axes.axhline(found.target, color=INK, linestyle=":", linewidth=1)
        if np.isfinite(means).any():
            axes.set(yscale="log", ylim=(np.nanmin(means) / 3, np.nanmax(means) * 3))
            axes.yaxis.set(major_formatter=FuncFormatter(lambda y, _: f"{y:,.10g}"), minor_formatter=NullFormatter())
        axes.set(title=INDEX_LABELS[name], xlabel="Reserve margin, %", ylabel=INDEX_UNITS[name])
        axes.grid(alpha=0.3)
    return figure


def _factors(found: Accreditation) -> Figure:
    classes = list(dict.fromkeys(one.unit_class for one in found.factors))
    zones = list(dict.fromkeys(one.zone for one in found.factors))
    percent = np.array([one.percent for one in found.factors], float).reshape(len(zones), len(classes)).T
    is_bare = np.array([_is_doubtful(one) for one in found.factors]).reshape(len(zones), len(classes)).T
    figure = Figure(figsize=(WIDTH_INCHES, 0.28 * len(classes) + 0.7), layout="constrained")
    axes = figure.subplots()
    axes.pcolormesh(np.ma.masked_where(is_bare, percent), cmap="Blues", vmin=0, vmax=220, edgecolors="white")
    axes.set_xticks(np.arange(len(zones)) + 0.5, [fitted(zone, 5.4 / len(zones)) for zone in zones])
    axes.set_yticks(np.arange(len(classes)) + 0.5, [fitted(name, 1.6) for name in classes])
    axes.set(xlabel="Zone", ylim=(len(classes), 0))
    for (row, column), value in np.ndenumerate(percent if len(zones) <= 20 else percent[:0]):
        text = "" if np.isnan(value) else f"({value:.0f})" if is_bare[row, column] else f"{value:.0f}"
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center")
    return figure


def _bars(bars: Sequence[_Bar], axis_title: str, form: str, subject: str) -> tuple[Figure | None, str]:
    if not bars:
        return None, ""
    labels, values = [fitted(bar.name, 2.9) for bar in bars], [bar.value for bar in bars]
    figure, axes = row_axes(len(bars), 0.24, 0.2 + max(map(inches_of, labels)), 0.75, 0.05, 0.45)
    fills = ["white" if _is_doubtful(bar) else BLUE for bar in bars]
    axes.barh(range(len(bars)), values, 0.62, color=fills, edgecolor=BLUE, linewidth=0.8)
    is_cut = _draw_intervals(axes, bars)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set(xlabel=axis_title)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.6g}"))
    for row, (label, value) in enumerate(zip(labels, values, strict=True)):
        write_beside(axes, row, -0.08, label)
        write_beside(axes, row, 0.7, format(value, form))
    hollow = f" A hollow bar rests on {_FEW}" * ("white" in fills)
    return figure, f"{subject}, {_BARS}{hollow}" + " An arrow marks an interval that runs off the chart." * is_cut


def _draw_intervals(axes: Axes, bars: Sequence[_Bar]) -> bool:
    """Returns whether any was cut short, as one on too few events is if it would dwarf the bars."""
    ends = np.array([(bar.interval.low, bar.interval.high) if bar.interval else (np.nan,) * 2 for bar in bars])
    kept = [0.0, *(bar.value for bar in bars), *ends[[not _is_doubtful(bar) for bar in bars]].flat]
    room = _ROOM * (float(np.ptp(kept)) or 1.0)
    left, right = min(kept) - room, max(kept) + room
    axes.hlines(range(len(bars)), *np.clip(ends, left, right).T, color=INK, linewidth=0.8)
    cut = {(left, "<"): np.flatnonzero(ends[:, 0] < left), (right, ">"): np.flatnonzero(ends[:, 1] > right)}
    for (edge, arrow), rows in cut.items():
        axes.plot(np.full(len(rows), edge), rows, arrow, color=INK, markersize=4, clip_on=False)
    return any(len(rows) for rows in cut.values())
