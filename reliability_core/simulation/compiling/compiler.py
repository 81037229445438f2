"""The child process that compiles.

LLVM cannot be interrupted, and an exception that a signal raises inside one of its callbacks is lost. A child can be
killed at any moment, as it writes no file. It also takes with it the hundreds of megabytes that compiling needs.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from numba.core.caching import NullCache
from numba.core.errors import TypingError

from reliability_core.simulation.compiling.cache import KernelCache, Signature, content_of
from reliability_core.simulation.compiling.shortcuts import take_shortcuts


class Compiler:
    """It starts when first asked. Kernels share most of their steps, so its later kernels cost a third of its first."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._is_killed = Lock(), False

    def compile(self, kernel: Any, signature: Signature) -> bytes | None:
        """None if the child cannot: it was killed, or it cannot import the kernel as this process has it."""
        try:
            job = kernel.__module__, kernel.__name__, signature, kernel.cache.path(signature).name
            process = self._started()
            assert process.stdin is not None
            assert process.stdout is not None
            pickle.dump(pickle.dumps(job), process.stdin)
            process.stdin.flush()
            answer: bytes | str | None = pickle.load(process.stdout)
        except (OSError, EOFError, AttributeError, pickle.PickleError):
            return None
        if isinstance(answer, str):
            raise TypingError(answer)
        return answer

    def kill(self) -> None:
        """From any thread."""
        with self._lock:
            self._is_killed = True
            if self._process:
                self._process.kill()

    def close(self) -> None:
        self.kill()
        if self._process:
            with suppress(OSError), self._process:
                pass  # which closes the pipes, and waits

    def _started(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._is_killed:
                raise BrokenPipeError
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the parent, which would take this one's death for a failure
            )
            return self._process


def _serve() -> None:
    answers, jobs = os.fdopen(os.dup(1), "wb"), SimpleQueue[bytes]()
    os.dup2(2, 1)
    Thread(target=_listen, args=(jobs,), daemon=True).start()
    finish = take_shortcuts()
    KernelCache.load_overload = NullCache.load_overload  # type: ignore[method-assign]  # for a kernel in a kernel
    KernelCache.save_overload = NullCache.save_overload  # type: ignore[method-assign]
    while True:
        answer: bytes | str | None = None
        try:
            module, name, signature, file = pickle.loads(jobs.get())
            kernel = getattr(import_module(module), name)
            if kernel.cache.path(signature).name == file:  # or else the source has changed since the parent read it
                result = kernel._compiler.compile(signature, None)
                finish(result.library)
                answer = content_of(result)
        except TypingError as error:
            answer = str(error)
        except Exception:
            answer = None  # the parent then compiles with numba as it comes, and meets the error if it is a real one
        pickle.dump(answer, answers)
        answers.flush()


def _listen(jobs: SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, even if it is killed."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
