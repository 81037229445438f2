import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.least_cost import least_cost_lcrs
from reliability_core.model.costs import CostCurve, Costs
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Contract, ContractLink, LoadLevel, Relief
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, link, small_case, unit
from tests.reliability_core.methods.exact_nested import brute_force, exact_cost, exact_lole, four_zones

CURVES = {"GJ": ((70, 100), (110, 130)), "J": ((70, 100), (150, 200)), "K": ((80, 120), (110, 150)), "S": ((0,), (80,))}
PRICES = {name: lambda lcr, curve=curve: np.interp(lcr, *curve) for name, curve in CURVES.items()} | {"S": 80}


@pytest.mark.parametrize("floors", [{}, {"J": 88}], ids=["no floor", "a floor in J"])
def test_nested_localities_agree_with_brute_force_on_the_exact_lole(floors):
    costs = Costs(tuple(CostCurve(name, *curve, floors.get(name)) for name, curve in CURVES.items()))
    found = least_cost_lcrs(Evaluator(seed=1), four_zones(), 18, costs, ReplicationRule(1500), tolerance_mw=2)
    axes = {"GJ": np.arange(74, 84, 0.4), "J": np.arange(floors.get("J", 79.1), 90, 0.5), "K": np.arange(95, 108, 0.5)}
    lcrs, least = brute_force(18, PRICES, axes)

    assert found.lole_days.mean <= 0.1
    assert_within(found.lole_days, exact_lole(18, found.lcr_percent))
    assert_within(found.fresh_lole_days, exact_lole(18, found.lcr_percent))
    assert found.cost_per_year == pytest.approx(exact_cost(18, found.lcr_percent, PRICES))
    # The width of a 95% interval is about four standard errors.
    assert abs(found.cost_per_year - least) < found.cost_interval.high - found.cost_interval.low < 0.02 * least
    for name, interval in found.lcr_intervals.items():
        assert abs(found.lcr_percent[name] - lcrs[name]) <= interval.high - interval.low + 0.25
    assert found.binding_floors == tuple(floors)
    # Free of noise: no point of the grid is as reliable for less.
    as_reliable = brute_force(18, PRICES, axes, exact_lole(18, found.lcr_percent))[1]
    assert found.cost_per_year < 1.002 * as_reliable


def sure_case(units=(), links=(), **tables):
    """Nothing fails, so the criterion is to serve the middle level: 2,100 MW in J and 1,050 in K, less imports."""
    load = {"A": [3000, 0], "J": [2000, 0], "K": [1000, 0], "X": [0, 0]}
    levels = [
        LoadLevel(level=str(multiplier), probability=chance, multipliers=dict.fromkeys("AJK", multiplier))
        for chance, multiplier in ((0.85, 1.0), (0.06, 1.05), (0.09, 1.2))
    ]
    return small_case(
        load,
        [unit("a", "A", 5000), unit("j", "J", 2000), unit("k", "K", 1000), unit("x", "X", 100), *units],
        zones={"X": {"area": "outside"}},
        links=[link("A-J", 600, 600), link("A-K", 300, 300), *links],
        **{"settings": {"localities": {"J": ("J",), "K": ("K",)}}, "load_levels": levels} | tables,
    )


def flat(floors=None, **prices):
    prices = {"J": 150, "K": 120, "S": 80} | prices
    return Costs(tuple(CostCurve(name, (0,), (price,), (floors or {}).get(name)) for name, price in prices.items()))


def solve(case, costs=None, irm_percent=15, **more):
    return least_cost_lcrs(Evaluator(), case, irm_percent, costs or flat(), ReplicationRule(2), **more)


def purchase(right):
    return {
        "links": [link("X-J", 100, 0)],
        "contracts": [Contract(contract="c", from_zone="X", to_zone="J", summer_mw=100, right=right)],
        "contract_links": [ContractLink(contract="c", link="X-J")],
    }


@pytest.mark.parametrize(
    ("tables", "j_mw"),
    [
        ({}, 1500),
        ({"units": [unit("battery", "J", 100, energy_mwh=70, efficiency=0.9)]}, 1500 + 100 - 70),
        ({"eops": [Relief(step=1, name="Calls", zone="J", summer_mw=40, icap_mw=60)]}, 1500 + 60 - 40),
        ({"eops": [Relief(step=1, name="Voltage", zone="J", percent_of_load=2)]}, 1500 - 42),
        (purchase("grandfathered"), 1500 - 100),
        (purchase("udr"), 1500),
    ],
    ids=["plain", "storage", "demand response", "voltage reduction", "grandfathered import", "UDR"],
)
def test_storage_steps_and_contracts_survive_the_search(tables, j_mw):
    found = solve(sure_case(**tables), tolerance_mw=0.5)
    assert found.locality_mw == pytest.approx({"J": j_mw, "K": 750}, abs=0.5)
    assert found.lole_days.mean == pytest.approx(0.09)
    assert sum(found.priced_mw.values()) == pytest.approx(6900)
    assert found.cost_per_year == pytest.approx(1000 * (150 * j_mw + 120 * 750 + 80 * (6150 - j_mw)), rel=1e-4)


def test_a_floor_is_met_exactly_and_the_result_is_plain_values():
    found = solve(sure_case(), flat({"J": 81.5, "K": 60}))
    assert found.lcr_percent == {"J": 81.5, "K": pytest.approx(75, abs=0.02)}
    assert found.binding_floors == ("J",)
    assert not found.unified.meets_floors
    assert json.loads(json.dumps(asdict(found), allow_nan=False))["floor_percent"] == {"J": 81.5, "K": 60}


def test_a_locality_that_is_cheaper_than_the_rest_takes_all_that_it_can_export():
    found = solve(sure_case(), flat(K=50))
    # K's 300 MW of exports replace A's, and the 600 MW above the middle level's load may be stranded there.
    assert found.locality_mw == pytest.approx({"J": 1500, "K": 1050 + 300 + 600}, abs=0.5)


def test_an_interval_is_never_narrower_than_the_tolerance():
    found = least_cost_lcrs(Evaluator(), sure_case(), 15, flat(), ReplicationRule(30), tolerance_mw=4)
    for interval in found.lcr_intervals.values():
        assert interval.low < 75 < interval.high < interval.low + 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"irm_percent": 4}, "No LCRs bring LOLE down to 0.1 .* is 0.1500.* Raise the IRM"),
        ({"irm_percent": 0.15}, "write 16% as 16"),
        ({"irm_percent": 6, "costs": flat({"J": 150})}, r"floors \(J 150%\) .* though lower ones do"),
        ({"costs": flat({"J": 400})}, "need more capacity than an IRM of 15% leaves"),
        ({"irm_percent": float("nan")}, "the IRM must be a number"),
        ({"tolerance_mw": 0}, "the tolerance must be at least"),
        ({"costs": Costs(flat().curves[:1])}, "there is none for K"),
        ({"costs": flat(Q=1)}, "'Q', which is not a locality"),
        ({"costs": flat({"S": 110})}, "can have no floor"),
    ],
)
def test_what_cannot_be_answered_says_what_to_change(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(sure_case(), **arguments)


def test_a_case_with_no_risk_says_so():
    case = replace(sure_case(), links=(link("A-J"), link("A-K")))
    with pytest.raises(InputError, match=r"no loss of load was seen .* Lower the IRM"):
        solve(case, irm_percent=30)


def test_localities_that_overlap_without_nesting_are_refused():
    case = four_zones()
    case = replace(case, settings=case.settings.model_copy(update={"localities": {"GJ": ("G", "J"), "K": ("G", "K")}}))
    with pytest.raises(InputError, match="GJ and K share G"):
        solve(case, Costs(tuple(CostCurve(name, (0,), (1,)) for name in ("GJ", "K"))))


def test_the_convergence_rule_adds_replications_and_shards_change_nothing():
    case = four_zones()
    case = replace(case, settings=case.settings.model_copy(update={"localities": {"J": ("J",)}}))
    costs, rule = Costs((CostCurve("J", (0,), (70,)),)), ReplicationRule(maximum=1250)
    whole, split = (least_cost_lcrs(Evaluator(3, size), case, 18, costs, rule, 20) for size in (None, 400))
    assert whole == split
    assert whole.replications == 1250
    assert whole.convergence.status == "not_converged"
