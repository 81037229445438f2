"""Mistakes in limits that depend on how many units are out, or on the load level."""

from reliability_core.model.checks.interfaces import COLUMN_OF_SIGN, by_target, own_limit
from reliability_core.model.checks.names import LIMIT_TABLES, ONLY_LEVEL
from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import SEASONS, LevelLimit, Season


def _not_one_interface(draft: Draft) -> Findings:
    for table in LIMIT_TABLES:
        for index, row in enumerate(getattr(draft, table)):
            if row.link is None and row.group is None:
                yield Finding(table, index, "link", "name the link or the group that is limited")
            elif row.link is not None and row.group is not None:
                yield Finding(table, index, "group", "give link or group, not both")


def _no_limit(draft: Draft) -> Findings:
    for table in LIMIT_TABLES:
        for index, row in enumerate(getattr(draft, table)):
            if row.forward_mw is None and row.reverse_mw is None:
                yield Finding(table, index, "forward_mw", "the row has no limit in either direction")


def _level_of_the_other_season(draft: Draft) -> Findings:
    if not draft.level_limits or not draft.names("load_levels", "level"):
        return
    levels = draft.grouped("load_levels", "level")
    for index, row in enumerate(draft.level_limits):
        seasons = {draft.load_levels[at].season for at in levels.get(row.level, ())}
        if row.season and len(seasons) == 1 and (other := seasons.pop()) and other != row.season:
            message = f"level {row.level!r} does not occur in {row.season}: load_levels has it only in {other}"
            yield Finding("level_limits", index, "season", message)


def _more_units_out_than_the_set_has(draft: Draft) -> Findings:
    if draft.names("unit_sets", "unit_set"):
        sets = draft.grouped("unit_sets", "unit_set")
        for index, row in enumerate(draft.dynamic_limits):
            if row.unit_set in sets and row.units_out > (size := len(sets[row.unit_set])):
                message = f"is {row.units_out}, but set {row.unit_set!r} has only {size}"
                yield Finding("dynamic_limits", index, "units_out", message)


def _set_member_with_profile(draft: Draft) -> Findings:
    with_profile = {row.unit for row in draft.units if row.profile and row.unit}
    for index, row in enumerate(draft.unit_sets):
        if row.unit in with_profile:
            yield Finding("unit_sets", index, "unit", f"unit {row.unit!r} has a profile, so it cannot be in a set")


def _limit_that_never_holds(draft: Draft) -> Findings:
    """The lowest limit that applies holds, so a higher one is dead."""
    own = by_target(draft)
    for sign, column in COLUMN_OF_SIGN.items():
        lowest: dict[tuple[str | None, str | None, str], float] = {}
        for index, row in sorted(enumerate(draft.dynamic_limits), key=lambda pair: pair[1].units_out):
            if (limit_mw := getattr(row, column)) is None:
                continue
            own_mw = max(own_limit(own[row.link, row.group], season, sign).mw for season in draft.seasons or SEASONS)
            key = row.link, row.group, row.unit_set
            if limit_mw > own_mw:
                message = f"exceeds the {own_mw:g} MW that {row.link or row.group!r} has anyway, so it never holds"
                yield Finding("dynamic_limits", index, column, message)
            elif limit_mw > lowest.get(key, limit_mw):
                message = f"rises from {lowest[key]:g} MW as more units go out, but the lower limit still holds"
                yield Finding("dynamic_limits", index, column, message)
            lowest[key] = min(limit_mw, lowest.get(key, limit_mw))


def seasons_in_force(draft: Draft, row: LevelLimit) -> list[Season]:
    """The period's seasons in which a level limit applies, and its level can occur."""
    levels = [level for level in draft.load_levels if level.level == row.level and level.probability > 0]
    is_the_only_level = not draft.load_levels and row.level == ONLY_LEVEL
    return [
        season
        for season in draft.seasons or ()
        if row.season in (season, None) and (is_the_only_level or any(one.season in (season, None) for one in levels))
    ]


def _level_limit_that_never_holds(draft: Draft) -> Findings:
    own = by_target(draft)
    for index, row in enumerate(draft.level_limits):
        if not (seasons := seasons_in_force(draft, row)):
            when = f"the period's {row.season}" if row.season else "the period"
            yield Finding(
                "level_limits", index, "level", f"level {row.level!r} never occurs in {when}, so it never holds"
            )
            continue
        for sign, column in COLUMN_OF_SIGN.items():
            own_mw = max(own_limit(own[row.link, row.group], season, sign).mw for season in seasons)
            if (getattr(row, column) or 0) > own_mw:
                message = f"exceeds the {own_mw:g} MW that {row.link or row.group!r} has anyway, so it never holds"
                yield Finding("level_limits", index, column, message)


CHECKS = (
    _not_one_interface,
    _no_limit,
    _level_of_the_other_season,
    _more_units_out_than_the_set_has,
    _set_member_with_profile,
)
DOUBTS = (_limit_that_never_holds, _level_limit_that_never_holds)
