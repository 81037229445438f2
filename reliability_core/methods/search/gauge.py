"""One metric of one case at trials along any paths. Every trial sees the same outage histories."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.methods.search.terms import Path, Stretch
from reliability_core.model.case import Case
from reliability_core.model.increment import Increment
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import Scenario
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_SAMPLED_TRIALS = 13
_MOST_WITH_SAMPLES = 513  # on a line whose every trial comes back replication by replication


class Outcome:
    """Every replication of a plan at some trials."""

    def __init__(self, evaluator: Evaluator, case: Case, trials: Trials, plan: Plan) -> None:
        self._indices, self._plan = trials.indices, plan
        self._found = {scenario: evaluator.trials(case, trials, scenario, range(plan[scenario])) for scenario in plan}

    def means(self, index: str) -> Floats:
        """By trial."""
        place = self._indices.index(index)
        parts = [s.probability * found.values[:, place].sum(axis=0) / self._plan[s] for s, found in self._found.items()]
        return np.asarray(np.sum(parts, axis=0))

    def samples(self, index: str, trial: int = 0) -> Samples:
        place = self._indices.index(index)
        return Samples({s: found.column(place, trial, range(self._plan[s])) for s, found in self._found.items()})


class Covered(NamedTuple):
    """The metric at each trial of a stretch, and the samples of some, by x."""

    values: Floats
    samples: Mapping[float, Callable[[], Samples]]


class Gauge:
    """It keeps its single trials, so one that is wanted again on more replications is only extended."""

    def __init__(self, evaluator: Evaluator, case: Case, metric: str = "lole_days") -> None:
        self._evaluator, self._case, self._metric = evaluator, case, metric
        self._kept: defaultdict[Path, dict[float, dict[Scenario, Floats]]] = defaultdict(dict)

    def trials_at_once(self, path: Path) -> int:
        """How many trials along the path come for about the price of one."""
        most = self._evaluator.trials_at_once(self._case)
        return most if self._is_a_line(path) else min(most, _MOST_WITH_SAMPLES)

    def cover(self, stretches: Sequence[Stretch], plan: Plan) -> list[Covered]:
        if not all(self._is_a_line(path) for path, _ in stretches):
            return [self._between(path, x, plan) for path, x in stretches]
        lines = [_line(path, x) for path, x in stretches]
        found = {s: self._evaluator.scan(self._case, lines, range(count), s) for s, count in plan.items()}

        def samples(line: int, column: int) -> Samples:
            return Samples({scenario: own[line].samples[:, column] for scenario, own in found.items()})

        covered = []
        for line, (path, x) in enumerate(stretches):
            values = np.sum([scenario.probability * own[line].mean for scenario, own in found.items()], axis=0)
            sampled = enumerate(lines[line].sampled)
            covered.append(Covered(values, {x[trial]: partial(samples, line, column) for column, trial in sampled}))
            if len(x) == 1:
                self.keep(path, x[0], samples(line, 0))
        return covered

    def glance(self, paths: Sequence[Path], count: int, plan: Plan) -> list[Floats]:
        """The metric at x = 0 to `count - 1` on each path. Unless all come cheap, only three are not NaN."""
        if all(self.trials_at_once(path) >= count for path in paths):
            return [covered.values for covered in self.cover([(path, range(count)) for path in paths], plan)]
        places, values = [0, count // 2, count - 1], np.full((len(paths), count), np.nan)
        # Paths may share their ends, which are simulated once.
        points = [Path.point(np.round(path.at(x).perfect_mw, 9)) for path in paths for x in places]
        found = self.sample([(point, 0.0) for point in points], plan)
        values[:, places] = np.reshape([samples.mean for samples in found], (len(paths), -1))
        return list(values)

    def sample(self, points: Sequence[tuple[Path, float]], plan: Plan) -> list[Samples]:
        for scenario, count in plan.items():
            by_start = defaultdict(list)
            for path, x in dict.fromkeys(points):
                if (done := len(self._kept[path].setdefault(x, {}).get(scenario, ()))) < count:
                    by_start[done].append((path, x))
            for start, wanted in by_start.items():
                for (path, x), more in zip(wanted, self._simulate(wanted, scenario, range(start, count)), strict=True):
                    own = self._kept[path][x]
                    own[scenario] = np.append(own.get(scenario, ()), more)
        return [Samples(self._kept[path][x]).first(plan) for path, x in points]

    def with_each(self, increments: Sequence[Increment], plan: Plan) -> list[Samples]:
        """The metric in the case with each increment alone."""
        return list(map(Samples, self._evaluator.increments(self._case, increments, self._metric, plan)))

    def extend(self, levels: Sequence[tuple[Path, float]], plan: Plan) -> None:
        """On each path, completes the trial nearest the level, of those that have half of the plan already."""
        half, points = {scenario: -(-count // 2) for scenario, count in plan.items()}, []
        for path, level in levels:
            if misses := {x: abs(samples.mean - level) for x, samples in self.kept(path, half).items()}:
                points.append((path, min(misses, key=misses.__getitem__)))
        if 2 * len(points) >= len(levels):  # a few are not worth a pass of their own
            self.sample(points, plan)

    def keep(self, path: Path, x: float, samples: Samples) -> None:
        """A trial that was made elsewhere."""
        self._kept[path][x] = dict(samples.values)

    def kept(self, path: Path, plan: Plan) -> dict[float, Samples]:
        """The path's single trials that have all of the plan."""
        return {
            x: Samples(own).first(plan)
            for x, own in self._kept[path].items()
            if all(len(own.get(scenario, ())) >= count for scenario, count in plan.items())
        }

    def _is_a_line(self, path: Path) -> bool:
        """Whether it is LOLE against perfect capacity, of which one pass serves any number of paths."""
        return self._metric == "lole_days" and not path.fleet_mw

    def _simulate(self, points: Sequence[tuple[Path, float]], scenario: Scenario, replications: range) -> list[Floats]:
        if all(self._is_a_line(path) for path, _ in points):
            lines = [_line(path, [x]) for path, x in points]
            return [line.samples[:, 0] for line in self._evaluator.scan(self._case, lines, replications, scenario)]
        each = (Trials.point((self._metric,), path.at(x)) for path, x in points)
        return [
            self._evaluator.trials(self._case, one, scenario, replications).column(0, 0, replications) for one in each
        ]

    def _between(self, path: Path, x: Sequence[float], plan: Plan) -> Covered:
        trials = Trials((self._metric,), path.at(x[-1]), path.at(x[0]), len(x))
        outcome = Outcome(self._evaluator, self._case, trials, plan)
        samples = {at: partial(outcome.samples, self._metric, trial) for trial, at in enumerate(reversed(x))}
        return Covered(outcome.means(self._metric)[::-1], samples)


def _line(path: Path, x: Sequence[float]) -> Line:
    steps = len(x) - 1
    sampled = np.unique(np.linspace(0, steps, _SAMPLED_TRIALS).round().astype(int))
    step_mw = np.array(path.direction) * (x[-1] - x[0]) / max(steps, 1)
    return Line(path.at(x[0]).perfect_mw, tuple(step_mw.tolist()), len(x), tuple(sampled.tolist()))
