"""`python -m tests.benchmarks.idle_workers ADDRESS COUNT`: many real Dask workers in one process, on loopback.

They end when standard input closes, or after three minutes.
"""

import asyncio
import os
import sys
import time

from distributed import Worker

from infra.cluster_config import HTTP_ADDRESS
from reliability_core.simulation.shards import Timed

_MOST_SECONDS = 180


def only_wait(seconds, case, shard):
    time.sleep(seconds)
    return Timed(None, 0.0)


async def _serve(address, count):
    options = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": HTTP_ADDRESS, "memory_limit": 0}
    for _ in range(count):
        worker = await Worker(address, nthreads=1, **options)
        for name, callback in worker.periodic_callbacks.items():
            if name != "heartbeat":  # the scheduler sees none of the others, and together they would fill a core
                callback.stop()
    await asyncio.to_thread(sys.stdin.read)


async def _main(address, count):
    try:
        await asyncio.wait_for(_serve(address, count), _MOST_SECONDS)
    finally:
        os._exit(0)  # closing them one by one takes longer than the benchmark


if __name__ == "__main__":
    asyncio.run(_main(sys.argv[1], int(sys.argv[2])))
