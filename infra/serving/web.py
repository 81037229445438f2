"""The web server's process: the reports and, unless another server is joined, Prefect's API and UI."""

import os
import socket
import sys

import uvicorn
from starlette.responses import PlainTextResponse
from starlette.routing import Mount, Router
from starlette.types import ASGIApp

from infra.serving.busy import RetryWhenBusy
from infra.serving.children import when_released
from infra.serving.guard import Guard
from infra.serving.reports import reports_route
from infra.serving.settings import PASSWORD
from infra.store import Store

_GRACE_SECONDS = 10


def _app(store: str, with_prefect: bool) -> ASGIApp:
    reports = reports_route(Store(store), os.environ.get(PASSWORD))
    if not with_prefect:
        return Router([reports])
    from prefect.server.api.server import create_app

    app = create_app(final=True)
    # To answer there, Prefect would fetch its catalogue of integrations from GitHub.
    catalogue = Mount("/api/collections", PlainTextResponse("This server calls no other.", 404))
    app.router.routes[:0] = [reports, catalogue]
    return RetryWhenBusy(app)


def main(listener: str, origin: str, store: str, role: str) -> None:
    config = uvicorn.Config(
        lambda: Guard(_app(store, with_prefect=role == "prefect"), origin),
        factory=True,
        lifespan="on",
        log_level="warning",
        timeout_graceful_shutdown=2,  # an open UI holds its websockets for ever
    )
    server = uvicorn.Server(config)
    when_released(lambda: setattr(server, "should_exit", True), _GRACE_SECONDS)
    server.run([socket.socket(fileno=int(listener))])


if __name__ == "__main__":
    main(*sys.argv[1:])
