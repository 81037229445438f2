"""Load in the fixed-width format of the Edison Electric Institute. Every day has 24 values, whatever its clock."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from reliability_core.inputs.publishers import load_tables
from reliability_core.inputs.publishers.eei_lines import HOURS_A_LINE, Line, read_areas
from reliability_core.inputs.publishers.load_tables import Readings
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.sheet_finder import read_text
from reliability_core.inputs.source import Source
from reliability_core.inputs.stamps import HOUR, Integers, Stamps, time_text
from reliability_core.inputs.standard_time import Clock, clock_changes
from reliability_core.model.problems import InputError

_SUM_OF_TWO_HOURS = 1.5  # times the hours on each side


def import_load(sources: Sequence[Source], options: Options) -> Import:
    result, zone = Import(), load_tables.timezone(options)
    if options.clock not in (None, "standard", "prevailing"):
        raise InputError(f"--clock is standard or prevailing, not {options.clock!r}")
    parts = [part for source in sources for part in _read(source, options, result)]
    marked = [part for part in parts if len(_empty_spring_hours(part, zone))]
    if options.clock == "prevailing" or (marked and not options.clock):
        clock = Clock(zone, "ending")
        if not options.clock:
            _refuse_two_clocks(parts, marked[0], zone)
        why = "" if options.clock else f", as {marked[0].stamps.files[0]} has no load in the hour that the clock skips"
        result.assumed.append(f"The values are {clock} of {zone}{why}. They are moved to standard time.")
        parts = [_with_the_clocks_hours(part, zone, result) for part in parts]
    else:
        clock = Clock(zone, "ending", "standard time")
        result.assumed.append(f"The values are {clock}. If they keep daylight saving, give --clock prevailing.")
    parts = [load_tables.as_blank_unless_positive(part, result) if part.load_mw.any() else part for part in parts]
    result.texts = load_tables.load_files(load_tables.load_years(parts, clock, options, result))
    return result


def _read(source: Source, options: Options, result: Import) -> list[Readings]:
    file = str(source)
    areas = read_areas(read_text(source, result), file, options.year, result)
    if "" in areas:
        areas = {load_tables.column_name(options, PurePosixPath(source.name).stem): areas[""]}
    chosen = load_tables.chosen_zones(options, list(areas), file)
    if others := [name for name in areas if name not in chosen]:
        result.dropped.append(f"{file}: the areas {', '.join(others)}.")
    result.read += [f"{file}: {len(areas[name]):,} half days of {name}." for name in chosen]
    return [_readings(areas[name], name, file) for name in chosen]


def _readings(lines: Sequence[Line], name: str, file: str) -> Readings:
    hours = np.add.outer([line.half_day * HOURS_A_LINE for line in lines], np.arange(1, HOURS_A_LINE + 1)).ravel()
    rows, count = np.repeat([line.row for line in lines], HOURS_A_LINE), len(hours)
    stamps = Stamps(
        hours * HOUR, np.full(count, np.nan), np.zeros(count, bool), np.full(count, file, object), rows, "1"
    )
    return Readings.of_one_zone(stamps, name, np.concatenate([line.load_mw for line in lines]))


def _empty_spring_hours(part: Readings, zone: str) -> Integers:
    """Publishers leave out the hour that ends when the clock goes forward, or the next."""
    skipped, _ = clock_changes(part.stamps.shown, zone)
    empty = ~(part.load_mw > 0)
    return np.flatnonzero((skipped | np.roll(skipped, 1)) & empty & ~np.roll(empty, 1) & ~np.roll(empty, -1))


def _refuse_two_clocks(parts: Sequence[Readings], marked: Readings, zone: str) -> None:
    for part in parts:
        skipped, _ = clock_changes(part.stamps.shown, zone)
        if (part.load_mw[skipped] > 0).any() and not len(_empty_spring_hours(part, zone)):
            empty, full = (f"{each.zones[0]} in {each.stamps.files[0]}" for each in (marked, part))
            raise InputError(f"{empty} has no load in the hour that the clock skips, but {full} has; give --clock")


def _with_the_clocks_hours(part: Readings, zone: str, result: Import) -> Readings:
    """The spring day loses a value, and the autumn day's hour that stands for two is given to both."""
    shown, load_mw, file = part.stamps.shown, part.load_mw.copy(), part.stamps.files[0]
    skipped, _ = clock_changes(shown, zone)
    _, doubled = clock_changes(shown - HOUR, zone)
    empty, copies = _empty_spring_hours(part, zone), np.ones(len(shown), np.int64)
    for index in np.flatnonzero(skipped):
        index += index + 1 in empty
        copies[index] = 0
        place = f"{file}, row {part.stamps.rows[index]}"
        result.dropped.append(f"{place}: the hour ending {time_text(shown[index])}, as the day has only 23.")
    for index in np.flatnonzero(doubled):
        is_sum = load_mw[index] > _SUM_OF_TWO_HOURS * np.mean(np.take(load_mw, [index - 1, index + 1], mode="clip"))
        copies[index], load_mw[index] = 2, load_mw[index] / (1 + is_sum)
        place = f"{file}, row {part.stamps.rows[index]}: the hour ending {time_text(shown[index])} comes twice"
        result.assumed.append(f"{place}, and its value is taken as the {'sum' if is_sum else 'mean'} of the two.")
    kept = np.repeat(np.arange(len(shown)), copies)
    stamps = replace(part.stamps.take(kept), repeated=np.diff(kept, prepend=-1) == 0)
    return Readings(stamps, part.zones[kept], load_mw[kept])
