"""Plants, whose units share one connection."""

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.simulation.layout import Layout

PLANT = np.dtype([("zone", "i8"), ("export_mw", "f8"), ("import_mw", "f8")])
Plants = NDArray[np.void]


def build_plants(case: Case, layout: Layout) -> Plants:
    """Those that have units, in the order of `layout.plant_index`."""
    zones = {unit.plant: layout.zone_column[unit.zone] for unit in case.units}
    used = [row for row in case.plants if row.plant in layout.plant_index]
    return np.array([(zones[row.plant], row.export_mw, row.import_mw) for row in used], PLANT)
