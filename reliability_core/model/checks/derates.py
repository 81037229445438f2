"""Mistakes in the curves and models that change a unit's rating or its failure rates."""

import calendar
from itertools import pairwise, product
from math import fsum

from reliability_core.model.checks.values import PROBABILITY_TOLERANCE
from reliability_core.model.draft import Draft, Finding, Findings, readable

_CURVES = (("temperature_derates", "curve"), ("outage_curves", "curve"), ("load_temperatures", "area"))


def _curve_of_one_point(draft: Draft) -> Findings:
    for table, field in _CURVES:
        if draft.names(table, field):
            for name, indices in draft.grouped(table, field).items():
                if len(indices) < 2:
                    yield Finding(table, indices[0], field, f"{field} {name!r} has one point, but needs at least two")


def _temperature_falling_with_load(draft: Draft) -> Findings:
    rows = draft.load_temperatures
    for area, indices in draft.grouped("load_temperatures", "area").items():
        known = [index for index in indices if readable(area, rows[index].load_mw, rows[index].temperature)]
        for lower, higher in pairwise(sorted(known, key=lambda index: (rows[index].load_mw, rows[index].temperature))):
            if rows[higher].temperature < rows[lower].temperature:
                message = (
                    f"{rows[higher].temperature:g} is below the {rows[lower].temperature:g} at "
                    f"{rows[lower].load_mw:g} MW; the temperature cannot fall as summer load rises"
                )
                yield Finding("load_temperatures", higher, "temperature", message)


def _temperature_derate_that_cannot_apply(draft: Draft) -> Findings:
    areas = draft.names("load_temperatures", "area")
    for index, row in enumerate(draft.units):
        if not row.temperature_derate:
            continue
        if row.profile:
            message = "cannot go with a profile, which already gives the unit's output in each hour"
            yield Finding("units", index, "temperature_derate", message)
        elif areas is not None and (area := draft.area_of.get(row.zone)) and area not in areas:
            message = f"needs rows in load_temperatures for the unit's area, {area!r}"
            yield Finding("units", index, "temperature_derate", message)


def _capacity_model_that_is_no_distribution(draft: Draft) -> Findings:
    if not draft.names("capacity_models", "model"):
        return
    rows = draft.capacity_models
    needed = dict.fromkeys(day.month for day in ([] if draft.dates is None else draft.dates.tolist()))
    for model, indices in draft.grouped("capacity_models", "model").items():
        months = dict.fromkeys(rows[index].month for index in indices)
        if not readable(*months):
            continue
        for month in months:
            own = [index for index in indices if rows[index].month == month]
            if abs((total := fsum(rows[index].probability for index in own)) - 1) > PROBABILITY_TOLERANCE:
                when = f"in {calendar.month_name[month]}" if month else "with a blank month"
                message = f"the probabilities of model {model!r} {when} sum to {total:.9g}, not 1"
                yield Finding("capacity_models", own[0], "probability", message)
        if None not in months and (missing := [calendar.month_name[month] for month in needed if month not in months]):
            message = f"model {model!r} has no rows for {', '.join(missing)}; add them, or rows with a blank month"
            yield Finding("capacity_models", indices[0], "month", message)


def _load_derate_rows_that_clash(draft: Draft) -> Findings:
    """Two rows of the very same season are reported as duplicates."""
    all_year = {(row.derate, row.load_mw) for row in draft.load_derates if row.season is None}
    for index, row in enumerate(draft.load_derates):
        if row.season and readable(row.derate, row.load_mw) and (row.derate, row.load_mw) in all_year:
            message = (
                f"derate {row.derate!r} also has a row at {row.load_mw:g} MW with a blank season, which covers"
                f" {row.season}; give that row the other season"
            )
            yield Finding("load_derates", index, "season", message)


def _summer_maintenance_without_units(draft: Draft) -> Findings:
    if draft.settings.summer_maintenance_mw and not any(
        row.maintenance_weeks for row in draft.units if row.zone in draft.study_zones
    ):
        message = "no unit in the study area has maintenance_weeks, so none can be kept on maintenance"
        yield Finding("settings", None, "summer_maintenance_mw", message)


def _derate_on_another_scale(draft: Draft) -> Findings:
    curves, areas = draft.grouped("temperature_derates", "curve"), draft.grouped("load_temperatures", "area")
    uses = {(row.temperature_derate, draft.area_of[row.zone]) for row in draft.units if row.temperature_derate}
    for curve, area in sorted(uses):
        points = [draft.temperature_derates[index].temperature for index in curves[curve]]
        reached = [draft.load_temperatures[index].temperature for index in areas[area]]
        if max(points) < min(reached) or max(reached) < min(points):
            message = (
                f"curve {curve!r} runs from {min(points):g} to {max(points):g}, but the temperatures of area "
                f"{area!r} from {min(reached):g} to {max(reached):g}; are they on one scale?"
            )
            yield Finding("temperature_derates", curves[curve][0], "temperature", message)


def _load_derate_that_eases_with_load(draft: Draft) -> Findings:
    rows, found = draft.load_derates, {}  # a row for both seasons is reported once
    for indices, season in product(draft.grouped("load_derates", "derate").values(), draft.seasons or ()):
        own = sorted((at for at in indices if rows[at].season in (season, None)), key=lambda at: rows[at].load_mw)
        for lower, higher in pairwise(own):
            if rows[higher].capacity_pu > rows[lower].capacity_pu:
                message = (
                    f"{rows[higher].capacity_pu:g} is above the {rows[lower].capacity_pu:g} at {rows[lower].load_mw:g}"
                    " MW; it is the share that is left, not the share that is lost"
                )
                found[higher] = Finding("load_derates", higher, "capacity_pu", message)
    yield from found.values()


CHECKS = (
    _curve_of_one_point,
    _temperature_falling_with_load,
    _temperature_derate_that_cannot_apply,
    _capacity_model_that_is_no_distribution,
    _load_derate_rows_that_clash,
)
DOUBTS = (_summer_maintenance_without_units, _derate_on_another_scale, _load_derate_that_eases_with_load)
