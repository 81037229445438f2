"""The donor's links, and what hangs on them: groups, other limits and contracts.

Links inside the study area come with its network, and the others with its neighbours.
"""

from dataclasses import replace

from reliability_core.inputs.publishers.donor.choice import Donor
from reliability_core.inputs.publishers.donor.days import spans
from reliability_core.inputs.publishers.result import Import
from reliability_core.model.case import Case
from reliability_core.model.contracts import path_of
from reliability_core.model.draft import Draft
from reliability_core.model.rows import Contract, ContractLink


def with_links(draft: Draft, own: Case, donor: Donor, result: Import) -> Draft:
    case, zones = donor.case, {row.zone for row in draft.zones}
    internal = {row.link for row in case.links if {row.from_zone, row.to_zone} <= set(case.study_zones)}
    unwanted = set() if "network" in donor.parts else internal
    links = [row for row in case.links if row.link not in unwanted and {row.from_zone, row.to_zone} <= zones]
    names = {row.link for row in links}
    # A tie that is left carries nothing, so its groups hold without it. A link whose limit is left still carries flow.
    broken = {row.group for row in case.group_links if row.link in unwanted}
    members = [row for row in case.group_links if row.link in names and row.group not in broken]
    groups = {row.group for row in members}
    if links:
        result.taken.append(
            f"{len(names & internal)} links inside New York, {len(names - internal)} ties and {len(groups)} groups,"
            " with their limits and outages."
        )
    if lost := sorted(broken.intersection(row.group for row in case.group_links if row.link in names)):
        result.left.append(f"The groups that have both ties and links inside New York: {', '.join(lost)}.")
    draft = replace(
        draft,
        links=links if "network" in donor.parts else [*own.links, *links],
        groups=[row for row in case.groups if row.group in groups],
        group_links=members,
    )
    return _with_contracts(_with_other_limits(draft, names, groups, donor, result), own, donor, result)


def _with_other_limits(draft: Draft, links: set[str], groups: set[str], donor: Donor, result: Import) -> Draft:
    case, units = donor.case, {unit.unit for unit in draft.units}
    by_level = [row for row in case.level_limits if row.link in links or row.group in groups]
    if by_level and "levels" not in donor.parts:
        result.left.append(f"{len(by_level)} limits by load level, as the levels are not taken.")
        by_level = []
    dynamic = [row for row in case.dynamic_limits if row.link in links or row.group in groups]
    for name in sorted({row.unit_set for row in dynamic}):
        if unknown := [row.unit for row in case.unit_sets if row.unit_set == name and row.unit not in units]:
            limited = ", ".join(sorted({row.link or row.group or "" for row in dynamic if row.unit_set == name}))
            result.warnings.append(
                f"The dynamic limits of the set {name!r} are left out, as no imported unit is named {unknown[0]!r}."
                f" So these may carry too much: {limited}."
            )
            dynamic = [row for row in dynamic if row.unit_set != name]
    result.taken += [f"{len(by_level)} limits by load level."] * bool(by_level)
    result.taken += [f"{len(dynamic)} dynamic limits, on units of the same names."] * bool(dynamic)
    sets = [row for row in case.unit_sets if any(row.unit_set == limit.unit_set for limit in dynamic)]
    return replace(draft, level_limits=by_level, dynamic_limits=dynamic, unit_sets=sets)


def _with_contracts(draft: Draft, own: Case, donor: Donor, result: Import) -> Draft:
    case, contracts, paths = donor.case, list[Contract](), list[ContractLink]()
    ends = {row.link: frozenset((row.from_zone, row.to_zone)) for row in case.links}
    # Without the network, a contract crosses New York on the imported links between the same zones.
    by_ends = {frozenset((row.from_zone, row.to_zone)): row.link for row in draft.links}
    taken = {row.link for row in draft.links if row in case.links}
    for contract in case.contracts:
        path = [link if link in taken else by_ends.get(ends[link], "") for link in path_of(case, contract)]
        what = f"The contract {contract.contract}: {contract.summer_mw:,.0f} MW in summer"
        what += f", from {contract.from_zone} to {contract.to_zone}"
        if "" in path or taken.isdisjoint(path):
            result.left.append(f"{what}, as its links are not taken.")
        elif rows := _in_the_period(contract, own, case):
            days = "".join(f", {row.first_day} to {row.last_day}" for row in rows if row.first_day)
            result.taken.append(f"{what}{days}.")
            contracts += rows
            paths += [ContractLink(contract=row.contract, link=link) for row in rows for link in path]
        else:
            result.left.append(f"{what}, as it runs on none of the load's days.")
    return replace(draft, contracts=contracts, contract_links=paths)


def _in_the_period(contract: Contract, own: Case, donor: Case) -> list[Contract]:
    if not contract.first_day and not contract.last_day:
        return [contract]
    runs = spans(contract.first_day, contract.last_day, own.period, donor.period)
    names = [contract.contract, *(f"{contract.contract} #{count}" for count in range(2, len(runs) + 1))]
    return [
        contract.model_copy(update={"contract": name, "first_day": first, "last_day": last})
        for name, (first, last) in zip(names, runs, strict=False)
    ]
