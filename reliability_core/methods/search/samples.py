"""An index in every replication of every scenario. Cases on the same replications can be subtracted, noise and all."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum, hypot, sqrt

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.scenarios import Scenario

Plan = dict[Scenario, int]  # how many replications each has


@dataclass(frozen=True)
class Samples:
    values: dict[Scenario, Floats]

    @property
    def plan(self) -> Plan:
        return {scenario: len(values) for scenario, values in self.values.items()}

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.mean, self.se)

    @property
    def mean(self) -> float:
        return fsum(scenario.probability * own.mean() for scenario, own in self.values.items())

    @property
    def se(self) -> float | None:
        if min(self.plan.values()) < 2:
            return None
        return hypot(*(s.probability * own.std(ddof=1) / sqrt(len(own)) for s, own in self.values.items()))

    @property
    def grain(self) -> float:
        """The share of the mean that one replication with any gives, weighted by size: 1/n for n equal ones."""
        parts = np.concatenate([s.probability * np.abs(own) / len(own) for s, own in self.values.items()])
        return float(parts @ parts / parts.sum() ** 2)

    def first(self, plan: Plan) -> Samples:
        return Samples({scenario: self.values[scenario][:count] for scenario, count in plan.items()})

    def __sub__(self, other: Samples) -> Samples:
        return Samples({scenario: values - other.values[scenario] for scenario, values in self.values.items()})

    def __mul__(self, factor: float) -> Samples:
        return Samples({scenario: values * factor for scenario, values in self.values.items()})

    def without_rounding(self, least: float) -> Samples:
        return Samples({scenario: np.where(abs(own) < least, 0.0, own) for scenario, own in self.values.items()})


def share_of(plan: Plan, divisor: int, fewest: int = 0) -> Plan:
    """The first of its replications: this share of each scenario's, or `fewest` if it has so many."""
    return {scenario: min(count, max(count // divisor, fewest)) for scenario, count in plan.items()}
