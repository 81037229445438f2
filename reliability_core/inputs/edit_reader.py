"""The edits of a study file's entries. Each is applied as it is read, so that what follows is checked against it."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from math import isclose
from typing import Any, NamedTuple, Protocol, runtime_checkable

from reliability_core.inputs.column_edits import read_column
from reliability_core.inputs.declarations import FORMAT
from reliability_core.inputs.headings import normalised
from reliability_core.inputs.hourly import SERIES_HEADINGS, align, read_hourly
from reliability_core.inputs.records import expected_of, read_records
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.spellings import respelt
from reliability_core.inputs.stray_columns import without_strays
from reliability_core.inputs.study_keys import ColumnKeys, RowsKeys
from reliability_core.inputs.table import SUFFIXES, Table, read_table
from reliability_core.inputs.toml_file import Place, TomlFile
from reliability_core.model import changes
from reliability_core.model.case import Case
from reliability_core.model.changes import Edit, PutRows, PutSeries, edited_case
from reliability_core.model.changes.base import draft_of, listed, mistake, new_row
from reliability_core.model.checks.names import COLUMN_USERS, names_used
from reliability_core.model.checks.quality import PEAK_HELD_STILL, TRAPS
from reliability_core.model.comparison import peaks_held_still
from reliability_core.model.draft import SERIES_FOLDERS, TABLES, Draft
from reliability_core.model.formats import added_fields
from reliability_core.model.loads import shape_peak_mw
from reliability_core.model.problems import InputError, Problem, suggestion
from reliability_core.model.rows import LoadLevel, Row

_SIMPLE: dict[str, type[Edit]] = {
    edit.model_fields["kind"].default: edit
    for edit in (
        changes.RetireUnits,
        changes.EditUnits,
        changes.ScaleEford,
        changes.ScaleLoad,
        changes.SetPeaks,
        changes.NeighbourReserves,
        changes.SetLimit,
        changes.WheelThrough,
        changes.SwitchOff,
        changes.EditRows,
        changes.RemoveRows,
        changes.EditSettings,
        changes.MoveYear,
    )
}
KINDS: dict[str, type[Row]] = {"replace_table": RowsKeys, "add_rows": RowsKeys, "add_units": RowsKeys}
KINDS |= {"add_column": ColumnKeys, "replace_column": ColumnKeys} | _SIMPLE
# An edit's keys, and where they stand in the file.
Placed = tuple[Place, dict[str, Any]]


@runtime_checkable
class Derived(Protocol):
    """The keys of an edit that is worked out from files, by code that lies above the readers."""

    def edit(self, draft: Draft, find_file: Callable[[str], Source]) -> tuple[Edit, list[Problem]]: ...


class Edited(NamedTuple):
    edits: tuple[Edit, ...]
    case: Case

    @property
    def is_provisional(self) -> bool:
        return any(edit.is_provisional for edit in self.edits)


class EditReader:
    def __init__(self, toml: TomlFile, find_file: Callable[[str], Source], more_kinds: Mapping[str, type[Row]]) -> None:
        self._toml, self._find_file, self._kinds = toml, find_file, {**KINDS, **more_kinds}
        self.lacks_a_change = False  # then a later mistake may be only a consequence
        self.kinds_by_section: Mapping[str, Mapping[str, type[Row]]] = {}  # in place of the usual ones
        self.lock_down: object = None  # the study's, for an edit that has this key and leaves it out
        self.began_in_format_1 = False
        self._warned: set[tuple[Place, str]] = set()
        self._searched: set[tuple[Place, str]] = set()
        self._traps_before = lru_cache(maxsize=1)(_traps)  # all sensitivities start from one case

    def placed(self, keys: dict[str, Any], place: Place, own_keys: Sequence[str]) -> list[Placed] | None:
        """An entry has one edit's keys among its own, or a list under `edits`."""
        if "kind" in keys and "edits" not in keys:
            return [(place, keys)]
        for key in keys.keys() - {"edits"} if "edits" in keys else ():
            self._toml.error((*place, key), f"unknown key beside edits{suggestion(key, own_keys)}")
        edits = keys.get("edits")
        if not isinstance(edits, list) or not edits or not all(isinstance(edit, dict) for edit in edits):
            self._toml.error(place, f"needs a kind of edit, or a list of edits; the kinds are {', '.join(self._kinds)}")
            return None
        return [((*place, "edits", index), edit) for index, edit in enumerate(edits)]

    def apply(self, case: Case, placed: Sequence[Placed], place: Place, own_keys: Sequence[str] = ()) -> Edited | None:
        """None if anything was wrong, which is then in the log."""
        draft, edits = draft_of(case), []
        for number, (where, keys) in enumerate(placed, start=1):
            coming = {str(later.get("table")).partition("/")[0] for _, later in placed[number:]}
            try:
                if edit := self._edit(draft, keys, where, own_keys, coming):
                    before, draft = draft, edit.apply(draft)
                    edits.append(edit)
                    self._warn(where, *edit.cautions(before, draft))
            except InputError as error:
                self._report(where, error)
        if len(edits) < len(placed):
            return None
        try:
            after = edited_case(draft, edits)
        except InputError as error:
            self._report(place, error)
            return None
        if not any("forecast_peak_mw" in keys or "forecast_peak_mw" in str(keys.get("set")) for _, keys in placed):
            self._check_forecast_peak(case, after, place)
        if case.format < after.format:
            self._warn(place, *filter(None, map(_newer_columns_in_words, edits)))
        # A large sweep repeats a few edits, so only the first case with each is searched.
        if unseen := {(where, repr(keys)) for where, keys in placed} - self._searched:
            self._searched |= unseen
            self._warn(place, *peaks_held_still(case, after))
            self._check_traps(case, after, place)
        return Edited(tuple(edits), after)

    def _check_traps(self, before: Case, after: Case, place: Place) -> None:
        """Those that the entry brings in, and of each kind only the first."""
        known = self._traps_before(before)
        new: dict[str, list[Problem]] = {}
        for (name, row, column), problem in _traps(after).items():
            if (name, row, column) not in known and (place, name) not in self._warned:
                new.setdefault(name, []).append(problem)
        for name, (first, *rest) in new.items():
            self._warned.add((place, name))
            more = f" (and {len(rest):,} more of this kind)" * bool(rest)
            self._toml.warn(place, f"{replace(first, message=f'{name}: {first.message}')}{more}")

    def _warn(self, place: Place, *messages: str) -> None:
        """Each only once, though a sweep applies an edit many times."""
        for message in (message for message in messages if (place, message) not in self._warned):
            self._warned.add((place, message))
            self._toml.warn(place, message)

    def _report(self, place: Place, error: InputError) -> None:
        caveat = " (checked without an earlier change, which has a mistake)" * self.lacks_a_change
        self._toml.report(place, (replace(problem, message=problem.message + caveat) for problem in error.problems))

    def _check_forecast_peak(self, before: Case, after: Case, place: Place) -> None:
        """An edit to a table moves the load, and leaves a stated peak behind."""
        stated_mw = after.settings.forecast_peak_mw
        if not stated_mw or stated_mw != before.settings.forecast_peak_mw:
            return
        was, now = (shape_peak_mw(case, case.study_zones) for case in (before, after))
        if not isclose(was, now, rel_tol=1e-4):
            moved = f"the load's peak goes from {was:,.0f} to {now:,.0f} MW"
            stays = f"forecast_peak_mw, the base of the IRM, stays at {stated_mw:,.0f}"
            self._toml.warn(place, f"{moved}, but {stays}; set it with edit_settings")

    def _edit(
        self, draft: Draft, keys: dict[str, Any], place: Place, own_keys: Sequence[str], coming: Collection[str]
    ) -> Edit | None:
        if (kind := str(keys.get("kind", ""))) not in self._kinds:
            advice = suggestion(kind, self._kinds) or f"; the kinds are {', '.join(self._kinds)}"
            raise mistake("kind", f"{kind!r} is not a kind of edit{advice}")
        model = self.kinds_by_section.get(str(place[0]), {}).get(kind, self._kinds[kind])
        if "lock_down" in model.model_fields and self.lock_down:
            keys = {"lock_down": self.lock_down} | keys
        found: Any = self._toml.validated(model, keys, place, own_keys)
        if isinstance(found, Derived):
            edit, warnings = found.edit(draft, self._find_file)
            for warning in warnings:
                self._toml.warn(place, str(warning))
            return edit
        if isinstance(found, ColumnKeys):
            return self._column(draft, found, place)
        return self._rows(draft, found, coming) if isinstance(found, RowsKeys) else found

    def _rows(self, draft: Draft, keys: RowsKeys, coming: Collection[str]) -> Edit | None:
        folder, _, name = keys.table.partition("/")
        replacing, is_series = keys.kind == "replace_table", folder in SERIES_FOLDERS and bool(name)
        if not is_series and keys.table not in TABLES:
            known = [*TABLES, *(f"{folder}/NAME" for folder in SERIES_FOLDERS)]
            raise mistake("table", f"{keys.table!r} is not a table of a case{suggestion(keys.table, known)}")
        if is_series and not replacing and re.search(r'[/\\:*?"<>|\x00-\x1f]|^(\.|~|__)', name):
            raise mistake("table", f"{name!r} cannot be a file's name, which it becomes when the case is written out")
        if is_series and replacing != (name in (held := [series.name for series in getattr(draft, folder)])):
            fault = f"has no {keys.table}{suggestion(name, held)}" if replacing else f"already has {keys.table}"
            raise mistake("table", f"the case {fault} (replace_table replaces an hourly table, and add_rows adds one)")
        if keys.file is None:
            if is_series:
                raise mistake("rows", "an hourly table must come from a file")
            row_type = TABLES[keys.table].row_type
            rows = tuple(new_row(row_type, cells, "rows", zones=draft.area_of) for cells in keys.rows or ())
            return PutRows(table=keys.table, rows=rows, replacing=replacing)
        source, log = self._table_file("file", keys.file), Log()
        edit = (
            _read_series(draft, folder, name, source, keys.file, log)
            if is_series
            else _read_rows(draft, keys, source, log, coming if self.began_in_format_1 else None)
        )
        return self._unless_faulty(edit, log)

    def _column(self, draft: Draft, keys: ColumnKeys, place: Place) -> Edit | None:
        log = Log()

        def read(file: str) -> Table | None:
            return read_table(self._table_file("files" if keys.files else "file", file), file, log, SERIES_HEADINGS)

        return self._unless_faulty(read_column(draft, keys, read, log, partial(self._warn, place)), log)

    def _table_file(self, key: str, file: str) -> Source:
        source = self._find_file(file)
        if not source.is_file() or not source.name.lower().endswith(SUFFIXES):
            fault = f"its name must end in one of {', '.join(SUFFIXES)}" if source.is_file() else "no such file"
            raise mistake(key, f"{source}: {fault}")
        return source

    def _unless_faulty(self, edit: Edit | None, log: Log) -> Edit | None:
        self._toml.log.errors += log.errors
        self._toml.log.warnings += log.warnings
        return None if log.errors else edit


def _traps(case: Case) -> dict[tuple[str, str | None, str | None], Problem]:
    """By the trap's name, its row and its column. A peak held still is found more surely, by comparing two cases."""
    draft = draft_of(case)
    checks = {name: check for name, check in TRAPS.items() if name != PEAK_HELD_STILL}
    found = ((name, draft.describe(finding)) for name, check in checks.items() for finding in check(draft))
    return {(name, problem.file, problem.column): problem for name, problem in found}


def _newer_columns_in_words(edit: Edit) -> str | None:
    """A file may have such a column by chance, which an edit's own keys cannot."""
    if not isinstance(edit, PutRows) or not edit.file:
        return None
    added = added_fields(TABLES[edit.table].row_type) if TABLES[edit.table].format == 1 else {}
    used = [field for field, default in added.items() if any(getattr(row, field) != default for row in edit.rows)]
    if not used:
        return None
    return f"{edit.file} takes the case to format 2, as it fills {listed(used)}; rename any column that is not meant"


def _read_rows(draft: Draft, keys: RowsKeys, source: Source, log: Log, coming: Collection[str] | None) -> Edit | None:
    """`coming` is as in `without_strays`, or None if the study began in format 2, where no column is a stray."""
    row_type = TABLES[keys.table].row_type
    has_zone_weather = row_type is LoadLevel and "weather" in map(normalised, draft.area_of)
    case_format = 1 if coming is not None and has_zone_weather else FORMAT
    table = read_table(source, keys.file or "", log, expected_of(row_type, case_format))
    if table and coming is not None and row_type is not LoadLevel:
        table = without_strays(table, row_type, draft, coming, log)
    rows = read_records(table, row_type, draft.area_of.keys(), log, case_format) if table else None
    if not table or rows is None or log.errors:
        return None
    replacing = keys.kind == "replace_table"
    put = PutRows(
        table=keys.table, rows=tuple(rows), replacing=replacing, file=keys.file, row_numbers=tuple(table.rows)
    )
    after = put.apply(draft)
    spelt, findings = respelt(after)
    log.warnings += filter(None, (put.locate(after, finding) for finding in findings))
    return put.model_copy(update={"rows": tuple(getattr(spelt, keys.table)[-len(rows) :])}) if rows else put


def _read_series(draft: Draft, folder: Any, name: str, source: Source, file: str, log: Log) -> Edit | None:
    columns = set(draft.area_of) if folder == "loads" else names_used(draft, COLUMN_USERS[folder])
    table, start_month = read_table(source, file, log, SERIES_HEADINGS), draft.settings.start_month
    hourly = table and read_hourly(
        table, name, columns, "fraction" if folder == "profiles" else "amount", start_month, log
    )
    if not hourly or log.errors:
        return None
    series, placed = align(hourly, draft.period, log)
    return PutSeries(folder=folder, series=series, file=file, row_numbers=tuple(placed.rows))
