"""What the tests of each kind of cluster ask of it."""

import os
import traceback
from functools import cache

import httpx
import psutil
import pytest

from infra.cluster import cluster_client
from infra.settings import Settings
from reliability_core.examples.catalog import example_case
from reliability_core.simulation.evaluator import Evaluator
from tasks.dask_evaluator import DaskEvaluator

SECRET = "hunter2"


@cache
def expected_indices():
    return Evaluator().simulate(example_case("rts79"), 100).indices()


def assert_same_bits(client):
    expected = expected_indices()  # first, so that workers find the kernels compiled
    assert DaskEvaluator(client).simulate(example_case("rts79"), 100).indices() == expected


def assert_encrypted_and_closed(client):
    """Every connection needs TLS, every port is on loopback, and HTTP has nothing to show."""
    workers = client.run(lambda dask_worker: (dask_worker.security.require_encryption, dask_worker.http_server.port))
    scheduler = client.run_on_scheduler(
        lambda dask_scheduler: (dask_scheduler.security.require_encryption, dask_scheduler.http_server.port)
    )
    assert workers
    for address, (requires_encryption, port) in (workers | {client.scheduler.address: scheduler}).items():
        assert address.startswith("tls://127.0.0.1:")
        assert requires_encryption
        assert httpx.get(f"http://127.0.0.1:{port}/health", trust_env=False).status_code == 404
    for pid in {*client.run(os.getpid).values(), client.run_on_scheduler(os.getpid)}:
        sockets = psutil.Process(pid).net_connections()
        assert {item.laddr.ip for item in sockets if item.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def assert_refused(kind, message, **settings):
    """With exactly this kind of error, as only some are retried, and with no secret even in its causes."""
    with pytest.raises(kind, match=message) as raised, cluster_client(Settings(**settings)):
        pass
    assert type(raised.value) is kind
    assert SECRET not in "".join(traceback.format_exception(raised.value))
