"""Compiles kernels before they are first called."""

from typing import Any

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import Settings, Zone
from reliability_core.model.series import Period, Series
from reliability_core.simulation.assess import assess
from reliability_core.simulation.between import between
from reliability_core.simulation.compiling.cache import CACHE_FOLDER
from reliability_core.simulation.follow import follow
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.limited.scan import limited_scan
from reliability_core.simulation.lines import Line, has_limited_resources
from reliability_core.simulation.scan import scan


def _kernels_for(case: Case | None, for_trials: bool) -> tuple[Any, ...]:
    if case and has_limited_resources(case):
        return (follow, between) if for_trials else (follow, limited_scan)  # a trial may take the resources away
    return (between,) if for_trials else (assess, scan)


def kernels_are_cached(case: Case | None = None, for_trials: bool = False) -> bool:
    """Whether the case's kernels are on disk, so that `compile_kernels` should only have to load them."""
    return all(any(CACHE_FOLDER.glob(f"{kernel.__name__}-*.kernel")) for kernel in _kernels_for(case, for_trials))


def compile_kernels(case: Case | None = None, for_trials: bool = False) -> None:
    """Compiles or loads the kernels that a case needs, or that one without limited resources does."""
    for kernel in _kernels_for(case, for_trials):
        compile_kernel(kernel)


def compile_kernel(kernel: Any) -> None:
    """Every case has the same array types, so the smallest one serves."""
    from reliability_core.simulation.shards import Prepared  # it imports this module

    if not kernel.signatures:
        settings, zones = Settings(name="smallest", study_area="A", year=2001), (Zone(zone="A", area="A"),)
        smallest = Case(settings, Period(2001, 1), zones, (), (Series("load", ("A",), np.ones((1, 1))),))
        ready, lines = Prepared.of(smallest), ([Line.point(np.zeros(1))],)
        more: dict[Any, tuple[Any, ...]] = {scan: lines, limited_scan: lines, between: (ready, INDEX_NAMES, 1)}
        getattr(ready, kernel.__name__)(0, range(0), *more.get(kernel, ()))
