"""The charts of what moves the IRM: the waterfall and the tornado."""

from collections.abc import Sequence
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tasks.curve_plot import BLUE, GREY, VERMILION
from tasks.report.svg import INK, WIDTH_INCHES, fitted, inches_of, row_axes, write_beside
from tasks.report.tornado import Bar, TornadoRow
from tasks.report.waterfall import Stride

T = TypeVar("T")
_MOST_ROWS = 32  # of a chart that fits a printed page
_BAND = "#eef2f5"
_PALE = {BLUE: "#b3d5e8", VERMILION: "#f2cfb3"}


def _pages(rows: Sequence[T]) -> list[Sequence[T]]:
    count = -(-len(rows) // _MOST_ROWS)
    return [rows[len(rows) * page // count : len(rows) * (page + 1) // count] for page in range(count)]


def _whisker(axes: Axes, row: float, centre: float, noise: float | None) -> None:
    if noise:
        axes.plot([centre - noise, centre + noise], [row, row], color=INK, linewidth=0.8, marker="|", markersize=4)


def _whisker_key() -> Line2D:
    return Line2D([], [], color=INK, linewidth=0.8, label="95% interval")


def waterfall_charts(strides: Sequence[Stride]) -> list[Figure]:
    """Levels are marks and not bars, because the axis does not start at zero."""
    ends = [one.irm_percent + sign * (one.noise_points or 0) for one in strides for sign in (-1, 1)]
    room = max(0.05 * (max(ends) - min(ends)), 0.05)
    names_inches = min(2.7, 0.3 + max(inches_of(_stride_label(one, 2.6)) for one in strides))
    figures = []
    for page in _pages(strides):
        figure, axes = row_axes(len(page), 0.235, names_inches, 1.6, 0.25, 0.72)
        axes.set(xlim=(min(ends) - room, max(ends) + room), xlabel="IRM (%)")
        _write_figures(axes, -1, ("Change", "± 95%", "So far"), bold=True)
        for row, stride in enumerate(page):
            _draw_stride(axes, row, stride, _stride_label(stride, names_inches - 0.1))
            if row < len(page) - 1:
                axes.plot([stride.irm_percent] * 2, [row, row + 1], color=GREY, linewidth=0.6, zorder=1)
        keys = [
            Patch(color=VERMILION, label="Raises the IRM"),
            Patch(color=BLUE, label="Lowers it"),
            Patch(facecolor="#dddddd", edgecolor=GREY, label="Pale: within noise"),
            *[Patch(facecolor="white", edgecolor=GREY, label="Method")] * any(one.is_of_method for one in strides),
            Line2D([], [], color=INK, marker="D", markersize=5, linestyle="", label="Level reached"),
            _whisker_key(),
        ]
        figure.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False, columnspacing=1.2)
        figures.append(figure)
    return figures


def _stride_label(stride: Stride, inches: float) -> str:
    flag = " (flagged)" * stride.flagged + " (unreliable)" * stride.is_unreliable
    return fitted(stride.name, inches - inches_of(flag)) + flag


def _write_figures(axes: Axes, row: int, figures: Sequence[str], bold: bool) -> None:
    for inches, text in zip((0.56, 1.06, 1.56), figures, strict=True):
        write_beside(axes, row, inches, text, bold)


def _draw_stride(axes: Axes, row: int, stride: Stride, label: str) -> None:
    is_level = stride.points is None
    if stride.points is None:
        axes.axhspan(row - 0.5, row + 0.5, color=_BAND, linewidth=0, zorder=0)
        axes.plot(stride.irm_percent, row, "D", color=INK, markersize=5)
    else:
        colour = GREY if stride.is_of_method or not stride.points else VERMILION if stride.points > 0 else BLUE
        is_pale = stride.is_within_noise or stride.is_unreliable
        fill = "white" if stride.is_of_method else _PALE.get(colour, colour) if is_pale else colour
        left = stride.irm_percent - stride.points
        axes.barh(row, stride.points, 0.62, left, color=fill, edgecolor=colour, linewidth=0.7, zorder=2)
    _whisker(axes, row, stride.irm_percent, stride.noise_points)
    write_beside(axes, row, -0.08, label, bold=is_level)
    change = "" if is_level else f"{stride.points:+z.2f}"
    noise = "" if stride.noise_points is None else f"{stride.noise_points:.2f}"
    _write_figures(axes, row, (change, noise, f"{stride.irm_percent:.2f}"), bold=is_level)


def tornado_charts(rows: Sequence[TornadoRow]) -> list[Figure]:
    if not rows:
        return []
    names_inches = min(2.3, 0.2 + max(inches_of(fitted(row.name, 2.2)) for row in rows))
    limits = _tornado_limits([bar for row in rows for bar in row.bars], WIDTH_INCHES - names_inches - 0.1)
    figures = []
    for page in _pages([(number, row.name, lane) for number, row in enumerate(rows) for lane in _lanes(row)]):
        figure, axes = row_axes(len(page), 0.25, names_inches, 0.1, 0.05, 0.72)
        axes.set(xlim=limits, xlabel="Change in the IRM (percentage points)")
        axes.axvline(0, color=INK, linewidth=0.8, zorder=3)
        for number, name in dict.fromkeys((number, name) for number, name, _ in page):
            lines = [line for line, (other, _, _) in enumerate(page) if other == number]
            write_beside(axes, (lines[0] + lines[-1]) / 2, -0.08, fitted(name, names_inches - 0.1))
            if number % 2 == 0:
                axes.axhspan(lines[0] - 0.5, lines[-1] + 0.5, color=_BAND, linewidth=0, zorder=0)
        for line, (_, _, lane) in enumerate(page):
            for bar in lane:
                _draw_bar(axes, line, bar)
        keys = [
            Patch(color=GREY, label="Solid: full Tan 45"),
            Patch(facecolor="white", edgecolor=GREY, hatch="/////", label="Hatched: single shift"),
            _whisker_key(),
        ]
        figure.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False)
        figures.append(figure)
    return figures


def _lanes(row: TornadoRow) -> list[Sequence[Bar]]:
    """Bars that point the same way would hide each other on one line."""
    if len(row.bars) == 2 and row.bars[0].points < 0 <= row.bars[1].points:
        return [row.bars]
    return [[bar] for bar in row.bars]


def _bar_label(bar: Bar) -> str:
    return (
        f"{bar.points:+z.2f}"
        + " (unreliable)" * bar.is_unreliable
        + (f" (case {fitted(bar.side, 1.15)})" if bar.side else "")
    )


def _reach(bar: Bar) -> float:
    return bar.points + (bar.noise_points or 0) * (-1 if bar.points < 0 else 1)


def _tornado_limits(bars: Sequence[Bar], axes_inches: float) -> tuple[float, float]:
    """The largest scale at which every label fits beyond the end of its bar."""
    labelled = [(_reach(bar), (inches_of(_bar_label(bar)) + 0.1) * (-1 if bar.points < 0 else 1)) for bar in bars]
    whiskers = [(bar.points + sign * (bar.noise_points or 0), sign * 0.05) for bar in bars for sign in (-1, 1)]
    marks = [(-0.01, -0.05), (0.01, 0.05), *labelled, *whiskers]
    points_an_inch = max((high - low) / (axes_inches - right + left) for low, left in marks for high, right in marks)
    ends = [points + inches * points_an_inch for points, inches in marks]
    return min(ends), max(ends)


def _draw_bar(axes: Axes, line: int, bar: Bar) -> None:
    is_down = bar.points < 0
    colour = BLUE if is_down else VERMILION
    fill, hatch = ("white", "/////") if bar.is_shift else (colour, None)
    axes.barh(line, bar.points, 0.62, color=fill, edgecolor=colour, hatch=hatch, linewidth=0.7, zorder=2)
    _whisker(axes, line, bar.points, bar.noise_points)
    axes.annotate(
        _bar_label(bar),
        (_reach(bar), line),
        xytext=(-4 if is_down else 4, 0),
        textcoords="offset points",
        ha="right" if is_down else "left",
        va="center_baseline",
    )
