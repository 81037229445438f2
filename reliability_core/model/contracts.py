"""Firm transfers: their amounts through the period, and the links that they use."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reliability_core.model.rows import Contract
from reliability_core.model.series import HOURS_PER_DAY, Floats, Period

if TYPE_CHECKING:  # a case's checks use this module
    from reliability_core.model.case import Case

# Links from seller to buyer, each with 1 if it is used forward and -1 if in reverse.
LinkPath = dict[str, int]


class Walk(NamedTuple):
    path: LinkPath
    zone: str  # where it stopped
    branches: list[str]  # the links onward from there, if that is not the buyer's zone


def amounts_mw(contract: Contract, period: Period, summer_months: tuple[int, ...]) -> Floats:
    """By day."""
    summer, days = period.in_months(summer_months)[::HOURS_PER_DAY], period.dates()
    amount_mw = np.where(summer, contract.amount_mw("summer"), contract.amount_mw("winter"))
    if contract.first_day:
        amount_mw[days < np.datetime64(contract.first_day)] = 0
    if contract.last_day:
        amount_mw[days > np.datetime64(contract.last_day)] = 0
    return amount_mw


def walk(contract: Contract, ends: Mapping[str, tuple[str, str]]) -> Walk:
    """Follows these links from the seller, until the buyer, a gap or a branch. A loop shows as a branch."""
    zone, path = contract.from_zone, LinkPath()
    while zone != contract.to_zone:
        onward = [link for link in ends if link not in path and zone in ends[link]]
        if len(onward) != 1:
            return Walk(path, zone, onward)
        start, end = ends[onward[0]]
        path[onward[0]], zone = (1, end) if zone == start else (-1, start)
    return Walk(path, zone, [])


def daily_amount_mw(case: Case, contract: Contract) -> Floats:
    return amounts_mw(contract, case.period, case.settings.summer_months)


def path_of(case: Case, contract: Contract) -> LinkPath:
    names = {row.link for row in case.contract_links if row.contract == contract.contract}
    return walk(contract, {row.link: (row.from_zone, row.to_zone) for row in case.links if row.link in names}).path
