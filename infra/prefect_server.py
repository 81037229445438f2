"""The Prefect server that a flow reports to: the configured one, or else a temporary one on loopback.

Prefect's own temporary server shares the user's database, allows any origin, and outlives a parent that is killed.
This one has a database to itself, copied from an empty one that the first run leaves, as migrating takes 10 s or more.
Prefect is imported inside functions, because it reads its telemetry and logging switches as it is imported.
"""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import httpx

from infra.errors import ServiceError
from infra.settings import Settings

NO_TELEMETRY = {"DO_NOT_TRACK": "1", "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false"}
_SERVER_ENVIRONMENT = NO_TELEMETRY | {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": "",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}
_TEMPORARY = {"PREFECT_SERVER_UI_ENABLED": "false", "PREFECT__SERVER_EPHEMERAL": "1", "PREFECT__SERVER_FINAL": "1"}


@contextmanager
def prefect_server(settings: Settings, meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Flows called in the block report to a server that is up. `meanwhile` is done while a temporary one starts."""
    os.environ.update(NO_TELEMETRY)
    # The server still gets every log line. On the console they would repeat each error with a traceback.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from prefect.settings import get_current_settings

    if url := get_current_settings().api.url:
        require_answer(url)
        meanwhile()
        yield
        return
    with TemporaryDirectory(prefix="tan45-prefect-", ignore_cleanup_errors=True) as home:
        server = _TemporaryServer(Path(home), settings)
        with server.process() as process:
            meanwhile()
            with _reporting_to(server.wait_for(process), server.credentials, Path(home)):
                yield


def require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)  # unlike the health check, this also tries the credentials
    except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
        parts = urlsplit(url)
        shown = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        reason = f"HTTP {error.response.status_code}" if isinstance(error, httpx.HTTPStatusError) else "no answer"
        raise ServiceError(
            f"the Prefect server at {shown} cannot be used ({reason}). Start it, or unset PREFECT_API_URL in the"
            " environment and the Prefect profile to use a temporary one."
        ) from error


def server_environment(home: Path) -> dict[str, str]:
    """For a process that works in `home`. None of the user's Prefect settings may reach it, not even from a file."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("PREFECT_")}
    return environment | _SERVER_ENVIRONMENT | {"PREFECT_HOME": str(home)}


def without_proxy(host: str) -> dict[str, str]:
    """The variable that exempts a host, since a company's proxy cannot reach this machine's loopback."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    return {} if exempt == "*" else {"no_proxy": ",".join(filter(None, [exempt, host]))}


def _empty_database(settings: Settings) -> Path:
    return settings.prefect_home.expanduser() / f"empty-{version('prefect')}.db"


def copy_empty_database(settings: Settings, target: Path) -> bool:
    """A copy that is missing or damaged only makes this start slower."""
    with suppress(OSError, sqlite3.Error):
        shutil.copyfile(_empty_database(settings), target)
        with closing(sqlite3.connect(target)) as database:
            migrated = database.execute("SELECT 1 FROM alembic_version").fetchall()
            if migrated and database.execute("PRAGMA quick_check").fetchall() == [("ok",)]:
                return True
    target.unlink(missing_ok=True)
    return False


class _TemporaryServer:
    def __init__(self, home: Path, settings: Settings) -> None:
        # Other users of the machine, and web pages, can reach loopback too.
        self.credentials = f"tan45:{token_hex(16)}"
        self._home = home
        self._log = home / "server.log"
        self._database = home / "prefect.db"
        self._empty_database = _empty_database(settings)
        self._wait_seconds = settings.prefect_wait_seconds
        self._started_empty = copy_empty_database(settings, self._database)

    @contextmanager
    def process(self) -> Iterator[subprocess.Popen[bytes]]:
        environment = server_environment(self._home) | _TEMPORARY | {"PREFECT_SERVER_API_AUTH_STRING": self.credentials}
        with (
            self._log.open("wb") as log,
            subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("_prefect_process.py"))],
                cwd=self._home,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                start_new_session=True,  # after Ctrl-C the flow still has its last state to report
            ) as process,
        ):
            try:
                yield process
            finally:
                process.kill()

    def wait_for(self, process: subprocess.Popen[bytes]) -> str:
        """The server's URL, once it answers."""
        assert process.stdout is not None
        port = process.stdout.readline().decode().strip()
        url, deadline = f"http://127.0.0.1:{port}/api", time.monotonic() + self._wait_seconds
        while port and process.poll() is None and (left := deadline - time.monotonic()) > 0:
            with suppress(httpx.TransportError):
                if httpx.get(f"{url}/health", timeout=left, trust_env=False).is_success:
                    if not self._started_empty:
                        self._keep_empty_database()
                    return url
            time.sleep(0.1)
        ending = f"did not start in {self._wait_seconds:g} s" if process.poll() is None else "stopped as it started"
        last_words = self._log.read_text(errors="replace").strip().splitlines()[-3:]
        raise ServiceError("\n".join([f"the temporary Prefect server {ending}", *last_words]))

    def _keep_empty_database(self) -> None:
        with suppress(OSError, sqlite3.Error):
            self._empty_database.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=self._empty_database.parent) as folder:
                draft = Path(folder) / "draft.db"
                with closing(sqlite3.connect(self._database)) as source, closing(sqlite3.connect(draft)) as copy:
                    source.backup(copy)
                draft.replace(self._empty_database)


@contextmanager
def _reporting_to(url: str, credentials: str, home: Path) -> Iterator[None]:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import temporary_settings

    os.environ.update(without_proxy("127.0.0.1"))
    with temporary_settings(
        {"api.url": url, "api.auth_string": credentials, "results.local_storage_path": home / "storage"}
    ):
        try:
            yield
        finally:
            # Left until exit, they would keep trying to reach a server that has gone.
            APILogWorker.drain_all(timeout=10)
            EventsWorker.drain_all(timeout=10)
