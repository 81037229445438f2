"""The Gold Book's tables, without what is printed around their units: headings, notes and totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from reliability_core.inputs.publishers.layouts import Grid, Layout, words
from reliability_core.inputs.publishers.nyiso_load import ZONES
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.sheet_finder import read_sheets
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.inputs.source import Source, refusal
from reliability_core.inputs.stamps import Flags
from reliability_core.model.frozen import one_spelling
from reliability_core.model.series import Floats

_BLANKS = ("n/a", "na", "tbd", "-", "--")
_SUMMED = ("nameplate", "summer_cris", "winter_cris", "summer", "winter")
_ROUNDING_MW = 0.5
_SUMMER, _WINTER = "sum(mer)?", "win(ter)?"
_NOTE = r"( \w\d?)*"  # marks of footnotes, as in (B) and (2)
_STATUS_IN_NAME = re.compile(r"(?i)\s*\((\d+|(ret|retired|iifo|mo|mb|mothball\w*)\b[^)]*)\)")


def _having(*needed: str, but: str = "") -> str:
    """A heading with these words in any order, and in MW or GWh."""
    barred = "|".join(filter(None, (but, "kwh?", "mwh")))
    return "".join(rf"(?=.*\b({word})\b)" for word in needed) + rf"(?!.*\b({barred})\b).*"


def _stack(rows: Grid) -> list[str]:
    """A heading that spans summer and winter is written over the first of the two."""
    rows = [row for row in rows[:-1] if sum(map(bool, row)) > 1] + [rows[-1]]
    columns = [[row[place] if place < len(row) else "" for row in rows] for place in range(max(map(len, rows)))]
    for left, column in pairwise(columns):
        seasons = all(re.fullmatch(f"({_SUMMER}|{_WINTER}){_NOTE}", words(cells[-1])) for cells in (left, column))
        if seasons and all(words(cell) in ("", "mw") for cell in column[:-1]):
            column[:-1] = left[:-1]
    return [" ".join(filter(None, column)) for column in columns]


_LAYOUT = Layout(
    "a Gold Book table (Station Unit, Zone, and summer and winter capability in MW)",
    {
        "name": f"(station( unit)?( name)?|(unit|project|generator) name){_NOTE}",
        "zone": f"(load )?zone{_NOTE}",
        "ptid": f"ptid{_NOTE}",
        "queue": _having("queue"),
        "date": _having("date|cod"),
        "nameplate": _having("name ?plate"),
        "summer_cris": _having("cris", but=f"{_WINTER}|request(ed)?"),
        "winter_cris": _having("cris", _WINTER, but="request(ed)?"),
        "summer": _having(_SUMMER),
        "winter": _having(_WINTER),
        "type": f"unit type{_NOTE}",
        "fuel": _having("fuel", but="[23]|secondary|dual") + "|type 1",
        "energy": _having("energy", "gwh"),
        "notes": f"(notes?|status){_NOTE}",
    },
    lambda found: {"name", "zone", "summer"} <= set(found),
    _stack,
)


@dataclass
class Tables:
    existing: list[Sheet] = field(default_factory=list)
    additions: list[Sheet] = field(default_factory=list)
    deactivations: list[Sheet] = field(default_factory=list)


def read_tables(sources: Sequence[Source], result: Import) -> Tables:
    tables = Tables()
    for sheet in read_sheets(sources, [_LAYOUT], result):
        title, has = words(sheet.title), sheet.headings
        if "rerat" in title.replace(" ", "") or "peaker" in title:
            result.dropped.append(f"{sheet.table.file}: {sheet.title[:100]}, which is not imported.")
            continue
        if "queue" in has or "addition" in title or "proposed" in words(has.get("date", "")):
            kind = "deactivations" if re.search("deactivation|retirement", title) else "additions"
        elif "type" in has or "fuel" in has or "existing" in title.partition("deactivated")[0]:
            kind = "existing"
        else:
            kind = "deactivations"
        getattr(tables, kind).append(_units_only(sheet, kind, result))
    if tables == Tables():
        raise refusal("has no existing generators, additions or deactivations", str(sources[0]))
    return tables


def number_of(sheet: Sheet) -> str:
    """As in "Table IV-3", or else the file's name."""
    match = re.search(r"\btable ([ivx]+) (\d+[a-z]?)\b", words(sheet.title))
    return f"Table {match[1].upper()}-{match[2]}" if match else PurePath(sheet.table.file).name


def megawatts(sheet: Sheet, meaning: str) -> Floats:
    values = sheet.numbers(meaning, _BLANKS)
    sheet.refuse(meaning, values < 0, "is negative")
    return values


def names(sheet: Sheet) -> list[str]:
    """Without footnotes and marks of status, which would change a unit's name from year to year."""
    return [one_spelling(" ".join(_STATUS_IN_NAME.sub("", name).split())) for name in sheet.cells("name")]


def zones(sheet: Sheet) -> list[str]:
    return [zone.upper() for zone in sheet.cells("zone")]


def _units_only(sheet: Sheet, kind: str, result: Import) -> Sheet:
    sheet.require("winter", "Winter capability")
    if kind != "deactivations":
        sheet.require("type", "Unit Type")
    if kind != "existing":
        sheet.require("date", "Date")
    sorts = np.array([_sort_of_row(sheet, index) for index in range(len(sheet.table.rows))])
    units = sheet.only((sorts == "unit").tolist())
    if not units.table.rows:
        raise refusal("has no units", sheet.table.file)
    units.refuse("name", [not name for name in names(units)], "is blank")
    units.refuse("zone", [zone not in ZONES for zone in zones(units)], "is not a zone from A to K")
    sums = {meaning: float(np.nansum(megawatts(units, meaning))) for meaning in ("summer", "winter")}
    figures = {"units": len(units.table.rows), "summer_mw": sums["summer"], "winter_mw": sums["winter"]}
    result.add_total("tables", table=f"{number_of(sheet)}, {kind}", **figures)
    agreement = _check_totals(sheet.only((sorts != "words").tolist()), sorts[sorts != "words"] == "total", result)
    result.read.append(f"{sheet.table.file}: {len(units.table.rows):,} rows of {number_of(sheet)}{agreement}.")
    if rows := np.array(sheet.table.rows)[sorts == "words"].tolist():
        result.dropped.append(f"{sheet.table.file}: headings or notes, in row {', '.join(map(str, rows))}.")
    return units


def _sort_of_row(sheet: Sheet, index: int) -> str:
    """Whatever has a zone or a figure is a unit, unless it is plainly a total, so that none is lost unseen."""
    cells = [column[index] for column in sheet.table.columns.values()]
    name, zone, *figures = (sheet.cells(meaning)[index] for meaning in ("name", "zone", *_SUMMED))
    if _LAYOUT.meaning(zone) == "zone" or all(re.fullmatch("[a-z]?", cell.casefold()) for cell in cells):
        return "words"
    numbers = {cell for cell in figures if re.fullmatch(r"[-+]?[\d.,' ]+", cell)}
    if zone.upper() in ZONES:
        return "total" if re.fullmatch(r"(zone \w )?(sub ?)?totals?", words(name)) else "unit"
    if not numbers or (not name and re.fullmatch(r"20\d\d", "".join(numbers))):  # a year, in a repeated header
        return "words"
    return "total" if not name + zone or any(re.search(r"totals?\b", words(cell)) for cell in cells) else "unit"


def _check_totals(sheet: Sheet, is_total: Flags, result: Import) -> str:
    """A total is of all the rows, or of those since the last total."""
    warnings = []
    for meaning in _SUMMED:
        values, since = megawatts(sheet, meaning), 0
        of_units = np.nan_to_num(values) * ~is_total
        for index in np.flatnonzero(is_total).tolist():
            sums, since = (of_units.sum(), of_units[since:index].sum()), index
            if all(abs(values[index] - total) > _ROUNDING_MW for total in sums):
                place = f"{sheet.table.file}, row {sheet.table.rows[index]}, column {sheet.headings[meaning]}"
                warnings.append(f"{place}: the total is {values[index]:,.1f} MW, but the rows give {sums[1]:,.1f}.")
    result.warnings += warnings
    return ", which agree with its totals" if is_total.any() and not warnings else ""
