"""Each ordinary variant of each kind of table gives the clean file's result."""

import io
import re
from datetime import datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest

from reliability_core.model.problems import InputError
from tests.reliability_core.inputs.every_table import KINDS, grid_of, read_kind, text_of
from tests.reliability_core.inputs.sample import _typed

NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:]+)?")
LABELS = ("year", "OUTAGE MRID")
FRACTIONS = ("eford", "probability", "capacity_pu", "available_pu", "efficiency", "performance", "wind")
TITLES = [['"Draft" of 2019; not for filing'], ["Prepared by", "Planning, East"], []]


def cells(change):
    """`change` takes a heading and a cell."""
    return lambda grid: [grid[0], *(list(map(change, grid[0], row)) for row in grid[1:])]


def numbers(decimal, thousands):
    def change(heading, cell):
        if heading in LABELS or not NUMBER.fullmatch(cell):
            return cell
        return f"{Decimal(cell):,f}".translate({ord("."): decimal, ord(","): thousands})

    return cells(change)


def times(form):
    def change(_, cell):
        return form(datetime.fromisoformat(cell), " " in cell) if TIME.fullmatch(cell) else cell

    return lambda grid: text_of(cells(change)(grid))


def percent(heading, cell):
    if cell and heading in FRACTIONS:
        return f"{Decimal(cell).scaleb(2):f}%"
    return f"{cell}%" if cell and "percent" in heading else cell


def other_case(grid):
    """Names that refer to others, and choices. The tables that define them keep their spelling."""
    first, referring = grid[0][0], {"from", "to", "outage_model", "shape", "season", "type", "status", "field"}
    referring |= {"capacity_model", "outage_curve", "locality", "OUTAGE TYPE", "kind", "monthly_derate"}
    referring |= {"zone"} if first in ("step", "unit") and "net_max_mw" not in grid[0] else set()
    referring |= {"link", "group"} if first in ("contract", "set") or "coefficient" in grid[0] else set()
    referring |= {"unit"} if {"type", "service_h", "available_pu", "set"} & set(grid[0]) else set()
    rows = cells(lambda heading, cell: f" {cell.swapcase()} " if heading in referring else cell)(grid)[1:]
    if first == "zone":  # a zone's last row, which has a twin above it or is alone in its area
        rows[-1][0] = rows[-1][0].lower() if "icap_mw" in grid[0] else rows[-1][0]
        rows[1][1] = rows[1][1].upper()
    return text_of([[f" {heading.upper().replace('_', ' ')}" for heading in grid[0]], *rows])


def with_total(grid):
    """As a spreadsheet would have it, under every column of numbers."""
    sums = [
        str(sum(Decimal(cell) for cell in column if cell)) if any(column) else ""
        for column in (
            [cell if NUMBER.fullmatch(cell) else "" for cell in column] for column in zip(*grid[1:], strict=True)
        )
    ]
    return [*grid, [], ["Total", *sums[1:]]]


def as_workbook(grid):
    book = openpyxl.Workbook()
    for row in [["Title"], [], *with_total(grid), ["Source: ours"]]:
        book.active.append([None, *map(_typed, row)])
    book.active.merge_cells("B1:D1")
    book.save(stream := io.BytesIO())
    return ".xlsx", stream.getvalue()


VARIANTS = {
    "byte-order mark": lambda grid: text_of(grid).encode("utf-8-sig"),
    "UTF-16 and tabs": lambda grid: text_of(grid, "\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked UTF-16": lambda grid: text_of(grid).encode("utf-16-be"),
    "code page": lambda grid: text_of(grid).encode("cp1252"),
    "decimal commas": lambda grid: text_of(numbers(",", "")(grid), ";"),
    "decimal commas and tabs": lambda grid: text_of(numbers(",", "\u202f")(grid), "\t"),
    "thousands points": lambda grid: "sep=;\n" + text_of(numbers(",", ".")(grid), ";"),
    "thousands commas": lambda grid: text_of(numbers(".", ",")(grid)),
    "percent": lambda grid: text_of(cells(percent)(grid)),
    "letter case and spaces": other_case,
    "titles": lambda grid: TITLES[0][0] + "\n" + text_of([*TITLES[1:], *grid]),
    "titles and semicolons": lambda grid: text_of([*TITLES, *numbers(",", "")(grid)], ";"),
    "empty rows and columns": lambda grid: text_of(line for row in grid for line in (["", ""], ["", *row, ""])),
    "total": lambda grid: text_of(with_total(grid)),
    "US dates": times(lambda t, clock: f"{t.month}/{t.day}/{t.year}" + f" {t:%I:%M %p}" * clock),
    "European dates": times(lambda t, clock: f"{t:%d.%m.%Y}" + f" {t:%H:%M}" * clock),
    "named months": times(lambda t, clock: f"{t:%d-%b-%Y}" + f" {t:%H:%M}" * clock),
    "Excel's numbers": times(lambda t, _: f"{(t - datetime(1899, 12, 30)) / timedelta(days=1):.5f}"),
    "workbook": as_workbook,
}
# What each table's warning says.
REPORTED = {"titles": "above the header", "total": "is a total row", "workbook": "is a note"}


@pytest.fixture(scope="module", params=KINDS)
def kind(request, tmp_path_factory):
    return request.param, *read_kind(request.param, tmp_path_factory.mktemp("clean"))


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_clean_result(kind, variant, tmp_path):
    name, clean, _ = kind
    result, warnings = read_kind(name, tmp_path, VARIANTS[variant])
    assert result == clean
    if words := REPORTED.get(variant):
        tables = [file for file in KINDS[name][1] if file.endswith(".csv")]
        assert sum(words in warning.message for warning in warnings) == len(tables)


def test_a_clean_table_is_read_with_nothing_assumed(kind):
    assert not [warning for warning in kind[2] if re.search("is read|not read", warning.message)]


def test_a_misspelt_column_is_an_error_that_suggests_the_right_one(kind, tmp_path):
    def misspelt(grid):
        return text_of([[grid[0][0] + grid[0][0][-1], *grid[0][1:]], *grid[1:]])

    name, texts = kind[0], KINDS[kind[0]][1]
    with pytest.raises(InputError) as raised:
        read_kind(name, tmp_path, misspelt)
    meant = {grid_of(text)[0][0] for file, text in texts.items() if file.endswith(".csv")}
    assert all(re.search(r"did you mean '(.*)'", problem.message)[1] in meant for problem in raised.value.problems)
