"""`tan45 serve`"""

import signal
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from flows.cli import options, output

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_LABELS = {"ui": "UI", "api": "API", "scheduler": "Dask scheduler", "home": "Database and logs"}


def serve(
    port: Annotated[int | None, Option(metavar="N", help="0 takes any that is free. Default: 4200")] = None,
    host: Annotated[
        str | None, Option(metavar="ADDRESS", help="Any but loopback needs a password and TLS. Default: 127.0.0.1")
    ] = None,
    public_url: Annotated[
        str | None, Option(metavar="URL", help="What browsers call the server, behind a proxy or in a container.")
    ] = None,
    home: Annotated[Path | None, Option(metavar="FOLDER", help="Where the server keeps its database and logs.")] = None,
    root: Annotated[
        list[str] | None,
        Option(metavar="FOLDER", help="A folder or s3:// URL that forms may name. Repeat it for more. Default: ."),
    ] = None,
    workers: Annotated[
        int | None, Option(min=0, metavar="N", help="Dask workers: by default one a core. 0 uses no cluster.")
    ] = None,
    scheduler: options.Scheduler = None,
    store: options.Store = None,
    as_json: options.Json = False,
) -> None:
    """Run studies from the Prefect UI, until Ctrl-C. With PREFECT_API_URL set, join that server."""
    from flows.serving.service import service
    from infra.serving.settings import load_serve_settings
    from infra.settings import load_settings

    serving = load_serve_settings(host=host, port=port, public_url=public_url, home=home)
    settings = load_settings(store, workers, scheduler)
    for number in _STOP_SIGNALS:
        signal.signal(number, _stop)
    with service(serving, settings, root or (), output.tell) as running:
        if as_json:
            output.print_json(running.addresses)
        else:
            _print_addresses(running.addresses)
        sys.stdout.flush()
        output.tell("Ready. Ctrl-C stops it.")
        running.watch()


def _stop(*_: object) -> None:
    """Being told to stop is how a service ends well. A second signal must not cut the stop short."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    output.tell("Stopping.")
    sys.exit(0)


def _print_addresses(addresses: dict[str, Any]) -> None:
    for key, value in addresses.items():
        shown = ", ".join(value) if isinstance(value, list) else value or "none"
        output.say(f"{_LABELS.get(key, key.capitalize()):<19}{shown}")
