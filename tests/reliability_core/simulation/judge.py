"""One hour's dispatch by HiGHS, written from the rules and sharing no code with the engine."""

import numpy as np
from scipy.optimize import linprog

TOLERANCE = 1e-7


class Judge:
    def __init__(self, case):
        self.case = case
        self.area = {row.zone: row.area for row in case.zones}
        self.study = [zone for zone, area in self.area.items() if area == case.settings.study_area]
        self.outside = [zone for zone in self.area if zone not in self.study]

    def shortages(self, need, link_share, assisted):
        """Unserved MW by study zone. `need` is load less capacity; `link_share` is what is left of each link."""
        deficit = {zone: max(mw, 0.0) for zone, mw in need.items()}
        if not any(deficit[zone] for zone in self.study):
            return dict.fromkeys(self.study, 0.0)
        links = self.case.links
        outer = [row for row in links if row.from_zone in self.outside and row.to_zone in self.outside]
        domestic = [row for row in outer if self.area[row.from_zone] == self.area[row.to_zone]]
        left = {zone: deficit[zone] for zone in self.outside}
        for stage in (domestic, outer):
            if stage and any(left.values()):
                left = self._share({zone: need[zone] for zone in self.outside}, left, stage, link_share)
        inner = [row for row in links if row.from_zone in self.study and row.to_zone in self.study]
        need = {zone: mw - left.get(zone, 0.0) - (TOLERANCE if left.get(zone) else 0) for zone, mw in need.items()}
        return self._share(
            need, {zone: deficit[zone] for zone in self.study}, links if assisted else inner + outer, link_share
        )

    def _share(self, need, most, links, link_share):
        """The least total, and then the lexicographic minimax of unserved over `most`."""
        shedding = list(most)
        size = len(shedding) + len(links) + 1  # unserved, flows, and the highest fraction
        rows, limits = self._constraints(need, shedding, links, size)
        bounds = [(0, most[zone]) for zone in shedding] + [_link_bounds(row, link_share) for row in links] + [(0, None)]

        def solve(cost, more_rows=(), more_limits=()):
            result = linprog(
                cost, [*rows, *more_rows], [*limits, *more_limits], bounds=bounds, options={"presolve": False}
            )
            assert result.status == 0, result.message
            return result

        basis = np.eye(size)
        total = basis[: len(shedding)].sum(axis=0)
        best = solve(total)
        rows.append(total)
        limits.append(best.fun + TOLERANCE / 100)
        open_zones = [index for index, zone in enumerate(shedding) if most[zone] > TOLERANCE]
        while len(open_zones) > 1 and best.x[open_zones].sum() > TOLERANCE:
            capped = [basis[index] - most[shedding[index]] * basis[-1] for index in open_zones]
            best = solve(basis[-1], capped, [0] * len(capped))
            # A zone whose cap has a price is at that fraction in every optimum.
            priced = [
                index
                for index, price in zip(open_zones, best.ineqlin.marginals[-len(capped) :], strict=True)
                if price < -1e-9
            ]
            for index in priced or list(open_zones):
                bounds[index] = (0, min(best.x[index] + TOLERANCE / 100, most[shedding[index]]))
                open_zones.remove(index)
        return {zone: max(mw, 0.0) for zone, mw in zip(shedding, best.x, strict=False)}

    def _constraints(self, need, shedding, links, size):
        rows, limits = [], []
        flow = {row.link: index for index, row in enumerate(links, start=len(shedding))}
        for zone, mw in need.items():
            supply = np.zeros(size)
            if zone in shedding:
                supply[shedding.index(zone)] = 1
            for row in links:
                supply[flow[row.link]] = (row.to_zone == zone) - (row.from_zone == zone)
            rows.append(-supply)
            limits.append(-mw)
        for group in self.case.groups:
            total = np.zeros(size)
            for member in self.case.group_links:
                if member.group == group.group and member.link in flow:
                    total[flow[member.link]] = member.coefficient
            for sign, limit in ((1, group.forward_mw), (-1, group.reverse_mw)):
                if limit is not None:
                    rows.append(sign * total)
                    limits.append(limit)
        return rows, limits


def _link_bounds(row, link_share):
    share = link_share.get(row.link, 1.0)
    if share == 0:
        return 0, 0
    return (
        None if row.reverse_mw is None else -row.reverse_mw * share,
        None if row.forward_mw is None else row.forward_mw * share,
    )
