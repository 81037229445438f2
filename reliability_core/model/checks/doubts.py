"""Warnings: what can be simulated, but is probably not what was meant."""

from collections.abc import Collection
from itertools import combinations
from math import fsum

from reliability_core.model.checks.chains import chain_of
from reliability_core.model.checks.hourly import inflow_columns
from reliability_core.model.checks.interfaces import LIMIT_COLUMNS
from reliability_core.model.checks.names import AUXILIARY, COLUMN_USERS, column_of, names_used
from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import SEASONS, Zone
from reliability_core.model.shapes import scaled_load_mw

_DOUBTFUL_PER_UNIT = 1.05
_DOUBTFUL_MEAN_INFLOW = 2  # most of it would be spilt
_LIKELY_MULTIPLIERS = (0.5, 2.0)
_LIKELY_TEMPERATURES = (-90, 340)  # wide enough for Celsius, Fahrenheit and kelvin
_ROUNDING_MW = 0.5
_OUTSIDE_ICAP = "counts toward that area's own margin in tan45 neighbours, and not toward the study area's"


def zone_peak_mw(draft: Draft, zone: Zone) -> float:
    """Without demands."""
    if zone.peak_mw is not None and zone.winter_peak_mw is None:
        return zone.peak_mw
    return max(float(scaled_load_mw(zone, shape, draft.summer_hours).max()) for shape in draft.loads)


def demands_mw(draft: Draft, zones: Collection[str]) -> float:
    """Each at its higher season's amount."""
    return fsum(max(map(row.amount_mw, SEASONS)) for row in draft.demands if row.zone in zones)


def _study_zones(draft: Draft) -> list[tuple[int, Zone]]:
    return [(index, row) for index, row in enumerate(draft.zones) if row.zone not in draft.outside_zones]


def _unused_shape(draft: Draft) -> Findings:
    used = {row.shape for row in draft.load_levels if row.probability > 0}
    for table, series in draft.series("loads"):
        if len(draft.loads) > 1 and series.name not in used:
            yield Finding(table, None, None, "no load level uses this shape")


def _unused_definition(draft: Draft) -> Findings:
    for what, table, field, users in AUXILIARY:
        used = names_used(draft, users)
        user = {"outage_models": "unit or link", "unit_sets": "dynamic limit"}.get(table, "unit")
        for name, indices in draft.grouped(table, field).items():
            if name not in used:
                yield Finding(table, indices[0], column_of(table, field), f"no {user} uses {what} {name!r}")


def _unused_profile_or_weather(draft: Draft) -> Findings:
    for table, series in list(draft.series("profiles"))[:1]:
        for name in sorted(set(series.columns) - names_used(draft, COLUMN_USERS["profiles"])):
            yield Finding(table, None, name, f"no {'unit or demand' if draft.demands else 'unit'} uses this profile")
    for table, series in list(draft.series("weather"))[:1]:
        for name in sorted(set(series.columns) - names_used(draft, COLUMN_USERS["weather"])):
            yield Finding(table, None, name, "no unit uses this weather column")


def _unused_weather_year(draft: Draft) -> Findings:
    if named := {row.weather for row in draft.load_levels if row.weather and row.probability > 0}:
        for table, series in draft.series("profiles" if draft.profiles else "weather"):
            if series.name not in named:
                yield Finding(table, None, None, "no load level names this weather year, so it is never simulated")


def _temperature_never_seen_on_earth(draft: Draft) -> Findings:
    least, most = _LIKELY_TEMPERATURES
    for table, series in draft.series("weather"):
        for name in series.columns:
            values = series.column(name)
            for hour in ((values < least) | (values > most)).nonzero()[0][:1].tolist():
                message = f"{values[hour]:g} is taken as a temperature; is it a code for a missing value?"
                yield Finding(table, hour, name, message)


def _profile_above_rating(draft: Draft) -> Findings:
    inflows = inflow_columns(draft)
    for table, series in draft.series("profiles"):
        for name in series.columns:
            values = series.column(name)
            if name in inflows and values.mean() > _DOUBTFUL_MEAN_INFLOW:
                message = f"the inflow averages {values.mean():.4g} times the rating; is it in MW or percent?"
                yield Finding(table, None, name, message)
            elif name not in inflows and values.max() > _DOUBTFUL_PER_UNIT:
                yield Finding(table, int(values.argmax()), name, f"output reaches {values.max():g} times the rating")


def _peak_of_an_absent_season(draft: Draft) -> Findings:
    for season in set(SEASONS) - set(draft.seasons or ()):
        column = "peak_mw" if season == "summer" else "winter_peak_mw"
        for index, row in enumerate(draft.zones):
            if row.winter_peak_mw is not None and getattr(row, column) is not None:
                yield Finding("zones", index, column, f"the period has no {season} hours, so this scales nothing")


def _icap_above_rating(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.icap_mw and row.icap_mw > (rating_mw := max(map(row.rating_mw, SEASONS))) + _ROUNDING_MW:
            message = f"the unit counts for {row.icap_mw:g} MW, but its rating is at most {rating_mw:g} MW"
            yield Finding("units", index, "icap_mw", message)


def _multiplier_far_from_one(draft: Draft) -> Findings:
    least, most = _LIKELY_MULTIPLIERS
    for index, row in enumerate(draft.load_levels):
        for zone, value in row.multipliers.items():
            if not least <= value <= most:
                yield Finding("load_levels", index, zone, f"multiplies the load by {value:g}; 5% more load is 1.05")


def _state_that_never_recurs(draft: Draft) -> Findings:
    for model, indices in draft.models.items():
        for index, recurs in zip(indices, chain_of(draft, indices).recurrent, strict=True):
            if not recurs:
                message = f"model {model!r} never comes back to this state, so it is never simulated"
                yield Finding("outage_models", index, "state", message)


def _group_without_effect(draft: Draft) -> Findings:
    linked = {row.group for row in draft.group_links if row.coefficient}
    limited = {row.group for row in draft.dynamic_limits} | {row.group for row in draft.level_limits}
    for index, row in enumerate(draft.groups):
        if row.group not in linked:
            yield Finding("groups", index, "group", f"group {row.group!r} has no links, so it limits nothing")
        elif all(getattr(row, column) is None for column in LIMIT_COLUMNS) and row.group not in limited:
            yield Finding("groups", index, "forward_mw", f"group {row.group!r} has no limit in either direction")


def _zone_without_links(draft: Draft) -> Findings:
    linked = {zone for row in draft.links for zone in (row.from_zone, row.to_zone)}
    for index, row in enumerate(draft.zones):
        if len(draft.zones) > 1 and row.zone not in linked:
            yield Finding("zones", index, "zone", f"no link reaches zone {row.zone!r}, so it stands alone")


def _study_area_without_units_or_load(draft: Draft) -> Findings:
    if all(row.zone in draft.outside_zones for row in draft.units):
        yield Finding("units", None, None, "the study area has no units")
    if not any(zone_peak_mw(draft, row) for _, row in _study_zones(draft)) and not demands_mw(draft, draft.study_zones):
        yield Finding("settings", None, "study_area", "the study area has no load")


def _reserve_never_released(draft: Draft) -> Findings:
    holders = [(index, row) for index, row in _study_zones(draft) if row.reserve_mw]
    reserve_mw = sum(row.reserve_mw for _, row in holders)
    peaks = {row.zone: zone_peak_mw(draft, row) for _, row in _study_zones(draft)}
    rows = [row for row in draft.eops if row.zone in peaks]
    by_percent_mw = sum((row.percent_of_load or 0) / 100 * peaks[row.zone] * row.performance for row in rows)
    for season in draft.seasons or ():
        relief_mw = by_percent_mw + sum(row.relief_mw(season) * row.performance for row in rows)
        if reserve_mw > relief_mw + _ROUNDING_MW:
            message = (
                f"the study area holds {reserve_mw:g} MW of reserve but its emergency steps give only "
                f"{relief_mw:g} MW in {season}, so load is shed while reserve is still held"
            )
            yield Finding("zones", holders[0][0], "reserve_mw", message)
            return


def _step_outside_study_area(draft: Draft) -> Findings:
    for index, row in enumerate(draft.eops):
        if row.zone in draft.outside_zones:
            if not row.pre_emergency:
                message = f"zone {row.zone!r} is outside the study area, whose steps these are"
                yield Finding("eops", index, "zone", message)
            if row.icap_mw:
                yield Finding("eops", index, "icap_mw", _OUTSIDE_ICAP)


def _step_without_relief(draft: Draft) -> Findings:
    for index, row in enumerate(draft.eops):
        if row.summer_mw is None and row.winter_mw is None and row.percent_of_load is None:
            yield Finding("eops", index, "summer_mw", "the row gives no relief, in MW or in percent")


def _step_with_two_names(draft: Draft) -> Findings:
    names: dict[int, list[str]] = {}
    for index, row in enumerate(draft.eops):
        if row.name not in (seen := names.setdefault(row.step, [])):
            if seen:
                yield Finding("eops", index, "name", f"step {row.step} is also named {seen[0]!r}; they are one step")
            seen.append(row.name)


def _step_shared_with_assistance(draft: Draft) -> Findings:
    step = draft.settings.assistance_step
    if draft.outside_zones and (names := [row.name for row in draft.eops if row.step == step]):
        message = f"step {step} is also {names[0]!r} in eops, so the two are taken and counted together"
        yield Finding("settings", None, "assistance_step", message)


def _levels_of_an_absent_season(draft: Draft) -> Findings:
    for season in set(SEASONS) - set(draft.seasons or ()):
        if own := [index for index, row in enumerate(draft.load_levels) if row.season == season]:
            total = fsum(row.probability for row in draft.load_levels if row.season in (season, None))
            message = f"the period has no {season} hours, so these levels are not used (they sum to {total:g})"
            yield Finding("load_levels", own[0], "season", message)


def _overlapping_localities(draft: Draft) -> Findings:
    localities = [(name, set(zones)) for name, zones in draft.settings.localities.items()]
    for (first, first_zones), (name, zones) in combinations(localities, 2):
        if zones & first_zones and zones - first_zones and first_zones - zones:
            message = f"shares zones with locality {first!r}, but neither lies inside the other"
            yield Finding("settings", None, f"localities.{name}", message)


def _doubtful_area_standard(draft: Draft) -> Findings:
    for index, row in enumerate(draft.areas):
        if row.area == draft.settings.study_area:
            yield Finding(
                "areas", index, "area", "is the study area, so the row has no effect; the table is for others"
            )
        elif 0 < (percent := row.required_margin_percent or 0) < 1:
            message = f"is taken as {percent:g}%; write {100 * percent:g}% as {100 * percent:g}"
            yield Finding("areas", index, "required_margin_percent", message)


UNUSED = (_unused_shape, _unused_definition, _unused_profile_or_weather, _unused_weather_year)
DOUBTS = (
    *UNUSED,
    _temperature_never_seen_on_earth,
    _profile_above_rating,
    _peak_of_an_absent_season,
    _icap_above_rating,
    _multiplier_far_from_one,
    _state_that_never_recurs,
    _group_without_effect,
    _zone_without_links,
    _study_area_without_units_or_load,
    _reserve_never_released,
    _step_outside_study_area,
    _step_without_relief,
    _step_with_two_names,
    _step_shared_with_assistance,
    _levels_of_an_absent_season,
    _overlapping_localities,
    _doubtful_area_standard,
)
