"""Where each zone and interface stands in the engine's rows.

A *row* describes one hour, and in every column more is worse. A zone's column holds its need in MW: load and reserve,
less capacity and relief. An interface (a link or a group) whose limits vary has two columns: minus its room forward,
and minus its room in reverse. So the column-wise maximum of several rows, their *envelope*, is at least as short as
each of them.
"""

from dataclasses import dataclass
from typing import Literal

from reliability_core.model.case import Case
from reliability_core.model.outages import NEVER_FAILS, Chains
from reliability_core.model.rows import Unit
from reliability_core.simulation.arrays import padded

Interface = tuple[Literal["link", "group"], str]
# What a replication's history holds beyond the rows' own columns.
Extra = (
    tuple[Literal["link"], str]  # the share of a link that is lost
    | tuple[Literal["set"], str]  # how many of a set's units are out
    | tuple[Literal["unit"], str]  # a limited unit's lost MW
    | tuple[Literal["derated"], str, str]  # the lost MW of a zone's units on one temperature curve
    | tuple[Literal["scratch"]]
)


@dataclass(frozen=True)
class Layout:
    """The study area's zones come first, then the outside zones, and after padding the interfaces."""

    zone_column: dict[str, int]
    room_column: dict[Interface, int]  # forward; the next is reverse
    extra_column: dict[Extra, int]
    study_zones: int

    @classmethod
    def of(cls, case: Case) -> "Layout":
        zones = [*case.study_zones, *(row.zone for row in case.zones if row.zone not in case.study_zones)]
        chains = Chains(case.outage_models)
        failing = [link.link for link in case.links if chains.of(link) is not NEVER_FAILS]
        contracted = {row.link for row in case.contract_links}
        links = {*failing, *contracted, *(row.link for row in case.dynamic_limits if row.link)}
        groups = {row.group for row in case.group_links if row.link in contracted}
        groups |= {row.group for row in case.dynamic_limits if row.group}
        interfaces: list[Interface] = [("link", name) for name in sorted(links)]
        interfaces += [("group", name) for name in sorted(groups)]
        extras: list[Extra] = [("scratch",), *(("link", name) for name in failing)]
        extras += [("set", row.unit_set) for row in case.dynamic_limits]
        extras += [extra for unit in case.units if (extra := own_column(unit))]
        first_room = padded(len(zones))
        first_extra = first_room + padded(2 * len(interfaces))
        return cls(
            {zone: column for column, zone in enumerate(zones)},
            {interface: first_room + 2 * index for index, interface in enumerate(interfaces)},
            {extra: column for column, extra in enumerate(dict.fromkeys(extras), start=first_extra)},
            len(case.study_zones),
        )

    @property
    def zone_width(self) -> int:
        return padded(len(self.zone_column))

    @property
    def width(self) -> int:
        return self.zone_width + padded(2 * len(self.room_column))

    def is_outside(self, zone: str) -> bool:
        return self.zone_column[zone] >= self.study_zones


def own_column(unit: Unit) -> Extra | None:
    """Where the unit's outages are kept, if its zone's total is not enough."""
    if unit.is_limited:
        return "unit", unit.unit
    return ("derated", unit.zone, unit.temperature_derate) if unit.temperature_derate else None
