"""An interval is honest, and on too few events one note says why it is wide. coverage.py measures that at length."""

import re
from dataclasses import astuple, replace

import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.least_cost import least_cost_lcrs
from reliability_core.methods.results import Interval
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.methods.valuation.interfaces import interface_values
from reliability_core.methods.valuation.reserve_margin import reserve_margin
from reliability_core.methods.valuation.zones import zone_margins
from reliability_core.model.costs import CostCurve, Costs
from reliability_core.simulation.evaluator import Evaluator
from tasks.valuation import sheets
from tasks.valuation.charts import chart_of
from tests.reliability_core.build import link, series, small_case, unit
from tests.reliability_core.methods import exact as radial
from tests.reliability_core.methods.valuation.coverage import QUESTIONS, coverage
from tests.reliability_core.methods.valuation.exact import LIGHT_YEARS, windy_week

SEEDS = 40


def doubts(found):
    return [note for note in found.notes if note.startswith("Too few")]


@pytest.mark.parametrize(
    ("name", "replications", "widest"),
    [
        ("ELCC of wind, EUE", 50, 51),
        ("ELCC of a turbine, EUE", 30, 51),
        ("ELCC of a firm unit by scaling, LOLE", 50, 101),
        ("Zone margin, EUE", 30, 2500),
        ("Interface, LOLE", 30, 0.004),
        ("ELCC of wind, LOLEV", 300, 7),
        ("Factor of wind, LOLE", 150, 15),
        ("Zone margin, LOLE", 300, 50),
        ("Zone margin on stairs, LOLE", 150, 102),
        ("Interface, LOLE", 150, 0.001),
    ],
)
def test_intervals_seldom_miss_the_exact_answer(name, replications, widest):
    """5% of the seeds may miss, and three standard errors more. Nor may that be had by giving none, or wide ones."""
    found = coverage(QUESTIONS[name][0](), replications, range(SEEDS))
    assert found.given - found.held <= 0.05 * SEEDS + 3 * (0.05 * 0.95 * SEEDS) ** 0.5
    assert found.given == SEEDS - found.refused > 0.9 * SEEDS
    assert found.half_width < widest


def test_the_elcc_of_a_case_with_next_to_no_risk_may_be_anything_and_says_what_to_change():
    found = elcc(Evaluator(), example_case("new-york"), "wind", rule=ReplicationRule(200))
    sheet = sheets.of_elcc(found)
    assert found.elcc_interval == Interval(0, 100)
    assert sheet.tables[0].rows[0][-1] == 100 - found.elcc_percent
    assert re.search(r"Too few events.*Give about [\d,]+ replications, or --target 0.1", *sheet.doubts)


def test_the_replications_that_a_note_asks_for_are_enough():
    case = windy_week("shared", levels=LIGHT_YEARS)
    (note,) = doubts(elcc(Evaluator(), case, "wind", rule=ReplicationRule(30)))
    wanted = int(re.search(r"about ([\d,]+) replications", note)[1].replace(",", ""))
    found = elcc(Evaluator(), case, "wind", rule=ReplicationRule(wanted))
    assert found.elcc_interval
    assert not doubts(found)


def test_a_table_of_doubtful_figures_has_one_note_and_its_chart_marks_them():
    """At 0.1 a year, 40 replications hold four events."""
    case, rule = radial.three_zones(load_levels=()), ReplicationRule(40)
    margins, margin = zone_margins(Evaluator(), case, rule=rule), reserve_margin(Evaluator(), case, rule=rule)
    links = interface_values(Evaluator(), case.with_perfect_mw({"A": 2000}), target=0.1, increment_mw=50, rule=rule)
    factors = accredit(Evaluator(), windy_week(), ["coal", "gas", "wind"], target=0.1, rule=rule)
    assert {one.interval for one in factors.factors} == {Interval(0, 100)}
    assert all(one.interval.low == -3 * 6000 < one.removable_mw < one.interval.high for one in margins.zones)
    assert margin.reserve_margin_interval.low < margin.reserve_margin_percent < margin.reserve_margin_interval.high
    assert all(interval.high > 0 for one in links.interfaces for interval in one.intervals.values())
    # The intervals run to three times the peak, and the axis only a little past the bars.
    assert -min(chart_of(margins)[0].axes[0].get_xlim()) < max(one.removable_mw for one in margins.zones)
    assert "equivalent of 4, and 10 are needed" in margins.notes[0]
    for found in (margins, margin, links, factors):
        assert len(doubts(found)) == 1
        assert "too few events" in chart_of(found)[1]
    costs = Costs(tuple(CostCurve(name, (0,), (price,), None) for name, price in {"J": 150, "K": 120, "S": 80}.items()))
    cheapest = least_cost_lcrs(Evaluator(), case, 20, costs, rule, tolerance_mw=20)
    assert len(doubts(cheapest)) == 1
    # The IRM gives 7,200 MW, and J's peak is 2,000.
    assert astuple(cheapest.lcr_intervals["J"]) == pytest.approx((0, 360))
    assert astuple(cheapest.cost_interval) == pytest.approx((80 * 7.2e6, 150 * 7.2e6))
    short = least_cost_lcrs(Evaluator(), case, 20, costs, ReplicationRule(29), tolerance_mw=20)
    assert (short.lcr_intervals, short.cost_interval) == ({}, None)


def test_there_is_no_interval_below_30_replications():
    found = elcc(Evaluator(), windy_week("shared"), "wind", target=0.1, rule=ReplicationRule(29))
    assert found.elcc_interval is None
    assert doubts(found)[0].startswith("Too few events for an interval")


def test_a_zones_margin_ends_where_the_losses_seen_rule_out_the_target():
    """With its 100 MW unit out, the zone has just enough. With any less, about 20 of 40 years are short, not 4."""
    case = small_case({"A": [900, 0]}, [unit("firm", "A", 900), unit("fickle", "A", 100, 0.5)])
    (found,) = zone_margins(Evaluator(), case, rule=ReplicationRule(40)).zones
    assert astuple(found.interval) == pytest.approx((-3 * 900, 0), abs=0.2)


def test_what_is_exact_by_construction_is_not_doubted():
    case, rule = windy_week("shared", [unit("tie", "A", 10, **{"class": "firm"})], LIGHT_YEARS), ReplicationRule(40)
    found = accredit(Evaluator(), case, ["perfect", "firm"], metric="eue_mwh", increment_mw=5, rule=rule)
    assert [(one.interval.low, one.interval.high) for one in found.factors] == [(100, 100)] * 2
    whole = elcc(Evaluator(), case, "firm", "eue_mwh", "perfect", rule=rule)
    assert (whole.elcc_interval.low, whole.elcc_interval.high) == pytest.approx((100, 100), abs=0.25)
    assert not doubts(found) + doubts(whole)


def test_a_limit_that_never_bound_is_doubted_unless_it_never_could():
    """With none seen, the Poisson limit is 3.69 events, and here an event is a whole day."""
    case = radial.three_zones(load_levels=()).with_perfect_mw({"K": -300})
    case = replace(case, links=(link("A-J", 99_999, 3000), link("A-K", 300)))
    found = interface_values(Evaluator(), case, ["A-J"], increment_mw=10, rule=ReplicationRule(1000))
    falls = {one.direction: one.intervals["lole_days"] for one in found.interfaces}
    assert (falls["forward"].low, falls["forward"].high) == (0, 0)
    assert falls["reverse"].high == pytest.approx(3.69 / 1000 / 10, rel=0.05)
    assert "1 of the 2 falls in LOLE cannot be told from zero" in found.notes[-1]


def test_an_interval_holds_the_whole_of_a_flat_stair():
    """Nothing fails. Days are short by 100 and 20 MW, and 130 and 50 without the wind: two days, up to 50 MW."""
    load = [0.0] * 48
    load[0], load[24] = 1130, 1050
    units = [unit("steam", "A", 1000), unit("farm", "A", 100, profile="wind", **{"class": "wind"})]
    case = small_case({"A": load}, units, profiles=[series("year", {"wind": [0.3] * 48})])
    found = elcc(Evaluator(), case, "wind", "lole_days", "perfect", rule=ReplicationRule(30))
    assert (found.elcc_percent, found.elcc_interval.high) == pytest.approx((0, 50), abs=0.3)
    assert "falls in steps" in found.notes[0]
