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
from reliability_core.model.rows import DynamicLimit, LevelLimit, Unit
from reliability_core.simulation.arrays import padded

Interface = tuple[Literal["link", "group"], str]
# What a replication's history holds beyond the rows' own columns.
Extra = (
    tuple[Literal["link"], str]  # the share of a link that is lost
    | tuple[Literal["set"], str]  # how many of a set's units are out
    | tuple[Literal["unit"], str]  # a limited unit's lost MW
    | tuple[Literal["output"], tuple[str | None, ...]]  # the lost rating of units with the same derates and plant
    | tuple[Literal["scratch"]]
)


@dataclass(frozen=True)
class Layout:
    """The study area's zones come first, then the outside zones, and after padding the interfaces."""

    zone_column: dict[str, int]
    room_column: dict[Interface, int]  # forward; the next is reverse
    extra_column: dict[Extra, int]
    study_zones: int
    profile_index: dict[str | None, int]  # those that kernels read. The others are only in the firm need
    plant_index: dict[str | None, int]  # those that have units

    @classmethod
    def of(cls, case: Case) -> "Layout":
        zones = [*case.study_zones, *(row.zone for row in case.zones if row.zone not in case.study_zones)]
        chains = Chains(case.outage_models)
        failing = [link.link for link in case.links if chains.of(link) is not NEVER_FAILS]
        contracted, firm = (
            {row.link for row in case.contract_links},
            {g.group for g in case.groups if not g.non_firm_only},
        )
        rules: list[DynamicLimit | LevelLimit] = [*case.dynamic_limits, *case.level_limits]
        links = {*failing, *contracted, *(row.link for row in rules if row.link)}
        links |= {row.link for row in case.links if row.limits_mw("summer") != row.limits_mw("winter")}
        groups = {row.group for row in case.group_links if row.link in contracted} & firm
        groups |= {row.group for row in rules if row.group}
        groups |= {row.group for row in case.groups if row.limits_mw("summer") != row.limits_mw("winter")}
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
            {name: index for index, name in enumerate(_hourly_profiles(case))},
            {name: index for index, name in enumerate(sorted({unit.plant for unit in case.units if unit.plant}))},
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
    if unit.temperature_derate or unit.load_derate or unit.plant:
        return "output", (unit.zone, unit.temperature_derate, unit.load_derate, unit.plant, unit.profile)
    return None


def _hourly_profiles(case: Case) -> list[str]:
    chains, is_drawn = Chains(case.outage_models, case.class_averages), bool(case.settings.profile_window_days)
    names = {unit.inflow for unit in case.units} | {row.profile for row in case.demands if is_drawn or row.is_limited}
    for unit in (unit for unit in case.units if unit.profile):
        if is_drawn or unit.capacity_model or own_column(unit) or chains.of(unit) is not NEVER_FAILS:
            names.add(unit.profile)
    return sorted(name for name in names if name)
