from dataclasses import replace
from datetime import date

import h5py
import numpy as np
import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.publishers.pras.export import export_pras
from reliability_core.model import rows
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, link, series, small_case, unit
from tests.reliability_core.extended import fully_extended
from tests.reliability_core.inputs.systems.convolution import exact_indices
from tests.reliability_core.inputs.systems.samples import imported, said


def structure(path):
    with h5py.File(path) as root:
        found = {name: (root.attrs.get_id(name).dtype, value) for name, value in root.attrs.items()}
        for data in (data for group in root.values() for data in group.values()):
            found[data.name] = data.shape, data.dtype.names or data.dtype, data.compression
    return found


def test_a_file_is_laid_out_as_prass_own_and_comes_back_the_same(shared, tmp_path):
    sample = shared / "data" / "pras" / "rts.pras"
    case, _ = imported("pras", sample, tmp_path)
    pond = unit("Pond", "1", 5, energy_mwh=20, refill="day")
    without_csp = tuple(row for row in case.units if row.unit_class != "CSP")
    export_pras(replace(case, units=(*without_csp, pond)), tmp_path / "out.pras")
    found, expected = structure(tmp_path / "out.pras"), structure(sample)
    assert found.keys() - expected.keys() == {"description", "tan45_case_digest"}
    assert {name: found[name] for name in expected} == expected
    with h5py.File(sample) as before, h5py.File(tmp_path / "out.pras") as after:
        for group in ("regions", "generators", "storages", "lines", "interfaces"):
            first, second = (np.argsort(root[group]["_core"][()]) for root in (before, after))
            for name in before[group].keys() - {"_core"}:
                np.testing.assert_allclose(after[group][name][()][:, second], before[group][name][()][:, first], 1e-9)


def test_rts79_keeps_its_published_indices(exported, tmp_path):
    file, _ = exported(example_case("rts79"), kilowatts=True)
    failure, repair = file["generators/failureprobability"][0], file["generators/repairprobability"][0]
    units = zip(file["generators/capacity"][0] / 1000, failure / (failure + repair), strict=True)
    hours, mwh = exact_indices(units, file["regions/load"][:, 0] / 1000)
    assert (hours, mwh) == pytest.approx((9.39418, 1176.3), rel=1e-4)
    indices = Evaluator().simulate(imported("pras", tmp_path / "out.pras", tmp_path)[0], 20_000).indices()
    assert_within(indices.lolev, 1.9131)  # which the rates decide, and not only the availability


def test_a_network_with_steps_contracts_and_storage_keeps_its_shortage(exported, tmp_path):
    case = small_case(
        {"A": [0] * 4, "B": [100, 0, 200, 200]},
        [unit("G", "A", 500), unit("Battery", "B", 30, energy_mwh=8, efficiency=0.8, initial_charge=0)],
        zones={"B": {"reserve_mw": 20, "perfect_mw": -5}},
        links=[link("A-B", 50, 0), link("B-A", 0, 40)],
        groups=[rows.Group(group="Both", forward_mw=0, reverse_mw=140)],
        group_links=[rows.GroupLink(group="Both", link=name, coefficient=c) for name, c in (("A-B", -2), ("B-A", 2))],
        eops=[rows.Relief(step=1, name="Appeals", zone="B", percent_of_load=40, performance=0.5)],
        contracts=[rows.Contract(contract="Sale", from_zone="A", to_zone="B", summer_mw=10)],
        contract_links=[rows.ContractLink(contract="Sale", link="B-A")],
    )
    file, result = exported(case)
    assert file["regions/load"].tolist() == [[10, 105], [10, 25], [10, 200], [10, 200]]
    assert not result.dropped
    # B needs 80% of its load and 25 MW, and 70 MW can reach it: 35, 0, 115 less the battery's 8, and 115 short.
    for version in (case, imported("pras", tmp_path / "out.pras", tmp_path)[0]):
        assert Evaluator().simulate(version, 2).indices().eue_mwh.mean == pytest.approx(257)


def test_the_level_weather_year_and_derates_are_in_the_hourly_values(exported):
    load = {"A": [100.4] * 48}
    case = small_case(
        load,
        [unit("Hydro", "A", 100, capacity_model="River"), unit("Wind", "A", 50, profile="wind")],
        load_levels=[
            rows.LoadLevel(level=n, probability=p, multipliers={"A": m}) for n, p, m in (("1", 0.1, 2), ("2", 0.9, 1))
        ],
        profiles=[series("calm", {"wind": [0.1] * 48}), series("windy", {"wind": [0.8] * 48})],
        capacity_models=[rows.CapacityOutcome(model="River", capacity_pu=pu, probability=0.5) for pu in (0.6, 1)],
        planned_outages=[rows.PlannedOutage(unit="Hydro", first_day=date(2021, 1, 2), last_day=date(2021, 1, 2))],
    )
    for options, message in (({"level": "3"}, "1, 2"), ({"weather_year": "wet"}, "calm, windy")):
        with pytest.raises(InputError, match=message):
            exported(case, **options)
    file, result = exported(case, level="1", weather_year="windy")
    assert file["generators/capacity"][[23, 24]].tolist() == [[80, 40], [0, 40]]
    assert set(file["regions/load"].ravel()) == {201}
    assert said(result.dropped, "only level 1 of 2, with probability 0.1")
    assert said(result.dropped, "other than windy", "calm")
    assert said(result.assumed, "rounded to whole MW", "-0.2 to -0.2 MW")


def test_heat_lowers_capacity_and_raises_failures(exported):
    case = small_case(
        {"A": [0, 50, 100]},
        [unit("G", "A", 100, 0.1, temperature_derate="Hot", outage_curve="Hot", weather="Airport")],
        settings={"summer_months": (1,)},
        load_temperatures=[rows.LoadTemperature(area="S", load_mw=mw, temperature=mw) for mw in (0, 100)],
        temperature_derates=[
            rows.TemperatureDerate(curve="Hot", temperature=t, capacity_pu=1 - t / 500) for t in (0, 100)
        ],
        outage_curves=[rows.OutageMultiplier(curve="Hot", temperature=t, multiplier=t / 10) for t in (0, 100)],
        weather=[series("2021", {"Airport": [30, 90, 0]})],
    )
    file, _ = exported(case)
    assert file["generators/capacity"].ravel().tolist() == [100, 90, 80]
    odds = file["generators/failureprobability"] / file["generators/repairprobability"]
    np.testing.assert_allclose(odds.ravel(), np.array([1, 3, 9]) / 9)


def test_derated_states_keep_their_eford(exported):
    # The chances are 0.8, 0.1 and 0.1, so EFORd is 0.15, and 0.8 x 0.01 x (0.5 + 1) of the rating is lost an hour.
    chain = (1, (0, 0.01, 0.01)), (0.5, (0.08, 0, 0)), (0, (0.08, 0, 0))
    states = [rows.OutageState(model="M", state=n, capacity_pu=pu, rates=to) for n, (pu, to) in enumerate(chain, 1)]
    file, result = exported(small_case({"A": [1]}, [unit("G", "A", 9, outage_model="M")], outage_models=states))
    failure, repair = file["generators/failureprobability"].item(), file["generators/repairprobability"].item()
    assert failure / (failure + repair) == pytest.approx(0.15)
    assert 1 - failure - repair == pytest.approx(np.exp(-0.012 / 0.85 - 0.012 / 0.15))
    assert said(result.assumed, "two states", ": G.")


def test_a_pond_is_filled_each_day(exported):
    file, _ = exported(small_case({"A": [1] * 48}, [unit("Pond", "A", 5, energy_mwh=20, refill="day")]))
    assert file["generatorstorages/inflow"].ravel().tolist() == ([20] + [0] * 23) * 2
    assert set(file["generatorstorages/gridinjectioncapacity"].ravel()) == {5}
    assert not file["generatorstorages/gridwithdrawalcapacity"].any()


def test_all_that_the_format_cannot_hold_is_named(tmp_path):
    tied = fully_extended(example_case("new-york"))
    assert said(export_pras(tied, tmp_path / "tied.pras").assumed, "the level's own weather year")
    untied = replace(tied, load_levels=tuple(row.model_copy(update={"weather": None}) for row in tied.load_levels))
    result = export_pras(untied, tmp_path / "out.pras")
    dropped = ["Load uncertainty", "Weather years", "A group", "Dynamic limits", "a unit's calls", "step's calls"]
    assumed = ["two states", "emergency steps", "outside areas", "A contract", "capacity model", "energy-limited"]
    assert [part for part in [*dropped, "initial_charge", "localities"] if not said(result.dropped, part)] == []
    assert [part for part in assumed if not said(result.assumed, part)] == []
