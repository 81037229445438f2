"""Joining a Prefect server that keeps its state in PostgreSQL."""

import os
import shutil
import signal
import subprocess
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import pytest

from tests.flows.serve.serving import CREDENTIALS, PASSWORD, Serve
from tests.flows.study.small import write_study
from tests.infra.services import BIN, free_ports, running, wait_for_server

pytestmark = pytest.mark.slow


@pytest.fixture
def postgresql():
    """Yields the port, and a function that answers a query."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    programs, (port,) = Path(initdb).resolve().parent, free_ports(1)
    # It will not run as root, and no other user may enter pytest's own folders.
    with TemporaryDirectory(prefix="tan45-postgresql-") as folder:
        user = "postgres" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [programs / program, *arguments]
            return subprocess.run(command, cwd=folder, user=user, check=True, capture_output=True, text=True).stdout

        call("initdb", "--pgdata=data", "--username=prefect", "--auth=trust", "--encoding=UTF8", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off"
        call("pg_ctl", "start", "--pgdata=data", "--log=log", f"--options={options}")
        try:
            yield port, lambda query: call("psql", f"postgresql://prefect@127.0.0.1:{port}/postgres", "-Atc", query)
        finally:
            call("pg_ctl", "stop", "--pgdata=data", "--mode=immediate")


@pytest.fixture
def joined(postgresql, tmp_path_factory):
    folder, (port,) = tmp_path_factory.mktemp("joined"), free_ports(1)
    url = f"http://127.0.0.1:{port}/api"
    environment = {
        "PREFECT_API_URL": url,
        "PREFECT_HOME": str(folder),
        "PREFECT_SERVER_API_AUTH_STRING": CREDENTIALS,
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"postgresql+asyncpg://prefect@127.0.0.1:{postgresql[0]}/postgres",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    }
    command = [BIN / "prefect", "server", "start", "--host=127.0.0.1", f"--port={port}", "--no-ui", "--analytics-off"]
    with running(command, folder, **environment) as process:
        wait_for_server(process, folder, lambda: httpx.get(f"{url}/health", trust_env=False).is_success)
        yield url


def test_a_run_on_a_joined_server(joined, postgresql, tmp_path):
    write_study(tmp_path)
    with closing(Serve(tmp_path, "--workers=0", PREFECT_API_URL=joined.replace("//", f"//{CREDENTIALS}@"))) as serve:
        assert (serve.start().addresses["api"], serve.addresses["scheduler"]) == (joined, None)
        run_id = serve.submit("irm", case="last-year", replications=300).json()["id"]
        serve.wait_for(run_id, "Completed")

        (link,) = serve.find("artifacts", artifacts={"key": {"any_": ["curve-png"]}})
        plot = link["data"].rpartition("(")[2].rstrip(")")
        assert plot.startswith(serve.addresses["reports"])
        assert serve.api.get(plot).content.startswith(b"\x89PNG")
        assert serve.api.get(plot, auth=None).status_code == 401
        assert serve.stop(signal.SIGINT) == 0
    assert postgresql[1]("SELECT name, state_name FROM flow_run") == "IRM of last-year|Completed\n"
    assert not (serve.home / "prefect.db").exists()
    assert PASSWORD not in serve.logs()
