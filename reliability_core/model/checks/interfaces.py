"""The limits of links and groups, as the checks read them. A direction's sign is 1 forward and -1 in reverse."""

from math import inf
from typing import NamedTuple

from reliability_core.model.draft import Draft
from reliability_core.model.rows import Interface, Season

COLUMN_OF_SIGN = {1: "forward_mw", -1: "reverse_mw"}
LIMIT_COLUMNS = ("forward_mw", "reverse_mw", "winter_forward_mw", "winter_reverse_mw")
# The link and the group that a row of dynamic_limits or level_limits names. One of them is None.
Target = tuple[str | None, str | None]


class OwnLimit(NamedTuple):
    mw: float  # infinite if there is none
    column: str


def own_limit(row: Interface, season: Season, sign: int) -> OwnLimit:
    column = COLUMN_OF_SIGN[sign]
    if season == "winter" and getattr(row, f"winter_{column}") is not None:
        column = f"winter_{column}"
    return OwnLimit(inf if (mw := getattr(row, column)) is None else mw, column)


def by_target(draft: Draft) -> dict[Target, Interface]:
    links: dict[Target, Interface] = {(row.link, None): row for row in draft.links}
    return links | {(None, row.group): row for row in draft.groups}
