"""A kernel that Python calls."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from threading import current_thread, main_thread
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from reliability_core.simulation.compiling.cache import KernelCache, Signature
from reliability_core.simulation.compiling.compilation import Compilation, Job
from reliability_core.simulation.compiling.watching import watcher

KERNELS: dict[str, "Kernel"] = {}  # those of the modules imported so far
_sought = ContextVar["Kernel | None"]("sought", default=None)


class _Found(Exception):
    """It carries the signature out of a sample call."""


class Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Any, pipeline_class: type, **options: Any) -> None:
        super().__init__(function, targetoptions={"nopython": True, **options}, pipeline_class=pipeline_class)
        self.cache = self._cache = KernelCache(function)
        KERNELS[function.__name__] = self

    def compile(self, signature: Signature) -> Any:
        """Numba calls this at the first call with such arguments."""
        if global_compiler_lock.is_locked():  # by this thread, which is compiling a kernel that calls this one
            return self.load_or_compile(signature)
        if sought := _sought.get():
            if sought is self:
                raise _Found(signature)
            return lambda *_: 0
        if not (job := Job(self, signature)).is_done():
            from reliability_core.simulation.compiling.ahead import jobs_for  # it imports the kernels

            with Compilation([job], spare=jobs_for(watcher().upcoming)) as compilation:
                compilation.wait()
        if current_thread() is not main_thread():
            return self.load_or_compile(signature)
        # Signals are handled in the main thread, and there LLVM's callbacks would swallow the exception.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(self.load_or_compile, signature).result()

    def load_or_compile(self, signature: Signature) -> Any:
        """In this thread, and with no lock."""
        return super().compile(signature)

    def signature_in(self, sample_call: Callable[[], object]) -> Signature:
        """`sample_call` is run as far as its call of this kernel. It compiles nothing."""
        if self.signatures:
            return tuple(self.signatures[0])
        token = _sought.set(self)
        try:
            sample_call()
        except _Found as found:
            return tuple(found.args[0])
        finally:
            _sought.reset(token)
        if not self.signatures:  # or else another thread has just loaded it
            raise TypeError(f"the sample call of {self.__name__} does not reach that kernel")
        return tuple(self.signatures[0])
