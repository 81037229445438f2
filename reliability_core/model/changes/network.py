"""Edits to limits and transfers."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Annotated, Literal

from pydantic import Field

from reliability_core.model.changes.base import Edit, Factor, NameList, Number, cells_in_words, mistake, require_known
from reliability_core.model.changes.tables import with_table
from reliability_core.model.draft import Draft
from reliability_core.model.rows import SEASONS, UNLIMITED_MW, Contract, ContractLink, Interface, Link, Name, Season

_Limit = Annotated[Number, Field(ge=0)] | Literal["none"] | None


class SetLimit(Edit):
    kind: Literal["set_limit"] = "set_limit"
    link: Name | None = Field(None, description="A link. Give this or group.")
    group: Name | None = Field(None, description="A group.")
    forward_mw: _Limit = Field(None, description='Its new limit, or "none". Absent: unchanged.')
    reverse_mw: _Limit = Field(None, description="The same, in reverse.")
    season: Season | None = Field(None, description="summer or winter, leaving the other as it is. Absent: both.")

    def apply(self, draft: Draft) -> Draft:
        if (self.link is None) == (self.group is None):
            raise mistake("link", "give either link or group")
        if not self._limits():
            raise mistake("forward_mw", "give forward_mw or reverse_mw, or nothing would change")
        key, name = ("link", self.link) if self.link else ("group", self.group or "")
        rows = getattr(draft, f"{key}s")
        require_known(key, key, [name], [getattr(row, key) for row in rows])
        return with_table(draft, f"{key}s", [self._limited(r) if getattr(r, key) == name else r for r in rows])

    def _limited(self, row: Interface) -> Interface:
        cells: dict[str, float | None] = {}
        for column, given in self._limits().items():
            new_mw, winter_column = None if isinstance(given, str) else given, f"winter_{column}"
            summer_mw, winter_mw = getattr(row, column), getattr(row, winter_column)
            if winter_mw is None:
                winter_mw = summer_mw
            summer_mw = summer_mw if self.season == "winter" else new_mw
            winter_mw = winter_mw if self.season == "summer" else new_mw
            summer_or_most, winter_or_most = (UNLIMITED_MW if mw is None else mw for mw in (summer_mw, winter_mw))
            cells |= {column: summer_mw, winter_column: None if winter_or_most == summer_or_most else winter_or_most}
        return row.model_copy(update=cells)

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        table = "links" if self.link else "groups"
        for old, new in zip(getattr(before, table), getattr(after, table), strict=True):
            for column in (f"winter_{column}" for column in self._limits() if not self.season):
                if (mw := getattr(old, column)) is not None and getattr(new, column) is None:
                    yield f"{column} was {mw:,.0f}, and now takes the new limit too; give season to change only one"

    def _limits(self) -> dict[str, float | str]:
        return self.model_dump(include={"forward_mw", "reverse_mw"}, exclude_none=True)

    def describe(self) -> str:
        limits = {column: mw if isinstance(mw, str) else f"{mw:g}" for column, mw in self._limits().items()}
        what = f"link {self.link}" if self.link else f"group {self.group}"
        return f"For {what}{f' in {self.season}' if self.season else ''}: {cells_in_words(limits)}"


class WheelThrough(Edit):
    """A firm transfer between two outside zones, across the study area."""

    kind: Literal["wheel_through"] = "wheel_through"
    from_zone: Name = Field(alias="from", description="The outside zone that delivers.")
    to_zone: Name = Field(alias="to", description="The outside zone that receives.")
    mw: Factor = Field(description="The amount, all year.")
    links: NameList | None = Field(None, description="Its path. Absent: the fewest links that can each carry it.")

    def apply(self, draft: Draft) -> Draft:
        require_known("from", "outside zone", [self.from_zone], draft.outside_zones)
        require_known("to", "outside zone", [self.to_zone], draft.outside_zones)
        name = f"Wheel of {self.mw:g} MW from {self.from_zone} to {self.to_zone}"
        wheel = Contract(contract=name, from_zone=self.from_zone, to_zone=self.to_zone, summer_mw=self.mw)
        path = (ContractLink(contract=name, link=link) for link in self.links or self._shortest_path(draft))
        return replace(draft, contracts=(*draft.contracts, wheel), contract_links=(*draft.contract_links, *path))

    def _shortest_path(self, draft: Draft) -> tuple[str, ...]:
        """Breadth first, through the study area's zones only. Names break ties."""
        paths: dict[str, tuple[str, ...]] = {self.from_zone: ()}
        queue, lowest_mw = [self.from_zone], {link.link: _lowest_limits_mw(draft, link) for link in draft.links}
        for zone in queue:
            for link in sorted(draft.links, key=lambda link: link.link):
                forward_mw, reverse_mw = lowest_mw[link.link]
                ways = {link.from_zone: (link.to_zone, forward_mw), link.to_zone: (link.from_zone, reverse_mw)}
                onward, limit_mw = ways.get(zone, (zone, 0.0))
                if onward in paths or limit_mw < self.mw:
                    continue
                if onward == self.to_zone and zone in draft.study_zones:
                    return *paths[zone], link.link
                if onward in draft.study_zones:
                    paths[onward] = *paths[zone], link.link
                    queue.append(onward)
        raise mistake("mw", f"no path across the study area can carry {self.mw:g} MW between these zones")

    def describe(self) -> str:
        path = f" over {', '.join(self.links)}" if self.links else " by the shortest path"
        return f"Wheel {self.mw:g} MW from {self.from_zone} to {self.to_zone}{path}"


def _lowest_limits_mw(draft: Draft, link: Link) -> tuple[float, float]:
    """Forward and reverse, over the period's seasons and the load levels."""
    seasons = draft.seasons or SEASONS
    by_level = [row for row in draft.level_limits if row.link == link.link and row.season in (None, *seasons)]
    limits = [*map(link.limits_mw, seasons), *((row.forward_mw, row.reverse_mw) for row in by_level)]
    forward_mw, reverse_mw = (min(inf if mw is None else mw for mw in way) for way in zip(*limits, strict=True))
    return forward_mw, reverse_mw
