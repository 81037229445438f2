"""Edits to load, and to the neighbours' reserves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isclose
from typing import Literal

from pydantic import Field

from reliability_core.model.changes.base import (
    Edit,
    Factor,
    NameList,
    Number,
    case_of,
    cells_in_words,
    listed,
    mistake,
    require_known,
)
from reliability_core.model.changes.seasonal_load import season_hours, with_season_peak, with_season_scaled
from reliability_core.model.draft import Draft
from reliability_core.model.loads import coincident_peak_mw, likeliest_load_mw, peak_day, shape_peak_mw
from reliability_core.model.rows import Name, Season, Zone
from reliability_core.model.series import Series

_PEAK_COLUMNS = ("peak_mw", "winter_peak_mw")


class _OfLoad(Edit):
    """It scales the shapes. Demands are added afterwards, and stay as they are."""

    season: Season | None = Field(None, description="summer or winter, leaving the other as it is. Absent: both.")

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        rows = zip(before.zones, after.zones, strict=True)
        if zones := [new.zone for old, new in rows if old.peak_mw and new.peak_mw is None]:
            yield (
                f"no one peak_mw leaves the other season of {listed(zones)} as it was, so it is now blank and the"
                " shapes hold MW; a shape that a later change brings in must be in MW too"
            )

    def in_season(self, noun: str) -> str:
        return f"{self.season} {noun}" if self.season else noun


class ScaleLoad(_OfLoad):
    kind: Literal["scale_load"] = "scale_load"
    factor: Factor = Field(description="Every hour's load is multiplied by this: 1.02 is 2% more.")
    zones: NameList | None = Field(None, description="Absent: the study area's.")

    def apply(self, draft: Draft) -> Draft:
        require_known("zones", "zone", self.zones or (), draft.area_of)
        zones = self.zones or draft.study_zones
        if self.season is None:
            return _with_forecast_moved(draft, _scaled(draft, dict.fromkeys(zones, self.factor)))
        case_of(draft)  # every zone must have its shapes by now
        changed = draft
        for row in (row for row in draft.zones if row.zone in zones):
            changed = with_season_scaled(changed, row, self.season, self.factor)
        return _with_forecast_moved(draft, changed)

    def describe(self) -> str:
        where = listed(self.zones) if self.zones else "the study area"
        return f"Multiply the {self.in_season('load')} of {where} by {self.factor:g}"


class SetPeaks(_OfLoad):
    kind: Literal["set_peaks"] = "set_peaks"
    peaks_mw: dict[Name, Factor] = Field(min_length=1, description="Zones, each with its own forecast peak.")
    forecast_peak_mw: Factor | None = Field(None, description="The study area's. Absent: it follows the zones.")

    def apply(self, draft: Draft) -> Draft:
        require_known("peaks_mw", "zone", self.peaks_mw, draft.area_of)
        case, hours = case_of(draft), season_hours(draft, self.season) if self.season else slice(None)
        before = {zone: float(likeliest_load_mw(case, [zone], multiplied=False)[hours].max()) for zone in self.peaks_mw}
        if empty := [zone for zone, mw in before.items() if mw == 0]:
            raise mistake("peaks_mw", f"{listed(empty)}: no {self.in_season('load')} to scale")
        changed = self._of_season(draft, self.season, before) if self.season else self._of_year(draft, before)
        if not self.forecast_peak_mw:
            return changed
        if self.season == "winter" and peak_day(case_of(changed)).month in draft.settings.summer_months:
            raise mistake(
                "forecast_peak_mw", "is the base of the IRM, and the study area peaks in summer; leave it out"
            )
        return replace(
            changed, settings=changed.settings.model_copy(update={"forecast_peak_mw": self.forecast_peak_mw})
        )

    def _of_season(self, draft: Draft, season: Season, before: Mapping[str, float]) -> Draft:
        changed = draft
        for row in (row for row in draft.zones if row.zone in self.peaks_mw):
            changed = with_season_peak(changed, row, season, self.peaks_mw[row.zone], before[row.zone])
        return _with_forecast_moved(draft, changed)

    def _of_year(self, draft: Draft, shape_peaks_mw: Mapping[str, float]) -> Draft:
        # A peak that zones states is set outright, as scaling could leave the last digit off.
        rows = (row for row in draft.zones if row.zone in self.peaks_mw)
        stated = {row.zone: column for row in rows if (column := _column_of_peak(row, shape_peaks_mw[row.zone]))}
        before = dict(shape_peaks_mw) | {r.zone: getattr(r, stated[r.zone]) for r in draft.zones if r.zone in stated}
        changed = _with_forecast_moved(draft, _scaled(draft, {z: mw / before[z] for z, mw in self.peaks_mw.items()}))
        zones = (
            row.model_copy(update={stated[row.zone]: self.peaks_mw[row.zone]}) if row.zone in stated else row
            for row in changed.zones
        )
        return replace(changed, zones=tuple(zones))

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        yield from super().cautions(before, after)
        in_winter = [row.zone for row in after.zones if row.winter_peak_mw == self.peaks_mw.get(row.zone, -1)]
        if in_winter and not self.season:
            yield f"the peak of {listed(in_winter)} is in winter, so that is the one set; give season to choose"

    def describe(self) -> str:
        whole = f"; the study area's to {self.forecast_peak_mw:,.0f} MW" if self.forecast_peak_mw else ""
        peaks = cells_in_words({zone: f"{mw:g}" for zone, mw in self.peaks_mw.items()})
        return f"Set {self.in_season('peaks')}: {peaks} MW{whole}"


def _column_of_peak(row: Zone, peak_mw: float) -> str | None:
    """The column that holds the zone's peak for the year, if one does."""
    if row.winter_peak_mw is None:
        return "peak_mw" if row.peak_mw else None
    return next((name for name in _PEAK_COLUMNS if isclose(getattr(row, name) or 0, peak_mw)), None)


def _scaled(draft: Draft, factors: Mapping[str, float]) -> Draft:
    """In both seasons."""
    by_shape = {row.zone: factors[row.zone] for row in draft.zones if row.zone in factors and row.peak_mw is None}

    def peaks_mw(row: Zone) -> dict[str, float]:
        return {column: mw * factors.get(row.zone, 1.0) for column in _PEAK_COLUMNS if (mw := getattr(row, column))}

    return replace(
        draft,
        zones=tuple(row.model_copy(update=peaks_mw(row)) if peaks_mw(row) else row for row in draft.zones),
        loads=tuple(
            Series(shape.name, shape.columns, shape.values * [by_shape.get(zone, 1.0) for zone in shape.columns])
            for shape in draft.loads
        ),
    )


def _with_forecast_moved(draft: Draft, changed: Draft) -> Draft:
    """A stated forecast peak moves in proportion to the coincident peak, or the margin would be on the old load."""
    if not (stated_mw := draft.settings.forecast_peak_mw):
        return changed
    before, after = (shape_peak_mw(case_of(one), sorted(draft.study_zones)) for one in (draft, changed))
    # To the watt, so that rounding in the sums does not show in the case's files.
    forecast_mw = stated_mw if after == before or not before else round(stated_mw * after / before, 6)
    return replace(changed, settings=draft.settings.model_copy(update={"forecast_peak_mw": forecast_mw}))


class NeighbourReserves(Edit):
    """Perfect capacity in each neighbour, divided among its zones by their peaks."""

    kind: Literal["neighbour_reserves"] = "neighbour_reserves"
    points: Number = Field(description="The change in each one's reserve margin, in percentage points.")
    areas: NameList | None = Field(None, description="Absent: all outside areas.")

    def apply(self, draft: Draft) -> Draft:
        outside = {draft.area_of[zone] for zone in draft.outside_zones}
        require_known("areas", "outside area", self.areas or (), outside)
        if not outside:
            raise mistake(None, "the case has no outside areas")
        case, added_mw = case_of(draft), dict[str, float]()
        for area in self.areas or outside:
            peaks = {row.zone: coincident_peak_mw(case, [row.zone]) for row in case.zones if row.area == area}
            if total := sum(peaks.values()):
                area_mw = self.points / 100 * coincident_peak_mw(case, list(peaks))
                added_mw |= {zone: area_mw * mw / total for zone, mw in peaks.items()}
        zones = (r.model_copy(update={"perfect_mw": r.perfect_mw + added_mw.get(r.zone, 0.0)}) for r in draft.zones)
        return replace(draft, zones=tuple(zones))

    def describe(self) -> str:
        who = listed(self.areas) if self.areas else "each neighbour"
        return f"Change the reserve margin of {who} by {self.points:+g} points"
