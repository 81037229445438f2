"""A meshed system of any size, with New York's kinds of load shape, load levels and outages."""

from itertools import combinations
from math import ceil, dist, sqrt

import numpy as np

from reliability_core.examples.catalog import example_case
from reliability_core.methods.single_shift import single_shift
from reliability_core.model.case import Case
from reliability_core.model.rows import Group, GroupLink, Link, LoadLevel, Relief, Settings, Unit, Zone
from reliability_core.model.series import Series

_UNIT_MW = 100  # on average


def generated(zones, links, groups, units):
    """Zones lie on a grid, and every third is short of capacity. A group limits the imports of two neighbours."""
    model, random = example_case("new-york"), np.random.default_rng(1)
    names, width = [f"Z{number:02}" for number in range(zones)], ceil(sqrt(zones))
    like = {name: model.study_zones[number % len(model.study_zones)] for number, name in enumerate(names)}
    kinds = [unit for unit in model.units if unit.zone in model.study_zones and not unit.profile]
    fleet = [
        Unit.model_validate(
            kinds[random.integers(len(kinds))].model_dump(include={"outage_model", "eford", "mttr_h"})
            | {
                "unit": f"U{number}",
                "zone": names[number % zones],
                "summer_mw": round(random.gamma(1.5, _UNIT_MW / 1.5), 1),
            }
        )
        for number in range(units)
    ]
    peaks_mw = {
        name: sum(unit.summer_mw for unit in fleet[number::zones]) / (1.35 if number % 3 else 1.0)
        for number, name in enumerate(names)
    }
    pairs = sorted(combinations(range(zones), 2), key=lambda pair: dist(*(divmod(one, width) for one in pair)))
    limit_mw = 0.09 * np.mean(list(peaks_mw.values()))
    ties = [
        Link.model_validate(
            {"link": f"L{number}", "from": names[a], "to": names[b], "forward_mw": limit_mw, "reverse_mw": limit_mw}
            | ({} if number % 10 else {"eford": 0.02, "mttr_h": 100})
        )
        for number, (a, b) in enumerate(pairs[:links])
    ]
    pockets = {f"G{number}": set(names[2 * number : 2 * number + 2]) for number in range(groups)}
    members = [
        GroupLink(group=group, link=tie.link, coefficient=inward)
        for group, pocket in pockets.items()
        for tie in ties
        if (inward := (tie.to_zone in pocket) - (tie.from_zone in pocket))
    ]
    return Case(
        settings=Settings(
            name=f"{zones} zones and {units} units",
            study_area="All",
            year=model.settings.year,
            localities={"First": names[:1]},
            capacity_rich=names[1:2],
        ),
        period=model.period,
        zones=tuple(Zone(zone=name, area="All", peak_mw=mw, reserve_mw=0.03 * mw) for name, mw in peaks_mw.items()),
        units=tuple(fleet),
        loads=tuple(_shape(shape, like, random) for shape in model.loads),
        load_levels=tuple(
            LoadLevel(
                **level.model_dump(exclude={"multipliers"}),
                multipliers={name: level.multipliers[zone] for name, zone in like.items()},
            )
            for level in model.load_levels
        ),
        outage_models=model.outage_models,
        links=tuple(ties),
        groups=tuple(
            Group(group=group, forward_mw=0.5 * limit_mw * sum(row.group == group for row in members))
            for group in pockets
        ),
        group_links=tuple(members),
        eops=tuple(
            row
            for name, mw in peaks_mw.items()
            for row in (
                Relief(step=1, name="Voltage reduction", zone=name, percent_of_load=1.2),
                Relief(step=2, name="Reserve to zero", zone=name, summer_mw=0.03 * mw),
            )
        ),
    )


def _shape(shape, like, random):
    """Zones of one kind differ by a few percent each day."""
    daily = 1 + 0.02 * random.standard_normal((len(shape.values) // 24, len(like)))
    values = np.stack([shape.column(zone) for zone in like.values()], axis=1) * daily.repeat(24, axis=0)
    return Series(shape.name, tuple(like), values)


def at_criterion(evaluator, case, replications):
    return case.with_perfect_mw(single_shift(evaluator, case, {}, replications).perfect_mw)
