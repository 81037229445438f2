"""Sees that each kernel is compiled once, however many threads and processes need it at the same time."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any, NamedTuple, Self

from locket import LockError, lock_file

from reliability_core.simulation.compiling.cache import CACHE_FOLDER, Signature, is_writable
from reliability_core.simulation.compiling.compiler import Compiler
from reliability_core.simulation.compiling.watching import watcher

_POLL_SECONDS = 0.1
# A process has one compilation at a time, as a second child would compile the shared steps again.
_TURN = Lock()


class Job(NamedTuple):
    kernel: Any
    signature: Signature

    @property
    def name(self) -> str:
        return str(self.kernel.__name__)

    def is_done(self) -> bool:
        return self.signature in self.kernel.overloads or self.kernel.cache.read(self.signature) is not None


class Compilation:
    """Compiles the jobs that are not done, in the background, until its block ends.

    While another process has those that are left, it compiles `spare` ones. `children` compile side by side.
    """

    def __init__(self, jobs: Sequence[Job], spare: Sequence[Job] = (), children: int = 1) -> None:
        self.compiled: list[str] = []
        self._jobs, self._spare = [job for job in jobs if not job.is_done()], spare
        self._compilers = [Compiler() for _ in self._jobs[:children]]
        self._threads: list[Thread] = []
        self._taken: set[Job] = set()
        self._done: set[Job] = set()  # each is tried once, even if its file is deleted meanwhile
        self._said: set[str] = set()
        self._lock, self._ending, self._finished = Lock(), Event(), Future[None]()
        self._is_compiling_here = False

    def __enter__(self) -> Self:
        if self._jobs:
            self._start(self._lead)
        else:
            self._finished.set_result(None)
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.set()
        for compiler in self._compilers:
            compiler.kill()
        for thread in self._threads:
            while thread.is_alive() and not self._is_compiling_here:  # that could not be interrupted
                thread.join(_POLL_SECONDS)

    def wait(self) -> None:
        while not wait([self._finished], _POLL_SECONDS).done:
            watcher().go_on()
        self._finished.result()

    def _start(self, target: Any, *arguments: Any) -> None:
        thread = Thread(target=copy_context().run, args=(self._reporting, target, *arguments), daemon=True)
        thread.start()
        self._threads.append(thread)

    def _reporting(self, target: Any, *arguments: Any) -> None:
        try:
            target(*arguments)
        except Exception as error:
            self._finish(error)

    def _finish(self, error: Exception | None = None) -> None:
        with self._lock:
            if self._finished.done():
                return
            if error:
                self._finished.set_exception(error)
            else:
                self._finished.set_result(None)

    def _lead(self) -> None:
        while left := self._left():
            if _TURN.acquire(blocking=False):
                try:
                    for compiler in self._compilers[1:]:
                        self._start(self._work, compiler)
                    self._work(self._compilers[0])
                finally:
                    _TURN.release()
            else:
                self._say(f"Waiting for the kernel {left[0].name} to be compiled.")
                self._ending.wait(_POLL_SECONDS)
        self._finish()

    def _left(self) -> list[Job]:
        if self._ending.is_set():
            return []
        return [job for job in self._jobs if job not in self._done and not job.is_done()]

    def _work(self, compiler: Compiler) -> None:
        try:
            while left := self._left():
                if not any(self._try(job, compiler) for job in (*left, *self._spare)):
                    for job in (job for job in left if job not in self._taken):
                        self._say(f"Waiting for another process to compile the kernel {job.name}.")
                    self._ending.wait(_POLL_SECONDS)
        finally:
            compiler.close()

    def _try(self, job: Job, compiler: Compiler) -> bool:
        with self._lock:
            if job in self._taken or self._ending.is_set() or job.is_done():
                return False
            stack = ExitStack()
            try:
                stack.enter_context(_locked(job))
            except LockError:
                return False
            self._taken.add(job)
        with stack:
            if not job.is_done():  # the lock's last holder may just have done it
                self._compile(job, compiler)
        self._done.add(job)
        return True

    def _compile(self, job: Job, compiler: Compiler) -> None:
        kept = "This is done once" if is_writable() else f"It cannot be kept, as {CACHE_FOLDER} is not writable"
        self._say(f"Compiling the kernel {job.name}, which can take a minute. {kept}.")
        started = monotonic()
        if content := compiler.compile(*job):
            job.kernel.cache.write(job.signature, content)
        elif self._ending.is_set():
            return
        else:
            self._is_compiling_here = True
            job.kernel.load_or_compile(job.signature)
        self.compiled.append(job.name)
        self._say(f"Compiled the kernel {job.name} in {monotonic() - started:.0f} s.")

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            watcher().say(message)


@contextmanager
def _locked(job: Job) -> Iterator[None]:
    """The system frees the lock if its holder dies. Where there can be no lock, work may be repeated, but is right."""
    path = job.kernel.cache.path(job.signature).with_suffix(".lock")
    with ExitStack() as stack:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(lock_file(str(path), timeout=0, retry_period=0))
        yield
    if job.is_done():  # so whoever holds this file, or a new one, will compile nothing
        with suppress(OSError):
            path.unlink()
