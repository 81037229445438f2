"""A table of events as columns. A unit with a bad row is set aside whole, as its history would have a hole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.gads import causes
from reliability_core.gads.choices import Choices
from reliability_core.gads.clock import date_order_of, local_years, read_times, true_times
from reliability_core.gads.events import CODES, DERATES, OPEN, ChangeLog, Events, Flags, Integers, same_as_previous
from reliability_core.gads.units import LARGEST, GadsUnit
from reliability_core.inputs.date_forms import SERIAL, SHORT_YEAR, in_full
from reliability_core.inputs.headings import match_headings
from reliability_core.inputs.large_table import ArrowCells, as_arrow
from reliability_core.inputs.number_marks import plain_numbers
from reliability_core.inputs.numbers import about, parse_number
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log
from reliability_core.inputs.spellings import speller
from reliability_core.inputs.table import Table
from reliability_core.model.changes.base import listed
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import suggestion, summarised
from reliability_core.model.series import Floats

_REQUIRED = ("unit", "type", "start", "end")
COLUMNS = (*_REQUIRED, "net_available_mw", "cause_code", "dominant", "year", "event", "revision")
EVENT_HEADINGS = {name: name in _REQUIRED for name in COLUMNS}
_YES, _NO = ("D", "Y", "YES", "TRUE", "1"), ("", "N", "NO", "FALSE", "0")
_DELETED, _WITHDRAWN = "X", np.iinfo(np.int64).max  # X outranks every revision


@dataclass
class Columns:
    """A table's columns by their declared names, and which of its rows have been found bad."""

    table: Table
    headings: dict[str, str]
    log: Log
    bad: Flags = field(init=False)
    _held: list[tuple[Integers, str, str]] | None = None
    _plain: Mapping[str, str] = field(default_factory=dict)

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

    def codes(self, name: str) -> tuple[Integers, list[str]]:
        """As `distinct`, for whole numbers, which may have been written as 7.0."""
        places, cells = self.distinct(name)
        return places, [cell.removesuffix(".0") for cell in cells]

    def hold(self) -> None:
        """Keeps faults back until `release`, as a later revision may have corrected them."""
        self._held, self._bad_before = [], self.bad.copy()

    def release(self, superseded: Flags) -> None:
        held, self._held, self.bad = self._held or [], None, self._bad_before
        for indices, name, fault in held:
            self.refuse(indices[~superseded[indices]], name, fault)

    def held_against(self, name: str) -> Flags:
        found = np.zeros(len(self.rows), dtype=bool)
        for indices, column, _ in self._held or ():
            found[indices] |= column == name
        return found

    def refuse(self, which: Flags | Integers, name: str, fault: str) -> None:
        indices = np.flatnonzero(which) if which.dtype == bool else which
        self.bad[indices] = True
        if self._held is not None:
            self._held.append((indices.astype(np.int64), name, fault))
            return
        for index, more in summarised(indices.tolist()):
            message = about(self.cells(name)[index], fault) + more
            self.log.error(message, self.table.file, int(self.rows[index]), self.headings.get(name, name))

    def find_decimal_mark(self, *names: str) -> None:
        """From these columns. Raises InputError if it cannot be told, as that puts every row in doubt."""
        self._plain = plain_numbers(self.table, [self.headings[n] for n in names if n in self.headings], self.log)

    def numbers(self, name: str, needed: Flags) -> Floats:
        """NaN where the cell is not needed, or is bad."""
        places, cells = self.distinct(name)
        values, faults = np.full(len(cells), np.nan), dict[str, list[int]]()
        for place, cell in enumerate(cells):
            try:
                values[place] = parse_number(self._plain.get(cell, cell), "amount")
            except ValueError as error:
                faults.setdefault(str(error), []).append(place)
        faults["is too large"] = [*faults.get("is too large", ()), *np.flatnonzero(np.abs(values) > LARGEST).tolist()]
        for fault, bad in filter(all, faults.items()):
            self.refuse(needed & np.isin(places, bad), name, fault)
        return np.where(needed, np.where(np.abs(values) > LARGEST, np.nan, values)[places], np.nan)

    def units(self, units: Sequence[GadsUnit], set_aside: set[str]) -> Integers:
        """Each row's unit, or -1."""
        numbers = {unit.unit: number for number, unit in enumerate(units)}
        places, given = self.distinct("unit")
        names = list(map(speller({*numbers, *set_aside}), map(one_spelling, given)))
        for place in [place for place, name in enumerate(given) if one_spelling(name) != names[place]][:1]:
            row = int(self.rows[(places == place).argmax()])
            self.log.warn(f"{given[place]!r} is read as {names[place]!r}", self.table.file, row, self.headings["unit"])
        unknown = [place for place, name in enumerate(names) if name not in numbers and name not in set_aside]
        firsts = np.unique(places, return_index=True)[1] if unknown else places
        for count, place in enumerate(unknown if len(places) else ()):
            advice = suggestion(names[place], numbers) if count < 20 else ""
            fault = f"is not in the table of units{advice}" if names[place] else "is blank"
            self.refuse(firsts[[place]], "unit", fault)
        return np.array([numbers.get(name, -1) for name in names], dtype=np.int64)[places]

    def outside_control(self, name: str, codes: Sequence[str], aliases: Mapping[str, str] | None = None) -> Flags:
        """By row: whether its cause, or the code that `aliases` has for it, is among these."""
        places, cells = self.distinct(name)
        spellings = [(cell, (aliases or {}).get(cell.upper(), cell)) for cell in cells]
        if unused := causes.unused(codes, [cause for both in spellings for cause in both]):
            message = f"no event has these causes, which are listed as outside management control: {listed(unused)}"
            self.log.warn(message, self.table.file)
        return np.array([any(causes.is_listed(cause, codes) for cause in both) for both in spellings])[places]

    def _times_in_full(self, name: str) -> pa.Array:
        cells = as_arrow(self.cells(name))
        odd = cells.filter(pc.not_equal(pc.find_substring(cells, "-"), 4))  # the pattern is slow on a million cells
        if not pc.any(pc.match_substring_regex(odd, f"^(?:{SERIAL}|{SHORT_YEAR})$")).as_py():
            return cells
        full = in_full(self.table, [self.headings[name]], self.log)
        return as_arrow([full[cell] for cell in self.cells(name)])

    def span(self, years: Integers, choices: Choices) -> tuple[Integers, Integers]:
        """True starts and ends."""
        texts, found = {name: self._times_in_full(name) for name in ("start", "end")}, list[Integers]()
        order = cache(lambda: choices.date_order or date_order_of(*texts.values()) or self.table.reading.date_order)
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
    table: Table,
    units: Sequence[GadsUnit],
    highest_mw: Floats,
    set_aside: set[str],
    choices: Choices,
    log: Log,
    changes: ChangeLog,
) -> Events:
    """Adds the units that have a bad row to `set_aside`. `highest_mw` is each unit's highest rating in the period."""
    columns = columns_of_table(table, COLUMNS, _REQUIRED, log)
    columns.find_decimal_mark("net_available_mw")
    unit = columns.units(units, set_aside)
    years, (number, revision) = _years(columns), _numbers_and_revisions(columns)
    is_numbered = (number >= 0) & (unit >= 0) & ~columns.bad

    columns.hold()
    places, cells = columns.distinct("type")
    code = np.array([CODES.index(c.upper()) if c.upper() in CODES else -1 for c in cells], dtype=np.int64)[places]
    columns.refuse(code < 0, "type", f"is not one of NERC's event codes: {', '.join(CODES)}")
    start, end = columns.span(np.where(years == 0, _only_year(choices), years), choices)
    is_derate = np.isin(code, [CODES.index(name) for name in DERATES])
    available_mw = columns.numbers("net_available_mw", is_derate)
    net_max_mw = np.array([*(one.net_max_mw for one in units), np.inf])[unit]
    columns.refuse(available_mw < 0, "net_available_mw", "is negative")
    is_too_high = available_mw > np.maximum(net_max_mw, np.append(highest_mw, np.inf)[unit])
    columns.refuse(is_too_high, "net_available_mw", "is above the unit's net_max_mw, and any other rating that it has")
    places, cells = columns.distinct("dominant")
    columns.refuse(~np.isin(np.char.upper(cells), (*_YES, *_NO))[places], "dominant", "should be D, or blank")
    dominant = np.isin(np.char.upper(cells), _YES)[places] & is_derate
    outside = columns.outside_control("cause_code", choices.outside_control_codes)

    loss_pu = np.nan_to_num(1 - available_mw / net_max_mw)
    events = Events(columns.rows, unit, code, start, end, loss_pu, np.nan_to_num(available_mw), outside, dominant)
    if (is_numbered & (years == 0)).any():
        is_numbered &= (years > 0) | ~columns.held_against("start")
        years = np.where(years > 0, years, local_years(start, choices.timezone))
    order, same_event, outdated = by_revision(is_numbered, revision, unit, years, number)
    superseded = outdated | (is_numbered & (revision == _WITHDRAWN))
    columns.release(superseded)
    differs = order[same_event & ~same_as_previous(*events.take(order).content())]
    fault = "has another, different record in that year with the same revision"
    columns.refuse(np.sort(differs[~superseded[differs]]), "event", fault)
    changes.add("revised", events, outdated & (code >= 0))
    changes.add("withdrawn", events, superseded & ~outdated & (code >= 0))
    set_aside.update(units[number].unit for number in np.unique(unit[columns.bad & (unit >= 0)]))
    return events.take(~superseded & (unit >= 0) & ~columns.bad)


def by_revision(among: Flags, revision: Integers | Floats, *key: Integers) -> tuple[Integers, Flags, Flags]:
    """These rows by key, latest first; which in that order repeat a key; and which rows have a later revision."""
    order = np.flatnonzero(among)
    order = order[np.lexsort([-revision[order], *(part[order] for part in reversed(key))])]
    again, outdated = same_as_previous(*(part[order] for part in key)), np.zeros(len(among), dtype=bool)
    outdated[order] = revision[order] < revision[order][~again][np.cumsum(~again) - 1]
    return order, again, outdated


def _only_year(choices: Choices) -> int:
    """That of a period which lies within one. Otherwise 0."""
    last_year = choices.end_day.year - ((choices.end_day.month, choices.end_day.day) == (1, 1))
    return last_year if choices.first_day.year == last_year else 0


def _whole_numbers(columns: Columns, name: str) -> Integers:
    """0 for a blank, and -1 for anything else that is not one."""
    places, cells = columns.codes(name)
    values = [int(c) if c.isascii() and c.isdigit() and len(c) < 19 else -1 if c else 0 for c in cells]
    return np.array(values, dtype=np.int64)[places]


def _years(columns: Columns) -> Integers:
    years = _whole_numbers(columns, "year")
    columns.refuse((years != 0) & ((years < 1900) | (years > 2200)), "year", "is not a year of four digits")
    return np.where(years == 0, 0, np.clip(years, 1900, 2200))


def _numbers_and_revisions(columns: Columns) -> tuple[Integers, Integers]:
    """NERC numbers a unit's events within a year; -1 is no number. The highest revision stands, and X withdraws it."""
    revision, (places, cells) = _whole_numbers(columns, "revision"), columns.distinct("revision")
    revision[np.array([cell.upper() == _DELETED for cell in cells])[places]] = _WITHDRAWN
    columns.refuse(revision < 0, "revision", f"should be a whole number, or {_DELETED}")
    places, cells = columns.codes("event")
    number = pd.factorize(np.array([cell.lstrip("0") or cell[:1] or None for cell in cells], dtype=object))[0][places]
    columns.refuse((number < 0) & (revision > 0), "event", "is blank, so nothing says which event is revised")
    return number, revision
