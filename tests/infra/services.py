"""Real servers on loopback, each started as its users would start it."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import pytest

BIN = Path(sys.executable).parent
PATIENCE_SECONDS = 300


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


@contextmanager
def running(command, folder, **environment):
    """A process in a group of its own, so that its children end with it."""
    with (
        (folder / "log.txt").open("ab") as log,
        subprocess.Popen(
            [str(part) for part in command],
            cwd=folder,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        ) as process,
    ):
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for_server(process, folder, ready):
    def started():
        assert process.poll() is None, (folder / "log.txt").read_text()
        with suppress(OSError, ValueError, httpx.HTTPError):
            return ready()

    return wait_until(started, process.args[0])


@contextmanager
def dask_scheduler(folder, port=0):
    """Yields the address and the process."""
    (file := folder / "scheduler.json").unlink(missing_ok=True)
    command = [BIN / "dask", "scheduler", "--host=127.0.0.1", f"--port={port}", "--no-dashboard"]
    with running([*command, "--dashboard-address=127.0.0.1:0", f"--scheduler-file={file}"], folder) as process:
        yield wait_for_server(process, folder, lambda: json.loads(file.read_text())["address"]), process


def dask_worker(address, folder, threads=1, **environment):
    command = [BIN / "dask", "worker", address, "--host=127.0.0.1", f"--nthreads={threads}", "--no-nanny"]
    command += ["--no-dashboard", "--dashboard-address=127.0.0.1:0", f"--local-directory={folder}"]
    return running(command, folder, **environment)


@pytest.fixture
def dead_port():
    """A port that refuses connections, and that nothing else can take while the test holds it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture(scope="session")
def scheduler(tmp_path_factory):
    """The address of a scheduler with one worker of two threads."""
    folder = tmp_path_factory.mktemp("dask")
    with dask_scheduler(folder) as (address, _), dask_worker(address, folder, threads=2):
        yield address


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefect")
    (port,) = free_ports(1)
    url = f"http://127.0.0.1:{port}/api"
    command = [BIN / "prefect", "server", "start", "--host=127.0.0.1", f"--port={port}", "--no-ui", "--analytics-off"]
    with running(command, folder, PREFECT_HOME=str(folder), PREFECT_API_URL=url) as process:
        wait_for_server(process, folder, lambda: httpx.get(f"{url}/health", trust_env=False).is_success)
        yield url


@pytest.fixture(scope="session")
def _seaweedfs(tmp_path_factory):
    from s3fs import S3FileSystem

    folder = tmp_path_factory.mktemp("seaweedfs")
    credentials = [{"accessKey": "tester", "secretKey": "test-secret"}]
    identity = {"name": "tester", "credentials": credentials, "actions": ["Admin", "Read", "Write", "List"]}
    (folder / "keys.json").write_text(json.dumps({"identities": [identity]}))
    names = [f"{part}.port{kind}" for part in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    command = [BIN / "weed", "server", f"-dir={folder}", "-ip=127.0.0.1", "-ip.bind=127.0.0.1"]
    command += ["-master.telemetry=false", "-s3", "-s3.config=keys.json", "-s3.port.iceberg=0", "-s3.port.lance=0"]
    command += ["-master.volumeSizeLimitMB=64", "-volume.max=32", *(f"-{name}={port}" for name, port in ports.items())]
    endpoint = f"http://127.0.0.1:{ports['s3.port']}"
    files = S3FileSystem(key="tester", secret="test-secret", endpoint_url=endpoint, use_listings_cache=False)
    with running(command, folder) as process:
        wait_for_server(process, folder, lambda: httpx.get(f"{endpoint}/status", trust_env=False).is_success)
        files.mkdir("studies")
        wait_for_server(process, folder, lambda: files.pipe_file("studies/ready", b"ready"))
        yield files


@pytest.fixture
def s3(_seaweedfs, monkeypatch):
    """An S3 server with the bucket `studies`, and the environment that points to it."""
    monkeypatch.setenv("AWS_ENDPOINT_URL", _seaweedfs.endpoint_url)
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", _seaweedfs.key)
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", _seaweedfs.secret)
    _seaweedfs.clear_instance_cache()  # a cached client would keep an earlier test's credentials
    return _seaweedfs
