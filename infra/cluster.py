"""The Dask cluster: processes on this machine, SLURM jobs, Kubernetes pods, or a scheduler that is already running."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from multiprocessing import resource_tracker
from tempfile import TemporaryDirectory

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Security

from infra.cluster_address import connect
from infra.cluster_config import DASK_CONFIG, HTTP_ADDRESS, LOCAL_CONFIG
from infra.cluster_tls import TLS_VARIABLES, dask_security, require_own_trust
from infra.errors import PassingFault, ServiceError
from infra.settings import Settings
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.model.problems import InputError

_LIBRARY_OF_EXTRA = {"slurm": "dask_jobqueue", "kubernetes": "dask_kubernetes"}
_LOST = "the connection to the Dask scheduler was lost"


@contextmanager
def cluster_client(settings: Settings) -> Iterator[Client]:
    """A client of the configured scheduler, or else of a cluster of the configured kind that ends with the block."""
    security = dask_security(settings)
    kind = "local" if settings.workers == 0 else settings.cluster
    with ExitStack() as stack:
        if settings.scheduler:
            client = stack.enter_context(connect(settings.scheduler, security, settings.cluster_wait_seconds))
        else:
            client = stack.enter_context(_start(stack, kind, settings, security))
        if settings.scheduler or kind != "local":
            require_workers(client, settings.cluster_wait_seconds)
            _check_engines(client)
        yield client


def require_workers(client: Client, wait_seconds: float) -> None:
    try:
        client.wait_for_workers(1, timeout=wait_seconds)
    except TimeoutError as error:
        raise PassingFault(
            f"the Dask scheduler has had no workers for {wait_seconds:g} s;"
            " if they wait in a queue, raise TAN45_CLUSTER_WAIT_SECONDS"
        ) from error
    except OSError as error:
        raise PassingFault(_LOST) from error


def require_engine(fingerprint: str) -> None:
    """Run on a worker. Results from two versions of the engine must never be mixed."""
    if fingerprint != ENGINE_FINGERPRINT:
        raise ServiceError(f"a worker has engine {ENGINE_FINGERPRINT}, and this process has {fingerprint}")


def _check_engines(client: Client) -> None:
    try:
        answers = client.run(require_engine, ENGINE_FINGERPRINT, on_error="return")
    except OSError as error:
        raise PassingFault(_LOST) from error
    # A worker that cannot be reached has just left. If it comes back, each of its shards checks it.
    wrong = {worker: error for worker, error in answers.items() if error and not isinstance(error, OSError)}
    if refused := [f"\n  {worker}: {error}" for worker, error in sorted(wrong.items())]:
        raise ServiceError(f"install this version of Tan45 on every Dask worker:{''.join(refused)}")


def _start(stack: ExitStack, kind: str, settings: Settings, security: Security | None) -> Client:
    if kind in _LIBRARY_OF_EXTRA and find_spec(_LIBRARY_OF_EXTRA[kind]) is None:
        raise InputError(f"TAN45_CLUSTER={kind} needs the extra of that name: pip install 'tan45[{kind}]'")
    if kind == "kubernetes":
        if not security:
            raise InputError(f"a scheduler on Kubernetes needs TLS; set {TLS_VARIABLES}")
        from infra.cluster_kubernetes import start_kubernetes

        address = start_kubernetes(stack, settings.cluster_options, settings.workers)
        return connect(address, security, settings.cluster_wait_seconds)

    if security:
        require_own_trust(security)
    scratch = stack.enter_context(TemporaryDirectory(prefix="tan45-dask-", ignore_cleanup_errors=True))
    stack.enter_context(dask.config.set({**DASK_CONFIG, "temporary-directory": scratch}))
    if kind == "slurm":
        from infra.cluster_slurm import start_slurm

        cluster = start_slurm(stack, settings.cluster_options, settings.workers, security)
        return Client(cluster, security=security, set_as_default=False)
    stack.enter_context(dask.config.set(LOCAL_CONFIG))
    local = _start_local(stack, settings.workers or CPU_COUNT, security)
    return Client(local, security=security, set_as_default=False)


def _start_local(stack: ExitStack, workers: int, security: Security | None) -> LocalCluster:
    with _interrupts_held():
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tls://" if security else "tcp://",
            security=security,
            dashboard_address=HTTP_ADDRESS,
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
