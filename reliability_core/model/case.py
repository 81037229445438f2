"""A whole system, as a value."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

from reliability_core.model.checks import find_errors
from reliability_core.model.draft import LIMITED_TABLES, SERIES_FOLDERS, Draft
from reliability_core.model.formats import format_needed
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import InputError
from reliability_core.model.rows import (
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
    SetMember,
    Settings,
    TemperatureDerate,
    Unit,
    Zone,
)
from reliability_core.model.series import Period, Series

# Every table is kept in this order, so the order of rows in a file cannot reach a result or the digest.
_ROW_ORDER: dict[str, Callable[[Any], Any]] = {
    "zones": lambda row: natural_order(row.zone),
    "units": lambda row: row.unit,
    "load_levels": lambda row: (natural_order(row.level), row.season or ""),
    "outage_models": lambda row: (row.model, row.state),
    "links": lambda row: row.link,
    "groups": lambda row: row.group,
    "group_links": lambda row: (row.group, row.link),
    "eops": lambda row: (row.step, row.zone, row.name),
    "areas": lambda row: row.area,
    "class_averages": lambda row: row.unit_class,
    "planned_outages": lambda row: (row.unit, row.first_day, row.last_day, row.kind),
    "monthly_derates": lambda row: (row.derate, row.month),
    "capacity_models": lambda row: (row.model, row.month or 0, row.capacity_pu),
    "load_temperatures": lambda row: (row.area, row.load_mw),
    "temperature_derates": lambda row: (row.curve, row.temperature),
    "outage_curves": lambda row: (row.curve, row.temperature),
    "contracts": lambda row: row.contract,
    "contract_links": lambda row: (row.contract, row.link),
    "unit_sets": lambda row: (row.unit_set, row.unit),
    "dynamic_limits": lambda row: (row.link or "", row.group or "", row.unit_set, row.units_out),
    "level_limits": lambda row: (row.link or "", row.group or "", natural_order(row.level), row.season or ""),
    "load_derates": lambda row: (row.derate, row.load_mw, row.season or ""),
    "plants": lambda row: row.plant,
    "demands": lambda row: row.demand,
}


def _square(states: tuple[OutageState, ...]) -> tuple[OutageState, ...]:
    """Drops the zeros that pad a model's rates beyond its own states."""
    sizes = Counter(row.model for row in states)
    return tuple(row.model_copy(update={"rates": row.rates[: sizes[row.model]]}) for row in states)


def _content(row: Row) -> dict[str, Any]:
    content = row.model_dump(exclude_defaults=True)
    # A multiplier of 1 says the same as none.
    if multipliers := {zone: value for zone, value in content.pop("multipliers", {}).items() if value != 1}:
        content["multipliers"] = multipliers
    return {field: _one_form(value) for field, value in content.items()}


def _one_form(value: Any) -> Any:
    """-0.0 equals 0.0, and 3 equals 3.0, but they would be written differently."""
    if isinstance(value, dict):
        return {key: _one_form(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_one_form(item) for item in value]
    return value + 0.0 if isinstance(value, float) or type(value) is int else value


@dataclass(frozen=True, eq=False)
class Case:
    """Everything that is simulated. Two cases with the same content are equal and share a digest.

    Tables that do not agree with one another raise `InputError`.
    """

    settings: Settings
    period: Period
    zones: tuple[Zone, ...]
    units: tuple[Unit, ...]
    loads: tuple[Series, ...]
    load_levels: tuple[LoadLevel, ...] = ()
    outage_models: tuple[OutageState, ...] = ()
    profiles: tuple[Series, ...] = ()
    links: tuple[Link, ...] = ()
    groups: tuple[Group, ...] = ()
    group_links: tuple[GroupLink, ...] = ()
    eops: tuple[Relief, ...] = ()
    weather: tuple[Series, ...] = ()
    areas: tuple[Area, ...] = ()
    class_averages: tuple[ClassAverage, ...] = ()
    planned_outages: tuple[PlannedOutage, ...] = ()
    monthly_derates: tuple[MonthlyDerate, ...] = ()
    capacity_models: tuple[CapacityOutcome, ...] = ()
    load_temperatures: tuple[LoadTemperature, ...] = ()
    temperature_derates: tuple[TemperatureDerate, ...] = ()
    outage_curves: tuple[OutageMultiplier, ...] = ()
    contracts: tuple[Contract, ...] = ()
    contract_links: tuple[ContractLink, ...] = ()
    unit_sets: tuple[SetMember, ...] = ()
    dynamic_limits: tuple[DynamicLimit, ...] = ()
    level_limits: tuple[LevelLimit, ...] = ()
    load_derates: tuple[LoadDerate, ...] = ()
    plants: tuple[Plant, ...] = ()
    demands: tuple[AddedDemand, ...] = ()

    def __post_init__(self) -> None:
        for table, key in _ROW_ORDER.items():
            object.__setattr__(self, table, tuple(sorted(getattr(self, table), key=key)))
        for table in SERIES_FOLDERS:
            object.__setattr__(self, table, tuple(sorted(getattr(self, table), key=lambda series: series.name)))
        draft = Draft(**{field.name: getattr(self, field.name) for field in fields(self)})
        if errors := find_errors(draft):
            raise InputError(map(draft.describe, errors))
        object.__setattr__(self, "outage_models", _square(self.outage_models))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the content. Values left at their default are omitted, so a new optional column changes none."""
        series = self.loads + self.profiles + self.weather
        content = {
            "settings": _content(self.settings),
            "period": [self.period.year, self.period.hours, self.period.leap_day],
            "loads": [[item.name, item.columns] for item in self.loads],
            "profiles": [[item.name, item.columns] for item in self.profiles],
        } | {table: [_content(row) for row in rows] for table in _ROW_ORDER if (rows := getattr(self, table))}
        if self.weather:
            content["weather"] = [[item.name, item.columns] for item in self.weather]
        digest = hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode())
        for item in series:
            digest.update(item.values.astype("<f8").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Case {self.settings.name!r}: {len(self.zones)} zones, {len(self.units)} units>"

    @cached_property
    def study_zones(self) -> tuple[str, ...]:
        return tuple(row.zone for row in self.zones if row.area == self.settings.study_area)

    @cached_property
    def has_limited_resources(self) -> bool:
        return any(row.is_limited for table in LIMITED_TABLES for row in getattr(self, table))

    @cached_property
    def format(self) -> int:
        """The oldest format of a case's files that can hold it."""
        return format_needed(self)

    def with_perfect_mw(self, perfect_mw: Mapping[str, float]) -> Self:
        """The same case with these zones' `perfect_mw` replaced."""
        if unknown := sorted(set(perfect_mw) - {row.zone for row in self.zones}):
            raise InputError(f"perfect_mw names zones that the case does not have: {', '.join(unknown)}")
        zones = tuple(
            Zone.model_validate(row.model_dump() | {"perfect_mw": perfect_mw.get(row.zone, row.perfect_mw)})
            for row in self.zones
        )
        # No check across rows reads this column, and a search makes many such cases, so those checks are not repeated.
        changed = object.__new__(type(self))
        vars(changed).update({field.name: getattr(self, field.name) for field in fields(self)}, zones=zones)
        return changed
