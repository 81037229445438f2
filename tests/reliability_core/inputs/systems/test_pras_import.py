from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy.linalg import expm

from reliability_core.model.outages import Chains
from reliability_core.model.problems import InputError
from reliability_core.model.schedules import unit_schedule
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within
from tests.reliability_core.inputs.systems.samples import imported, said, write_pras


@pytest.fixture(scope="module")
def rts(shared, tmp_path_factory):
    return imported("pras", shared / "data" / "pras" / "rts.pras", tmp_path_factory.mktemp("pras"))


@pytest.fixture
def small(tmp_path):
    return lambda year=None, **content: imported("pras", write_pras(tmp_path, **content), tmp_path, year=year)


def unserved_mwh(case):
    return Evaluator().simulate(case, 2).indices().eue_mwh.mean


@pytest.mark.parametrize(
    ("added_mw", "factor", "hours", "mwh"), [(700, 1, (85, 2), (26_400, 1100)), (0, 1.25, (27, 1), (6900, 600))]
)
def test_the_results_in_pras_documentation(rts, added_mw, factor, hours, mwh):
    (load,) = rts[0].loads
    case = replace(rts[0], loads=(replace(load, values=load.values * factor + added_mw),))
    indices = Evaluator().simulate(case, 1000).indices()
    assert_within(indices.lolh_hours, *hours)
    assert_within(indices.eue_mwh, *mwh)


@pytest.mark.parametrize(("file", "steps_an_hour"), [("rts.pras", 1), ("toymodel.pras", 12)])
def test_the_samples_match_their_own_totals(shared, rts, tmp_path, file, steps_an_hour):
    case, result = rts if file == "rts.pras" else imported("pras", shared / "data" / "pras" / file, tmp_path)
    units = {unit.unit: unit for unit in case.units}
    with h5py.File(shared / "data" / "pras" / file) as root:
        load, capacity, failure, repair = (
            root[name][()].reshape(case.period.hours, steps_an_hour, -1).mean(axis=1)
            for name in (
                "regions/load",
                *(f"generators/{n}" for n in ("capacity", "failureprobability", "repairprobability")),
            )
        )
        core = root["generators/_core"][()]
        assert len(units) == sum(len(root[group]["_core"]) for group in root if "tor" in group)
    np.testing.assert_allclose(case.loads[0].values, load, atol=1e-6)
    for index, (name, _, region) in enumerate(core):
        unit = units[name.decode()]
        share = case.profiles[0].column(unit.profile) if unit.profile else 1
        np.testing.assert_allclose(unit.summer_mw * share, capacity[:, index], atol=1e-6)
        assert unit.zone == region.decode()
        assert (unit.eford or 0) == pytest.approx(failure[0, index] / (failure + repair)[0, index])
    total = result.totals["zones"][-1]
    assert (total["peak_mw"], total["load_mwh"]) == pytest.approx((load.sum(axis=1).max(), load.sum()))
    assert said(result.assumed, "5 min are averaged to hours") == (steps_an_hour > 1)


@pytest.mark.parametrize(("length", "unit", "hours"), [(1, "h", 1), (5, "min", 1 / 12), (1, "d", 24)])
def test_a_chain_has_the_files_probabilities_over_a_step(small, length, unit, hours):
    generator = {"failureprobability": 0.1, "repairprobability": 0.3}
    case, _ = small(attributes={"timestep_length": length, "timestep_unit": unit}, generators=[generator])
    rates = np.array(Chains(()).of(case.units[0]).rates)
    np.testing.assert_allclose(expm((rates - np.diag(rates.sum(axis=1))) * hours), [[0.9, 0.1], [0.3, 0.7]])
    assert case.period.hours == 48 * hours


@pytest.mark.parametrize(
    ("failure", "repair", "eford"), [(0.25, 1.0, 0.2), (1.0, 1.0, 0.5), (0.1, 0.0, 1), (0.0, 0.0, 1)]
)
def test_chains_with_no_continuous_form_keep_their_availability(small, failure, repair, eford):
    case, result = small(generators=[{"failureprobability": failure, "repairprobability": repair}])
    assert case.units[0].eford == eford
    assert said(result.warnings, "always out") if eford == 1 else said(result.assumed, "no continuous chain")


def test_failure_probabilities_that_change(small):
    failure = np.repeat([0.002, 0.03, 0.0, 0.002], 60)
    load = np.repeat([0, 100, 100, 0], 60)  # so that it matters when the unit fails
    case, _ = small(
        steps=240, regions=[{"load": load}], generators=[{"failureprobability": failure, "repairprobability": 0.1}]
    )
    out = [failure[0] / (failure[0] + 0.1)]
    for chance in failure[1:]:
        out.append(out[-1] * 0.9 + (1 - out[-1]) * chance)
    assert_within(Evaluator().simulate(case, 10_000).indices().lolh_hours, np.dot(out, load > 0))


def test_units_of_power_and_energy(small):
    case, _ = small(attributes={"power_unit": "kW", "energy_unit": "GWh"}, storages=[{"dischargecapacity": 2500}])
    assert (case.loads[0].values.max(), case.units[1].summer_mw, case.units[1].energy_mwh) == (0.1, 2.5, 40_000)


def test_capacity_by_day_is_a_restriction_and_by_hour_a_profile(small):
    daily = np.repeat([100, 0, 0, 25, 100], 24)
    case, _ = small(steps=120, generators=[{"capacity": daily}, {"name": "time", "capacity": [0, 40]}])
    assert unit_schedule(case).rating_mw.tolist() == [[100, 0, 0, 25, 100], [40] * 5]
    assert case.profiles[0].column(case.units[1].profile)[:3].tolist() == [0, 1, 0]


def test_storage_starts_empty_and_has_both_losses(small):
    storage = {"energycapacity": 20, "chargeefficiency": 0.8, "dischargeefficiency": 0.5, "carryoverefficiency": 0.99}
    # Empty: 10 short. It draws 10 and holds 8, of which 4 arrive: 6 short. Full, 10 of 20 arrive: 0 and 10 short.
    case, result = small(steps=9, regions=[{"load": [110, 0, 110, 0, 0, 0, 0, 110, 110]}], storages=[storage])
    assert unserved_mwh(case) == pytest.approx(26)
    assert said(result.dropped, "carryoverefficiency", ": S.")


@pytest.mark.parametrize(
    ("columns", "expected_mwh"),
    [
        ({"inflow": [4, 4, 30], "chargecapacity": 0}, 10),  # 10 of the inflow pass the connection
        ({"gridwithdrawalcapacity": 3}, 14),  # twice 3 from the grid
        ({"inflow": 2}, 14),  # twice 2 stored, and 2 as it comes
        ({"inflow": 6}, 10),  # there is room for only 4 of the 12 stored
    ],
)
def test_generator_storages(small, columns, expected_mwh):
    case, _ = small(steps=3, regions=[{"load": [0, 0, 120]}], generatorstorages=[columns])
    assert unserved_mwh(case) == pytest.approx(expected_mwh)


@pytest.mark.parametrize(
    ("columns", "expected_mwh"), [({}, 15), ({"borrowedenergyinterest": -1.0}, 0), ({"allowablepaybackperiod": 0}, 40)]
)
def test_demand_response(small, columns, expected_mwh):
    """It lends 20 MWh, is paid back 5, and lends those."""
    case, _ = small(steps=5, regions=[{"load": [110, 110, 110, 0, 110]}], demandresponses=[columns])
    assert unserved_mwh(case) == pytest.approx(expected_mwh)


@pytest.mark.parametrize(("interface_mw", "expected_mwh"), [(4294967295, 65), (33, 67)])
def test_lines_and_interfaces_in_either_direction(small, interface_mw, expected_mwh):
    backward = {"region_from": "B", "region_to": "A"}
    case, _ = small(
        steps=1,
        regions=[{"load": 0}, {"name": "B"}],
        lines=[{"forwardcapacity": 30}, backward | {"name": "M", "forwardcapacity": 1, "backwardcapacity": 5}],
        interfaces=[backward | {"backwardcapacity": interface_mw}],
    )
    assert unserved_mwh(case) == pytest.approx(expected_mwh)
    assert case.links[0].reverse_mw is None


def test_a_line_fails_and_takes_its_limit_at_the_tightest_hour(small):
    line = {"forwardcapacity": [50, 20, 70], "failureprobability": 0.01, "repairprobability": 0.09}
    case, result = small(steps=3, regions=[{"load": [0, 9, 0]}, {"name": "B"}], lines=[line], interfaces=[{}])
    assert (case.links[0].forward_mw, case.links[0].eford) == (20, 0.1)
    assert said(result.warnings, "L forward (20 MW of 20 to 70)")


@pytest.mark.parametrize(
    ("start", "steps", "period", "moved"),
    [
        ("2023-05-01T00:00:00-05:00", 8784, (2023, 5, True), False),
        ("2020-01-01T00:00:00+00:00", 8760, (2020, 1, True), False),
        ("2018-12-31T19:00:00-05:00", 8760, (2019, 1, False), True),
    ],
)
def test_periods(small, start, steps, period, moved):
    case, result = small(steps=steps, attributes={"start_timestamp": start}, regions=[{"load": np.arange(steps)}])
    assert (case.period.year, case.period.start_month, case.period.leap_day) == period
    assert case.loads[0].values.ravel().tolist() == list(range(steps))
    assert said(result.assumed, "every hour moves") == moved


def test_one_year_of_several(small):
    content = {"steps": 800, "attributes": {"timestep_unit": "d"}, "regions": [{"load": np.arange(800)}]}
    with pytest.raises(InputError, match="choose it with --year"):
        small(**content)
    with pytest.raises(InputError, match="none of them is in 2024"):
        small(year=2024, **content)
    case, result = small(year=2022, **content)
    assert case.loads[0].values.ravel().tolist() == np.arange(365, 730).repeat(24).tolist()
    assert said(result.dropped, "10,440 hours outside 2022")


def test_shared_names_and_unknown_content_are_reported(small):
    case, result = small(attributes={"author": "x"}, storages=[{"name": "G", "initialsoc": 0.5}])
    assert [unit.unit for unit in case.units] == ["G", "G (2)"]
    assert said(result.dropped, "storages/initialsoc")
    assert said(result.dropped, "author")
