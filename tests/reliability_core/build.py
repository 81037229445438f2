"""Small cases, written in a line or two."""

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.rows import Link, Settings, Unit, Zone
from reliability_core.model.series import Period, Series


def series(name, columns):
    return Series(name, tuple(columns), np.array(list(columns.values()), float).T)


def small_case(load, units=(), *, zones=None, settings=None, **tables):
    """`load` is hourly MW by zone. A zone is in the study area, S, unless `zones` gives it other columns."""
    shapes = tables.pop("loads", None) or (series("base", load),)
    return Case(
        settings=Settings(**{"name": "small", "study_area": "S", "year": 2021} | (settings or {})),
        period=Period(2021, len(shapes[0].values)),
        zones=tuple(Zone(**{"zone": zone, "area": "S"} | (zones or {}).get(zone, {})) for zone in shapes[0].columns),
        units=tuple(units),
        loads=shapes,
        **{name: tuple(rows) for name, rows in tables.items()},
    )


def unit(name, zone, mw, eford=None, mttr_h=None, **columns):
    return Unit(unit=name, zone=zone, summer_mw=mw, eford=eford, mttr_h=mttr_h or (10 if eford else None), **columns)


def link(name, forward_mw=None, reverse_mw=None, **columns):
    """A link named "A-B" runs from A to B."""
    start, end = name.split("-")[:2]
    return Link(link=name, from_zone=start, to_zone=end, forward_mw=forward_mw, reverse_mw=reverse_mw, **columns)


def by_needs(needs, **columns):
    """A case with no outages in which each zone's load less its capacity is as given, hour by hour."""
    capacity = 1000
    load = {zone: np.atleast_1d(np.array(need, float)) + capacity for zone, need in needs.items()}
    return small_case(load, [unit(f"{zone} plant", zone, capacity) for zone in needs], **columns)


def assert_within(estimate, expected, reference_se=0.0, errors=4):
    """Within so many standard errors, those of a simulated reference included."""
    assert abs(estimate.mean - expected) <= errors * np.hypot(estimate.se, reference_se), (str(estimate), expected)
