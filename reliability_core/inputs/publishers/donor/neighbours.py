"""The donor's outside areas: their zones, load, units and steps, and the cables that it has as units."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from reliability_core.inputs.publishers.donor.days import on_days, same_dates, same_ranks, spans
from reliability_core.inputs.publishers.result import Import
from reliability_core.model.case import Case
from reliability_core.model.draft import Draft
from reliability_core.model.loads import likeliest_level, peak_day, scaled_shape_mw
from reliability_core.model.rows import AddedDemand, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats, Series

_CABLE_CLASS = re.compile("cable|udr|import|hvdc", re.IGNORECASE)
_DECIMALS = 3
_Dated = TypeVar("_Dated", Unit, AddedDemand)


def is_cable(unit: Unit) -> bool:
    """An import that the donor has as a unit of the study area. No table of generators lists it."""
    return bool(_CABLE_CLASS.search(unit.unit_class or ""))


def with_neighbours(draft: Draft, own: Case, donor: Case, result: Import) -> Draft:
    zones = [row for row in donor.zones if row.zone not in donor.study_zones]
    outside, areas = [row.zone for row in zones], {row.area for row in zones}
    cables = [unit for unit in donor.units if unit.zone in own.study_zones and is_cable(unit)]
    units = _as_on_the_peak_day([unit for unit in donor.units if unit.zone in outside] + cables, donor, result)
    demands = _as_on_the_peak_day([row for row in donor.demands if row.zone in outside], donor, result)
    steps, names = [row for row in donor.eops if row.zone in outside], {unit.unit for unit in units}
    counts = {"units": sum(unit.zone in outside for unit in units), "rows of eops": len(steps), "demands": len(demands)}
    counted = "".join(f", {count:,} {what}" for what, count in counts.items() if count)
    result.taken.append(f"The neighbours {', '.join(outside)}, with their load{counted}, reserve and perfect_mw.")
    result.taken += [
        f"{unit.unit}, a cable that is a unit of {unit.summer_mw:,.0f} MW in {unit.zone}."
        for unit in cables
        if unit.unit in names
    ]
    draft = replace(
        draft,
        # Their load is written in MW. A stated peak would stretch part of a year to the whole year's.
        zones=[*draft.zones, *(row.model_copy(update={"peak_mw": None, "winter_peak_mw": None}) for row in zones)],
        loads=[_with_their_load(series, outside, own, donor, result) for series in draft.loads],
        eops=[*draft.eops, *steps],
        areas=[row for row in donor.areas if row.area in areas],
        planned_outages=[
            row.model_copy(update={"first_day": first, "last_day": last})
            for row in donor.planned_outages
            if row.unit in names
            for first, last in spans(row.first_day, row.last_day, own.period, donor.period)
        ],
    )
    return _with_their_weather(draft, units, demands, own, donor, result)


def _as_on_the_peak_day(rows: Sequence[_Dated], donor: Case, result: Import) -> list[_Dated]:
    """Days of entry and retirement belong to the donor's year."""
    if not (dated := sum(bool(row.in_service or row.retired) for row in rows)):
        return list(rows)
    day = peak_day(donor)
    kept = [row for row in rows if (row.in_service or day) <= day and (row.retired is None or day < row.retired)]
    result.assumed.append(
        f"{dated:,} of the neighbours' units or demands have dates. They are all year as on that case's peak day,"
        f" {day}, which leaves out {len(rows) - len(kept):,}."
    )
    return [row.model_copy(update={"in_service": None, "retired": None}) for row in kept]


def _with_their_load(series: Series, outside: Sequence[str], own: Case, donor: Case, result: Import) -> Series:
    shapes = [shape.name for shape in donor.loads]
    shape = series.name if series.name in shapes else likeliest_level(donor, "summer").shape or shapes[0]
    days = same_ranks(
        scaled_shape_mw(own, series.name, own.study_zones).sum(axis=1),
        scaled_shape_mw(donor, shape, donor.study_zones).sum(axis=1),
        same_dates(own.period, donor.period),
        own.period.in_months(donor.settings.summer_months)[::HOURS_PER_DAY],
    )
    load_mw = on_days(scaled_shape_mw(donor, shape, outside), days, own.period).round(_DECIMALS)
    result.assumed.append(
        f"The neighbours' load for {series.name} is the shape {shape!r}, with each season's days in a new order: New"
        " York's highest day has their load of its highest day in that shape, and so on down."
    )
    return Series(series.name, (*series.columns, *outside), np.hstack([series.values, load_mw]))


def _with_their_weather(
    draft: Draft, units: Sequence[Unit], demands: Sequence[AddedDemand], own: Case, donor: Case, result: Import
) -> Draft:
    """Adds the rows, and the columns of the donor's weather years that they read. Those keep their dates."""
    (flat,), dates = own.profiles, same_dates(own.period, donor.period)
    used = {unit.profile for unit in units} | {unit.inflow for unit in units} | {row.profile for row in demands}
    renamed = {name: f"outside {name}" if name in flat.columns else name for name in sorted(filter(None, used))}
    stations = sorted({unit.weather for unit in units if unit.weather})

    def columns(year: Series, names: Sequence[str]) -> Floats:
        return on_days(year.values[:, [year.columns.index(name) for name in names]], dates, own.period)

    weather = [Series(year.name, tuple(stations), columns(year, stations)) for year in donor.weather if stations]
    profiles = [
        Series(year.name, (*flat.columns, *renamed.values()), np.hstack([flat.values, columns(year, list(renamed))]))
        for year in donor.profiles
        if renamed
    ] or [replace(flat, name=year.name) for year in weather]
    if profiles:
        read = ", ".join([*renamed.values(), *stations])
        result.taken.append(f"{len(profiles)} weather years, for these columns that the neighbours read: {read}.")

    def reading(row: _Dated, *fields: str) -> _Dated:
        return row.model_copy(update={field: renamed.get(getattr(row, field)) for field in fields})

    return replace(
        draft,
        units=[*draft.units, *(reading(unit, "profile", "inflow") for unit in units)],
        demands=[reading(row, "profile") for row in demands],
        profiles=profiles or draft.profiles,
        weather=weather,
    )
