"""The work that a worker does: one job on one case, for a range of replications."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from threading import local
from time import thread_time
from typing import Generic, TypeVar

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import Settings, Zone
from reliability_core.model.series import Floats, Period, Series
from reliability_core.simulation.assess import Outcomes, assess, empty_outcomes
from reliability_core.simulation.demand import daily_ceiling
from reliability_core.simulation.jit import CACHE_FOLDER
from reliability_core.simulation.lines import Line
from reliability_core.simulation.replication import System, build_system
from reliability_core.simulation.scan import Counts, build_trials, scan

T = TypeVar("T")


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    cpu_seconds: float


@dataclass
class _Prepared:
    digest: str
    system: System
    ceilings: dict[int, Floats] = field(default_factory=dict)

    def ceiling(self, stage: int) -> Floats:
        if stage not in self.ceilings:
            self.ceilings[stage] = daily_ceiling(self.system.demand, stage)
        return self.ceilings[stage]


# Each thread keeps the arrays of the last case that it ran. They are only a cache: the case rebuilds them.
_thread = local()


def _prepared(case: Case) -> _Prepared:
    kept: _Prepared | None = getattr(_thread, "prepared", None)
    if kept is None or kept.digest != case.digest:
        kept = _thread.prepared = _Prepared(case.digest, build_system(case))
    return kept


def simulate_shard(case: Case, replications: range, *, seed: int) -> Timed[Outcomes]:
    compile_kernels()
    started = thread_time()
    prepared = _prepared(case)
    outcomes, losses = empty_outcomes(prepared.system, len(replications))
    assess(prepared.system, prepared.ceiling(0), seed, replications.start, outcomes, losses)
    return Timed(outcomes, thread_time() - started)


def scan_shard(case: Case, replications: range, *, seed: int, lines: Sequence[Line]) -> Timed[Counts]:
    compile_kernels()
    started = thread_time()
    prepared = _prepared(case)
    trials, counts = build_trials(prepared.system, lines, len(replications))
    ceiling = prepared.ceiling(prepared.system.demand.last_stage)
    scan(prepared.system, ceiling, seed, replications.start, trials, counts)
    return Timed(counts, thread_time() - started)


def kernels_are_cached() -> bool:
    """Whether both kernels are on disk, so that `compile_kernels` should only have to load them."""
    names = (kernel.__name__ for kernel in (assess, scan))
    return CACHE_FOLDER is not None and all(any(CACHE_FOLDER.rglob(f"*.{name}-*.nbi")) for name in names)


def compile_kernels() -> None:
    """Compiles or loads the kernels. Every case has the same array types, so the smallest one serves."""
    if assess.signatures and scan.signatures:  # type: ignore[attr-defined]
        return
    settings, zones = Settings(name="smallest", study_area="A", year=2001), (Zone(zone="A", area="A"),)
    system = build_system(Case(settings, Period(2001, 1), zones, (), (Series("load", ("A",), np.ones((1, 1))),)))
    ceiling = daily_ceiling(system.demand, 0)
    assess(system, ceiling, 0, 0, *empty_outcomes(system, 0))
    scan(system, ceiling, 0, 0, *build_trials(system, [Line.point(np.zeros(1))], 0))
