"""How kernels are compiled."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.extending import register_jitable

from reliability_core.simulation.compiling.kernel import Kernel

F = TypeVar("F", bound=Callable[..., Any])


def __getattr__(name: str) -> Any:
    """The first release had the engine's identifier here.

    An import statement would put it in every kernel's own fingerprint, and so compile them all after any edit.
    """
    if name not in ("ENGINE_FINGERPRINT", "source_fingerprint"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    engine = import_module("reliability_core.identifier.engine")
    if name == "ENGINE_FINGERPRINT":
        return engine.ENGINE_FINGERPRINT
    return lambda *packages: engine.fingerprint(*(f"reliability_core/{package}" for package in packages))


class _CompactLowering(Lower):  # type: ignore[misc]
    """Stops LLVM from unrolling every short loop and copying every step into its callers.

    Left to itself it makes megabytes of code, which takes minutes to compile and runs slower.
    """

    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        if "alwaysinline" not in self.function.attributes:
            self.function.attributes.add("noinline")


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLoweringPass(NativeLowering):  # type: ignore[misc]
    _name = "compact_lowering"
    lowering_class = _CompactLowering


class _Compiler(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_CompactLoweringPass if step is NativeLowering else step, title) for step, title in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


# Kernels allocate nothing, so numba's reference counting is off: it would cost more than the work.
# Fast-math stays off too, as it would let results depend on the processor.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _Compiler,
}


def _step(function: Any, forceinline: bool) -> Any:
    function.jit_options = {"forceinline": forceinline}  # for the fingerprint
    return register_jitable(**function.jit_options, **_OPTIONS)(function)


def inlined(function: F) -> F:
    """A small step, copied into its callers."""
    return cast(F, _step(function, forceinline=True))


def compiled(function: F) -> F:
    """A step that only other kernels call."""
    return cast(F, _step(function, forceinline=False))


def entry_point(function: F) -> F:
    """A kernel that Python calls. It is cached on disk, with all that it calls, wherever the cache is writable."""
    return cast(F, Kernel(function, nogil=True, **_OPTIONS))
