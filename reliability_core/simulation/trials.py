"""Trial cases that a search asks for together, and each replication's indices at them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.adjustments import Adjustment
from reliability_core.model.series import Floats


@dataclass(frozen=True)
class Trials:
    """`count` evenly spaced cases, from a case's `poorer` adjustment to its `richer`.

    A case with limited resources can have only one at a time, as each is then a simulation of its own.
    """

    indices: tuple[str, ...]
    poorer: Adjustment
    richer: Adjustment
    count: int

    @classmethod
    def point(cls, indices: tuple[str, ...], adjustment: Adjustment) -> "Trials":
        return cls(indices, adjustment, adjustment, 1)


class TrialValues(NamedTuple):
    """Most replications lose no load, so only the others are kept."""

    replications: NDArray[np.intp]
    values: Floats  # [kept replication, index, trial]

    @classmethod
    def of(cls, values: Floats, replications: range) -> "TrialValues":
        kept = np.flatnonzero(values.reshape(len(values), -1).any(axis=1)) if len(values) else np.empty(0, np.intp)
        return cls(kept + replications.start, values[kept])

    @classmethod
    def joined(cls, shards: Sequence["TrialValues"]) -> "TrialValues":
        return cls(*(np.concatenate(parts) for parts in zip(*shards, strict=True)))

    def column(self, index: int, trial: int, replications: range) -> Floats:
        """Every replication's value."""
        values = np.zeros(len(replications))
        values[self.replications - replications.start] = self.values[:, index, trial]
        return values
