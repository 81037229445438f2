"""Trial cases that a search asks for together, and each replication's indices at them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.adjustments import Adjustment
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line


@dataclass(frozen=True)
class Trials:
    """`count` evenly spaced cases, from a case's `poorer` adjustment to its `richer`."""

    indices: tuple[str, ...]
    poorer: Adjustment
    richer: Adjustment
    count: int

    @classmethod
    def point(cls, indices: tuple[str, ...], adjustment: Adjustment) -> "Trials":
        return cls(indices, adjustment, adjustment, 1)

    def as_line(self, zones: int) -> Line | None:
        """If they ask only for LOLE and differ only in perfect capacity, they are a line of the scaled case."""
        if self.indices != ("lole_days",) or self.poorer.scale != self.richer.scale:
            return None
        poorer_mw, richer_mw = self._perfect_mw(zones)
        step_mw = (richer_mw - poorer_mw) / max(self.count - 1, 1)
        return Line(tuple(poorer_mw), tuple(step_mw), self.count, tuple(range(self.count)))

    def each(self, zones: int) -> list[Adjustment]:
        scales = np.linspace(self.poorer.scale, self.richer.scale, self.count).tolist()
        perfect_mw = np.linspace(*self._perfect_mw(zones), self.count).tolist()
        return [Adjustment(scale, tuple(mw)) for scale, mw in zip(scales, perfect_mw, strict=True)]

    def _perfect_mw(self, zones: int) -> tuple[Floats, Floats]:
        poorer, richer = (
            np.pad(end.perfect_mw, (0, zones - len(end.perfect_mw))) for end in (self.poorer, self.richer)
        )
        return poorer, richer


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
