import pandas as pd
import pytest

from reliability_core.inputs.case_reader import check_case
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.publishers.result import Options
from reliability_core.model.outages import Chains
from tests.reliability_core.inputs.publishers.made_up import (
    GENERATORS,
    as_csv,
    as_workbook,
    changed,
    imported,
    nyiso_rows,
    refusal,
    rows_of,
)

RATES = [["class", "size_mw", "eford_pct", "mttr_h"], ["Gas turbine", "all", 8, 30], ["Gas turbine", "020-049", 9, ""]]


@pytest.fixture(scope="module")
def book(shared):
    return shared / "data/gold-book/2019-NYCA-Generators-Raw.xlsx"


@pytest.fixture(scope="module")
def generators(book):
    return imported("gold-book", book)


def test_the_generators_match_the_books_totals_and_rows(generators, book):
    units, rows = generators.table("units.csv"), rows_of(book, "NYCA_2019")
    assert len(units) == units.index.nunique() == 708
    assert units[["summer_mw", "winter_mw"]].sum().tolist() == pytest.approx([39294.5, 41790.4])
    columns = ["zone", "summer_cris_mw", "winter_cris_mw", "summer_mw", "winter_mw"]
    assert units[columns].to_numpy().tolist() == [[row[3], *row[10:14]] for row in rows[8:716]]
    assert generators.says("read", "agree with its totals")
    assert generators.says("warnings", "Gilboa 1 is marked ICAP ineligible")
    assert generators.says("warnings", "Moses Niagara (Fleet) has 13 generators")


def test_units_take_nercs_rate_for_their_class_and_size(generators, book, shared):
    file = shared / "data/gads/nerc-class-eford-2019-2023.csv"
    nerc, units = pd.read_csv(file, index_col=[0, 1])["eford_pct"], generators.table()
    bands = {
        "Astoria 3": ("Fossil oil/gas", "300-399"),
        "Astoria GT 01": ("Gas turbine", "001-019"),
        "Gowanus 1-1": ("Gas turbine", "020-049"),
        "Indian Point 2": ("Nuclear", "1000+"),
        "Somerset": ("Fossil coal", "600-799"),
        "Wheelabrator Westchester": ("Fossil all fuels", "001-099"),
    }
    assert (100 * units["eford"][list(bands)]).tolist() == pytest.approx(nerc[list(bands.values())].tolist())
    assert imported("gold-book", book, class_rates=file).texts == generators.texts


@pytest.mark.parametrize("form", ["moved", "csv"])
def test_the_book_in_another_years_layout(generators, book, form):
    rows = rows_of(book, "NYCA_2019")
    if form == "moved":
        order = [2, 15, 12, 13, 3, 19, 9, 10, 11, 16, 18]
        rows = [[str(row[place]).replace("SUM", "Summer").replace("2019.0", "2024") for place in order] for row in rows]
        rows[300:300] = rows[3:8]  # a new page
    assert imported("gold-book", as_workbook(rows) if form == "moved" else as_csv(rows)).texts == generators.texts


def test_names_storage_and_a_total_that_disagrees():
    done = imported("gold-book", as_csv(changed(GENERATORS, 4, 6, 358.5)))
    assert done.table().index[1] == "Harbor GT 02"
    assert done.table().loc["Cell", "energy_mwh"] == 40
    assert done.says("warnings", "row 10", "the total is 2,947.5 MW, but the rows give 2,920.5")
    assert not done.says("read", "agree")


@pytest.mark.parametrize("table", [RATES, [["EFORd", "Class"], ["9%", "gas_turbine"]]])
def test_a_users_rates_come_before_the_built_in_ones(table):
    units = imported("gold-book", as_csv(GENERATORS), class_rates=as_csv(table)).table()
    assert units.loc["Harbor GT 02", ["eford", "mttr_h"]].tolist() == [0.09, 40]
    assert units.loc["Harbor 1", "eford"] == 0.157


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (changed(RATES, 1, 0, "Gas turbnie"), "row 2, column class: unknown class; did you mean 'gas turbine'"),
        (changed(RATES, 0, 3, "mtr_h"), "did you mean 'mttr_h'"),
        (changed(RATES, 0, 2, "eford"), "row 2, column eford"),
        (changed(RATES[:2], 1, 2, 0.08), "look like fractions"),
        (changed(RATES, 2, 1, "all"), "row 3, column class"),
        (changed(RATES, 2, 1, "big"), "row 3, column size_mw"),
    ],
)
def test_mistakes_in_rates(rates, message):
    assert message in refusal("gold-book", as_csv(GENERATORS), class_rates=as_csv(rates))


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (4, 1, "Z", "row 5, column Zone"),
        (4, 1, "", "row 5, column Zone"),
        (4, 0, "", "row 5, column Station Unit"),
        (4, 6, "", "row 5, column 2030 Capability (B) SUM"),
        (4, 6, 385500, "too large"),
        (4, 7, -1, "is negative"),
        (4, 8, "XX", "row 5, column Unit Type"),
        (2, 6, "Capability kW", "has the headings of"),
    ],
)
def test_mistakes(row, column, cell, message):
    assert message in refusal("gold-book", as_workbook(changed(GENERATORS, row, column, cell)))


def test_two_editions_do_not_double_the_fleet():
    assert "give one year's generators" in refusal("gold-book", as_csv(GENERATORS), as_workbook(GENERATORS))


def test_a_case_of_part_of_a_year(tmp_path):
    files = [as_csv(nyiso_rows()), as_csv(GENERATORS)]
    import_files("nyiso", files, tmp_path, Options(peak_mw=33000))
    checked = check_case(tmp_path)
    assert [problem.column for problem in checked.errors + checked.warnings] == ["solar"]  # which no unit uses
    case = checked.case
    assert (case.settings.start_month, case.period.hours) == (3, 2)
    assert case.loads[0].values.sum(axis=1).max() == pytest.approx(33000, abs=0.01)
    assert case.profiles[0].values.tolist() == [[0, 0.25]] * 2  # 219 GWh from 100 MW of wind
    chain = Chains(case.outage_models).models["Moses Niagara (Fleet)"]
    assert (chain.eford, chain.stationary[0]) == pytest.approx((0.0471, (1 - 0.0471) ** 13))
    assert "too far from the peak" in refusal("nyiso", *files, peak_mw=32.3)
    assert "needs both" in refusal("nyiso", files[1])
