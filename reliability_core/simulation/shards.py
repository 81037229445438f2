"""The work that a worker does: one job on one case, for a range of replications."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from threading import local
from time import thread_time
from typing import Any, Generic, TypeVar

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import Settings, Zone
from reliability_core.model.series import Floats, Period, Series
from reliability_core.simulation.assess import assess
from reliability_core.simulation.ceilings import daily_ceiling
from reliability_core.simulation.chronology import empty_moment
from reliability_core.simulation.follow import empty_stocks, follow
from reliability_core.simulation.jit import CACHE_FOLDER
from reliability_core.simulation.journal import NOTHING, Journal, empty_journal
from reliability_core.simulation.limited_scan import build_tracks, limited_scan
from reliability_core.simulation.lines import Line, has_limited_resources
from reliability_core.simulation.losses import Outcomes, empty_outcomes
from reliability_core.simulation.replication import System, build_system
from reliability_core.simulation.scan import Counts, build_trials, empty_counts, scan

T = TypeVar("T")


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    cpu_seconds: float


@dataclass
class Prepared:
    """A case's arrays, and the kernels' calls on them."""

    system: System
    _ceilings: dict[int, Floats] = field(default_factory=dict)

    def ceiling(self, stage: int) -> Floats:
        if stage not in self._ceilings:
            self._ceilings[stage] = daily_ceiling(self.system.demand, self.system.derates, stage)
        return self._ceilings[stage]

    def assess(self, seed: int, replications: range) -> Outcomes:
        outcomes, losses = empty_outcomes(self.system, len(replications))
        assess(self.system, self.ceiling(0), seed, replications.start, outcomes, losses)
        return outcomes

    def follow(self, seed: int, replications: range, journal: Journal | None = None) -> Outcomes:
        """The outcomes end early if the journal fills."""
        system = self.system
        outcomes, losses = empty_outcomes(system, len(replications))
        state = empty_moment(system), empty_stocks(system), journal or empty_journal(system, NOTHING)
        done = follow(system, self.ceiling(0), seed, replications.start, outcomes, losses, *state)
        return Outcomes(*(part[:done] for part in outcomes))

    def scan(self, seed: int, replications: range, lines: Sequence[Line]) -> Counts:
        counts, ceiling = (
            empty_counts(self.system, lines, len(replications)),
            self.ceiling(self.system.demand.last_stage),
        )
        scan(self.system, ceiling, seed, replications.start, build_trials(self.system, lines), counts)
        return counts

    def limited_scan(self, seed: int, replications: range, lines: Sequence[Line]) -> Counts:
        system, counts = self.system, empty_counts(self.system, lines, len(replications))
        ceilings = np.array([self.ceiling(0), self.ceiling(system.demand.last_stage)])
        limited_scan(
            system, ceilings, seed, replications.start, build_tracks(system, lines), empty_moment(system), counts
        )
        return counts


# Each thread keeps the arrays of the last cases that it ran. They are only a cache: the case rebuilds them.
_thread = local()
CASES_SIDE_BY_SIDE = 4


def prepared(case: Case) -> Prepared:
    if not hasattr(_thread, "prepared"):
        _thread.prepared = lru_cache(CASES_SIDE_BY_SIDE)(lambda one: Prepared(build_system(one)))
    kept: Prepared = _thread.prepared(case)
    return kept


def simulate_shard(case: Case, replications: range, *, seed: int) -> Timed[Outcomes]:
    limited = has_limited_resources(case)
    compile_kernel(follow if limited else assess)
    started = thread_time()
    outcomes = (Prepared.follow if limited else Prepared.assess)(prepared(case), seed, replications)
    return Timed(outcomes, thread_time() - started)


def scan_shard(case: Case, replications: range, *, seed: int, lines: Sequence[Line]) -> Timed[Counts]:
    limited = has_limited_resources(case)
    compile_kernel(limited_scan if limited else scan)
    started = thread_time()
    counts = (Prepared.limited_scan if limited else Prepared.scan)(prepared(case), seed, replications, lines)
    return Timed(counts, thread_time() - started)


def _kernels_for(case: Case | None) -> tuple[Any, Any]:
    return (follow, limited_scan) if case and has_limited_resources(case) else (assess, scan)


def kernels_are_cached(case: Case | None = None) -> bool:
    """Whether the case's kernels are on disk, so that `compile_kernels` should only have to load them."""
    names = (kernel.__name__ for kernel in _kernels_for(case))
    return CACHE_FOLDER is not None and all(any(CACHE_FOLDER.rglob(f"*.{name}-*.nbi")) for name in names)


def compile_kernels(case: Case | None = None) -> None:
    """Compiles or loads the kernels that a case needs, or that one without limited resources does."""
    for kernel in _kernels_for(case):
        compile_kernel(kernel)


def compile_kernel(kernel: Any) -> None:
    """Every case has the same array types, so the smallest one serves."""
    if not kernel.signatures:
        settings, zones = Settings(name="smallest", study_area="A", year=2001), (Zone(zone="A", area="A"),)
        smallest = Case(settings, Period(2001, 1), zones, (), (Series("load", ("A",), np.ones((1, 1))),))
        lines = [[Line.point(np.zeros(1))]] if kernel in (scan, limited_scan) else []
        getattr(Prepared(build_system(smallest)), kernel.__name__)(0, range(0), *lines)
