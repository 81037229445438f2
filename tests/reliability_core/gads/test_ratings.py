"""What derates are measured from. G is a turbine of 200 MW, with a DMNC of 170 in summer and 190 in winter."""

from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.gads.into_case import new_outage_rates, other_ratings
from reliability_core.gads.outputs import output_files
from reliability_core.model.changes import apply_edits
from reliability_core.model.changes.base import draft_of
from reliability_core.model.outages import Chains
from tests.reliability_core.build import small_case, unit
from tests.reliability_core.gads.records import HEADER, ONE_UNIT, analysed, at, by_hours, result, rules_by_row
from tests.reliability_core.gads.test_reading import fixed_width_files, line, performance

TURBINE = "unit,net_max_mw,summer_dmnc_mw,winter_dmnc_mw\nG,200,170,190\n"
JULY = {"from": date(2007, 7, 1), "to": date(2007, 8, 1)}
HELD = f"{HEADER}\nG,D1,2007-07-01,2007-08-01,160"
CAISO = (
    "OUTAGE MRID,NATURE OF WORK,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,CURTAILMENT MW,"
    "RESOURCE PMAX MW,RESOURCE ID,OUTAGE TYPE"
)
BOTH_WAYS = pytest.mark.parametrize("derates", ["priority", "additive"])


def july(dependable_mw):
    return f"unit,year,month,service_h,net_dependable_mw\nG,2007,7,744,{dependable_mw}\n"


def derated_hours(*rows, units=TURBINE, header=HEADER, **options):
    return result("\n".join([header, *rows]), units, **options).totals.equivalent_derated


@BOTH_WAYS
@pytest.mark.parametrize(
    ("units", "months", "eford", "source"),
    [
        (TURBINE, None, 10 / 170, "summer_dmnc_mw"),
        (ONE_UNIT, july(170), 10 / 170, "net_dependable_mw"),
        (TURBINE, july(180), 20 / 180, "net_dependable_mw"),
        (TURBINE, july(""), 10 / 170, "summer_dmnc_mw"),
        (TURBINE, july(0), 10 / 170, "summer_dmnc_mw"),
        (TURBINE.replace("170", "0"), None, 40 / 200, "net_max_mw"),
        (ONE_UNIT, None, 40 / 200, "net_max_mw"),
    ],
)
def test_the_months_capability_comes_first_then_the_seasons_then_the_maximum(units, months, eford, source, derates):
    found = analysed(HELD, units, performance=months, derates=derates, **JULY)
    rated = found.units["G"]
    assert (rated.market_eford, rated.matrix.eford, *rated.matrix.capacity_pu) == pytest.approx(
        (eford, eford, 1 - eford)
    )
    assert [spell["source"] for spell in found.as_document()["ratings"]["G"]] == [source]
    assert found.warnings == ()


def test_a_months_capability_holds_though_the_period_has_only_part_of_the_month():
    found = result(HELD, performance=july(170), **JULY | {"to": date(2007, 7, 11)})
    assert found.market_eford == pytest.approx(10 / 170)


@BOTH_WAYS
@pytest.mark.parametrize("timezone", [None, "America/New_York"])
def test_a_derate_is_measured_from_each_season_that_it_runs_through(derates, timezone):
    found = result(f"{HEADER}\nG,D1,2007-10-31 14:00,2007-11-01 20:00,160", TURBINE, derates=derates, timezone=timezone)
    assert found.totals.equivalent_derated == pytest.approx(10 * 10 / 170 + 20 * 30 / 190)
    assert found.matrix.capacity_pu == pytest.approx((1, 160 / 170, 160 / 190))
    assert found.matrix.hours == pytest.approx((8730, 10, 20))


@BOTH_WAYS
def test_a_derate_that_leaves_the_rating_takes_nothing_until_the_rating_rises(derates):
    events = f"{HEADER}\nG,D1,2007-07-01,2007-07-02,170\nG,D1,2007-10-01,2007-11-02,180"
    found = analysed(events, TURBINE, derates=derates)
    matrix = found.units["G"].matrix
    assert (matrix.hours, matrix.transitions) == (pytest.approx((8736, 24)), ((0, 1), (1, 0)))
    assert matrix.eford == pytest.approx(24 * 10 / 190 / 8760)
    assert rules_by_row(found.changes) == {3: ["above the rating"]}
    assert [warning.row for warning in found.warnings] == [3]


def test_a_winter_rating_may_be_above_the_net_maximum_but_no_derate_above_both():
    units, row = TURBINE.replace("190", "220"), "G,D1,2007-01-01,2007-01-02,{}"
    assert derated_hours(row.format(209), units=units) == pytest.approx(24 * 11 / 220)
    assert [error.row for error in analysed(f"{HEADER}\n{row.format(221)}", units).errors] == [2]


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        # The first takes 20 MW and the second 30, which it keeps.
        (["07-01,2007-07-03,150,", "07-02,2007-07-04,120,"], 24 * (20 + 50 + 30) / 170),
        # The first is above the rating, so the second takes its 20 MW from the rating.
        (["07-01,2007-07-03,180,", "07-02,2007-07-04,150,"], 48 * 20 / 170),
        # In November the unit is still held to 120, and then the first gives back all that it took.
        (["10-30,2007-11-02,150,", "10-31,2007-11-03,120,"], 24 * ((20 + 50) / 170 + (70 + 30) / 190)),
        # The first is in April alone, and the second outlasts it with its 30 MW.
        (["04-28,2007-04-30,150,", "04-29,2007-05-02,120,"], 24 * ((40 + 70 + 30) / 190 + 30 / 170)),
        # The second is dominant, and holds the unit to 100 in either season.
        (["10-30,2007-11-03,150,", "10-31,2007-11-02,100,D"], 24 * ((20 + 70) / 170 + (90 + 40) / 190)),
    ],
)
def test_additive_derates(rows, hours):
    found = derated_hours(*(f"G,D1,2007-{row}" for row in rows), header=f"{HEADER},dominant", derates="additive")
    assert found == pytest.approx(hours)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(-500, 8000), st.integers(501, 3000), st.integers(1, 200)), min_size=1, max_size=6),
    st.lists(st.sampled_from([0, 150, 165, 200]), min_size=12, max_size=12),
)
def test_the_same_hour_by_hour(derates, dependable_mw):
    months = np.array([at(hour).month for hour in range(8760)])
    given_mw = np.array(dependable_mw)[months - 1]
    rating_mw = np.where(given_mw > 0, given_mw, np.where((months >= 5) & (months <= 10), 170, 190))
    left_mw = rating_mw.copy()
    for start, hours, mw in derates:
        span = slice(max(start, 0), start + hours)
        left_mw[span] = np.minimum(left_mw[span], mw)
    each = iter(dependable_mw)
    table = performance(service_h=lambda hours: hours, net_dependable_mw=lambda _: next(each))
    events = by_hours(*(("D1", start, start + hours, mw) for start, hours, mw in derates))
    found = result(events, TURBINE, performance=table)
    assert (found.market_eford, found.matrix.eford) == pytest.approx([1 - (left_mw / rating_mw).mean()] * 2, abs=1e-8)


@BOTH_WAYS
def test_ratings_change_between_years(derates):
    ratings = "unit,from,net_max_mw,summer_dmnc_mw,winter_dmnc_mw\nG,2009-01-01,,230,\ng,2008-01-01,260,220,250\n"
    rows = "G,D1,2007-12-31,2008-01-02,160", "G,D1,2008-07-01,2008-07-02,210"
    options = {"years": (2007, 2009), "ratings": ratings, "derates": derates}
    found = result("\n".join([HEADER, *rows]), TURBINE, **options)
    hours = 24 * (90 / 250 + 10 / 220)  # in 2008
    assert found.totals.equivalent_derated == pytest.approx(24 * 30 / 190 + hours)
    assert (found.unit.net_max_mw, found.unit.summer_dmnc_mw) == (260, 220)
    assert found.ucap.mw == pytest.approx(250 * (1 - hours / 8784))  # for March 2009
    earlier = result(
        "\n".join([HEADER, *rows]), TURBINE, **options | {"years": (2006, 2009)}, ucap_month=date(2007, 6, 1)
    )
    assert earlier.ucap.mw == 170


@pytest.mark.parametrize(
    ("row", "column", "words", "lost"),
    [
        ("G,2007-05-15,180", "from", "first day of a month", True),
        ("G,,180", "from", "blank", True),
        ("G,2007-06-01,181", "from", "repeats", True),
        ("G,2007-05-01,-1", "summer_dmnc_mw", "negative", True),
        ("G,2007-05-01,", None, "gives no rating", True),
        ("GG,2007-05-01,180", "unit", "not in the table of units", False),
    ],
)
def test_a_bad_change_of_rating_is_placed(row, column, words, lost):
    found = analysed(HELD, TURBINE, ratings=f"unit,from,summer_dmnc_mw\nG,2007-06-01,180\n{row}\n")
    ((file, number, name, message),) = ((e.file, e.row, e.column, e.message) for e in found.errors)
    assert (file, number, name, words in message, found.set_aside) == ("ratings.csv", 3, column, True, ("G",) * lost)


def test_the_order_of_dates_holds_for_ratings_too():
    options = {"ratings": "unit,from,summer_dmnc_mw\nG,01/07/2007,180\n", **JULY}
    assert "could be" in analysed(HELD, TURBINE, **options).errors[0].message
    assert result(HELD, TURBINE, date_order="day_first", **options).market_eford == pytest.approx(20 / 180)


def test_doubtful_ratings_are_warned_of():
    (warning,) = analysed(HELD, performance=july(1700), **JULY).warnings
    assert "net_dependable_mw is 1700 in 2007-07" in warning.message
    found = analysed(by_hours(("D1", 0, 876, 180)), TURBINE.replace("190", ""))
    assert (found.units["G"].market_eford, "no winter_dmnc_mw" in found.warnings[0].message) == (
        pytest.approx(0.01),
        True,
    )


def test_the_capacity_factor_is_on_the_same_ratings():
    summer_hours = (datetime(2007, 11, 1) - datetime(2007, 5, 1)).days * 24
    table = performance(service_h=lambda hours: hours, net_generation_mwh=lambda hours: 4 * hours)
    ucap = result(HEADER, "unit,net_max_mw,summer_dmnc_mw,winter_dmnc_mw\nG,10,8,9", performance=table).ucap
    assert ucap.mw == pytest.approx(9 * 4 * 8760 / (8 * summer_hours + 9 * (8760 - summer_hours)))


def test_with_no_dmnc_the_rates_go_with_the_capability_that_they_were_measured_from():
    found = analysed(HELD, years=(2007, 2009), performance=july(170), ucap_month=date(2008, 8, 1))
    assert found.units["G"].ucap.mw == pytest.approx(170 - 10 * 744 / 8784)
    found = analysed(HELD, performance=july(170), **JULY)
    assert "G,,,170" in output_files(found, new_outage_rates(found, (), ""), None)["units.csv"]


@pytest.mark.parametrize(
    ("units", "case_mw", "left_mw", "words"),
    [
        (TURBINE, 170, 160, []),
        (TURBINE, 187, 176, ["187 MW against 170"]),
        (ONE_UNIT, 170, 136, ["170 MW against 200"]),
    ],
)
def test_a_case_takes_the_shares_and_is_told_if_its_rating_is_another(units, case_mw, left_mw, words):
    found, case = analysed(HELD, units, **JULY), small_case({"A": [100] * 24}, [unit("G", "A", case_mw, 0.01)])
    new = apply_edits(case, [new_outage_rates(found, (), "")])
    assert case_mw * (1 - Chains(new.outage_models).of(new.units[0]).eford) == pytest.approx(left_mw)
    assert all(word in note for word, note in zip(words, other_ratings(found, draft_of(case)), strict=True))


def test_fixed_width_records_give_the_months_capability():
    files = fixed_width_files()  # February is held to 100 MW
    old, new = (line(125, (1, "051234562007020"), (43, mw), (59, "002002"), (124, "01")) for mw in ("", "012500"))
    found = analysed(**files | {"performance": files["performance"].replace(old, new)})
    assert found.units["123456"].totals.equivalent_derated == pytest.approx(672 * 25 / 125)
    assert "05 records" in analysed(**files | {"performance": None}).warnings[0].message


@pytest.mark.parametrize(
    ("units", "hours"),
    [
        (TURBINE, 24 * (0 + 15 / 170 + 0)),
        (ONE_UNIT, 24 * (25 + 45 + 20) / 200),
        (ONE_UNIT.replace("200", "300"), 24 * (25 + 45 + 20) / 200),
    ],
)
def test_caisos_curtailments_come_off_pmax_and_count_from_the_rating_down(units, hours):
    rows = "1,X,2007-07-01,2007-07-03,25,200,G,FORCED", "2,X,2007-07-02,2007-07-04,20,200,G,FORCED"
    assert derated_hours(*rows, units=units, header=CAISO) == pytest.approx(hours)
