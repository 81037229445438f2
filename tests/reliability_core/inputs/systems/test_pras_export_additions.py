"""Format 2 in a .pras file. Each expected value is worked out by hand, or comes from PRAS's rules in `pras_rules`."""

from datetime import date

import numpy as np
import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.model import rows
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, link, series, small_case, unit
from tests.reliability_core.inputs.systems.pras_rules import pras_indices, unserved_mw
from tests.reliability_core.inputs.systems.samples import imported, said

HOURS = 32 * 24  # January is summer, and 1 February is winter
SEASONS = {"summer_months": (1,)}
ENDS = [0, -1]  # an hour of each season
LEVELS = [rows.LoadLevel(level="hot", probability=0.1), rows.LoadLevel(level="usual", probability=0.9)]
G = unit("G", "A", 100)


def two_zones(**tables):
    settings = SEASONS | tables.pop("settings", {})
    return small_case({"A": [10] * HOURS, "B": [10] * HOURS}, [G], settings=settings, **tables)


def limits(file, group):
    """Of the first item: forward and backward in summer, then in winter."""
    return [int(file[f"{group}/{way}capacity"][hour, 0]) for hour in ENDS for way in ("forward", "backward")]


def column(file, path, name):
    names = [row["name"].decode() for row in file[f"{path.split('/')[0]}/_core"]]
    return file[path][:, names.index(name)]


def sales(*amounts_mw):
    names = [f"Sale {mw}" for mw in amounts_mw]
    return {
        "contracts": [
            rows.Contract(contract=name, from_zone="A", to_zone="B", summer_mw=mw)
            for name, mw in zip(names, amounts_mw, strict=True)
        ],
        "contract_links": [rows.ContractLink(contract=name, link="A-B") for name in names],
    }


def test_limits_are_the_seasons_and_the_levels(exported):
    case = two_zones(
        load_levels=LEVELS,
        links=[link("A-B", 50, 40, winter_forward_mw=0)],
        groups=[rows.Group(group="Tie", forward_mw=60, reverse_mw=70, winter_reverse_mw=20)],
        group_links=[rows.GroupLink(group="Tie", link="A-B", coefficient=-1)],
        level_limits=[
            rows.LevelLimit(level="hot", link="A-B", forward_mw=30, reverse_mw=45),
            rows.LevelLimit(level="hot", group="Tie", season="winter", forward_mw=5),
        ],
    )
    usual, hot = exported(case)[0], exported(case, level="hot")[0]
    assert (limits(usual, "lines"), limits(usual, "interfaces")) == ([50, 40, 0, 40], [70, 60, 20, 60])
    assert (limits(hot, "lines"), limits(hot, "interfaces")) == ([30, 40, 0, 40], [70, 60, 20, 5])


def test_a_levels_limit_cuts_contracts_in_proportion(exported):
    cut = [rows.LevelLimit(level="usual", link="A-B", season="winter", forward_mw=20)]
    file, _ = exported(two_zones(load_levels=LEVELS, links=[link("A-B", 50, 0)], level_limits=cut, **sales(10, 30)))
    assert [column(file, "generators/capacity", f"Sale {mw}")[ENDS].tolist() for mw in (10, 30)] == [[10, 5], [30, 15]]
    assert column(file, "regions/load", "A")[ENDS].tolist() == [50, 30]
    assert limits(file, "lines") == [10, 40, 0, 20]


@pytest.mark.parametrize(("non_firm_only", "expected"), [(False, [15, 35]), (True, [25, 25])])
def test_contracts_use_a_group_unless_it_is_non_firm_only(exported, non_firm_only, expected):
    group = rows.Group(group="Tie", forward_mw=25, reverse_mw=25, non_firm_only=non_firm_only)
    member = rows.GroupLink(group="Tie", link="A-B", coefficient=1)
    file, _ = exported(two_zones(links=[link("A-B", 50, 50)], groups=[group], group_links=[member], **sales(10)))
    assert limits(file, "interfaces")[:2] == expected


@pytest.mark.parametrize(("outside", "expected"), [("A", [40, 0]), ("B", [0, 60])])
def test_without_loop_flow_only_contracts_leave_the_study_area(exported, outside, expected):
    tables = {"zones": {outside: {"area": "Next door"}}, "links": [link("A-B", 50, 50)]} | sales(10)
    file, result = exported(two_zones(settings={"loop_flow": False}, **tables))
    assert limits(file, "lines")[:2] == expected
    assert column(file, "generators/capacity", "Sale 10")[0] == 10
    assert said(result.assumed, "loop_flow", "A-B")


def test_derates_and_relief_read_the_winter_peak_without_demands(exported):
    case = small_case(
        {"A": [1, 2, 4] * (HOURS // 3)},
        [unit("Gas", "A", 100, load_derate="Cold")],
        settings=SEASONS,
        zones={"A": {"peak_mw": 400, "winter_peak_mw": 200}},
        load_derates=[
            rows.LoadDerate(derate="Cold", season="winter", load_mw=100, capacity_pu=0.8),
            rows.LoadDerate(derate="Cold", load_mw=150, capacity_pu=0.5),
        ],
        eops=[rows.Relief(step=1, name="Voltage", zone="A", percent_of_load=10)],
        demands=[
            rows.AddedDemand(demand="Mill", zone="A", summer_mw=7, winter_mw=60),
            rows.AddedDemand(demand="Cars", zone="A", summer_mw=10, profile="night", retired=date(2021, 2, 1)),
        ],
        profiles=[series("2021", {"night": [1, 0.5, 0] * (HOURS // 3)})],
    )
    file, hours = exported(case)[0], [0, 1, 2, -3, -2, -1]
    assert file["regions/load"][hours, 0].tolist() == [117, 212, 407, 110, 160, 260]
    assert column(file, "generators/capacity", "Gas")[hours].tolist() == [100, 50, 50, 100, 80, 50]
    assert column(file, "generators/capacity", "A firm")[hours].tolist() == [10, 20, 40, 5, 10, 20]


def test_a_level_has_its_own_weather_year_in_each_season(exported):
    years = {("hot", "summer"): "calm", ("hot", "winter"): "gale", ("usual", None): "breeze"}
    case = small_case(
        {"A": [1] * HOURS},
        [unit("Wind", "A", 100, profile="wind")],
        settings=SEASONS,
        load_levels=[
            rows.LoadLevel(level=level, season=season, weather=year, probability=0.1 if season else 0.9)
            for (level, season), year in years.items()
        ],
        profiles=[series(name, {"wind": [pu] * HOURS}) for name, pu in (("calm", 0.1), ("breeze", 0.4), ("gale", 0.9))],
    )
    assert exported(case)[0]["generators/capacity"][ENDS, 0].tolist() == [40, 40]
    file, result = exported(case, level="hot")
    assert file["generators/capacity"][ENDS, 0].tolist() == [10, 90]
    assert said(result.assumed, "calm in summer, gale in winter")
    with pytest.raises(InputError, match="ties to level usual"):
        exported(case, weather_year="gale")


def test_windows_and_calls_on_the_peak_are_hourly_capacity(exported):
    load = np.full(48, 100.0)
    load[[3, 16, 17, 18]] = 150, 130, 130, 130  # the highest hour is not in the highest run
    cars = np.zeros(48)
    cars[[30, 31, 32, 40, 41, 42]] = 1  # on the second day, a demand makes two runs that tie
    case = small_case(
        {"A": load},
        [
            unit("Night", "A", 9, first_hour=22, last_hour=1),
            unit("Battery", "A", 5, energy_mwh=10, efficiency=1, initial_charge=0, first_hour=23),
        ],
        eops=[rows.Relief(step=1, name="Calls", zone="A", summer_mw=20, hours_per_call=3, call="peak", last_hour=17)],
        demands=[rows.AddedDemand(demand="Cars", zone="A", summer_mw=10, profile="cars")],
        profiles=[series("2021", {"cars": cars})],
    )
    file, result = exported(case)
    assert np.flatnonzero(column(file, "generators/capacity", "A firm")).tolist() == [16, 17, 30, 31, 32]
    assert np.flatnonzero(column(file, "generators/capacity", "Night")).tolist() == [0, 1, 22, 23, 24, 25, 46, 47]
    assert np.flatnonzero(file["storages/dischargecapacity"]).tolist() == [23, 47]
    assert set(file["storages/chargecapacity"].ravel()) == {5}
    assert not result.dropped


@pytest.mark.parametrize("kilowatts", [False, True])
def test_a_flexible_demand_is_demand_response(exported, tmp_path, kilowatts):
    demands = [
        rows.AddedDemand(demand="Defers", zone="A", summer_mw=20, flexible_mw=10, payback_h=2),
        rows.AddedDemand(demand="Sheds", zone="A", summer_mw=10, flexible_mw=4, first_hour=4, calls_per_year=9),
    ]
    case = small_case({"A": [80, 70, 64, 70, 84, 0]}, [G], demands=demands)
    file, result = exported(case, kilowatts=kilowatts)
    assert file["demandresponses/allowablepaybackperiod"][0].tolist() == [2, 1]
    assert file["demandresponses/borrowedenergyinterest"][0].tolist() == [0, -1]
    # 10 is deferred, and 6 of it made up in time. Later the two together cover 14.
    assert unserved_mw(tmp_path / "out.pras", 1).ravel().tolist() == [0, 0, 4000 if kilowatts else 4, 0, 0, 0]
    assert said(result.dropped, "flexible demand's calls", "lowers the risk: Sheds.")
    for version in (case, imported("pras", tmp_path / "out.pras", tmp_path)[0]):
        assert Evaluator().simulate(version, 2).indices().eue_mwh.mean == pytest.approx(4)


def test_inflow_fills_a_generator_storage(exported, tmp_path):
    case = small_case(
        {"A": [0, 0, 130, 130]},
        [G, unit("Dam", "A", 20, energy_mwh=100, initial_charge=0, inflow="river")],
        profiles=[series("2021", {"river": [1.2, 0.1, 0, 0.25]})],
    )
    _, result = exported(case)
    assert unserved_mw(tmp_path / "out.pras", 1).ravel().tolist() == [0, 0, 10, 19]  # of 26 stored, 6 are left, and 5
    assert said(result.assumed, "with inflow", ": Dam.")


def hybrid(load, sun, solar=None, battery=None, generators=(G,)):
    battery = {"energy_mwh": 40, "efficiency": 0.8, "initial_charge": 0, "plant": "Site"} | (battery or {})
    return small_case(
        {"A": load},
        [
            *generators,
            unit("Solar", "A", 50, profile="sun", plant="Site", **solar or {}),
            unit("Cells", "A", 20, **battery),
        ],
        plants=[rows.Plant(plant="Site", export_mw=30, import_mw=5)],
        profiles=[series("2021", {"sun": sun})],
    )


def test_a_plant_that_never_fails_is_one_generator_storage(exported, tmp_path):
    case = hybrid([0, 140, 140, 140], [0, 0.9, 0.4, 0])
    file, _ = exported(case)
    assert (len(file["generators/_core"]), set(file["generatorstorages/gridinjectioncapacity"].ravel())) == (1, {30})
    # It stores 80% of 5 from the grid and of 15 spilled. Beside 20 of sun there is room for 10, and then 6 are left.
    assert unserved_mw(tmp_path / "out.pras", 1).ravel().tolist() == [0, 10, 10, 34]
    for version in (case, imported("pras", tmp_path / "out.pras", tmp_path)[0]):
        assert Evaluator().simulate(version, 2).indices().eue_mwh.mean == pytest.approx(54)


def test_a_plant_whose_storage_alone_can_fail_keeps_its_risk(exported, tmp_path):
    load, sun = [60, 60, 120, 125, 125, 120] * 8, [0, 0.4, 0.9, 1, 0.4, 0] * 8
    case = hybrid(load, sun, battery={"eford": 0.3, "mttr_h": 4}, generators=[unit("G", "A", 100, 0.1, 3)])
    _, result = exported(case)
    indices = Evaluator().simulate(case, 20_000).indices()
    hours, mwh = pras_indices(tmp_path / "out.pras", 20_000)
    assert_within(indices.lolh_hours, *hours)
    assert_within(indices.eue_mwh, *mwh)
    assert not said(result.assumed, "fixed in advance")


def test_a_plant_of_several_failing_units_is_shared_out_and_says_so(exported):
    file, result = exported(
        hybrid([0, 0], [0.2, 1], solar={"eford": 0.1}, generators=[unit("G", "A", 10, 0.1, plant="Site")])
    )
    assert file["generators/capacity"].tolist() == [[10, 10], [5, 25]]
    grid = [file[f"generatorstorages/{name}"].ravel().tolist() for name in ("gridinjectioncapacity", "inflow")]
    assert grid == [[10, 0], [0, 20]]
    assert said(result.assumed, "fixed in advance", "raises the risk: Site.")
    assert said(result.assumed, "never failed", "lowers the risk: Site.")


def test_new_york_in_2026(shared, exported):
    file, result = exported(read_case(shared / "cases" / "nyca-2026"), level="1")
    july, january = 80 * 24, 260 * 24
    assert column(file, "generators/capacity", "Champlain Hudson")[[july, january]].tolist() == [1250, 0]
    assert column(file, "lines/forwardcapacity", "Champlain Hudson")[january] == 0
    assert said(result.dropped, "at every level", "lowers the risk", "Emergency assistance")
    assert said(result.assumed, "A plant's units", "Hybrid C, Hybrid F")
