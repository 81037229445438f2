"""A table of events as columns. A unit with a bad row is set aside whole, as its history would have a hole."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa

from reliability_core.gads.choices import Choices
from reliability_core.gads.clock import date_order_of, read_times, true_times, year_of
from reliability_core.gads.events import CODES, DERATES, OPEN, ChangeLog, Events, Flags, Integers, same_as_previous
from reliability_core.gads.units import GadsUnit
from reliability_core.inputs.headings import match_headings
from reliability_core.inputs.large_table import ArrowCells, as_arrow
from reliability_core.inputs.numbers import about, parse_number
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log
from reliability_core.inputs.table import Table
from reliability_core.model.problems import suggestion, summarised
from reliability_core.model.series import Floats

_REQUIRED = ("unit", "type", "start", "end")
COLUMNS = (*_REQUIRED, "net_available_mw", "cause_code", "dominant", "year", "event", "revision")
_YES, _NO = ("D", "Y", "YES", "TRUE", "1"), ("", "N", "NO", "FALSE", "0")
_OUTSIDE_MANAGEMENT_CONTROL = "9300"
_DELETED = "X"


@dataclass
class Columns:
    """A table's columns by their declared names, and which of its rows have been found bad."""

    table: Table
    headings: dict[str, str]
    log: Log
    bad: Flags = field(init=False)

    def __post_init__(self) -> None:
        self.rows = np.fromiter(self.table.rows, np.int64, len(self.table.rows))
        self.bad = np.isin(self.rows, [row or 0 for file, row in self.log.garbled_rows if file == self.table.file])

    def cells(self, name: str) -> Sequence[str]:
        if name in self.headings:
            return self.table.columns[self.headings[name]]
        return ArrowCells(pa.repeat("", len(self.rows)))

    def distinct(self, name: str) -> tuple[Integers, list[str]]:
        """Each row's place among the column's different cells, and those cells."""
        if name not in self.headings or not len(self.rows):
            return np.zeros(len(self.rows), dtype=np.int64), [""]
        encoded = as_arrow(self.cells(name)).dictionary_encode()
        return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()

    def refuse(self, which: Flags | Integers, name: str, fault: str) -> None:
        indices = np.flatnonzero(which) if which.dtype == bool else which
        self.bad[indices] = True
        for index, more in summarised(indices.tolist()):
            message = about(self.cells(name)[index], fault) + more
            self.log.error(message, self.table.file, int(self.rows[index]), self.headings.get(name, name))

    def numbers(self, name: str, needed: Flags) -> Floats:
        """NaN where the cell is not needed, or is bad."""
        places, cells = self.distinct(name)
        values, faults = np.full(len(cells), np.nan), dict[str, list[int]]()
        for place, cell in enumerate(cells):
            try:
                values[place] = parse_number(cell, "amount")
            except ValueError as error:
                faults.setdefault(str(error), []).append(place)
        for fault, bad in faults.items():
            self.refuse(needed & np.isin(places, bad), name, fault)
        return np.where(needed, values[places], np.nan)

    def units(self, units: Sequence[GadsUnit], set_aside: set[str]) -> Integers:
        """Each row's unit, or -1."""
        numbers = {unit.unit: number for number, unit in enumerate(units)}
        places, names = self.distinct("unit")
        unknown = [place for place, name in enumerate(names) if name not in numbers and name not in set_aside]
        firsts = np.unique(places, return_index=True)[1] if unknown else places
        for count, place in enumerate(unknown if len(places) else ()):
            advice = suggestion(names[place], numbers) if count < 20 else ""
            fault = f"is not in the table of units{advice}" if names[place] else "is blank"
            self.refuse(firsts[[place]], "unit", fault)
        return np.array([numbers.get(name, -1) for name in names], dtype=np.int64)[places]

    def span(self, years: Integers, choices: Choices) -> tuple[Integers, Integers]:
        """True starts and ends."""
        texts, found = {name: as_arrow(self.cells(name)) for name in ("start", "end")}, list[Integers]()
        order = cache(lambda: choices.date_order or date_order_of(*texts.values()))
        for name, text in texts.items():
            local, faults, exact = read_times(text, years, order, choices.timezone)
            for fault in dict.fromkeys(faults.values()):
                self.refuse(np.array(sorted(index for index, why in faults.items() if why == fault)), name, fault)
            local[list(faults)] = 0
            times = true_times(local, choices.timezone)
            if found and (early := times < found[0]).any():
                times[early] = true_times(local[early], choices.timezone, second_pass=True)
            times[list(exact)] = list(exact.values())
            found.append(times)
        start, end = found
        self.refuse(start == OPEN, "start", "is blank")
        self.refuse((end < start) & ~self.bad, "end", "is before the event's start")
        return start, end


def columns_of_table(table: Table, declared: Sequence[str], required: Sequence[str], log: Log) -> Columns:
    """Raises InputError if the headings are at fault."""
    own = Log()
    matched = match_headings(table, declared, required, own)
    raise_errors(own)
    assert matched is not None
    for heading in matched[1]:
        log.warn(f"is not read; the columns are {', '.join(declared)}", table.file, table.header_row, heading)
    return Columns(table, matched[0], log)


def read_events(
    table: Table, units: Sequence[GadsUnit], set_aside: set[str], choices: Choices, log: Log, changes: ChangeLog
) -> Events:
    """Adds the units that have a bad row to `set_aside`."""
    columns = columns_of_table(table, COLUMNS, _REQUIRED, log)
    unit = columns.units(units, set_aside)
    places, cells = columns.distinct("type")
    code = np.array([CODES.index(c.upper()) if c.upper() in CODES else -1 for c in cells], dtype=np.int64)[places]
    places, cells = columns.distinct("revision")
    deleted = np.array([cell.upper() == _DELETED for cell in cells])[places]
    columns.refuse((code < 0) & ~deleted, "type", f"is not one of NERC's event codes: {', '.join(CODES)}")
    years = _years(columns, choices)
    start, end = columns.span(years, choices)

    is_derate = np.isin(code, [CODES.index(name) for name in DERATES])
    available_mw = columns.numbers("net_available_mw", is_derate & ~deleted)
    rating_mw = np.array([*(one.net_max_mw for one in units), np.inf])[unit]
    columns.refuse(available_mw < 0, "net_available_mw", "is negative")
    columns.refuse(available_mw > rating_mw, "net_available_mw", "is above the unit's net_max_mw")
    places, cells = columns.distinct("dominant")
    columns.refuse(~np.isin(np.char.upper(cells), (*_YES, *_NO))[places], "dominant", "should be D, or blank")
    dominant = np.isin(np.char.upper(cells), _YES)[places] & is_derate
    places, cells = columns.distinct("cause_code")
    outside = np.array([cell.removesuffix(".0") == _OUTSIDE_MANAGEMENT_CONTROL for cell in cells])[places]

    events = Events(
        columns.rows, unit, code, start, end, np.nan_to_num(1 - available_mw / rating_mw), outside, dominant
    )
    current = _latest_revisions(columns, events, np.where(years > 0, years, year_of(start)), deleted, changes)
    set_aside.update(units[number].unit for number in np.unique(unit[columns.bad & (unit >= 0)]))
    return events.take(current & (unit >= 0) & ~columns.bad)


def _years(columns: Columns, choices: Choices) -> Integers:
    """Where there is no year, that of a period which lies within one. Otherwise 0."""
    places, cells = columns.distinct("year")
    last_year = choices.end_day.year - ((choices.end_day.month, choices.end_day.day) == (1, 1))
    blank = choices.first_day.year if choices.first_day.year == last_year else 0
    years = np.array(
        [int(c) if c.isascii() and c.isdigit() and 1900 <= int(c) <= 2200 else -1 if c else blank for c in cells]
    )
    columns.refuse(years[places] < 0, "year", "is not a year of four digits")
    return np.asarray(years[places])


def _latest_revisions(columns: Columns, events: Events, years: Integers, deleted: Flags, changes: ChangeLog) -> Flags:
    """NERC numbers a unit's events within a year. The highest revision stands, and X withdraws the event."""
    places, cells = columns.distinct("revision")
    revision = np.array([int(c) if c.isascii() and c.isdigit() else -1 if c else 0 for c in cells], dtype=np.int64)[
        places
    ]
    columns.refuse((revision < 0) & ~deleted, "revision", f"should be a whole number, or {_DELETED}")
    places, cells = columns.distinct("event")
    number = pd.factorize(np.array([cell.lstrip("0") or cell[:1] for cell in cells], dtype=object))[0][places]
    numbered = np.array([bool(cell) for cell in cells])[places]
    columns.refuse(~numbered & ((revision > 0) | deleted), "event", "is blank, so nothing says which event is revised")
    revision[deleted] = OPEN

    order = np.flatnonzero(numbered & ~columns.bad & (events.unit >= 0))
    order = order[np.lexsort([-revision[order], number[order], years[order], events.unit[order]])]
    same_event = same_as_previous(events.unit[order], years[order], number[order])
    is_latest = revision[order] == revision[order][np.flatnonzero(~same_event)][np.cumsum(~same_event) - 1]
    differs = same_event & is_latest & ~deleted[order] & ~same_as_previous(*events.take(order).content())
    columns.refuse(
        np.sort(order[differs]), "event", "has another, different record in that year with the same revision"
    )
    current = ~deleted
    current[order[~is_latest]] = False
    changes.add("revised", events, ~current & ~deleted & ~columns.bad)
    changes.add("withdrawn", events, deleted & ~columns.bad & (events.code >= 0))
    return current
