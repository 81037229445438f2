"""Plants in a .pras file, whose only shared connection is the one inside a generator-storage.

A plant of one storage and units that never fail is just that. In any other, each unit stays an item of its own, and
has a part of the connection: first those that run freely, then the limited ones, in proportion to their capacity.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from reliability_core.inputs.publishers.pras.export_units import group_of, steady
from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.whole_system import Notices
from reliability_core.model.case import Case
from reliability_core.model.rows import Plant
from reliability_core.model.series import Floats

_WHOLE = "A plant becomes one generator-storage, named for its storage, with its other units' output as inflow"
_PARTS = (
    "A plant's units are cut to fit its connection. Its storage becomes a generator-storage, with the room that they "
    "leave and their spill as inflow"
)
_FIXED_PARTS = (
    "Each unit's part of a plant's connection is fixed in advance, so none takes up the room of one that is out or "
    "empty, which raises the risk"
)
_UNFAILING_SUPPLY = "A plant's storage charges as if the plant's other units never failed, which lowers the risk"


def behind_connections(case: Case, items: Mapping[str, Item], assumed: Notices) -> list[Item]:
    """`items` are by unit."""
    found = dict(items)
    for plant in case.plants:
        units = [unit for unit in case.units if unit.plant == plant.plant]
        free = [items[unit.unit] for unit in units if not unit.is_limited]
        limited = [items[unit.unit] for unit in units if unit.is_limited]
        if free and [*map(group_of, limited)] == ["storages"] and not any(map(_can_fail, free + limited)):
            assumed.add(_WHOLE, plant.plant)
            found = {name: item for name, item in found.items() if name not in {item.name for item in free}}
            changed = [_whole(plant, free, *limited)]
        else:
            changed = _parts(plant, free, limited, assumed)
        found |= {item.name: item for item in changed}
    return list(found.values())


def _whole(plant: Plant, free: Sequence[Item], storage: Item) -> Item:
    grid = {"gridinjectioncapacity": steady(plant.export_mw), "gridwithdrawalcapacity": steady(plant.import_mw)}
    return Item(storage.core, storage.hourly | grid | {"inflow": _total([_output_mw(item) for item in free])})


def _parts(plant: Plant, free: Sequence[Item], limited: Sequence[Item], assumed: Notices) -> list[Item]:
    output_mw, limited_mw = (_total([_output_mw(item) for item in items]) for items in (free, limited))
    delivered_mw = np.minimum(output_mw, plant.export_mw)
    room_mw, spill_mw = plant.export_mw - delivered_mw, output_mw - delivered_mw
    stores = [item for item in limited if group_of(item) != "generators"]
    charge_mw = _total([_charge_mw(item) for item in stores])
    parts = []
    for items, total_mw, allowed_mw in ((free, output_mw, delivered_mw), (limited, limited_mw, room_mw)):
        for item in items:
            own_mw = _output_mw(item) * _fitting(allowed_mw, total_mw)
            if group_of(item) == "generators":
                parts.append(Item(item.core, item.hourly | {"capacity": own_mw}))
                continue
            columns = {
                "inflow": item.hourly.get("inflow", 0.0) + _charge_mw(item) * _fitting(spill_mw, charge_mw),
                "gridinjectioncapacity": own_mw,
                "gridwithdrawalcapacity": _charge_mw(item) * _fitting(delivered_mw + plant.import_mw, charge_mw),
            }
            parts.append(Item(item.core, item.hourly | columns))
    assumed.add(_PARTS, plant.plant)
    can_fall_short = any(map(_can_fail, free)) or len(limited) > 1
    if can_fall_short and len(parts) > 1 and (output_mw + limited_mw > plant.export_mw).any():
        assumed.add(_FIXED_PARTS, plant.plant)
    if charge_mw.any() and any(map(_can_fail, free)):
        assumed.add(_UNFAILING_SUPPLY, plant.plant)
    return parts


def _fitting(allowed_mw: Floats, wanted_mw: Floats) -> Floats:
    """The share of what is wanted that is allowed."""
    return np.asarray(np.minimum(allowed_mw, wanted_mw) / np.where(wanted_mw > 0, wanted_mw, 1))


def _total(amounts_mw: Sequence[Floats]) -> Floats:
    return sum(amounts_mw, steady(0))


def _output_mw(item: Item) -> Floats:
    return item.hourly["capacity" if group_of(item) == "generators" else "dischargecapacity"]


def _charge_mw(store: Item) -> Floats:
    """Without the room that a generator-storage has for its own inflow."""
    return store.hourly.get("gridwithdrawalcapacity", store.hourly["chargecapacity"])


def _can_fail(item: Item) -> bool:
    return bool(item.hourly["failureprobability"].any())
