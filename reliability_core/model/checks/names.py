"""Names that are repeated, or that refer to nothing."""

from functools import cache
from operator import attrgetter

from reliability_core.model.draft import TABLES, Draft, Finding, Findings
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import SEASONS

# Zones are columns beside these, in the load shapes and the load levels.
_RESERVED = ("time", "level", "probability", "shape", "season")


def _repeated_key(draft: Draft) -> Findings:
    for table, kind in TABLES.items():
        if table == "load_levels":
            continue
        seen = set()
        for index, key in enumerate(map(attrgetter(*kind.key), getattr(draft, table))):
            if key in seen and all(parts := key if isinstance(key, tuple) else (key,)):
                named = ", ".join(f"{field} {part!r}" for field, part in zip(kind.key, parts, strict=True))
                yield Finding(table, index, kind.key[-1], f"duplicate {named}")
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


def _unknown(draft: Draft, table: str, field: str, what: str, known: set[str] | None) -> Findings:
    if known is None:
        return
    column = TABLES[table].row_type.model_fields[field].alias or field
    advice = cache(lambda name: suggestion(name, known) if known else "; the case defines none")
    for index, name in enumerate(map(attrgetter(field), getattr(draft, table))):
        if name and name not in known:
            yield Finding(table, index, column, f"unknown {what} {name!r}{advice(name)}")


def _unknown_zone(draft: Draft) -> Findings:
    zones = draft.names("zones", "zone")
    for table, field in (("units", "zone"), ("links", "from_zone"), ("links", "to_zone"), ("eops", "zone")):
        yield from _unknown(draft, table, field, "zone", zones)


def _unknown_outage_model(draft: Draft) -> Findings:
    for table in ("units", "links"):
        yield from _unknown(draft, table, "outage_model", "outage model", draft.names("outage_models", "model"))


def _unknown_shape(draft: Draft) -> Findings:
    if draft.loads:
        yield from _unknown(draft, "load_levels", "shape", "load shape", draft.names("loads", "name"))


def _unknown_profile(draft: Draft) -> Findings:
    years = [series for _, series in draft.series("profiles")]
    if "profiles" not in draft.unread and (years or not draft.profiles):
        yield from _unknown(draft, "units", "profile", "profile", {name for year in years for name in year.columns})


def _unknown_group_or_link(draft: Draft) -> Findings:
    yield from _unknown(draft, "group_links", "group", "group", draft.names("groups", "group"))
    yield from _unknown(draft, "group_links", "link", "link", draft.names("links", "link"))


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
    _unknown_zone,
    _unknown_outage_model,
    _unknown_shape,
    _unknown_profile,
    _unknown_group_or_link,
    _column_that_is_no_zone,
    _zone_without_load,
)
