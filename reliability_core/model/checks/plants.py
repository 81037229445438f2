"""Mistakes in units that share one connection."""

from collections import Counter

from reliability_core.model.draft import Draft, Finding, Findings


def _members(draft: Draft) -> dict[str, list[int]]:
    """The indices of each plant's units."""
    if not draft.plants:
        return {}
    units = draft.grouped("units", "plant")
    return {row.plant: units[row.plant] for row in draft.plants if row.plant and row.plant in units}


def _plant_across_zones(draft: Draft) -> Findings:
    for plant, indices in _members(draft).items():
        placed = {index: draft.units[index] for index in indices if draft.units[index].zone in draft.area_of}
        for zone, _ in Counter(unit.zone for unit in placed.values()).most_common(1):
            fellow = next(unit.unit for unit in placed.values() if unit.zone == zone)
            for index, unit in placed.items():
                if unit.zone != zone:
                    message = (
                        f"the unit is in zone {unit.zone!r}, but plant {plant!r} has unit {fellow!r} in zone {zone!r};"
                        " a plant's units share one zone"
                    )
                    yield Finding("units", index, "plant", message)


def _connection_that_defeats_its_units(draft: Draft) -> Findings:
    members = _members(draft)
    for index, row in enumerate(draft.plants):
        if not (units := [draft.units[at] for at in members.get(row.plant, ())]):
            continue
        if row.export_mw == 0:
            yield Finding("plants", index, "export_mw", "is 0, so the plant's units deliver nothing")
        elif row.import_mw == 0 and all(unit.is_limited for unit in units):
            for unit in [unit for unit in units if unit.charges and not (unit.inflow or unit.refill)][:1]:
                message = f"is 0, and the plant has no unit that runs freely, so {unit.unit!r} can never charge"
                yield Finding("plants", index, "import_mw", message)


CHECKS = (_plant_across_zones,)
DOUBTS = (_connection_that_defeats_its_units,)
