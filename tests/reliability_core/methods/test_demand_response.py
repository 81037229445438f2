import pytest

from reliability_core.inputs.enrolment import read_enrolment
from reliability_core.methods.demand_response import edrp_rows, project_enrolment, special_case_rows
from reliability_core.model.problems import InputError

# The totals are 1,000, 1,100, 1,320 and 1,320 MW: growth of 10%, 20% and 0, or 10% on average.
HISTORY = {"A": [500, 600, 820, 820], "J": [500, 500, 500, 500]}


def test_special_case_resources_count_in_full_and_deliver_in_part():
    rows = special_case_rows(project_enrolment(HISTORY), 0.7)
    assert [(row.zone, row.summer_mw, row.icap_mw, row.performance) for row in rows] == [
        ("A", 902, 902, 0.7),
        ("J", 550, 550, 0.7),
    ]
    assert not rows[0].is_rationed


def test_edrp_has_calls_and_no_installed_capacity():
    row = edrp_rows(project_enrolment(HISTORY), 0.2, 5, step=3)[1]
    assert (row.step, row.summer_mw, row.icap_mw, row.calls_per_month) == (3, 550, 0, 5)


def test_zones_may_grow_at_their_own_rates():
    found = project_enrolment({"A": [100, 50, 50, 40], "B": [0, 0, 0, 0], "J": [5, 5, 5, 5]}, by_zone=True)
    assert [item.projected_mw for item in found.values()] == pytest.approx([40 * (1 - 0.7 / 3), 0, 5])


@pytest.mark.parametrize(
    ("history", "performance", "message"),
    [([0, 1, 2, 3], 1, "grew from 0"), ([1, 2, 3], 1, "needs 4 years"), ([1, 1, 1, 1], 68, "from 0 to 1")],
)
def test_what_cannot_be_projected_is_refused(history, performance, message):
    with pytest.raises(InputError, match=message):
        special_case_rows(project_enrolment({"A": history}), performance)


def test_the_last_four_years_are_read_and_none_may_be_missing(tmp_path):
    path = tmp_path / "scr.csv"
    path.write_text("zone,year,icap_mw\nA,2019,4\nA,2015,99\nA,2016,1\nA,2017,2\nA,2018,3\n")
    assert read_enrolment(path)[:2] == (range(2016, 2020), {"A": [1, 2, 3, 4]})
    path.write_text("zone,year,icap_mw\nA,2019,4\nA,2015,99\nA,2016,1\nA,2018,3\n")
    with pytest.raises(InputError, match="row 5, column year: zone 'A' has no row for 2017"):
        read_enrolment(path)
