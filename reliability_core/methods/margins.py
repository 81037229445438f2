"""The LCRs at given study reserve margins (Policy 5, Appendix A, sections 3 to 7)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.results import CurvePoint, Unachievable
from reliability_core.methods.search import sweep_lines
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.sweep import CRITERION_DAYS, Search, Sweep
from reliability_core.model.series import Floats

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Announce = Callable[[str], None]
TOLERANCE_OF_PEAK = 3e-5
_FIRST_WINDOW_OF_CAPACITY = 0.1


@dataclass(frozen=True)
class Solution:
    """The searches behind one point of the curves."""

    srm_percent: float
    targets: Sequence[Sweep]
    joint: Sweep

    @property
    def target_mw(self) -> Floats:
        return np.array([sweep.best_x for sweep in self.targets])

    @property
    def shift_mw(self) -> Floats:
        return self.joint.best_x * shift_direction(self.target_mw)


def shift_direction(target_mw: Floats) -> Floats:
    """App. A, 5.0: the multipliers, along the last axis.

    Targets of opposite signs can sum to nearly nothing, so these are scaled to make their sizes sum to 1.
    """
    size = np.abs(target_mw).sum(axis=-1, keepdims=True)
    sign = np.where(target_mw.sum(axis=-1, keepdims=True) < 0, -1.0, 1.0)
    return np.where(size > 0, sign * target_mw / np.where(size > 0, size, 1), 1 / target_mw.shape[-1])


@dataclass(frozen=True)
class MarginSolver:
    evaluator: Evaluator
    shifts: CapacityShifts
    announce: Announce

    def solve(self, margins: Sequence[float], replications: int) -> tuple[list[Solution], list[Unachievable]]:
        self.announce(f"Initial targets on {replications:,} replications")
        targets, unachievable = self.initial_targets(margins, replications)
        self.announce(f"Joint shifts on {replications:,} replications")
        searches = []
        for margin, sweeps in targets.items():
            target_mw = np.array([sweep.best_x for sweep in sweeps])
            direction = shift_direction(target_mw)
            # Together the localities can usually move more than either alone, and less than the sum.
            searches.append(
                self._search(margin, direction, guess_mw=0.8 * float((target_mw * np.sign(direction)).sum()))
            )
        solutions = []  # App. A, 6.0
        for margin, joint in zip(targets, self._sweep(searches, replications), strict=True):
            binds = joint.outcome == "found" or any(sweep.outcome == "found" for sweep in targets[margin])
            if binds and joint.outcome != "never_met":
                solutions.append(Solution(margin, targets[margin], joint))
            else:
                unachievable.append(Unachievable(margin, _reason(joint, "the localities together")))
        return solutions, sorted(unachievable, key=lambda item: item.srm_percent)

    def initial_targets(
        self, margins: Sequence[float], replications: int
    ) -> tuple[dict[float, list[Sweep]], list[Unachievable]]:
        """App. A, 4.0: each locality's greatest shift while the others stay as found."""
        names = self.shifts.localities
        searches = {margin: [self._search(margin, alone) for alone in np.eye(len(names))] for margin in margins}
        possible = [
            margin for margin in margins if all(search.reach[0] <= search.reach[1] for search in searches[margin])
        ]
        reason = "the capacity-rich zones do not have that much capacity to remove"
        unachievable = [Unachievable(margin, reason) for margin in margins if margin not in possible]
        # One locality's lines lie side by side, which lets the engine clear them together.
        ordered = [searches[margin][locality] for locality in range(len(names)) for margin in possible]
        sweeps = self._sweep(ordered, replications)
        targets = {}
        for index, margin in enumerate(possible):
            found = sweeps[index :: len(possible)]
            failed = [
                _reason(sweep, f"{name} alone")
                for name, sweep in zip(names, found, strict=True)
                if sweep.outcome == "never_met"
            ]
            if failed:
                unachievable.append(Unachievable(margin, "; ".join(failed)))  # App. A, 4.7
            else:
                targets[margin] = found
        return targets, unachievable

    def point(self, solution: Solution) -> CurvePoint:
        shifts, margin, target_mw = self.shifts, solution.srm_percent, solution.target_mw
        adjusted = shifts.adjusted_case(margin, solution.shift_mw)
        relative_se, lole = solution.joint.relative_se(), solution.joint.best_lole

        def by_locality(values: Floats) -> dict[str, float]:
            return dict(zip(shifts.localities, values.tolist(), strict=True))

        return CurvePoint(
            srm_percent=margin,
            achieved_srm_percent=shifts.achieved_srm_percent(adjusted, margin),
            lcr_percent=by_locality(shifts.lcr_percent(solution.shift_mw)),
            lole_days=lole,
            lole_se=None if relative_se is None else relative_se * lole,
            initial_target_mw=by_locality(target_mw),
            multiplier=by_locality(target_mw / target_mw.sum() if target_mw.sum() else shift_direction(target_mw)),
            shift_mw=by_locality(solution.shift_mw),
            perfect_mw={row.zone: row.perfect_mw for row in adjusted.zones if row.zone in adjusted.study_zones},
        )

    def _search(self, margin: float, direction: Floats, guess_mw: float = 0.0) -> Search:
        shifts = self.shifts
        half_width = _FIRST_WINDOW_OF_CAPACITY / 2 * float((np.abs(direction) * shifts.locality_installed_mw).sum())
        return Search(
            origin_mw=shifts.perfect_mw(margin, 0 * direction),
            direction=shifts.ucap_of_shifts(direction),
            reach=shifts.reach(margin, direction),
            first_window=(guess_mw - half_width, guess_mw + half_width),
            tolerance_mw=TOLERANCE_OF_PEAK * shifts.peak_mw,
        )

    def _sweep(self, searches: Sequence[Search], replications: int) -> list[Sweep]:
        return sweep_lines(self.evaluator, self.shifts.case, searches, replications)


def _reason(sweep: Sweep, who: str) -> str:
    if sweep.outcome == "never_binds":
        return f"LOLE is only {sweep.best_lole:.4f} days a year when {who} have no more capacity to give"
    return f"no shift to or from {who} brings LOLE down to {CRITERION_DAYS} (the lowest is {sweep.best_lole:.4f})"
