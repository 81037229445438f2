"""IESO's hourly demand reports, for Ontario or by zone. Their hours end at 1 to 24, in standard time all year."""

from collections.abc import Sequence

import numpy as np

from reliability_core.inputs.publishers import load_tables
from reliability_core.inputs.publishers.layouts import Layout
from reliability_core.inputs.publishers.load_tables import Readings
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.sheet_finder import read_sheets
from reliability_core.inputs.source import Source
from reliability_core.inputs.standard_time import Clock
from reliability_core.model.problems import InputError

_ZONES = ("Northwest", "Northeast", "Ottawa", "East", "Toronto", "Essa", "Bruce", "Southwest", "Niagara", "West")
_ONTARIO = "Ontario Demand"
_CLOCK = Clock(load_tables.EASTERN, "ending", "standard time")
_DEMAND = Layout(
    "IESO's demand (Date, Hour and Ontario Demand)",
    {"day": "date", "hour": "hour( ending)?|he", _ONTARIO: "(ontario demand|total ontario)( mw)?"}
    | {zone: f"{zone.lower()}( mw)?" for zone in _ZONES},
    lambda found: {"day", "hour"} <= set(found),
)


def import_load(sources: Sequence[Source], options: Options) -> Import:
    if options.by_zone and options.zone:
        raise InputError("--zone names Ontario's column, which --by-zone leaves out; give one of the two")
    result, parts = Import(), []
    names = {zone: zone for zone in _ZONES} if options.by_zone else {_ONTARIO: load_tables.column_name(options, "IESO")}
    for sheet in read_sheets(sources, [_DEMAND], result):
        sheet = sheet.without_total(result)
        hours = sheet.numbers("hour")
        sheet.refuse("hour", ~np.isin(hours, range(1, 25)), "is not an hour from 1 to 24")
        stamps = sheet.with_cells("hour", [f"{hour:g}" for hour in hours]).stamps("day", hour="hour")
        for meaning, name in names.items():
            sheet.require(meaning, meaning)
            part = Readings.of_one_zone(stamps, name, sheet.numbers(meaning))
            sheet.refuse(meaning, part.load_mw < 0, "is negative")
            parts.append(part if options.by_zone else load_tables.as_blank_unless_positive(part, result))
        result.read.append(f"{sheet.table.file}: {len(hours):,} rows of {', '.join(names)}, as {_CLOCK}.")
        sheet.drop_unread(result, [meaning for meaning in (_ONTARIO, *_ZONES) if meaning not in names])
    result.texts = load_tables.load_files(load_tables.load_years(parts, _CLOCK, options, result))
    return result
