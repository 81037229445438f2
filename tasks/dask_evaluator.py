"""The evaluator that fans shards out over Dask. Workers import this module, so it imports no Prefect."""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import islice
from math import inf
from threading import RLock
from time import monotonic
from typing import Any, TypeVar
from uuid import uuid4

import dask.config
from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm.core import CommClosedError

from infra.cluster import require_engine, require_workers
from infra.errors import PassingFault, ServiceError
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.model.case import Case
from reliability_core.model.series import Series
from reliability_core.simulation.compiling.watching import watcher
from reliability_core.simulation.evaluator import DEFAULT_SEED, Job, Progress
from reliability_core.simulation.shards import Timed
from tasks.parcels import hourly_values, pack, unpack
from tasks.sharding import SizingEvaluator
from tasks.whole_cases import Work, arithmetic, run_whole
from tasks.worker_news import WorkerNews

T = TypeVar("T")

# One running and one waiting keep a thread busy while a result travels.
_SHARDS_IN_FLIGHT_PER_THREAD = 2
_CASES_KEPT, _HOURLY_VALUES_KEPT = 12, 4
_NO_WARNING_OF_SIZE = {"distributed.admin.large-graph-warning-threshold": "2GB"}
_SECONDS_BETWEEN_WORKER_CHECKS = 2


class DaskEvaluator(SizingEvaluator):
    """Each shard is one plain Dask task. Results are reduced in shard order, so they equal `Evaluator`'s bit for bit.

    A pass fails once the cluster has had no workers for `wait_seconds`.
    """

    def __init__(
        self,
        client: Client,
        seed: int = DEFAULT_SEED,
        shard_size: int | None = None,
        progress: Progress | None = None,
        wait_seconds: float = 60,
    ) -> None:
        super().__init__(seed, shard_size, progress)
        self._client = client
        with _cluster_failures_named():
            self._news = WorkerNews(client)
        self._wait_seconds = wait_seconds
        self._hourly_on_cluster = lru_cache(_HOURLY_VALUES_KEPT)(self._send_hourly)
        self._case_on_cluster = lru_cache(_CASES_KEPT)(self._send_case)
        self._lock = RLock()
        self._threads: list[str] = []
        self._counted_at = -inf
        self._is_alike: dict[str, bool] = {}
        self._whole_cases: Counter[str] = Counter()

    def parallelism(self) -> int:
        return max(1, len(self._worker_of_each_thread()))

    def run_shards(self, job: Job[T], case: Case, shards: Sequence[range]) -> Iterator[Timed[T]]:
        """Shards go to the threads in turn, so a later pass finds its replications' histories where it left them."""
        with _cluster_failures_named():
            run = self._news.reporting(partial(_run_shard, ENGINE_FINGERPRINT, job))
            with self._lock:  # threads that share a case send it once
                sent = self._case_on_cluster(case)
            # Cases that cannot each fill the cluster take different parts of it.
            first = int(case.digest, 16) if len(shards) < self.parallelism() else 0
            futures = (
                self._submit("shard", self._worker_at(place), run, sent, shard)
                for place, shard in enumerate(shards, first)
            )
            in_flight = deque(islice(futures, _SHARDS_IN_FLIGHT_PER_THREAD * self.parallelism()))
            try:
                while in_flight:
                    result = self._result(in_flight[0])
                    in_flight.popleft().release()
                    in_flight.extend(islice(futures, 1))
                    yield result
            finally:
                for future in in_flight:
                    future.release()

    def threads_for_whole_cases(self) -> int:
        """All of them, or none if any worker's arithmetic may differ from this process's."""
        with self._lock, _cluster_failures_named():
            workers = self._worker_of_each_thread()
            if new := list(set(workers) - set(self._is_alike)):
                answers = self._client.run(arithmetic, on_error="return")
                self._is_alike |= {worker: answers.get(worker) == arithmetic() for worker in new}
            return len(workers) if all(self._is_alike[worker] for worker in workers) else 0

    def run_whole(
        self, work: Work[T], case: Case, seed: int, shard_size: int | None, meanwhile: Callable[[], None]
    ) -> Timed[object] | None:
        """As one task, on the least busy worker. `meanwhile` is called every few seconds, and may raise."""
        parcel = pack(work, hourly := hourly_values(case))
        with self._lock, _cluster_failures_named():
            sent, threads = self._hourly_on_cluster(hourly), Counter(self._worker_of_each_thread())
            worker = min(threads, key=lambda one: self._whole_cases[one] / threads[one], default="")
            with dask.config.set(_NO_WARNING_OF_SIZE):
                run = self._news.reporting(run_whole)
                future = self._submit("whole", worker, run, arithmetic(), parcel, sent, seed, shard_size)
            self._whole_cases[worker] += 1
        try:
            with _cluster_failures_named():
                result: Timed[object] | None = self._result(future, meanwhile)
                return result
        finally:
            future.release()
            with self._lock:
                self._whole_cases[worker] -= 1

    def _worker_of_each_thread(self) -> list[str]:
        with self._lock, _cluster_failures_named():
            if monotonic() - self._counted_at > _SECONDS_BETWEEN_WORKER_CHECKS or not self._threads:
                counts = sorted(self._client.nthreads().items())
                self._threads = [worker for worker, threads in counts for _ in range(threads)]
                self._counted_at = monotonic()
            return self._threads

    def _worker_at(self, place: int) -> str:
        threads = self._worker_of_each_thread()
        return threads[place % len(threads)] if threads else ""

    def _submit(self, kind: str, worker: str, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """The worker is only a preference: if it is lost, or another is idle, Dask moves the task."""
        place: dict[str, Any] = {"workers": [worker], "allow_other_workers": True} if worker else {}
        return self._client.submit(function, *arguments, key=f"{kind}-{uuid4().hex}", **place)

    def _send_hourly(self, hourly: tuple[Series, ...]) -> Future[Any]:
        """As a task, not scattered data: the scheduler keeps a task's input, and reruns it if its worker is lost."""
        with dask.config.set(_NO_WARNING_OF_SIZE):
            return self._submit("hourly", "", pickle.loads, pickle.dumps(hourly))

    def _send_case(self, case: Case) -> Future[Any]:
        sent = self._hourly_on_cluster(hourly := hourly_values(case))
        with dask.config.set(_NO_WARNING_OF_SIZE):
            return self._submit("case", "", unpack, pack(case, hourly), sent)

    def _result(self, future: Future[Any], meanwhile: Callable[[], None] = lambda: None) -> Any:
        # Dask itself would wait for ever on a cluster that has lost all its workers.
        while not future.done():
            try:
                # Not `result`: its timeout can cancel the fetching of results, which all threads share.
                future.exception(timeout=_SECONDS_BETWEEN_WORKER_CHECKS)
            except TimeoutError:
                self._news.pass_on()
                watcher().go_on()
                meanwhile()
                if not self._worker_of_each_thread():
                    require_workers(self._client, self._wait_seconds)
        self._news.pass_on()
        return future.result()


def _run_shard(fingerprint: str, job: Job[T], case: Case, shard: range) -> Timed[T]:
    require_engine(fingerprint)  # a worker may have joined since the cluster was checked
    return job(case, shard)


@contextmanager
def _cluster_failures_named() -> Iterator[None]:
    try:
        yield
    except KilledWorker as error:
        raise ServiceError("every Dask worker that tried one shard died; they may be short of memory") from error
    except (CancelledError, CommClosedError, ClosedClientError, ConnectionError) as error:
        raise PassingFault("the connection to the Dask scheduler was lost") from error
