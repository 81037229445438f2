"""What the imports of load share: a reading a row becomes a column a zone, and a table a year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.years import hourly_years, load_totals, series_csv
from reliability_core.inputs.readings import Hours
from reliability_core.inputs.stamps import Stamps, time_text
from reliability_core.inputs.standard_time import Clock
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import InputError, suggestion
from reliability_core.model.series import Floats

EASTERN = "America/New_York"
_DECIMALS = 3


@dataclass(frozen=True)
class Readings:
    """Each has a stamp, a zone and MW, or NaN for a blank."""

    stamps: Stamps
    zones: NDArray[np.object_]
    load_mw: Floats

    @classmethod
    def of_one_zone(cls, stamps: Stamps, zone: str, load_mw: Floats) -> "Readings":
        return cls(stamps, np.full(len(load_mw), zone, dtype=object), load_mw)


def load_years(parts: Sequence[Readings], clock: Clock, options: Options, result: Import) -> dict[int, Hours]:
    """Hourly load by year, with its totals added to `result`."""
    stamps, columns = _by_zone(parts, clock, result)
    years = {}
    for year, hours in sorted(hourly_years(stamps, columns, clock, options, result).items()):
        years[year] = hours = replace(hours, columns={zone: mw.round(_DECIMALS) for zone, mw in hours.columns.items()})
        for zone, load_mw in hours.columns.items():
            result.add_total("load", zone=zone, year=year, **load_totals(hours, load_mw))
        if len(columns) > 1:
            result.add_total("total_load", year=year, **load_totals(hours, np.sum([*hours.columns.values()], axis=0)))
    return years


def load_files(years: Mapping[int, Hours], folder: str = "") -> dict[str, str]:
    return {f"{folder}{year}.csv": series_csv(hours, hours.columns) for year, hours in years.items()}


def _by_zone(parts: Sequence[Readings], clock: Clock, result: Import) -> tuple[Stamps, dict[str, Floats]]:
    stamps = Stamps.joined([part.stamps for part in parts])
    zone, names = pd.factorize(np.concatenate([part.zones for part in parts]))
    frame = pd.DataFrame({"shown": stamps.shown, "offset": np.nan_to_num(stamps.offset, nan=-1), "zone": zone})
    frame["mw"] = np.concatenate([part.load_mw for part in parts])
    # Where a stamp can mean two hours, equal rows may be both.
    copies = frame.duplicated().to_numpy() & (~np.isnan(stamps.offset) | (clock.kept_in != "prevailing time"))
    if copies.any():
        first = stamps.problem(int(copies.argmax()), time_text(stamps.shown[copies.argmax()]))
        result.dropped.append(f"{copies.sum():,} readings that repeat others exactly. The first is {first}.")
    frame, stamps = frame[~copies], stamps.take(~copies)
    turn = frame.groupby(["shown", "offset", "zone"], sort=False).cumcount()
    row = frame.groupby(["shown", "offset", turn], sort=False).ngroup().to_numpy()
    table = np.full((len(names), row.max() + 1), np.nan)
    table[frame["zone"].to_numpy(), row] = frame["mw"].to_numpy()
    columns = dict(sorted(zip(map(str, names), table, strict=True), key=lambda column: natural_order(column[0])))
    return stamps.take(np.unique(row, return_index=True)[1]), columns


def as_blank_unless_positive(part: Readings, result: Import) -> Readings:
    """A whole system or zone never has no load, so such a reading is a failed meter."""
    if not (failed := part.load_mw <= 0).any():
        return part
    place = f"{part.stamps.files[failed][0]}: {failed.sum():,} readings of 0 or less"
    result.dropped.append(f"{place}, taken as blank. The first is in row {part.stamps.rows[failed][0]}.")
    return replace(part, load_mw=np.where(failed, np.nan, part.load_mw))


def column_name(options: Options, default: str) -> str:
    """For files of one zone, which do not name it."""
    if len(options.zone) > 1:
        raise InputError("the files do not name their zones, so give --zone once, to name the column")
    if (name := (options.zone[0] if options.zone else default).strip()).casefold() in ("", "time"):
        raise InputError(f"a zone cannot be called {name!r}; give another name with --zone")
    return name


def chosen_zones(options: Options, held: Sequence[str], file: str) -> list[str]:
    """For files that name their zones: those asked for, or all."""
    by_folded = {name.casefold(): name for name in held}
    for name in options.zone:
        if name.casefold() not in by_folded:
            advice = suggestion(name, held) or f"; it has {', '.join(held)}"
            raise InputError(f"--zone: {file} has no {name!r}{advice}")
    return [by_folded[name.casefold()] for name in options.zone] or list(held)


def timezone(options: Options) -> str:
    try:
        ZoneInfo(name := options.timezone or EASTERN)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"--timezone: {name!r} is no time zone; write it as America/Chicago") from error
    return name
