"""The changes that a search makes to a case. Each leaves everything else in it, and every outage history, as it was."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import fsum

from reliability_core.model.capacity import counted_units, installed_by_unit
from reliability_core.model.case import Case
from reliability_core.model.rows import PlannedOutage, Unit
from reliability_core.model.schedules import outage_plan

# Energy and charging grow with the rating, so that a store keeps its duration.
_SIZES = ("summer_mw", "winter_mw", "summer_cris_mw", "winter_cris_mw", "energy_mwh", "charge_mw", "icap_mw")
_OF_A_PERFECT_UNIT = {"unit", "zone", "unit_class", "summer_mw", "winter_mw", "icap_mw", "eford", "mttr_h"}


def resized(unit: Unit, factor: float) -> Unit:
    return unit.model_copy(update={size: factor * mw for size in _SIZES if (mw := getattr(unit, size)) is not None})


def study_units(case: Case) -> list[Unit]:
    zones = set(case.study_zones)
    return [unit for unit in case.units if unit.zone in zones]


def rated_mw(case: Case, units: Collection[Unit]) -> float:
    """The summer ratings of those of these units that are in service on the day of the peak."""
    names = {unit.unit for unit in units}
    return fsum(unit.rating_mw("summer") for unit in counted_units(case) if unit.unit in names)


def counted_mw(case: Case, units: Collection[Unit]) -> float:
    """What these units count for as installed capacity."""
    installed_mw = installed_by_unit(case)
    return fsum(installed_mw.get(unit.unit, 0.0) for unit in units)


def is_perfect(case: Case, unit: Unit) -> bool:
    """Whether it gives its rating in every hour, as `perfect_mw` does."""
    others = unit.model_dump(exclude_defaults=True).keys() - _OF_A_PERFECT_UNIT
    is_ever_out = unit.eford or any(row.unit == unit.unit for row in case.planned_outages)
    return not others and not is_ever_out and unit.rating_mw("winter") == unit.rating_mw("summer")


def variable_units(case: Case) -> list[Unit]:
    """Those that a reserve margin counts at their ELCC. A plant's connection would not grow with its units."""
    return [unit for unit in study_units(case) if (unit.profile or unit.plant) and unit.icap_mw != 0]


def scalable_units(case: Case) -> list[Unit]:
    return [unit for unit in study_units(case) if not (unit.profile or unit.plant) and unit.icap_mw != 0]


@dataclass(frozen=True)
class Adjustment:
    """`scale` multiplies the study area's `scalable_units`. `perfect_mw` is added to `Case.study_zones`."""

    scale: float = 1.0
    perfect_mw: tuple[float, ...] = ()

    def apply(self, case: Case) -> Case:
        if self.scale == 1 and not any(self.perfect_mw):
            return case
        scaled = {unit.unit: resized(unit, self.scale) for unit in scalable_units(case) if self.scale != 1}
        added = dict(zip(case.study_zones, self.perfect_mw, strict=False))
        return replace(
            case,
            units=tuple(scaled.get(unit.unit, unit) for unit in case.units),
            zones=tuple(
                row.model_copy(update={"perfect_mw": row.perfect_mw + added.get(row.zone, 0.0)}) for row in case.zones
            ),
        )


def without_units(case: Case, units: Collection[Unit]) -> Case:
    """Each stays as a name with no capacity, so that a dynamic limit counts it as out."""
    empty = {unit.unit: Unit(unit=unit.unit, zone=unit.zone, summer_mw=0) for unit in units}
    return replace(case, units=tuple(empty.get(unit.unit, unit) for unit in case.units))


def with_dated_maintenance(case: Case) -> Case:
    """The same schedule, as planned outages. Levelled afresh for each trial, it would jump about as capacity moves."""
    if not case.settings.summer_maintenance_mw and not any(unit.maintenance_weeks for unit in case.units):
        return case
    scheduled = [
        PlannedOutage(unit=one.unit, first_day=one.first_day, last_day=one.last_day, available_pu=one.available_pu)
        for one in outage_plan(case).outages
        if one.why not in ("planned", "restriction")
    ]
    return replace(
        case,
        settings=case.settings.model_copy(update={"summer_maintenance_mw": 0.0}),
        units=tuple(unit.model_copy(update={"maintenance_weeks": 0.0}) for unit in case.units),
        planned_outages=(*case.planned_outages, *scheduled),
    )
