"""Table III-2, the existing generators, as a case's units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isnan

import numpy as np

from reliability_core.inputs.publishers.gold_book.class_rates import ClassRates
from reliability_core.inputs.publishers.gold_book.tables import megawatts, names, zones
from reliability_core.inputs.publishers.gold_book.technologies import STORAGE_NOTE, columns_for, technology_of
from reliability_core.inputs.publishers.layouts import words
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.inputs.source import refusal
from reliability_core.model.rows import Unit

_LARGEST_MW = 5000
_STATES = {"I": "ICAP ineligible", "M": "mothballed", "R": "retired"}
# The Power Authority's stations that have one row, and their numbers of generators.
_STATIONS = {"moses niagara": 13, "st lawrence fdr": 16, "lewiston ps": 12}


@dataclass
class Fleet:
    units: list[Unit] = field(default_factory=list)
    energy_gwh: dict[str, float] = field(default_factory=dict)  # last year's, for the units that state it


def generators_in(unit: Unit) -> int:
    return _STATIONS.get(words(unit.unit).removesuffix(" fleet"), 1)


def summer_rating(unit: Unit) -> float:
    return min(unit.summer_mw, unit.summer_mw if unit.summer_cris_mw is None else unit.summer_cris_mw)


def read_fleet(sheets: Sequence[Sheet], rates: ClassRates, result: Import) -> Fleet:
    _refuse_two_editions(sheets)
    fleet, taken = Fleet(), Counter[str]()
    for sheet in sheets:
        rows = zip(sheet.table.rows, _units(sheet, rates, result), sheet.numbers("energy", ("n/a",)), strict=True)
        for row, unit, energy_gwh in rows:
            taken[unit.unit.casefold()] += 1
            if (count := taken[unit.unit.casefold()]) > 1:
                unit = unit.model_copy(update={"unit": f"{unit.unit} #{count}"})
                result.assumed.append(f"{sheet.table.file}, row {row}: repeats a name, so it is called {unit.unit!r}.")
            fleet.units.append(unit)
            fleet.energy_gwh |= {} if isnan(energy_gwh) else {unit.unit: float(energy_gwh)}
        sheet.drop_unread(result, ["ptid", "date"])
    _add_totals(fleet.units, result)
    return fleet


def _refuse_two_editions(sheets: Sequence[Sheet]) -> None:
    """Two years' tables together would double the fleet."""
    files: dict[tuple[str, str], int] = {}
    for place, sheet in enumerate(sheets):
        for row, name, zone in zip(sheet.table.rows, names(sheet), zones(sheet), strict=True):
            if (first := files.setdefault((name, zone), place)) != place:
                message = f"{name!r} is also in {sheets[first].table.file}; give one year's generators, once"
                raise refusal(message, sheet.table.file, row, sheet.headings["name"])


def _units(sheet: Sheet, rates: ClassRates, result: Import) -> list[Unit]:
    file = sheet.table.file
    figures = {name: megawatts(sheet, name) for name in ("summer", "winter", "summer_cris", "winter_cris", "nameplate")}
    for name, values in figures.items():
        sheet.refuse(name, values > _LARGEST_MW, "is too large to be one station's MW")
        if name in ("summer", "winter"):
            sheet.refuse(name, np.isnan(values), "is no capability; write 0 for none")
        elif blank := np.isnan(values).sum():
            effect = "their size is their capability" if name == "nameplate" else "that rating has no cap"
            lack = name.replace("_cris", " CRIS")
            result.assumed.append(f"{file}: the {lack} of {blank:,} of the units is blank, so {effect}.")
    technologies = list(map(technology_of, sheet.cells("type"), sheet.cells("fuel")))
    sheet.refuse("type", [not found for found in technologies], "is not a unit type of Table III-1, such as CC or GT")
    if "fuel" not in sheet.headings:
        result.assumed.append(f"{file}: has no fuel, so every steam unit is taken to burn oil or gas.")
    units = []
    for index, (name, zone, technology) in enumerate(zip(names(sheet), zones(sheet), technologies, strict=True)):
        assert technology is not None
        cells = {f"{key}_mw": float(values[index]) for key, values in figures.items() if not isnan(values[index])}
        capability_mw = max(cells["summer_mw"], cells["winter_mw"])
        size_mw = cells.pop("nameplate_mw", 0) or capability_mw
        cells |= columns_for(technology, size_mw, capability_mw, rates)
        units.append(Unit.model_validate({"unit": name, "zone": zone} | cells))
        if capability_mw and (mark := re.search(r"\(([IMR])\)", sheet.cells("notes")[index].upper())):
            state = f"{name} is marked {_STATES[mark[1]]}, but has {capability_mw:,.1f} MW"
            result.warnings.append(f"{file}, row {sheet.table.rows[index]}: {state}. It is kept in service.")
    return units


def _add_totals(units: Sequence[Unit], result: Import) -> None:
    groups = {zone: [unit for unit in units if unit.zone == zone] for zone in sorted({unit.zone for unit in units})}
    for zone, members in (groups | {"all": list(units)}).items():
        result.add_total(
            "capability",
            zone=zone,
            units=len(members),
            summer_mw=round(sum(unit.summer_mw for unit in members), 3),
            winter_mw=round(sum(unit.winter_mw or 0.0 for unit in members), 3),
            summer_within_cris_mw=round(sum(map(summer_rating, members)), 3),
        )
    if idle := sum(not unit.summer_mw and not unit.winter_mw for unit in units):
        result.assumed.append(f"{idle:,} units have no capability in either season. They are kept, at 0 MW.")
    result.assumed.append("Hydro and pumped storage can give their rating in every hour. No unit has maintenance.")
    if any(unit.energy_mwh for unit in units):
        result.assumed.append(STORAGE_NOTE)
