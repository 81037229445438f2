import socket

import pytest

from infra.cluster import cluster_client
from infra.cluster_config import DASK_ENVIRONMENT, NO_DASHBOARD, tls_arguments
from infra.errors import PassingFault, ServiceError
from infra.settings import Settings
from reliability_core.model.problems import InputError
from tests.infra.certificates import new_certificates
from tests.infra.clusters import assert_encrypted_and_closed, assert_refused
from tests.infra.services import BIN, free_ports, running, wait_for_server


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    return new_certificates(tmp_path_factory.mktemp("ours"))


@pytest.fixture(scope="module")
def place(tls, tmp_path_factory):
    """The host and port of a scheduler with TLS and no workers."""
    folder, (port,) = tmp_path_factory.mktemp("scheduler"), free_ports(1)
    command = [BIN / "dask", "scheduler", "--host=127.0.0.1", f"--port={port}", "--scheduler-file=ready.json"]
    with running([*command, *NO_DASHBOARD, *tls_arguments(*tls.values())], folder, **DASK_ENVIRONMENT) as process:
        wait_for_server(process, folder, (folder / "ready.json").exists)
        yield f"127.0.0.1:{port}"


def test_a_local_cluster_uses_tls(tls):
    with cluster_client(Settings(workers=1, **tls)) as client:
        assert_encrypted_and_closed(client)


def test_an_address_outranks_the_kind_and_having_no_workers_may_pass(place, tls):
    assert_refused(PassingFault, "no workers for 2 s", scheduler=place, cluster="slurm", cluster_wait_seconds=2, **tls)


def test_each_end_refuses_a_certificate_from_another_authority(place, tls, tmp_path):
    other = new_certificates(tmp_path)
    assert_refused(ServiceError, "unknown ca", scheduler=place, **other | {"tls_ca_file": tls["tls_ca_file"]})
    assert_refused(ServiceError, "TLS with the", scheduler=place, **tls | {"tls_ca_file": other["tls_ca_file"]})


def test_plain_and_encrypted_are_never_mixed(place, tls):
    assert_refused(InputError, "plain address .* is refused", scheduler=f"tcp://{place}", **tls)
    assert_refused(InputError, "needs TAN45_TLS_CA_FILE", scheduler=f"tls://{place}")
    assert_refused(PassingFault, "did not answer", scheduler=f"tcp://{place}", cluster_wait_seconds=0.2)


def test_a_scheduler_that_is_absent_or_silent_may_pass(dead_port, tls):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in (dead_port, silent.getsockname()[1]):
            address = f"tls://127.0.0.1:{port}"
            assert_refused(PassingFault, "did not answer", scheduler=address, cluster_wait_seconds=0.2, **tls)


def test_bad_certificates_are_found_before_anything_starts(tls, tmp_path):
    other = new_certificates(tmp_path / "other")
    assert_refused(InputError, "set all of", tls_cert=tls["tls_cert"])
    assert_refused(ServiceError, "CA_FILE is not a readable", **tls | {"tls_ca_file": tmp_path / "absent"})
    assert_refused(ServiceError, "its own key", **tls | {"tls_key": other["tls_key"]})
    assert_refused(ServiceError, "must be valid under", **tls | {"tls_ca_file": other["tls_ca_file"]})
    assert_refused(ServiceError, "expired", **new_certificates(tmp_path / "old", days_left=-1))
