"""The Markov chain behind each unit's and link's outage columns."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.rows import ClassAverage, Failing, OutageState, Unit
from reliability_core.model.series import Floats


@dataclass(frozen=True)
class Chain:
    """A continuous-time Markov chain: `rates[i][j]` is transitions per hour from state i to state j."""

    capacity_pu: tuple[float, ...]
    rates: tuple[tuple[float, ...], ...]

    @cached_property
    def recurrent(self) -> NDArray[np.bool_]:
        """The states that every state can reach. With none, the chain has no single stationary distribution."""
        reaches = (np.array(self.rates) > 0) | np.eye(len(self.rates), dtype=bool)
        for via in range(len(reaches)):
            reaches |= np.outer(reaches[:, via], reaches[via])
        return np.asarray(reaches.all(axis=0))

    @cached_property
    def stationary(self) -> Floats:
        """State probabilities by Grassmann, Taksar and Heyman's elimination.

        It never subtracts and calls no BLAS, so it is accurate for rare states and the same on every machine.
        """
        rates = np.array(self.rates, dtype=float)[np.ix_(self.recurrent, self.recurrent)]
        for last in range(len(rates) - 1, 0, -1):
            rates[:last, last] /= rates[last, :last].sum()
            rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
        weights = np.ones(len(rates))
        for state in range(1, len(rates)):
            weights[state] = (weights[:state] * rates[:state, state]).sum()
        probabilities = np.zeros(len(self.rates))
        probabilities[self.recurrent] = weights / weights.sum()
        return probabilities

    @cached_property
    def eford(self) -> float:
        """Policy 5, App. E, equation 12."""
        return float((self.stationary * (1 - np.array(self.capacity_pu))).sum())

    @cached_property
    def transitions_per_hour(self) -> float:
        return float((self.stationary * np.array(self.rates).sum(axis=1)).sum())


NEVER_FAILS = Chain((1.0,), ((0.0,),))
ALWAYS_OUT = Chain((0.0,), ((0.0,),))


def two_state_chain(eford: float, mttr_h: float) -> Chain:
    repair = 1 / mttr_h
    return Chain((1.0, 0.0), ((0.0, repair * eford / (1 - eford)), (repair, 0.0)))


class Chains:
    """Finds the chain of any unit or link. Items with the same columns share one."""

    def __init__(self, states: Iterable[OutageState], class_averages: Iterable[ClassAverage] = ()) -> None:
        self._class_averages: dict[str | None, Failing] = {row.unit_class: row for row in class_averages}
        models: dict[str, list[OutageState]] = {}
        for row in sorted(states, key=lambda row: row.state):
            models.setdefault(row.model, []).append(row)
        # In a draft, a model's rates are padded to the width of its table.
        self.models = {
            name: Chain(tuple(row.capacity_pu for row in rows), tuple(row.rates[: len(rows)] for row in rows))
            for name, rows in models.items()
        }
        self._two_state: dict[tuple[float, float], Chain] = {}

    def of(self, item: Failing) -> Chain:
        if isinstance(item, Unit) and item.outage_source != "own":
            item = self._class_averages[item.unit_class]
        if item.outage_model is not None:
            return self.models[item.outage_model]
        if not item.eford or item.mttr_h is None:
            return NEVER_FAILS
        if item.eford == 1:
            return ALWAYS_OUT
        return self._two_state.setdefault((item.eford, item.mttr_h), two_state_chain(item.eford, item.mttr_h))
