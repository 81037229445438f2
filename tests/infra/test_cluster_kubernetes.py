"""Form only: a stand-in takes the place of Kubernetes, so no credentials are looked for and nothing is contacted."""

import json
import socket
from contextlib import asynccontextmanager
from importlib.metadata import distribution
from pathlib import Path

import httpx
import jsonschema
import kr8s
import pytest
import yaml

from infra import cluster
from infra.cluster_kubernetes import KubernetesOptions, cluster_spec
from infra.errors import PassingFault, ServiceError
from reliability_core.model.problems import InputError
from tests.infra.certificates import new_certificates
from tests.infra.clusters import SECRET, assert_refused

CRD = "dask_kubernetes/operator/deployment/helm/dask-kubernetes-operator/crds/daskcluster.yaml"
OPTIONS = {"image": "tan45", "env": {"TOKEN": SECRET}, "image_pull_secret": "pull", "node_selector": {"pool": "a"}}


class StandIn:
    namespace = "studies"

    def __init__(self):
        self.calls, self.failure = [], None

    @asynccontextmanager
    async def call_api(self, method, version, url, namespace, content):
        self.calls.append((method, f"{version}/{namespace}/{url}", json.loads(content)))
        if self.failure:
            raise self.failure
        yield httpx.Response(200, content=content)


@pytest.fixture(autouse=True)
def api(monkeypatch):
    def connect(address, security, wait_seconds):
        assert security.require_encryption
        raise PassingFault(f"{address} did not answer")

    stand_in = StandIn()
    monkeypatch.setattr(kr8s, "api", lambda: stand_in)
    monkeypatch.setattr(cluster, "connect", connect)
    for owner, name in ((socket.socket, "connect"), (socket, "getaddrinfo")):
        monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail("the network was used"))
    monkeypatch.setenv("KUBERNETES_SERVICE_HOST", "")
    return stand_in


@pytest.fixture
def settings(tmp_path):
    return {"cluster": "kubernetes", "cluster_options": OPTIONS, "workers": 3, **new_certificates(tmp_path)}


def without_unknown_fields(schema):
    """Kubernetes drops a misspelt field in silence, so here it is an error."""
    if not isinstance(schema, dict):
        return schema
    closed = {"additionalProperties": False} if schema.get("type") == "object" and "properties" in schema else {}
    return closed | {key: without_unknown_fields(value) for key, value in schema.items()}


def test_the_resource_fits_the_operators_schema_and_is_deleted_after_a_failure(api, settings):
    assert_refused(PassingFault, r"tls://tan45-\w+-scheduler\.studies:8786 did not answer", **settings)
    (create, where, resource), (delete, what, _) = api.calls
    assert (create, where) == ("POST", "kubernetes.dask.org/v1/studies/daskclusters")
    assert (delete, what) == ("DELETE", f"{where}/{resource['metadata']['name']}")
    assert resource["spec"]["worker"]["replicas"] == 3

    definition = yaml.load(distribution("dask-kubernetes").locate_file(CRD).read_text(), yaml.CSafeLoader)["spec"]
    (version,) = definition["versions"]
    assert resource["apiVersion"] == f"{definition['group']}/{version['name']}"
    schema = without_unknown_fields(version["schema"]["openAPIV3Schema"]["properties"]["spec"])
    manifest = yaml.safe_load((Path(cluster.__file__).parent / "deploy" / "dask-cluster.yaml").read_text())
    for document in (resource, manifest):
        jsonschema.Draft4Validator(schema).validate(document["spec"])
    assert manifest == cluster_spec("tan45", KubernetesOptions(image="tan45:local"), 4)


@pytest.mark.parametrize(
    ("status", "kind", "message"),
    [(403, ServiceError, "must be allowed"), (404, ServiceError, "install the Dask"), (503, PassingFault, "answer")],
)
def test_a_refusal_is_named_without_the_options(api, settings, status, kind, message):
    api.failure = kr8s.ServerError(SECRET, response=httpx.Response(status))
    assert_refused(kind, message, **settings)


def test_nothing_is_made_without_tls_or_good_options_or_from_outside(api, settings, monkeypatch):
    assert_refused(InputError, "needs TLS", cluster="kubernetes", cluster_options=OPTIONS)
    assert_refused(InputError, "image: Field required", **settings | {"cluster_options": {"env": {"A": SECRET}}})
    assert_refused(InputError, "env: Input should", **settings | {"cluster_options": OPTIONS | {"env": SECRET}})
    monkeypatch.delenv("KUBERNETES_SERVICE_HOST")
    assert_refused(InputError, "works from a pod", **settings)
    assert not api.calls
