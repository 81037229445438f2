"""Firm transfers: their amounts through the period, and the links that they use."""

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import Contract
from reliability_core.model.series import HOURS_PER_DAY, Floats


def daily_amount_mw(case: Case, contract: Contract) -> Floats:
    summer = case.period.in_months(case.settings.summer_months)[::HOURS_PER_DAY]
    days = case.period.times()[::HOURS_PER_DAY].astype("datetime64[D]")
    amount_mw = np.where(summer, contract.amount_mw("summer"), contract.amount_mw("winter"))
    if contract.first_day:
        amount_mw[days < np.datetime64(contract.first_day)] = 0
    if contract.last_day:
        amount_mw[days > np.datetime64(contract.last_day)] = 0
    return amount_mw


def path_of(case: Case, contract: Contract) -> dict[str, int]:
    """Its links from seller to buyer, each with 1 if it is used forward and -1 if in reverse."""
    names = {row.link for row in case.contract_links if row.contract == contract.contract}
    left, zone, path = [link for link in case.links if link.link in names], contract.from_zone, {}
    while left:
        link = next(link for link in left if zone in (link.from_zone, link.to_zone))
        path[link.link], zone = (1, link.to_zone) if zone == link.from_zone else (-1, link.from_zone)
        left.remove(link)
    return path
