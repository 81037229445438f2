"""Probabilities per step to rates in continuous time, and back.

A two-state chain that fails with probability f in a step and is repaired with probability r is out f / (f + r) of the
time, and keeps 1 - f - r of its memory each step. In continuous time it keeps exp(-(failure + repair rate) x step).
With both made equal, the two chains are the same at the start of every step.
"""

from math import expm1, log1p
from typing import NamedTuple

import numpy as np

from reliability_core.model.outages import Chain

_FORGETFUL = 12.0  # exp(-12) of the memory is left: as near to none as is worth the transitions
_SHORTEST_REPAIR_H = 1 / 59  # a case allows no less than a minute
_NEGLIGIBLE = 1e-12


class Outages(NamedTuple):
    eford: float | None = None
    mttr_h: float | None = None
    is_exact: bool = True


def plain(value: float) -> float:
    """Without the last digits, which averaging and changes of unit disturb."""
    return float(f"{value:.12g}")


def continuous(failure: float, repair: float, step_hours: float) -> Outages:
    if repair < _NEGLIGIBLE:  # with no failures either, PRAS starts it out, and it stays so
        return Outages(1.0, 1.0)
    if failure < _NEGLIGIBLE:
        return Outages()
    is_exact = failure + repair < -expm1(-_FORGETFUL)
    rates_per_hour = (-log1p(-failure - repair) if is_exact else _FORGETFUL) / step_hours
    mttr_h = (failure + repair) / (repair * rates_per_hour)
    is_exact &= mttr_h >= _SHORTEST_REPAIR_H
    return Outages(plain(failure / (failure + repair)), plain(max(mttr_h, _SHORTEST_REPAIR_H)), is_exact)


class TwoStates(NamedTuple):
    """Rates are per hour."""

    capacity_pu: float
    failure_rate: float
    repair_rate: float
    is_exact: bool


def two_states(chain: Chain) -> TwoStates:
    """All or nothing, with the chain's best capacity, its mean capacity, and the capacity that it loses an hour."""
    capacity, chances = np.array(chain.capacity_pu), chain.stationary
    best = float(capacity[chain.recurrent].max())
    available, lacking = float((chances * capacity).sum()), float((chances * (best - capacity)).sum())
    if not lacking:
        return TwoStates(best, 0.0, 0.0, True)
    lost = float((chances[:, None] * np.array(chain.rates) * np.maximum(capacity[:, None] - capacity, 0)).sum())
    is_exact = chain.recurrent.sum() == 2 and capacity[chain.recurrent].min() == 0
    return TwoStates(best, lost / available, lost / lacking, bool(is_exact))
