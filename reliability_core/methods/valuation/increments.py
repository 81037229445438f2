"""A small addition of one class to one zone, with outage histories of its own."""

import re

from reliability_core.methods.valuation.elcc import class_named
from reliability_core.model.adjustments import rated_mw, resized, study_units
from reliability_core.model.capacity import counted_units
from reliability_core.model.case import Case
from reliability_core.model.increment import Increment
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Unit

PERFECT = "perfect"
DEFAULT_EFFICIENCY = 0.85
_STORAGE = re.compile(r"storage[:\s_-]*([0-9]{1,4}(?:\.[0-9]+)?)\s*h", re.IGNORECASE)


def own_classes(case: Case) -> list[str]:
    """Those with installed capacity in the study area."""
    zones = set(case.study_zones)
    units = (unit for unit in counted_units(case) if unit.zone in zones and unit.rating_mw("summer"))
    return sorted({unit.unit_class for unit in units if unit.unit_class})


def resolve_class(case: Case, name: str) -> str:
    """A class of the case, or of its class_averages; or perfect, or storage such as storage:4h."""
    own = {*own_classes(case), *(row.unit_class for row in case.class_averages)}
    if name not in own and (duration := _STORAGE.fullmatch(name.strip())):
        if not float(duration[1]):
            raise InputError(f"{name!r} holds no energy; give its hours, as in storage:4h")
        return f"storage:{float(duration[1]):g}h"
    found = class_named(case, name, [*own, PERFECT, "storage:4h"])
    if found not in own and found != PERFECT:
        raise InputError(f"the class {found!r} has no summer rating in service at the peak, to make more of")
    return found


def increment_of(case: Case, unit_class: str, zone: str, mw: float, efficiency: float) -> Increment:
    """The new units are small copies of the class's own in the zone, or if it has none, in the study area."""
    taken = {unit.unit for unit in case.units}

    def new_name(name: str) -> str:
        return new_name(f"{name}+") if f"{name}+" in taken else f"{name}+"

    everywhere = [unit for unit in study_units(case) if unit.unit_class == unit_class]
    here = [unit for unit in everywhere if unit.zone == zone]
    if not (models := next((units for units in (here, everywhere) if rated_mw(case, units)), [])):
        models = [_model_unit(case, unit_class, zone, efficiency)]
    factor = mw / (rated_mw(case, models) if models[0] in everywhere else 1.0)
    names: dict[str, str] = {}
    for unit in models:
        taken.add(names.setdefault(unit.unit, new_name(unit.unit)))
    place = {"zone": zone, "plant": None}  # a copy has a connection of its own
    added = [resized(unit, factor).model_copy(update=place | {"unit": names[unit.unit]}) for unit in models]
    outages = [
        row.model_copy(update={"unit": names[row.unit]})
        for row in case.planned_outages
        if row.unit in names and models[0] in everywhere
    ]
    return Increment(tuple(added), tuple(outages))


def _model_unit(case: Case, unit_class: str, zone: str, efficiency: float) -> Unit:
    """One MW of a class that the study area has none of."""
    columns: dict[str, object] = {"unit": unit_class, "zone": zone, "summer_mw": 1.0, "class": unit_class}
    if any(row.unit_class == unit_class for row in case.class_averages):
        columns["outage_source"] = "class_average"
    elif duration := _STORAGE.fullmatch(unit_class):
        columns |= {"energy_mwh": float(duration[1]), "efficiency": efficiency}
    return Unit.model_validate(columns)
