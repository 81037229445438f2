"""The keys of case.toml as a sheet: a row for each, with the key and then its value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, get_args, get_origin

from reliability_core.inputs.case_parts import Part
from reliability_core.inputs.cells import Grid, texts_of
from reliability_core.inputs.declarations import Column, columns_of
from reliability_core.inputs.headings import match_headings, normalised
from reliability_core.inputs.margins import report_titles
from reliability_core.inputs.numbers import about
from reliability_core.inputs.reading_keys import READING, put_key
from reliability_core.inputs.records import parse_cell
from reliability_core.inputs.settings_file import SettingsFile, checked_settings, unread_settings
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.table import Sheet, read_table, refuse_merged_cells
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Settings

_COLUMNS = {"format": Column("format", "format", "count", False)} | columns_of(Settings)
_KEY_HEADINGS = ("key", "keys", "setting", "settings", "parameter")
_LOCALITY = re.compile(r"localit(?:y|ies)(?:\s*[.:_]|\s)\s*(.+)", re.IGNORECASE | re.DOTALL)
_READING = re.compile(rf"{READING}(?:\s*[.:]|\s)\s*(.+)", re.IGNORECASE)
_ITEM = re.compile(r'\s*(?:"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|([^,;\n]+))')


def settings_rows(settings: Settings, case_format: int) -> list[list[Any]]:
    rows: list[list[Any]] = [["key", "value"], ["format", case_format]]
    for key, value in settings.model_dump(exclude_defaults=True).items():
        if key == "localities":
            rows += ([f"locality: {name}", _joined(zones)] for name, zones in value.items())
        else:
            rows.append([key, _joined(value) if isinstance(value, tuple) else value])
    return rows


def _joined(items: Sequence[object]) -> str:
    """A blank would be the default, so an empty list is written as []."""
    texts = map(str, items)
    return ", ".join('"' + t.replace('"', '""') + '"' if re.search(r'[,;\n"\[\]]', t) else t for t in texts) or "[]"


def _items(cells: Sequence[str]) -> list[str]:
    texts = (cell[1:-1] if cell.startswith("[") and cell.endswith("]") else cell for cell in cells)
    items = (quoted.replace('""', '"') or bare.strip() for text in texts for quoted, bare in _ITEM.findall(text))
    return [one_spelling(item) for item in items if item]


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))


def read_settings_sheet(sheet: Sheet, file: str, localities: Part | None, log: Log) -> SettingsFile:
    """Raises InputError only for a newer format."""
    try:
        entries = list(_entries(sheet.grid(), file, log))
    except InputError as error:
        log.errors += error.problems
        return unread_settings(file)
    keys, under_localities = _Keys(file, log), False
    for row, key, cells in entries:
        if match := _READING.fullmatch(key):
            keys.add_reading(match[1], cells, row)
        elif match := _LOCALITY.fullmatch(key):
            keys.add_locality(match[1], cells, file, row)
        elif normalised(key) in ("localities", "locality"):
            under_localities = True
            if cells:
                log.error(
                    "give each locality a row, with a key such as 'locality J' and then its zones", file, row, key
                )
        elif under_localities and normalised(key) not in _COLUMNS:
            keys.add_locality(key, cells, file, row)
        else:
            keys.add(normalised(key) if normalised(key) in _COLUMNS else key, cells, row)
    if localities:
        keys.add_localities(*localities)
    return keys.checked()


def _entries(grid: Grid, file: str, log: Log) -> Iterator[tuple[int, str, list[str]]]:
    """Each row's number, key and further cells. The header may be left out; columns that it adds are notes."""
    rows = [(number, [cell.strip() for cell in row]) for number, row in enumerate(grid.rows, 1) if "".join(row).strip()]
    if not rows:
        return
    titles = next((count for count, (_, row) in enumerate(rows) if _is_header(texts_of(row))), 0)
    if any(normalised(texts_of(row)[0]) in _COLUMNS for _, row in rows[:titles]):
        titles = 0
    report_titles(grid.rows, [number - 1 for number, _ in rows[:titles]], file, log)
    del rows[:titles]
    number, first = rows[0]
    refuse_merged_cells(grid, number - 1, len(grid.rows), file)
    start, notes = next(place for place, cell in enumerate(first) if cell), set()
    if normalised(first[start]) in _KEY_HEADINGS:
        notes = {place for place, cell in enumerate(first) if cell and place > start + 1}
        for place in sorted(notes):
            log.warn("is not read; the sheet's columns are key, value", file, number, first[place])
        del rows[0]
    for number, row in rows:
        filled = {place: cell for place, cell in enumerate(row) if cell and place not in notes}
        if filled and min(filled) != start:
            message = about(filled[min(filled)], "has no key, or is not in the column of keys")
            log.error(message, file, number, f"number {min(filled) + 1}")
        elif filled:
            yield number, filled.pop(start), list(filled.values())


def _is_header(texts: Sequence[str]) -> bool:
    return len(texts) > 1 and normalised(texts[0]) in _KEY_HEADINGS


class _Keys:
    """The values as TOML would give them, and the place of each."""

    def __init__(self, file: str, log: Log) -> None:
        self._file, self._log = file, log
        self._values: dict[str, Any] = {"format": 1}
        self._places: dict[str, tuple[str, int | None]] = {}
        self._unread: set[str] = set()

    def _is_new(self, key: str, file: str, row: int) -> bool:
        if (first := self._places.setdefault(key, (file, row))) != (file, row):
            self._log.error(f"is already given in {first[0]}, row {first[1]}", file, row, key)
        return first == (file, row)

    def add(self, key: str, cells: list[str], row: int) -> None:
        if not self._is_new(key, self._file, row):
            return
        if key not in _COLUMNS:
            self._values[key] = cells[0] if cells else ""
        elif cells and key != "format" and _is_list(Settings.model_fields[key].annotation):
            self._values[key] = [self._parsed(key, item, row) for item in _items(cells)]
        elif cells:
            self._values[key] = self._parsed(key, cells[0], row)
            for extra in cells[1:2]:
                message = about(extra, "is a second value; keep one, and put notes under a heading of their own")
                self._log.error(message, self._file, row, key)

    def _parsed(self, key: str, cell: str, row: int) -> object:
        try:
            value = parse_cell(cell, _COLUMNS[key])
        except ValueError as error:
            self._log.error(about(cell, error), self._file, row, key)
            self._log.garbled_rows.add((self._file, row))  # so that it is not reported again
            self._unread.add(key)
            return cell
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value

    def add_reading(self, path: str, cells: Sequence[str], row: int) -> None:
        if self._is_new(f"{READING}.{path}", self._file, row) and cells:
            if not isinstance(self._values.get(READING), dict):
                self._values[READING] = {}
            put_key(self._values[READING], path, " ".join(cells))

    def add_locality(self, name: str, cells: Sequence[str], file: str, row: int) -> None:
        if self._is_new(f"localities.{one_spelling(name)}", file, row):
            self._values.setdefault("localities", {})[one_spelling(name)] = _items(cells)

    def add_localities(self, source: Source | Sheet, file: str) -> None:
        """A table with a row for each locality, or for each of its zones."""
        if (table := read_table(source, file, self._log, {"locality": True, "zones": True, "zone": True})) is None:
            return
        declared = ["locality", "zone" if "zone" in map(normalised, table.columns) else "zones"]
        found, others = match_headings(table, declared, declared, self._log) or ({}, [])
        for heading in others:
            self._log.warn("is not read; the table's columns are locality, zones", file, table.header_row, heading)
        if len(found) < len(declared):
            return
        gathered: dict[str, tuple[int, list[str]]] = {}
        for row, name, zones in zip(table.rows, *(table.columns[found[column]] for column in declared), strict=True):
            if name and zones:
                gathered.setdefault(name, (row, []))[1].append(zones)
            else:
                self._log.error("the cell is blank", file, row, found[declared[bool(name)]])
        for name, (row, cells) in gathered.items():
            self.add_locality(name, cells, file, row)

    def checked(self) -> SettingsFile:
        found = checked_settings(self._values, lambda key: self._places.get(key, (self._file, None)), self._log)
        return replace(found, unread=found.unread | self._unread)
