"""The `tan45` command. Commands import Prefect, Dask and numba only as they need them, so the rest start quickly."""

import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from flows.cli import output
from flows.cli.anchor import anchor
from flows.cli.approve import approve
from flows.cli.check import check
from flows.cli.compiling import compile_
from flows.cli.deactivations import deactivations
from flows.cli.example import example
from flows.cli.explain import explain
from flows.cli.export import decrypt, keygen, mask
from flows.cli.exporting import export
from flows.cli.gads import gads, gads_layout
from flows.cli.importing import import_
from flows.cli.irm import irm
from flows.cli.lfu import lfu
from flows.cli.lole import lole
from flows.cli.neighbours import neighbours
from flows.cli.replay import replay
from flows.cli.runs import audit, diff, runs, verify
from flows.cli.scr import scr
from flows.cli.serve import serve
from flows.cli.study import study
from flows.cli.valuation import accredit, elcc, interface_value, least_cost, reserve_margin, zone_margin
from infra.errors import ServiceError
from reliability_core.model.problems import InputError

_app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    *(study, approve, irm, serve),
    *(check, lole, explain, replay, anchor),
    *(reserve_margin, elcc, accredit, zone_margin, interface_value, least_cost),
    *(runs, audit, diff, verify),
    *(export, mask, decrypt, keygen),
    *(gads, gads_layout),
    *(neighbours, lfu, scr, deactivations, example),
):
    _app.command()(_command)
_app.command("import")(import_)
_app.command("compile")(compile_)


def _print_version(asked: bool) -> None:
    if asked:
        output.say(f"tan45 {version('tan45')}")
        raise typer.Exit


@_app.callback()
def _tan45(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Resource adequacy studies: loss of load, the installed reserve margin and locational requirements."""


def main() -> None:
    output.tolerate_any_encoding()
    # A job scheduler's request to stop should close the workers and the server as Ctrl-C does.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _app(prog_name="tan45")
    except InputError as error:
        output.complain("error", error.problems)
        sys.exit(output.BAD_INPUT)
    except ServiceError as error:
        output.complain("error", [error])
        sys.exit(output.SERVICE_FAILED)
