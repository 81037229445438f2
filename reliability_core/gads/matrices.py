"""Transition rates whose long-run probabilities are the shares of a unit's hours on demand (Policy 5, Appendix E)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability_core.gads.attachment_j import Hours, full_factor, partial_factor
from reliability_core.gads.choices import Approach
from reliability_core.gads.events import SECONDS_PER_HOUR, Integers
from reliability_core.gads.timeline import FORCED, OTHER_DUTY, RESERVE, SERVICE, History
from reliability_core.model.outages import Chain

_FULL, _SHALLOW, _DEEP, _OUT = range(4)
_SHORTEST_STAY_HOURS = 1 / 60  # a case refuses a faster rate


@dataclass(frozen=True)
class Matrix:
    """States run from full capacity down.

    `imbalance` is the most by which a state's entries and exits differ (equation 11), and `probability_error` the most
    by which a stationary probability differs from its state's share of the hours.
    """

    capacity_pu: tuple[float, ...]
    hours: tuple[float, ...]
    transitions: tuple[tuple[int, ...], ...]
    rates: tuple[tuple[float, ...], ...]
    probabilities: tuple[float, ...]
    imbalance: int
    probability_error: float

    @property
    def has_hours(self) -> bool:
        """A unit that was never in demand says nothing about its rates."""
        return any(self.hours)

    @property
    def eford(self) -> float:
        """Equation 12, which is what a simulation of the matrix sees."""
        return self.eford_equation_20(1.0)

    def eford_equation_20(self, partial: float) -> float:
        """The paper's, which weighs the derated states by fp."""
        losses = ((1 - pu) * (partial if pu > 0 else 1.0) for pu in self.capacity_pu)
        return sum(chance * loss for chance, loss in zip(self.probabilities, losses, strict=True))


def matrix_from_counts(
    capacity_pu: Sequence[float], hours: Sequence[float], transitions: Sequence[Sequence[int]]
) -> Matrix:
    """Equation 10. Every state must have hours, and be reached from every other."""
    counts, stays = np.array(transitions), np.array(hours, dtype=float)
    rates = tuple(map(tuple, (counts / stays[:, None]).tolist()))
    probabilities = Chain(tuple(capacity_pu), rates).stationary
    return Matrix(
        capacity_pu=tuple(capacity_pu),
        hours=tuple(hours),
        transitions=tuple(map(tuple, transitions)),
        rates=rates,
        probabilities=tuple(probabilities.tolist()),
        imbalance=int(np.abs(counts.sum(axis=0) - counts.sum(axis=1)).max()),
        probability_error=float(np.abs(probabilities - stays / stays.sum()).max()),
    )


def unit_matrix(history: History, seconds: Integers, totals: Hours, approach: Approach) -> tuple[Matrix, list[str]]:
    """For one unit's segments. Also returns what had to be assumed."""
    # Approach 1 sees a derate through a reserve shutdown, and discounts its hours by fp. The others see it only in
    # service. Any other time off demand counts as full capacity for transitions, as in the paper, and has no hours.
    seen = np.isin(history.status, (SERVICE, RESERVE, OTHER_DUTY)) if approach == "1" else history.status == SERVICE
    derated, spans = seen & (history.loss_pu > 0) & (seconds > 0), seconds / SECONDS_PER_HOUR
    state = np.where((history.status == FORCED) | (derated & (history.loss_pu >= 1)), _OUT, _FULL)
    derated &= state == _FULL
    if derated.any():
        mean_pu = np.average(history.loss_pu[derated], weights=spans[derated])
        state[derated] = np.where(history.loss_pu[derated] > mean_pu + 1e-9, _DEEP, _SHALLOW)
    hours = np.bincount(state[derated], spans[derated], _OUT + 1).astype(float)
    lost = np.bincount(state[derated], (spans * history.loss_pu)[derated], _OUT + 1)
    capacity_pu = np.round(1 - np.divide(lost, hours, out=np.array([0.0, 0, 0, 1]), where=hours > 0), 9)

    hours[_OUT] = spans[(state == _OUT) & (history.status != FORCED)].sum()
    hours *= partial_factor(totals) if approach == "1" else 1.0
    notes = ["its derated hours exceed its service hours"] * bool(hours.sum() > totals.service + 1)
    hours[_FULL] = max(round(totals.service - hours.sum(), 9), 0.0)
    hours[_OUT] += totals.forced * full_factor(totals)

    # Performance records may give hours at full capacity where the events show none.
    path, kept = np.append(state[seconds > 0], [_FULL] * (_FULL not in state[seconds > 0])).astype(int), hours > 0
    while kept.any():
        counts = _transitions(path[kept[path]])
        stays = np.where(kept, hours / np.maximum(counts.sum(axis=1), 1), np.inf)
        if kept.sum() == 1 or stays.min() >= _SHORTEST_STAY_HOURS:
            table = counts[np.ix_(kept, kept)].tolist()
            return matrix_from_counts(capacity_pu[kept].tolist(), hours[kept].tolist(), table), notes
        kept[stays.argmin()] = False
    return Matrix((1.0,), (0.0,), ((0,),), ((0.0,),), (1.0,), 0, 0.0), notes


def _transitions(path: Integers) -> Integers:
    """The history is closed into a ring, so that equation 11 holds. An outage still open would otherwise never end."""
    counts = np.zeros((_OUT + 1, _OUT + 1), dtype=np.int64)
    np.add.at(counts, (path, np.roll(path, -1)), 1)
    np.fill_diagonal(counts, 0)
    return counts
