"""Helpers for cases whose answers are worked out by hand."""

import numpy as np
import pytest

from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lines import Line
from tests.reliability_core.build import small_case, unit
from tests.reliability_core.simulation.plain_engine import PlainEngine

FIRM_MW = 1000
SUMMER_FROM_DAY_31 = {"settings": {"summer_months": (2,)}}


def needing(needs, *units, **columns):
    """Without `units`, each zone's load less its capacity is as given, hour by hour."""
    load = {zone: np.atleast_1d(np.array(need, float)) + FIRM_MW for zone, need in needs.items()}
    return small_case(load, [*(unit(f"{zone} plant", zone, FIRM_MW) for zone in needs), *units], **columns)


def on_days(needs_by_day, days=None):
    """Hourly needs that are 0 except in the first hours of these days, numbered from 0."""
    needs = np.zeros((days or max(needs_by_day) + 1, 24))
    for day, hours in needs_by_day.items():
        needs[day, : len(hours)] = hours
    return needs.ravel()


def simulated(case, replications=1):
    return Evaluator().simulate(case, replications).indices()


def assert_exact(case, zones=None, steps=None, **indices):
    """Holds the engine, its scan and the plain engine to the same answers, for a case with nothing random.

    `zones` is unserved energy by zone, and `steps` is the days on which each step is needed.
    """
    expected = {(None, name): value for name, value in indices.items()}
    expected |= {(zone, "eue_mwh"): mwh for zone, mwh in (zones or {}).items()}
    plain, plain_steps = PlainEngine(case, 0).means(1)
    assert {key: plain[key] for key in expected} == pytest.approx(expected, abs=1e-5), "the plain engine"
    assert steps is None or {step: plain_steps[step] for step in steps} == pytest.approx(steps), "the plain engine"
    # The second replication must not inherit what the first used up.
    found = simulated(case, 2)
    parts = {None: found} | found.zones
    assert {key: getattr(parts[key[0]], key[1]).mean for key in expected} == pytest.approx(expected, abs=1e-5)
    assert steps is None or {use.step: use.days.mean for use in found.eop_steps} == pytest.approx(steps)
    (scanned,) = Evaluator().scan(case, [Line.point(np.zeros(len(case.study_zones)))], range(2))
    assert scanned.mean[0] == pytest.approx(plain[None, "lole_days"]), "a scan"
