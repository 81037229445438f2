import socket

from distributed import Client

from reliability_core.examples.catalog import example_case
from reliability_core.simulation.shards import Timed
from tasks.dask_evaluator import DaskEvaluator


def doubled(case, replications):
    from tiny.kernels import double

    return Timed(double(replications.stop), 0.0)


def test_the_client_is_told_that_a_worker_compiles(tiny, caplog):
    # The worker is a thread, so that it finds the tiny package and its cache.
    place = {"processes": False, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, set_as_default=False, **place) as client:
        (result,) = DaskEvaluator(client).run_shards(doubled, example_case("rts79"), [range(3)])
    assert result.value == 6
    assert f"A worker on {socket.gethostname()}: Compiling the kernel double" in caplog.text
