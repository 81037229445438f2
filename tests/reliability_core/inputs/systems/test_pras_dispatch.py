"""Imported generator-storages and demand response, beside PRAS's published results and its rules in `pras_rules`."""

import numpy as np
import pytest

from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within
from tests.reliability_core.inputs.systems.pras_rules import pras_indices, unserved_mw
from tests.reliability_core.inputs.systems.samples import imported, said, write_pras

ONE_IN_TEN = {"failureprobability": 0.1, "repairprobability": 0.9}
RARELY = {"failureprobability": 1 / 576, "repairprobability": 1 / 24}


def lender(borrow_mw, payback_mw, energy_mwh, steps):
    limits = {"borrowcapacity": borrow_mw, "paybackcapacity": payback_mw, "energycapacity": energy_mwh}
    return limits | {"allowablepaybackperiod": steps}


def store(charge_mw, discharge_mw, energy_mwh, **columns):
    return {"chargecapacity": charge_mw, "dischargecapacity": discharge_mw, "energycapacity": energy_mwh} | columns


# Two of PRASCore's own test systems (Systems/TestData.jl), with the hours and MWh that it gives for them.
TEST_4 = {
    "steps": 6,
    "regions": [{"load": [56, 58, 60, 61, 59, 53]}],
    "generators": [{"capacity": 57} | ONE_IN_TEN],
    "demandresponses": [lender(10, 10, 10, 2) | ONE_IN_TEN],
}
PUBLISHED = [(TEST_4, 2.118, 42.14), (TEST_4 | {"storages": [store(5, 5, 5) | ONE_IN_TEN]}, 2.007, 42.11)]

HOUR = np.arange(7 * 24) % 24
SUN_MW = np.rint(120 * np.maximum(np.cos((HOUR - 12) * np.pi / 11), 0) * np.repeat([1, 0.3, 0.8, 0.1, 0.6, 1, 0.3], 24))
WEEK = {
    "steps": len(HOUR),
    "regions": [{"load": np.rint(760 + 170 * np.cos((HOUR - 17) * np.pi / 12))}],
    "generators": [
        {"name": f"G{n}", "capacity": 50, "failureprobability": 0.002, "repairprobability": 0.023} for n in range(20)
    ],
}


def simulated(path, replications):
    case, result = imported("pras", path, path.parent)
    return Evaluator().simulate(case, replications).indices(), case, result


@pytest.mark.parametrize(("system", "hours", "mwh"), PUBLISHED)
def test_the_plain_rules_give_prass_published_results(tmp_path, system, hours, mwh):
    for (mean, se), published in zip(pras_indices(write_pras(tmp_path, **system), 100_000), (hours, mwh), strict=True):
        assert abs(mean - published) < 4 * se


@pytest.mark.parametrize(("system", "hours", "mwh"), PUBLISHED)
def test_demand_response_with_a_deadline_is_not_worth_more_than_in_pras(tmp_path, system, hours, mwh):
    """As storage it would show a fifth less of both. Each hour's own deadline adds hours, and little energy."""
    indices, _, result = simulated(write_pras(tmp_path, **system), 20_000)
    assert hours < indices.lolh_hours.mean < 1.3 * hours
    assert mwh - 4 * indices.eue_mwh.se < indices.eue_mwh.mean < 1.1 * mwh
    assert said(result.warnings, "its own deadline", ": D.")
    assert said(result.assumed, "cannot fail", ": D.")


def test_a_debt_falls_due_in_the_same_hour_as_in_pras(tmp_path):
    content = {"steps": 6, "regions": [{"load": [100, 112, 100, 97, 100, 0]}]}
    path = write_pras(tmp_path, **content, demandresponses=[lender([4, 10], 99, 99, 3)])
    assert unserved_mw(path, 1).ravel().tolist() == [0, 2, 0, 0, 7, 0]
    indices, case, result = simulated(path, 2)
    assert (indices.lolh_hours.mean, indices.eue_mwh.mean) == pytest.approx((2, 9))
    assert case.loads[0].values.ravel().tolist() == [96, 102, 96, 87, 96, 0]
    assert (result.totals["zones"][-1]["peak_mw"], result.totals["zones"][-1]["load_mwh"]) == pytest.approx((112, 509))
    assert said(result.dropped, "beyond its region's load", ": D.")


@pytest.mark.parametrize(
    ("columns", "length", "expected"),
    [
        (lender(10, 10, 30, 6), 60, (6, 3)),  # three hours of energy
        (lender(10, 5, 999, 8), 60, (8, 4)),  # four hours' worth can be repaid in time
        (lender(10, 99, 999, 8), 30, (4, None)),
    ],
)
def test_deadlines_and_limits_on_debt_are_in_hours(tmp_path, columns, length, expected):
    path = write_pras(
        tmp_path, attributes={"timestep_length": length, "timestep_unit": "min"}, demandresponses=[columns]
    )
    (demand,) = imported("pras", path, tmp_path)[0].demands
    assert (demand.payback_h, demand.hours_per_call) == expected


def test_demand_response_with_a_day_to_pay_back_keeps_its_limit_on_energy(tmp_path):
    path = write_pras(tmp_path, **WEEK, demandresponses=[lender(50, 50, 200, 24)])
    indices, case, result = simulated(path, 4000)
    assert_within(indices.lolh_hours, *pras_indices(path, 4000)[0])
    assert case.format == 1
    assert said(result.assumed, "becomes storage", "lowers the risk: D.")


@pytest.mark.parametrize("seed", range(6))
def test_a_generator_storage_that_never_fails_is_exact(tmp_path, seed):
    random = np.random.default_rng(seed)
    charge, discharge, injection, withdrawal = random.integers(5, 30, 4).tolist()
    columns = store(charge, discharge, 40, inflow=random.integers(0, 40, 96) * random.integers(0, 2, 96))
    columns |= {"gridinjectioncapacity": injection, "gridwithdrawalcapacity": withdrawal * (seed % 2)}
    columns |= {"chargeefficiency": 0.9, "dischargeefficiency": 0.8}
    path = write_pras(tmp_path, 96, regions=[{"load": random.integers(80, 135, 96)}], generatorstorages=[columns])
    indices, case, _ = simulated(path, 2)
    (hours, _), (mwh, _) = pras_indices(path, 1)
    assert (indices.lolh_hours.mean, indices.eue_mwh.mean) == pytest.approx((hours, mwh))
    assert [(plant.export_mw, plant.import_mw) for plant in case.plants] == [(injection, withdrawal * (seed % 2))]


def test_a_solar_thermal_store_does_not_charge_from_the_grid(tmp_path):
    """Each cycle stores 3 MWh of inflow and none of the surplus, against 20 MWh of shortage."""
    columns = store(10, 10, 60, inflow=[1] * 6 + [0] * 2)
    path = write_pras(tmp_path, 16, regions=[{"load": [0] * 3 + [101] * 3 + [110] * 2}], generatorstorages=[columns])
    assert simulated(path, 2)[0].eue_mwh.mean == pytest.approx(2 * (20 - 3))


def test_inflow_is_stored_while_the_connection_is_narrower(tmp_path):
    columns = store(20, 20, 99, inflow=[15, 0], gridinjectioncapacity=[4, 20], chargeefficiency=0.5)
    path = write_pras(tmp_path, 2, regions=[{"load": [110, 120]}], generatorstorages=[columns])
    indices, _, result = simulated(path, 2)
    assert indices.eue_mwh.mean == pytest.approx(6 + 20 - 11 / 2)
    assert said(result.assumed, "limits cannot change", ": H.")


@pytest.mark.parametrize(
    ("columns", "words"),
    [(store(60, 60, 600, inflow=15), "one unit with inflow"), (store(60, 60, 360, inflow=SUN_MW), "fail apart")],
)
def test_a_reservoir_and_a_solar_thermal_store_that_can_fail(tmp_path, columns, words):
    path = write_pras(tmp_path, **WEEK, generatorstorages=[columns | {"gridinjectioncapacity": 60} | RARELY])
    (indices, _, result), (hours, mwh) = simulated(path, 8000), pras_indices(path, 8000)
    assert_within(indices.lolh_hours, *hours)
    assert_within(indices.eue_mwh, *mwh)
    assert said(result.assumed, words, ": H.")
