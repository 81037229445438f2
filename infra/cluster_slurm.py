"""Workers as SLURM jobs, with the scheduler in this process.

Options may hold secrets, and dask-jobqueue repeats them in its errors and logs. So none of its words are passed on.
"""

# mypy: allow-untyped-calls

import ipaddress
import logging
import shlex
import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from inspect import signature
from typing import Any

import dask.config
from dask_jobqueue.core import Job, JobQueueCluster
from dask_jobqueue.slurm import SLURMCluster, SLURMJob
from distributed import Security
from distributed.deploy.spec import ProcessInterface

from infra.cluster_config import DASK_ENVIRONMENT, HTTP_ADDRESS, WORKER_ARGUMENTS, tls_arguments
from infra.cluster_tls import TLS_VARIABLES
from infra.errors import PassingFault, ServiceError
from reliability_core.model.problems import InputError, suggestion

# Tan45 sets the first group itself, and the second are dask-jobqueue's former names for other options.
_NOT_OPTIONS = {"self", "scheduler", "protocol", "security", "config_name", "base_class_kwargs"}
_NOT_OPTIONS |= {"extra", "job_extra", "env_extra", "header_skip", "project"}
_OPTIONS = {"scheduler_options", *signature(Job.__init__).parameters, *signature(SLURMJob.__init__).parameters}
_OPTIONS -= _NOT_OPTIONS
_SCHEDULER_OPTIONS = {"host", "interface", "port", "contact_address"}
_UNREACHABLE = ("unable to contact slurm controller", "socket timed out")
_REFUSALS = ("invalid account", "invalid partition", "invalid qos", "time limit", "node configuration", "violates")


class _Job(SLURMJob):
    """Keeps its failure to be submitted, which Dask would log in full and otherwise ignore."""

    failure: ServiceError | None = None

    def __init__(self, *arguments: Any, security: Security | None = None, **options: Any) -> None:
        # The certificates are in `worker_extra_args` already. dask-jobqueue would add their paths unquoted.
        super().__init__(*arguments, **options)

    async def start(self) -> None:
        try:
            await super().start()
        except (OSError, RuntimeError, ValueError) as error:
            self.failure = _submission_failure(str(error).lower())
            await ProcessInterface.start(self)

    async def close(self) -> None:
        await super().close()
        await ProcessInterface.close(self)  # dask-jobqueue leaves it marked as running, which a closing cluster refuses


class _Cluster(SLURMCluster):
    job_cls = _Job


def _submission_failure(said: str) -> ServiceError:
    if any(phrase in said for phrase in _UNREACHABLE):
        return PassingFault("sbatch cannot reach the SLURM controller")
    known = "".join(f" ({phrase})" for phrase in _REFUSALS if phrase in said)
    return ServiceError(f"sbatch refused a worker's job{known}; check TAN45_CLUSTER_OPTIONS")


def start_slurm(
    stack: ExitStack, options: Mapping[str, Any], workers: int | None, security: Security | None
) -> JobQueueCluster:
    """Returns once the jobs are in the queue. They are cancelled when the stack closes."""
    logging.getLogger("dask_jobqueue").setLevel(logging.CRITICAL)
    arguments = _arguments(options, security)
    if not shutil.which("sbatch"):
        raise ServiceError("sbatch is not on PATH; start Tan45 on a machine that can submit SLURM jobs")
    try:
        # A trial job first, as a cluster that fails on a bad value is left half built.
        _Job("", **{name: value for name, value in arguments.items() if name != "scheduler_options"}).job_script()
        cluster = _Cluster(security=security, silence_logs=logging.CRITICAL, **arguments)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise InputError(f"TAN45_CLUSTER_OPTIONS: dask-jobqueue refuses a value among {', '.join(options)}") from None
    except (OSError, RuntimeError):
        raise ServiceError(
            "the Dask scheduler cannot start; check the host, interface, port and log_directory in its options"
        ) from None
    stack.enter_context(cluster)
    cluster.scale(workers or 1)
    cluster.sync(_submitted, cluster)
    for job in cluster.workers.values():
        if job.failure:
            raise job.failure
    return cluster


async def _submitted(cluster: JobQueueCluster) -> None:
    await cluster


def _arguments(options: Mapping[str, Any], security: Security | None) -> dict[str, Any]:
    def option(name: str, kind: Any) -> Any:
        """As dask-jobqueue does, from Dask's own configuration where it is not given."""
        value = options.get(name, dask.config.get(f"jobqueue.slurm.{name}", None))
        if value is not None and not isinstance(value, kind):
            raise InputError(f"TAN45_CLUSTER_OPTIONS: {name} has a value of the wrong type")
        return value

    scheduler = option("scheduler_options", dict) or {}
    for given, known in ((options, _OPTIONS), (scheduler, _SCHEDULER_OPTIONS)):
        for name in sorted(set(given) - known):
            raise InputError(f"TAN45_CLUSTER_OPTIONS: {name} is not an option that can be set{suggestion(name, known)}")
    if not option("cores", int) or not option("memory", str | int):
        raise InputError('TAN45_CLUSTER_OPTIONS needs the size of one job, such as {"cores": 8, "memory": "16GB"}')

    on_loopback = _is_loopback(scheduler.get("host")) and not (scheduler.get("interface") or option("interface", str))
    if not on_loopback and not security:
        raise InputError(f"a scheduler that SLURM's nodes can reach needs TLS; set {TLS_VARIABLES}")
    ours = [*WORKER_ARGUMENTS, *([f"--host={scheduler['host']}"] if on_loopback else [])]
    if security:
        files = security.get_tls_config_for_role("worker")
        ours += tls_arguments(files["ca_file"], files["cert"], files["key"])
    exports = [f"export {name}={shlex.quote(value)}" for name, value in DASK_ENVIRONMENT.items()]
    return {
        **options,
        "processes": option("processes", int) or option("cores", int),
        "scheduler_options": scheduler | {"dashboard": False, "dashboard_address": HTTP_ADDRESS},
        "job_script_prologue": [*(option("job_script_prologue", list) or ()), *exports],
        "worker_extra_args": [*(option("worker_extra_args", list) or ()), *map(shlex.quote, ours)],
    }


def _is_loopback(host: object) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(str(host)).is_loopback
    except ValueError:
        return False
