"""Starts the web server of `tan45 serve`, in a private folder that no other is using."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from infra.errors import ServiceError
from infra.prefect_server import copy_empty_database, server_environment
from infra.serving.children import Child, child
from infra.serving.settings import PASSWORD, Access, ServeSettings
from infra.settings import Settings
from infra.store import Store

_PORT = 4200
_PORT_WHEN_JOINING = 4201  # the joined server may well have the other


@dataclass(frozen=True)
class WebServer:
    """`origin` is its address for browsers, and `local` for processes on this machine."""

    child: Child
    home: Path
    origin: str
    local: str


@contextmanager
def web_server(serving: ServeSettings, settings: Settings, access: Access) -> Iterator[WebServer]:
    """It takes connections at once, and answers them when it has started."""
    home = serving.home.expanduser().absolute()
    port = (_PORT_WHEN_JOINING if access.joined_api else _PORT) if serving.port is None else serving.port
    with ExitStack() as stack:
        lock = stack.enter_context(_claimed(home))
        with _listen(serving.host, port) as listener:
            local = _local_origin(listener)
            origin = serving.public_origin or local
            if not access.joined_api and not (home / "prefect.db").exists():
                copy_empty_database(settings, home / "prefect.db")
            environment = server_environment(home) | {
                "PREFECT_SERVER_UI_API_URL": "/api",
                "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
                "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),  # the installation may be read-only
                **({PASSWORD: access.credentials} if access.credentials else {}),
            }
            role = "reports" if access.joined_api else "prefect"
            command = ["infra.serving.web", str(listener.fileno()), origin, str(Store(settings.store)), role]
            web = child("the web server", command, home / "server.log", home, environment, [listener.fileno(), lock])
            server = WebServer(stack.enter_context(web), home, origin, local)
        yield server


@contextmanager
def _claimed(home: Path) -> Iterator[int]:
    """Yields the descriptor that holds the lock."""
    import fcntl  # Windows has none, and is refused before this

    with ExitStack() as stack:
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not (home / "serve.lock").exists() and any(home.iterdir()):
                raise ServiceError(f"{home} holds other files. Give --home a folder of its own")
            home.chmod(0o700)
            lock = os.open(home / "serve.lock", os.O_CREAT | os.O_RDWR, 0o600)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise ServiceError(f"another tan45 serve is using {home}. Stop it, or give another --home") from error
        except OSError as error:
            raise ServiceError(f"the folder {home} cannot be used: {error.strerror}") from error
        yield lock


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host.strip("[]"), port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise ServiceError(f"cannot listen on port {port} of {host}: {reason}. Try another --port") from error


def _local_origin(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
