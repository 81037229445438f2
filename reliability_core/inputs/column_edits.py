"""The edits `add_column` and `replace_column`: one hourly column from a file, for some or all of a folder's tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from reliability_core.inputs.declarations import UNFIT_FILE_NAME
from reliability_core.inputs.headings import normalised, same_name
from reliability_core.inputs.hourly import SERIES_HEADINGS, align, read_hourly
from reliability_core.inputs.numbers import Scale
from reliability_core.inputs.source import Log
from reliability_core.inputs.study_keys import ColumnKeys
from reliability_core.inputs.table import Table
from reliability_core.model.changes import HourlyColumn, PutColumn
from reliability_core.model.changes.base import listed, mistake
from reliability_core.model.draft import SERIES_FOLDERS, Draft
from reliability_core.model.problems import suggestion

_FIRST_YEAR = "base"  # the name of the weather year of a case that has none


def read_column(
    draft: Draft, keys: ColumnKeys, read: Callable[[str], Table | None], log: Log, warn: Callable[[str], None]
) -> PutColumn | None:
    """None if a file has mistakes, which are then in the log. Raises InputError for a mistake in the keys."""
    folder, _, name = keys.table.partition("/")
    if folder not in SERIES_FOLDERS:
        advice = "give loads, profiles or weather, or one of their tables, such as loads/2002"
        raise mistake("table", f"{keys.table!r} is not an hourly table; {advice}")
    names = _series_names(draft, keys, folder, name)
    _check_presence(draft, keys, folder, names)
    files = keys.files or dict.fromkeys(names, keys.file or "")
    tables = {file: read(file) for file in dict.fromkeys(files.values())}
    found: dict[tuple[str, str], HourlyColumn | None] = {}
    by_series = {}
    for series in names:
        if table := tables[files[series]]:
            place = files[series], _heading(table, keys, series, names)
            if place not in found:
                found[place] = _hourly_column(draft, folder, table, place[1], log)
            by_series[series] = found[place]
    if log.errors:
        return None
    if len(found) == 1 < len(names):
        advice = "to keep them different, give files, or a column named after each"
        warn(f"{keys.column} will be the same in {folder} {listed(names)}; {advice}")
    return PutColumn.model_validate({"folder": folder, "column": keys.column, "by_series": by_series})


def _series_names(draft: Draft, keys: ColumnKeys, folder: str, name: str) -> list[str]:
    """Profiles and weather go by the same years, so the first column of one takes the years of the other."""
    holders = draft.loads if folder == "loads" else getattr(draft, folder) or (*draft.profiles, *draft.weather)
    held = sorted(series.name for series in holders)
    wanted = [name] if name else sorted(keys.files or held or [_FIRST_YEAR])
    if name and keys.files:
        raise mistake("files", f"is for all the tables of {folder}; for {keys.table} alone, give file")
    for unknown in (one for one in wanted if held and one not in held):
        fault = f"the case has no {folder}/{unknown}{suggestion(unknown, held)}"
        raise mistake("table" if name else "files", f"{fault} (add_rows adds a whole hourly table)")
    if keys.files and (lacking := [one for one in held if one not in wanted]):
        raise mistake("files", f"has no file for {listed(lacking)}; to change one table, name it in table")
    for unfit in (one for one in wanted if not held and UNFIT_FILE_NAME.search(one)):
        raise mistake("table" if name else "files", f"{unfit!r} cannot be the name of an hourly table's file")
    return wanted


def _check_presence(draft: Draft, keys: ColumnKeys, folder: str, names: Sequence[str]) -> None:
    columns = {series.name: series.columns for series in getattr(draft, folder)}
    for name in names:
        held = columns.get(name, ())
        if keys.kind == "add_column" and (twin := same_name(keys.column, held)) in held:
            raise mistake("column", f"{folder}/{name} already has {twin!r}; replace_column replaces it")
        if keys.kind == "replace_column" and keys.column not in held:
            fault = f"{folder}/{name} has no column {keys.column!r}{suggestion(keys.column, held)}"
            raise mistake("column", f"{fault} (add_column adds one)")


def _heading(table: Table, keys: ColumnKeys, series: str, names: Sequence[str]) -> str:
    """The one given; or else the column's own, the shape's or year's, or the only one beside the times."""
    headings = [heading for heading in table.columns if normalised(heading) not in SERIES_HEADINGS]
    for wanted in [keys.heading] if keys.heading else [keys.column, series]:
        if (heading := same_name(wanted, headings)) in headings:
            return heading
    # A column named after another year must not stand in for a missing one.
    if not keys.heading and len(headings) == 1 and same_name(headings[0], names) not in names:
        return headings[0]
    sought = repr(keys.heading) if keys.heading else f"{keys.column!r} or {series!r}"
    fault = f"{table.file} has no column {sought}; beside the times it has {listed(headings or ['none'])}"
    raise mistake("heading", fault)


def _hourly_column(draft: Draft, folder: str, table: Table, heading: str, log: Log) -> HourlyColumn | None:
    """The file's other columns are not looked at."""
    assert draft.period is not None
    kept = {
        name: cells for name, cells in table.columns.items() if name == heading or normalised(name) in SERIES_HEADINGS
    }
    scale: Scale = "fraction" if folder == "profiles" else "amount"
    hourly = read_hourly(replace(table, columns=kept), heading, [heading], scale, draft.settings.start_month, log)
    if hourly is None or hourly.axis is None:
        return None
    series, placed = align(hourly, draft.period, log)
    if len(series.values) < draft.period.hours:
        fault = f"covers {len(series.values):,} hours, but the period has {draft.period.hours:,}"
        log.error(fault, table.file, placed.rows[-1], heading)
    return HourlyColumn(series.column(heading), table.file, heading, tuple(placed.rows))
