"""What counts as installed capacity (Policy 5, 3.5.2), on a case worked by hand."""

from dataclasses import astuple
from datetime import date

import numpy as np
import pytest

from reliability_core.methods.shifts import CapacityShifts
from reliability_core.model.capacity import (
    area_installed_mw,
    installed_mw,
    reserve_margin_percent,
    substituted_rates,
    zone_capacities,
)
from reliability_core.model.rows import ClassAverage, Contract, ContractLink, PlannedOutage, Relief
from tests.reliability_core.build import link, series, small_case, unit

BEFORE, PEAK, AFTER = (date(2021, 1, day) for day in (1, 2, 3))
LOAD = {zone: [mw / 2] * 24 + [mw] * 24 + [mw / 2] * 24 for zone, mw in {"A": 500, "J": 500, "X": 9, "Y": 9}.items()}
LINKS = [link("A-J"), link("X-A"), link("X-J", eford=0.1, mttr_h=10), link("A-Y")]


def case_with(units=(), contracts=(), **tables):
    """1,000 MW in A and 400 MW in J, for a peak of 1,000 MW. Each contract comes with its links."""
    return small_case(
        LOAD,
        [unit("a", "A", 1000, eford=0.1), unit("j", "J", 400, eford=0.2), *units],
        zones={"X": {"area": "X"}, "Y": {"area": "Y"}},
        settings={"localities": {"J": ("J",)}},
        links=LINKS,
        contracts=[row for row, _ in contracts],
        contract_links=[ContractLink(contract=row.contract, link=name) for row, path in contracts for name in path],
        **tables,
    )


def contract(name, mw, *path, **columns):
    """A contract named "A-B" runs from A to B, by default over the link of that name."""
    start, end = name.split("-")[:2]
    return Contract(contract=name, from_zone=start, to_zone=end, summer_mw=mw, **columns), path or [f"{start}-{end}"]


@pytest.mark.parametrize(
    ("dates", "counts"),
    [({"in_service": PEAK}, 1), ({"in_service": AFTER}, 0), ({"retired": PEAK}, 0), ({"retired": AFTER}, 1)],
)
def test_a_unit_counts_if_it_is_in_service_on_the_peak_day(dates, counts):
    units = [unit("new", "J", 100, **dates), unit("wind", "J", 50, profile="wind", **dates)]
    found = zone_capacities(case_with(units, profiles=[series("2020", {"wind": [0.4] * 72})]))["J"]
    assert astuple(found) == pytest.approx((550, 0.16, 500, -60) if counts else (400, 0.2, 500, -180))


def test_maintenance_and_limits_take_nothing_away_and_steps_count_by_icap():
    case = case_with(
        [unit("battery", "J", 30, energy_mwh=60, efficiency=0.9)],
        planned_outages=[PlannedOutage(unit="j", first_day=BEFORE, last_day=AFTER)],
        eops=[
            Relief(step=1, name="SCR", zone="J", summer_mw=20, icap_mw=20, performance=0.5),
            Relief(step=2, name="EDRP", zone="J", summer_mw=70, calls_per_month=5),
        ],
    )
    assert installed_mw(case, "J") == 450


@pytest.mark.parametrize(
    ("deal", "a_mw", "j_mw", "area_mw", "excess_mw"),
    [
        (contract("X-J", 100, right="udr", winter_mw=5), 0, 100, 100, (0, 90)),
        (contract("X-J", 100, right="udr", first_day=PEAK, last_day=PEAK), 0, 100, 100, (0, 90)),
        (contract("X-J", 100, right="udr", first_day=AFTER), 0, 0, 0, (0, 0)),
        (contract("X-J", 100, right="udr", last_day=BEFORE), 0, 0, 0, (0, 0)),
        (contract("X-J", 100, right="grandfathered"), 0, 0, 100, (0, 90)),
        (contract("X-J", 100), 0, 0, 0, (0, 0)),
        (contract("A-Y", 100), -100, 0, -100, (-100, 0)),
        (contract("A-J", 100), 0, 0, 0, (0, 0)),
        (contract("X-Y", 100, "X-A", "A-Y"), 0, 0, 0, (0, 0)),
    ],
)
def test_what_each_kind_of_contract_adds(deal, a_mw, j_mw, area_mw, excess_mw):
    case = case_with(contracts=[deal])
    a, j = zone_capacities(case).values()
    assert (a.installed_mw - 1000, j.installed_mw - 400, area_installed_mw(case) - 1400) == (a_mw, j_mw, area_mw)
    assert (a.excess_ucap_mw - 400, j.excess_ucap_mw + 180) == pytest.approx(excess_mw)


def test_shifts_with_contracts():
    deals = [
        contract("X-J-cable", 100, right="udr"),
        contract("X-J-old", 60, right="grandfathered"),
        contract("X-A-spot", 500),
        contract("A-Y", 10),
    ]
    case = case_with(contracts=deals)
    shifts = CapacityShifts(case)
    assert shifts.as_found_srm_percent == reserve_margin_percent(case) == pytest.approx(55)
    assert [row.contract for row in shifts.case.contracts] == ["A-Y", "X-J-cable", "X-J-old"]
    assert any("left out: X-A-spot" in note for note in shifts.notes)
    # 350 MW leave A for a margin of 20%, and 50 MW come to it from J.
    adjusted = shifts.adjusted_case(20, np.array([50.0]))
    assert [row.perfect_mw for row in adjusted.zones] == pytest.approx([-300 * 0.9, -50 * 0.8, 0, 0])
    assert shifts.achieved_srm_percent(adjusted, 20) == pytest.approx(20)
    assert shifts.lcr_percent(np.array([50.0])) == pytest.approx([90])
    assert shifts.reach(20, np.ones(1))[1] == pytest.approx(500)  # the grandfathered 60 MW cannot go


def test_flagged_units_are_listed_with_their_class_rate():
    units = [
        unit("new", "J", 10, unit_class="GT", outage_source="class_average"),
        unit("suspect", "A", 10, eford=0.001, unit_class="GT", outage_source="proxy"),
    ]
    case = case_with(units, class_averages=[ClassAverage(unit_class="GT", eford=0.07, mttr_h=20)])
    assert [astuple(rate) for rate in substituted_rates(case)] == [
        ("new", "J", "GT", "class_average", pytest.approx(0.07)),
        ("suspect", "A", "GT", "proxy", pytest.approx(0.07)),
    ]
