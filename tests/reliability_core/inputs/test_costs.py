import pytest

from reliability_core.inputs.costs import read_costs
from reliability_core.inputs.source import FileInMemory
from reliability_core.model.costs import CostCurve
from reliability_core.model.problems import InputError
from tests.reliability_core.methods.exact import three_zones

CASE = three_zones()


def read(*rows):
    text = "\n".join(["locality,lcr_percent,price_per_kw_year,floor_percent", *rows])
    return read_costs(FileInMemory("costs.csv", text.encode()), CASE)


def test_points_in_any_order_and_letter_case_make_curves():
    costs, warnings = read("j,90,190,", "S,,100,", "K,,120,", "J,75%,170,78")
    assert costs.curves == (
        CostCurve("J", (75, 90), (170, 190), 78),
        CostCurve("K", (0,), (120,)),
        CostCurve("S", (0,), (100,)),
    )
    assert costs.curves[0].price_at([70, 78, 95]).tolist() == [170, 174, 190]
    assert warnings == ()


def test_a_falling_price_is_doubted():
    [warning] = read("K,,120,", "J,75,190,", "J,90,170,")[1]
    assert (warning.row, warning.column) == (4, "price_per_kw_year")


@pytest.mark.parametrize(
    ("rows", "row", "column", "message"),
    [
        ([], 2, "locality", "'J' has no row"),
        (["J,,1,", "Q,,1,"], 4, "locality", "'Q' is neither"),
        (["J,0.8,1,"], 3, "lcr_percent", "looks like a fraction"),
        (["J,,-1,"], 3, "price_per_kw_year", ""),
        (["J,80,1,", "J,80,2,"], 4, "lcr_percent", "repeats row 3"),
        (["J,80,1,", "J,,2,"], 4, "lcr_percent", "each needs its LCR"),
        (["J,80,1,70", "J,90,2,71"], 4, "floor_percent", "has one floor"),
        (["J,,1,", "S,,1,110"], 4, "floor_percent", "leave its floor blank"),
        (["J,,1,", "S,15,1,", "S,120,2,"], 4, "lcr_percent", "100 plus the IRM"),
    ],
)
def test_a_mistake_is_named_by_row_and_column(rows, row, column, message):
    with pytest.raises(InputError) as raised:
        read("K,,120,", *rows)
    [problem] = raised.value.problems
    assert (problem.file, problem.row, problem.column) == ("costs.csv", row, column)
    assert message in problem.message
