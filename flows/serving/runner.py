"""The runner's process. It deploys the flows, and gives each run a process of its own in this one's group."""

import asyncio
import os
import sys
import traceback
from contextlib import suppress
from threading import Event

import httpx
from prefect.runner import Runner

from flows.serving.deployments import deploy
from flows.serving.interrupted import mark_interrupted
from infra.errors import ServiceError
from infra.prefect_server import require_answer
from infra.serving.children import end_group, when_released

_POLL_SECONDS = 1
_RUNS_GRACE_SECONDS = 10
_GRACE_SECONDS = 30


async def _serve(label: str, verdict: int, released: Event) -> None:
    runner = Runner("tan45", query_seconds=_POLL_SECONDS, prefetch_seconds=0, pause_on_shutdown=False)
    deployments = await deploy(runner, label)
    await mark_interrupted(deployments)  # by a power cut, say
    running = asyncio.create_task(runner.start(webserver=False))
    while not (running.done() or runner.last_polled or released.is_set()):
        await asyncio.sleep(0.1)
    os.write(verdict, b"\n")
    while not (running.done() or released.is_set()):
        await asyncio.sleep(0.1)
    # Unlike Runner.stop, this signals all the runs at once, and does not record them as if someone had cancelled them.
    running.cancel()
    await asyncio.wait([running], timeout=_RUNS_GRACE_SECONDS)
    await mark_interrupted(deployments)
    if running.done() and not running.cancelled():
        running.result()
    end_group()  # closing the loop would wait for any run that ignored the signal


def main(label: str, verdict: int, role: str) -> None:
    """Writes one line to `verdict`: an empty one when runs are being taken, or else why they cannot be."""
    released, url = Event(), os.environ["PREFECT_API_URL"]
    when_released(released.set, _GRACE_SECONDS)
    try:
        while role == "own" and not released.is_set():
            with suppress(httpx.TimeoutException):
                httpx.get(f"{url}/health", timeout=1, trust_env=False)
                break
        if not released.is_set():
            require_answer(url)
            asyncio.run(_serve(label, verdict, released))
    except ServiceError as error:
        os.write(verdict, f"{error}\n".encode())
        released.wait()  # so that the parent reports the reason, and not just that this process has ended
    except Exception:
        traceback.print_exc()
    finally:
        end_group()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
