import asyncio
import os
import shutil
import signal
from collections import Counter
from functools import partial
from pathlib import Path

import pytest
from distributed import Client

import reliability_core
from infra.cluster import cluster_client
from infra.errors import ServiceError
from infra.settings import Settings
from reliability_core.examples.catalog import example_case
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.model.problems import InputError, Problem
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.shards import Timed
from tasks import dask_evaluator, whole_cases
from tasks.dask_evaluator import DaskEvaluator
from tests.infra.services import dask_scheduler, dask_worker
from tests.reliability_core.methods.exact import three_zones

CASE = example_case("rts79")


@pytest.fixture(scope="module")
def expected():
    return Evaluator().simulate(CASE, 200).indices()


@pytest.fixture(scope="module")
def client(expected):
    with cluster_client(Settings(workers=2)) as client:
        yield client


def task_names(client):
    return client.run_on_scheduler(lambda dask_scheduler: [key.partition("-")[0] for key in dask_scheduler.tasks])


@pytest.mark.parametrize("shard_size", [None, 1, 37, 1000])
def test_any_shard_size_gives_the_same_bits(client, expected, shard_size):
    assert DaskEvaluator(client, shard_size=shard_size).simulate(CASE, 200).indices() == expected


def test_shards_in_flight_are_bounded(client):
    seen = []
    DaskEvaluator(client, shard_size=1, progress=lambda *_: seen.append(task_names(client))).simulate(CASE, 100)
    # Four are in flight. The scheduler may not yet have heard of the latest releases.
    assert 0 < max(names.count("shard") for names in seen) < 20


def test_the_case_is_sent_once_and_every_worker_is_used(client):
    def job(case, shard):
        return Timed((os.getpid(), id(case)), 0.0)

    evaluator = DaskEvaluator(client)
    shards = [range(start, start + 1) for start in range(20)]
    copies = {result.value for _ in range(3) for result in evaluator.run_shards(job, CASE, shards)}
    assert len(copies) == len({pid for pid, _ in copies}) == 2


def test_every_pass_finds_a_shard_on_the_same_worker(client):
    def job(case, shard):
        return Timed(os.getpid(), 0.0)

    evaluator = DaskEvaluator(client)
    cases = [CASE.with_perfect_mw({"RTS": mw}) for mw in range(6)]
    list(evaluator.run_shards(job, CASE, [range(1)] * 2))
    places = [tuple(result.value for result in evaluator.run_shards(job, case, [range(1)] * 2)) for case in cases]
    # Dask may move a task to a worker that is idle.
    (usual, count), *_ = Counter(places).most_common()
    assert count >= 4
    assert len(set(usual)) == 2


def test_a_whole_case_gives_the_same_bits_and_a_worker_of_another_kind_declines_it(client, monkeypatch):
    case = three_zones()
    work = partial(tan45_requirement, case=case, replications=150)
    evaluator = DaskEvaluator(client)
    assert evaluator.threads_for_whole_cases() == 2
    assert evaluator.run_whole(work, case, 7, None, lambda: None).value == work(Evaluator(7))

    assert whole_cases.run_whole(("another processor",), b"", (), 7, None) is None
    monkeypatch.setattr(dask_evaluator, "arithmetic", os.getpid)
    assert DaskEvaluator(client).threads_for_whole_cases() == 0
    assert evaluator.run_whole(work, case, 7, None, lambda: None) is None


def test_a_result_that_is_slow_to_fetch_outlasts_the_checks_on_workers(client, expected, monkeypatch):
    fetch = client._gather_remote

    async def slowly(*arguments, **options):
        await asyncio.sleep(0.2)
        return await fetch(*arguments, **options)

    monkeypatch.setattr(client, "_gather_remote", slowly)
    monkeypatch.setattr(dask_evaluator, "_SECONDS_BETWEEN_WORKER_CHECKS", 0.1)
    assert DaskEvaluator(client).simulate(CASE, 200).indices() == expected


def test_bad_input_found_on_a_worker_comes_back_as_itself(client):
    problem = Problem("is wrong", "units.csv", 2, "zone")

    def job(case, shard):
        raise InputError([problem])

    with pytest.raises(InputError) as raised:
        list(DaskEvaluator(client).run_shards(job, CASE, [range(1)]))
    assert raised.value.problems == (problem,)


def test_losing_every_worker_that_holds_the_case_changes_nothing(client, expected):
    doomed = set(client.run(os.getpid).values())

    def kill_workers(done, _):
        if done == 20:
            for pid in doomed:
                os.kill(pid, signal.SIGKILL)

    assert DaskEvaluator(client, shard_size=10, progress=kill_workers).simulate(CASE, 200).indices() == expected
    client.wait_for_workers(2)
    assert not doomed & set(client.run(os.getpid).values())


@pytest.fixture
def bare_scheduler(tmp_path):
    with dask_scheduler(tmp_path) as (address, process):
        yield address, process


def test_a_cluster_without_workers_is_an_error_and_so_is_a_lost_scheduler(bare_scheduler):
    address, process = bare_scheduler
    settings = Settings(scheduler=address, cluster_wait_seconds=3)
    with pytest.raises(ServiceError, match="no workers for 3 s"), cluster_client(settings):
        pass
    with Client(address, timeout=3, set_as_default=False) as client:
        evaluator = DaskEvaluator(client, wait_seconds=1)
        with pytest.raises(ServiceError, match="no workers for 1 s"):
            evaluator.simulate(CASE, 10)
        process.kill()
        with pytest.raises(ServiceError, match="scheduler was lost"):
            evaluator.simulate(CASE, 10)


def test_a_worker_with_another_engine_is_refused_at_the_start_and_if_it_joins_later(bare_scheduler, tmp_path):
    address, _ = bare_scheduler
    for package in ("reliability_core", "infra", "tasks", "flows"):
        shutil.copytree(Path(reliability_core.__file__).parents[1] / package, tmp_path / "other" / package)
    with (tmp_path / "other" / "reliability_core" / "methods" / "fits.py").open("a") as source:
        source.write("VERSION = 2\n")
    with dask_worker(address, tmp_path, PYTHONPATH=str(tmp_path / "other"), NUMBA_CACHE_DIR=str(tmp_path)):
        with pytest.raises(ServiceError, match="on every Dask worker"), cluster_client(Settings(scheduler=address)):
            pass
        with Client(address, set_as_default=False) as client, pytest.raises(ServiceError, match="a worker has engine"):
            DaskEvaluator(client).simulate(CASE, 10)


def test_an_address_that_is_no_address_is_bad_input():
    with pytest.raises(InputError, match="not a scheduler address"), cluster_client(Settings(scheduler="a://b://c")):
        pass
