from dataclasses import replace
from datetime import date
from typing import get_args

import numpy as np
import pytest
from scipy.linalg import null_space

from reliability_core.examples.catalog import example_case
from reliability_core.model import changes
from reliability_core.model.as_found import as_found
from reliability_core.model.capacity import area_installed_mw
from reliability_core.model.changes import apply_edits
from reliability_core.model.changes.switches import Model
from reliability_core.model.differences import differences
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import (
    Contract,
    ContractLink,
    DynamicLimit,
    Group,
    GroupLink,
    LoadLevel,
    Relief,
    SetMember,
)
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import by_needs, link, series, small_case, unit
from tests.reliability_core.extended import fully_extended
from tests.reliability_core.model.test_changes_in_format_2 import ADDITIONS

NEW_YORK = example_case("new-york")
EXTENDED = fully_extended(NEW_YORK)
OUTSIDE = {"X": {"area": "X"}, "Y": {"area": "Y"}}


def edited(case, *edits):
    return apply_edits(case, edits)


def unserved(case):
    return Evaluator().simulate(case, 1).indices().eue_mwh.mean


def eford_by_linear_algebra(case, item):
    if item.outage_source != "own":
        item = next(row for row in case.class_averages if row.unit_class == item.unit_class)
    if not item.outage_model:
        return item.eford or 0
    states = [row for row in case.outage_models if row.model == item.outage_model]
    rates = np.array([row.rates for row in states])
    chances = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return chances @ [1 - row.capacity_pu for row in states] / chances.sum()


@pytest.mark.parametrize("factor", [0.5, 1.3])
@pytest.mark.parametrize("zones", [None, ("K",)])
def test_scaling_eford_scales_each_chosen_units_and_no_others(factor, zones):
    after = edited(EXTENDED, changes.ScaleEford(factor=factor, zones=zones))
    for old, new in zip(EXTENDED.units, after.units, strict=True):
        expected = eford_by_linear_algebra(EXTENDED, old) * (factor if old.zone in (zones or "ABCDEFGHIJK") else 1)
        assert eford_by_linear_algebra(after, new) == pytest.approx(expected, rel=1e-9), old.unit
    assert after.links == EXTENDED.links


def test_scaling_eford_leaves_repair_rates_alone():
    after = edited(NEW_YORK, changes.ScaleEford(factor=2))
    before, scaled = ([r.rates for r in c.outage_models if r.model.startswith("steam")] for c in (NEW_YORK, after))
    assert scaled[1:] == before[1:]
    assert all(new > old for new, old in zip(scaled[0][1:], before[0][1:], strict=True))


@pytest.mark.parametrize("zones", [{}, {"A": {"peak_mw": 100}}], ids=["by shape", "by peak_mw"])
def test_scaling_some_zones_moves_a_stated_forecast_peak_with_the_coincident_peak(zones):
    case = small_case({"A": [100, 50], "B": [20, 90]}, zones=zones, settings={"forecast_peak_mw": 280})
    after = edited(case, changes.ScaleLoad(factor=2, zones="A"))
    assert forecast_peak_mw(after) == pytest.approx(280 * 220 / 140)
    assert unserved(after) == pytest.approx(300 + 110)


def test_set_peaks_gives_the_zones_those_peaks():
    case = small_case({"A": [100, 50], "B": [20, 80]}, zones={"B": {"peak_mw": 40}})
    after = edited(case, changes.SetPeaks(peaks_mw={"A": 120, "B": 60}, forecast_peak_mw=170))
    assert unserved(after) == pytest.approx(120 + 60 + 15 + 60)
    assert forecast_peak_mw(after) == 170


def test_neighbours_gain_points_of_their_own_coincident_peak():
    zones = {"X": {"area": "N"}, "Y": {"area": "N", "perfect_mw": 5}}
    case = small_case({"A": [1, 1], "X": [300, 100], "Y": [0, 100]}, zones=zones)
    after = edited(case, changes.NeighbourReserves(points=4))
    assert [row.perfect_mw for row in after.zones] == pytest.approx([0, 9, 5 + 3])


def test_a_retired_member_of_a_set_counts_as_out():
    case = small_case(
        {"A": [0], "B": [100]},
        [unit("big", "A", 500), unit("old", "A", 10)],
        links=[link("A-B", 100)],
        unit_sets=[SetMember(unit_set="S", unit="old")],
        dynamic_limits=[DynamicLimit(unit_set="S", units_out=1, link="A-B", forward_mw=70)],
    )
    after = edited(case, changes.RetireUnits(units="old"))
    assert (unserved(case), unserved(after), area_installed_mw(after)) == (0, pytest.approx(30), 500)


def test_a_unit_retires_on_a_day():
    case = small_case({"A": [10] * 72}, [unit("G", "A", 10)])
    assert unserved(edited(case, changes.RetireUnits(units="G", on=date(2021, 1, 3)))) == pytest.approx(240)


def test_retiring_on_a_day_gives_no_unit_a_longer_life():
    dated = [unit("old", "A", 10, retired=date(2021, 1, 2)), unit("new", "A", 5, in_service=date(2021, 1, 4))]
    after = edited(small_case({"A": [10] * 96}, dated), changes.RetireUnits(zones="A", on=date(2021, 1, 3)))
    assert unserved(after) == pytest.approx(3 * 240)


@pytest.mark.parametrize("cells", [{"A": 2}, {"multipliers": {"A": 2}}])
def test_setting_one_zones_multiplier_keeps_the_others(cells):
    level = LoadLevel(level="1", probability=1, multipliers={"A": 1.5, "B": 3})
    case = small_case({"A": [10], "B": [100]}, load_levels=[level])
    assert unserved(edited(case, changes.EditRows(table="load_levels", where={}, set=cells))) == pytest.approx(320)


def test_setting_one_transition_rate_keeps_the_others():
    row = NEW_YORK.outage_models[0]
    edit = changes.EditRows(table="outage_models", where={"model": row.model, "state": 1}, set={"to_2": 0.25})
    assert edited(NEW_YORK, edit).outage_models[0].rates == (row.rates[0], 0.25, *row.rates[2:])


def test_only_the_whole_change_must_be_valid():
    removal = changes.RemoveRows(table="links", where={"link": "Central East"})
    with pytest.raises(InputError, match="Central East"):
        edited(NEW_YORK, removal)
    after = edited(NEW_YORK, removal, changes.RemoveRows(table="group_links", where={"link": "Central East"}))
    assert len(after.links) == len(NEW_YORK.links) - 1


def test_a_wheel_crosses_the_study_area_and_takes_its_room():
    links = [link("X-A", 100), link("A-B", 100), link("Y-B", 0, 100), link("X-Y"), link("X-B", 10)]
    case = by_needs({"A": -500, "B": 90, "X": 0, "Y": 0}, zones=OUTSIDE, links=links)
    after = edited(case, changes.WheelThrough(from_zone="X", to_zone="Y", mw=40))
    assert {row.link for row in after.contract_links} == {"X-A", "A-B", "Y-B"}
    assert area_installed_mw(after) == area_installed_mw(case)


def test_without_internal_limits_only_the_total_matters():
    case = by_needs(
        {"A": -100, "B": 150, "X": -500},
        zones=OUTSIDE,
        links=[link("A-B", 10, eford=1, mttr_h=5), link("X-B", 20)],
        groups=[Group(group="G", forward_mw=5)],
        group_links=[GroupLink(group="G", link=name, coefficient=1) for name in ("A-B", "X-B")],
    )
    assert unserved(case) == pytest.approx(145)
    assert unserved(edited(case, changes.SwitchOff(model="internal_limits"))) == pytest.approx(30)


def test_without_assistance_contracts_still_flow_and_nothing_else_does():
    case = by_needs(
        {"A": -100, "B": 300, "X": -500},
        zones=OUTSIDE,
        links=[link("X-A", 50, 50), link("X-B", 200)],
        contracts=[Contract(contract="C", from_zone="X", to_zone="B", summer_mw=80, winter_mw=60, right="udr")],
        contract_links=[ContractLink(contract="C", link="X-B")],
    )
    after = edited(case, changes.SwitchOff(model="outside_assistance"))
    assert (unserved(case), unserved(after)) == pytest.approx((100, 240))
    assert area_installed_mw(after) == area_installed_mw(case)


def test_without_load_uncertainty_the_forecast_is_certain():
    levels = [
        LoadLevel(level="hot", probability=0.3, shape="sharp", multipliers={"A": 1.2}),
        LoadLevel(level="mild", probability=0.7, shape="flat", multipliers={"A": 0.9}),
    ]
    loads = (series("sharp", {"A": [100, 10]}), series("flat", {"A": [100, 80]}))
    case = small_case({}, loads=loads, load_levels=levels)
    assert unserved(edited(case, changes.SwitchOff(model="load_uncertainty"))) == pytest.approx(180)


def test_wind_and_special_case_resources_leave_installed_capacity():
    wind_mw = sum(row.summer_mw for row in NEW_YORK.units if row.unit_class == "wind")
    for model, lost_mw in (("wind", wind_mw), ("special_case_resources", 1309)):
        after = edited(NEW_YORK, changes.SwitchOff(model=model))
        assert area_installed_mw(NEW_YORK) - area_installed_mw(after) == pytest.approx(lost_mw)


@pytest.mark.parametrize("model", [model for model in get_args(Model) if model not in ADDITIONS])
def test_each_switch_acts_once_and_keeps_the_rest_of_a_full_case(model):
    after = edited(EXTENDED, changes.SwitchOff(model=model))
    assert after.contracts == EXTENDED.contracts
    assert any(row.is_rationed for row in after.eops)
    with pytest.raises(InputError, match="to switch off"):
        edited(after, changes.SwitchOff(model=model))


def test_as_found_clears_an_earlier_studys_adjustments():
    case = by_needs({"A": 0, "X": 0}, zones={"X": {"area": "X", "perfect_mw": -7}})
    step = Relief(step=1, name="Alignment", zone="A", summer_mw=5, alignment=True)
    found, notes = as_found(replace(case.with_perfect_mw({"A": 3}), eops=(step,)))
    assert (found, len(notes)) == (case, 2)


def test_differences_name_each_key_row_and_hourly_table():
    case = small_case({"A": [10, 20]}, [unit("G", "A", 10, 0.1), unit("H", "A", 5)])
    after = edited(
        case,
        changes.EditSettings(set={"forecast_peak_mw": 21}),
        changes.EditUnits(units="G", set={"summer_mw": 12}, clear=["eford", "mttr_h"]),
        changes.RetireUnits(units="H"),
        changes.PutSeries(folder="loads", series=series("base", {"A": [10, 23]})),
    )
    assert differences(case, after) == [
        "case.toml: forecast_peak_mw blank -> 21",
        "units, unit 'G': eford 0.1 -> blank; mttr_h 10 -> blank; summer_mw 10 -> 12",
        "units, unit 'H': removed",
        "loads/base: 1 hour of A changed, by up to 3",
    ]
    assert differences(case, case) == []
