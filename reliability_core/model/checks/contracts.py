"""Contracts that have no single path, that do not fit on it, or that claim a right they cannot have."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from reliability_core.model.checks.dynamic_limits import seasons_in_force
from reliability_core.model.checks.interfaces import COLUMN_OF_SIGN, own_limit
from reliability_core.model.contracts import LinkPath, amounts_mw, walk
from reliability_core.model.draft import Draft, Finding, Findings, readable
from reliability_core.model.rows import SEASONS, Contract, Interface, Season
from reliability_core.model.series import HOURS_PER_DAY, Floats, Period

_ROUNDING_MW = 1e-6


def _contract_within_one_zone(draft: Draft) -> Findings:
    for index, row in enumerate(draft.contracts):
        if row.from_zone and row.from_zone == row.to_zone:
            yield Finding("contracts", index, "to", f"the contract runs from zone {row.to_zone!r} to itself")


def _right_on_no_import(draft: Draft) -> Findings:
    for index, row in enumerate(draft.contracts):
        no_import = row.from_zone in draft.study_zones or row.to_zone in draft.outside_zones
        if row.right in ("grandfathered", "udr") and no_import and row.from_zone != row.to_zone:
            message = f"only an import, from an outside zone into the study area, can be {row.right}"
            yield Finding("contracts", index, "right", message)


def _paths(draft: Draft) -> Iterator[tuple[int, LinkPath | Finding]]:
    """Each contract's path, or why it has none. A contract whose names are at fault is reported already."""
    if not draft.contracts or draft.names("contract_links", "contract") is None:
        return
    ends = {row.link: (row.from_zone, row.to_zone) for row in draft.links if row.link}
    rows = draft.grouped("contract_links", "contract")
    if not rows.keys() <= {row.contract for row in draft.contracts}:
        return  # the misnamed row may be the link that a path lacks

    def joins_two_zones(zones: tuple[str, ...]) -> bool:
        return len(set(zones) & draft.area_of.keys()) == 2

    for index, contract in enumerate(draft.contracts):
        listed = {draft.contract_links[at].link: at for at in rows.get(contract.contract, ())}
        pairs = [(contract.from_zone, contract.to_zone), *(ends.get(link, ()) for link in listed)]
        if contract.contract and all(map(joins_two_zones, pairs)):
            yield index, _path(index, contract, listed, ends)


def _path(
    index: int, contract: Contract, listed: dict[str, int], ends: dict[str, tuple[str, str]]
) -> LinkPath | Finding:
    route = f"contract {contract.contract!r} from {contract.from_zone!r} to {contract.to_zone!r}"
    path, zone, branches = walk(contract, {link: ends[link] for link in listed})
    if branches:
        message = f"{route} branches at zone {zone!r}, into {branches[0]!r} and {branches[1]!r}; give one path"
        return Finding("contract_links", listed[branches[1]], "link", message)
    if zone != contract.to_zone:
        fault = f"stop at zone {zone!r}" if path else f"do not start at zone {zone!r}" if listed else "are missing"
        return Finding("contracts", index, "contract", f"the contract_links of {route} {fault}")
    if spare := [link for link in listed if link not in path]:
        return Finding("contract_links", listed[spare[0]], "link", f"link {spare[0]!r} is not on the path of {route}")
    return path


def sound_paths(draft: Draft) -> dict[int, LinkPath]:
    """By the index of each contract that has one."""
    return {index: path for index, path in _paths(draft) if not isinstance(path, Finding)}


def highest_in_season_mw(draft: Draft, shares: dict[int, float], season: Season) -> float:
    """The most that these contracts, by index, add up to on a day of the season, each times its share."""
    if draft.period is None or not shares:
        return 0.0
    months = draft.settings.summer_months
    days = draft.period.in_months(months)[::HOURS_PER_DAY] == (season == "summer")
    flows_mw = [share * amounts_mw(draft.contracts[index], draft.period, months) for index, share in shares.items()]
    return float(np.sum(flows_mw, axis=0)[days].max(initial=0))


def _no_single_path(draft: Draft) -> Findings:
    return (path for _, path in _paths(draft) if isinstance(path, Finding))


def _daily_mw(row: Contract, period: Period, summer_months: tuple[int, ...]) -> Floats:
    """NaN if a cell is unreadable, and NaN exceeds no limit."""
    if not readable(row.first_day, row.last_day):
        return np.full(len(period.dates()), np.nan)
    return amounts_mw(row, period, summer_months)


def _interfaces(draft: Draft, paths: dict[int, LinkPath]) -> Iterator[tuple[str, Interface, int, dict[int, float]]]:
    """Each link and group in each direction, with the MW that one MW of each contract puts on it."""
    for sign in (1, -1):
        # A counterflow makes no room on a link, as it may be cut while the others flow.
        for link in draft.links:
            loading = {index: 1.0 for index, path in paths.items() if path.get(link.link) == sign}
            yield f"link {link.link!r}", link, sign, loading
        for group in draft.groups if len(paths) == len(draft.contracts) else ():
            if group.non_firm_only is not False:  # true, or unreadable
                continue
            terms = {row.link: sign * row.coefficient for row in draft.group_links if row.group == group.group}
            loading = {
                index: sum(terms.get(link, 0) * way for link, way in path.items()) for index, path in paths.items()
            }
            yield f"group {group.group!r}", group, sign, loading


def _contracts_over_a_limit(draft: Draft) -> Findings:
    paths = sound_paths(draft)
    if not paths or draft.period is None or draft.dates is None or "summer_months" in draft.unread:
        return
    summer = draft.period.in_months(draft.settings.summer_months)[::HOURS_PER_DAY]
    daily_mw = {index: _daily_mw(draft.contracts[index], draft.period, draft.settings.summer_months) for index in paths}
    for name, interface, sign, loading in _interfaces(draft, paths):
        if not (flows := {index: share * daily_mw[index] for index, share in loading.items() if share}):
            continue
        limit_mw = np.where(summer, *(own_limit(interface, season, sign).mw for season in SEASONS))
        total_mw = np.sum(list(flows.values()), axis=0)
        for day in np.flatnonzero(total_mw > limit_mw + _ROUNDING_MW)[:1]:
            largest_first = sorted((-flow[day], index) for index, flow in flows.items() if flow[day] > 0)
            rows = [draft.contracts[index] for _, index in largest_first]
            limit = own_limit(interface, "summer" if summer[day] else "winter", sign)
            message = (
                f"on {draft.dates[day]}, contracts ({', '.join(row.contract for row in rows)}) put "
                f"{total_mw[day]:.9g} MW on {name}, whose {limit.column} is {limit.mw:.9g}"
            )
            amount = "summer_mw" if summer[day] or rows[0].winter_mw is None else "winter_mw"
            yield Finding("contracts", largest_first[0][1], amount, message)


def _import_without_right(draft: Draft) -> Findings:
    for index, row in enumerate(draft.contracts):
        if row.right == "none" and row.from_zone in draft.outside_zones and row.to_zone in draft.study_zones:
            message = "an import with no right is simulated by tan45 lole, but left out of the IRM"
            yield Finding("contracts", index, "right", message)


def _level_limit_that_cuts_contracts(draft: Draft) -> Findings:
    """A group never cuts a contract."""
    paths = sound_paths(draft) if draft.level_limits else {}
    for (index, row), (sign, column) in product(enumerate(draft.level_limits), COLUMN_OF_SIGN.items()):
        shares = {at: 1.0 for at, path in paths.items() if row.link and path.get(row.link) == sign}
        firm_mw = max((highest_in_season_mw(draft, shares, one) for one in seasons_in_force(draft, row)), default=0)
        if (limit_mw := getattr(row, column)) is not None and firm_mw > limit_mw + _ROUNDING_MW:
            names = ", ".join(draft.contracts[at].contract for at in shares)
            message = f"is below the {firm_mw:g} MW of contracts ({names}), so they are cut at level {row.level!r}"
            yield Finding("level_limits", index, column, message)


CHECKS = (_contract_within_one_zone, _right_on_no_import, _no_single_path, _contracts_over_a_limit)
DOUBTS = (_import_without_right, _level_limit_that_cuts_contracts)
