"""Markov chains as tables in which a random draw looks up the next state."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.outages import Chain
from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Positions
from reliability_core.simulation.randomness import CHOICES

_FOREVER_HOURS = 1e300
LOST_PU, IS_OUT, MEAN_HOURS = range(3)  # the columns of ChainTables.states
# A chain's thresholds cut the random choices into bands, within which each state has one destination. So a draw's band
# can be found before the state is known. The start is one more state, which leads to the stationary distribution.
CHAIN = np.dtype(
    [
        ("first_threshold", "i8"),
        ("stop_threshold", "i8"),
        ("first_band", "u8"),
        ("band_stride", "u8"),
        ("start_state", "u8"),
    ]
)


class ChainTables(NamedTuple):
    chains: NDArray[np.void]
    states: Floats  # [state of any chain, column]
    thresholds: Floats  # out of CHOICES
    destinations: Positions  # the next state, at first_band + band x band_stride + state
    thinned: int  # this much further on stand the same destinations, but with every failure left out


def build_chain_tables(chains: Iterable[tuple[Chain, float]]) -> ChainTables:
    """Each chain comes with a factor on its rates of failure, which leaves its start alone."""
    records: list[tuple[int, ...]] = []
    states: list[tuple[float, float, float]] = []
    thresholds: list[int] = []
    destinations: list[int] = []
    thinned: list[int] = []
    for chain, failure_factor in chains:
        first, count, capacity_pu = len(states), len(chain.rates), np.array(chain.capacity_pu)
        rates = np.array(chain.rates) * np.where(capacity_pu < capacity_pu[:, None], failure_factor, 1.0)
        running = np.cumsum([*np.where(rates.any(axis=1)[:, None], rates, np.eye(count)), chain.stationary], axis=1)
        cumulative = np.rint(running / running[:, -1:] * CHOICES).astype(np.int64)
        cuts = sorted(set(cumulative.ravel().tolist()) - {0, CHOICES})
        records.append(
            (len(thresholds), len(thresholds) + len(cuts), len(destinations) - first, count + 1, first + count)
        )
        thresholds += cuts
        for band_start in (0, *cuts):
            *reached, start = (cumulative <= band_start).sum(axis=1).tolist()
            kept = [now if capacity_pu[then] < capacity_pu[now] else then for now, then in enumerate(reached)]
            destinations += [first + state for state in (*reached, start)]
            thinned += [first + state for state in (*kept, start)]
        for share, leaving in zip(chain.capacity_pu, map(sum, rates.tolist()), strict=True):
            states.append((1 - share, share == 0, 1 / leaving if leaving else _FOREVER_HOURS))
    return ChainTables(
        np.array(records, CHAIN),
        np.array(states, np.float64).reshape(-1, 3),
        np.array(thresholds, np.float64),
        np.array(destinations + thinned, np.uint32),
        len(destinations),
    )
