"""The real dask-jobqueue, with an sbatch that runs each job on this machine."""

import os
import signal
import sys
from contextlib import suppress

import dask.config
import pytest

from infra import cluster
from infra.cluster import cluster_client
from infra.errors import PassingFault, ServiceError
from infra.settings import Settings
from reliability_core.model.problems import InputError
from tests.infra.certificates import new_certificates
from tests.infra.clusters import SECRET, assert_encrypted_and_closed, assert_refused, assert_same_bits

OPTIONS = {"cores": 1, "memory": "1GB", "account": SECRET, "scheduler_options": {"host": "127.0.0.1"}}
RUN_AT_ONCE = 'cp "$1" job-$$.sh; setsid bash job-$$.sh >>log.txt 2>&1 & echo $! | tee -a started'


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a stand-in for one of SLURM's commands on PATH."""

    def install(name, script):
        (tmp_path / name).write_text(f'#!/bin/bash\ncd "{tmp_path}"\n{script}\n')
        (tmp_path / name).chmod(0o755)

    monkeypatch.setattr(dask.config, "PATH", str(tmp_path))  # where dask-jobqueue leaves a file when it is imported
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    install("sbatch", "exit 1")
    install("scancel", 'echo "$1" >>cancelled')
    (tmp_path / "started").touch()
    yield install
    for job in (tmp_path / "started").read_text().split():
        with suppress(ProcessLookupError):
            os.killpg(int(job), signal.SIGKILL)


def refused(kind, message, options=OPTIONS, **settings):
    assert_refused(kind, message, cluster="slurm", cluster_options=options, **settings)


def test_jobs_give_the_same_bits_over_tls_and_are_cancelled(install, tmp_path):
    install("sbatch", RUN_AT_ONCE)
    install("scancel", 'echo "$1" >>cancelled; kill -- -"$1"')
    tls = new_certificates(tmp_path / "with a space")
    settings = Settings(cluster="slurm", cluster_options=OPTIONS, workers=1, cluster_wait_seconds=300, **tls)
    with cluster_client(settings) as client:
        assert_same_bits(client)
        assert_encrypted_and_closed(client)
    (script,) = tmp_path.glob("job-*.sh")
    assert f"#SBATCH -A {SECRET}" in script.read_text()
    assert (tmp_path / "cancelled").read_text() == (tmp_path / "started").read_text()


def test_jobs_that_stay_in_the_queue_are_a_passing_fault_and_are_cancelled(install, tmp_path):
    install("sbatch", "echo $$ | tee -a queued")
    refused(PassingFault, "TAN45_CLUSTER_WAIT_SECONDS", OPTIONS | {"cores": 4}, workers=9, cluster_wait_seconds=0.2)
    queued, cancelled = (sorted((tmp_path / name).read_text().split()) for name in ("queued", "cancelled"))
    assert len(queued) == 3
    assert cancelled == queued


@pytest.mark.parametrize(
    ("said", "kind", "message"),
    [
        (f"Invalid account {SECRET}", ServiceError, r"refused a worker's job \(invalid account\)"),
        ("Unable to contact slurm controller", PassingFault, "cannot reach"),
    ],
)
def test_a_failed_submission_is_named_without_the_options(install, caplog, capfd, said, kind, message):
    caplog.set_level("DEBUG")
    install("sbatch", f'echo "{said}" >&2; exit 1')
    refused(kind, message)
    assert SECRET not in caplog.text + "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scheduler_options": {}}, "needs TLS"),
        ({"scheduler_options": {"host": "0.0.0.0"}}, "needs TLS"),
        ({"interface": "ib0"}, "needs TLS"),
        ({"scheduler_options": {"host": "127.0.0.1", "dashboard": True}}, "dashboard is not an option"),
        ({"protocol": "tcp://"}, "protocol is not an option"),
        ({"acount": SECRET}, "did you mean 'account'"),
        ({"memory": None}, "needs the size of one job"),
        ({"memory": SECRET}, "refuses a value"),
        ({"job_script_prologue": SECRET}, "wrong type"),
    ],
)
def test_bad_options_are_refused(install, change, message):
    refused(InputError, message, OPTIONS | change)


@pytest.mark.parametrize(("kind", "library"), [("slurm", "dask_jobqueue"), ("kubernetes", "dask_kubernetes")])
def test_a_missing_extra_is_named(monkeypatch, kind, library):
    monkeypatch.setitem(sys.modules, library, None)
    assert_refused(InputError, rf"pip install 'tan45\[{kind}\]'", cluster=kind)


def test_no_workers_outranks_the_kind(monkeypatch):
    def start(stack, kind, settings, security):
        raise InputError(f"starts {kind}")

    monkeypatch.setattr(cluster, "_start", start)
    refused(InputError, "starts local", workers=0)
