"""One hour's dispatch by HiGHS, written from the rules and sharing no code with the engine.

`need` is load less capacity by zone. `room` is `{("link" or "group", name): (lowest, highest flow)}`, and whatever it
leaves out has its own limits.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import linprog, milp

TOLERANCE = 1e-7


class Programme:
    """Its variables are unserved MW in the zones of `most`, flows, and then `injections`: (zone, lowest, highest)."""

    def __init__(self, case, need, most, links, room, injections):
        def bounds(kind, row):
            reverse, forward = (math.inf if mw is None else mw for mw in (row.reverse_mw, row.forward_mw))
            return room.get((kind, getattr(row, kind)), (-reverse, forward))

        self.bounds = [(0, mw) for mw in most.values()] + [bounds("link", row) for row in links]
        self.injections = range(len(self.bounds), len(self.bounds) + len(injections))
        self.bounds += [(low, high) for _, low, high in injections]
        self.basis = np.eye(len(self.bounds))
        self.total = self.basis[: len(most)].sum(axis=0)
        self.rows, self.limits = [], []
        for zone, mw in need.items():
            supply = [zone == other for other in most]
            supply += [(row.to_zone == zone) - (row.from_zone == zone) for row in links]
            self.require(-np.array(supply + [zone == other for other, *_ in injections], float), -mw)
        for group in case.groups:
            weights = {row.link: row.coefficient for row in case.group_links if row.group == group.group}
            flow = np.array([0] * len(most) + [weights.get(row.link, 0) for row in links] + [0] * len(injections))
            for sign, limit in zip((-1, 1), bounds("group", group), strict=True):
                if math.isfinite(limit):
                    self.require(sign * flow, sign * limit)

    def require(self, row, at_most):
        self.rows.append(row)
        self.limits.append(at_most)

    def solve(self, cost):
        """`milp` reaches the same solver as `linprog` in half the time, but gives no prices."""
        lowest, highest = zip(*self.bounds, strict=True)
        rows = np.array(self.rows), -math.inf, self.limits
        result = milp(cost, bounds=(lowest, highest), constraints=rows, options={"presolve": False})
        assert result.status == 0, result.message
        return result

    def solve_with_prices(self, cost, more_rows):
        """`more_rows` must not exceed 0."""
        limits = self.limits + [0] * len(more_rows)
        result = linprog(cost, [*self.rows, *more_rows], limits, bounds=self.bounds, options={"presolve": False})
        assert result.status == 0, result.message
        return result

    def settle(self, cost):
        """Minimises the cost, and keeps it there in all that follows."""
        best = self.solve(cost)
        self.require(cost, best.fun + TOLERANCE / 100)
        return best


class Judge:
    def __init__(self, case):
        self.case = case
        area = {row.zone: row.area for row in case.zones}
        self.study = [zone for zone in area if area[zone] == case.settings.study_area]
        self.outside = [zone for zone in area if zone not in self.study]
        self.inner = [row for row in case.links if row.from_zone in self.study and row.to_zone in self.study]
        self.outer = [row for row in case.links if row.from_zone in self.outside and row.to_zone in self.outside]
        self.domestic = [row for row in self.outer if area[row.from_zone] == area[row.to_zone]]
        self._left_outside = lru_cache(4)(self._serve_outside)

    def shortages(self, need, room, assisted):
        """Unserved MW by study zone."""
        deficit = self._deficits(need)
        if not any(deficit.values()):
            return deficit
        return _share(self._programme(need, room, assisted, [(None, 0, math.inf)]), deficit)

    def is_short(self, need, room, assisted, by_mw):
        """No flow can serve what the study area lacks as a whole, beyond what its neighbours have to spare."""
        spare_mw = sum(max(-need[zone], 0) for zone in self.outside) if assisted else 0
        lacking_mw = sum(need[zone] for zone in self.study) - spare_mw
        return lacking_mw > by_mw or self.least_shortage(need, room, assisted) > by_mw

    def least_shortage(self, need, room, assisted):
        if not any(self._deficits(need).values()):
            return 0.0
        programme = self._programme(need, room, assisted, [])
        return programme.solve(programme.total).fun

    def discharges(self, need, room, assisted, offers, plant_room_mw):
        """What each (zone, most MW, plant) gives: the least shortage, then as little as it can from each in turn."""
        programme = self._programme(need, room, assisted, [(zone, 0, mw) for zone, mw, _ in offers])
        # What is given lessens its zone's deficit, and so what may go unserved there.
        for index, zone in enumerate(self.study):
            most_mw = sum(
                min(plant_room_mw.get(plant, math.inf), sum(mw for at, mw, of in offers if (at, of) == (zone, plant)))
                for plant in (None, *plant_room_mw)
            )
            programme.bounds[index] = 0, max(need[zone] - most_mw, 0)
        for plant, mw in plant_room_mw.items():
            behind = [index for index, offer in zip(programme.injections, offers, strict=True) if offer[2] == plant]
            programme.require(programme.basis[behind].sum(axis=0), mw)
        programme.settle(programme.total)
        return [programme.settle(programme.basis[index]).fun for index in programme.injections]

    def spare(self, need, room, assisted, zone, most):
        """How much of `most` a zone can draw without adding to the shortage."""
        if need[zone] + most <= 0 and not any(self._deficits(need).values()):
            return most
        programme = self._programme(need, room, assisted, [(zone, -most, 0)])
        programme.require(programme.total, self.least_shortage(need, room, assisted) + TOLERANCE / 100)
        return -programme.solve(programme.basis[-1]).fun

    def _deficits(self, need):
        return {zone: max(need[zone], 0.0) for zone in self.study}

    def _programme(self, need, room, assisted, injections):
        left = self._left_outside(tuple((zone, need[zone]) for zone in self.outside), tuple(room.items()))
        need = {zone: mw - left.get(zone, 0.0) - (TOLERANCE if left.get(zone) else 0) for zone, mw in need.items()}
        links = self.case.links if assisted else self.inner + self.outer
        return Programme(self.case, need, self._deficits(need), links, room, injections)

    def _serve_outside(self, need, room):
        left = {zone: max(mw, 0.0) for zone, mw in need}
        for links in (self.domestic, self.outer):
            if links and any(left.values()):
                left = _share(Programme(self.case, dict(need), left, links, dict(room), [(None, 0, math.inf)]), left)
        return left


def _share(programme, most):
    """The least total, and then the lexicographic minimax of unserved over `most`, which is the last variable."""
    most_mw, basis = list(most.values()), programme.basis
    best = programme.settle(programme.total)
    open_zones = [index for index, mw in enumerate(most_mw) if mw > TOLERANCE]
    while len(open_zones) > 1 and best.x[open_zones].sum() > TOLERANCE:
        best = programme.solve_with_prices(
            basis[-1], [basis[index] - most_mw[index] * basis[-1] for index in open_zones]
        )
        # A zone whose cap has a price is at that fraction in every optimum.
        prices = best.ineqlin.marginals[-len(open_zones) :]
        priced = [index for index, price in zip(open_zones, prices, strict=True) if price < -1e-9]
        for index in priced or list(open_zones):
            programme.bounds[index] = (0, min(best.x[index] + TOLERANCE / 100, most_mw[index]))
            open_zones.remove(index)
    return {zone: max(mw, 0.0) for zone, mw in zip(most, best.x, strict=False)}
