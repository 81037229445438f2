"""What every flow run of `tan45 serve` is given."""

import os
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path
from urllib.parse import urlsplit

from infra.locations import locate
from infra.prefect_server import NO_TELEMETRY, server_environment, without_proxy
from infra.serving.server import WebServer
from infra.serving.settings import CLIENT_PASSWORD, PASSWORD, Access
from infra.store import Store
from reliability_core.model.problems import InputError

_CLUSTER_CHOICES = ("TAN45_WORKERS", "TAN45_SCHEDULER", "TAN45_CLUSTER", "TAN45_CLUSTER_OPTIONS")
_INSTALLATION = Path(__file__).resolve().parents[2]


def run_environment(
    web: WebServer, access: Access, store: Store, roots: Sequence[str], scheduler: str | None, reports: str
) -> dict[str, str]:
    if access.joined_api:
        environment = {**os.environ, **NO_TELEMETRY, "PREFECT_API_URL": access.joined_api}
    else:
        environment = server_environment(web.home) | without_proxy(urlsplit(web.local).hostname or "")
        environment |= {"PREFECT_API_URL": f"{web.local}/api", "PREFECT_UI_URL": web.origin}
        environment |= {name: value for name, value in os.environ.items() if name == "PREFECT_RUNNER_PROCESS_LIMIT"}
    if access.credentials:
        environment[CLIENT_PASSWORD] = access.credentials
    environment = {name: value for name, value in environment.items() if name not in (*_CLUSTER_CHOICES, PASSWORD)}
    return environment | {
        "PREFECT_RUNNER_SERVER_ENABLE": "false",
        "PYTHONSAFEPATH": "1",
        "PYTHONUNBUFFERED": "1",
        "TAN45_REPORTS_URL": reports,
        "TAN45_ROOTS": ",".join(roots),
        "TAN45_STORE": str(store),
        **({"TAN45_SCHEDULER": scheduler} if scheduler else {"TAN45_WORKERS": "0"}),
    }


def confined_to(roots: Sequence[str], store: Store, home: Path) -> list[str]:
    """The given roots, or else the working folder, and always the store."""
    stored = locate(str(store))
    if isinstance(stored, Path) and home.expanduser().resolve().is_relative_to(stored.resolve()):
        raise InputError(f"the server's folder {home} is inside the store. Give --home a folder of its own")
    places = [locate(root) for root in roots or ["."]]
    for place in places:
        if isinstance(place, Path) and not place.is_dir():
            raise InputError(f"the root {place} is not a folder")
    names = [str(place.resolve() if isinstance(place, Path) else place) for place in [*places, stored]]
    for name in names:
        if "," in name:
            raise InputError(f"{name} cannot be a root, because TAN45_ROOTS has commas between its entries")
    return list(dict.fromkeys(names))


def refuse_shadows(folder: Path) -> None:
    """Prefect puts the working folder first on the path as it imports a flow."""
    for package in ("flows", "tasks", "infra", "reliability_core"):
        found = PathFinder.find_spec(package, [str(folder)])
        if found and found.origin and folder.resolve() != _INSTALLATION:
            raise InputError(f"runs would import {found.origin} in place of Tan45's own code. Start in another folder")
