"""The least perfect capacity, in whole MW, that an area must lose for its LOLE to reach a target."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.areas import capacity_mw
from reliability_core.model.capacity import installed_mw
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats
from reliability_core.simulation.lines import Line

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_TRIALS_IN_A_SCAN = 4096
_STRIDE_OF_PEAK = 0.02  # short, as trials far past the target have many losses and are slow


def reaches(lole_days: float, target_days: float) -> bool:
    """A mean that equals the target must not fail by rounding."""
    return lole_days >= target_days * (1 - 1e-9)


def zone_shares(case: Case) -> dict[str, float]:
    """How a removal divides among the study area's zones: by installed capacity, or equally if it has none."""
    weights = {zone: max(installed_mw(case, zone), 0.0) for zone in case.study_zones}
    total = sum(weights.values())
    return {zone: mw / total if total else 1 / len(weights) for zone, mw in weights.items()}


def with_removal(case: Case, shares: dict[str, float], removed_mw: float) -> Case:
    zones = [row for row in case.zones if row.zone in shares]
    return case.with_perfect_mw({row.zone: row.perfect_mw - removed_mw * shares[row.zone] for row in zones})


@dataclass(frozen=True)
class RemovalSearch:
    """`case` has the area as its study area. All trials share their outage histories."""

    evaluator: Evaluator
    case: Case
    shares: dict[str, float]
    replications: int

    def _scan(self, removals_mw: range) -> list[float]:
        direction: Floats = -np.array([self.shares[zone] for zone in self.case.study_zones])
        line = Line(tuple(removals_mw.start * direction), tuple(removals_mw.step * direction), len(removals_mw))
        return list(self.evaluator.scan(self.case, [line], range(self.replications))[0].mean)

    def least_removal_mw(self, target_days: float, least_mw: int, guess_mw: int) -> int:
        stride = max(2, ceil(_STRIDE_OF_PEAK * forecast_peak_mw(self.case)))
        too_little, enough, stop = least_mw - 1, None, max(least_mw, guess_mw) + stride // 2
        window = range(least_mw, stop, ceil((stop - least_mw) / _TRIALS_IN_A_SCAN))
        while window:
            for mw, lole_days in zip(window, self._scan(window), strict=True):
                if reaches(lole_days, target_days):
                    enough = mw
                    break
                too_little = mw
            if enough is None and too_little > capacity_mw(self.case):
                raise InputError(
                    f"area {self.case.settings.study_area!r} has a LOLE below {target_days:g} days even with all its"
                    " capacity removed; check its load, its ties and its criterion_days in areas"
                )
            stop = max(too_little + stride, guess_mw) + 1 if enough is None else enough
            step = ceil((stop - too_little) / (_TRIALS_IN_A_SCAN + 1))
            window = range(too_little + step, stop, step)
        return too_little + 1
