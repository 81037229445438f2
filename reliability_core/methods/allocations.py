"""The ways to divide one IRM's capacity among the localities: which are allowed, and what each costs."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog

from reliability_core.methods.shifts import CapacityShifts
from reliability_core.model.costs import CostCurve, Costs
from reliability_core.model.problems import InputError, Problem, suggestion
from reliability_core.model.series import Floats

ROUNDING_MW = 1e-6
_KW_PER_MW = 1000


class Allocations:
    """An allocation is each locality's installed MW, nested localities' included, along an array's last axis."""

    def __init__(self, shifts: CapacityShifts, irm_percent: float, costs: Costs) -> None:
        self.shifts, self.irm_percent = shifts, irm_percent
        self.curves, self.area_curve = _curves(shifts, costs)
        self.floor_mw = np.array([curve.floor_percent or 0.0 for curve in self.curves]) / 100 * shifts.locality_peak_mw
        self._inside = _nesting(shifts)  # [outer, inner]
        # [locality, locality]: an allocation times this is each one's MW outside those nested in it.
        self._own = np.linalg.inv(np.eye(len(self.curves)) + self._inside).round().T
        self._empty_mw = self._perfect_mw(np.zeros(len(self.curves)))
        self._per_mw = np.array([self._perfect_mw(one) - self._empty_mw for one in np.eye(len(self.curves))])
        self._per_mw[np.abs(self._per_mw) < 1e-9] = 0
        # An allocation is allowed if `allocation @ _limits >= _least`: the floors, then no zone below zero.
        self._limits = np.hstack([np.eye(len(self.curves)), self._per_mw])
        self._least = np.concatenate([self.floor_mw, -shifts.removable_ucap_mw - self._empty_mw])

    def _perfect_mw(self, mw: Floats) -> Floats:
        return self.shifts.perfect_mw(self.irm_percent, self.shifts.shift_for(self.lcr_percent(mw)))

    def perfect_mw(self, mw: Floats) -> Floats:
        """By zone of the study area."""
        return np.asarray(self._empty_mw + (mw[..., None] * self._per_mw).sum(axis=-2))

    def lcr_percent(self, mw: Floats) -> Floats:
        return np.asarray(100 * mw / self.shifts.locality_peak_mw)

    def priced_mw(self, mw: Floats) -> Floats:
        """Each locality's MW outside those nested in it, and last the rest of the study area's."""
        own_mw = (mw[..., None] * self._own).sum(axis=-2)
        total_mw = (1 + self.irm_percent / 100) * self.shifts.peak_mw
        return np.concatenate([own_mw, total_mw - own_mw.sum(axis=-1, keepdims=True)], axis=-1)

    def prices(self, mw: Floats) -> Floats:
        """Per kW-year, in the order of `priced_mw`."""
        lcrs = self.lcr_percent(mw)
        rest = np.full(mw.shape[:-1], self.area_curve.price_at(100 + self.irm_percent) if self.area_curve else 0.0)
        return np.stack([*(curve.price_at(lcrs[..., k]) for k, curve in enumerate(self.curves)), rest], axis=-1)

    def cost_parts(self, mw: Floats) -> Floats:
        return _KW_PER_MW * self.prices(mw) * self.priced_mw(mw)

    def cost(self, mw: Floats) -> Floats:
        return np.asarray(self.cost_parts(mw).sum(axis=-1))

    def _room(self, mw: Floats) -> Floats:
        return np.asarray((mw[:, None] * self._limits).sum(axis=0) - self._least)

    def allows(self, mw: Floats) -> bool:
        return bool((self._room(mw) >= -ROUNDING_MW).all())

    def emptied_zones(self, mw: Floats, within_mw: float) -> list[str]:
        rooms = zip(self.shifts.case.study_zones, self._room(mw)[len(mw) :], self._per_mw.T, strict=True)
        return [zone for zone, room, per_mw in rooms if per_mw.any() and room <= within_mw * np.abs(per_mw).max()]

    def nearest_allowed(self, mw: Floats) -> Floats | None:
        """The allowed allocation that moves the fewest MW from this one, if there is any."""
        if self.allows(mw):
            return mw
        up_and_down = np.vstack([self._limits, -self._limits]).T
        moves = linprog(np.ones(2 * len(mw)), A_ub=-up_and_down, b_ub=self._room(mw))
        return np.asarray(mw + moves.x[: len(mw)] - moves.x[len(mw) :]) if moves.success else None

    def reach(self, mw: Floats, direction: Floats) -> tuple[float, float]:
        """The least and greatest multiples of a direction that may be added. The first is the greater if none may."""
        room, change = self._room(mw), (direction[:, None] * self._limits).sum(axis=0)
        gaining, losing = change > 1e-9, change < -1e-9
        if (room[~gaining & ~losing] < -ROUNDING_MW).any():
            return np.inf, -np.inf
        return (
            float((-room[gaining] / change[gaining]).max(initial=-np.inf)),
            float((-room[losing] / change[losing]).min(initial=np.inf)),
        )

    def directions(self, mw: Floats, step_mw: float) -> Floats:
        """Each locality alone. One that nearly fills the locality around it can grow only together with that."""
        alone = np.eye(len(mw))
        cramped = self._inside[self.priced_mw(mw)[:-1] <= 2 * step_mw].any(axis=0)
        return np.vstack([alone, (alone + self._inside.T)[cramped]])


def _curves(shifts: CapacityShifts, costs: Costs) -> tuple[list[CostCurve], CostCurve | None]:
    area, by_name = shifts.case.settings.study_area, {curve.locality: curve for curve in costs.curves}
    known = [*shifts.localities, area]
    for name in by_name:
        if name not in known:
            raise InputError(f"the costs name {name!r}, which is not a locality{suggestion(name, known)}")
    if missing := [name for name in shifts.localities if name not in by_name]:
        raise InputError(f"every locality needs a cost curve, and there is none for {', '.join(missing)}")
    curves = [by_name.pop(name) for name in shifts.localities]
    if area in by_name and by_name[area].floor_percent is not None:
        raise InputError(f"the IRM fixes the capacity of {area}, so it can have no floor")
    return curves, by_name.get(area)


def _nesting(shifts: CapacityShifts) -> Floats:
    zones = {name: set(shifts.case.settings.localities[name]) for name in shifts.localities}
    for (one, ones), (other, others) in combinations(zones.items(), 2):
        if ones & others and not (ones < others or others < ones):
            message = (
                f"localities {one} and {other} share {', '.join(sorted(ones & others))}, but neither lies inside the"
                " other, so that capacity has no one price. Nest them or part them"
            )
            raise InputError([Problem(message, file="case.toml")])
    return np.array([[inner < outer for inner in zones.values()] for outer in zones.values()], dtype=float)
