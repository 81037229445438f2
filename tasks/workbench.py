"""The cluster as a run's threads share it. It starts when something has to be simulated, and outlasts a lost link."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from threading import Lock
from time import monotonic
from typing import TYPE_CHECKING, TypeVar, cast

from infra.errors import PassingFault
from infra.retries import Retrier
from infra.settings import Settings
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.simulation.compiling.ahead import Purpose, kernels_for
from reliability_core.simulation.compiling.watching import Watcher, watched_by
from reliability_core.simulation.evaluator import Evaluator, Job, Progress
from reliability_core.simulation.lines import Line, LineLole
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario
from reliability_core.simulation.shards import Timed
from tasks.checkpoints import Checkpoints
from tasks.compiling import also_in_run_log, compiling_ahead
from tasks.evaluators import open_cluster
from tasks.sharding import SizingEvaluator
from tasks.whole_cases import Work

if TYPE_CHECKING:
    from tasks.dask_evaluator import DaskEvaluator

T = TypeVar("T")


class StoppedError(RuntimeError):
    """The run is ending, so this thread's work is no longer wanted."""


class Stopwatch:
    """Counts the wall time in which at least one thread is inside `running`."""

    def __init__(self) -> None:
        self.seconds, self._inside, self._since, self._lock = 0.0, 0, 0.0, Lock()

    @contextmanager
    def running(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        with self._lock:
            now = monotonic()
            self.seconds += (now - self._since) * (self._inside > 0)
            self._inside, self._since = self._inside + change, now


class Workbench:
    """`progress` suits a run with one thread. `purpose` chooses the kernels that are compiled ahead."""

    def __init__(
        self,
        settings: Settings,
        seed: int,
        shard_size: int | None,
        say: Callable[[str], None],
        retrier: Retrier,
        progress: Progress | None = None,
    ) -> None:
        Evaluator(seed, shard_size)  # refuses a bad seed or size before anything starts
        self.seed, self.shard_size, self.progress, self.retrier = seed, shard_size, progress, retrier
        self.cpu_seconds, self.start_up_seconds, self.simulating = 0.0, 0.0, Stopwatch()
        self._settings, self._say, self._stack, self._lock = settings, say, ExitStack(), Lock()
        self._cluster: Evaluator | None = None
        self._has_started = False
        self.purpose: Purpose = "search"
        self._compiled: set[str] = set()
        self._background = ExitStack()

    def stop(self) -> None:
        """Every thread gives up at its next shard."""
        self.retrier.stopping.set()

    def close(self) -> None:
        self.stop()
        with self._lock:
            self._background.close()
            self._stack.close()

    def begin_compiling(self, kernels: Sequence[str]) -> None:
        """In the background, for as long as the bench is open."""
        with watched_by(Watcher(also_in_run_log(self._say))):
            self._background.enter_context(compiling_ahead(self._settings, kernels))

    @contextmanager
    def evaluator(self, case: Case, checkpoints: Checkpoints | None = None) -> Iterator[Evaluator]:
        """For one thread."""
        kernels = kernels_for(case, self.purpose)
        with watched_by(Watcher(also_in_run_log(self._say), self._go_on, kernels)):
            self._start(kernels)
            evaluator = _OnTheBench(self, checkpoints)
            try:
                yield evaluator
            finally:
                with self._lock:
                    self.cpu_seconds += evaluator.cpu_seconds

    def _start(self, kernels: Sequence[str]) -> None:
        """The kernels are compiled while the cluster starts."""
        with self._lock:
            if self._has_started and self._compiled.issuperset(kernels):
                return
            started = monotonic()
            with compiling_ahead(self._settings, kernels) as compilation:
                if not self._has_started:  # a cluster that has never answered is not retried
                    self._connect()
                compilation.wait()
            self._compiled.update(kernels)
            if not self._has_started:
                self.start_up_seconds, self._has_started = monotonic() - started, True

    def threads_for_whole_cases(self) -> int:
        """It does not start the cluster, and gives 0 until something has."""
        if not self._has_started or self._settings.workers == 0:
            return 0
        return self.on_cluster(lambda cluster: cast("DaskEvaluator", cluster).threads_for_whole_cases())

    def run_whole(self, work: Work[T], case: Case, evaluator: Evaluator) -> T:
        """On one worker, so `work` must pickle. If that worker declines, it is done in shards on the evaluator."""

        def send(cluster: Evaluator) -> Timed[object] | None:
            return cast("DaskEvaluator", cluster).run_whole(work, case, self.seed, self.shard_size, self._go_on)

        with self.simulating.running():
            done = self.on_cluster(send)
        if done is None:
            return work(evaluator)
        evaluator.cpu_seconds += done.cpu_seconds
        if isinstance(done.value, InputError):
            raise done.value
        return cast(T, done.value)

    def on_cluster(self, action: Callable[[Evaluator], T]) -> T:
        """After a passing fault, it connects afresh and tries again."""

        def once() -> T:
            with self._lock:
                cluster = self._connect()
            try:
                return action(cluster)
            except Exception as error:
                with self._lock:
                    if cluster is not self._cluster:  # another thread closed it under this one
                        raise PassingFault("the connection to the Dask scheduler was lost") from error
                    if isinstance(error, PassingFault):
                        self._cluster = None
                        with suppress(Exception):
                            self._stack.close()
                raise

        return self.retrier.call(once)

    def _go_on(self) -> None:
        if self.retrier.stopping.is_set():
            raise StoppedError

    def _connect(self) -> Evaluator:
        self._go_on()
        if self._cluster is None:
            self._cluster = self._stack.enter_context(open_cluster(self._settings, self._say))
        return self._cluster


class _OnTheBench(SizingEvaluator):
    def __init__(self, bench: Workbench, checkpoints: Checkpoints | None) -> None:
        super().__init__(bench.seed, bench.shard_size, bench.progress)
        self._bench, self._checkpoints = bench, checkpoints

    def parallelism(self) -> int:
        return self._bench.on_cluster(lambda cluster: cluster.parallelism())

    def run_shards(self, job: Job[T], case: Case, shards: Sequence[range]) -> Iterator[Timed[T]]:
        """A new connection takes up the pass at the first shard that has not come in."""
        under_way: dict[Evaluator, Iterator[Timed[T]]] = {}

        def next_result(cluster: Evaluator) -> Timed[T]:
            if cluster not in under_way:
                under_way[cluster] = cluster.run_shards(job, case, shards[done:])
            return next(under_way[cluster])

        with self._bench.simulating.running():
            for done in range(len(shards)):  # noqa: B007
                yield self._bench.on_cluster(next_result)

    def scan(
        self, case: Case, lines: Sequence[Line], replications: range, scenario: Scenario = ALL_LEVELS
    ) -> list[LineLole]:
        if self._checkpoints is None or scenario != ALL_LEVELS or not lines:
            return super().scan(case, lines, replications, scenario)
        if (found := self._checkpoints.find(case, lines, replications)) is None:
            before = self.cpu_seconds
            found = super().scan(case, lines, replications)
            self._checkpoints.keep(case, lines, replications, found, self.cpu_seconds - before)
        return found
