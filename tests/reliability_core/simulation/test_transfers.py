"""Dynamic limits, contracts and outside areas of several zones."""

from datetime import date

import numpy as np
import pytest
from scipy.stats import binom

from reliability_core.model.rows import Contract, ContractLink, DynamicLimit, Group, GroupLink, PlannedOutage, SetMember
from tests.reliability_core.build import assert_within, link, unit
from tests.reliability_core.simulation.worked import assert_exact, needing, on_days, simulated

CENTRAL_EAST_MW = np.array([3100, 3050, 2990, 2885, 2770, 2645])
OUTSIDE = {"X": {"area": "X"}, "Y": {"area": "Y"}}


def contracts(*rows):
    """Each row is the zones passed through, the links used, the MW and any other columns."""
    return {
        "contracts": [
            Contract(contract=zones, from_zone=zones[0], to_zone=zones[-1], summer_mw=mw, **dict(*columns))
            for zones, _, mw, *columns in rows
        ],
        "contract_links": [ContractLink(contract=row[0], link=name) for row in rows for name in row[1].split()],
    }


def group_of(forward_mw, *links):
    members = [GroupLink(group="G", link=name, coefficient=1) for name in links]
    return {"groups": [Group(group="G", forward_mw=forward_mw)], "group_links": members}


@pytest.mark.parametrize("limited", [{"link": "E-F"}, {"group": "G"}])
def test_central_east_falls_as_oswego_units_go_out(limited):
    names = [f"Oswego {number}" for number in range(5)]
    case = needing(
        {"E": 0, "F": 3000},
        unit("upstate", "E", 5000),
        *(unit(name, "E", 800, 0.4) for name in names),
        links=[link("E-F", 3100)],
        unit_sets=[SetMember(unit_set="Oswego", unit=name) for name in names],
        dynamic_limits=[
            DynamicLimit(unit_set="Oswego", units_out=out, forward_mw=CENTRAL_EAST_MW[out], **limited)
            for out in range(1, 6)
        ],
        **group_of(3100, "E-F"),
    )
    found, chances = simulated(case, 40_000), binom.pmf(range(6), 5, 0.4)
    assert_within(found.lolh_hours, chances[2:].sum())
    assert_within(found.eue_mwh, chances @ np.maximum(3000 - CENTRAL_EAST_MW, 0))


def test_a_unit_on_planned_outage_is_out_but_a_derated_one_is_not():
    days = [date(2021, 1, 1), date(2021, 1, 2)]
    case = needing(
        {"A": np.full(72, -500), "B": on_days({0: [100], 1: [100], 2: [100]})},
        unit("support", "A", 10),
        links=[link("A-B", 100)],
        planned_outages=[
            PlannedOutage(unit="support", first_day=day, last_day=day, available_pu=pu)
            for day, pu in zip(days, (0, 0.5), strict=True)
        ],
        unit_sets=[SetMember(unit_set="s", unit="support")],
        dynamic_limits=[DynamicLimit(unit_set="s", units_out=1, link="A-B", forward_mw=60)],
    )
    assert_exact(case, lole_days=1, eue_mwh=40)


def test_a_purchase_arrives_while_its_seller_is_short_and_ties_are_closed():
    case = needing(
        {"A": 30, "X": 500},
        zones=OUTSIDE,
        links=[link("X-A", 50, 50)],
        settings={"assistance_step": 1},
        **contracts(("XA", "X-A", 30)),
    )
    assert_exact(case, eue_mwh=0, steps={1: 0})


def test_a_sale_leaves_while_the_study_area_is_short():
    case = needing({"A": 5, "X": 500}, zones=OUTSIDE, links=[link("X-A", 50, 50)], **contracts(("AX", "X-A", 30)))
    assert_exact(case, eue_mwh=35)


def test_counterflow_is_room():
    # A sends 30, and can take back those and the link's 50.
    case = needing({"A": 90, "X": -500}, zones=OUTSIDE, links=[link("X-A", 50, 50)], **contracts(("AX", "X-A", 30)))
    assert_exact(case, eue_mwh=90 - 50)


def test_a_wheel_takes_room_on_its_way():
    case = needing(
        {"A": -500, "B": 100, "X": -500, "Y": 500},
        zones=OUTSIDE,
        links=[link("X-A"), link("A-B", 100), link("Y-B")],
        **contracts(("XABY", "X-A A-B Y-B", 30)),
    )
    assert_exact(case, zones={"A": 0, "B": 30})


def test_a_contract_follows_its_dates_and_seasons():
    terms = {"winter_mw": 10, "first_day": date(2021, 1, 31), "last_day": date(2021, 2, 1)}
    case = needing(
        {"A": on_days(dict.fromkeys(range(29, 33), (50,))), "X": np.full(33 * 24, 500)},
        zones=OUTSIDE,
        links=[link("X-A")],
        settings={"summer_months": (2,)},
        **contracts(("XA", "X-A", 30, terms)),
    )
    assert_exact(case, eue_mwh=50 + 40 + 20 + 50)


def test_contracts_are_cut_in_proportion_by_their_worst_link():
    # X-A carries 45 of the 90 MW asked, so B would get 30, but A-B carries only 24.
    limits = [
        DynamicLimit(unit_set="s", units_out=1, link=name, forward_mw=mw) for name, mw in (("X-A", 45), ("A-B", 24))
    ]
    case = needing(
        {"A": 100, "B": 100, "X": 500},
        unit("support", "A", 10, 1),
        zones=OUTSIDE,
        links=[link("X-A", 100), link("A-B", 100)],
        unit_sets=[SetMember(unit_set="s", unit="support")],
        dynamic_limits=limits,
        **contracts(("XA", "X-A", 30), ("XAB", "X-A A-B", 60)),
    )
    assert_exact(case, zones={"A": 100 - 15, "B": 100 - 24})


@pytest.mark.parametrize(("group_mw", "imported_mw"), [(70, 70), (20, 30)])
def test_a_contract_fills_a_group_but_is_never_cut_by_it(group_mw, imported_mw):
    case = needing(
        {"A": 100, "X": 500, "Y": -500},
        unit("support", "A", 10, 1),
        zones=OUTSIDE,
        links=[link("X-A", 50), link("Y-A", 90)],
        unit_sets=[SetMember(unit_set="s", unit="support")],
        dynamic_limits=[DynamicLimit(unit_set="s", units_out=1, group="G", forward_mw=group_mw)],
        **group_of(100, "X-A", "Y-A"),
        **contracts(("XA", "X-A", 30)),
    )
    assert_exact(case, eue_mwh=100 - imported_mw)


def test_a_udr_fails_with_its_cable_and_the_rest_carries_assistance():
    # The elected 400 MW serve the first hour alone. The second takes the cable's other 260 MW too, and is 40 short.
    case = needing(
        {"K": on_days({0: [400], 1: [700]}), "X": np.full(48, -900)},
        zones=OUTSIDE,
        links=[link("X-K", 660, 0, eford=0.2, mttr_h=50)],
        settings={"assistance_step": 1},
        **contracts(("XK", "X-K", 400, {"right": "udr"})),
    )
    found = simulated(case, 10_000)
    assert_within(found.eue_mwh, 0.2 * (400 + 700) + 0.8 * 40)
    assert_within(found.eop_steps[0].days, 0.2 + 1)


@pytest.mark.parametrize(("east_need", "assistance_mw"), [(-10, 70), (25, 35), (80, 0)])
def test_a_neighbours_internal_limit_holds_back_its_surplus(east_need, assistance_mw):
    case = needing(
        {"A": 100, "east": east_need, "west": -900},
        zones={"east": {"area": "X"}, "west": {"area": "X"}},
        links=[link("west-east", 60), link("east-A", 500)],
    )
    assert_exact(case, eue_mwh=100 - assistance_mw)
