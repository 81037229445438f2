"""Processes that cannot outlive their parent. Each leads a process group, and ends it when its input closes."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from infra.errors import ServiceError

_PATIENCE_SECONDS = 60  # beyond any child's own grace


@dataclass(frozen=True)
class Child:
    title: str
    process: subprocess.Popen[bytes]
    log: Path

    @property
    def lifeline(self) -> int:
        """The child lives for as long as any process holds this descriptor."""
        assert self.process.stdin is not None
        return self.process.stdin.fileno()

    def require_alive(self) -> None:
        if self.process.poll() is not None:
            raise ServiceError(f"{self.title} has stopped. Its log is {self.log}")


@contextmanager
def child(
    title: str, command: Sequence[str], log: Path, folder: Path, environment: Mapping[str, str], holding: Sequence[int]
) -> Iterator[Child]:
    """`command` is a module and its arguments. It inherits the descriptors in `holding`."""
    with suppress(FileNotFoundError):
        log.replace(log.with_suffix(".previous.log"))
    with (
        log.open("wb") as output,
        subprocess.Popen(
            [sys.executable, "-P", "-m", *command],
            cwd=folder,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            pass_fds=holding,
            start_new_session=True,  # Ctrl-C reaches only the parent, which stops its children in order
        ) as process,
    ):
        assert process.stdin is not None
        try:
            yield Child(title, process, log)
        finally:
            try:
                process.stdin.close()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_PATIENCE_SECONDS)
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)


def when_released(stop: Callable[[], object], grace_seconds: float) -> None:
    """Called in a child. The pipe closes however the parent ends, even if it is killed."""

    def watch() -> None:
        os.read(0, 1)
        try:
            stop()
            time.sleep(grace_seconds)
        finally:
            end_group()

    threading.Thread(target=watch, daemon=True).start()


def end_group() -> None:
    """Ends the calling child, and every process that it has started."""
    os.killpg(os.getpid(), signal.SIGKILL)
