"""Random cases from a seed. Round numbers make ties and degenerate dispatches common."""

from itertools import combinations

import numpy as np

from reliability_core.model.rows import Group, GroupLink, LoadLevel, OutageState, Relief
from tests.reliability_core.build import link, series, small_case, unit
from tests.reliability_core.simulation.random_additions import with_additions
from tests.reliability_core.simulation.random_features import with_features

JANUARY_HOURS = 31 * 24


def maybe(random, value, chance=0.5):
    return value if random.random() < chance else None


def random_network(random, most_zones, outage_columns=dict):
    """The zones' columns, and the tables of links and groups."""
    names = [f"Z{number}" for number in range(random.integers(2, most_zones + 1))]
    areas = [
        "S",
        *random.choice(["S", "X", "Y"], len(names) - 1, p=random.permutation([0.6, 0.4, 0]) * 0.4 + [0.5, 0.1, 0]),
    ]
    if len(names) > 4 and random.random() < 0.4:
        areas[-3:] = "X", "X", "Y"

    def limit():
        return maybe(random, 10.0 * random.integers(0, 9), 0.85)

    pairs = [
        random.permutation(pair)
        for pair in combinations(names, 2)
        for _ in range(2)
        if random.random() < 1.7 / len(names)
    ]
    links = [
        link(f"{start}-{end}-{number}", limit(), limit(), **outage_columns())
        for number, (start, end) in enumerate(pairs)
    ]
    groups = [Group(group=f"G{number}", forward_mw=limit(), reverse_mw=limit()) for number in range(random.integers(5))]
    coefficients = [1, 1, -1] if random.random() < 0.5 else [1, -1, 0.5, 0.3, -0.65, 2]
    members = [
        GroupLink(group=group.group, link=row.link, coefficient=random.choice(coefficients))
        for group in groups
        for row in links
        if random.random() < 0.4
    ]
    zones = {name: {"area": str(area)} for name, area in zip(names, areas, strict=True)}
    return zones, {"links": links, "groups": groups, "group_links": members}


def _outage_models(random):
    for model, states in (("three", 3), ("four", 4)):
        for state in range(states):
            rates = random.choice([0, 0.02, 0.1], states)
            rates[(state + 1) % states], rates[state] = 0.03 if state == 0 else 0.2, 0
            capacity_pu = 1 - state / (states - 1)
            yield OutageState(model=model, state=state + 1, capacity_pu=capacity_pu, rates=tuple(rates))


def _levels(random, zones):
    def row(level, probability, season):
        multipliers = {zone: random.choice([0.9, 1.0, 1.1, 1.25]) for zone in zones}
        shape = str(random.choice(["early", "late"]))
        return LoadLevel(level=level, probability=probability, season=season, shape=shape, multipliers=multipliers)

    if random.random() < 0.5:
        return [row("1", 0.3, None), row("2", 0.7, None)]
    return [row("1", 0.2, "summer"), row("2", 0.8, "summer"), row("1", 0.6, "winter"), row("3", 0.4, "winter")]


def random_case(seed, most_zones=6, features=()):
    """Its load is light until the two days around the start of summer, on 1 February.

    `features` names optional inputs and additions. With any, there are four such days, and loads are not round.
    """
    random = np.random.default_rng(seed)

    def outage_columns():
        two_states = {"eford": random.choice([0.1, 0.3, 0.3, 1]), "mttr_h": random.choice([0.7, 6, 50])}
        return [{}, two_states, {"outage_model": "three"}, {"outage_model": "four"}][random.integers(4)]

    zones, network = random_network(random, most_zones, outage_columns)
    hours, busy = JANUARY_HOURS + random.integers(5, 25), JANUARY_HOURS - 24
    if features:
        hours, busy = hours + 24, busy - 24
    units, eops = [], []
    for zone, columns in zones.items():
        columns |= {
            "reserve_mw": maybe(random, 10) or 0,
            "perfect_mw": random.choice([15, 15, 30]),
            "peak_mw": maybe(random, 110),
        }
        for number in range(4):
            ratings = {
                "winter_mw": maybe(random, 35),
                "summer_cris_mw": maybe(random, 25),
                "winter_cris_mw": maybe(random, 30),
            }
            profile = str(random.choice(["wind", "sun"])) if number == 3 else None
            units.append(unit(f"{zone} {number}", zone, 30, profile=profile, **ratings, **outage_columns()))
        for step in (step for step in (1, 2, 4) if random.random() < 0.3):
            in_mw = {"summer_mw": 10, "winter_mw": maybe(random, 5)}
            eops.append(Relief(step=step, name="step", zone=zone, **(maybe(random, in_mw) or {"percent_of_load": 7.5})))
    # Steps in outside zones that trade with each other could make a later step worse, which no order of steps defines.
    outside = {zone for zone, columns in zones.items() if columns["area"] != "S"}
    if any({row.from_zone, row.to_zone} <= outside for row in network["links"]):
        eops = [row for row in eops if row.zone not in outside]

    def load():
        if features:
            return np.r_[np.zeros(busy), random.uniform(15, 110, hours - busy)]
        return np.r_[np.zeros(busy), 10 * random.integers(3, 12, hours - busy)] + random.random(hours) / 1e3

    def shape(name):
        return series(name, {zone: load() for zone in zones})

    def weather(name):
        return series(name, {profile: random.integers(0, 5, hours) / 4 for profile in ("wind", "sun")})

    settings = {
        "summer_months": (2,),
        "assistance_step": int(random.choice([0, 2, 3, 5])),
        "daily_lole": "daily_peak" if random.random() < 0.25 else "any_hour",
    }
    case = small_case(
        None,
        units,
        zones=zones,
        settings=settings,
        loads=(shape("early"), shape("late")),
        load_levels=_levels(random, zones),
        outage_models=_outage_models(random),
        profiles=(weather("a"), weather("b"), weather("c")),
        eops=eops,
        **network,
    )
    return with_additions(with_features(case, seed, features), seed, features)
