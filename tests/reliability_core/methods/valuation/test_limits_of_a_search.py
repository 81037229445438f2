"""What survives a search's changes, and the questions that have no answer."""

from dataclasses import fields, replace

import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.methods.valuation.criterion import NoAnswerError
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.methods.valuation.increments import increment_of
from reliability_core.methods.valuation.interfaces import interface_values, limited_ways, with_raised_limit
from reliability_core.methods.valuation.reserve_margin import reserve_margin
from reliability_core.methods.valuation.zones import zone_margins
from reliability_core.model.adjustments import Adjustment, study_units, with_dated_maintenance, without_units
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Contract, ContractLink, Relief
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import link, series, small_case, unit
from tests.reliability_core.methods.valuation.exact import windy_week
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES

FEW = ReplicationRule(40)


def with_everything():
    """Nothing fails. At the peak of 1,000 MW: wind gives 60, the step 50, the contract 70 and storage 40."""
    units = [
        unit("steam", "A", 700, **{"class": "steam"}),
        unit("farm", "A", 200, profile="wind", **{"class": "wind"}),
        unit("battery", "A", 100, energy_mwh=40, efficiency=0.9, **{"class": "battery"}),
        unit("seller", "X", 70),
    ]
    return small_case(
        {"A": [1000, 0], "X": [0, 0]},
        units,
        zones={"X": {"area": "X"}},
        profiles=[series("year", {"wind": [0.3, 0]})],
        links=[link("X-A", 70, 70)],
        contracts=[Contract(contract="import", from_zone="X", to_zone="A", summer_mw=70)],
        contract_links=[ContractLink(contract="import", link="X-A")],
        eops=[Relief(step=1, name="Voltage reduction", zone="A", summer_mw=50)],
    )


def test_storage_contracts_and_emergency_steps_count_in_every_search():
    """80 MWh go unserved. Scaling the 800 MW by 1 MW adds 700/800 MW of steam and 40/800 MWh of storage."""
    case, terms = with_everything(), {"metric": "eue_mwh", "rule": FEW}
    close = {"tolerance_mw": 0.01, **terms}
    margin = reserve_margin(Evaluator(), case, target=6, **close)
    assert margin.added_mw == pytest.approx(74 * 800 / 740, abs=0.02)
    assert margin.variable_elcc_mw == pytest.approx(60 * 800 / 740, abs=0.03)
    for method, expected_mw in {"scaling": 60 * 800 / 740, "perfect": 60, "load": 60}.items():
        assert elcc(Evaluator(), case, "wind", method=method, **close).elcc_mw == pytest.approx(expected_mw, abs=0.02)
    assert elcc(Evaluator(), case, "battery", **close).elcc_percent == pytest.approx(40, abs=0.02)
    assert zone_margins(Evaluator(), case, target=6, **close).zones[0].removable_mw == pytest.approx(-74, abs=0.02)
    factors = accredit(Evaluator(), case, ["steam", "wind", "battery", "storage:0.5h"], **close).factors
    assert [factor.percent for factor in factors] == pytest.approx([100, 30, 40, 50], abs=0.1)
    assert interface_values(Evaluator(), case, **terms).base.mean == pytest.approx(80)


@pytest.mark.parametrize("seed", range(4))
def test_a_searchs_changes_leave_every_other_table_as_it_was(seed):
    case = random_case(seed, features=FEATURES)
    zone, first = case.study_zones[0], study_units(case)[0]
    changes = {
        ("units", "zones"): Adjustment(1.2, (5.0,)).apply(case),
        ("units",): without_units(case, [first]),
        ("units", "planned_outages"): increment_of(case, "storage:4h", zone, 10, 0.85).added_to(case),
        ("links", "groups", "dynamic_limits"): with_raised_limit(case, next(iter(limited_ways(case, ()))), 5),
    }
    for may_differ, changed in changes.items():
        differing = {one.name for one in fields(case) if getattr(changed, one.name) != getattr(case, one.name)}
        assert differing
        assert differing <= set(may_differ)
        kept = {row.unit for row in changed.units if row.is_limited} | {first.unit}
        assert {row.unit for row in case.units if row.is_limited} <= kept


def test_freezing_the_maintenance_schedule_changes_no_result():
    case = example_case("rts79")
    case = replace(case, units=tuple(row.model_copy(update={"maintenance_weeks": 4}) for row in case.units))
    dated = with_dated_maintenance(case)
    assert dated.planned_outages
    assert Evaluator().simulate(dated, 50).indices() == Evaluator().simulate(case, 50).indices()


@pytest.mark.parametrize("ask", [lambda *given, **terms: elcc(*given, "wind", **terms), accredit, interface_values])
def test_a_base_case_with_no_risk_says_what_to_change(ask):
    with pytest.raises(NoAnswerError, match=r"no risk.*--target"):
        ask(Evaluator(), with_everything().with_perfect_mw({"A": 500}), rule=FEW)


def test_a_target_out_of_reach_says_what_to_change():
    with pytest.raises(NoAnswerError, match=r"500 events/year is out of reach.*lower --target"):
        reserve_margin(Evaluator(), windy_week(), target=500, rule=FEW)
    cut_off = small_case({"A": [50], "B": [50]}, [unit("plant", "A", 100)])
    with pytest.raises(NoAnswerError, match=r"out of reach: LOLEV is still 1 .*higher --target"):
        reserve_margin(Evaluator(), cut_off, rule=FEW)
    with pytest.raises(NoAnswerError, match="No zone can meet the target alone"):
        zone_margins(Evaluator(), cut_off.with_perfect_mw({"A": -90}), rule=FEW)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda *given: elcc(*given, "wnid"), "wind"),
        (lambda *given: elcc(*given, "wind", "lole"), "lole_days"),
        (lambda *given: reserve_margin(*given, target=0), "--target must be"),
        (lambda *given: reserve_margin(*given, method="magic"), "scaling, perfect, load"),
        (lambda *given: reserve_margin(*given, tolerance_mw=float("nan")), "--tolerance-mw must be"),
        (lambda *given: accredit(*given, ["storage:0h"]), "holds no energy"),
        (lambda *given: zone_margins(*given, ["X"]), "no zone 'X'"),
        (lambda *given: interface_values(*given, ["A-X"]), "no link or group"),
    ],
)
def test_bad_terms_are_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask(Evaluator(), with_everything())
