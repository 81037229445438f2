"""The work that a worker does: one job on one case, for a range of replications."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from threading import local
from time import thread_time
from typing import Generic, TypeVar

import numpy as np

from reliability_core.model.adjustments import Adjustment
from reliability_core.model.case import Case
from reliability_core.model.increment import Increment
from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import NONE, Integers
from reliability_core.simulation.assess import assess
from reliability_core.simulation.between import between, empty_blend
from reliability_core.simulation.ceilings import daily_ceiling
from reliability_core.simulation.compiling.ahead import compile_kernel
from reliability_core.simulation.demand import level_probabilities, one_level
from reliability_core.simulation.follow import follow
from reliability_core.simulation.increments import Choices, build_choices, with_limited_units
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.journal import NOTHING, Journal, empty_journal
from reliability_core.simulation.lending import LENDER
from reliability_core.simulation.limited.moment import empty_moment
from reliability_core.simulation.limited.scan import limited_scan
from reliability_core.simulation.limited.stocks import empty_stocks
from reliability_core.simulation.limited.tracks import Ceilings, build_tracks
from reliability_core.simulation.lines import Line
from reliability_core.simulation.losses import Outcomes, empty_outcomes
from reliability_core.simulation.probes import Probes, empty_probes
from reliability_core.simulation.replication import System, build_system
from reliability_core.simulation.scan import Counts, build_trials, empty_counts, scan
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario
from reliability_core.simulation.shelf import NO_SLOT, Contents
from reliability_core.simulation.stamps import contents_of
from reliability_core.simulation.trials import Trials, TrialValues

T = TypeVar("T")
_AS_IT_IS = Adjustment()


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    cpu_seconds: float


@dataclass
class Prepared:
    """A case's arrays, and the kernels' calls on them."""

    system: System
    levels: Sequence[str]
    _ceilings: dict[int, Floats] = field(default_factory=dict)
    _scenarios: dict[str, "Prepared"] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case) -> "Prepared":
        return cls(build_system(case), level_probabilities(case)[0])

    def only(self, scenario: Scenario) -> "Prepared":
        if scenario.level is None:
            return self
        if scenario.level not in self._scenarios:
            demand = one_level(self.system.demand, self.levels.index(scenario.level))
            self._scenarios[scenario.level] = Prepared(self.system._replace(demand=demand), self.levels)
        return self._scenarios[scenario.level]

    def ceiling(self, stage: int) -> Floats:
        if stage not in self._ceilings:
            self._ceilings[stage] = daily_ceiling(self.system, stage)
        return self._ceilings[stage]

    @cached_property
    def contents(self) -> Contents:
        return contents_of(self.system)

    def probed(self, seed: int, replications: range, hours: Sequence[int] | Integers) -> tuple[Outcomes, Probes]:
        probes = empty_probes(self.system, len(replications), hours)
        run = self.follow if len(self.system.resources.rows) else self.assess
        return run(seed, replications, probes=probes), probes

    def assess(self, seed: int, replications: range, probes: Probes | None = None) -> Outcomes:
        outcomes, losses = empty_outcomes(self.system, len(replications))
        probes = probes or empty_probes(self.system, len(replications))
        assess(self.system, self.ceiling(0), seed, replications.start, outcomes, losses, probes)
        return outcomes

    def follow(
        self, seed: int, replications: range, journal: Journal | None = None, probes: Probes | None = None
    ) -> Outcomes:
        """The outcomes end early if the journal fills."""
        system = self.system
        outcomes, losses = empty_outcomes(system, len(replications))
        moment, stocks = empty_moment(system, journal is not None), empty_stocks(system.resources, len(self.levels))
        state = moment, stocks, journal or empty_journal(system, NOTHING)
        probes = probes or empty_probes(system, len(replications))
        done = follow(system, self.ceiling(0), seed, replications.start, outcomes, losses, *state, probes)
        return Outcomes(*(part[:done] for part in outcomes))

    def scan(self, seed: int, replications: range, lines: Sequence[Line]) -> Counts:
        counts, ceiling = (
            empty_counts(self.system, lines, len(replications)),
            self.ceiling(self.system.demand.last_stage),
        )
        with LENDER.loan(self.contents, len(self.system.history.worst), seed, replications) as loan:
            if self.system.fleet.depends_on_year and self.system.demand.level_year[0] != NONE:
                loan.slots[:] = NO_SLOT  # a slot holds one history, and here each tied year has its own
            scan(self.system, ceiling, seed, replications.start, build_trials(self.system, lines), counts, loan)
        return counts

    def between(
        self, seed: int, replications: range, richer: "Prepared", indices: tuple[str, ...], trials: int
    ) -> Floats:
        blend = empty_blend(self.system, len(replications), indices, trials)
        ceiling = self.ceiling(self.system.demand.last_stage)
        between(self.system, richer.system, ceiling, seed, replications.start, blend)
        return blend.values

    def limited_scan(
        self, seed: int, replications: range, lines: Sequence[Line], choices: Choices | None = None
    ) -> Counts:
        system, counts = self.system, empty_counts(self.system, lines, len(replications))
        stages = system.resources.first_acting_stage, system.resources.ordered_stage, system.resources.losing_stage
        tracks = build_tracks(system, lines, choices)
        limited_scan(system, Ceilings(*map(self.ceiling, stages)), seed, replications.start, tracks, counts)
        return counts


# Each thread keeps the arrays of the last cases that it ran. They are only a cache: the case rebuilds them.
_thread = local()
CASES_SIDE_BY_SIDE = 4


def prepared(case: Case, adjustment: Adjustment = _AS_IT_IS) -> Prepared:
    if not hasattr(_thread, "prepared"):
        _thread.prepared = lru_cache(CASES_SIDE_BY_SIDE)(lambda one, change: Prepared.of(change.apply(one)))
    kept: Prepared = _thread.prepared(case, adjustment)
    return kept


def simulate_shard(case: Case, replications: range, *, seed: int, scenario: Scenario = ALL_LEVELS) -> Timed[Outcomes]:
    limited = case.has_limited_resources
    compile_kernel(follow if limited else assess)
    started = thread_time()
    ready = prepared(case).only(scenario)
    outcomes = (ready.follow if limited else ready.assess)(scenario.seed(seed), replications)
    return Timed(outcomes, thread_time() - started)


def trials_shard(
    case: Case, replications: range, *, seed: int, scenario: Scenario, trials: Trials
) -> Timed[TrialValues]:
    if line := trials.as_line(zones := len(case.study_zones)):
        scaled = Adjustment(trials.poorer.scale)
        found = scan_shard(case, replications, seed=seed, lines=[line], scenario=scenario, adjustment=scaled)
        return Timed(TrialValues.of(found.value.samples[:, None], replications), found.cpu_seconds)
    compile_kernel(follow if case.has_limited_resources else between)
    started, seed = thread_time(), scenario.seed(seed)

    def ready(adjustment: Adjustment) -> Prepared:
        return prepared(case, adjustment).only(scenario)

    if case.has_limited_resources:
        wanted = [INDEX_NAMES.index(name) for name in trials.indices]
        each = [ready(one).follow(seed, replications).indices[:, 0, wanted] for one in trials.each(zones)]
        values = np.stack(each, axis=2)
    else:
        values = ready(trials.poorer).between(seed, replications, ready(trials.richer), trials.indices, trials.count)
    return Timed(TrialValues.of(values, replications), thread_time() - started)


def scan_shard(
    case: Case,
    replications: range,
    *,
    seed: int,
    lines: Sequence[Line],
    scenario: Scenario = ALL_LEVELS,
    adjustment: Adjustment = _AS_IT_IS,
) -> Timed[Counts]:
    kernel, run = (limited_scan, Prepared.limited_scan) if case.has_limited_resources else (scan, Prepared.scan)
    compile_kernel(kernel)
    started = thread_time()
    counts = run(prepared(case, adjustment).only(scenario), scenario.seed(seed), replications, lines)
    return Timed(counts, thread_time() - started)


def increments_shard(
    case: Case, replications: range, *, seed: int, scenario: Scenario, increments: tuple[Increment, ...]
) -> Timed[Floats]:
    """LOLE as `[replication, increment]`, for increments that can share a pass."""
    compile_kernel(limited_scan)
    started = thread_time()
    if not hasattr(_thread, "increments"):
        _thread.increments = lru_cache(1)(_prepare_increments)
    ready, choices = _thread.increments(case, increments)
    choices = choices._replace(apart=Prepared(choices.apart, ready.levels).only(scenario).system)
    lines = [Line.point(np.zeros(len(case.study_zones)), sampled=True)] * len(increments)
    counts = ready.only(scenario).limited_scan(scenario.seed(seed), replications, lines, choices)
    return Timed(counts.samples, thread_time() - started)


def _prepare_increments(case: Case, increments: Sequence[Increment]) -> tuple[Prepared, Choices]:
    ready = Prepared.of(larger := with_limited_units(case, increments))
    return ready, build_choices(larger, ready.system, increments)
