"""The donor's load levels, on the imported years of load."""

from dataclasses import replace

import numpy as np

from reliability_core.inputs.publishers.donor.days import daily_peaks
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.model.case import Case
from reliability_core.model.draft import Draft
from reliability_core.model.loads import scaled_shape_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LoadLevel

_HIGHEST_DAYS = 30


def with_levels(draft: Draft, own: Case, donor: Case, options: Options, result: Import) -> Draft:
    if options.peak_mw is None:
        if len(own.loads) > 1:
            raise InputError(
                "the levels multiply a forecast, and the years of load differ by their weather already."
                " Give --peak-mw, which scales them to one peak"
            )
        result.warnings.append(
            "The levels multiply the recorded load as if it were the median forecast. Give that as --peak-mw."
        )
    years = {shape: _year_for(shape, own, donor) for shape in dict.fromkeys(row.shape for row in donor.load_levels)}
    zones = {row.zone for row in draft.zones}
    levels = [
        LoadLevel(
            level=row.level,
            probability=row.probability,
            season=row.season,
            shape=years[row.shape],
            multipliers={zone: value for zone, value in row.multipliers.items() if zone in zones},
        )
        for row in donor.load_levels
    ]
    result.taken.append(f"{len({row.level for row in levels})} load levels, with their probabilities and multipliers.")
    for shape, year in years.items():
        if shape not in (year, None):
            names = ", ".join(dict.fromkeys(row.level for row in donor.load_levels if row.shape == shape))
            result.assumed.append(f"The load of {year} stands in for the shape {shape!r}, at these levels: {names}.")
    if any(row.weather for row in donor.load_levels):
        result.left.append("The levels' weather years, which go with that case's load shapes.")
    if unused := [series.name for series in own.loads if series.name not in years.values()]:
        result.dropped.append(f"The load of {', '.join(unused)}, which no level's shape is most like.")
    return replace(
        draft,
        load_levels=levels,
        loads=[series for series in draft.loads if series.name not in unused],
        settings=draft.settings.model_copy(update={"scenario_histories": donor.settings.scenario_histories}),
    )


def _year_for(shape: str | None, own: Case, donor: Case) -> str:
    """The year with the shape's name, or else the one whose highest days come as near to its peak."""
    years = [series.name for series in own.loads]
    if shape in years:
        return shape
    flatness = _flatness(donor, shape)
    return min(years, key=lambda year: abs(_flatness(own, year) - flatness))


def _flatness(case: Case, shape: str | None) -> float:
    highest_mw = np.sort(daily_peaks(scaled_shape_mw(case, shape, case.study_zones).sum(axis=1)))[-_HIGHEST_DAYS:]
    return float(highest_mw.mean() / (highest_mw[-1] or 1))
