"""Switching a model off (Policy 5, 3.6)."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from reliability_core.model.changes.base import Edit, case_of, mistake
from reliability_core.model.changes.units import without_units
from reliability_core.model.contracts import path_of
from reliability_core.model.draft import Draft
from reliability_core.model.loads import season_levels
from reliability_core.model.rows import SEASONS, Group, GroupLink, Link, LoadLevel

Model = Literal[
    "internal_limits",
    "outside_assistance",
    "load_uncertainty",
    "wind",
    "special_case_resources",
    "storage",
    "maintenance",
    "temperature_derates",
    "weather_outages",
    "dynamic_limits",
]


class SwitchOff(Edit):
    kind: Literal["switch_off"] = "switch_off"
    model: Model = Field(description="What is no longer represented.")

    def apply(self, draft: Draft) -> Draft:
        changed = _SWITCHES[self.model](draft)
        if case_of(changed) == case_of(draft):
            raise mistake("model", f"the case has no {self.model.replace('_', ' ')} to switch off")
        return changed

    def describe(self) -> str:
        return f"Switch off {self.model.replace('_', ' ')}"


def _without_groups(draft: Draft, groups: Collection[str], links: Collection[str]) -> Draft:
    """Also drops the dynamic limits of those groups and these links, and the sets that only they use."""
    dynamic = tuple(row for row in draft.dynamic_limits if row.group not in groups and row.link not in links)
    return replace(
        draft,
        groups=tuple(row for row in draft.groups if row.group not in groups),
        group_links=tuple(row for row in draft.group_links if row.group not in groups),
        dynamic_limits=dynamic,
        unit_sets=tuple(row for row in draft.unit_sets if any(row.unit_set == limit.unit_set for limit in dynamic)),
    )


def without_internal_limits(draft: Draft) -> Draft:
    inside = {row.link for row in draft.links if {row.from_zone, row.to_zone} <= draft.study_zones}
    links = (
        Link(link=r.link, from_zone=r.from_zone, to_zone=r.to_zone) if r.link in inside else r for r in draft.links
    )
    groups = {row.group for row in draft.group_links if row.link in inside and row.coefficient}
    return _without_groups(replace(draft, links=tuple(links)), groups, inside)


def _without_assistance(draft: Draft) -> Draft:
    """Ties go. One that a contract uses stays, held to its contracts, and the neighbours have nothing else to send."""
    case, carried_mw = case_of(draft), dict[tuple[str, int], float]()
    ties = {row.link for row in draft.links if len({row.from_zone, row.to_zone} & draft.study_zones) == 1}
    if not ties:
        return draft
    for contract in case.contracts:
        for way in path_of(case, contract).items():
            carried_mw[way] = carried_mw.get(way, 0.0) + max(map(contract.amount_mw, SEASONS))
    held = sorted(ties.intersection(link for link, _ in carried_mw))
    gone = ties.difference(held)
    caps = [
        Group(
            group=f"{link}: contracts only",
            forward_mw=carried_mw.get((link, 1), 0.0),
            reverse_mw=carried_mw.get((link, -1), 0.0),
        )
        for link in held
    ]
    draft = _without_groups(draft, {cap.group for cap in caps}, ())  # those of an earlier switch
    members = [row for row in draft.group_links if row.link not in gone]
    emptied = {row.group for row in draft.group_links} - {row.group for row in members}
    members += [GroupLink(group=cap.group, link=link, coefficient=1.0) for cap, link in zip(caps, held, strict=True)]
    outside = draft.outside_zones
    changed = replace(
        without_units(draft, {unit.unit for unit in draft.units if unit.zone in outside}),
        zones=tuple(row.model_copy(update={"perfect_mw": 0.0}) if row.zone in outside else row for row in draft.zones),
        eops=tuple(row for row in draft.eops if row.zone not in outside),
        links=tuple(row for row in draft.links if row.link not in gone),
        groups=(*draft.groups, *caps),
        group_links=tuple(members),
    )
    return _without_groups(changed, emptied, gone)


def _without_load_uncertainty(draft: Draft) -> Draft:
    """The forecast is certain: the most probable level's shape, with no multipliers."""
    if not draft.load_levels:
        return draft
    case, levels = case_of(draft), []
    for season in draft.seasons or ():
        likeliest = max(season_levels(case, season), key=lambda row: row.probability)
        levels.append(LoadLevel(level="1", probability=1.0, shape=likeliest.shape, season=season))
    used = {level.shape for level in levels}
    return replace(draft, load_levels=tuple(levels), loads=tuple(s for s in draft.loads if {s.name, None} & used))


def _without_wind(draft: Draft) -> Draft:
    inside = [unit for unit in draft.units if unit.zone in draft.study_zones]
    return without_units(draft, {u.unit for u in inside if "wind" in f"{u.unit_class} {u.profile}".casefold()})


def _without_special_case_resources(draft: Draft) -> Draft:
    return replace(draft, eops=tuple(row for row in draft.eops if not (row.icap_mw and row.zone in draft.study_zones)))


def _without_maintenance(draft: Draft) -> Draft:
    return _for_all_units(
        draft,
        {"maintenance_weeks": 0.0},
        settings=draft.settings.model_copy(update={"summer_maintenance_mw": 0.0}),
        planned_outages=tuple(row for row in draft.planned_outages if row.kind != "maintenance"),
    )


def _for_all_units(draft: Draft, cells: dict[str, Any], **tables: Any) -> Draft:
    return replace(draft, units=tuple(unit.model_copy(update=cells) for unit in draft.units), **tables)


_SWITCHES: dict[Model, Callable[[Draft], Draft]] = {
    "internal_limits": without_internal_limits,
    "outside_assistance": _without_assistance,
    "load_uncertainty": _without_load_uncertainty,
    "wind": _without_wind,
    "special_case_resources": _without_special_case_resources,
    "storage": lambda draft: without_units(draft, {unit.unit for unit in draft.units if unit.charges}),
    "maintenance": _without_maintenance,
    "temperature_derates": lambda draft: _for_all_units(
        draft, {"temperature_derate": None}, load_temperatures=(), temperature_derates=()
    ),
    "weather_outages": lambda draft: _for_all_units(
        draft, {"outage_curve": None, "weather": None}, weather=(), outage_curves=()
    ),
    "dynamic_limits": lambda draft: replace(draft, dynamic_limits=(), unit_sets=()),
}
