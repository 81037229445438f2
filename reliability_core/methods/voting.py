"""The committee's procedure for the final IRM (Policy 5, 5.2). It sees tallies, and never a member's vote."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from reliability_core.model.decisions import BASE, VOTES_TO_ADOPT, Ballot, Choice
from reliability_core.model.problems import InputError

_PLACES = 2  # of an IRM as the committee sees it


@dataclass(frozen=True)
class Vote:
    """One value's turn. Values that share a `place` are tied, and need a second poll or the chair."""

    place: int
    choice: Choice
    irm_percent: float
    supporters: int
    tie_broken_by: str | None
    in_favour: int | None


@dataclass(frozen=True)
class Proceedings:
    """`irm_percent` is the IRM in effect afterwards, or None while `pending` says what is still to be done."""

    order: tuple[Vote, ...]
    outcome: Literal["adopted", "current_stands", "pending"]
    irm_percent: float | None
    pending: str | None = None


def hold_votes(ballot: Ballot, base_irm_percent: float, current_irm_percent: float | None) -> Proceedings:
    """The order of votes, and where the votes taken so far have left matters."""

    def value(choice: Choice) -> float:
        return base_irm_percent if choice == BASE else float(choice)

    def current() -> float:
        if current_irm_percent is None:
            raise InputError("the IRM now in effect is needed: give irm_percent under [last_year]")
        return current_irm_percent

    def distance(choice: Choice, target: float) -> float:
        return round(abs(round(value(choice), _PLACES) - round(target, _PLACES)), _PLACES)

    if ballot.irm_percent is not None:
        return Proceedings((), "adopted", value(ballot.irm_percent))
    rules: list[tuple[str | None, Callable[[Choice], float]]] = [
        (None, lambda choice: -ballot.straw_poll[choice]),
        ("closer to the base case", lambda choice: distance(choice, base_irm_percent)),
        ("closer to the current IRM", lambda choice: distance(choice, current())),
        ("a second straw poll", lambda choice: -ballot.second_poll.get(choice, 0)),
        ("the chair", lambda choice: (*ballot.chair, choice).index(choice)),
    ]
    supported = sorted((choice for choice, count in ballot.straw_poll.items() if count), key=value)
    order = tuple(
        Vote(place, choice, value(choice), ballot.straw_poll[choice], reason, ballot.in_favour.get(choice))
        for place, (tied, reason) in enumerate(_ranked(supported, rules, None), start=1)
        for choice in tied
    )
    for index, vote in enumerate(order):
        tied = [other for other in order if other.place == vote.place]
        is_open = len(tied) > 1 or vote.in_favour is None
        if not is_open and (vote.in_favour or 0) < VOTES_TO_ADOPT:
            continue
        if early := [other for other in order[index + (not is_open) :] if other.in_favour is not None]:
            why = _next_step(tied, ballot) if is_open else f"{_label(vote)} was already adopted"
            raise InputError(f"in_favour has a vote on {_label(early[0])} out of its turn: {why}")
        if is_open:
            return Proceedings(order, "pending", None, _next_step(tied, ballot))
        return Proceedings(order, "adopted", vote.irm_percent)
    return Proceedings(order, "current_stands", current())  # 5.2, item 6


def _ranked(
    choices: Sequence[Choice], rules: Sequence[tuple[str | None, Callable[[Choice], float]]], reason: str | None
) -> Iterator[tuple[Sequence[Choice], str | None]]:
    """Each rule is asked only about those that the rules before it leave tied."""
    if len(choices) == 1 or not rules:
        yield choices, reason if len(choices) == 1 else None
        return
    (name, key), *later = rules
    for _, tied in groupby(sorted(choices, key=key), key=key):
        yield from _ranked(list(tied), later, name)


def _label(vote: Vote) -> str:
    return "the base case IRM" if vote.choice == BASE else f"{vote.irm_percent:g}%"


def _next_step(tied: Sequence[Vote], ballot: Ballot) -> str:
    if len(tied) == 1:
        return f"the next vote is on {_label(tied[0])}"
    was_polled = any(vote.choice in ballot.second_poll for vote in tied)
    remedy = "the chair decides which is voted on first" if was_polled else "a second straw poll is needed"
    return f"{' and '.join(map(_label, tied))} are tied, so {remedy}"
