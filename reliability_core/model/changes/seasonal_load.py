"""Scaling one season of a zone's load, while the other stays as it was in every shape.

A zone with `peak_mw` and no `winter_peak_mw` has one scale for the whole year, which a change to either season can
move. Its shapes are then rewritten in MW, and `peak_mw` stays only if it still describes them all.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.changes.base import mistake
from reliability_core.model.changes.hourly import with_column
from reliability_core.model.draft import Draft
from reliability_core.model.rows import Season, Zone
from reliability_core.model.series import Floats

_Hours = NDArray[np.bool_]
_LAST_DIGITS = 1e-12


def season_hours(draft: Draft, season: Season) -> _Hours:
    assert draft.period is not None
    hours = draft.period.in_months(draft.settings.summer_months) == (season == "summer")
    if not hours.any():
        raise mistake("season", f"the case's period has no {season} hours")
    return np.asarray(hours)


def with_season_scaled(draft: Draft, row: Zone, season: Season, factor: float) -> Draft:
    hours, shapes = season_hours(draft, season), _shapes(draft, row)
    column = "peak_mw" if season == "summer" else "winter_peak_mw"
    if row.winter_peak_mw is not None and (peak_mw := getattr(row, column)) is not None:
        return _with_zone(draft, row, shapes, **{column: peak_mw * factor})
    factors = np.where(hours, factor, 1.0)
    scaled = [shape * factors for shape in shapes]
    has_one_scale = row.peak_mw and row.winter_peak_mw is None
    if not has_one_scale or all(new.max() == old.max() for new, old in zip(scaled, shapes, strict=True)):
        return _with_zone(draft, row, scaled)
    return _with_own_peak(draft, row, [shape * factors for shape in _in_mw(shapes, row)])


def with_season_peak(draft: Draft, row: Zone, season: Season, peak_mw: float, present_mw: float) -> Draft:
    """A zone that scales each shape to a peak scales each to this one. Otherwise the shapes keep their proportions."""
    hours, shapes = season_hours(draft, season), _shapes(draft, row)
    column = "peak_mw" if season == "summer" else "winter_peak_mw"
    if row.winter_peak_mw is not None and getattr(row, column) is not None:
        return _with_zone(draft, row, shapes, **{column: peak_mw})
    if row.peak_mw is None:
        return with_season_scaled(draft, row, season, peak_mw / present_mw)
    if not all(shape[hours].any() for shape in shapes):
        raise mistake("peaks_mw", f"{row.zone}: a shape has no {season} load to scale")
    in_mw = _in_mw(shapes, row)
    if season == "summer":
        scaled = [np.where(hours, shape / shape[hours].max() * peak_mw, shape) for shape in in_mw]
        return _with_own_peak(draft, row, scaled)
    if all(shape[~hours].max(initial=0) == shape.max() for shape in shapes):
        return _with_zone(draft, row, shapes, winter_peak_mw=peak_mw)
    return _with_zone(draft, row, in_mw, peak_mw=None, winter_peak_mw=peak_mw)


def _shapes(draft: Draft, row: Zone) -> list[Floats]:
    return [shape.column(row.zone) for shape in draft.loads]


def _in_mw(shapes: Sequence[Floats], row: Zone) -> list[Floats]:
    """As they are simulated, to the last bit."""
    assert row.peak_mw is not None
    return [shape * (row.peak_mw / shape.max()) for shape in shapes]


def _with_own_peak(draft: Draft, row: Zone, shapes_mw: Sequence[Floats]) -> Draft:
    """With a `peak_mw` that scales none of them: the peak that they share, or none."""
    peaks_mw = [float(shape.max()) for shape in shapes_mw]
    peak_mw = max(peaks_mw)
    if min(peaks_mw) < peak_mw * (1 - _LAST_DIGITS):
        return _with_zone(draft, row, shapes_mw, peak_mw=None)
    levelled = [np.where(shape == shape.max(), peak_mw, shape) for shape in shapes_mw]
    return _with_zone(draft, row, levelled, peak_mw=peak_mw)


def _with_zone(draft: Draft, row: Zone, shapes: Sequence[Floats], **peaks_mw: float | None) -> Draft:
    loads = [with_column(series, row.zone, shape) for series, shape in zip(draft.loads, shapes, strict=True)]
    zones = (row.model_copy(update=peaks_mw) if other.zone == row.zone else other for other in draft.zones)
    return replace(draft, zones=tuple(zones), loads=tuple(loads))
