"""Where the settings say that shards should run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from infra.settings import Settings
from reliability_core.simulation.evaluator import Evaluator


@contextmanager
def open_cluster(settings: Settings, say: Callable[[str], None]) -> Iterator[Evaluator]:
    """Any number of threads may run shards on the evaluator at once."""
    if settings.workers == 0:
        yield Evaluator()
        return
    # Imported here, so that a run in this process does not wait for Dask.
    from infra.cluster import cluster_client
    from tasks.dask_evaluator import DaskEvaluator

    with cluster_client(settings) as client:
        evaluator = DaskEvaluator(client, wait_seconds=settings.cluster_wait_seconds)
        threads = evaluator.parallelism()
        say(f"Simulating on {threads} Dask worker thread{'s' * (threads != 1)}.")
        yield evaluator
