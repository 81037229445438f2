"""Table IV-1, the proposed additions, as units that have a first day."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from math import isnan
from typing import NamedTuple

from reliability_core.inputs.dates import parse_date
from reliability_core.inputs.publishers.gold_book.class_rates import ClassRates
from reliability_core.inputs.publishers.gold_book.tables import megawatts, names, zones
from reliability_core.inputs.publishers.gold_book.technologies import columns_for, technology_of
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.model.rows import Unit

_MONTHS = ("%b-%y", "%b-%Y", "%b %Y", "%B %Y", "%Y/%m", "%Y-%m", "%m/%Y", "%m-%Y")
_UNDATED = ("", "n/a", "na", "tbd", "i/s")


class Addition(NamedTuple):
    unit: Unit
    has_cris: bool


def read_additions(sheet: Sheet, rates: ClassRates, result: Import) -> Iterator[Addition]:
    sheet = sheet.dates("date")
    file, days = sheet.table.file, list(map(_first_day, sheet.cells("date")))
    unreadable = [
        not day and cell.casefold() not in _UNDATED for day, cell in zip(days, sheet.cells("date"), strict=True)
    ]
    sheet.refuse("date", unreadable, "is no month; write it as Dec-20 or 2020-12")
    summer, winter, cris, nameplate = (
        megawatts(sheet, name) for name in ("summer", "winter", "summer_cris", "nameplate")
    )
    left_out: dict[str, list[str]] = {}
    for index, (name, zone, unit_type) in enumerate(zip(names(sheet), zones(sheet), sheet.cells("type"), strict=True)):
        technology = technology_of(unit_type)
        if isnan(summer[index]) or not days[index] or not technology:
            lack = "summer capability" if isnan(summer[index]) else "known type of unit" if days[index] else "date"
            left_out.setdefault(lack, []).append(name)
            continue
        figures = {"summer_mw": summer[index], "winter_mw": winter[index], "summer_cris_mw": cris[index]}
        cells = {column: float(value) for column, value in figures.items() if not isnan(value)}
        size_mw = float(nameplate[index]) if nameplate[index] > 0 else cells["summer_mw"]
        cells |= columns_for(technology, size_mw, cells["summer_mw"], rates)
        unit = Unit.model_validate({"unit": name, "zone": zone, "in_service": days[index]} | cells)
        yield Addition(unit, bool(cris[index] > 0))
    for lack, projects in left_out.items():
        result.dropped.append(f"{file}: {len(projects):,} rows with no {lack}: {'; '.join(projects)}.")
    sheet.drop_unread(result, ["queue", "notes", "winter_cris"])


def _first_day(text: str) -> date | None:
    for form in _MONTHS:
        with suppress(ValueError):
            return datetime.strptime(text, form).date()
    with suppress(ValueError):
        return parse_date(text)
    return None
