import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.model.rows import Group, GroupLink
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import by_needs, link, small_case, unit
from tests.reliability_core.simulation.judge import Judge
from tests.reliability_core.simulation.random_cases import random_network


def unserved(needs, **columns):
    zones = Evaluator().simulate(by_needs(needs, **columns), 1).indices().zones
    return {zone: indices.eue_mwh.mean for zone, indices in zones.items()}


def group(name, limit_mw, **coefficients):
    members = [
        GroupLink(group=name, link=key.replace("_", "-"), coefficient=value) for key, value in coefficients.items()
    ]
    return {"groups": [Group(group=name, forward_mw=limit_mw, reverse_mw=limit_mw)], "group_links": members}


def outside(*zones, area=None):
    return {zone: {"area": area or zone} for zone in zones}


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 2**32), most_zones=st.sampled_from([4, 7, 12, 20]), whole_numbers=st.booleans())
def test_random_networks_agree_with_highs(seed, most_zones, whole_numbers):
    random = np.random.default_rng(seed)
    zones, network = random_network(random, most_zones)
    hours = 8  # in one replication, so that each starts from the basis of another
    needs = {
        zone: 10.0 * random.integers(-9, 8, hours) if whole_numbers else random.uniform(-90, 70, hours)
        for zone in zones
    }
    judge = Judge(by_needs(needs, zones=zones, **network))
    by_hour = [judge.shortages({zone: need[hour] for zone, need in needs.items()}, {}, True) for hour in range(hours)]
    expected = {zone: sum(hour[zone] for hour in by_hour) for zone in judge.study}
    assert unserved(needs, zones=zones, **network) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "coefficients", [(1, -1, 0.99, 0.98), (1, -1, 0.01), (1, -1, 0.003, 0.05, -0.013), (1, -1, 0.997, 0.999, 0.35)]
)
def test_awkward_coefficients_stay_right_over_many_hours(coefficients):
    """Small pivots magnify rounding, and each hour starts from the last, so the order of the hours would show it."""
    for seed in range(40):
        random = np.random.default_rng(seed)
        zones, network = random_network(random, 15)
        members = network["group_links"]
        network["group_links"] = [
            row.model_copy(update={"coefficient": random.choice(coefficients)}) for row in members
        ]
        needs = {zone: random.uniform(-90, 70, 1000) for zone in zones}
        forward = unserved(needs, zones=zones, **network)
        backward = unserved({zone: need[::-1] for zone, need in needs.items()}, zones=zones, **network)
        assert forward == pytest.approx(backward, abs=0.1)
        if seed < 4:
            first = {zone: need[:100] for zone, need in needs.items()}
            judge = Judge(by_needs(first, zones=zones, **network))
            exact = sum(
                judge.least_shortage({zone: need[hour] for zone, need in first.items()}, {}, True)
                for hour in range(100)
            )
            assert sum(unserved(first, zones=zones, **network).values()) == pytest.approx(exact, abs=0.01)


def test_an_empty_zone_cannot_swallow_flow_to_make_room_on_a_group():
    network = {"links": [link("A-B"), link("C-A")], **group("G", 40, A_B=1, C_A=1)}
    case = small_case({"A": [0], "B": [100], "C": [0]}, [unit("plant", "A", 200)], **network)
    assert Evaluator().simulate(case, 1).indices().eue_mwh.mean == pytest.approx(60)


def test_limits_are_directional():
    assert unserved({"A": [-100, 50], "B": [50, -100]}, links=[link("A-B", 30, 10)]) == {"A": 40, "B": 20}


def test_flow_passes_through_a_zone_that_is_short():
    links = [link("A-B"), link("B-C")]
    assert unserved({"A": -40, "B": 20, "C": 60}, links=links) == pytest.approx({"A": 0, "B": 10, "C": 30})


def test_a_limit_overrides_proportional_sharing():
    links = [link("A-B"), link("A-C"), link("A-D", 10)]
    # D can have only 10 of its 60. The other 30 MW go to B and C, which are then each half short.
    expected = {"A": 0, "B": 10, "C": 20, "D": 50}
    assert unserved({"A": -40, "B": 20, "C": 40, "D": 60}, links=links) == pytest.approx(expected)


def test_no_zone_sheds_its_own_load_to_help_another():
    # Each MW out of B would make room for two more into C, but B has none to spare.
    network = {"links": [link("A-C"), link("B-A", None, 0)], **group("G", 10, A_C=1, B_A=-2)}
    assert unserved({"A": -100, "B": 0, "C": 50}, **network) == pytest.approx({"A": 0, "B": 0, "C": 40})


def test_the_least_total_comes_before_fair_shares():
    network = {"links": [link("A-B"), link("A-C")], **group("G", 30, A_B=1, A_C=0.5)}
    assert unserved({"A": -100, "B": 40, "C": 40}, **network) == pytest.approx({"A": 0, "B": 30, "C": 0})


def test_outside_areas_serve_one_another_first():
    links = [link("X-A"), link("X-Y", 25)]
    assert unserved({"A": 50, "X": -40, "Y": 100}, zones=outside("X", "Y"), links=links) == pytest.approx({"A": 35})


def test_outside_areas_do_not_serve_one_another_through_the_study_area():
    links = [link("X-A"), link("A-Y")]
    assert unserved({"A": 50, "X": -40, "Y": 100}, zones=outside("X", "Y"), links=links) == pytest.approx({"A": 10})


def test_a_wheel_passes_through_a_neighbour_that_is_short():
    links = [link("A-X", 30), link("X-B")]
    assert unserved({"A": -50, "B": 50, "X": 80}, zones=outside("X"), links=links) == pytest.approx({"A": 0, "B": 20})


def test_an_area_serves_itself_before_another():
    # X1 keeps its 40 MW for X2, so the link to Y stays free for A's wheel. Sharing with Y would take 20 MW of it.
    zones = outside("X1", "X2", area="X") | outside("Y")
    links = [link("X1-X2"), link("X1-Y", 30), link("A-X1", None, 0), link("Y-B", None, 0)]
    needs = {"A": -100, "B": 50, "X1": -40, "X2": 40, "Y": 40}
    assert unserved(needs, zones=zones, links=links) == pytest.approx({"A": 0, "B": 20})


@pytest.mark.parametrize(("need", "hours"), [(0, 0), (0.001, 0), (0.0011, 1)])
def test_a_loss_is_more_than_a_kilowatt(need, hours):
    assert Evaluator().simulate(by_needs({"A": need}), 1).indices().lolh_hours.mean == hours
