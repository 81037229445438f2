"""CAISO's reports of curtailed and non-operational generators, as events.

Each row is the MW that one outage takes for a while, so different outages add. A row that is reported again on a later
day, or revised, overlaps its own outage, and then the one that starts later holds.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliability_core.gads.choices import Choices
from reliability_core.gads.clock import seconds_of
from reliability_core.gads.event_reader import Columns
from reliability_core.gads.events import CODES, OPEN, SEAM_SECONDS, ChangeLog, Events, Integers, same_as_previous
from reliability_core.gads.segments import NONE, cut
from reliability_core.gads.units import GadsUnit
from reliability_core.inputs.headings import normalised
from reliability_core.inputs.source import Log, refusal
from reliability_core.inputs.table import Table
from reliability_core.model.problems import closest

_HEADINGS = {
    "outage": "outage_mrid",
    "unit": "resource_id",
    "type": "outage_type",
    "nature": "nature_of_work",
    "start": "curtailment_start_date_time",
    "end": "curtailment_end_date_time",
    "curtailed_mw": "curtailment_mw",
    "net_max_mw": "resource_pmax_mw",
}
CAISO_HEADINGS = dict.fromkeys(_HEADINGS.values(), True)
_NO_DEMAND_DATA = (
    "CAISO reports no starts or reserve shutdowns, so without performance records every hour counts as demand."
    " Its forced outages include ambient derates and environmental limits"
)
_WHOLE_PU = 0.9999


def is_caiso(table: Table) -> bool:
    held = CAISO_HEADINGS.keys() & map(normalised, table.columns)
    return _HEADINGS["outage"] in held or 2 * len(held) > len(_HEADINGS)


def read_caiso(
    table: Table, units: Sequence[GadsUnit] | None, set_aside: set[str], choices: Choices, log: Log, changes: ChangeLog
) -> tuple[Events, Sequence[GadsUnit]]:
    """Without `units`, each resource is one, at its highest Pmax."""
    headings = {normalised(heading): heading for heading in table.columns}
    for missing in (heading for heading in _HEADINGS.values() if heading not in headings):
        name, others = missing.replace("_", " ").upper(), headings.keys() - CAISO_HEADINGS.keys()
        if misspelt := closest(missing, others, cutoff=0.85):
            raise refusal(f"unknown column; did you mean {name!r}?", table.file, table.header_row, headings[misspelt])
        raise refusal("this required column is missing", table.file, table.header_row, name)
    if not table.rows:
        raise refusal("has no rows", table.file)
    columns = Columns(table, {name: headings[heading] for name, heading in _HEADINGS.items()}, log)
    columns.find_decimal_mark("curtailed_mw", "net_max_mw")
    every = np.ones(len(columns.rows), dtype=bool)
    curtailed_mw, pmax_mw = columns.numbers("curtailed_mw", every), columns.numbers("net_max_mw", every)
    columns.refuse(pmax_mw <= 0, "net_max_mw", "should be above 0")
    columns.refuse(
        (curtailed_mw < 0) | (curtailed_mw > pmax_mw / _WHOLE_PU),
        "curtailed_mw",
        "is not between 0 and the resource's Pmax",
    )
    if units is None:
        places, names = columns.distinct("unit")
        highest = np.zeros(len(names))
        np.fmax.at(highest, places, pmax_mw)
        units = [
            GadsUnit(unit=name, net_max_mw=mw, zone="CAISO")
            for name, mw in sorted(zip(names, highest.tolist(), strict=True))
            if name and mw > 0
        ]
        set_aside.update(name for name, mw in zip(names, highest, strict=True) if name and mw <= 0)
    log.warn(_NO_DEMAND_DATA, table.file)
    unit = columns.units(units, set_aside)
    kinds = np.char.upper(np.array(columns.cells("type"), dtype=str))
    columns.refuse(~np.isin(kinds, ("FORCED", "PLANNED")), "type", "should be FORCED or PLANNED")
    start, end = columns.span(np.zeros(len(unit), dtype=np.int64), choices)
    set_aside.update(units[number].unit for number in np.unique(unit[columns.bad & (unit >= 0)]))

    good = ~columns.bad & (unit >= 0)
    loss_pu = np.divide(curtailed_mw, pmax_mw, out=np.zeros(len(unit)), where=good)
    is_forced, is_whole = kinds == "FORCED", loss_pu >= _WHOLE_PU
    code = np.array([CODES.index(name) for name in ("PD", "PO", "D1", "U1")])[2 * is_forced + is_whole]
    outside = columns.outside_control("nature", choices.outside_control_codes, {"TRANSMISSION_INDUCED": "9300"})
    left_mw = (pmax_mw - curtailed_mw) * ~is_whole
    events = Events(columns.rows, unit, code, start, end, loss_pu * ~is_whole, left_mw, outside, ~every).take(good)
    return _one_row_at_a_time(events, columns.distinct("outage")[0][good], choices, changes), units


def _one_row_at_a_time(events: Events, outage: Integers, choices: Choices, changes: ChangeLog) -> Events:
    far = max(events.start.max(initial=0), seconds_of(choices.end_day)) + 2 * 86_400
    end = np.minimum(events.end, far)
    none = np.empty(0, dtype=np.int64)
    group = np.unique(outage * (events.unit.max(initial=0) + 1) + events.unit, return_inverse=True)[1]
    segments = cut(group, events.start, end, none, none)
    # At the same start, a stated end outranks an open one, and then the larger curtailment.
    holder = segments.winners(
        np.lexsort(
            [
                events.row,
                events.available_mw,
                events.outside_control,
                -end,
                -events.loss_pu,
                events.code,
                events.end == OPEN,
                -events.start,
            ]
        )
    )
    kept = np.bincount(holder[holder != NONE], segments.seconds[holder != NONE], len(events))
    changes.add("reported again", events, kept < end - events.start)
    # An outage's days end at 23:59. Under another outage's derate, the timeline would not see that minute as a gap.
    seams = np.flatnonzero((holder == NONE) & (segments.seconds > 0) & (segments.seconds <= SEAM_SECONDS))
    seams = seams[same_as_previous(segments.unit)[seams] & (holder[seams - 1] != NONE)]
    holder[seams] = holder[seams - 1]
    changes.add("seamlessness", events, holder[seams])
    begins = np.flatnonzero(~same_as_previous(holder))
    first, stop = begins[holder[begins] != NONE], np.append(begins[1:], 0)[holder[begins] != NONE]
    pieces = events.take(holder[first])
    pieces = replace(
        pieces, start=segments.start[first], end=np.where(segments.start[stop] == far, OPEN, segments.start[stop])
    )
    return pieces.take(np.argsort(pieces.row, kind="stable"))
