"""RTS-GMLC's day-ahead series, found through timeseries_pointers.csv."""

import posixpath
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from reliability_core.inputs.headings import normalised
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.rts_gmlc.tables import Record, Sheet, find, key
from reliability_core.inputs.publishers.whole_system import YEARS, Notices, listed
from reliability_core.inputs.source import Source, refusal
from reliability_core.model.series import HOURS_PER_DAY, Floats

SOURCE_DATA = "SourceData"
_TIME = ("Year", "Month", "Day", "Period")
_HOUR = timedelta(hours=1)


class Hourly(NamedTuple):
    start: datetime
    load_mw: dict[str, Floats]  # by the key of the area
    output_mw: dict[str, Floats]  # by the key of the unit


class _File:
    """A series' rows in order of time. Period 1 is the hour that begins at midnight."""

    def __init__(self, source: Source) -> None:
        self.sheet, self.used = Sheet(source), set(map(key, _TIME))
        parts = np.stack([self.sheet.numbers(column) for column in _TIME], axis=1).tolist()
        times = [_time(record, *cells) for record, cells in zip(self.sheet, parts, strict=True)]
        if not times:
            raise refusal("has no rows", str(source))
        self.order = sorted(range(len(times)), key=times.__getitem__)
        self.span = times[self.order[0]], len(times)
        for count, index in enumerate(self.order):
            if times[index] != (due := self.span[0] + count * _HOUR):
                gap = f"follows a gap: {due:%Y-%m-%d} has no period {due.hour + 1}"
                raise Record(self.sheet, index).refusal("Period", gap if times[index] > due else "repeats an hour")

    def column(self, name: str) -> Floats:
        self.used.add(key(self.sheet.heading(name)))
        return self.sheet.numbers(name)[self.order]


def _time(record: Record, *cells: float) -> datetime:
    for column, cell, allowed in zip(_TIME, cells, (YEARS, range(1, 13), range(1, 32), range(1, 25)), strict=True):
        if cell % 1 or int(cell) not in allowed:
            hourly = ", as the series must be hourly" if len(allowed) == HOURS_PER_DAY else ""
            raise record.refusal(column, f"should be a whole number from {allowed[0]} to {allowed[-1]}{hourly}")
    year, month, day, period = map(int, cells)
    try:
        return datetime(year, month, day, period - 1)
    except ValueError as error:
        raise record.refusal("Day", "is not a day of its month") from error


def read_hourly(
    folder: Source, pointers: Sheet, areas: Mapping[str, str], units: Mapping[str, str], result: Import
) -> Hourly:
    """`areas` and `units` give each key that a pointer may hold the name of its column."""
    files: dict[str, _File] = {}
    load_mw: dict[str, Floats] = {}
    output_mw: dict[str, Floats] = {}
    wanted = {"mw_load": (areas, "the areas of bus.csv", load_mw)}
    wanted |= dict.fromkeys(("pmax_mw", "natural_inflow"), (units, "gen.csv or storage.csv", output_mw))
    unread: dict[str, None] = {}
    for pointer in pointers:
        simulation, parameter = pointer.text("Simulation"), pointer.text("Parameter")
        if normalised(simulation) != "day_ahead" or normalised(parameter) not in wanted:
            unread[f"{simulation} {parameter}" if normalised(simulation) == "day_ahead" else simulation] = None
            continue
        names, where, found = wanted[normalised(parameter)]
        name = names[pointer.reference("Object", names, where)]
        if key(name) in found:
            raise pointer.refusal("Object", "has a day-ahead series already")
        found[key(name)] = _file(folder, pointer, files).column(name)
    if missing := [name for area, name in areas.items() if area not in load_mw]:
        raise refusal(f"has no DAY_AHEAD row of MW Load for area {listed(missing)}", pointers.table.file)
    first, *others = files.values()
    for other in others:
        if other.span != first.span:
            spans = [f"{hours:,} hours from {start:%Y-%m-%d %H:%M}" for start, hours in (other.span, first.span)]
            raise refusal(f"has {spans[0]}, but {first.sheet.table.file} has {spans[1]}", other.sheet.table.file)
    _report(files, list(unread), result)
    return Hourly(first.span[0], load_mw, output_mw)


def _file(folder: Source, pointer: Record, files: dict[str, _File]) -> _File:
    path = posixpath.normpath(posixpath.join(SOURCE_DATA, pointer.text("Data File").replace("\\", "/")))
    if path.casefold() not in files:
        if (source := find(folder, path.split("/"))) is None:
            raise pointer.refusal("Data File", f"is not a file inside {folder}")
        files[path.casefold()] = _File(source)
    return files[path.casefold()]


def _report(files: Mapping[str, _File], unread: list[str], result: Import) -> None:
    dropped = Notices(result.dropped)
    for file in files.values():
        start, hours = file.span
        table = file.sheet.table
        result.read.append(
            f"{table.file}: {len(file.used) - len(_TIME)} series of {hours:,} hours from {start:%Y-%m-%d}"
        )
        for heading in table.columns:
            if key(heading) not in file.used:
                dropped.add("Series that nothing points to", heading)
    for name in unread:
        dropped.add("Series other than day-ahead load and available output", name)
    result.assumed.append("The series are in MW already, so the pointers' Scaling Factor is not applied.")
