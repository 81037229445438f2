"""Mistakes in limits that depend on how many units are out."""

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import Limited

_DIRECTIONS = tuple(Limited.model_fields)


def _not_one_interface(draft: Draft) -> Findings:
    for index, row in enumerate(draft.dynamic_limits):
        if row.link is None and row.group is None:
            yield Finding("dynamic_limits", index, "link", "name the link or the group that is limited")
        elif row.link is not None and row.group is not None:
            yield Finding("dynamic_limits", index, "group", "give link or group, not both")


def _no_limit(draft: Draft) -> Findings:
    for index, row in enumerate(draft.dynamic_limits):
        if row.forward_mw is None and row.reverse_mw is None:
            yield Finding("dynamic_limits", index, "forward_mw", "the row has no limit in either direction")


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
    own: dict[tuple[str | None, str | None], Limited] = {(row.link, None): row for row in draft.links}
    own |= {(None, row.group): row for row in draft.groups}
    for column in _DIRECTIONS:
        lowest: dict[tuple[str | None, str | None, str], float] = {}
        for index, row in sorted(enumerate(draft.dynamic_limits), key=lambda pair: pair[1].units_out):
            if (limit_mw := getattr(row, column)) is None:
                continue
            own_mw, key = getattr(own[row.link, row.group], column), (row.link, row.group, row.unit_set)
            if own_mw is not None and limit_mw > own_mw:
                message = f"exceeds the {own_mw:g} MW that {row.link or row.group!r} has anyway, so it never holds"
                yield Finding("dynamic_limits", index, column, message)
            elif limit_mw > lowest.get(key, limit_mw):
                message = f"rises from {lowest[key]:g} MW as more units go out, but the lower limit still holds"
                yield Finding("dynamic_limits", index, column, message)
            lowest[key] = min(limit_mw, lowest.get(key, limit_mw))


CHECKS = (_not_one_interface, _no_limit, _more_units_out_than_the_set_has, _set_member_with_profile)
DOUBTS = (_limit_that_never_holds,)
