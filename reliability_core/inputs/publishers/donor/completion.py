"""Puts the donor's parts together with the imported case, and says what was taken and left."""

from collections import Counter
from dataclasses import fields, replace
from typing import Any

import numpy as np

from reliability_core.inputs.publishers.donor.choice import PARTS, Donor
from reliability_core.inputs.publishers.donor.levels import with_levels
from reliability_core.inputs.publishers.donor.neighbours import is_cable, with_neighbours
from reliability_core.inputs.publishers.donor.network import with_links
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.model.capacity import installed_mw, zone_capacities
from reliability_core.model.case import Case
from reliability_core.model.changes.base import draft_of
from reliability_core.model.draft import Draft
from reliability_core.model.loads import coincident_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Settings, Zone
from reliability_core.model.series import Series

# Each table that units or links refer to: the field that names its rows, and the field that refers to them.
_REFERRED_TO = {
    "outage_models": ("model", "outage_model"),
    "monthly_derates": ("derate", "monthly_derate"),
    "capacity_models": ("model", "capacity_model"),
    "temperature_derates": ("curve", "temperature_derate"),
    "outage_curves": ("curve", "outage_curve"),
    "load_derates": ("derate", "load_derate"),
    "plants": ("plant", "plant"),
}
_SETTINGS_LEFT = ("start_month", "forecast_peak_mw", "daily_lole", "summer_maintenance_mw", "profile_window_days")


def completed(own: Case, donor: Donor, options: Options, result: Import) -> Case:
    case, parts = donor.case, donor.parts
    result.read.append(f"The other case, {case.settings.name!r}, whose digest begins {case.digest[:12]}.")
    draft = _with_zones_and_settings(own, donor, result)
    if "steps" in parts:
        draft = _with_steps(draft, case, result)
    if "neighbours" in parts:
        draft = with_neighbours(draft, own, case, result)
    if "levels" in parts:
        draft = with_levels(draft, own, case, options, result)
    draft = _with_what_is_referred_to(with_links(draft, own, donor, result), case)
    try:
        whole = Case(**{field.name: getattr(draft, field.name) for field in fields(Case)})
    except InputError as error:
        raise InputError(replace(p, message=f"{p.message} (with --take-from)") for p in error.problems) from error
    _list_what_is_left(whole, donor, result)
    _compare_zones(whole, own, case, result)
    return whole


def _with_zones_and_settings(own: Case, donor: Donor, result: Import) -> Draft:
    case, theirs = donor.case, donor.case.settings
    if lacking := [zone for zone in own.study_zones if zone not in case.study_zones]:
        raise InputError(f"--take-from: the study area of {theirs.name!r} lacks the zones {', '.join(lacking)}")
    junctions = [zone for zone in case.study_zones if zone not in own.study_zones]
    if loaded := [zone for zone in junctions if any(shape.column(zone).any() for shape in case.loads)]:
        raise InputError(f"--take-from: {theirs.name!r} has load in zones that NYISO's lacks: {', '.join(loaded)}")
    settings: dict[str, Any] = {"summer_months": theirs.summer_months}
    if "network" in donor.parts:
        settings |= {"localities": theirs.localities or own.settings.localities, "capacity_rich": theirs.capacity_rich}
        result.taken += [f"Zones of its network that have no load: {', '.join(junctions)}."] * bool(junctions)
    else:
        junctions = []
    if "neighbours" in donor.parts:
        settings["loop_flow"] = theirs.loop_flow
    if "steps" in donor.parts:
        settings["assistance_step"] = theirs.assistance_step
    elif "neighbours" in donor.parts:
        result.assumed.append("With no emergency steps, the neighbours help from the first MW of a shortage.")
    result.taken += [
        f"The setting {key}: {_in_words(value)}."
        for key, value in settings.items()
        if value != getattr(own.settings, key)
    ]
    name = f"New York {own.period.year}: Gold Book units, with the {', '.join(donor.parts)} of {theirs.name}"
    zeros = np.zeros((own.period.hours, len(junctions)))
    return replace(
        draft_of(own),
        settings=own.settings.model_copy(update=settings | {"name": name, "study_area": theirs.study_area}),
        zones=[Zone(zone=zone, area=theirs.study_area) for zone in (*own.study_zones, *junctions)],
        loads=[Series(s.name, (*s.columns, *junctions), np.hstack([s.values, zeros])) for s in own.loads],
    )


def _in_words(value: Any) -> str:
    if hasattr(value, "items"):
        return "; ".join(f"{name} is {_in_words(zones)}" for name, zones in value.items())
    if isinstance(value, float):
        return f"{value:,g}"
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _with_steps(draft: Draft, donor: Case, result: Import) -> Draft:
    reserve_mw = {row.zone: row.reserve_mw for row in donor.zones if row.zone in draft.study_zones}
    steps = [row for row in donor.eops if row.zone in reserve_mw]
    result.taken.append(f"{sum(reserve_mw.values()):,.0f} MW of operating reserve.")
    for step, name in dict.fromkeys((row.step, row.name) for row in steps):
        icap_mw = sum(row.icap_mw for row in steps if (row.step, row.name) == (step, name))
        counted = f", which counts as {icap_mw:,.0f} MW installed" if icap_mw else ""
        result.taken.append(f"Emergency step {step}, {name}{counted}.")
    zones = [row.model_copy(update={"reserve_mw": reserve_mw[row.zone]}) for row in draft.zones]
    return replace(draft, zones=zones, eops=steps)


def _with_what_is_referred_to(draft: Draft, donor: Case) -> Draft:
    tables: dict[str, Any] = {}
    for table, (name, reference) in _REFERRED_TO.items():
        own = getattr(draft, table)
        wanted = {getattr(row, reference, None) for rows in (draft.units, draft.links) for row in rows}
        # The import's own models are named for its stations, and a donor that was imported has them too.
        wanted -= {getattr(row, name) for row in own}
        tables[table] = [*own, *(row for row in getattr(donor, table) if getattr(row, name) in wanted)]
    averaged = {unit.unit_class for unit in draft.units if unit.outage_source != "own"}
    heated = {draft.area_of[unit.zone] for unit in draft.units if unit.temperature_derate}
    return replace(
        draft,
        class_averages=[row for row in donor.class_averages if row.unit_class in averaged],
        load_temperatures=[row for row in donor.load_temperatures if row.area in heated],
        **tables,
    )


def _list_what_is_left(whole: Case, donor: Donor, result: Import) -> None:
    case, inside = donor.case, donor.case.study_zones
    if others := [part for part in PARTS if part not in donor.parts]:
        result.left.append(f"These parts, which it lacks or --take does not name: {', '.join(others)}.")
    summer_mw, cables = dict[str, float](), {unit.unit for unit in whole.units if is_cable(unit)}
    units = [unit for unit in case.units if unit.zone in inside and unit.unit not in cables]
    for unit in units:
        name = unit.unit_class or "no class"
        summer_mw[name] = summer_mw.get(name, 0.0) + unit.rating_mw("summer")
    classes = ", ".join(f"{name} {mw:,.0f}" for name, mw in Counter(summer_mw).most_common())
    result.left.append(f"Its {len(units):,} units in New York, with their derates and maintenance. In MW: {classes}.")
    result.left.append("Its load shapes, zonal peaks and profiles for New York.")
    result.left += [
        f"The demand {row.demand}: {row.summer_mw:,.0f} MW in {row.zone}." for row in case.demands if row.zone in inside
    ]
    if perfect := [f"{row.zone} {row.perfect_mw:,.0f}" for row in case.zones if row.perfect_mw and row.zone in inside]:
        result.left.append(f"Its perfect_mw in New York: {', '.join(perfect)}.")
    result.left += [
        f"The setting {key}: {_in_words(value)}."
        for key in _SETTINGS_LEFT
        if (value := getattr(case.settings, key))
        not in (getattr(whole.settings, key), Settings.model_fields[key].default)
    ]


def _compare_zones(whole: Case, own: Case, donor: Case, result: Import) -> None:
    """Limits and steps suit the system that they were made for, so this shows how far the import is from it."""
    capacities = zone_capacities(whole)
    for zone in own.study_zones:
        result.add_total(
            "beside_the_other_case",
            zone=zone,
            installed_mw=capacities[zone].installed_mw,
            other_installed_mw=installed_mw(donor, zone),
            peak_mw=capacities[zone].peak_mw,
            other_peak_mw=coincident_peak_mw(donor, [zone]),
        )
    if poor := [zone for zone in whole.settings.capacity_rich if capacities[zone].excess_ucap_mw <= 0]:
        result.warnings.append(
            f"With the imported units these capacity-rich zones have no excess, and take no part: {', '.join(poor)}."
        )
