from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from tasks.report.workbook import render_workbook
from tests.tasks.report.studies import MARKUP, SHAPES, Builder, bare, large


def read(report):
    return load_workbook(BytesIO(render_workbook(report)))


def rows(sheet):
    return list(sheet.iter_rows(min_row=5, values_only=True))


@pytest.fixture(scope="module")
def book():
    return read(Builder().report())


def test_the_summary_tells_decisions_from_estimates(book):
    assert rows(book["Summary"])[:3] == [
        ("Final IRM, %", 17, None, None, "Adopted: a decision, with no interval"),
        ("Final ICR, MW", 11_700, None, None, "Adopted: a decision, with no interval"),
        ("IRM, %", 17.45, 17.25, 17.65, "Final base case: an estimate"),
    ]


def test_numbers_are_numbers_with_formats(book):
    name, change, _, irm, _ = book["Waterfall"][9]
    assert (name.value, change.value, irm.value) == ("Retirements", pytest.approx(0.45), pytest.approx(17.07))
    assert (change.number_format, irm.number_format) == ("+0.00;-0.00;0.00", "0.00")
    assert (book["Alignment"]["B5"].value, book["Alignment"]["B5"].number_format) == (10_000, "#,##0")
    assert rows(book["Risk map"])[6][17] == 0.3  # July, 16:00
    assert [row[0] for row in rows(book["Sweep 1"])] == [0, 100, 200]


def test_it_has_the_long_tails_and_every_digit_of_the_seed(book):
    assert len(rows(book["Review findings"])) == 2 * 301
    assert ("Seed", "9223372036854775807") in rows(book["Provenance"])
    assert len(rows(read(large())["Sweep 1"])) == 200


def test_every_sheet_is_listed_and_has_frozen_headings(book):
    assert [name for name, _ in rows(book["Contents"])] == [name for name in book.sheetnames if name != "Contents"]
    assert {sheet.freeze_panes for sheet in book} == {"A5"}


def test_every_sheet_of_a_draft_says_so():
    assert {sheet["A2"].value[:6] for sheet in read(bare())} == {"Draft:"}


def test_no_name_becomes_a_formula_or_a_link():
    file = render_workbook(SHAPES["hostile"]())
    book = load_workbook(BytesIO(file))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert book["Assumptions"]["A5"].value.startswith(f"=1+1 {MARKUP}")
    assert "\ufffd" * 4 + " 東京 שלום" in book["Assumptions"]["A5"].value
    assert [name for name in ZipFile(BytesIO(file)).namelist() if "external" in name.lower()] == []


@pytest.mark.parametrize("name", ["#N/A", "=A1", "@SUM(1)", "007", "<r><t>rich</t></r>", "mailto:x", "_x0041_"])
def test_another_reader_finds_a_name_as_it_was_given(name):
    report = bare()
    book = CalamineWorkbook.from_filelike(BytesIO(render_workbook(replace(report, name=name))))
    assert ["Study", name] in book.get_sheet_by_name("Provenance").to_python()


def test_a_name_too_long_for_a_cell_is_shortened():
    assert len(read(replace(bare(), name="x" * 40_000))["Provenance"]["B5"].value) == 32_767
