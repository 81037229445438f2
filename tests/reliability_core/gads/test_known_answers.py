import csv

import numpy as np
import pytest

from reliability_core.gads import attachment_j
from reliability_core.gads.matrices import matrix_from_counts
from tests.reliability_core.gads.records import HEADER, by_hours, result, timeline_of, unit_2


def test_the_study_guides_three_states_from_events():
    # Its counts: 10 and 5 from state 1, 6 and 12 from state 2, 9 and 8 from state 3. 760 hours are planned outage.
    path = [1, 2] * 6 + [1, 2, 3] * 4 + [1, 3] * 4 + [1] + [3, 2] * 8 + [3]
    stays = {state: total / path.count(state) for state, total in ((1, 5000), (2, 2000), (3, 1000))}
    ends = np.round(np.cumsum([760, *(stays[state] for state in path)]) * 3600) / 3600
    events = [("D1" if s == 2 else "U1", a, b, 100) for s, a, b in zip(path, ends[:-1], ends[1:], strict=True) if s > 1]
    matrix = result(by_hours(("PO", 0, 760), *events)).matrix
    assert matrix.transitions == ((0, 10, 5), (6, 0, 12), (9, 8, 0))
    assert np.array(matrix.rates) == pytest.approx(
        np.array([[0, 0.002, 0.001], [0.003, 0, 0.006], [0.009, 0.008, 0]]), abs=1e-8
    )
    assert matrix.capacity_pu == (1, 0.5, 0)


@pytest.mark.parametrize(
    ("approach", "hours", "first_rates", "probabilities", "simulated", "own"),
    [
        ("1", (2975, 625, 527), (0.00067227, 0.00033613), (0.721, 0.151, 0.128), 0.2034, 0.2034),
        ("2", (2208, 1392, 527), (0.0009058, 0.0004529), (0.53501, 0.33729, 0.12770), 0.2963, 0.2034),
        ("policy5", (2208, 1392, 527), (0.0009058, 0.0004529), (0.53501, 0.33729, 0.12770), 0.2963, 0.2963),
    ],
)
def test_unit_2(approach, hours, first_rates, probabilities, simulated, own):
    found = result(HEADER + unit_2(), approach=approach).as_document(approach)
    assert (found["ff"], found["fp"]) == pytest.approx((0.70829, 0.44910), abs=5e-6)
    assert found["hours"] == pytest.approx(hours, abs=0.5)
    assert found["transitions"] == ((0, 2, 1), (2, 0, 0), (1, 0, 0))
    assert found["rates"][0][1:] == pytest.approx(first_rates, rel=1e-4)
    assert found["probabilities"] == pytest.approx(probabilities, abs=5e-4)
    rates = [found[key] for key in ("eford", "approach_eford", "eford_equation_20", "market_eford")]
    assert rates == pytest.approx([simulated, own, 0.2034, 0.2034], abs=5e-5)


def test_con_edison():
    counts = [[0, 852, 862, 868], [859, 0, 32, 73], [956, 0, 0, 56], [766, 113, 118, 0]]
    matrix = matrix_from_counts([1, 0.8, 0.65, 0], [1147014, 171708, 177500, 757617 * 0.3561], counts)
    assert matrix.probabilities == pytest.approx([0.6494, 0.0973, 0.1005, 0.1528], abs=5e-5)
    assert matrix.rates[1] == pytest.approx([0.005003, 0, 0.000186, 0.000425], abs=5e-7)
    assert matrix.eford_equation_20(0.1869) == pytest.approx(0.1630, abs=5e-5)
    assert matrix.imbalance == 1
    assert 0 < matrix.probability_error < 2e-4


def test_the_checks_see_counts_that_do_not_balance():
    matrix = matrix_from_counts([1, 0], [900, 100], [[0, 3], [1, 0]])
    assert (matrix.imbalance, matrix.probability_error) == (2, pytest.approx(0.25 - 0.1))


def test_nerc_appendix_g(shared):
    text = (shared / "data/gads/nerc-appendix-g-events.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    units = "unit,net_max_mw\n" + "".join(f"{name},600\n" for name in {row["example"] for row in rows})
    timeline, _ = timeline_of(text.replace("example,", "unit,", 1), units, derates="additive")
    events, derated = timeline.events, timeline.equivalent_derated_hours()
    found = {
        row: hours if rows[row - 2]["net_available_mw"] else (end - start) / 3600
        for row, hours, start, end in zip(events.row, derated, events.start, events.end, strict=True)
    }
    published = {
        n: float(row["published_equiv_derated_h"] or row["published_duration_h"]) for n, row in enumerate(rows, 2)
    }
    assert len(published) == 26
    assert found == pytest.approx(published, abs=0.00501)


@pytest.mark.parametrize(
    ("hours", "ff", "fp", "eford"),
    [
        ((0, 0, 0, 0, 0, 0, 0), 1, 1, 0),
        ((0, 500, 0, 0, 0, 0, 0), 1, 0, 0),
        ((0, 500, 100, 0, 1, 1, 0), 1, 0, 1),
        ((900, 0, 100, 20, 2, 0, 0), 1, 1, 0.12),
        ((900, 900, 100, 0, 2, 0, 0), 1, 0.5, 0.1),
        ((100, 300, 0, 8, 0, 3, 3), 0.25, 0.25, 0.02),
        ((100, 300, 0, 0, 0, 0, 0), 1, 0.25, 0),
    ],
)
def test_zeros_follow_the_stated_conventions(hours, ff, fp, eford):
    totals = attachment_j.Hours(*hours)
    found = attachment_j.full_factor(totals), attachment_j.partial_factor(totals), attachment_j.eford(totals)
    assert found == pytest.approx((ff, fp, eford))
