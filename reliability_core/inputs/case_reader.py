"""A folder of files, or a workbook, becomes a Case, or a list of everything that is wrong with it.

Three passes, each of which logs what it finds and carries on: files to tables of text, tables to a draft of rows and
series, and the model's checks on the draft. A check names a table and an index, which become a file and a row here.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from reliability_core.inputs.case_folder import survey
from reliability_core.inputs.case_parts import CaseParts
from reliability_core.inputs.headings import loosely, normalised
from reliability_core.inputs.hourly import SERIES_HEADINGS, HourlyTable, align, find_period, read_hourly
from reliability_core.inputs.numbers import Scale
from reliability_core.inputs.reading_keys import READING
from reliability_core.inputs.records import expected_of, read_records
from reliability_core.inputs.settings_file import SettingsFile, read_settings, unread_settings
from reliability_core.inputs.settings_sheet import read_settings_sheet
from reliability_core.inputs.source import Log, Source, as_source, in_order
from reliability_core.inputs.spellings import respelt
from reliability_core.inputs.table import Sheet, Table, read_table
from reliability_core.model import limits
from reliability_core.model.case import Case
from reliability_core.model.checks import find_errors, find_warnings
from reliability_core.model.checks.names import COLUMN_USERS, DEFINITIONS, column_of
from reliability_core.model.checks.quality import find_bad_data
from reliability_core.model.draft import SERIES_FOLDERS, TABLES, Draft, Finding
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.series import Series


@dataclass(frozen=True)
class CaseCheck:
    """What is wrong with a case's files, what is doubtful, and the case itself if nothing is wrong."""

    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    case: Case | None
    assumed: tuple[Problem, ...] = ()  # those of the warnings that are about the files, which the case cannot show


def read_case(folder: str | Source) -> Case:
    """The case in a folder or an .xlsx workbook. Raises InputError with every problem."""
    checked = check_case(folder)
    if checked.case is None:
        raise InputError(checked.errors)
    return checked.case


def check_case(folder: str | Source, *, review: bool = False) -> CaseCheck:
    """Reads the case in a folder or an .xlsx workbook, and returns its problems rather than raising them.

    With `review`, the warnings include those of the data quality review.
    """
    try:
        parts, settings, log = _opened(as_source(folder))
        reading = _Reading(parts, settings, log)
        case = reading.case(review)
    except InputError as error:
        return CaseCheck(error.problems, (), None)
    return CaseCheck(in_order(log.errors), in_order(log.warnings + reading.doubts), case, in_order(log.warnings))


def _opened(place: Source, case_format: int = 1) -> tuple[CaseParts, SettingsFile, Log]:
    """The format decides which files and sheets are tables, yet is in one of them. A newer case is surveyed again."""
    log = Log()
    parts = survey(place, log, case_format)
    settings = _settings_of(parts, log)
    return _opened(place, settings.format) if settings.format > case_format else (parts, settings, log)


def _settings_of(parts: CaseParts, log: Log) -> SettingsFile:
    source, file = parts.settings or (None, parts.place_for("case"))
    if isinstance(source, Sheet):
        return read_settings_sheet(source, file, parts.localities, log)
    if source is None and parts.workbook:
        if "case" not in parts.unread:
            log.error("this required sheet is missing; it has a row for each setting, with its key and value", file)
        return unread_settings(file)
    if parts.localities:
        log.error("cannot go with case.toml; give the localities there", parts.localities[1])
    return read_settings(source, log)


class _Reading:
    """The parts of a case as they are read, and the place in the files of each."""

    def __init__(self, folder: CaseParts, settings: SettingsFile, log: Log) -> None:
        self._folder, self._settings, self._log = folder, settings, log
        self._unread = folder.unread | self._settings.unread
        self.doubts: list[Problem] = []
        self._places: dict[str, Table] = {}
        self._parts: dict[str, Any] = {"settings": self._settings.settings}

    def case(self, review: bool) -> Case | None:
        self._settings.readings.check_names(self._folder.tables, self._report_reading)
        for name in TABLES:  # zones come first, as other tables have columns named for them
            self._parts[name] = self._records(name) if name in self._folder.tables else []
        self._add_series()
        draft, respellings = respelt(Draft(**self._parts, unread=frozenset(self._unread)))
        self._log.warnings += map(self._locate, respellings)
        self._log.add_errors(map(self._locate, find_errors(draft)))
        if self._log.errors:
            return None
        self.doubts += map(self._locate, find_warnings(draft))
        if review:
            self.doubts += map(self._locate, find_bad_data(draft, traps=True))
        return Case(**{name: getattr(draft, name) for name in self._parts})

    def _names(self, table: str, field: str) -> set[str]:
        return {name for row in self._parts.get(table, ()) if (name := getattr(row, field))}

    def _report_reading(self, path: tuple[str, ...], message: str) -> None:
        key = ".".join((READING, *path))
        self._log.error(message, *self._settings.place_of(key), key)

    def _table(self, name: str) -> Table | None:
        expected = expected_of(TABLES[name].row_type, self._folder.format) if name in TABLES else SERIES_HEADINGS
        reading, in_use = self._settings.readings.of(name), partial(self._is_referred_to, name)
        return read_table(*self._folder.tables[name], self._log, expected, reading=reading, in_use=in_use)

    def _is_referred_to(self, name: str, label: str) -> bool:
        """An interface may be called Total. Few tables have such a row, so the others are looked into only then."""
        users = [user for definition in DEFINITIONS if definition.table == name for user in definition.users]
        for user, field in [*users, *[("units", "unit_class")] * (name == "class_averages")]:
            if part := self._folder.tables.get(user):
                reading = self._settings.readings.of(user)
                expected = expected_of(TABLES[user].row_type, self._folder.format)
                table = read_table(*part, Log(), expected, reading=reading)
                columns = {normalised(heading): cells for heading, cells in table.columns.items()} if table else {}
                if loosely(label) in map(loosely, columns.get(column_of(user, field), ())):
                    return True
        return False

    def _records(self, name: str) -> list[Any]:
        if table := self._table(name):
            if name in limits.ROWS:
                limits.ROWS[name].check(len(table.rows), table.file)
            self._places[name] = table
            rows = read_records(
                table, TABLES[name].row_type, self._names("zones", "zone"), self._log, self._folder.format
            )
            if rows is not None:
                return rows
        self._unread.add(name)
        return []

    def _hourly(self, folder: str, columns: Collection[str], scale: Scale) -> dict[str, HourlyTable | None]:
        found = {}
        start_month = None if "start_month" in self._unread else self._settings.settings.start_month
        for key in self._folder.tables:
            if key.startswith(f"{folder}/"):
                name, table = key.removeprefix(f"{folder}/"), self._table(key)
                found[name] = read_hourly(table, name, columns, scale, start_month, self._log) if table else None
        return found

    def _add_series(self) -> None:
        shapes = self._hourly("loads", self._names("zones", "zone"), "amount")
        profiles = {name for user in COLUMN_USERS["profiles"] for name in self._names(*user)}
        years = self._hourly("profiles", profiles, "fraction")
        weather = self._hourly("weather", self._names("units", "weather"), "amount")
        settings = self._settings.settings
        period = find_period(settings.year, settings.start_month, [shape for shape in shapes.values() if shape])
        self._parts["period"] = period
        for folder, tables in zip(SERIES_FOLDERS, (shapes, years, weather), strict=True):
            self._parts[folder] = []
            for name, hourly in tables.items():
                series, key = Series(name, (), np.empty((0, 0))), f"{folder}/{name}"
                if hourly:
                    series, self._places[key] = align(hourly, period, self._log)
                if not hourly or not hourly.axis:
                    self._unread.add(key)
                self._parts[folder].append(series)

    def _locate(self, finding: Finding) -> Problem:
        name, index, column, message = finding
        if name == "settings":
            return Problem(message, *self._settings.place_of(column or ""), column)
        if (table := self._places.get(name)) is None:
            return Problem(message, self._folder.place_for(name), column=column)
        row = table.rows[index] if index is not None else table.header_row if column else None
        return Problem(message, table.file, row, column)
