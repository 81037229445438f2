"""A kernel that Python calls."""

from typing import Any

from numba.core.registry import CPUDispatcher

from reliability_core.simulation.compiling.cache import KernelCache


class Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Any, pipeline_class: type, **options: Any) -> None:
        super().__init__(function, targetoptions={"nopython": True, **options}, pipeline_class=pipeline_class)
        self._cache = KernelCache(function)
