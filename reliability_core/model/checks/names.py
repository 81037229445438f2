"""Names that are repeated, or that refer to nothing."""

from collections.abc import Iterable
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from reliability_core.model.checks.failures import FAILING_TABLES
from reliability_core.model.draft import TABLES, Draft, Finding, Findings, readable
from reliability_core.model.formats import format_needed
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import SEASONS

# Zones are columns beside these, in the load shapes and the load levels.
_RESERVED = ("time", "level", "probability", "shape", "season")
_RESERVED_IN_FORMAT_2 = "weather"
ONLY_LEVEL = "1"  # of a case without load_levels
# Each (table, field) that names a column of the profiles or of the weather.
COLUMN_USERS = {
    "profiles": (("units", "profile"), ("units", "inflow"), ("demands", "profile")),
    "weather": (("units", "weather"),),
}


class Definition(NamedTuple):
    """A kind of name: the column that defines it, and each (table, field) that refers to it."""

    what: str
    table: str
    field: str
    users: tuple[tuple[str, str], ...]


_ZONE_ENDS = tuple((table, end) for table in ("links", "contracts") for end in ("from_zone", "to_zone"))
LIMIT_TABLES = ("dynamic_limits", "level_limits")
# These have no effect unless something refers to them.
AUXILIARY = (
    Definition("outage model", "outage_models", "model", tuple((table, "outage_model") for table in FAILING_TABLES)),
    Definition("monthly derate", "monthly_derates", "derate", (("units", "monthly_derate"),)),
    Definition("capacity model", "capacity_models", "model", (("units", "capacity_model"),)),
    Definition("temperature derate", "temperature_derates", "curve", (("units", "temperature_derate"),)),
    Definition("outage curve", "outage_curves", "curve", (("units", "outage_curve"),)),
    Definition("set", "unit_sets", "unit_set", (("dynamic_limits", "unit_set"),)),
    Definition("load derate", "load_derates", "derate", (("units", "load_derate"),)),
    Definition("plant", "plants", "plant", (("units", "plant"),)),
)
DEFINITIONS = (
    Definition("zone", "zones", "zone", (("units", "zone"), ("eops", "zone"), ("demands", "zone"), *_ZONE_ENDS)),
    Definition("area", "zones", "area", (("areas", "area"), ("load_temperatures", "area"))),
    Definition("unit", "units", "unit", (("planned_outages", "unit"), ("unit_sets", "unit"))),
    Definition("link", "links", "link", tuple((t, "link") for t in ("group_links", "contract_links", *LIMIT_TABLES))),
    Definition("group", "groups", "group", tuple((table, "group") for table in ("group_links", *LIMIT_TABLES))),
    Definition("contract", "contracts", "contract", (("contract_links", "contract"),)),
    *AUXILIARY,
)


def column_of(table: str, field: str) -> str:
    return TABLES[table].row_type.model_fields[field].alias or field


def names_used(draft: Draft, users: Iterable[tuple[str, str]]) -> set[str]:
    return {name for table, field in users for row in getattr(draft, table) if (name := getattr(row, field))}


def level_names(draft: Draft) -> set[str] | None:
    names = draft.names("load_levels", "level")
    return None if names is None else names or {ONLY_LEVEL}


def year_names(draft: Draft) -> set[str] | None:
    profiles, weather = draft.names("profiles", "name"), draft.names("weather", "name")
    return None if profiles is None or weather is None else profiles | weather


def _repeated_key(draft: Draft) -> Findings:
    for table, kind in TABLES.items():
        if table == "load_levels":
            continue
        seen = set()
        for index, key in enumerate(map(attrgetter(*kind.key), getattr(draft, table))):
            if key in seen and readable(*(key if isinstance(key, tuple) else (key,))):
                last = [field for field in kind.key if kind.row_type.model_fields[field].is_required()][-1]
                yield Finding(table, index, column_of(table, last), f"duplicate {draft.key_of(table, index)}")
            seen.add(key)


def _repeated_level(draft: Draft) -> Findings:
    seen: set[tuple[str, str]] = set()
    for index, row in enumerate(draft.load_levels):
        keys = {(row.level, season) for season in SEASONS if row.level and row.season in (season, None)}
        if repeated := sorted(season for _, season in keys & seen):
            yield Finding("load_levels", index, "level", f"duplicate level {row.level!r} in {' and '.join(repeated)}")
        seen |= keys


def _reserved_zone_name(draft: Draft) -> Findings:
    for index, row in enumerate(draft.zones):
        if row.zone.casefold() in _RESERVED:
            yield Finding("zones", index, "zone", f"{row.zone!r} is the heading of another column; rename the zone")
        elif row.zone.casefold() == _RESERVED_IN_FORMAT_2 and format_needed(draft) > 1:
            message = f"{row.zone!r} is the heading of another column in format 2; rename the zone"
            yield Finding("zones", index, "zone", message)


def _unknown(draft: Draft, table: str, field: str, what: str, known: set[str] | None) -> Findings:
    if known is None:
        return
    column = column_of(table, field)
    advice = cache(lambda name: suggestion(name, known) if known else "; the case defines none")
    for index, name in enumerate(map(attrgetter(field), getattr(draft, table))):
        if name and name not in known:
            yield Finding(table, index, column, f"unknown {what} {name!r}{advice(name)}")


def _unknown_name(draft: Draft) -> Findings:
    for definition in DEFINITIONS:
        known = draft.names(definition.table, definition.field)
        for table, field in definition.users:
            yield from _unknown(draft, table, field, definition.what, known)


def _name_in_two_letter_cases(draft: Draft) -> Findings:
    """What is left of a derate or a curve after it loses a row to a stray capital still looks complete."""
    for what, table, field, users in AUXILIARY:
        if table in ("outage_models", "plants") or not getattr(draft, table):
            continue  # a model that loses a state fails its own checks, and a plant has one row
        used = names_used(draft, users)
        groups = draft.grouped(table, field)
        twins = {name.casefold(): name for name in sorted(groups.keys() & used)}
        for name, indices in groups.items():
            if name not in used and (twin := twins.get(name.casefold())):
                message = f"{what} {name!r} is not used, and differs only in letter case from {twin!r}"
                yield Finding(table, indices[0], column_of(table, field), message)


def _unknown_shape(draft: Draft) -> Findings:
    if draft.loads:
        yield from _unknown(draft, "load_levels", "shape", "load shape", draft.names("loads", "name"))


def _unknown_profile_or_station(draft: Draft) -> Findings:
    for folder, what in (("profiles", "profile"), ("weather", "weather column")):
        years = [series for _, series in draft.series(folder)]
        if folder not in draft.unread and (years or not getattr(draft, folder)):
            for table, field in COLUMN_USERS[folder]:
                yield from _unknown(draft, table, field, what, {name for year in years for name in year.columns})


def _unknown_weather_year(draft: Draft) -> Findings:
    yield from _unknown(draft, "load_levels", "weather", "weather year", year_names(draft))


def _unknown_level(draft: Draft) -> Findings:
    if not (known := level_names(draft)):
        return
    for index, row in enumerate(draft.level_limits):
        if row.level and row.level not in known:
            listed = ", ".join(sorted(known, key=natural_order))
            advice = (
                f"the levels are {listed}" if draft.load_levels else f"without load_levels the one level is {listed}"
            )
            yield Finding("level_limits", index, "level", f"unknown level {row.level!r}; {advice}")


def _column_that_is_no_zone(draft: Draft) -> Findings:
    if not (zones := draft.names("zones", "zone")):
        return
    columns = {table: set(series.columns) for table, series in draft.series("loads")}
    columns["load_levels"] = {zone for row in draft.load_levels for zone in row.multipliers}
    for table, names in columns.items():
        for name in sorted(names - zones):
            yield Finding(table, None, name, f"unknown zone {name!r}{suggestion(name, zones - names)}")


def _zone_without_load(draft: Draft) -> Findings:
    for table, series in draft.series("loads"):
        for zone in sorted({row.zone for row in draft.zones if row.zone} - set(series.columns)):
            yield Finding(table, None, zone, f"zone {zone!r} has no load column; give zeros if it has no load")


CHECKS = (
    _repeated_key,
    _repeated_level,
    _reserved_zone_name,
    _unknown_name,
    _name_in_two_letter_cases,
    _unknown_shape,
    _unknown_profile_or_station,
    _unknown_weather_year,
    _unknown_level,
    _column_that_is_no_zone,
    _zone_without_load,
)
