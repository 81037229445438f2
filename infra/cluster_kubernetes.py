"""A DaskCluster for the dask-kubernetes operator, which lasts as long as a run.

That library's `KubeCluster` knows only tcp:// and needs the dashboard's port. So the resource is made here, with the
Kubernetes client that the library itself uses, and its scheduler is joined as any other is.
"""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any
from uuid import uuid4

import httpx
import kr8s
from kr8s.objects import new_class
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from infra.cluster_config import DASK_ENVIRONMENT, NO_DASHBOARD, WORKER_ARGUMENTS, tls_arguments
from infra.errors import PassingFault, ServiceError
from reliability_core.model.problems import InputError, Problem

_API_VERSION = "kubernetes.dask.org/v1"
_PORT = 8786
_USER = 10001  # the image's
_TLS = tls_arguments("/tls/ca.crt", "/tls/tls.crt", "/tls/tls.key")
_API_FAILURES = (kr8s.ServerError, kr8s.NotFoundError, kr8s.APITimeoutError, httpx.HTTPError, OSError, ValueError)
_ADVICE = {
    401: "it does not accept this pod's service account",
    403: "this pod's service account must be allowed to create and delete daskclusters",
    404: "install the Dask operator, and check the namespace",
}

_DaskCluster = new_class("DaskCluster", version=_API_VERSION, namespaced=True)


class KubernetesOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    image: str = Field(min_length=1)
    namespace: str | None = None
    tls_secret: str = "tan45-dask-tls"
    image_pull_secret: str | None = None
    resources: dict[str, dict[str, str | int]] = {"requests": {"cpu": "1", "memory": "2Gi"}}
    node_selector: dict[str, str] = {}
    env: dict[str, str] = {}


def start_kubernetes(stack: ExitStack, given: Mapping[str, Any], workers: int | None) -> str:
    """Returns the address that the scheduler will have. The resource is deleted when the stack closes."""
    options = _read_options(given)
    if "KUBERNETES_SERVICE_HOST" not in os.environ:
        raise InputError(
            "TAN45_CLUSTER=kubernetes works from a pod of that cluster."
            " From outside, apply the DaskCluster manifest, forward its port and give the scheduler's address"
        )
    name = f"tan45-{uuid4().hex[:10]}"
    try:
        api = kr8s.api()
        cluster = _DaskCluster(cluster_spec(name, options, workers or 1), options.namespace or api.namespace, api)
        cluster.create()
    except _API_FAILURES as error:
        raise _failure("create a DaskCluster", error) from None  # the server's answer may repeat the options
    stack.callback(_delete, cluster)
    return f"tls://{name}-scheduler.{cluster.namespace}:{_PORT}"


def _read_options(given: Mapping[str, Any]) -> KubernetesOptions:
    try:
        return KubernetesOptions(**given)
    except ValidationError as error:
        problems = [Problem(f"TAN45_CLUSTER_OPTIONS: {item['loc'][0]}: {item['msg']}") for item in error.errors()]
    raise InputError(problems)


def _delete(cluster: Any) -> None:
    try:
        cluster.delete()
    except kr8s.NotFoundError:
        pass
    except _API_FAILURES as error:
        # Never a passing fault: a retry would leave this one running and make another.
        raise ServiceError(str(_failure(f"delete the DaskCluster {cluster.name}", error))) from None


def _failure(action: str, error: Exception) -> ServiceError:
    status = getattr(getattr(error, "response", None), "status_code", None)
    if status is None and isinstance(error, ValueError):
        return ServiceError(f"cannot {action}: this pod has no credentials for Kubernetes")
    if status is None or status == httpx.codes.TOO_MANY_REQUESTS or httpx.codes.is_server_error(status):
        return PassingFault(f"cannot {action}: Kubernetes does not answer")
    advice = _ADVICE.get(status, "check TAN45_CLUSTER_OPTIONS")
    return ServiceError(f"Kubernetes refused to {action}, with status {status}; {advice}")


def cluster_spec(name: str, options: KubernetesOptions, workers: int) -> dict[str, Any]:
    scheduler = {
        "name": "scheduler",
        "args": ["dask", "scheduler", "--protocol=tls", "--host=0.0.0.0", f"--port={_PORT}", *NO_DASHBOARD, *_TLS],
        "ports": [{"name": "tcp-comm", "containerPort": _PORT, "protocol": "TCP"}],
        "readinessProbe": {"tcpSocket": {"port": "tcp-comm"}},
    }
    worker = {
        "name": "worker",
        "args": ["dask", "worker", f"tls://{name}-scheduler:{_PORT}", "--nthreads=1", *WORKER_ARGUMENTS, *_TLS],
    }
    service = {
        "type": "ClusterIP",
        "selector": {"dask.org/cluster-name": name, "dask.org/component": "scheduler"},
        "ports": [{"name": "tcp-comm", "protocol": "TCP", "port": _PORT, "targetPort": "tcp-comm"}],
    }
    return {
        "apiVersion": _API_VERSION,
        "kind": "DaskCluster",
        "metadata": {"name": name, "labels": {"app.kubernetes.io/name": "tan45"}},
        "spec": {
            "scheduler": {"spec": _pod(scheduler, options), "service": service},
            "worker": {"replicas": workers, "spec": _pod(worker, options)},
        },
    }


def _pod(container: Mapping[str, Any], options: KubernetesOptions) -> dict[str, Any]:
    common = {
        "image": options.image,
        "env": [{"name": name, "value": value} for name, value in (options.env | DASK_ENVIRONMENT).items()],
        "resources": options.resources,
        "securityContext": {"allowPrivilegeEscalation": False, "capabilities": {"drop": ["ALL"]}},
        "volumeMounts": [{"name": "tls", "mountPath": "/tls", "readOnly": True}],
    }
    pod = {
        "automountServiceAccountToken": False,
        "securityContext": {"runAsNonRoot": True, "runAsUser": _USER, "fsGroup": _USER},
        "containers": [{**container, **common}],
        "volumes": [{"name": "tls", "secret": {"secretName": options.tls_secret, "defaultMode": 0o440}}],
    }
    if options.node_selector:
        pod["nodeSelector"] = options.node_selector
    if options.image_pull_secret:
        pod["imagePullSecrets"] = [{"name": options.image_pull_secret}]
    return pod
