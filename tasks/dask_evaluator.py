"""The evaluator that fans shards out over Dask. Workers import this module, so it imports no Prefect."""

import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import islice
from threading import Lock
from typing import Any, TypeVar
from uuid import uuid4

import dask.config
from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm.core import CommClosedError

from infra.cluster import require_engine, require_workers
from infra.errors import PassingFault, ServiceError
from reliability_core.model.case import Case
from reliability_core.simulation.evaluator import DEFAULT_SEED, Evaluator, Job, Progress
from reliability_core.simulation.jit import ENGINE_FINGERPRINT
from reliability_core.simulation.shards import Timed

T = TypeVar("T")

# One running and one waiting keep a thread busy while a result travels.
_SHARDS_IN_FLIGHT_PER_THREAD = 2
_CASES_KEPT = 12
_SECONDS_BETWEEN_WORKER_CHECKS = 2


class DaskEvaluator(Evaluator):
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
        self._wait_seconds = wait_seconds
        self._case_on_cluster = lru_cache(_CASES_KEPT)(partial(_send_case, client))
        self._sending = Lock()

    def parallelism(self) -> int:
        with _cluster_failures_named():
            return max(1, sum(self._client.nthreads().values()))

    def run_shards(self, job: Job[T], case: Case, shards: Sequence[range]) -> Iterator[Timed[T]]:
        with _cluster_failures_named():
            run = partial(_run_shard, ENGINE_FINGERPRINT, job)
            with self._sending:  # threads that share a case send it once
                sent = self._case_on_cluster(case)
            futures = (self._client.submit(run, sent, shard, key=f"shard-{uuid4().hex}") for shard in shards)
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

    def _result(self, future: Future[Any]) -> Any:
        # Dask itself would wait for ever on a cluster that has lost all its workers.
        while not future.done():
            try:
                return future.result(timeout=_SECONDS_BETWEEN_WORKER_CHECKS)
            except TimeoutError:
                require_workers(self._client, self._wait_seconds)
        return future.result()


def _send_case(client: Client, case: Case) -> Future[Any]:
    """As a task, not scattered data: the scheduler keeps a task's input, and runs it again if its worker is lost."""
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "2GB"}):
        return client.submit(pickle.loads, pickle.dumps(case), key=f"case-{uuid4().hex}")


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
