"""The LCRs at given study reserve margins (Policy 5, Appendix A, sections 3 to 7)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.results import CurvePoint, Unachievable
from reliability_core.methods.search.batch import Sequels, find
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.surface import Surface
from reliability_core.methods.search.terms import CRITERION_DAYS, TOLERANCE_OF_PEAK, Need, Path, Search
from reliability_core.methods.shifts import CapacityShifts
from reliability_core.methods.start import Start
from reliability_core.model.series import Floats
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

Announce = Callable[[str], None]
_FIRST_WINDOW_OF_CAPACITY = 0.1
_SHORTEST_KEPT_DIVISOR = 8


@dataclass(frozen=True)
class Solution:
    """The searches behind one point of the curves."""

    srm_percent: float
    targets: Sequence[Response]
    joint: Response

    @property
    def target_mw(self) -> Floats:
        return np.array([found.best_x for found in self.targets])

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


class MarginSolver:
    """It remembers its trials and its answers, and later searches start from them."""

    def __init__(self, evaluator: Evaluator, shifts: CapacityShifts, announce: Announce) -> None:
        self.evaluator, self.shifts, self.announce = evaluator, shifts, announce
        self.gauge = Gauge(evaluator, shifts.case)
        self.lowest_percent: dict[int, float] = {}  # the lowest achievable margin, by replications
        self._surface = Surface(shifts.peak_mw)

    def start_from(self, start: Start, moved_points: float = 0.0) -> None:
        """Expects another case's curves at margins this much higher. The same case's trials stand where they are."""
        is_same_case, own = start.case_digest == self.shifts.case.digest, self._surface.trials
        moved_mw = 0.0 if is_same_case else moved_points / 100 * self.shifts.peak_mw
        alike = [trial for trial in start.trials if len(trial.place_mw) == 1 + len(self.shifts.localities)]
        moved = [trial._replace(place_mw=(trial.place_mw[0] + moved_mw, *trial.place_mw[1:])) for trial in alike]
        self._surface = Surface(
            self.shifts.peak_mw, [*own, *moved] if is_same_case else own, [] if is_same_case else moved
        )

    def next_start(self, margins: Sequence[float], rough_lowest_percent: float | None) -> Start:
        most = max((trial.replications for trial in self._surface.trials), default=0)
        trials = tuple(trial for trial in self._surface.trials if trial.replications >= most // _SHORTEST_KEPT_DIVISOR)
        return Start(self.shifts.case.digest, tuple(margins), rough_lowest_percent, trials)

    def solve(
        self, margins: Sequence[float], replications: int, need: Need = "exact"
    ) -> tuple[list[Solution], list[Unachievable]]:
        self.announce(f"Initial targets on {replications:,} replications")
        targets, unachievable = self.initial_targets(margins, replications, need, joints_follow=True)
        self.announce(f"Joint shifts on {replications:,} replications")
        searches = [self._joint(margin, alone) for margin, alone in targets.items()]
        solutions = []  # App. A, 6.0
        for margin, joint in zip(targets, self._find(searches, replications, need), strict=True):
            binds = joint.outcome == "found" or any(found.outcome == "found" for found in targets[margin])
            if binds and joint.outcome != "never_met":
                solutions.append(Solution(margin, targets[margin], joint))
            else:
                unachievable.append(Unachievable(margin, _reason(joint, "the localities together")))
        return solutions, sorted(unachievable, key=lambda item: item.srm_percent)

    def initial_targets(
        self, margins: Sequence[float], replications: int, need: Need = "exact", *, joints_follow: bool = False
    ) -> tuple[dict[float, list[Response]], list[Unachievable]]:
        """App. A, 4.0: each locality's greatest shift while the others stay as found."""
        searched, targets, unachievable = self.searches_alone(margins, replications, need, joints_follow), {}, []
        for margin in margins:
            named = zip(self.shifts.localities, searched.get(margin, ()), strict=False)
            if margin not in searched:
                reason = "the capacity-rich zones do not have that much capacity to remove"
                unachievable.append(Unachievable(margin, reason))
            elif failed := [_reason(found, f"{name} alone") for name, found in named if found.outcome == "never_met"]:
                unachievable.append(Unachievable(margin, "; ".join(failed)))  # App. A, 4.7
            else:
                targets[margin] = searched[margin]
        return targets, unachievable

    def lole_within_reach(self, margin: float, replications: int, need: Need = "met") -> float:
        """A LOLE that each locality alone can come down to. If it is above the criterion, it is the lowest found."""
        searched = self.searches_alone([margin], replications, need).get(margin, ())
        return max((float(found.values.min()) for found in searched), default=np.inf)

    def searches_alone(
        self, margins: Sequence[float], replications: int, need: Need, joints_follow: bool = False
    ) -> dict[float, list[Response]]:
        """By margin and locality. A margin that the capacity-rich zones cannot come down to is left out."""
        names = self.shifts.localities
        searches = {margin: [self._search(margin, alone) for alone in np.eye(len(names))] for margin in margins}
        possible = [margin for margin in margins if all(one.reach[0] <= one.reach[1] for one in searches[margin])]
        # One locality's lines lie side by side, which lets the engine clear them together.
        ordered = [searches[margin][locality] for locality in range(len(names)) for margin in possible]

        def joints(ended: Mapping[Search, Response]) -> list[Search]:
            met = {search: found for search, found in ended.items() if found.is_met}
            ready = [margin for margin in possible if all(one in met for one in searches[margin])]
            return [self._joint(margin, [met[one] for one in searches[margin]]) for margin in ready]

        found = self._find(ordered, replications, need, joints if joints_follow else None)
        return {margin: list(found[index :: len(possible)]) for index, margin in enumerate(possible)}

    def point(self, solution: Solution) -> CurvePoint:
        shifts, margin, target_mw = self.shifts, solution.srm_percent, solution.target_mw
        adjusted = shifts.adjusted_case(margin, solution.shift_mw)
        relative_se, lole = solution.joint.relative_se(), solution.joint.best_value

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

    def _joint(self, margin: float, targets: Sequence[Response]) -> Search:
        target_mw = np.array([found.best_x for found in targets])
        direction = shift_direction(target_mw)
        # Together the localities can usually move more than either alone, and less than the sum.
        return self._search(margin, direction, 0.8 * float((target_mw * np.sign(direction)).sum()))

    def _search(self, margin: float, direction: Floats, guess_mw: float = 0.0) -> Search:
        shifts = self.shifts
        half_width = _FIRST_WINDOW_OF_CAPACITY / 2 * float((np.abs(direction) * shifts.locality_installed_mw).sum())
        return Search(
            path=Path.of(shifts.perfect_mw(margin, 0 * direction), shifts.ucap_of_shifts(direction)),
            reach=shifts.reach(margin, direction),
            first_window=(guess_mw - half_width, guess_mw + half_width),
            tolerance_mw=TOLERANCE_OF_PEAK * shifts.peak_mw,
            # Capacity over peak load, so that another case's trials are at like places.
            place_mw=(
                margin / 100 * shifts.peak_mw,
                *(shifts.locality_installed_mw - shifts.locality_peak_mw).tolist(),
            ),
            heading=(0.0, *(-shifts.taken_mw(direction)).tolist()),
        )

    def _find(
        self, searches: Sequence[Search], replications: int, need: Need, sequels: Sequels | None = None
    ) -> Sequence[Response]:
        return find(self.gauge, searches, {ALL_LEVELS: replications}, need, self._surface, sequels)


def _reason(found: Response, who: str) -> str:
    if found.outcome == "never_binds":
        return f"LOLE is only {found.best_value:.4f} days a year when {who} have no more capacity to give"
    return f"no shift to or from {who} brings LOLE down to {CRITERION_DAYS} (the lowest is {found.best_value:.4f})"
