"""Edits to load, and to the neighbours' reserves."""

from collections.abc import Mapping
from dataclasses import replace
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
from reliability_core.model.draft import Draft
from reliability_core.model.loads import coincident_peak_mw
from reliability_core.model.rows import Name
from reliability_core.model.series import Series


class ScaleLoad(Edit):
    kind: Literal["scale_load"] = "scale_load"
    factor: Factor = Field(description="Every hour's load is multiplied by this: 1.02 is 2% more.")
    zones: NameList | None = Field(None, description="Absent: the study area's.")

    def apply(self, draft: Draft) -> Draft:
        require_known("zones", "zone", self.zones or (), draft.area_of)
        return _scaled(draft, dict.fromkeys(self.zones or draft.study_zones, self.factor))

    def describe(self) -> str:
        return f"Multiply the load of {listed(self.zones) if self.zones else 'the study area'} by {self.factor:g}"


class SetPeaks(Edit):
    kind: Literal["set_peaks"] = "set_peaks"
    peaks_mw: dict[Name, Factor] = Field(min_length=1, description="Zones, each with its own forecast peak.")
    forecast_peak_mw: Factor | None = Field(None, description="The study area's. Absent: it follows the zones.")

    def apply(self, draft: Draft) -> Draft:
        require_known("peaks_mw", "zone", self.peaks_mw, draft.area_of)
        case = case_of(draft)
        before = {zone: coincident_peak_mw(case, [zone]) for zone in self.peaks_mw}
        if empty := [zone for zone, mw in before.items() if mw == 0]:
            raise mistake("peaks_mw", f"{listed(empty)}: no load to scale")
        before |= {row.zone: row.peak_mw for row in draft.zones if row.peak_mw}
        changed = _scaled(draft, {zone: mw / before[zone] for zone, mw in self.peaks_mw.items()})
        # Set outright, as scaling could leave the last digit off.
        zones = tuple(
            row.model_copy(update={"peak_mw": self.peaks_mw.get(row.zone, row.peak_mw)}) if row.peak_mw else row
            for row in changed.zones
        )
        stated = {"forecast_peak_mw": self.forecast_peak_mw} if self.forecast_peak_mw else {}
        return replace(changed, zones=zones, settings=changed.settings.model_copy(update=stated))

    def describe(self) -> str:
        whole = f"; the study area's to {self.forecast_peak_mw:,.0f} MW" if self.forecast_peak_mw else ""
        return f"Set peaks: {cells_in_words({zone: f'{mw:g}' for zone, mw in self.peaks_mw.items()})} MW{whole}"


def _scaled(draft: Draft, factors: Mapping[str, float]) -> Draft:
    """A stated forecast peak moves in proportion to the coincident peak, or the margin would be on the old load."""
    by_shape = {row.zone: factors[row.zone] for row in draft.zones if row.zone in factors and row.peak_mw is None}
    changed = replace(
        draft,
        zones=tuple(
            row.model_copy(update={"peak_mw": row.peak_mw * factors.get(row.zone, 1.0)}) if row.peak_mw else row
            for row in draft.zones
        ),
        loads=tuple(
            Series(shape.name, shape.columns, shape.values * [by_shape.get(zone, 1.0) for zone in shape.columns])
            for shape in draft.loads
        ),
    )
    if not (stated_mw := draft.settings.forecast_peak_mw):
        return changed
    before, after = (coincident_peak_mw(case_of(one), sorted(draft.study_zones)) for one in (draft, changed))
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
