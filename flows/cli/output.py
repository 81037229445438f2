"""How commands print. Nothing is read as markup, so names from users' files stay as they are."""

import codecs
import io
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from tasks.documents import to_json

SERVICE_FAILED = 1
BAD_INPUT = 2
WAITING = 3
NOT_IDENTICAL = 4

_ASCII = {"±": "+/-", "²": "^2"}
_WIDEST_TABLE = 10_000


def tolerate_any_encoding() -> None:
    codecs.register_error("tan45", _spell_in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="tan45")


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_ASCII.get(letter) or ascii(letter)[1:-1] for letter in letters), error.end


def _console(*, stderr: bool = False) -> Console:
    # A table too wide for the terminal runs over: squeezing it would cut digits off its numbers.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True, width=_WIDEST_TABLE)


def say(text: str = "", style: str | None = None) -> None:
    _console().print(text, style=style)


def tell(text: str) -> None:
    """A line that is no part of the result, on standard error."""
    _console(stderr=True).print(text)


def complain(kind: str, problems: Iterable[object]) -> None:
    for problem in problems:
        tell(f"{kind}: {problem}")


def print_json(document: Mapping[str, Any]) -> None:
    sys.stdout.write(to_json(document))


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns are text, and the rest are numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < labels else "right")
    for row in rows:
        table.add_row(*row)
    say()
    if title:
        say(title, "bold")
    _console().print(table, soft_wrap=False)


def print_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        say(f"\n{title}", "bold")
        for line in lines:
            say(f"  {line}")
