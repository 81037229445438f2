"""The one thing that a method sees: these cases, these replications -> indices."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from time import thread_time
from typing import TypeVar

import numpy as np

from reliability_core.model.adjustments import Adjustment
from reliability_core.model.case import Case
from reliability_core.model.increment import Increment
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.series import Floats
from reliability_core.simulation.increments import by_pass, can_share_passes
from reliability_core.simulation.lines import Line, LineLole
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario
from reliability_core.simulation.shards import Timed, increments_shard, scan_shard, simulate_shard, trials_shard
from reliability_core.simulation.simplex import PrecisionError
from reliability_core.simulation.tally import ScanTally, Tally
from reliability_core.simulation.trials import Trials, TrialValues

DEFAULT_SEED = 45
_LONGEST_SHARD = 1000
_LONGEST_LINE = 8193

T = TypeVar("T")
Job = Callable[[Case, range], Timed[T]]
Progress = Callable[[int, int], None]


class Evaluator:
    """Runs shards of replications in this process. A subclass runs them elsewhere by overriding `run_shards`.

    `progress` is told the replications finished and the number asked for, as each shard of a pass comes in.
    """

    def __init__(self, seed: int = DEFAULT_SEED, shard_size: int | None = None, progress: Progress | None = None):
        if not 0 <= seed < 2**63:
            raise InputError(f"the seed must be from 0 to 2**63 - 1, not {seed}")
        if shard_size is not None and shard_size < 1:
            raise InputError(f"the shard size must be at least 1, not {shard_size}")
        self.seed = seed
        self.shard_size = shard_size
        self.progress = progress
        self.cpu_seconds = 0.0

    def parallelism(self) -> int:
        """How many shards can run at once."""
        return 1

    def run_shards(self, job: Job[T], case: Case, shards: Sequence[range]) -> Iterator[Timed[T]]:
        """Yield `job(case, shard)` for each shard, in the order given."""
        return (job(case, shard) for shard in shards)

    def simulate(self, case: Case, replications: int, tally: Tally | None = None) -> Tally:
        """Simulate up to this many replications in all, going on from `tally` if one is given."""
        tally = tally or Tally(case)
        job = partial(simulate_shard, seed=self.seed, scenario=tally.scenario)
        self.reduce(job, case, range(tally.replications, replications), tally.add)
        return tally

    def trials_at_once(self, case: Case) -> int:
        """How many trials of a line come for about the price of one."""
        return 1 if case.has_limited_resources else _LONGEST_LINE

    def scan(
        self, case: Case, lines: Sequence[Line], replications: range, scenario: Scenario = ALL_LEVELS
    ) -> list[LineLole]:
        """LOLE at every trial of every line, all on the same outage histories."""
        if not lines:
            return []
        tally = ScanTally(case, lines, scenario)
        job = partial(scan_shard, seed=self.seed, lines=tuple(lines), scenario=scenario)
        self.reduce(job, case, replications, tally.add)
        return tally.results()

    def trials(self, case: Case, trials: Trials, scenario: Scenario, replications: range) -> TrialValues:
        """Each replication's indices at every trial, all on the same outage histories."""
        shards: list[TrialValues] = []
        job = partial(trials_shard, seed=self.seed, scenario=scenario, trials=trials)
        self.reduce(job, case, replications, shards.append)
        return TrialValues.joined(shards)

    def increments(
        self, case: Case, increments: Sequence[Increment], index: str, plan: Mapping[Scenario, int]
    ) -> Iterator[dict[Scenario, Floats]]:
        """For the case with each increment alone: the index in so many replications of each scenario."""
        if index == "lole_days" and can_share_passes(case, increments):
            for together in by_pass(increments):
                found = {scenario: self._together(case, together, scenario, plan[scenario]) for scenario in plan}
                yield from ({scenario: found[scenario][trial] for scenario in plan} for trial in range(len(together)))
            return
        as_it_is, runs = Trials.point((index,), Adjustment()), {scenario: range(plan[scenario]) for scenario in plan}
        for larger in (increment.added_to(case) for increment in increments):
            yield {s: self.trials(larger, as_it_is, s, run).column(0, 0, run) for s, run in runs.items()}

    def _together(self, case: Case, increments: tuple[Increment, ...], scenario: Scenario, count: int) -> Floats:
        shards: list[Floats] = []
        job = partial(increments_shard, seed=self.seed, scenario=scenario, increments=increments)
        self.reduce(job, case, range(count), shards.append)
        return np.concatenate(shards).T.copy()

    def reduce(self, job: Job[T], case: Case, replications: range, add: Callable[[T], None]) -> None:
        """Runs the job on each shard of the replications, and gives `add` the results in order."""
        size = self.shard_size or max(1, min(_LONGEST_SHARD, -(-len(replications) // self.parallelism())))
        shards = [replications[start : start + size] for start in range(0, len(replications), size)]
        for shard, result in zip(shards, _precise(self.run_shards(job, case, shards)), strict=True):
            started = thread_time()
            add(result.value)
            self.cpu_seconds += result.cpu_seconds + thread_time() - started
            if self.progress:
                self.progress(shard.stop - replications.start, len(replications))


def _precise(results: Iterator[T]) -> Iterator[T]:
    try:
        yield from results
    except PrecisionError as error:
        message = "a dispatch could not be solved accurately. Round coefficients that are tiny, huge or nearly equal"
        raise InputError([Problem(message, "group_links", column="coefficient")]) from error
