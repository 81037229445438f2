"""The Dask cluster: worker processes on this machine, or a scheduler that is already running."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from tempfile import TemporaryDirectory

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from infra.errors import ServiceError
from infra.settings import Settings
from reliability_core.model.problems import InputError
from reliability_core.simulation.jit import ENGINE_FINGERPRINT

_LOCAL_CONFIG = {
    # It would drop the workers' copies of the case between passes.
    "distributed.scheduler.active-memory-manager.start": False,
    # Nothing reads the profiles, and taking them costs CPU time.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


@contextmanager
def cluster_client(settings: Settings) -> Iterator[Client]:
    """A client of the configured scheduler, or else of a local cluster that ends with the block."""
    with ExitStack() as stack:
        if settings.scheduler:
            client = stack.enter_context(_connect(settings.scheduler, settings.cluster_wait_seconds))
            require_workers(client, settings.cluster_wait_seconds)
            _check_engines(client)
        else:
            cluster = _start_local(stack, settings.workers or CPU_COUNT)
            client = stack.enter_context(Client(cluster, set_as_default=False))
        yield client


def require_workers(client: Client, wait_seconds: float) -> None:
    try:
        client.wait_for_workers(1, timeout=wait_seconds)
    except TimeoutError as error:
        raise ServiceError(f"the Dask scheduler has had no workers for {wait_seconds:g} s") from error


def require_engine(fingerprint: str) -> None:
    """Run on a worker. Results from two versions of the engine must never be mixed."""
    if fingerprint != ENGINE_FINGERPRINT:
        raise ServiceError(f"a worker has engine {ENGINE_FINGERPRINT}, and this process has {fingerprint}")


def _check_engines(client: Client) -> None:
    answers = client.run(require_engine, ENGINE_FINGERPRINT, on_error="return")
    if refused := [f"\n  {worker}: {error}" for worker, error in sorted(answers.items()) if error is not None]:
        raise ServiceError(f"install this version of Tan45 on every Dask worker:{''.join(refused)}")


def _connect(address: str, wait_seconds: float) -> Client:
    try:
        return Client(address, timeout=wait_seconds, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"{address} is not a scheduler address, such as tcp://HOST:8786: {error}") from error
    except (OSError, RuntimeError) as error:
        raise ServiceError(f"the Dask scheduler at {address} did not answer in {wait_seconds:g} s") from error


def _start_local(stack: ExitStack, workers: int) -> LocalCluster:
    scratch = stack.enter_context(TemporaryDirectory(prefix="tan45-dask-", ignore_cleanup_errors=True))
    stack.enter_context(dask.config.set({**_LOCAL_CONFIG, "temporary-directory": scratch}))
    with _interrupts_held():
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            # Even without a dashboard the scheduler opens an HTTP port, which is 8787 unless another is named.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            # A worker holds nothing that it could spill, so Dask's limit could only pause it for ever.
            memory_limit=0,
            # Failures reach the caller as exceptions. The logs add only the noise of shutting down.
            silence_logs=logging.CRITICAL,
        )
        stack.enter_context(cluster)
    return cluster


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started in the block never see Ctrl-C, so this one can close them in order, with no tracebacks."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its first start would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
