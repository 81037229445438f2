"""The methods on format 2's additions, with answers by arithmetic."""

import numpy as np
import pytest

from reliability_core.methods.alignment import with_alignment_step
from reliability_core.methods.areas import assess_area, capacity_and_peak_mw
from reliability_core.methods.controls.evaluation import evaluate_reduced
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.explain import explain
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.methods.valuation.interfaces import interface_values
from reliability_core.methods.valuation.reserve_margin import reserve_margin
from reliability_core.model.rows import AddedDemand, Contract, ContractLink, LevelLimit, LoadLevel, Plant
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.replay import replay
from tests.reliability_core.build import assert_within, by_needs, link, series, small_case, unit

TWICE = ReplicationRule(fixed=2)


def hybrid_case():
    """Load 100. Gas gives 60, rooftop solar 10, and the hybrid's solar 15, of which its connection carries 10."""
    return small_case(
        {"A": [100], "B": [0]},
        [
            unit("gas", "A", 60, icap_mw=30),
            unit("roofs", "A", 20, profile="sun", icap_mw=0),
            unit("panels", "A", 30, profile="sun", plant="hybrid", unit_class="solar"),
            unit("battery", "A", 5, energy_mwh=20, efficiency=1, plant="hybrid"),
        ],
        profiles=[series("year", {"sun": [0.5]})],
        plants=[Plant(plant="hybrid", export_mw=10)],
        links=[link("A-B")],
    )


def test_a_reserve_margin_counts_a_plant_at_its_elcc_and_rooftop_solar_not_at_all():
    found = reserve_margin(Evaluator(), hybrid_case(), "eue_mwh", 1.0, rule=TWICE, tolerance_mw=0.01)
    # Gas must give 79 MW, and 10 more without the plant. It counts for half of what it gives.
    assert (found.fleet_mw, found.variable_elcc_mw) == pytest.approx((39.5, 10), abs=0.03)
    assert found.reserve_margin_percent == pytest.approx(-50.5, abs=0.05)
    assert [note for note in found.notes if "not counted" in note] == [
        "The case's units with an icap_mw of 0 are simulated but not counted: 20 MW, or 20.00 points of margin."
    ]


def test_what_other_units_count_for_changes_no_elcc():
    found = elcc(Evaluator(), hybrid_case(), "solar", "eue_mwh", "scaling", rule=TWICE, tolerance_mw=0.01)
    assert found.elcc_percent == pytest.approx(100 * (10 - 5) / 30, abs=0.1)


def test_without_its_solar_a_plant_has_room_for_its_battery():
    found = elcc(Evaluator(), hybrid_case(), "solar", "eue_mwh", "perfect", rule=TWICE, tolerance_mw=0.01)
    assert found.elcc_mw == pytest.approx(10 - 5, abs=0.02)


@pytest.mark.parametrize("zone", ["A", "B"])
def test_more_of_a_class_in_a_plant_has_a_connection_of_its_own(zone):
    found = accredit(Evaluator(), hybrid_case(), ["solar"], [zone], "eue_mwh", increment_mw=4, rule=TWICE)
    assert found.factors[0].percent == pytest.approx(50, abs=1)


def two_levels(**columns):
    return [LoadLevel(level=name, probability=chance, **columns) for name, chance in (("1", 0.25), ("2", 0.75))]


def test_an_interfaces_value_raises_its_limits_in_winter_and_by_level():
    tie, lower = link("A-B", winter_forward_mw=20), LevelLimit(link="A-B", level="1", forward_mw=5)
    case = by_needs({"A": -100, "B": 50}, links=[tie], load_levels=two_levels(), level_limits=[lower])
    (value,) = interface_values(Evaluator(), case, metric="eue_mwh", increment_mw=2, rule=TWICE).interfaces
    assert (value.direction, value.limit_mw) == ("forward", None)
    assert value.fall_per_mw["eue_mwh"] == pytest.approx(1)


def test_areas_keep_their_demands_and_the_study_area_its_flexibility():
    demands = [
        AddedDemand(demand="servers", zone="A", summer_mw=30, flexible_mw=25),
        AddedDemand(demand="smelter", zone="X", summer_mw=15),
    ]
    case = by_needs(
        {"A": -10, "X": -10},
        zones={"X": {"area": "X"}},
        settings={"loop_flow": False},
        links=[link("X-A", 50, 50)],
        level_limits=[LevelLimit(link="X-A", level="1", forward_mw=40)],
        demands=demands,
    )
    own, outside = (assess_area(Evaluator(), case, area, TWICE) for area in "SX")
    assert (own.isolated.days.mean, outside.isolated.days.mean, outside.interconnected.days.mean) == (0, 1, 1)
    assert capacity_and_peak_mw(case, "X") == (1000, 990 + 15)


def test_deferred_demand_that_falls_due_is_a_loss_for_an_isolated_area():
    case = by_needs(
        {"A": [-7, -15, -15], "X": [-100] * 3},
        zones={"X": {"area": "X"}},
        links=[link("X-A", 50, 50)],
        contracts=[Contract(contract="purchase", from_zone="X", to_zone="A", summer_mw=5)],
        contract_links=[ContractLink(contract="purchase", link="X-A")],
        demands=[AddedDemand(demand="servers", zone="A", summer_mw=20, flexible_mw=20, payback_h=2)],
    )
    # Alone, 8 MWh are deferred in the first hour, and the next two have no surplus.
    found = assess_area(Evaluator(), case, "S", TWICE)
    assert (found.isolated.days.mean, found.interconnected.days.mean) == (1, 0)


def test_an_alignment_step_comes_after_a_demand_that_names_its_step():
    case = by_needs({"A": 0}, demands=[AddedDemand(demand="d", zone="A", summer_mw=9, flexible_mw=9, before_step=4)])
    (step,) = Evaluator().simulate(with_alignment_step(case, {"A": 5}), 1).indices().eop_steps
    assert (step.step, step.days.mean) == (4, 0)


def test_a_tie_closed_to_loop_flow_is_not_said_to_bind():
    links = [link("A-B", 10, 10), link("A-X", 50, 50), link("X-B", 50, 50)]
    case = by_needs(
        {"A": -100, "B": 30, "X": 0}, zones={"X": {"area": "X"}}, settings={"loop_flow": False}, links=links
    )
    assert [(one.name, one.direction) for one in explain(Evaluator(), case, TWICE).binding] == [("A-B", "forward")]
    assert replay(case, 0, 0).hours[0].binding == ["A-B"]


def test_a_replay_follows_deferred_demand_to_the_hour_when_it_falls_due():
    demand = AddedDemand(demand="servers", zone="A", summer_mw=10, flexible_mw=10, payback_h=2)
    found = replay(by_needs({"A": [-2, -13, -11, -20]}, demands=[demand]), 0, 0)
    # 8 MWh are deferred. Surplus makes up 3 and then 1.
    assert [hour.limited_output_mw.get("servers", 0) for hour in found.hours] == pytest.approx([8, -3, -1, 0])
    assert [hour.owed_mwh["servers"] for hour in found.hours] == pytest.approx([8, 5, 0, 0])
    assert (found.event.start, found.event.zones_mwh) == ("2021-01-01 02:00", {"A": pytest.approx(4)})


def test_variance_reduction_is_unbiased_with_tied_weather():
    levels = [
        row.model_copy(update={"weather": year}) for row, year in zip(two_levels(), ("calm", "windy"), strict=True)
    ]
    case = small_case(
        {"A": np.full(24, 115)},
        [*(unit(f"gas {number}", "A", 50, 0.2) for number in range(3)), unit("farm", "A", 100, profile="wind")],
        profiles=[series("calm", {"wind": np.zeros(24)}), series("windy", {"wind": np.full(24, 0.2)})],
        load_levels=levels,
    )
    found = evaluate_reduced(Evaluator(), case, ReplicationRule(fixed=2000))
    # A calm hour is lost with any unit out, and a windy one with two or more.
    assert_within(found.indices.lolh_hours, 24 * (0.25 * (1 - 0.8**3) + 0.75 * (3 * 0.8 * 0.2**2 + 0.2**3)))
