"""How a zone's load shape is scaled to its peaks. `summer` tells, for each hour, whether it is in summer."""

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.rows import Zone
from reliability_core.model.series import Floats, Series


def scaled_parts(zone: Zone, shape: Series, summer: NDArray[np.bool_]) -> dict[str, Floats]:
    """By the column that scales it: each part of a zone's shape, with zeros in the other part's hours."""
    load = shape.column(zone.zone)
    if zone.winter_peak_mw is None:
        return {"peak_mw": load}
    return {"peak_mw": load * summer, "winter_peak_mw": load * ~summer}


def scaled_load_mw(zone: Zone, shape: Series, summer: NDArray[np.bool_]) -> Floats:
    """By hour, before multipliers and without demands."""
    total_mw = np.zeros(len(shape.values))
    for column, load in scaled_parts(zone, shape, summer).items():
        peak_mw = getattr(zone, column)
        total_mw += load if peak_mw is None or not load.any() else load * (peak_mw / load.max())
    return total_mw
