"""A case with pseudonyms for every name that could identify a plant or an owner (Policy 5, 3.9).

Pseudonyms are drawn at random, so no list of likely names can be tried against them. A `Case` keeps its rows and
columns in order of name, which here is the order of the draws and says nothing of the real names.
"""

import secrets
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from reliability_core.model.case import Case
from reliability_core.model.draft import TABLES
from reliability_core.model.rows import Row
from reliability_core.model.schedules import outage_plan
from reliability_core.model.series import Series

# The kind of name in a field, whichever table has it. One name of one kind has one pseudonym everywhere.
_KIND_OF_FIELD = {
    "unit": "unit",
    "unit_class": "class",
    "unit_set": "set",
    "outage_model": "outage-model",
    "profile": "profile",
    "weather": "station",
    "derate": "derate",
    "monthly_derate": "derate",
    "capacity_model": "capacity-model",
    "temperature_derate": "temperature-derate",
    "outage_curve": "outage-curve",
    "link": "link",
    "group": "group",
    "contract": "contract",
    "shape": "shape",
    "inflow": "profile",
    "load_derate": "load-derate",
    "plant": "plant",
    "demand": "demand",
}
# Fields whose meaning depends on the table.
_KIND_IN_TABLE = {
    ("outage_models", "model"): "outage-model",
    ("capacity_models", "model"): "capacity-model",
    ("temperature_derates", "curve"): "temperature-derate",
    ("outage_curves", "curve"): "outage-curve",
    ("load_derates", "derate"): "load-derate",
    ("load_levels", "weather"): "year",
    ("eops", "name"): "step",
    ("settings", "name"): "case",
}
# The kinds of a series' name and of its columns. Profiles and weather are paired by the name of the year.
_KINDS_OF_SERIES = {"loads": ("shape", None), "profiles": ("year", "profile"), "weather": ("year", "station")}


@dataclass(frozen=True)
class Masked:
    """`names` leads from each pseudonym back to the real name, and must not travel with `case`."""

    case: Case
    names: dict[str, str]


def kind_of(table: str, field: str) -> str | None:
    """None for a field that is not masked."""
    return _KIND_IN_TABLE.get((table, field)) or _KIND_OF_FIELD.get(field)


def mask_case(case: Case) -> Masked:
    """Zones, areas, localities and load levels keep their names, and every number and date stays."""
    pseudonyms = _Pseudonyms()
    parts: dict[str, Any] = {"settings": pseudonyms.in_row("settings", case.settings)}
    for table in TABLES:
        parts[table] = tuple(pseudonyms.in_row(table, row) for row in getattr(case, table))
    for folder, kinds in _KINDS_OF_SERIES.items():
        parts[folder] = tuple(pseudonyms.in_series(series, *kinds) for series in getattr(case, folder))
    return Masked(replace(case, **parts), dict(sorted(pseudonyms.names.items())))


def moves_maintenance(case: Case, masked: Case) -> bool:
    """Names break ties in the scheduling of maintenance, so masking can change what is out in a zone on a day."""
    return _outages_by_zone(case) != _outages_by_zone(masked)


def _outages_by_zone(case: Case) -> Counter[tuple[object, ...]]:
    places = {unit.unit: (unit.zone, unit.rating_mw("summer"), unit.rating_mw("winter")) for unit in case.units}
    return Counter(
        (places[outage.unit], outage.first_day, outage.last_day, outage.available_pu)
        for outage in outage_plan(case).outages
    )


class _Pseudonyms:
    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self._drawn: dict[tuple[str, str], str] = {}

    def of(self, kind: str, name: str) -> str:
        while (kind, name) not in self._drawn:
            if (pseudonym := f"{kind}-{secrets.token_hex(5)}") not in self.names:
                self._drawn[kind, name], self.names[pseudonym] = pseudonym, name
        return self._drawn[kind, name]

    def in_row(self, table: str, row: Row) -> Row:
        masked = {field: self.of(kind, name) for field, name in row if (kind := kind_of(table, field)) and name}
        return row.model_copy(update=masked)

    def in_series(self, series: Series, kind: str, column_kind: str | None) -> Series:
        columns = tuple(self.of(column_kind, column) if column_kind else column for column in series.columns)
        return Series(self.of(kind, series.name), columns, series.values)
