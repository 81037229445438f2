import pytest

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.no_limits import unlimited_localities, why_no_curve
from reliability_core.methods.tan45 import anchor_curve
from reliability_core.methods.unified import draw_curve
from reliability_core.model.rows import Group, GroupLink, LevelLimit
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import link
from tests.reliability_core.methods.exact import three_zones

OPEN = [link("A-J"), link("A-K")]


def grouped(coefficient, **limits):
    return {
        "groups": [Group(group="G", **limits)],
        "group_links": [GroupLink(group="G", link="A-J", coefficient=coefficient)],
    }


@pytest.mark.parametrize(
    ("tables", "unlimited"),
    [
        ({}, "JK"),
        ({"links": [link("A-J", 99999, 99999), link("K-A", 5)]}, "JK"),
        ({"links": [link("A-J"), link("J-K"), link("A-K", 5, 5)]}, "JK"),
        ({"links": [link("A-J", 5), link("J-K")]}, ""),
        ({"links": [link("A-J", winter_forward_mw=5), link("A-K")]}, "K"),
        ({"links": [link("A-J", eford=0.1, mttr_h=10), link("A-K")]}, "K"),
        ({"links": [link("A-K")]}, "K"),
        ({"level_limits": [LevelLimit(link="A-K", level="0", forward_mw=5)]}, "J"),
        (grouped(1, forward_mw=5), "K"),
        (grouped(-1, reverse_mw=5), "K"),
        (grouped(-1, forward_mw=5), "JK"),
    ],
)
def test_a_locality_is_unlimited_if_nothing_holds_back_power_on_its_way_in(tables, unlimited):
    case = three_zones(**{"links": OPEN} | tables)
    assert unlimited_localities(case) == list(unlimited)
    assert (why_no_curve(case) is not None) == (unlimited == "JK")


@pytest.mark.parametrize(("links", "names"), [(OPEN, "J or K"), ([link("A-J"), three_zones().links[1]], "J")])
def test_a_tan45_says_why_there_is_no_curve(links, names):
    case, rule = three_zones(links=links), ReplicationRule(fixed=200)
    curve = draw_curve(Evaluator(), case, rule, [22, 23, 24, 25, 26])
    with pytest.raises(NoKneeError, match=f"no transfer limits that can bind between {names} and .*--take-from"):
        anchor_curve(Evaluator(), case, curve, rule)
