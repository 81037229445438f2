"""The additions of format 2, put at random into a random case. They follow its other inputs, and build on them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from reliability_core.model import rows
from reliability_core.model.problems import InputError
from tests.reliability_core.build import link, series, unit
from tests.reliability_core.simulation.random_features import (
    FIRST_BUSY_DAY,
    busy_day,
    changed,
    pick,
    rations,
    some,
)


def _with_profile(case, random, column):
    """One more column in each weather year. The years differ in size as well as by the hour."""

    def extended(year):
        hourly = random.uniform(0, random.uniform(0.4, 1), case.period.hours)
        return series(year.name, {name: year.column(name) for name in year.columns} | {column: hourly})

    return replace(case, profiles=tuple(map(extended, case.profiles)))


def _with_ordered_levels(case, random):
    """Half the time, level 1 has the highest load in every zone and hour, which tempts a screen to try it alone."""

    def columns(row):
        multiplier = {"1": 1.1, "2": 0.95, "3": 1.0}[row.level]
        return {"shape": "early", "multipliers": {zone.zone: multiplier for zone in case.zones}}

    if random.random() < 0.5:
        return case
    return replace(case, load_levels=tuple(rows.LoadLevel(**dict(row) | columns(row)) for row in case.load_levels))


def _limited_unit(random, name, zone, kind, **columns):
    outages = pick(random, [{}, {"eford": 0.2, "mttr_h": 5}, {"outage_model": "three"}])
    step = {"before_step": pick(random, [1, None, None, 2, 4]), "winter_mw": pick(random, [None, 17.3])}
    return unit(name, zone, random.uniform(8, 30), **kind, **outages, **step, **columns)


def _battery(random):
    return {
        "energy_mwh": random.uniform(15, 90),
        "efficiency": random.uniform(0.6, 1),
        "initial_charge": random.random(),
        "charge_mw": pick(random, [None, random.uniform(4, 30)]),
    }


def _window(random):
    first, last = map(int, random.integers(24, size=2))
    return pick(random, [{"first_hour": first}, {"last_hour": last}, *[{"first_hour": first, "last_hour": last}] * 3])


def _step(case, random, name, **columns):
    relief = pick(random, [{"summer_mw": 14.3}, {"summer_mw": 19.1, "winter_mw": 7.7}, {"percent_of_load": 13}])
    return rows.Relief(
        step=pick(random, [1, 2, 4]), name=name, zone=pick(random, case.study_zones), **relief, **columns
    )


def winter_peaks(case, random):
    return replace(case, zones=changed(random, case.zones, 0.7, lambda _: {"winter_peak_mw": random.uniform(70, 135)}))


def winter_limits(case, random):
    for table in ("links", "groups"):
        for index, row in enumerate(getattr(case, table)):
            limits = {
                column: pick(random, [0, random.uniform(0, 30), random.uniform(0, 90)])
                for column in some(random, ["winter_forward_mw", "winter_reverse_mw"], 0.6)
            }
            others = getattr(case, table)
            # One that the contracts overfill with nothing out is not a valid input.
            with suppress(InputError):
                case = replace(case, **{table: (*others[:index], row.model_copy(update=limits), *others[index + 1 :])})
    return case


def non_firm_groups(case, random):
    """Some of the groups, and a new one on links that carry contracts."""
    case = replace(case, groups=changed(random, case.groups, 0.5, lambda _: {"non_firm_only": True}))
    carrying = sorted({row.link for row in case.contract_links})
    members = [rows.GroupLink(group="N", link=name, coefficient=pick(random, [1, 1, -1])) for name in carrying[:3]]
    if not members:
        return case
    group = rows.Group(
        group="N", forward_mw=random.uniform(0, 40), reverse_mw=random.uniform(0, 40), non_firm_only=True
    )
    return replace(case, groups=(*case.groups, group), group_links=(*case.group_links, *members))


def level_limits(case, random):
    """Level 1 has fewer and looser limits than the others, whose load is often lower."""

    def limit(level, target):
        most_mw = 70 if level.level == "1" else 25
        directions = some(random, ["forward_mw", "reverse_mw"], 0.8) or ["forward_mw"]
        limits = {column: pick(random, [0, *random.uniform(0, most_mw, 3)]) for column in directions}
        season = level.season or pick(random, [None, None, "summer", "winter"])
        return rows.LevelLimit(level=level.level, season=season, **limits, **target)

    case = _with_ordered_levels(case, random)
    targets = [{"link": row.link} for row in case.links] + [{"group": row.group} for row in case.groups]
    limits = [
        limit(level, target)
        for level in case.load_levels
        for target in some(random, targets, 0.25 if level.level == "1" else 0.7)
    ]
    return replace(case, level_limits=tuple(limits))


def no_loop_flow(case, random):
    """A neighbour, if there is one, is tied to several zones, so that there is a way round."""
    outside = [row.zone for row in case.zones if row.zone not in case.study_zones]
    ties = [
        link("-".join([*random.permutation([zone, outside[0]]), "tie"]), *random.uniform(10, 50, 2))
        for zone in (case.study_zones[:3] if outside else ())
    ]
    return replace(case, links=(*case.links, *ties), settings=case.settings.model_copy(update={"loop_flow": False}))


def demands(case, random):
    def demand(number):
        dates = pick(random, [{}, {"in_service": busy_day(random)}, {"retired": busy_day(random)}])
        amounts = {"summer_mw": random.uniform(3, 14), "winter_mw": pick(random, [None, random.uniform(0, 14)])}
        if number == 0:  # large enough to move the day's peak
            dates, amounts = {"in_service": FIRST_BUSY_DAY}, {"summer_mw": random.uniform(30, 60)}
        zone = pick(random, case.zones).zone if number else pick(random, case.study_zones)
        profile = pick(random, [None, "use"]) if number else "use"
        return rows.AddedDemand(demand=f"demand {number}", zone=zone, profile=profile, **dates, **amounts)

    case = _with_profile(case, random, "use")
    return replace(case, demands=tuple(demand(number) for number in range(random.integers(1, 4))))


def _with_flexible(case, random, names, columns):
    def demand(name):
        mw = random.uniform(10, 30)
        return rows.AddedDemand(
            demand=name,
            zone=pick(random, case.study_zones),
            summer_mw=mw,
            winter_mw=pick(random, [None, mw * random.uniform(0.5, 1.2)]),
            profile=pick(random, [None, None, "wind"]),
            in_service=FIRST_BUSY_DAY,
            retired=pick(random, [None, None, None, FIRST_BUSY_DAY.replace(month=2, day=2)]),
            flexible_mw=mw * pick(random, [1, random.uniform(0.3, 1)]),
            before_step=pick(random, [1, 1, None, 2, 4]),
            **pick(random, [{}, {}, rations(random)]),
            **columns(),
        )

    return replace(case, demands=(*case.demands, *map(demand, names[: random.integers(1, len(names) + 1)])))


def flexible_demands(case, random):
    """Two have names that limited units may have too."""
    return _with_flexible(case, random, ["limited 1", "a smelter", "limited 2"], dict)


def deferred_demands(case, random):
    names = ["deferred 1", "deferred 2", "deferred 3"]
    return _with_flexible(case, random, names, lambda: {"payback_h": pick(random, [1, 2, 3, 3, 6, 11, 30])})


def inflow(case, random):
    def reservoir(number):
        pond = {"energy_mwh": random.uniform(15, 90), "initial_charge": random.random()}
        kind = pick(random, [pond, pond, pond | {"refill": "month"}, pond | rations(random), _battery(random)])
        return _limited_unit(random, f"reservoir {number}", pick(random, case.study_zones), kind, inflow="rain")

    case = _with_profile(case, random, "rain")
    return replace(case, units=(*case.units, *map(reservoir, range(random.integers(1, 3)))))


def plants(case, random):
    """Units that the case already has, in any area, go behind connections too small for them."""
    units, connections = {row.unit: row for row in case.units}, []
    for zone in [case.zones[0], *some(random, case.zones[1:], 0.5)]:
        behind = some(random, [row for row in case.units if row.zone == zone.zone], 0.6) or [units[f"{zone.zone} 3"]]
        units |= {row.unit: row.model_copy(update={"plant": zone.zone}) for row in behind}
        export_mw = sum(row.summer_mw for row in behind) * random.uniform(0.3, 0.75)
        connections.append(rows.Plant(plant=zone.zone, export_mw=export_mw))
    return replace(case, units=tuple(units.values()), plants=tuple(connections))


def hybrids(case, random):
    """New plants, each with limited units that compete for its room, and most with something that spills."""
    units, connections = [], []
    for name in ["hybrid 1", "hybrid 2"][: random.integers(1, 3)]:
        zone, import_mw = pick(random, case.study_zones), pick(random, [0, *random.uniform(1, 12, 2)])
        connections.append(rows.Plant(plant=name, export_mw=random.uniform(10, 28), import_mw=import_mw))
        if random.random() < 0.8:
            outages = pick(random, [{}, {"outage_model": "three"}])
            units.append(unit(f"{name} panels", zone, random.uniform(20, 45), profile="sun", plant=name, **outages))
        kinds = [_battery(random), *some(random, [_battery(random), _battery(random), rations(random)], 0.5)]
        units += [_limited_unit(random, f"{name} {at}", zone, kind, plant=name) for at, kind in enumerate(kinds)]
    return replace(case, units=(*case.units, *units), plants=(*case.plants, *connections))


def peak_calls(case, random):
    def step(number):
        limits = pick(random, [{}, rations(random)]) | {"hours_per_call": pick(random, [1, 3, 6, 6, 13])}
        return _step(case, random, f"on peak {number}", call="peak", **limits)

    return replace(case, eops=(*case.eops, *map(step, range(random.integers(1, 4)))))


def hour_windows(case, random):
    """On a new unit and a new step, which have no other limit, and on some of the limited resources there are."""

    def windowed(items):
        return changed(random, items, 0.4, lambda row: _window(random) if row.is_limited else {})

    peaker = _limited_unit(random, "windowed", pick(random, case.study_zones), _window(random))
    return replace(
        case,
        units=(*windowed(case.units), peaker),
        eops=(*windowed(case.eops), _step(case, random, "windowed", **_window(random))),
        demands=windowed(case.demands),
    )


def load_derates(case, random):
    """On units of any kind. `odd` eases at its highest load, so that a lower level can have less capacity."""
    areas = {row.zone: row.area for row in case.zones}
    steps = {
        "gas": [("winter", 48, 0.85), ("winter", 66, 0.5), ("winter", 83, 0), ("summer", 75, 0.7)],
        "odd": [(None, 35, 0.9), ("summer", 52, 0.6), (None, 63, 0.25), (None, 79, 1)],
    }
    units = changed(
        random, case.units, 0.4, lambda row: {"load_derate": f"{pick(random, list(steps))} {areas[row.zone]}"}
    )
    derates = [
        rows.LoadDerate(derate=f"{name} {area}", season=season, capacity_pu=pu, load_mw=(mw + 0.137) * zones)
        for area, zones in {area: list(areas.values()).count(area) for area in areas.values()}.items()
        for name in steps
        for season, mw, pu in steps[name]
    ]
    return replace(_with_ordered_levels(case, random), units=units, load_derates=tuple(derates))


def tied_weather(case, random):
    """Each row names any year, so a level with a row for each season usually has two."""
    case, years = _with_ordered_levels(case, random), [year.name for year in case.profiles]
    return replace(case, load_levels=changed(random, case.load_levels, 1, lambda _: {"weather": pick(random, years)}))


# Those that add units come before those that change them.
_IN_ORDER = (winter_peaks, no_loop_flow, non_firm_groups, winter_limits, level_limits, demands, flexible_demands)
_IN_ORDER += (deferred_demands, inflow, plants, hybrids, peak_calls, hour_windows, load_derates, tied_weather)
ADDITIONS = {addition.__name__: addition for addition in _IN_ORDER}
LIMITED_ADDITIONS = ("flexible_demands", "deferred_demands", "inflow", "hybrids", "peak_calls", "hour_windows")


def some_additions(seed):
    return some(np.random.default_rng([seed, 2, len(ADDITIONS)]), ADDITIONS, 0.5)


def with_additions(case, seed, names):
    for number, (name, addition) in enumerate(ADDITIONS.items()):
        if name in names:
            case = addition(case, np.random.default_rng([seed, 2, number + 100]))
    return case
