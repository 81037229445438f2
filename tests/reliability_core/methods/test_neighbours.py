"""Small systems of one loaded hour, against exact convolution."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from reliability_core.methods.areas import assess_areas
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.neighbours import adjust_neighbours
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Area, Contract, ContractLink, DynamicLimit, Relief, SetMember
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, link, small_case, unit

RULE = ReplicationRule(8000)
UNITS, UNIT_MW, EFORD = 10, 100, 0.1
OUTSIDE = {"X": {"area": "X"}, "Y": {"area": "Y"}}
CHANCES = binom.pmf(range(UNITS + 1), UNITS, 1 - EFORD)
CAPACITIES = UNIT_MW * np.arange(UNITS + 1)


def system(load, tie_mw=100, more_units=(), **columns):
    """Every zone has ten units of 100 MW, and X has a tie to A."""
    units = [unit(f"{zone}{number}", zone, UNIT_MW, EFORD) for zone in load for number in range(UNITS)]
    defaults = {"zones": OUTSIDE, "links": [link("A-X", tie_mw, tie_mw)]}
    return small_case({zone: [mw] for zone, mw in load.items()}, [*units, *more_units], **defaults | columns)


def exact(load, helper_load=np.inf, tie_mw=100):
    """The chance that a zone is short, after the surplus of one other."""
    helped = CAPACITIES[:, None] + np.clip(CAPACITIES - helper_load, 0, tie_mw)
    return CHANCES @ (helped < load - 0.001) @ CHANCES


def step(zone, mw, **columns):
    return Relief(**{"step": 1, "name": "appeal", "zone": zone, "summer_mw": mw} | columns)


def purchase(seller, buyer, mw, **columns):
    contract = Contract(contract="firm", from_zone=seller, to_zone=buyer, summer_mw=mw, **columns)
    return {"contracts": [contract], "contract_links": [ContractLink(contract="firm", link="A-X")]}


def adjusted(case):
    result = adjust_neighbours(Evaluator(), case, RULE)
    assert result.settled
    assert not any(change.unmet for change in result.changes.values())
    return result


def test_each_area_has_its_own_steps_and_the_other_holds_its_reserve():
    case = system(
        {"A": 790, "X": 880},
        zones=OUTSIDE | {"A": {"reserve_mw": 100}},
        eops=[step("A", 100), step("X", 100, step=2, pre_emergency=True)],
        settings={"assistance_step": 3, "forecast_peak_mw": 800, "localities": {"city": ("A",)}},
    )
    found = assess_areas(Evaluator(), case, RULE)
    assert_within(found["S"].isolated.days, exact(790))
    assert_within(found["S"].interconnected.days, exact(790, 780))
    assert_within(found["X"].isolated.days, exact(780))
    assert_within(found["X"].interconnected.days, exact(780, 890))
    assert [found[area].margin_percent for area in "SX"] == pytest.approx([25, 100 * 120 / 880])


def test_an_isolated_area_keeps_its_contracts_and_cannot_recall_a_sale():
    case = system({"A": 850, "X": 750}, 300, **purchase("X", "A", 100, right="udr"))
    found = assess_areas(Evaluator(), case, RULE)
    assert_within(found["S"].isolated.days, exact(750))
    assert_within(found["X"].isolated.days, exact(850))
    assert_within(found["X"].interconnected.days, exact(850, 750, 400))
    assert found["X"].margin_percent == pytest.approx(20)


@pytest.mark.parametrize("before_step", [None, 4])
def test_the_study_areas_limited_units_serve_it_alone_and_still_set_dynamic_limits(before_step):
    case = system(
        {"A": 850, "X": 850},
        more_units=[unit("battery", "A", 100, energy_mwh=400, efficiency=0.9, before_step=before_step)],
        unit_sets=[SetMember(unit_set="s", unit="battery")],
        dynamic_limits=[DynamicLimit(unit_set="s", units_out=1, link="A-X", forward_mw=0)],
    )
    found = assess_areas(Evaluator(), case, RULE)
    assert_within(found["S"].isolated.days, exact(750))
    assert_within(found["X"].interconnected.days, exact(850, 850))


def least_removal(condition):
    return next(mw for mw in range(1000) if condition(mw))


@pytest.mark.parametrize(
    ("study_load", "terms", "bound_by"),
    [
        (650, {}, "criterion"),
        (650, {"criterion_days": 0.03}, "criterion"),
        (650, {"criterion_days": 0.001, "required_margin_percent": 15}, "margin"),
        (950, {"criterion_days": 0.001}, "isolated"),
    ],
)
def test_the_removal_is_the_least_that_meets_all_three_conditions(study_load, terms, bound_by):
    # A has a further 100 MW at risk 1 time in 5, which keeps its isolated LOLE clear of every value that X's can take.
    row = Area(area="X", **terms)
    case = system({"A": study_load, "X": 630}, more_units=[unit("extra", "A", 100, 0.2)], areas=[row])

    def holds(mw):
        lole = 0.2 * exact(630 + mw, study_load) + 0.8 * exact(630 + mw, study_load - 100)
        isolated = 0.2 * exact(study_load) + 0.8 * exact(study_load - 100)
        margin = 100 * ((1000 - mw) / 630 - 1)
        return (
            lole >= row.criterion_days
            and exact(630 + mw) >= isolated
            and margin <= terms.get("required_margin_percent", 99)
        )

    result = adjusted(case)
    assert (result.changes["X"].removed_mw, result.changes["X"].bound_by) == (least_removal(holds), bound_by)
    assert result.case == case.with_perfect_mw({"X": -least_removal(holds)})


def test_the_isolated_condition_counts_a_purchase():
    areas = [Area(area="X", criterion_days=0.001)]
    case = system(
        {"A": 810, "X": 630}, more_units=[unit("extra", "A", 100, 0.2)], areas=areas, **purchase("A", "X", 45)
    )
    target = 0.2 * exact(855) + 0.8 * exact(755)
    assert adjusted(case).changes["X"].removed_mw == least_removal(lambda mw: exact(585 + mw) >= target)


def test_a_weak_neighbour_is_given_nothing():
    case = system({"A": 650, "X": 1050}, areas=[Area(area="X", required_margin_percent=15)])
    result = adjusted(case)
    assert (result.case, result.changes["X"].bound_by) == (case, None)


def test_a_removal_divides_by_installed_capacity_and_a_second_adjustment_changes_nothing():
    case = system(
        {"A": 500, "X": 900, "Y": 1100},
        more_units=[unit("big", "Y", 2000)],
        zones={"X": {"area": "X", "perfect_mw": -100}, "Y": {"area": "X"}},
        areas=[Area(area="X", criterion_days=0.001, required_margin_percent=15)],
    )
    result = adjusted(case)
    assert result.changes["X"].removed_by_zone_mw == {"X": 400, "Y": 1200}
    assert result.after["X"].margin_percent == pytest.approx(15)
    assert adjusted(result.case).case == result.case


def test_neighbours_that_help_each_other_each_lose_the_least_that_they_can():
    case = system({"A": 0, "X": 630, "Y": 560}, links=[link("X-Y", 100, 100)])
    x, y = (change.removed_mw for change in adjusted(case).changes.values())
    for (load, other), spared in product([(630 + x, 560 + y), (560 + y, 630 + x)], (0, 1)):
        assert (exact(load - spared, other) >= 0.1) == (not spared)


@pytest.mark.parametrize(
    ("load", "required_percent", "kept"), [(950, 15, True), (950, 5, False), (950, None, False), (790, 30, False)]
)
def test_demand_response_stays_only_in_an_area_short_of_both_criterion_and_margin(load, required_percent, kept):
    response = step("X", 20, name="response", pre_emergency=True)
    case = system(
        {"A": 650, "X": load},
        eops=[step("A", 10), step("X", 200), response],
        areas=[Area(area="X", required_margin_percent=required_percent)],
    )
    result = adjusted(case)
    assert result.case.eops == (step("A", 10), response)[: 1 + kept]
    assert {row.name: row.kept for row in result.changes["X"].steps} == {"appeal": False, "response": kept}


def test_the_convergence_rule_sets_the_replications():
    result = adjust_neighbours(Evaluator(), system({"A": 650, "X": 630}))
    lole = exact(630 + result.changes["X"].removed_mw, 650)
    assert result.replications == pytest.approx((1 - lole) / lole / 0.025**2, rel=0.15)
    assert result.after["X"].interconnected.converged


def test_what_cannot_be_adjusted_is_refused():
    case = system({"A": 650, "X": 630})
    with pytest.raises(InputError, match="'X' has a LOLE below 2 days even with all its capacity removed"):
        adjust_neighbours(Evaluator(), replace(case, areas=(Area(area="X", criterion_days=2),)), ReplicationRule(20))
    with pytest.raises(InputError, match="no neighbour to adjust"):
        adjust_neighbours(Evaluator(), system({"A": 650, "X": 630}, zones={}))


def test_an_area_with_no_load_is_left_alone():
    case = system({"A": 850, "X": 0})
    assert adjusted(case).case == case


@pytest.mark.parametrize(("summer_months", "margin", "removed_mw"), [((7,), 62.5, 300), ((1,), 25, 0)])
def test_a_neighbours_margin_is_that_of_the_season_in_which_it_peaks(summer_months, margin, removed_mw):
    # The hour is in January. X has 1,100 MW less a sale of 100 in summer, and 1,300 with no sale in winter.
    case = system(
        {"A": 500, "X": 800},
        more_units=[unit("dam", "X", 100, winter_mw=300), unit("turbine", "A", 0, winter_mw=50)],
        areas=[Area(area="X", criterion_days=1e-4, required_margin_percent=25)],
        settings={"summer_months": summer_months},
        **purchase("X", "A", 100, winter_mw=0, right="grandfathered"),
    )
    result = adjusted(case)
    assert [result.before[area].margin_percent for area in "SX"] == pytest.approx([120, margin])
    assert (result.changes["X"].removed_mw, result.after["X"].margin_percent) == (removed_mw, pytest.approx(25))
