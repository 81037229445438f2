"""Prefect holds global state, so each server is used from a process of its own."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version

INSPECT = """
import json, httpx
from infra.prefect_server import prefect_server
from infra.settings import load_settings

with prefect_server(load_settings()):
    from prefect import flow
    from prefect.settings import get_current_settings

    flow(lambda: None, name="probe")()
    api = get_current_settings().api
    client = httpx.Client(base_url=api.url, trust_env=False, timeout=60)
    stranger = client.post("/flow_runs/count").status_code
    client.auth = tuple(api.auth_string.get_secret_value().split(":"))
    print(json.dumps({
        "url": api.url,
        "stranger": stranger,
        "runs": client.post("/flow_runs/count").json(),
        "analytics": client.get("/admin/settings").json()["server"]["analytics_enabled"],
        "cors": client.get("/health", headers={"Origin": "http://page.test"}).headers.get("access-control-allow-origin"),
    }))
"""


def inspect_server(folder, **environment):
    environment = os.environ | {"TAN45_PREFECT_HOME": str(folder / "home")} | environment
    command = [sys.executable, "-c", INSPECT]
    finished = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)
    assert (finished.returncode, finished.stderr) == (0, "")
    return json.loads(finished.stdout)


def test_temporary_servers_are_private_and_independent(tmp_path, dead_port):
    empty_database = tmp_path / "home" / f"empty-{version('prefect')}.db"
    empty_database.parent.mkdir()
    empty_database.write_bytes(b"damaged")
    users_settings = {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{tmp_path}/users.db",
        "http_proxy": f"http://127.0.0.1:{dead_port}",
        "no_proxy": "",
        "NO_PROXY": "",
    }
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: inspect_server(tmp_path, **users_settings), range(2))
    kept = empty_database.stat()
    later = inspect_server(tmp_path)

    assert first["url"] != second["url"]
    for server in (first, second, later):
        assert server.pop("url").startswith("http://127.0.0.1:")
        assert server == {"stranger": 401, "runs": 1, "analytics": False, "cors": None}
    assert not (tmp_path / "users.db").exists()
    assert empty_database.read_bytes().startswith(b"SQLite")
    assert empty_database.stat().st_ino == kept.st_ino, "the later run should have started from the kept database"


def test_a_server_that_is_too_slow_to_start_is_an_error(tan45):
    finished = tan45.run("irm", "example:new-york", status=1, TAN45_PREFECT_WAIT_SECONDS="1e-9")
    assert "the temporary Prefect server did not start" in finished.stderr
