from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.gads.events import CODES
from tests.reliability_core.gads.records import HEADER, analysed, at, by_hours, result, rules_by_row, timeline_of

MINUTE = 1 / 60
PRIORITY = [("U1", "SF"), ("RS",), ("PO", "ME"), ("D1", "D3"), ("PD", "D4"), ("NC",)]
LEVEL = {code: level for level, codes in enumerate(PRIORITY) for code in codes}
START = int(np.datetime64("2007-01-01", "s").astype(int))


def pieces(timeline):
    """(level, capacity lost) or None, with its first and last minute, for each unbroken stretch."""
    events, segments = timeline.events, timeline.segments
    held = [None if at < 0 else (LEVEL[CODES[events.code[at]]], events.loss_pu[at]) for at in timeline.holder]
    spans = [
        (h, (a - START) // 60, (a + n - START) // 60)
        for h, a, n in zip(held, segments.start, segments.seconds, strict=True)
        if n
    ]
    assert [span[1] for span in spans] == [0, *(span[2] for span in spans[:-1])]  # no gap and no overlap
    assert spans[-1][2] == 8760 * 60
    runs = [list(run) for _, run in groupby(spans, key=lambda span: span[0])]
    return [(run[0][0], run[0][1], run[-1][2]) for run in runs]


def by_the_four_rules(events):
    """Policy 5's own procedure: each event gives way to all that are higher, and then gaps of a minute are closed."""
    placed = []
    for code, start, end, mw in sorted(events, key=lambda event: (LEVEL[event[0]], event[3])):
        parts = [(max(start, 0), end)]
        for _, high_start, high_end in placed:
            parts = [
                part for a, b in parts for part in ((a, min(b, high_start)), (max(a, high_end), b)) if part[0] < part[1]
            ]
        placed += [((LEVEL[code], 1 - mw / 200), a, b) for a, b in parts if a < b]
    spans, now = [], 0
    for held, start, end in sorted(placed, key=lambda span: span[1]):
        if start > now:
            spans.append((spans[-1][0] if spans and start - now <= 1 else None, now, start))
        spans.append((held, start, now := end))
    runs = [list(run) for _, run in groupby([*spans, (None, now, 8760 * 60)], key=lambda span: span[0])]
    return [(run[0][0], run[0][1], run[-1][2]) for run in runs]


@st.composite
def events_in_minutes(draw):
    code, start = draw(st.sampled_from(list(LEVEL))), draw(st.integers(-5, 60))
    mw = draw(st.sampled_from([50, 100, 150])) if LEVEL[code] in (3, 4) else 200
    return code, start, max(start, 0) + draw(st.integers(1, 30)), mw


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(events_in_minutes(), min_size=1, max_size=12), st.randoms(use_true_random=False))
def test_events_tile_the_period_as_the_rules_say_in_any_order(events, random):
    def text(order):
        return by_hours(*((code, round(a * 60) / 3600, round(b * 60) / 3600, mw) for code, a, b, mw in order))

    shuffled = random.sample(events, len(events))
    assert pieces(timeline_of(text(shuffled))[0]) == by_the_four_rules(events)
    for derates in ("priority", "additive"):
        assert result(text(shuffled), derates=derates) == result(text(events), derates=derates)


def test_events_simulated_from_a_matrix_give_it_back():
    rates = np.array(
        [[0, 0.004, 0.002, 0.003], [0.03, 0, 0.005, 0.004], [0.02, 0.01, 0, 0.006], [0.015, 0.002, 0.001, 0]]
    )
    capacity_pu, random, events, now, state = (1, 0.8, 0.3, 0), np.random.default_rng(1), [], 0.0, 0
    while now < 50 * 8766:
        until = now + np.ceil(random.exponential(1 / rates[state].sum()) * 3600) / 3600
        events += [("D1" if state < 3 else "U1", now, until, 200 * capacity_pu[state])] * (state > 0)
        now, state = until, random.choice(4, p=rates[state] / rates[state].sum())
    matrix = result(by_hours(*events), years=(2007, 2057)).matrix
    assert matrix.capacity_pu == pytest.approx(capacity_pu)
    standard_errors = np.sqrt(rates / np.array(matrix.hours)[:, None])  # of a Poisson count over its hours
    assert (np.abs(np.array(matrix.rates) - rates) <= 4 * standard_errors).all()


def test_each_record_changed_is_logged_with_its_rule():
    text = by_hours(
        ("U1", 10, 20), ("RS", 5, 15), ("PO", 0, 30), ("D1", 12, 14, 50), ("D1", 25, 40, 50),
        ("NC", 40 + MINUTE, 50), ("NC", 50 + 2 * MINUTE, 60), ("NC", 50 + 2 * MINUTE, 60), ("U1", 70, 70),
        ("U1", 8750, None),
    )  # fmt: skip
    assert rules_by_row(analysed(text).changes) == {
        3: ["reordered", "rule 1"],
        4: ["reordered", "rule 2"],
        5: ["rule 3"],
        6: ["rule 4", "seamlessness"],
        9: ["repeated"],
        10: ["no duration"],
        11: ["open"],
    }


def test_an_outage_still_open_counts_for_its_hours_and_does_not_become_for_ever():
    matrix = result(by_hours(("U1", 8760 - 876, None))).matrix
    assert (matrix.eford, matrix.transitions) == (pytest.approx(0.1), ((0, 1), (1, 0)))


def test_derates_split_at_their_time_weighted_mean_and_unvisited_states_go():
    # The mean capacity is (10 x 180 + 30 x 160 + 10 x 140 + 10 x 40) / 60 = 140 MW.
    matrix = result(by_hours(("D1", 0, 10, 180), ("D2", 20, 50, 160), ("D3", 60, 70, 140), ("D1", 80, 90, 40))).matrix
    assert matrix.capacity_pu == pytest.approx((1, 0.8, 0.2))
    assert matrix.hours == pytest.approx((8700, 50, 10))
    assert result(by_hours(("U1", 0, 8760))).matrix.capacity_pu == (0,)


def test_a_stay_too_short_for_a_case_is_dropped():
    assert result(by_hours(("D1", 5, 5 + MINUTE / 2, 100), ("U1", 10, 20))).matrix.capacity_pu == (1, 0)


@pytest.mark.parametrize(
    ("kind", "cells", "counted"),
    [
        ("9300", ("U1", 0, 876, "", 9300), 0.1),
        ("9300", ("D1", 0, 876, 100, 9300), 0.05),
        ("D4", ("D4", 0, 876, 100, ""), 0.05),
        ("DE", ("DE", 0, 876, 100, ""), 0.05),
        ("PE", ("PE", 0, 876, "", ""), 0.1),
    ],
)
def test_disputed_events_count_in_the_matrix_and_not_the_market_unless_switched(kind, cells, counted):
    text = by_hours(cells, more_columns=",cause_code")
    default = result(text)
    switched = result(text, matrix_counts={"9300", "D4", "DE", "PE"} - {kind}, market_counts=[kind])
    assert (default.matrix.eford, default.market_eford) == (pytest.approx(counted), 0)
    assert (switched.matrix.eford, switched.market_eford) == (0, pytest.approx(counted))


@pytest.mark.parametrize(("extended", "lost_mwh"), [("D1", 10 * 150 + 10 * 150), ("PD", 10 * 50)])
def test_an_extension_takes_the_priority_of_the_derate_that_it_extends(extended, lost_mwh):
    found = result(by_hours((extended, 0, 10, 50), ("DE", 10, 20, 50), ("D2", 10, 20, 150)))
    assert found.totals.equivalent_derated == pytest.approx(lost_mwh / 200)


def test_a_derate_that_does_not_count_hides_none_that_does():
    text = by_hours(("D1", 0, 10, 20, 9300), ("D1", 0, 10, 100, ""), more_columns=",cause_code")
    assert result(text).market.equivalent_derated == pytest.approx(5)


def test_additive_derates_keep_their_sizes():
    text = by_hours(("D1", 0, 10, 150), ("D1", 5, 20, 50))
    lost = [result(text, derates=way).totals.equivalent_derated * 200 for way in ("priority", "additive")]
    assert lost == pytest.approx([5 * 50 + 15 * 150, 5 * 50 + 5 * 150 + 10 * 100])


def test_approach_1_counts_derated_hours_on_reserve_and_the_others_do_not():
    text = by_hours(("RS", 0, 4380), ("D1", 4000, 5000, 100))
    assert result(text).matrix.hours == pytest.approx((3760, 620))
    assert result(text, approach="1").matrix.hours == pytest.approx((3880, 500))


def test_an_event_split_at_new_year_is_one_outage():
    rows = "\nG,U1,12310000,{},,2007,0041\nG,U1,01010000,01020000,,2008,0001"
    for end in ("12312400", ""):
        found = result(HEADER + ",year,event" + rows.format(end), years=(2007, 2009))
        assert (found.totals.forced, found.totals.forced_outages, found.flags) == (48, 1, ())


def test_the_highest_revision_stands_and_x_withdraws():
    text = by_hours(
        ("U1", 0, 30, "", 1, 2), ("U1", 0, 99, "", "0001", 0), ("U1", 200, 300, "", 2, 0), ("U1", 200, 300, "", 2, "X"),
        more_columns=",event,revision",
    )  # fmt: skip
    found = analysed(text)
    assert found.units["G"].totals.forced == 30
    assert rules_by_row(found.changes) == {3: ["revised"], 4: ["revised"], 5: ["withdrawn"]}


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2007-03-11 00:00", "2007-03-11 24:00", 23),
        ("11040000", "11042400", 25),
        ("2007-11-04 01:45", "2007-11-04 01:15", 0.5),
        ("2007-11-04 01:00-05:00", "2007-11-04T08:00Z", 2),
        ("1/13/2007 11:00 PM", "2/1/2007 12:00 AM", 18 * 24 + 1),
        ("13.01.2007", "01.02.2007 00:00", 19 * 24),
        ("1030430", "1081700", 132.5),
    ],
)
def test_times_are_on_the_local_clock(start, end, hours):
    totals = result(f"{HEADER}\nG,U1,{start},{end},", timezone="America/New_York").totals
    assert (totals.forced, totals.service) == pytest.approx((hours, 8760 - hours))


def test_a_unit_has_hours_only_while_in_service():
    units = f"unit,net_max_mw,in_service,retired\nG,200,{at(240):%F},{at(480):%F}\n"
    totals = result(by_hours(("U1", 200, 264)), units).totals
    assert (totals.forced, totals.service) == (24, 216)


@pytest.mark.parametrize(("end", "start"), [("", "01010001"), ("12312359", "01010001")])
def test_midnight_at_new_year_may_be_a_minute_out(end, start):
    rows = f"\nG,U1,12310000,{end},,2007\nG,U1,{start},01020000,,2008"
    totals = result(HEADER + ",year" + rows, years=(2007, 2009)).totals
    assert (totals.forced, totals.forced_outages) == (48, 1)


def test_an_open_record_gives_way_to_the_same_with_an_end():
    found = analysed(by_hours(("U1", 10, None), ("U1", 10, 30)))
    assert (found.units["G"].totals.forced, rules_by_row(found.changes)) == (20, {2: ["ended since"]})


def test_a_derate_open_for_years_is_suspect():
    assert result(by_hours(("D1", 0, None, 190)), years=(2007, 2009)).flags == (
        "a derate with no end runs for 731 days",
    )


def test_what_came_before_the_period_still_sizes_and_ranks_a_derate():
    # The second took 100 MW from the 150 MW that the first had left.
    additive = result(by_hours(("D1", -20, -5, 150), ("D1", -10, 10, 50)), derates="additive")
    extended = result(by_hours(("D1", -10, 0, 50), ("DE", 0, 10, 50), ("D2", 0, 10, 150)))
    assert [found.totals.equivalent_derated * 200 for found in (additive, extended)] == pytest.approx([1000, 1500])


def test_a_start_that_failed_before_the_period_is_not_one_of_its_attempts():
    totals = result(by_hours(("SF", -5, 5), ("RS", 5, 20), ("SF", 20, 30))).totals
    assert (totals.attempted_starts, totals.forced_outages) == (1, 2)


def test_pumping_and_condensing_are_available_and_not_in_service():
    text = by_hours(("PU", 0, 4000), ("CO", 4000, 4380), ("D1", 4000, 5000, 100))
    found = result(text)
    assert (found.totals.service, found.totals.available, found.matrix.hours) == (4380, 8760, (3760, 620))
    assert [found.market_eford, result(text, approach="1").matrix.eford] == pytest.approx([250 / 4380] * 2)


def test_a_revision_corrects_a_bad_record_and_x_needs_only_its_number():
    rows = "\nG,U1,01030000,01020000,,2007,1,0\nG,U1,1010000.0,01020000,,2007.0,1.0,1.0"
    rows += "\nG,D1,02010000,02020000,999,2007,2,0\nG,,,,,2007,2,X"
    assert result(HEADER + ",year,event,revision" + rows).totals.forced == 24
    (error,) = analysed(HEADER + ",event,revision\nG,U1,2007-01-01,2007-01-02,,1,0\nG,U1,,,,1,X").errors
    assert (error.row, error.column) == (3, "start")  # with no year, nothing says which event it withdraws


@pytest.mark.parametrize(("years", "hours"), [((2007, 2008), 2), ((2007, 2009), 26)])
def test_event_numbers_start_again_in_each_year_of_the_local_clock(years, hours):
    rows = "\nG,U1,2007-12-31 21:00,2007-12-31 23:00,,1,0\nG,U1,2008-06-01,2008-06-02,,1,1"
    assert result(HEADER + ",event,revision" + rows, years=years, timezone="America/New_York").totals.forced == hours


def test_the_year_9999_is_no_end():
    found = analysed(f"{HEADER}\nG,U1,2007-12-31,9999-12-31 23:59:59,", timezone="America/New_York")
    assert (found.units["G"].totals.forced, found.changes.counts()) == (24, {"open": 1})
