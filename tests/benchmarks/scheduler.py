"""The real scheduler and evaluator, with hundreds of workers whose tasks only wait; and what follows for a sweep."""

import logging
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from math import ceil

import dask.config
import psutil
from distributed import Client, LocalCluster

from infra.cluster_config import DASK_CONFIG, DASK_ENVIRONMENT, HTTP_ADDRESS
from reliability_core.examples.catalog import example_case
from tasks.dask_evaluator import DaskEvaluator
from tasks.sharding import MOST_CASES_AT_ONCE
from tests.benchmarks.idle_workers import only_wait
from tests.benchmarks.measure import Figure
from tests.benchmarks.sweep import measured_sweep

_WORKERS, _TASKS_EACH = 256, 3
_TASK_SECONDS = (5, 1, 0)


@dataclass(frozen=True)
class Load:
    """The CPU seconds are for one task."""

    tasks_a_second: float
    scheduler_seconds: float
    client_seconds: float
    worker_seconds: float


@contextmanager
def _idle_cluster():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(32 * _WORKERS, hard)), hard))
    options = {"dashboard_address": HTTP_ADDRESS, "scheduler_kwargs": {"dashboard": False}}
    with (
        tempfile.TemporaryDirectory() as scratch,
        dask.config.set({**DASK_CONFIG, "temporary-directory": scratch}),
        LocalCluster(n_workers=0, host="127.0.0.1", silence_logs=logging.CRITICAL, **options) as cluster,
        Client(cluster.scheduler_address, set_as_default=False) as client,
        subprocess.Popen(
            [sys.executable, "-m", "tests.benchmarks.idle_workers", cluster.scheduler_address, str(_WORKERS)],
            env=os.environ | DASK_ENVIRONMENT | {"DASK_TEMPORARY_DIRECTORY": scratch},
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as workers,
    ):
        client.wait_for_workers(_WORKERS, timeout=90)
        yield client, psutil.Process(workers.pid)


@cache
def _loads():
    case, loads = example_case("rts79"), {}
    with _idle_cluster() as (client, workers):
        evaluator = DaskEvaluator(client, wait_seconds=5)

        def meters():
            on_scheduler = client.run_on_scheduler(lambda: time.thread_time())
            return time.monotonic(), on_scheduler, time.process_time() - on_scheduler, sum(workers.cpu_times()[:2])

        def run(seconds, tasks):
            before = meters()
            list(evaluator.run_shards(partial(only_wait, seconds), case, [range(1)] * tasks))
            wall, *cpu = ((end - start) / tasks for start, end in zip(before, meters(), strict=True))
            return Load(1 / wall, *cpu)

        run(0, _WORKERS)  # gives each worker the case
        for seconds in _TASK_SECONDS:
            loads[seconds] = run(seconds, _TASKS_EACH * _WORKERS)
    return loads


def scheduler_cost_per_task():
    load = _loads()[0]
    detail = f"and {1e3 * load.client_seconds:.1f} in the client, {1e3 * load.worker_seconds:.1f} in the workers"
    return Figure(f"The scheduler's CPU ms for a task, with {_WORKERS} workers", 1e3 * load.scheduler_seconds, detail)


def scheduler_saturation():
    busy = (
        f"{seconds * load.tasks_a_second / _WORKERS:.0%} at {seconds:g} s"
        for seconds, load in _loads().items()
        if seconds
    )
    most = max(load.tasks_a_second for load in _loads().values())
    return Figure(
        f"The most tasks a second on {_WORKERS} waiting workers", most, f"they are busy {', '.join(busy)} a task"
    )


def projected_sweep():
    sweep, cases = measured_sweep(), 1000
    # On a large cluster a task costs the scheduler more than it did in the sweep, so that is added.
    serial = sweep.marginal.serial_seconds + 1 / _loads()[0].tasks_a_second
    work = sweep.on_one.wall_seconds

    def minutes(cores):
        rounds = ceil(cases / min(cores, MOST_CASES_AT_ONCE))
        return (cases * sweep.reading_seconds + max(rounds * work, cases * serial + work)) / 60

    detail = (
        f"{minutes(10):.1f} on 10 and {minutes(100):.1f} on 100, from r = {sweep.reading_seconds:.2f}, s = {serial:.2f}"
        f" and w = {work:.2f} s; it keeps at most {work / serial:.0f} cores busy"
    )
    return Figure(f"PROJECTED minutes for a sweep of {cases:,} such cases on 1,000 cores", minutes(1000), detail)
