"""Who is told of compiling. It can take a minute, which in silence would look like a hang."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

LOGGER = logging.getLogger("tan45.compiling")


@dataclass(frozen=True)
class Watcher:
    """`go_on` is called during a wait, and raises to end it.

    `upcoming` names kernels that will soon be needed, to be compiled in time that would be spent waiting.
    """

    say: Callable[[str], None] = LOGGER.warning  # the lowest level that Python shows by default
    go_on: Callable[[], None] = lambda: None
    upcoming: tuple[str, ...] = ()


_watcher = ContextVar("watcher", default=Watcher())  # noqa: B039  # it is frozen


def watcher() -> Watcher:
    return _watcher.get()


@contextmanager
def watched_by(new: Watcher) -> Iterator[None]:
    """For what this thread compiles or waits for in the block."""
    token = _watcher.set(new)
    try:
        yield
    finally:
        _watcher.reset(token)
