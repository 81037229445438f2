"""Finds how far capacity can move along each of many lines before LOLE passes the criterion.

Each search first runs on an eighth of the replications, to learn where to look.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.sweep import Search, SparseSweep, Sweep
from reliability_core.model.case import Case
from reliability_core.simulation.lines import has_limited_resources

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_PILOT_DIVISOR, _SMALLEST_PILOT = 8, 15


def sweep_lines(
    evaluator: Evaluator, case: Case, searches: Sequence[Search], replications: int, *, pilot: bool = False
) -> list[Sweep]:
    """Steps all the searches together, so that each pass over the outage histories serves them all."""
    if replications // _PILOT_DIVISOR >= _SMALLEST_PILOT:
        pilots = sweep_lines(evaluator, case, searches, replications // _PILOT_DIVISOR, pilot=True)
        first_windows = [sweep.likely_window() for sweep in pilots]
    else:
        first_windows = [tuple(np.clip(search.first_window, *search.reach)) for search in searches]
    kind = SparseSweep if has_limited_resources(case) else Sweep
    sweeps = [kind(search, replications, pilot) for search in searches]
    windows = dict(zip(sweeps, first_windows, strict=True))
    while windows:
        plans = [(sweep, x, line) for sweep, window in windows.items() for x, line in sweep.plan(*window)]
        results = evaluator.scan(case, [line for _, _, line in plans], range(replications))
        for (sweep, x, line), result in zip(plans, results, strict=True):
            sweep.add(x, line, result)
        windows = {sweep: window for sweep in windows if (window := sweep.next_window())}
    return sweeps
