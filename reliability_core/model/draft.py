"""What the checks look at: the parts of a case before they are known to agree, and perhaps before all are readable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model import limits
from reliability_core.model.problems import Problem
from reliability_core.model.rows import (
    SEASONS,
    AddedDemand,
    Area,
    CapacityOutcome,
    ClassAverage,
    Contract,
    ContractLink,
    DynamicLimit,
    Group,
    GroupLink,
    LevelLimit,
    Link,
    LoadDerate,
    LoadLevel,
    LoadTemperature,
    MonthlyDerate,
    OutageMultiplier,
    OutageState,
    PlannedOutage,
    Plant,
    Relief,
    Row,
    Season,
    SetMember,
    Settings,
    TemperatureDerate,
    Unit,
    Zone,
)
from reliability_core.model.series import Period, Series


class TableKind(NamedTuple):
    row_type: type[Row]
    key: tuple[str, ...]
    required: bool = False
    format: int = 1  # the first that has the table


TABLES = {
    "zones": TableKind(Zone, ("zone",), required=True),
    "units": TableKind(Unit, ("unit",), required=True),
    "load_levels": TableKind(LoadLevel, ("level",)),
    "outage_models": TableKind(OutageState, ("model", "state")),
    "links": TableKind(Link, ("link",)),
    "groups": TableKind(Group, ("group",)),
    "group_links": TableKind(GroupLink, ("group", "link")),
    "eops": TableKind(Relief, ("step", "name", "zone")),
    "areas": TableKind(Area, ("area",)),
    "class_averages": TableKind(ClassAverage, ("unit_class",)),
    "planned_outages": TableKind(PlannedOutage, ("unit", "first_day", "last_day", "kind")),
    "monthly_derates": TableKind(MonthlyDerate, ("derate", "month")),
    "capacity_models": TableKind(CapacityOutcome, ("model", "month", "capacity_pu")),
    "load_temperatures": TableKind(LoadTemperature, ("area", "load_mw")),
    "temperature_derates": TableKind(TemperatureDerate, ("curve", "temperature")),
    "outage_curves": TableKind(OutageMultiplier, ("curve", "temperature")),
    "contracts": TableKind(Contract, ("contract",)),
    "contract_links": TableKind(ContractLink, ("contract", "link")),
    "unit_sets": TableKind(SetMember, ("unit_set", "unit")),
    "dynamic_limits": TableKind(DynamicLimit, ("link", "group", "unit_set", "units_out")),
    "level_limits": TableKind(LevelLimit, ("link", "group", "level", "season"), format=2),
    "load_derates": TableKind(LoadDerate, ("derate", "season", "load_mw"), format=2),
    "plants": TableKind(Plant, ("plant",), format=2),
    "demands": TableKind(AddedDemand, ("demand",), format=2),
}
LIMITED_TABLES = ("units", "eops", "demands")  # whose rows can be limited resources
SERIES_FOLDERS = ("loads", "profiles", "weather")


class Finding(NamedTuple):
    """A mistake in `table`: one of TABLES, `settings`, or a series such as `loads/NAME`.

    `at` counts the table's rows or hours from 0. It is None for the column or the table as a whole.
    """

    table: str
    at: int | None
    column: str | None
    message: str


Findings = Iterator[Finding]
UNREAD_COUNT = -1


def readable(*cells: object) -> bool:
    """Whether none of these is a `Draft`'s stand-in for a bad cell. A blank cell is readable."""
    return all(cell != "" and cell == cell and not (type(cell) is int and cell == UNREAD_COUNT) for cell in cells)


@dataclass(frozen=True)
class Draft:
    """A case's parts, in any order.

    So that one bad cell neither hides other mistakes nor causes false ones, its row stays in the draft with a
    stand-in that checks pass over: -1 for a count, NaN for a number, "" for the rest. `unread` names what the reader
    has already reported as a whole: a table, a folder, a key of the settings, or a series whose time axis is broken.
    """

    settings: Settings
    period: Period | None
    zones: Sequence[Zone] = ()
    units: Sequence[Unit] = ()
    loads: Sequence[Series] = ()
    load_levels: Sequence[LoadLevel] = ()
    outage_models: Sequence[OutageState] = ()
    profiles: Sequence[Series] = ()
    links: Sequence[Link] = ()
    groups: Sequence[Group] = ()
    group_links: Sequence[GroupLink] = ()
    eops: Sequence[Relief] = ()
    weather: Sequence[Series] = ()
    areas: Sequence[Area] = ()
    class_averages: Sequence[ClassAverage] = ()
    planned_outages: Sequence[PlannedOutage] = ()
    monthly_derates: Sequence[MonthlyDerate] = ()
    capacity_models: Sequence[CapacityOutcome] = ()
    load_temperatures: Sequence[LoadTemperature] = ()
    temperature_derates: Sequence[TemperatureDerate] = ()
    outage_curves: Sequence[OutageMultiplier] = ()
    contracts: Sequence[Contract] = ()
    contract_links: Sequence[ContractLink] = ()
    unit_sets: Sequence[SetMember] = ()
    dynamic_limits: Sequence[DynamicLimit] = ()
    level_limits: Sequence[LevelLimit] = ()
    load_derates: Sequence[LoadDerate] = ()
    plants: Sequence[Plant] = ()
    demands: Sequence[AddedDemand] = ()
    unread: frozenset[str] = frozenset()

    def names(self, table: str, field: str) -> set[str] | None:
        """The names that a table defines, or None if some are unreadable, so that none can be called unknown."""
        names = {getattr(row, field) for row in getattr(self, table)}
        return None if table in self.unread or "" in names else names

    def grouped(self, table: str, field: str) -> dict[str, list[int]]:
        """The indices of the rows that have each name."""
        groups: dict[str, list[int]] = {}
        for index, row in enumerate(getattr(self, table)):
            groups.setdefault(getattr(row, field), []).append(index)
        return groups

    def series(self, folder: str) -> Iterator[tuple[str, Series]]:
        """Each series whose values could be read, with its name as a table."""
        for series in getattr(self, folder):
            table = f"{folder}/{series.name}"
            if series.columns or table not in self.unread:
                yield table, series

    @cached_property
    def area_of(self) -> dict[str, str]:
        return {row.zone: row.area for row in self.zones if row.zone}

    @cached_property
    def study_zones(self) -> set[str]:
        """The zones known to be in the study area."""
        return {zone for zone, area in self.area_of.items() if area and area == self.settings.study_area}

    @cached_property
    def outside_zones(self) -> set[str]:
        """The zones known to be outside the study area."""
        study_area = self.settings.study_area
        if not study_area or all(row.area != study_area for row in self.zones):
            return set()
        return {row.zone for row in self.zones if row.zone and row.area and row.area != study_area}

    @cached_property
    def dates(self) -> NDArray[np.datetime64] | None:
        """The period's days, if they are known."""
        period = self.period
        if period is None or not 0 < period.hours <= limits.HOURS.most:
            return None
        return period.dates() if period.start_month == self.settings.start_month else None

    @cached_property
    def summer_hours(self) -> NDArray[np.bool_]:
        """Whether each hour is in summer. The period must be known."""
        assert self.period is not None
        return self.period.in_months(self.settings.summer_months)

    @cached_property
    def seasons(self) -> tuple[Season, ...] | None:
        """The seasons that have hours in the period, if that is known."""
        if self.period is None or self.dates is None or "summer_months" in self.unread:
            return None
        summer = self.summer_hours
        return tuple(season for season, hours in zip(SEASONS, (summer, ~summer), strict=True) if hours.any())

    @cached_property
    def models(self) -> dict[str, list[int]]:
        """The indices of each outage model's rows, in order of state."""
        models: dict[str, list[int]] = {}
        for index, row in sorted(enumerate(self.outage_models), key=lambda pair: pair[1].state):
            models.setdefault(row.model, []).append(index)
        return models

    def key_of(self, table: str, index: int) -> str:
        """The cells that tell a row from the others, in words."""
        row, fields = getattr(self, table)[index], TABLES[table].row_type.model_fields
        cells = {fields[field].alias or field: getattr(row, field) for field in TABLES[table].key}
        return ", ".join(
            f"{column} {repr(cell) if isinstance(cell, str) else cell}"
            for column, cell in cells.items()
            if cell is not None
        )

    def describe(self, finding: Finding) -> Problem:
        """Names the table and the item, for a case that came from no file."""
        table, index, column, message = finding
        if index is not None and table in TABLES:
            table += f" ({self.key_of(table, index)})"
        elif index is not None:
            table += f" (hour {index})"
        return Problem(message, table, column=column)
