"""Every clause of Appendix C, on both sides of each date that it names."""

from datetime import date

import pytest

from reliability_core.inputs.unit_statuses import UnitStatus, read_statuses
from reliability_core.methods.deactivations import apply_deactivations, decide_deactivations
from reliability_core.model.problems import InputError
from reliability_core.model.schedules import unit_schedule
from tests.reliability_core.build import small_case, unit

EVE, LOCK_DOWN, LATE = "2020-09-30", "2020-10-01", "2020-10-02"
NO_NEED = {
    "notice": "retirement",
    "deactivation_date": "2021-08-01",
    "notice_complete": "2020-05-01",
    "assessed": "2020-08-01",
    "finding": "no_need",
}
NEED = NO_NEED | {"finding": "need", "need_date": "2021-08-01"}
SOLVED = NEED | {"solution": "modelled", "solution_date": "2021-08-01"}
BACK = {"indicated": EVE, "return_date": "2021-06-01"}
MOTHBALL = {"notice": "mothball", "deactivation_date": "2021-01-01"}
PAST_MOTHBALL = MOTHBALL | {"deactivation_date": "2020-09-01"}
LONG_BACK = {"indicated": "2019-01-01", "return_date": "2019-03-01"}
INELIGIBLE = {"status": "icap_ineligible", "gold_book": "in_service"}


def decide(**by_unit):
    rows = [UnitStatus(**{"unit": name, "status": "in_service"} | columns) for name, columns in by_unit.items()]
    return decide_deactivations(rows, date.fromisoformat(LOCK_DOWN), 2021)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({}, "stays None None"),
        ({"status": "forced_outage"}, "stays None 1"),
        ({"status": "inactive_reserve"}, "stays None 1"),
        (INELIGIBLE, f"leaves {LOCK_DOWN} 2"),
        (INELIGIBLE | BACK, "stays None 2"),
        (INELIGIBLE | BACK | {"indicated": LOCK_DOWN}, "stays None 2"),
        (INELIGIBLE | BACK | {"indicated": LATE}, f"leaves {LOCK_DOWN} 2"),
        (INELIGIBLE | BACK | {"return_date": "2021-06-02"}, f"leaves {LOCK_DOWN} 2"),
        (INELIGIBLE | NEED, f"leaves {LOCK_DOWN} 2"),
        (SOLVED, "leaves 2021-08-01 3.1"),
        (SOLVED | {"solution_date": "2021-08-02"}, "stays None 3.1"),
        (SOLVED | {"solution": "agreement"}, "stays None 3.1"),
        (SOLVED | {"solution": "not_modelled"}, "stays None 3.1"),
        (NEED, "stays None 3.1"),
        (SOLVED | MOTHBALL, "leaves 2021-01-01 3.1"),
        (SOLVED | MOTHBALL | BACK, "stays None 3.1"),
        (SOLVED | {"rescinded": EVE}, "stays None 3"),
        (NO_NEED, "leaves 2021-08-01 3.2"),
        (NO_NEED | {"status": "forced_outage"}, "leaves 2021-08-01 3.2"),
        (NO_NEED | {"notice_complete": LOCK_DOWN, "assessed": LOCK_DOWN}, "leaves 2021-08-01 3.2"),
        (NO_NEED | {"notice_complete": LATE, "assessed": LATE}, "stays None 3"),
        (NO_NEED | {"assessed": LATE}, "stays None 3"),
        (NO_NEED | {"assessed": None, "finding": None}, "stays None 3"),
        (NO_NEED | {"rescinded": LOCK_DOWN}, "stays None 3"),
        (NO_NEED | {"rescinded": LATE}, "leaves 2021-08-01 3.2"),
        (NO_NEED | {"deactivation_date": "2022-04-30"}, "leaves 2022-04-30 3.2"),
        (NO_NEED | {"deactivation_date": "2022-05-01"}, "stays None 3"),
        (NO_NEED | BACK | {"deactivation_date": "2021-01-01"}, "leaves 2021-01-01 3.2"),
        (NO_NEED | MOTHBALL | BACK, "stays None 3.2"),
        (NO_NEED | MOTHBALL | BACK | {"indicated": LATE}, "leaves 2021-01-01 3.2"),
        (NO_NEED | MOTHBALL | BACK | {"return_date": "2021-06-02"}, "leaves 2021-01-01 3.2"),
        (NO_NEED | BACK | {"notice": "mothball"}, "leaves 2021-08-01 3.2"),
        ({"status": "mothball"} | BACK, "returns 2021-06-01 4"),
        ({"status": "icap_ineligible"} | BACK, "returns 2021-06-01 4"),
        ({"status": "mothball"} | NO_NEED | MOTHBALL | BACK, "returns 2021-06-01 4"),
        ({"status": "mothball"}, f"stays_out {LOCK_DOWN} 4"),
        ({"status": "mothball"} | BACK | {"indicated": LOCK_DOWN}, f"stays_out {LOCK_DOWN} 4"),
        ({"status": "mothball"} | BACK | {"return_date": "2021-06-02"}, f"stays_out {LOCK_DOWN} 4"),
        ({"gold_book": "mothball"}, f"returns {LOCK_DOWN} 4"),
        ({"gold_book": "mothball"} | NO_NEED | PAST_MOTHBALL, f"returns {LOCK_DOWN} 4"),
        ({"gold_book": "mothball"} | NO_NEED | MOTHBALL, f"returns {LOCK_DOWN} 4, leaves 2021-01-01 3.2"),
        ({"status": "mothball"} | NO_NEED | PAST_MOTHBALL | LONG_BACK, f"stays_out {LOCK_DOWN} 4"),
        ({"status": "mothball"} | BACK | NO_NEED, "returns 2021-06-01 4, leaves 2021-08-01 3.2"),
        ({"status": "mothball"} | BACK | NO_NEED | {"deactivation_date": "2021-06-01"}, "leaves 2021-06-01 3.2"),
    ],
)
def test_clauses(columns, expected):
    assert ", ".join(f"{found.outcome} {found.from_day} {found.clause}" for found in decide(u=columns)) == expected


def test_decisions_become_service_dates():
    last_years = {"retired": date(2020, 1, 1)}
    units = [unit("a", "A", 1), unit("b", "A", 1, **last_years), unit("c", "A", 1), unit("d", "A", 1, **last_years)]
    case = small_case({"A": [1] * 8760}, [*units, unit("unlisted", "A", 1, retired=date(2021, 1, 11))])
    decisions = decide(a=NO_NEED, b={"status": "mothball"} | BACK, c=INELIGIBLE, d={})
    # January to July, June to December, never, and always.
    assert unit_schedule(apply_deactivations(case, decisions)).rating_mw.sum(axis=1).tolist() == [212, 214, 0, 365, 10]
    with pytest.raises(InputError, match="no unit 'unlistd'; did you mean 'unlisted'"):
        apply_deactivations(case, decide(unlistd=NO_NEED))


def test_a_lock_down_inside_the_year_is_refused():
    with pytest.raises(InputError, match="before 1 May 2021"):
        decide_deactivations([], date(2021, 5, 1), 2021)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("b,in_service,retirement,,", "deactivation_date"),
        ("b,in_service,retirement,03/04/2021,", "deactivation_date"),
        ("b,mothball,,,2021-05-01", "indicated"),
        ("b,asleep,,,", "status"),
        ("a,in_service,,,", "unit"),
    ],
)
def test_a_bad_row_is_placed(tmp_path, row, column):
    (tmp_path / "units.csv").write_text(f"unit,status,notice,deactivation_date,return_date\na,in_service,,,\n{row}\n")
    with pytest.raises(InputError, match=rf"units\.csv, row 3, column {column}"):
        read_statuses(tmp_path / "units.csv")


@pytest.mark.parametrize(
    ("columns", "column"),
    [
        (NO_NEED | {"assessed": "2020-04-30"}, "assessed"),
        ({"status": "mothball"} | BACK | {"return_date": LOCK_DOWN}, "return_date"),
        (INELIGIBLE | LONG_BACK, "return_date"),
        ({"status": "mothball", "gold_book": "in_service"} | NO_NEED, "deactivation_date"),
    ],
)
def test_facts_at_odds_are_refused(tmp_path, columns, column):
    row = {"unit": "u", "status": "in_service"} | columns
    (tmp_path / "units.csv").write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
    with pytest.raises(InputError, match=rf"units\.csv, row 2, column {column}"):
        read_statuses(tmp_path / "units.csv", date.fromisoformat(LOCK_DOWN))
    with pytest.raises(InputError, match=f"unit 'u': {column}"):
        decide(u=columns)
