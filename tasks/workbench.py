"""The cluster as a run's threads share it. It starts only when something has to be simulated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from threading import Event, Lock
from time import monotonic
from typing import TypeVar

from infra.settings import Settings
from reliability_core.model.case import Case
from reliability_core.simulation.evaluator import Evaluator, Job
from reliability_core.simulation.shards import Timed
from tasks.evaluators import NewEvaluator, open_cluster, prepare_kernels

T = TypeVar("T")


class StoppedError(RuntimeError):
    """The run is ending, so this thread's work is no longer wanted."""


class Workbench:
    """`simulating_seconds` is the wall time in which at least one pass over replications was under way."""

    def __init__(self, settings: Settings, seed: int, shard_size: int | None, say: Callable[[str], None]) -> None:
        Evaluator(seed, shard_size)  # refuses a bad seed or size before anything starts
        self.seed, self.cpu_seconds, self.simulating_seconds, self.start_up_seconds = seed, 0.0, 0.0, 0.0
        self.stopping = Event()
        self._settings, self._shard_size, self._say = settings, shard_size, say
        self._stack, self._starting, self._counting = ExitStack(), Lock(), Lock()
        self._new_evaluator: NewEvaluator | None = None
        self._passes, self._busy_since = 0, 0.0

    def close(self) -> None:
        self.stopping.set()
        with self._starting:
            self._stack.close()

    @contextmanager
    def evaluator(self, case: Case) -> Iterator[Evaluator]:
        with self._starting:
            self.check_wanted()
            started = monotonic()
            if not self._settings.scheduler:
                prepare_kernels(self._say, case)
            if self._new_evaluator is None:
                self._new_evaluator = self._stack.enter_context(open_cluster(self._settings, self._say))
                self.start_up_seconds = monotonic() - started
        evaluator = _Watched(self._new_evaluator(self.seed, self._shard_size, None), self)
        try:
            yield evaluator
        finally:
            with self._counting:
                self.cpu_seconds += evaluator.cpu_seconds

    def check_wanted(self) -> None:
        if self.stopping.is_set():
            raise StoppedError

    @contextmanager
    def simulating(self) -> Iterator[None]:
        with self._counting:
            self._passes += 1
            if self._passes == 1:
                self._busy_since = monotonic()
        try:
            yield
        finally:
            with self._counting:
                self._passes -= 1
                if self._passes == 0:
                    self.simulating_seconds += monotonic() - self._busy_since


class _Watched(Evaluator):
    def __init__(self, inner: Evaluator, bench: Workbench) -> None:
        super().__init__(inner.seed, inner.shard_size, lambda *_: bench.check_wanted())
        self._inner, self._bench = inner, bench

    def parallelism(self) -> int:
        return self._inner.parallelism()

    def run_shards(self, job: Job[T], case: Case, shards: Sequence[range]) -> Iterator[Timed[T]]:
        with self._bench.simulating():
            yield from self._inner.run_shards(job, case, shards)
