"""The evaluators that the settings ask for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from infra.settings import Settings
from reliability_core.model.case import Case
from reliability_core.simulation.evaluator import Evaluator, Progress
from reliability_core.simulation.shards import compile_kernels, kernels_are_cached

# From a seed, a shard size and where to report progress.
NewEvaluator = Callable[[int, int | None, Progress | None], Evaluator]


def prepare_kernels(say: Callable[[str], None], case: Case | None = None) -> None:
    """Compiles the kernels here, once, so that local workers only have to load them from disk."""
    if not kernels_are_cached(case):
        say("Compiling the simulation kernels. This is done once, and can take a minute.")
    compile_kernels(case)


@contextmanager
def open_cluster(settings: Settings, say: Callable[[str], None]) -> Iterator[NewEvaluator]:
    """An evaluator serves one thread. Any number may share the cluster."""
    if settings.workers == 0:
        yield Evaluator
        return
    # Imported here, so that a run in this process does not wait for Dask.
    from infra.cluster import cluster_client
    from tasks.dask_evaluator import DaskEvaluator

    with cluster_client(settings) as client:
        threads = DaskEvaluator(client).parallelism()
        say(f"Simulating on {threads} Dask worker thread{'s' * (threads != 1)}.")
        yield partial(DaskEvaluator, client, wait_seconds=settings.cluster_wait_seconds)


@contextmanager
def open_evaluator(
    settings: Settings,
    seed: int,
    shard_size: int | None,
    progress: Progress,
    say: Callable[[str], None],
    case: Case | None = None,
) -> Iterator[Evaluator]:
    if not settings.scheduler:
        prepare_kernels(say, case)
    with open_cluster(settings, say) as new_evaluator:
        yield new_evaluator(seed, shard_size, progress)
