"""The simulation with no cleverness: every hour of every level at every step, in plain Python, dispatched by HiGHS.

It is written from docs/simulation.md, and shares no code with the engine.
"""

from collections import defaultdict
from functools import cache
from itertools import groupby
from typing import NamedTuple

from tests.reliability_core.simulation.judge import Judge
from tests.reliability_core.simulation.plain_histories import History
from tests.reliability_core.simulation.plain_hour import LOSS_MW, Conditions, Hour
from tests.reliability_core.simulation.plain_limited import Ledger, key
from tests.reliability_core.simulation.plain_loads import Level, levels_of
from tests.reliability_core.simulation.plain_network import after_contracts, limits_mw
from tests.reliability_core.simulation.plain_ratings import rating_mw, scheduled_pu


class Outcome(NamedTuple):
    """Of one hour at one level."""

    weight: float
    ranking_mw: float
    needed: set
    unserved_mw: dict  # by zone, and their total under None
    stored_mwh: dict


class PlainEngine:
    def __init__(self, case, seed):
        self.case, self.seed, self.judge = case, seed, Judge(case)
        self.levels = {name: Level(case, name) for name in levels_of(case)}
        study = set(self.judge.study)
        tied = any((row.from_zone in study) != (row.to_zone in study) for row in case.links)
        assistance = {case.settings.assistance_step} if tied or case.settings.assistance_step else set()
        self.steps = sorted({row.step for row in case.eops} | assistance)

    def means(self, replications):
        """`{(zone or None, index): mean}` and `{step: mean days}`."""
        indices, step_days = defaultdict(float), defaultdict(float)
        for replication in range(replications):
            for level in self.levels:
                self._count(list(self.outcomes(replication, level)), 1 / replications, indices, step_days)
        return indices, step_days

    def outcomes(self, replication, level_name):
        level = self.levels[level_name]
        ledger, conditions = Ledger(self.case, level), self._conditions(replication, level)
        for hour, time in enumerate(level.times):
            ledger.refill(time)
            needed, unserved_mw = set(), {}
            if level.seasons[hour] in level.rows:
                done = Hour(self.judge, self.steps, ledger, hour, conditions(hour))
                needed, unserved_mw = done.needed, done.unserved
            else:
                ledger.fall_due(hour)
            stored_mwh = {unit.unit: ledger.energy[key(unit)] for unit in ledger.stores}
            yield Outcome(level.probability(hour), level.ranking_mw[hour], needed, unserved_mw, stored_mwh)

    def _conditions(self, replication, level):
        """A function of the hour."""
        case, months = self.case, list(dict.fromkeys(time.month for time in level.times))
        history, units = History(case, self.seed, replication, level), {unit.unit: unit for unit in case.units}
        profile = cache(lambda column: history.profile(column).tolist())
        shares = {name: history.unit_share(unit).tolist() for name, unit in units.items()}
        links = {row.link: history.link_share(row).tolist() for row in case.links}
        drawn = {row.model: history.capacity_draws(row.model, months) for row in case.capacity_models}
        demands = {row.demand: level.demand_mw(row, profile(row.profile)) for row in case.demands}
        in_sets = {row.unit for row in case.unit_sets}

        @cache
        def ratings(day, season):
            return {
                name: rating_mw(unit, season)
                * scheduled_pu(case, unit, day)
                * (drawn[unit.capacity_model][day.month] if unit.capacity_model else 1)
                for name, unit in units.items()
            }

        @cache
        def network(day, season, units_out, link_shares):
            return after_contracts(case, day, season, limits_mw(case, level.name, season, units_out, dict(link_shares)))

        def conditions(hour):
            day, season = level.times[hour].date(), level.seasons[hour]
            unit_mw = {name: mw * shares[name][hour] for name, mw in ratings(day, season).items()}
            units_out = frozenset(name for name in in_sets if unit_mw[name] == 0)
            return Conditions(
                {name: mw * profile(units[name].profile)[hour] for name, mw in unit_mw.items()},
                {name: mw[hour] for name, mw in demands.items()},
                {name: profile(unit.inflow)[hour] for name, unit in units.items() if unit.inflow},
                *network(day, season, units_out, tuple((name, share[hour]) for name, share in links.items())),
            )

        return conditions

    def _count(self, hours, share, indices, step_days):
        by_peak = self.case.settings.daily_lole == "daily_peak"
        for midnight in range(0, len(hours), 24):
            day = hours[midnight : midnight + 24]
            counted = [max(day, key=lambda hour: hour.ranking_mw)] if by_peak else day
            for step in set().union(*(hour.needed for hour in counted)):
                step_days[step] += share * day[0].weight
            for part in {part for hour in counted for part, mw in hour.unserved_mw.items() if mw > LOSS_MW}:
                indices[part, "lole_days"] += share * day[0].weight
        for part in (None, *self.judge.study):
            indices[part, "eue_mwh"] += share * sum(hour.weight * hour.unserved_mw.get(part, 0) for hour in hours)
            for lost, run in groupby(hours, key=lambda hour, part=part: hour.unserved_mw.get(part, 0) > LOSS_MW):
                weights = [hour.weight for hour in run]
                indices[part, "lolh_hours"] += share * lost * sum(weights)
                indices[part, "lolev"] += share * lost * weights[0]
