"""Switching a model off (Policy 5, 3.6)."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from reliability_core.model.changes.base import Edit, case_of, mistake
from reliability_core.model.changes.tables import with_table
from reliability_core.model.changes.units import without_units
from reliability_core.model.contracts import path_of
from reliability_core.model.draft import LIMITED_TABLES, Draft
from reliability_core.model.loads import likeliest_level
from reliability_core.model.rows import SEASONS, Group, GroupLink, LevelLimit, Link, LoadLevel, Rationed, Season, Unit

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
    "load_derates",
    "winter_derates",
    "winter_limits",
    "level_limits",
    "non_firm_only",
    "loop_flow_bar",
    "winter_peaks",
    "demands",
    "demand_flexibility",
    "payback",
    "plant_limits",
    "inflow",
    "unit_icap",
    "call_windows",
    "peak_calls",
    "tied_weather",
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
    """Also drops the dynamic and level limits of those groups and these links, and the sets that only they use."""
    dynamic = tuple(row for row in draft.dynamic_limits if row.group not in groups and row.link not in links)
    return replace(
        draft,
        groups=tuple(row for row in draft.groups if row.group not in groups),
        group_links=tuple(row for row in draft.group_links if row.group not in groups),
        dynamic_limits=dynamic,
        level_limits=tuple(row for row in draft.level_limits if row.group not in groups and row.link not in links),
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
    """The forecast is certain: the most probable level's shape, weather year and limits, with no multipliers."""
    if not draft.load_levels:
        return draft
    case, levels, limits = case_of(draft), [], list[LevelLimit]()
    for season in draft.seasons or ():
        kept = likeliest_level(case, season)
        levels.append(LoadLevel(level="1", probability=1.0, shape=kept.shape, season=season, weather=kept.weather))
        limits += _limits_of_only_level(draft, kept.level, season)
    shapes, years = {level.shape for level in levels}, {level.weather for level in levels}
    return replace(
        draft,
        load_levels=tuple(levels),
        level_limits=tuple(limits),
        loads=tuple(series for series in draft.loads if {series.name, None} & shapes),
        profiles=tuple(series for series in draft.profiles if {series.name, None} & years),
        weather=tuple(series for series in draft.weather if {series.name, None} & years),
    )


def _limits_of_only_level(draft: Draft, level: str, season: Season) -> Iterator[LevelLimit]:
    """One row for each link or group, as a row for the season and one for both seasons may each apply."""
    rows = [row for row in draft.level_limits if row.level == level and row.season in (season, None)]
    for link, group in dict.fromkeys((row.link, row.group) for row in rows):
        own = [(row.forward_mw, row.reverse_mw) for row in rows if (row.link, row.group) == (link, group)]
        forward, reverse = (min((mw for mw in way if mw is not None), default=None) for way in zip(*own, strict=True))
        yield LevelLimit(level="1", season=season, link=link, group=group, forward_mw=forward, reverse_mw=reverse)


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
    return replace(_for_all(draft, ["units"], **cells), **tables)


def _for_all(draft: Draft, tables: Collection[str], **cells: Any) -> Draft:
    for table in tables:
        draft = with_table(draft, table, [row.model_copy(update=cells) for row in getattr(draft, table)])
    return draft


def _without_weather_outages(draft: Draft) -> Draft:
    """Levels stay tied to the years of the profiles, if there are any."""
    changed = _for_all_units(draft, {"outage_curve": None, "weather": None}, weather=(), outage_curves=())
    return changed if draft.profiles else _for_all(changed, ["load_levels"], weather=None)


def _without_winter_derates(draft: Draft) -> Draft:
    """A row for both seasons keeps its summer."""
    rows = tuple(row.model_copy(update={"season": "summer"}) for row in draft.load_derates if row.season != "winter")
    left = {row.derate for row in rows}
    units = (
        unit if unit.load_derate in left else unit.model_copy(update={"load_derate": None}) for unit in draft.units
    )
    return replace(draft, units=tuple(units), load_derates=rows)


def _without_flexibility(draft: Draft) -> Draft:
    columns = ("flexible_mw", "before_step", "payback_h", *Rationed.model_fields)
    return _for_all(draft, ["demands"], **dict.fromkeys(columns))


def _without_inflow(draft: Draft) -> Draft:
    def dry(unit: Unit) -> Unit:
        """A reservoir must not turn into storage that charges."""
        changed = unit.model_copy(update={"inflow": None})
        return changed if changed.charges == unit.charges else changed.model_copy(update={"refill": "never"})

    return replace(draft, units=tuple(map(dry, draft.units)))


def _without_call_windows(draft: Draft) -> Draft:
    """A unit with no other limit then runs as any unit does, and waits for no step."""
    changed = _for_all(draft, LIMITED_TABLES, first_hour=None, last_hour=None)
    units = (unit if unit.is_limited else unit.model_copy(update={"before_step": None}) for unit in changed.units)
    return replace(changed, units=tuple(units))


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
    "weather_outages": _without_weather_outages,
    "dynamic_limits": lambda draft: replace(draft, dynamic_limits=(), unit_sets=()),
    "load_derates": lambda draft: _for_all_units(draft, {"load_derate": None}, load_derates=()),
    "winter_derates": _without_winter_derates,
    "winter_limits": lambda draft: _for_all(draft, ["links", "groups"], winter_forward_mw=None, winter_reverse_mw=None),
    "level_limits": lambda draft: replace(draft, level_limits=()),
    "non_firm_only": lambda draft: _for_all(draft, ["groups"], non_firm_only=False),
    "loop_flow_bar": lambda draft: replace(draft, settings=draft.settings.model_copy(update={"loop_flow": True})),
    "winter_peaks": lambda draft: _for_all(draft, ["zones"], winter_peak_mw=None),
    "demands": lambda draft: replace(draft, demands=()),
    "demand_flexibility": _without_flexibility,
    "payback": lambda draft: _for_all(draft, ["demands"], payback_h=None),
    "plant_limits": lambda draft: _for_all_units(draft, {"plant": None}, plants=()),
    "inflow": _without_inflow,
    "unit_icap": lambda draft: _for_all(draft, ["units"], icap_mw=None),
    "call_windows": _without_call_windows,
    "peak_calls": lambda draft: _for_all(draft, ["eops"], call="need"),
    "tied_weather": lambda draft: _for_all(draft, ["load_levels"], weather=None),
}
