"""Cells that are each in range, but cannot hold together."""

from math import fsum

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import SEASONS

PROBABILITY_TOLERANCE = 1e-6 + 1e-12  # the excess lets 0.333333 x 3 pass, whichever way binary rounds it


def _link_to_itself(draft: Draft) -> Findings:
    for index, row in enumerate(draft.links):
        if row.from_zone and row.from_zone == row.to_zone:
            yield Finding("links", index, "to", f"the link joins zone {row.to_zone!r} to itself")


def _relief_in_mw_and_percent(draft: Draft) -> Findings:
    for index, row in enumerate(draft.eops):
        if row.percent_of_load is not None and (row.summer_mw is not None or row.winter_mw is not None):
            yield Finding("eops", index, "percent_of_load", "give relief in MW or as percent_of_load, not both")


def _probabilities_not_summing_to_one(draft: Draft) -> Findings:
    levels = draft.load_levels
    if not levels or any(row.season not in (*SEASONS, None) for row in levels):
        return
    seasons = draft.seasons
    if seasons is None:
        seasons = tuple(season for season in SEASONS if any(row.season in (season, None) for row in levels))
    wrong: dict[tuple[int, ...], list[str]] = {}
    for season in seasons:
        indices = tuple(index for index, row in enumerate(levels) if row.season in (season, None))
        wrong.setdefault(indices, []).append(season)
    for indices, names in wrong.items():
        total = fsum(levels[index].probability for index in indices)
        if abs(total - 1) > PROBABILITY_TOLERANCE:
            message = f"the probabilities of the {len(indices)} levels in {' and '.join(names)} sum to {total:.9g}"
            yield Finding("load_levels", indices[0] if indices else None, "probability", f"{message}, not 1")


def _shape_not_chosen(draft: Draft) -> Findings:
    if len(draft.loads) < 2 or "load_levels" in draft.unread:
        return
    shapes = f"there are {len(draft.loads)} load shapes ({', '.join(series.name for series in draft.loads)})"
    if not draft.load_levels:
        yield Finding("load_levels", None, "shape", f"{shapes}, so load levels must say when each is used")
    for index, row in enumerate(draft.load_levels):
        if row.shape is None:
            yield Finding("load_levels", index, "shape", f"{shapes}, so the level must name one")


def _weather_for_some_levels(draft: Draft) -> Findings:
    if tied := [row.level for row in draft.load_levels if row.weather]:
        for index, row in enumerate(draft.load_levels):
            if row.weather is None:
                message = f"is blank, but level {tied[0]!r} has a weather year; give one in every row, or in none"
                yield Finding("load_levels", index, "weather", message)


CHECKS = (
    _link_to_itself,
    _relief_in_mw_and_percent,
    _probabilities_not_summing_to_one,
    _shape_not_chosen,
    _weather_for_some_levels,
)
