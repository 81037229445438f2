"""Matplotlib's figures as SVG that can stand inside a page."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any
from xml.etree import ElementTree

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from tasks.curve_plot import literal_text
from tasks.report.text import clipped, plain

WIDTH_INCHES, FONT_POINTS, INK = 7.2, 8, "#1c2630"
_MOST_CHARACTERS = 90
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # the browser sets the text, so it can be searched, and be in any script
    "font.size": FONT_POINTS,
    "axes.titlesize": FONT_POINTS + 1,
    "axes.titleweight": "bold",
    "axes.edgecolor": "#8a949e",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.unicode_minus": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


@contextmanager
def chart_style() -> Iterator[None]:
    """Charts are drawn and saved inside this, whatever the user's own settings for matplotlib."""
    with matplotlib.style.context(["default", _STYLE]), literal_text():
        yield


def inches_of(text: str) -> float:
    """In matplotlib's own font, which is wider than those that browsers choose."""
    font = FontProperties(size=FONT_POINTS)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) / 72


def fitted(name: str, inches: float) -> str:
    label = clipped(whole := plain(name), _MOST_CHARACTERS)
    while (width := inches_of(label)) > inches and len(label) > 3:
        label = clipped(whole, max(3, int(len(label) * inches / width)))
    return label


def row_axes(rows: int, row_inches: float, left: float, right: float, top: float, bottom: float) -> tuple[Figure, Axes]:
    """For rows numbered from the top. The margins are in inches."""
    height = rows * row_inches + top + bottom
    figure = Figure(figsize=(WIDTH_INCHES, height))
    box = left / WIDTH_INCHES, bottom / height, 1 - (left + right) / WIDTH_INCHES, rows * row_inches / height
    axes = figure.add_axes(box, ylim=(rows - 0.5, -0.5), yticks=[])
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", alpha=0.3)
    return figure, axes


def write_beside(axes: Axes, row: float, inches: float, text: str, bold: bool = False) -> None:
    """The text ends so many inches right of the axes, or if they are negative, left of them."""
    axes.annotate(
        text,
        (int(inches > 0), row),
        xycoords=("axes fraction", "data"),
        xytext=(72 * inches, 0),
        textcoords="offset points",
        ha="right",
        va="center_baseline",
        weight="bold" if bold else "normal",
        annotation_clip=False,
    )


def inline_svg(figure: Figure, title: str) -> Markup:
    """`title` is what a screen reader says. No two charts of a page may share one, as it keeps their ids apart."""
    image = BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": title}):
        figure.savefig(image, format="svg")
    root = ElementTree.fromstring(image.getvalue())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
        if element.tag == "g":
            element.attrib.pop("id", None)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img"}
    root.insert(0, ElementTree.Element("title"))
    root[0].text = plain(title)
    return Markup(ElementTree.tostring(root, encoding="unicode"))
