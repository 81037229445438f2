"""RTS-GMLC as a case: a zone for each area, and a link for each branch between areas."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.rts_gmlc.series import SOURCE_DATA, read_hourly
from reliability_core.inputs.publishers.rts_gmlc.tables import Sheet, find, key
from reliability_core.inputs.publishers.rts_gmlc.units import Fleet
from reliability_core.inputs.publishers.whole_system import Names, finish, period_of, say_if_moved
from reliability_core.inputs.source import Source, refusal
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Link
from reliability_core.model.series import HOURS_PER_COMMON_YEAR, Series

_REQUIRED = ("bus", "gen", "branch", "timeseries_pointers")
# The columns of a rating, of lasting outages a year, and of their mean duration.
_BRANCHES = {
    "branch": ("Cont Rating", "Perm OutRate", "Duration"),
    "dc_branch": ("MW Load", "Line FOR Perm", "MTTR Line Hours"),
}


def import_case(sources: Sequence[Source], options: Options) -> Import:
    result, folder = Import(), _data_folder(sources)
    sheets = _sheets(folder, result)
    buses = sheets["bus"].by("Bus ID")
    areas = {key(bus.text("Area")): bus.text("Area").removesuffix(".0") for bus in reversed(buses.values())}
    if not areas:
        raise refusal("has no rows", sheets["bus"].table.file)
    zone_of = {name: areas[key(bus.text("Area"))] for name, bus in buses.items()}
    fleet = Fleet(sheets["gen"], sheets.get("storage"), result)
    hourly = read_hourly(folder, sheets["timeseries_pointers"], areas, fleet.columns, result)
    load = Series("day-ahead", tuple(areas.values()), np.stack([hourly.load_mw[area] for area in areas], axis=1))
    if (period := period_of(hourly.start, len(load.values))) is None:
        raise refusal(f"has series of {len(load.values):,} hours, but a case holds one year", str(folder))
    if load.values.max() <= 1:
        raise refusal("has no load over 1 MW; its series must be in MW, not shares of a Scaling Factor", str(folder))
    say_if_moved(hourly.start, period, result)
    units, links = fleet.units(zone_of, hourly.output_mw), _links(sheets, zone_of, result)
    result.assumed.append("RTS-GMLC is DOE/NREL/ALLIANCE's. Keep its NOTICE.md with any copy of this case.")
    profiles = fleet.profiles.series(period)
    return finish("RTS-GMLC", period, load, str(folder), result, units=units, links=links, profiles=profiles)


def _data_folder(sources: Sequence[Source]) -> Source:
    wanted = f"the folder that holds {SOURCE_DATA} and timeseries_data_files"
    if len(sources) != 1:
        raise InputError(f"give {wanted}, and not its files")
    for path in ((), ("RTS_Data",)):
        if (folder := find(sources[0], path)) and find(folder, [SOURCE_DATA]):
            return folder
    raise refusal(f"is not {wanted}", str(sources[0]))


def _sheets(folder: Source, result: Import) -> dict[str, Sheet]:
    sheets = {}
    for name in (*_REQUIRED, "dc_branch", "storage"):
        if source := find(folder, [SOURCE_DATA, f"{name}.csv"]):
            sheets[name] = Sheet(source)
            result.read.append(f"{source}: {len(sheets[name]):,} row{'s' * (len(sheets[name]) != 1)}")
        elif name in _REQUIRED:
            raise refusal(f"has no {SOURCE_DATA}/{name}.csv", str(folder))
        else:
            result.warnings.append(f"There is no {SOURCE_DATA}/{name}.csv, which the published system has.")
    return sheets


def _links(sheets: Mapping[str, Sheet], zone_of: Mapping[str, str], result: Import) -> list[Link]:
    links, names, inner = [], Names(), 0
    for table, (rating, rate, duration) in _BRANCHES.items():
        for branch in sheets[table].by("UID").values() if table in sheets else ():
            start, end = (zone_of[branch.reference(column, zone_of, "bus.csv")] for column in ("From Bus", "To Bus"))
            if start == end:
                inner += 1
                continue
            limit_mw, name = branch.number(rating), names.new(branch.text("UID"))
            cells: dict[str, Any] = {"link": name, "from": start, "to": end, "forward_mw": limit_mw}
            if hours_out := branch.number(rate) * branch.number(duration):
                cells |= {"eford": hours_out / (HOURS_PER_COMMON_YEAR + hours_out), "mttr_h": branch.number(duration)}
            links.append(Link.model_validate(cells | {"reverse_mw": limit_mw}))
            between = f"{start} and {end}"
            result.add_total(
                "links", link=name, between=between, limit_mw=limit_mw, outage_percent=100 * cells.get("eford", 0.0)
            )
    result.dropped += [
        f"The {inner:,} branches inside areas, and all impedances: an area is one zone, and flow can take any path.",
        "The branches' emergency ratings and transient outages, and outages of the DC line's stations.",
    ]
    result.assumed.append(
        "A branch between areas is a link, with its continuous rating both ways (for DC, its MW Load), and its "
        "permanent outages."
    )
    return links
