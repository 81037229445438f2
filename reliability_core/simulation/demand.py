"""What is known before any outage is drawn: load by level, ratings, reserve and the relief of each emergency step."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.contracts import daily_amount_mw
from reliability_core.model.demands import daily_demand_mw
from reliability_core.model.frozen import natural_order
from reliability_core.model.loads import scaled_shape_mw, season_levels
from reliability_core.model.rows import SEASONS
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, Positions, aligned_zeros
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.network import has_ties, outer_links, shares_a_group_with_outside
from reliability_core.simulation.weather import by_year, level_years, weather_years

ASSISTANCE_NAME = "Outside assistance"


class Demand(NamedTuple):
    """Stage k is the system after its first k emergency steps. Before outages, a zone's need at that stage is

    `shape x multipliers[season, level, stage] - relief[season, stage] + firm_need[weather year]`.
    """

    shapes: Floats  # [shape, hour, zone]
    shape_of: Positions  # [season, level]
    firm_need: (
        Floats  # [weather year, hour, zone]: reserve, demands and sales, less purchases and all unlimited capacity
    )
    multipliers: Floats  # [season, level, stage, zone]: less the relief that is a share of load
    relief: Floats  # [season, stage, zone]
    most_need: Floats  # [zone]: zero for an outside zone that no other outside zone can help, as it keeps its shortage
    probability: Floats  # [season, level]
    season: Positions  # [day]
    hours: Integers  # [day]: 24, except on a last day that is cut short
    study_load: Floats  # [level, day, hour of day], by which hours are ranked
    hour_order: Positions  # [level, day, rank]: hours of the day, from the study area's highest load down
    # A *weather group* is the levels that share a weather year: all of them, unless years are tied to levels.
    level_order: Positions  # [day, rank]: by group, then from the highest load, then those that cannot occur that day
    group_starts: Integers  # each group's first rank, and then the number of ranks
    level_year: Integers  # [level]: its weather year, or NONE if one is drawn
    study_zones: int
    zones: int
    last_stage: int
    first_assisted_stage: int
    first_stage_with_outside: int
    daily_peak: bool


def step_names(case: Case) -> dict[int, str]:
    """Every emergency step, in order. Assistance is one wherever there is a tie, or the case numbers it."""
    names: dict[int, list[str]] = {}
    if has_ties(case) or case.settings.assistance_step:
        names[case.settings.assistance_step] = [ASSISTANCE_NAME]
    for row in case.eops:
        names.setdefault(row.step, []).append(row.name)
    return {step: "; ".join(dict.fromkeys(names[step])) for step in sorted(names)}


def level_probabilities(case: Case) -> tuple[list[str], Floats]:
    """The levels' names, and `probability[season, level]`."""
    rows = [{row.level: row.probability for row in season_levels(case, season)} for season in SEASONS]
    names = sorted({name for season in rows for name in season}, key=natural_order)
    return names, np.array([[season.get(name, 0.0) for name in names] for season in rows])


def build_demand(case: Case, layout: Layout, rating_mw: Floats) -> Demand:
    hours, days = case.period.hours, case.period.days
    # A last day that is cut short is filled with its last hour, which changes no maximum.
    source_hour = np.minimum(np.arange(days * HOURS_PER_DAY), hours - 1)
    season = np.where(case.period.in_months(case.settings.summer_months), 0, 1)[::HOURS_PER_DAY]
    levels, probability = level_probabilities(case)
    shapes, shape_of, multipliers = _levels(case, layout, levels, source_hour)
    loads = (_daily_load(shapes, shape_of[:, level], multipliers[:, level], season) for level in range(len(levels)))
    study_load = np.array([load[:, :, : layout.study_zones].sum(axis=2) for load in loads])
    level_year = level_years(case, levels)
    for row in (row for row in case.demands if row.profile and row.zone in case.study_zones):
        # A demand with no profile is the same all day, and so changes no order.
        output_pu = by_year(case, case.profiles, row.profile or "")[:, source_hour]
        output_pu = output_pu.mean(axis=0) if level_year[0] == NONE else output_pu[level_year]
        study_load += daily_demand_mw(case, row)[:, None] * output_pu.reshape(-1, days, HOURS_PER_DAY)
    study_load.reshape(len(levels), -1)[:, hours:] = -np.inf  # so that the filling ranks last, and is never solved
    daily_peak = np.where(probability[season] > 0, study_load.max(axis=2).T, -np.inf)
    steps = list(step_names(case))
    assisted = steps.index(case.settings.assistance_step) + 1 if has_ties(case) else len(steps) + 1
    load_left, relief = _relief(case, layout, steps)
    helped = {zone for link in outer_links(case) for zone in (link.from_zone, link.to_zone)}
    most_need = np.full(layout.zone_width, np.inf)
    most_need[[column for zone, column in layout.zone_column.items() if layout.is_outside(zone)]] = 0.0
    most_need[[layout.zone_column[zone] for zone in helped]] = np.inf
    return Demand(
        shapes=shapes,
        shape_of=shape_of,
        firm_need=_firm_need(case, layout, source_hour, rating_mw),
        multipliers=multipliers[:, :, None] * load_left,
        relief=relief,
        most_need=most_need,
        probability=probability,
        season=season.astype(np.uint32),
        hours=np.minimum(hours - HOURS_PER_DAY * np.arange(days, dtype=np.int64), HOURS_PER_DAY),
        study_load=study_load,
        hour_order=np.argsort(-study_load, axis=2, kind="stable").astype(np.uint32),
        level_order=np.lexsort([-daily_peak, np.broadcast_to(level_year, daily_peak.shape)]).astype(
            np.uint32, order="C"
        ),
        group_starts=np.cumsum([0, *np.unique(level_year, return_counts=True)[1]], dtype=np.int64),
        level_year=level_year,
        study_zones=layout.study_zones,
        zones=len(layout.zone_column),
        last_stage=len(steps),
        first_assisted_stage=assisted,
        first_stage_with_outside=0 if shares_a_group_with_outside(case) else assisted,
        daily_peak=case.settings.daily_lole == "daily_peak",
    )


def one_level(demand: Demand, level: int) -> Demand:
    """The same, with this level certain."""
    probability = np.zeros_like(demand.probability)
    probability[:, level] = 1.0
    level_order = np.full((len(demand.season), 1), level, np.uint32)
    return demand._replace(probability=probability, level_order=level_order, group_starts=np.arange(2, dtype=np.int64))


def _levels(case: Case, layout: Layout, levels: list[str], source_hour: Integers) -> tuple[Floats, Positions, Floats]:
    """The shapes in use, and by season and level the index of its shape and its multipliers."""
    zones = list(layout.zone_column)
    names = list(dict.fromkeys(row.shape for season in SEASONS for row in season_levels(case, season)))
    shapes = aligned_zeros(len(names), len(source_hour), layout.zone_width)
    for index, name in enumerate(names):
        shapes[index, :, : len(zones)] = scaled_shape_mw(case, name, zones)[source_hour]
    shape_of = np.zeros((len(SEASONS), len(levels)), np.uint32)
    multipliers = np.zeros((len(SEASONS), len(levels), layout.zone_width))
    for index, season in enumerate(SEASONS):
        for row in season_levels(case, season):
            level = levels.index(row.level)
            shape_of[index, level] = names.index(row.shape)
            multipliers[index, level, : len(zones)] = [row.multipliers.get(zone, 1.0) for zone in zones]
    return shapes, shape_of, multipliers


def _daily_load(shapes: Floats, shape_of: Positions, multipliers: Floats, season: Integers | Positions) -> Floats:
    """One level's `[day, hour of day, zone]`, from its shape and multipliers by season."""
    by_day = shapes.reshape(len(shapes), len(season), HOURS_PER_DAY, -1)
    load: Floats = by_day[shape_of[season], np.arange(len(season))]
    load *= multipliers[season, None]
    return load


def level_load(demand: Demand, level: int, stage: int) -> Floats:
    """`[day, hour of day, zone]`, less the relief that is a share of load."""
    return _daily_load(demand.shapes, demand.shape_of[:, level], demand.multipliers[:, level, stage], demand.season)


def _firm_need(case: Case, layout: Layout, source_hour: Integers, rating_mw: Floats) -> Floats:
    steady = np.zeros((layout.zone_width, case.period.days))
    for zone in case.zones:
        steady[layout.zone_column[zone.zone]] = zone.reserve_mw - zone.perfect_mw
    for contract in case.contracts:
        amount_mw = daily_amount_mw(case, contract)
        steady[layout.zone_column[contract.from_zone]] += amount_mw
        steady[layout.zone_column[contract.to_zone]] -= amount_mw
    profiled: dict[tuple[str, int], Floats] = {}
    for unit, rating in zip(case.units, rating_mw, strict=True):
        column = layout.zone_column[unit.zone]
        if unit.profile:
            profiled[unit.profile, column] = profiled.get((unit.profile, column), 0.0) + rating
        elif not unit.is_limited:
            steady[column] -= rating
    for row in case.demands:
        column = layout.zone_column[row.zone]
        if row.profile:
            profiled[row.profile, column] = profiled.get((row.profile, column), 0.0) - daily_demand_mw(case, row)
        else:
            steady[column] += daily_demand_mw(case, row)
    need = aligned_zeros(weather_years(case), len(source_hour), layout.zone_width)
    need[:] = steady.T.repeat(HOURS_PER_DAY, axis=0)
    for (profile, column), ratings in () if case.settings.profile_window_days else profiled.items():
        need[:, :, column] -= ratings.repeat(HOURS_PER_DAY) * by_year(case, case.profiles, profile)[:, source_hour]
    return need


def _relief(case: Case, layout: Layout, steps: list[int]) -> tuple[Floats, Floats]:
    load_left = aligned_zeros(len(steps) + 1, layout.zone_width)
    load_left[:] = 1.0
    relief = aligned_zeros(len(SEASONS), len(steps) + 1, layout.zone_width)
    for row in (row for row in case.eops if not row.is_limited):
        stage, column = steps.index(row.step) + 1, layout.zone_column[row.zone]
        load_left[stage:, column] -= row.performance * (row.percent_of_load or 0.0) / 100
        relief[:, stage:, column] += [[row.performance * row.relief_mw(season)] for season in SEASONS]
    return load_left, relief
