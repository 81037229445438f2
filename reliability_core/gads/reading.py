"""A set of outage records, read from its files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability_core.gads.caiso import CAISO_HEADINGS, is_caiso, read_caiso
from reliability_core.gads.calendar import Calendar
from reliability_core.gads.choices import Choices
from reliability_core.gads.event_reader import EVENT_HEADINGS, read_events
from reliability_core.gads.events import ChangeLog, Events
from reliability_core.gads.fixed_width import LAYOUT, LayoutField, read_fixed_width, read_layout
from reliability_core.gads.performance import PERFORMANCE_HEADINGS, Performance, no_performance, read_performance
from reliability_core.gads.ratings import NET_MAX, Ratings, monthly_ratings, net_maximum_only
from reliability_core.gads.units import (
    ClassRate,
    GadsUnit,
    RatingChanges,
    read_class_rates,
    read_rating_changes,
    read_units,
)
from reliability_core.inputs.large_table import read_large_table
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log, Source, read_bytes, refusal
from reliability_core.inputs.table import SUFFIXES, Table

_HEADINGS = {"07": EVENT_HEADINGS | CAISO_HEADINGS, "05": PERFORMANCE_HEADINGS}


@dataclass(frozen=True)
class Files:
    events: Source
    units: Source | None = None
    performance: Source | None = None
    class_averages: Source | None = None
    layout: Source | None = None
    ratings: Source | None = None


@dataclass(frozen=True)
class Records:
    """`set_aside` names the units that have a bad row, which `log` places. CAISO's derates are `sized`.

    `has_other_ratings` says whether the files give any unit, in any month, a rating that is not its net maximum.
    """

    units: Sequence[GadsUnit]
    events: Events
    performance: Performance
    rating_changes: RatingChanges
    ratings: Ratings
    has_other_ratings: bool
    class_rates: Sequence[ClassRate]
    calendar: Calendar
    set_aside: set[str]
    sized: bool
    log: Log
    changes: ChangeLog


def read_records(files: Files, choices: Choices, *, from_net_max: bool = False) -> Records:
    """Raises InputError only for a file that cannot be used at all."""
    log, changes = Log(), ChangeLog()
    layout = read_layout(files.layout, log) if files.layout else LAYOUT
    units: Sequence[GadsUnit] | None
    units, set_aside = read_units(files.units, log) if files.units else (None, set())
    table, corrected = _table(files.events, "07", layout, log)
    if sized := is_caiso(table):
        events, units = read_caiso(table, units, set_aside, choices, log, changes)
    elif units is None:
        raise refusal("needs a table of units, with their net_max_mw; give it with --units", table.file)
    calendar = Calendar(choices, units)
    performance = no_performance(calendar)
    if files.performance:
        months, _ = _table(files.performance, "05", layout, log)
        performance = read_performance(months, units, set_aside, calendar, log)
    elif not _is_table(files.events) and re.search(rb"(?m)^05", read_bytes(files.events, table.file)):
        log.warn("has 05 records, whose hours and ratings are read only if it is given as performance too", table.file)
    names, rerated = [unit.unit for unit in units], RatingChanges()
    if files.ratings:
        rerated = read_rating_changes(files.ratings, names, set_aside, choices.date_order, log)
    ratings = monthly_ratings(units, rerated, performance.values["net_dependable_mw"], calendar)
    # CAISO's rows have a net maximum of their own, so any other source may differ from it.
    has_others = bool((ratings.source != NET_MAX).any() if sized else (ratings.mw != ratings.net_max_mw).any())
    ratings = net_maximum_only(ratings) if from_net_max else ratings
    if not sized:
        events = read_events(table, units, ratings.highest_mw, set_aside, choices, log, changes)
        changes.add("corrected", events, np.isin(events.row, corrected))
    rates = read_class_rates(files.class_averages, log) if files.class_averages else ()
    return Records(
        units, events, performance, rerated, ratings, has_others, rates, calendar, set_aside, sized, log, changes
    )


def _is_table(source: Source) -> bool:
    return source.name.lower().endswith(SUFFIXES)


def _table(source: Source, code: str, layout: Sequence[LayoutField], log: Log) -> tuple[Table, list[int]]:
    if not _is_table(source):
        return read_fixed_width(source, code, layout, log)
    own = Log()
    table = read_large_table(source, str(source), own, _HEADINGS[code])
    # A garbled row costs its unit. Anything else wrong with the file costs all.
    if table is None or any((error.file, error.row) not in own.garbled_rows for error in own.errors):
        raise_errors(own)
    assert table is not None
    log.errors += own.errors
    log.warnings += own.warnings
    log.garbled_rows |= own.garbled_rows
    return table, []
