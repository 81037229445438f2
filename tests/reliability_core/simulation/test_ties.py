"""Groups that limit only assistance, and ties that nothing but contracts may leave by, worked out by hand."""

import pytest

from reliability_core.model.rows import Group, GroupLink
from tests.reliability_core.build import link
from tests.reliability_core.simulation.test_transfers import contracts
from tests.reliability_core.simulation.worked import assert_exact, needing

NEIGHBOUR = {"X": {"area": "X"}}
NO_LOOP_FLOW = {"loop_flow": False}


def assisted(limit_mw, non_firm_only, contract):
    return needing(
        {"A": [200], "X": [-500]},
        zones=NEIGHBOUR,
        links=[link("X-A", 150, 150)],
        groups=[Group(group="G", forward_mw=limit_mw, non_firm_only=non_firm_only)],
        group_links=[GroupLink(group="G", link="X-A", coefficient=1)],
        **contracts(contract),
    )


@pytest.mark.parametrize(("non_firm_only", "assistance_mw"), [(False, 70 - 50), (True, 70)])
def test_a_contract_uses_none_of_a_non_firm_groups_room(non_firm_only, assistance_mw):
    assert_exact(assisted(70, non_firm_only, ("XA", "X-A", 50)), eue_mwh=200 - 50 - assistance_mw)


@pytest.mark.parametrize(("non_firm_only", "assistance_mw"), [(False, 70 + 50), (True, 70)])
def test_a_counterflow_frees_none_of_it(non_firm_only, assistance_mw):
    assert_exact(assisted(70, non_firm_only, ("AX", "X-A", 50)), eue_mwh=200 + 50 - assistance_mw)


@pytest.mark.parametrize(("contract_mw", "assistance_mw"), [(100, 30), (140, 150 - 140)])
def test_a_contract_need_not_fit_a_non_firm_group_but_still_takes_its_links_room(contract_mw, assistance_mw):
    assert_exact(assisted(30, True, ("XA", "X-A", contract_mw)), eue_mwh=200 - contract_mw - assistance_mw)


@pytest.mark.parametrize(("loop_flow", "round_mw"), [(True, 40), (False, 0)])
@pytest.mark.parametrize("tie", ["A-X", "X-A"])
def test_power_gets_round_a_limit_through_a_neighbour_only_with_loop_flow(tie, loop_flow, round_mw):
    case = needing(
        {"A": [-500], "B": [100], "X": [-15]},
        zones=NEIGHBOUR,
        links=[link("A-B", 30), link(tie, 40, 40), link("X-B", 90)],
        settings={"loop_flow": loop_flow},
    )
    assert_exact(case, eue_mwh=100 - 30 - 15 - round_mw)


def test_without_loop_flow_an_import_contract_cannot_be_sent_back():
    # A has no use for its 40 MW. If X could keep them, it would have 40 to spare for B.
    tables = {"zones": NEIGHBOUR, "links": [link("X-A", 50, 0), link("X-B", 90)], **contracts(("XA", "X-A", 40))}
    needs = {"A": [0], "B": [100], "X": [-40]}
    assert_exact(needing(needs, **tables), eue_mwh=100 - 40)
    assert_exact(needing(needs, **tables, settings=NO_LOOP_FLOW), eue_mwh=100)


def test_without_loop_flow_a_sale_still_leaves():
    case = needing(
        {"A": [-10], "X": [40]},
        zones=NEIGHBOUR,
        links=[link("A-X", 50, 50)],
        settings=NO_LOOP_FLOW,
        **contracts(("AX", "A-X", 40)),
    )
    assert_exact(case, eue_mwh=40 - 10)


def test_without_loop_flow_assistance_still_crosses_zones_on_both_sides():
    case = needing(
        {"A": [0], "B": [100], "X": [0], "Y": [-60]},
        zones=NEIGHBOUR | {"Y": {"area": "Y"}},
        links=[link("Y-X"), link("X-A"), link("A-B")],
        settings=NO_LOOP_FLOW,
    )
    assert_exact(case, eue_mwh=100 - 60)
