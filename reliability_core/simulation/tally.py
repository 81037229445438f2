"""Reduces shards in replication order, so that the sums have the same bits however the work was split."""

from collections.abc import Sequence

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.demand import level_probabilities, step_names
from reliability_core.simulation.distribution import YearCounts
from reliability_core.simulation.indices import INDEX_NAMES, Estimate, FourIndices, Indices, StepUse
from reliability_core.simulation.lines import Line, LineLole
from reliability_core.simulation.losses import DAYS, EVENTS, HOURS, Outcomes
from reliability_core.simulation.moments import Moments, add_in_order
from reliability_core.simulation.scan import Counts


class Tally:
    """Running sums over replications, of the study area's and each zone's indices and of the steps' days."""

    def __init__(self, case: Case) -> None:
        self._zones, self._steps = case.study_zones, step_names(case)
        self._first_step = (len(self._zones) + 1) * len(INDEX_NAMES)
        self._moments = Moments(self._first_step + len(self._steps))
        self._hours_by_events = np.zeros(1)
        self._years = YearCounts(level_probabilities(case)[1])

    @property
    def replications(self) -> int:
        return self._moments.count

    def add(self, outcomes: Outcomes) -> None:
        values = self._moments.add(np.hstack([outcomes.indices.reshape(len(outcomes.indices), -1), outcomes.step_days]))
        self._hours_by_events = add_in_order(self._hours_by_events, values[:, [HOURS]] * values[:, [EVENTS]])
        self._years.add(outcomes.by_level)

    def lole_days(self) -> Estimate:
        return self._moments.estimate(DAYS)

    def indices(self) -> Indices:
        width = len(INDEX_NAMES)
        whole, *zones = (
            [self._moments.estimate(first + index) for index in range(width)]
            for first in range(0, self._first_step, width)
        )
        steps = enumerate(self._steps.items(), start=self._first_step)
        return Indices(
            **dict(zip(INDEX_NAMES, whole, strict=True)),
            replications=self.replications,
            outage_duration_hours=self._duration(),
            zones={zone: FourIndices(*four) for zone, four in zip(self._zones, zones, strict=True)},
            eop_steps=tuple(StepUse(step, name, self._moments.estimate(column)) for column, (step, name) in steps),
            distribution=self._years.distributions(),
        )

    def _duration(self) -> Estimate | None:
        """Hours an event. As for any ratio of means, its error is that of hours - ratio x events, over mean events."""
        moments, events = self._moments, self._moments.estimate(EVENTS).mean
        if events == 0:
            return None
        ratio = moments.estimate(HOURS).mean / events
        squares = moments.squares[HOURS] - 2 * ratio * self._hours_by_events[0] + ratio**2 * moments.squares[EVENTS]
        error = moments.standard_error(moments.sums[HOURS] - ratio * moments.sums[EVENTS], squares)
        return Estimate(ratio, None if error is None else error / events)


class ScanTally:
    def __init__(self, case: Case, lines: Sequence[Line]) -> None:
        self._lines, self._probability = lines, level_probabilities(case)[1]
        self._changes = np.zeros((*self._probability.shape, sum(line.trials for line in lines) + 1), np.int64)
        self._samples: list[Floats] = []

    def add(self, counts: Counts) -> None:
        self._changes += counts.changes
        self._samples.append(counts.samples)

    def results(self) -> list[LineLole]:
        samples = np.concatenate(self._samples)
        mean = (self._changes.cumsum(axis=2) * self._probability[:, :, None]).sum(axis=(0, 1)) / len(samples)
        means = np.split(mean, np.cumsum([line.trials for line in self._lines]))
        by_line = np.split(samples, np.cumsum([len(line.sampled) for line in self._lines]), axis=1)
        return [LineLole(*pair) for pair in zip(means[:-1], by_line[:-1], strict=True)]
