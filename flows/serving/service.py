"""Starts the web server, the cluster and the runner, and stops them in the opposite order."""

import os
import select
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from flows.serving.environment import confined_to, refuse_shadows, run_environment
from infra.errors import ServiceError
from infra.serving.children import Child, child
from infra.serving.reports import REPORTS_PATH
from infra.serving.server import web_server
from infra.serving.settings import Access, ServeSettings, refuse_exposure
from infra.settings import Settings
from infra.store import Store
from reliability_core.model.problems import InputError

_CHECK_SECONDS = 0.2


@dataclass(frozen=True)
class Service:
    addresses: dict[str, Any]
    children: tuple[Child, ...]

    def check(self) -> None:
        for one in self.children:
            one.require_alive()

    def watch(self) -> NoReturn:
        while True:
            self.check()
            time.sleep(_CHECK_SECONDS)


@contextmanager
def service(
    serving: ServeSettings, settings: Settings, roots: Sequence[str], say: Callable[[str], None]
) -> Iterator[Service]:
    """Yields once runs are being taken."""
    if sys.platform == "win32":
        raise InputError("tan45 serve needs Linux or macOS. On Windows, use WSL or a container")
    os.environ.pop("TAN45_ROOTS", None)  # already read, and passed on to runs with the store added
    access, store = Access.from_environment(), Store(settings.store)
    refuse_exposure(serving, settings, access)
    refuse_shadows(Path.cwd())
    roots = confined_to(roots or settings.roots, store, serving.home)
    store.check_writable()
    with ExitStack() as stack:
        stack.enter_context(_compiling(settings, say))
        say(f"Joining the Prefect server at {access.joined_api}." if access.joined_api else "Starting Prefect.")
        web = stack.enter_context(web_server(serving, settings, access))
        scheduler = None if settings.workers == 0 else stack.enter_context(_cluster(settings, say))
        reports = settings.reports_url or web.origin + REPORTS_PATH
        api = access.joined_api or f"{web.origin}/api"
        ui = (access.joined_api and os.environ.get("PREFECT_UI_URL")) or api.removesuffix("/api")
        addresses = {"ui": ui, "api": api, "reports": reports, "scheduler": scheduler}
        places = {"store": str(store), "roots": roots, "home": str(web.home)}

        verdict, writer = os.pipe()
        stack.callback(os.close, verdict)
        stack.callback(os.close, writer)
        command = ["flows.serving.runner", serving.label, str(writer), "joined" if access.joined_api else "own"]
        environment = run_environment(web, access, store, roots, scheduler, reports)
        # With the server's lifeline, the runner can record its runs' end even after this process is killed.
        holding = [writer, web.child.lifeline]
        runner = child("the runner", command, web.home / "runner.log", Path.cwd(), environment, holding)
        started = Service(addresses | places, (web.child, stack.enter_context(runner)))
        _await_verdict(started, verdict, settings.prefect_wait_seconds)
        yield started


@contextmanager
def _compiling(settings: Settings, say: Callable[[str], None]) -> Iterator[None]:
    """In the background, as any kind of run may be asked for."""
    from reliability_core.simulation.compiling.ahead import all_kernels
    from reliability_core.simulation.compiling.watching import Watcher, watched_by
    from tasks.compiling import compiling_ahead

    with watched_by(Watcher(say)), compiling_ahead(settings, all_kernels()):
        yield


@contextmanager
def _cluster(settings: Settings, say: Callable[[str], None]) -> Iterator[str]:
    from infra.cluster import cluster_client

    with cluster_client(settings) as client:
        assert client.scheduler is not None
        yield settings.scheduler or str(client.scheduler.address)


def _await_verdict(started: Service, verdict: int, wait_seconds: float) -> None:
    deadline = time.monotonic() + wait_seconds
    while not select.select([verdict], [], [], _CHECK_SECONDS)[0]:
        started.check()
        if time.monotonic() > deadline:
            raise ServiceError(f"Prefect did not start in {wait_seconds:g} s. See {started.addresses['home']} for logs")
    if reason := os.read(verdict, 4096).decode().strip():
        raise ServiceError(reason)
