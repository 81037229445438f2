import pytest
from pydantic import ValidationError

from reliability_core.methods.voting import hold_votes
from reliability_core.model.decisions import Ballot
from reliability_core.model.problems import InputError

EVEN = {"16.5": 5, "17.5": 5, "base": 3}


def order(base, current, **ballot):
    return [(vote.place, vote.choice, vote.tie_broken_by) for vote in hold_votes(Ballot(**ballot), base, current).order]


def test_the_most_supported_value_is_first():
    poll = {"18": 2, "base": 4, "17": 7, "16": 0}
    assert order(17.3, None, straw_poll=poll) == [(1, "17", None), (2, "base", None), (3, "18", None)]


def test_a_tie_goes_to_the_value_closer_to_the_base_case_at_any_place():
    poll = {"19": 5, "16": 4, "17.5": 4}
    assert order(17.3, 16, straw_poll=poll)[1:] == [
        (2, "17.5", "closer to the base case"),
        (3, "16", "closer to the base case"),
    ]


def test_then_to_the_one_closer_to_the_current_irm():
    assert order(17.0004, 16, straw_poll=EVEN)[0] == (1, "16.5", "closer to the current IRM")
    assert order(17.0, 18, straw_poll=EVEN)[0] == (1, "17.5", "closer to the current IRM")


def test_then_a_second_poll_and_then_the_chair():
    tied = hold_votes(Ballot(straw_poll=EVEN), 17, 17)
    assert [vote.place for vote in tied.order] == [1, 1, 2]
    assert tied.pending == "16.5% and 17.5% are tied, so a second straw poll is needed"
    assert order(17, 17, straw_poll=EVEN, second_poll={"16.5": 6, "17.5": 7})[0] == (1, "17.5", "a second straw poll")
    again = {"straw_poll": EVEN, "second_poll": {"16.5": 6, "17.5": 6}}
    assert "the chair decides" in hold_votes(Ballot(**again), 17, 17).pending
    assert order(17, 17, **again, chair=["17.5"])[:2] == [(1, "17.5", "the chair"), (2, "16.5", "the chair")]


@pytest.mark.parametrize(
    ("in_favour", "outcome", "irm_percent"),
    [
        ({}, "pending", None),
        ({"17": 9}, "adopted", 17),
        ({"17": 8}, "pending", None),
        ({"17": 8, "base": 13}, "adopted", 17.31),
        ({"17": 8, "base": 8}, "current_stands", 16.8),
    ],
)
def test_nine_votes_adopt_and_otherwise_the_current_irm_stands(in_favour, outcome, irm_percent):
    found = hold_votes(Ballot(straw_poll={"17": 7, "base": 6}, in_favour=in_favour), 17.31, 16.8)
    assert (found.outcome, found.irm_percent) == (outcome, irm_percent)


@pytest.mark.parametrize(
    ("in_favour", "current", "message"),
    [
        ({"base": 9}, 16, "out of its turn: the next vote is on 17%"),
        ({"17": 9, "base": 9}, 16, "17% was already adopted"),
        ({"17": 1, "base": 1}, None, "the IRM now in effect is needed"),
    ],
)
def test_votes_that_cannot_have_happened_are_refused(in_favour, current, message):
    with pytest.raises(InputError, match=message):
        hold_votes(Ballot(straw_poll={"17": 7, "base": 6}, in_favour=in_favour), 17.31, current)


@pytest.mark.parametrize(
    ("ballot", "message"),
    [
        ({"straw_poll": {"17.3": 1}}, "whole or half point"),
        ({"straw_poll": {"Member for Albany": 17}}, "whole or half point"),
        ({"straw_poll": {"17": {"5": 4}}}, "quotation marks"),
        ({"straw_poll": {"17": 1, "17.0": 2}}, "twice"),
        ({"straw_poll": {"17": 1}, "in_favour": {"18": 9}}, "nobody supported"),
        ({"straw_poll": {"17": 1}, "irm_percent": 17}, "either"),
        ({"irm_percent": float("nan")}, "whole or half point"),
    ],
)
def test_a_ballot_holds_only_half_points_and_counts(ballot, message):
    with pytest.raises(ValidationError, match=message):
        Ballot(**ballot)
