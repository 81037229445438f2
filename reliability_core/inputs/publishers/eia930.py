"""Hourly demand from Form EIA-930: EIA's six-month balance files, or the files cleaned by Ruggles and others."""

from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np

from reliability_core.inputs.publishers import load_tables
from reliability_core.inputs.publishers.layouts import Layout
from reliability_core.inputs.publishers.load_tables import Readings
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.sheet_finder import read_sheets
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.inputs.source import Source, refusal
from reliability_core.inputs.standard_time import Clock

_BLANKS = ("na", "n/a", "nan", "empty", "missing")
_DEMAND = Layout(
    "EIA-930 (date_time or UTC Time at End of Hour, and a demand)",
    {
        "time": "date ?time( utc)?|utc time( at end of hour)?",
        "authority": "balancing authority|ba",
        "cleaned": "(cleaned|adjusted) demand( mwh?)?|demand( mwh?)? adjusted",
        "reported": "(raw )?demand( mwh?)?",
    },
    lambda found: "time" in found and ("cleaned" in found or "reported" in found),
)


def import_load(sources: Sequence[Source], options: Options) -> Import:
    result = Import()
    clock = Clock(load_tables.timezone(options), "ending", "UTC")
    parts = [
        _readings(sheet.without_total(result), PurePosixPath(source.name).stem, options, result)
        for source in sources
        for sheet in read_sheets([source], [_DEMAND], result)
    ]
    result.assumed.append(f"The stamps are {clock}. They are moved to the standard time of {clock.timezone}.")
    result.texts = load_tables.load_files(load_tables.load_years(parts, clock, options, result))
    return result


def _readings(sheet: Sheet, stem: str, options: Options, result: Import) -> Readings:
    file = sheet.table.file
    if "authority" in sheet.headings:
        sheet = _of_chosen_authorities(sheet, options, result)
        zones = np.array([name.upper() for name in sheet.cells("authority")], dtype=object)
    else:
        zones = np.full(len(sheet.table.rows), load_tables.column_name(options, stem), dtype=object)
    reported, cleaned = sheet.numbers("reported", _BLANKS), sheet.numbers("cleaned", _BLANKS)
    used = "cleaned" if "cleaned" in sheet.headings else "reported"
    result.read.append(f"{file}: {len(zones):,} rows of {sheet.headings[used]}.")
    if used == "cleaned" and "reported" in sheet.headings:
        replaced = np.count_nonzero((cleaned != reported) & ~np.isnan(cleaned))
        result.assumed.append(f"{file}: the publisher's estimate stands for the reported demand in {replaced:,} rows.")
    sheet.drop_unread(result, ["reported"] if used == "cleaned" else [])
    stamps = sheet.stamps("time")
    readings = Readings(stamps, zones, cleaned if used == "cleaned" else reported)
    return load_tables.as_blank_unless_positive(readings, result)


def _of_chosen_authorities(sheet: Sheet, options: Options, result: Import) -> Sheet:
    file, names = sheet.table.file, [name.upper() for name in sheet.cells("authority")]
    sheet.refuse("authority", [name in ("", "TIME") for name in names], "is no balancing authority")
    held = sorted(set(names))
    if len(held) > 1 and not options.zone:
        raise refusal(f"holds {len(held)} balancing authorities; choose with --zone among {', '.join(held)}", file)
    chosen = load_tables.chosen_zones(options, held, file)
    if others := [name for name in held if name not in chosen]:
        result.dropped.append(f"{file}: the balancing authorities {', '.join(others)}.")
    return sheet.only([name in chosen for name in names])
