"""A series in any form of time becomes rows that begin hours in standard time, by the importers' rules."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reliability_core.inputs.cells import Table
from reliability_core.inputs.date_forms import SHORT_YEAR, plain_dates
from reliability_core.inputs.dates import SHORT_YEAR_FAULT, parse_date
from reliability_core.inputs.gaps import fill
from reliability_core.inputs.numbers import about
from reliability_core.inputs.readings import means_and_gaps
from reliability_core.inputs.series_clock import hour_beginnings
from reliability_core.inputs.source import Log, refusal
from reliability_core.inputs.stamps import DAY, HOUR, MINUTE, Integers, Stamps, read_stamps, time_text
from reliability_core.inputs.standard_time import Clock
from reliability_core.inputs.time_axis import FILL_GAPS, Times
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats

_MONTH_NAMED = re.compile(r"(.*[A-Za-z]{3}.*?[0-9]{4})(\s.*)?")
_MEAN_DECIMALS = 9  # so that the mean of equal readings is that reading


def in_hours(
    table: Table, headings: Sequence[str], columns: dict[str, Floats], log: Log
) -> tuple[Table, Times, dict[str, Floats]]:
    """The table that places each new row, and the rows' times and values. Raises InputError."""
    stamps = _stamps(table, headings, log)
    begins, step, is_moved = hour_beginnings(table, headings, stamps, log)
    start, kept = _month_start(int(begins.min()) + DAY * is_moved), np.ones(len(begins), dtype=bool)
    if is_moved:
        begins, kept = _within_year(begins, step, start, stamps, log)
    stamps = replace(stamps, shown=begins, offset=np.full(len(kept), np.nan), repeated=np.zeros_like(kept)).take(kept)
    times, rows, columns = stamps.shown, stamps.rows, {name: values[kept] for name, values in columns.items()}
    if step < HOUR or table.reading.fill_gaps:
        times, rows, columns = _means(stamps, columns, step, min(start, _month_start(int(times.min()))), table, log)
    texts = np.char.replace(np.datetime_as_string(times.astype("datetime64[s]"), "m"), "T", " ").tolist()
    return replace(table, rows=rows.tolist(), columns={headings[0]: texts}), times.astype("datetime64[s]"), columns


def _stamps(table: Table, headings: Sequence[str], log: Log) -> Stamps:
    heading, *hour = headings
    plain = dict(plain_dates(table, [heading], log, are_consecutive=True))
    for cell, text in plain.items():
        if re.fullmatch(SHORT_YEAR, text):
            row = table.rows[table.columns[heading].index(cell)]
            raise refusal(about(cell, SHORT_YEAR_FAULT), table.file, row, heading)
        if not text[:4].isdigit() and (named := _MONTH_NAMED.fullmatch(text)):
            with suppress(ValueError):
                plain[cell] = f"{parse_date(named[1])}{named[2] or ''}"
    columns = {name: [cell.removesuffix(".0") for cell in table.columns[name]] for name in hour}
    for name in (name for name in hour if "" in columns[name]):
        raise refusal("the cell is blank", table.file, table.rows[columns[name].index("")], name)
    columns[heading] = [plain[cell] for cell in table.columns[heading]]
    return read_stamps(replace(table, columns=columns), heading, hour=next(iter(hour), None))


def _month_start(seconds: int, later: int = 0) -> int:
    return int((np.datetime64(seconds, "s").astype("datetime64[M]") + later).astype("datetime64[s]").astype(np.int64))


def _within_year(begins: Integers, step: int, start: int, stamps: Stamps, log: Log) -> tuple[Integers, np.ndarray]:
    """A change of clock moves some hours out of the twelve months. Gives the times, and which rows are kept."""
    end = _month_start(start, 12)
    early, late = (begins < start) & (begins >= start - DAY), (begins >= end) & (begins < end + DAY)
    if not (outside := early | late).any() or outside.all():
        return begins, np.ones_like(outside)
    is_whole = begins.max() + step - begins.min() == end - start
    hours = f"{outside.sum() * step / HOUR:g} h from {time_text(begins[outside].min())} in standard time"
    fate = "used for the same hours at the other end of the year" if is_whole else "not read"
    log.warnings.append(
        stamps.problem(int(outside.argmax()), f"{hours} lie outside the series' months, and are {fate}")
    )
    return begins + (end - start) * (early.astype(np.int64) - late), is_whole | ~outside


def _means(
    stamps: Stamps, columns: dict[str, Floats], step: int, start: int, table: Table, log: Log
) -> tuple[Integers, Integers, dict[str, Floats]]:
    """Each hour's time, row and means, with gaps filled if that is asked for."""
    clock, shown = Clock("UTC", "beginning", "standard time", step // MINUTE), stamps.shown
    if step < HOUR:
        log.warnings.append(stamps.problem(0, f"has a row every {step // MINUTE} minutes; each hour is their mean"))
        if len(uneven := np.flatnonzero(np.diff(np.sort(shown)) != step)):
            message = f"the next row is not {step // MINUTE} minutes later ({len(uneven):,} such); the mean is by time"
            log.warnings.append(stamps.problem(int(np.argsort(shown)[uneven[0]]), message))
    parts = []
    for span in _spans(shown, start, -(-(int(shown.max()) + step) // HOUR) * HOUR):
        among = (shown >= span[0]) & (shown < span[1])
        values = {name: cells[among] for name, cells in columns.items()}
        hours, gaps = means_and_gaps(stamps.take(among), values, clock, span)
        try:
            filled = fill(hours.columns, gaps, asked=table.reading.fill_gaps)
        except InputError as error:
            worded = (replace(p, message=p.message.replace("--fill-gaps fills it", FILL_GAPS)) for p in error.problems)
            raise InputError(worded) from error
        parts.append(hours)
        for note in hours.assumed + filled:
            log.warn(note, table.file)
    times, order = np.concatenate([part.times() for part in parts]), np.argsort(shown)
    rows = stamps.rows[order[np.searchsorted(shown[order], times).clip(max=len(order) - 1)]]
    means = {name: np.concatenate([part.columns[name] for part in parts]) for name in columns}
    return times, rows, {name: v.round(_MEAN_DECIMALS) if step < HOUR else v for name, v in means.items()}


def _spans(shown: Integers, start: int, end: int) -> list[tuple[int, int]]:
    """A series may pass over the whole of 29 February, which is then no gap."""
    for months in range(1, 13):
        after = _month_start(start, months)
        is_leap_day = after - _month_start(start, months - 1) == 29 * DAY
        if is_leap_day and shown.min() < after < end and not ((shown >= after - DAY) & (shown < after)).any():
            return [(start, after - DAY), (after, end)]
    return [(start, end)]
