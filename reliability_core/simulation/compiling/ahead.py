"""Which kernels a piece of work needs, and compiling them before they are first called."""

import inspect
import pkgutil
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Literal, get_type_hints

import numpy as np

from reliability_core import simulation
from reliability_core.model.case import Case
from reliability_core.model.rows import Settings, Zone
from reliability_core.model.series import Floats, Period, Series
from reliability_core.simulation.compiling.compilation import Job
from reliability_core.simulation.compiling.kernel import KERNELS, Kernel
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.lines import Line
from reliability_core.simulation.replication import System

Purpose = Literal["evaluate", "search", "trials", "explain", "replay"]

# Without limited resources, and with them. A kernel that is missing here is only compiled later, at its first call.
_NEEDS: dict[Purpose, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "evaluate": (("assess",), ("follow",)),
    "search": (("assess", "scan"), ("follow", "limited_scan")),
    "trials": (("between", "scan"), ("follow", "limited_scan", "between")),  # a trial may take the resources away
    "explain": (("follow",), ("follow",)),
    "replay": (("follow", "item_losses"), ("follow", "item_losses")),
}


def kernels_for(case: Case | None, purpose: Purpose) -> tuple[str, ...]:
    """No case stands for one without limited resources."""
    return _NEEDS[purpose][bool(case and case.has_limited_resources)]


@cache
def all_kernels() -> tuple[str, ...]:
    """The name of every `entry_point` in the simulation."""
    for module in pkgutil.walk_packages(simulation.__path__, f"{simulation.__name__}."):
        import_module(module.name)
    return tuple(sorted(name for name, one in KERNELS.items() if one.__module__.startswith(simulation.__name__)))


def compile_kernel(kernel: Any) -> None:
    """Compiles or loads it now, so that its first call can be timed."""
    if not kernel.signatures:
        kernel.compile(_job(kernel).signature)


def jobs_for(names: Iterable[str]) -> list[Job]:
    return [_job(_kernel(name)) for name in dict.fromkeys(names)]


def _kernel(name: str) -> Kernel:
    if name not in KERNELS:
        all_kernels()
    return KERNELS[name]


@cache
def _job(kernel: Kernel) -> Job:
    return Job(kernel, kernel.signature_in(lambda: _sample_call(kernel)))


def _sample_call(kernel: Kernel) -> None:
    """Calls the method of `Prepared` that has the kernel's name, or else the kernel, with a sample for each type.

    Every case has the same array types, so the smallest one serves.
    """
    from reliability_core.simulation.shards import Prepared  # it imports this module

    settings, zones = Settings(name="smallest", study_area="A", year=2001), (Zone(zone="A", area="A"),)
    ready = Prepared.of(Case(settings, Period(2001, 1), zones, (), (Series("load", ("A",), np.ones((1, 1))),)))
    samples = {
        int: 1,
        range: range(0),
        tuple[str, ...]: INDEX_NAMES,
        Sequence[Line]: [Line.point(np.zeros(1))],
        Floats: np.zeros((0, 0)),
        Prepared: ready,
        System: ready.system,
    }
    call: Any = getattr(ready, kernel.__name__, kernel)
    declared = getattr(call, "py_func", call)
    kinds, parameters = get_type_hints(declared), inspect.signature(declared).parameters.values()
    required = [kinds[one.name] for one in parameters if one.default is one.empty]
    if unknown := [kind for kind in required if kind not in samples]:
        raise TypeError(f"to compile {kernel.__name__} ahead, {__name__} needs a sample of each of {unknown}")
    call(*(samples[kind] for kind in required))
