"""Exact indices of a copper plate, from a table of the capacity that can fail."""

import numpy as np


def exact_indices(units, net_load_mw):
    """Hours and MWh. `units` are (whole MW, unavailability), and the load is net of all else."""
    chances = np.ones(1)
    for mw, out in units:
        assert mw == int(mw)
        gap = np.zeros(int(mw))
        chances = out * np.append(chances, gap) + (1 - out) * np.append(gap, chances)
    short = np.clip(np.ceil(net_load_mw - 0.001), 0, len(chances)).astype(int)  # capacities below this are a loss
    probability, capacity_mw = (
        np.append(0, np.cumsum(chances * weight))[short] for weight in (1, np.arange(len(chances)))
    )
    return probability.sum(), (probability * net_load_mw - capacity_mw).sum()
