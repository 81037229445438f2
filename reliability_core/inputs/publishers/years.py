"""Readings as calendar years of hourly values, and those as a case's tables and as totals."""

from collections.abc import Mapping
from math import isnan

import numpy as np

from reliability_core.inputs.case_writer import csv_text
from reliability_core.inputs.gaps import fill
from reliability_core.inputs.publishers.result import Cell, GapError, Import, Options
from reliability_core.inputs.readings import Hours, hours_in, means_and_gaps, year_of, year_start
from reliability_core.inputs.stamps import DAY, HOUR, Stamps, time_text
from reliability_core.inputs.standard_time import Clock
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats

PER_UNIT_DECIMALS = 6
_YEAR_LEFT_OUT = 364 * DAY


def hourly_years(
    stamps: Stamps, columns: Mapping[str, Floats], clock: Clock, options: Options, result: Import
) -> dict[int, Hours]:
    """The years need not follow one another. What is filled or dropped is added to `result`."""
    shown = np.unique(stamps.shown)
    run_of = np.searchsorted(shown[1:][np.diff(shown) > _YEAR_LEFT_OUT], stamps.shown, side="right")
    years: dict[int, Hours] = {}
    for run in range(run_of.max() + 1):
        own = stamps.take(run_of == run)
        files = list(dict.fromkeys(own.files))
        name = files[0] + (f" and {len(files) - 1:,} more" if files[1:] else "")
        means = {column: values[run_of == run] for column, values in columns.items()}
        years |= _calendar_years(_hours(own, means, clock, name, options, result), name, result)
    return years


def _hours(
    stamps: Stamps, columns: Mapping[str, Floats], clock: Clock, name: str, options: Options, result: Import
) -> Hours:
    hours, gaps = means_and_gaps(stamps, columns, clock)
    result.assumed += [f"{name}: {note}" for note in _once_for_all(hours)]
    if options.keep_gaps:
        result.warnings += [f"{name}: there is a gap of {gap.text}, left blank." for gap in gaps]
        return hours
    try:
        result.assumed += [f"{name}: {note}" for note in fill(hours.columns, gaps, asked=options.fill_gaps)]
    except InputError as error:
        raise GapError(error.problems) from error
    return hours


def _once_for_all(hours: Hours) -> list[str]:
    """One note, if every column has the same."""
    notes = {note.rpartition(": the")[2] for note in hours.assumed}
    return [f"the{notes.pop()}"] if len(notes) == 1 and len(hours.assumed) == len(hours.columns) else hours.assumed


def _calendar_years(hours: Hours, name: str, result: Import) -> dict[int, Hours]:
    end = hours.start + len(hours) * HOUR
    span = range(year_of(hours.start), year_of(end - 1) + 1)
    parts = {year: hours.between(year_start(year), year_start(year + 1)) for year in span}
    kept = {year: part for year, part in parts.items() if len(part) == hours_in(year)}
    if not kept:
        part = _from_a_months_start(hours, name, result)
        kept = {year_of(part.start): part}
    first, last = kept[min(kept)], kept[max(kept)]
    for begin, until in ((hours.start, first.start), (last.start + len(last) * HOUR, end)):
        if until > begin:
            result.dropped.append(f"{name}: {(until - begin) // HOUR:,} h from {time_text(begin)}, in no whole year.")
    return kept


def _from_a_months_start(hours: Hours, name: str, result: Import) -> Hours:
    """At most twelve months. In summer, a month by the clock starts in the last hour of the month before."""
    month = np.datetime64(hours.start + DAY - 1, "s").astype("datetime64[M]")
    start, end = (int(edge.astype("datetime64[s]").astype(np.int64)) for edge in (month, month + 12))
    if not hours.start <= start < hours.start + len(hours) * HOUR:
        start = hours.start
        advice = " A case cannot use it until it starts on the first of a month."
    else:
        number = month.item().month
        advice = f" A case that uses it needs start_month = {number}." if number > 1 else ""
    part = hours.between(start, end)
    result.warnings.append(f"{name}: holds no calendar year, but {len(part):,} h from {time_text(start)}.{advice}")
    return part


def series_csv(hours: Hours, columns: Mapping[str, Floats]) -> str:
    times = np.char.replace(np.datetime_as_string(hours.times().astype("datetime64[s]"), "m"), "T", " ")
    cells = (["" if isnan(value) else value for value in values.tolist()] for values in columns.values())
    return csv_text(["time", *columns], map(list, zip(times.tolist(), *cells, strict=True)))


def load_totals(hours: Hours, load_mw: Floats) -> dict[str, Cell]:
    """Of the hours that have a value."""
    known = ~np.isnan(load_mw)
    peak = int(np.where(known, load_mw, -1).argmax())
    return {
        "hours": int(known.sum()),
        "energy_mwh": float(load_mw[known].sum()),
        "peak_mw": float(load_mw[peak]) if known.any() else 0.0,
        "peak_hour": time_text(hours.times()[peak]) if known.any() else "",
    }
