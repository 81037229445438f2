"""Reduces shards in replication order, so that the sums have the same bits however the work was split."""

from collections.abc import Sequence

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.demand import level_probabilities, step_names
from reliability_core.simulation.distribution import YearCounts, distributions
from reliability_core.simulation.indices import INDEX_NAMES, Estimate, FourIndices, Indices, StepUse, weighted
from reliability_core.simulation.lines import Line, LineLole
from reliability_core.simulation.losses import DAYS, EVENTS, HOURS, Outcomes
from reliability_core.simulation.moments import Moments, add_in_order
from reliability_core.simulation.scan import Counts
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario


def _probabilities(case: Case, scenario: Scenario) -> Floats:
    """By season and level. A scenario's own level is certain."""
    levels, probability = level_probabilities(case)
    if scenario.level is not None:
        probability[:] = [level == scenario.level for level in levels]
    return probability


class Tally:
    """Running sums over replications, of the study area's and each zone's indices and of the steps' days."""

    def __init__(self, case: Case, scenario: Scenario = ALL_LEVELS) -> None:
        self.scenario, self.zones, self.steps = scenario, case.study_zones, step_names(case)
        self.moments = Moments((len(self.zones) + 1) * len(INDEX_NAMES) + len(self.steps))
        self._hours_by_events = np.zeros(1)
        self.years = YearCounts(_probabilities(case, scenario))

    @property
    def replications(self) -> int:
        return self.moments.count

    def add(self, outcomes: Outcomes) -> None:
        values = self.moments.add(np.hstack([outcomes.indices.reshape(len(outcomes.indices), -1), outcomes.step_days]))
        self._hours_by_events = add_in_order(self._hours_by_events, values[:, [HOURS]] * values[:, [EVENTS]])
        self.years.add(outcomes.by_level)

    def lole_days(self) -> Estimate:
        return self.moments.estimate(DAYS)

    def indices(self) -> Indices:
        return weighted_indices([(1.0, self)])

    def hours_beyond(self, duration_hours: float) -> Estimate:
        """Hours of loss, less this many for each event. Only its error means anything."""
        sums, squares, ratio = self.moments.sums, self.moments.squares, duration_hours
        spread = squares[HOURS] - 2 * ratio * self._hours_by_events[0] + ratio**2 * squares[EVENTS]
        return Estimate(0.0, self.moments.standard_error(sums[HOURS] - ratio * sums[EVENTS], spread))


def weighted_indices(parts: Sequence[tuple[float, Tally]]) -> Indices:
    """From tallies of one case on independent histories. Its `replications` are the most that any of them has."""

    def estimate(column: int) -> Estimate:
        return weighted((weight, tally.moments.estimate(column)) for weight, tally in parts)

    first, width = parts[0][1], len(INDEX_NAMES)
    first_step = (len(first.zones) + 1) * width
    whole, *zones = (FourIndices(*map(estimate, range(start, start + width))) for start in range(0, first_step, width))
    steps = enumerate(first.steps.items(), start=first_step)
    return Indices(
        **vars(whole),
        replications=max(tally.replications for _, tally in parts),
        outage_duration_hours=_duration(whole, parts),
        zones=dict(zip(first.zones, zones, strict=True)),
        eop_steps=tuple(StepUse(step, name, estimate(column)) for column, (step, name) in steps),
        distribution=distributions(np.sum([weight * tally.years.shares() for weight, tally in parts], axis=0)),
    )


def _duration(whole: FourIndices, parts: Sequence[tuple[float, Tally]]) -> Estimate | None:
    """Hours an event. As for any ratio of means, its error is that of hours - ratio x events, over mean events."""
    if (events := whole.lolev.mean) == 0:
        return None
    ratio = whole.lolh_hours.mean / events
    error = weighted((weight, tally.hours_beyond(ratio)) for weight, tally in parts).se
    return Estimate(ratio, None if error is None else error / events)


class ScanTally:
    def __init__(self, case: Case, lines: Sequence[Line], scenario: Scenario = ALL_LEVELS) -> None:
        self._lines, self._probability = lines, _probabilities(case, scenario)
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
