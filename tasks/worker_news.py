"""Carries word of compiling from a Dask worker to the run that waits for it. Workers import this module."""

import logging
import socket
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

from distributed import Client, get_worker

from reliability_core.simulation.compiling.watching import Watcher, watched_by, watcher

T = TypeVar("T")


class WorkerNews:
    """Each has a topic of its own, so that runs which share a scheduler hear only of their own tasks."""

    def __init__(self, client: Client) -> None:
        self._topic, self._unread, self._heard = f"tan45-compiling-{uuid4().hex}", deque[str](), set[str]()
        client.subscribe_topic(self._topic, self._hear)

    def reporting(self, function: Callable[..., T]) -> Callable[..., T]:
        """The function, to be run on a worker."""
        return partial(_run_reporting, self._topic, watcher().upcoming, function)

    def pass_on(self) -> None:
        """Call it from a thread of the run: the client's own knows nothing of who is watching."""
        with suppress(IndexError):
            while True:
                watcher().say(self._unread.popleft())

    def _hear(self, event: tuple[float, str]) -> None:
        if (message := event[1]) not in self._heard:  # a machine's workers all wait for the same kernel
            self._heard.add(message)
            self._unread.append(message)


def _run_reporting(topic: str, upcoming: tuple[str, ...], function: Callable[..., T], *arguments: Any) -> T:
    worker = get_worker()

    def say(message: str) -> None:
        logging.getLogger("distributed.worker").info("%s", message)
        worker.log_event(topic, f"A worker on {socket.gethostname()}: {message}")

    with watched_by(Watcher(say, upcoming=upcoming)):
        return function(*arguments)
