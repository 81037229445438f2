"""NYISO's actual load by zone: monthly zips of daily files, at five minutes (pal) or hourly (palIntegrated)."""

from collections.abc import Sequence

import numpy as np

from reliability_core.inputs.publishers.archives import unpacked
from reliability_core.inputs.publishers.layouts import Layout, words
from reliability_core.inputs.publishers.load_tables import (
    EASTERN,
    Readings,
    as_blank_unless_positive,
    load_files,
    load_years,
)
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.sheet_finder import read_sheets, read_text
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.inputs.readings import Hours
from reliability_core.inputs.source import Source, refusal
from reliability_core.inputs.stamps import HOUR
from reliability_core.inputs.standard_time import Clock
from reliability_core.model.problems import InputError

ZONES = {
    "A": "WEST",
    "B": "GENESE",
    "C": "CENTRL",
    "D": "NORTH",
    "E": "MHK VL",
    "F": "CAPITL",
    "G": "HUD VL",
    "H": "MILLWD",
    "I": "DUNWOD",
    "J": "N.Y.C.",
    "K": "LONGIL",
}
_LETTERS = {words(name).replace(" ", ""): zone for zone in ZONES for name in (zone, ZONES[zone])}
LOAD = Layout(
    "NYISO's load (Time Stamp, Name, and Load or Integrated Load)",
    {
        "time": "(rtd )?time ?stamp",
        "clock": "time ?zone",
        "zone": "(zone )?name|zone",
        "load": "(integrated |actual )?load( mw)?",
    },
    lambda found: {"time", "zone", "load"} <= set(found),
)


def import_load(sources: Sequence[Source], options: Options) -> Import:
    result = Import()
    result.texts = load_files(read_load(sources, options, result))
    return result


def is_load(source: Source) -> bool:
    """Among files of which the others are the Gold Book's."""
    if source.name.lower().endswith(".csv"):
        return "timestamp" in words(read_text(source, Import())[:2000]).replace(" ", "")
    return source.name.lower().endswith(".zip")


def read_load(sources: Sequence[Source], options: Options, result: Import) -> dict[int, Hours]:
    parts: list[Readings] = []
    unread: dict[str, None] = {}
    for source in sources:
        count = len(parts)
        for member in unpacked(source, result):
            for sheet in read_sheets([member], [LOAD], result):
                parts.append(as_blank_unless_positive(_readings(sheet.without_total(result)), result))
                unread |= dict.fromkeys(name for name in sheet.table.columns if not LOAD.meaning(name))
        load_mw = np.concatenate([part.load_mw for part in parts[count:]])
        blank = f", of which {blanks:,} are blank" if (blanks := np.isnan(load_mw).sum()) else ""
        within = f" in {len(parts) - count} files" if len(parts) > count + 1 else ""
        result.read.append(f"{source}: {len(load_mw):,} readings{within}{blank}.")
    held = set().union(*(part.zones for part in parts))
    if missing := [f"{zone} ({name})" for zone, name in ZONES.items() if zone not in held]:
        raise refusal(f"has no load for zone {', '.join(missing)}", str(sources[0]))
    clock = Clock(EASTERN, "beginning", step_minutes=_step_minutes(parts))
    result.read.append(f"The stamps as {clock}, moved to Eastern Standard Time.")
    if clock.step_minutes < 60:
        result.assumed.append("An hour's load is the mean of its readings, each weighted by the time until the next.")
    if unread:
        result.dropped.append(f"The columns {'; '.join(unread)}.")
    return load_years(parts, clock, options, result)


def _readings(sheet: Sheet) -> Readings:
    letters = {name: _LETTERS.get(words(name).replace(" ", "")) for name in set(sheet.cells("zone"))}
    zones = np.array([letters[name] for name in sheet.cells("zone")], dtype=object)
    if None in letters.values():
        sheet.refuse("zone", [zone is None for zone in zones], f"is not one of the zones {', '.join(ZONES.values())}")
    stamps = sheet.stamps("time", zone="clock")
    return Readings(stamps, zones, sheet.numbers("load"))


def _step_minutes(parts: Sequence[Readings]) -> int:
    files = {bool((part.stamps.shown % HOUR == 0).all()): part.stamps.files[0] for part in parts}
    if len(files) > 1:
        raise InputError(f"{files[True]} is hourly, but {files[False]} is not; import the two sorts apart")
    return 60 if True in files else 5
