"""A scan that uses kept histories against one that samples them all."""

import os
import warnings
from dataclasses import replace

import numpy as np
import pytest

from reliability_core.model.series import Series
from reliability_core.simulation import shards
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lending import Lender
from reliability_core.simulation.lines import Line
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES

UNLIMITED = [name for name in FEATURES if name not in ("storage", "rationed_steps")]


@pytest.fixture
def scan(monkeypatch):
    def with_lender(lender, case, least_mw, seed=1, replications=range(12)):
        monkeypatch.setattr(shards, "LENDER", lender)
        zones = len(case.study_zones)
        (found,) = Evaluator(seed, 5).scan(case, [Line((least_mw,) * zones, (1,) * zones, 40, (0, 20))], replications)
        return found.mean.tolist(), found.samples.tolist()

    return with_lender


def each(rows, **changes):
    """Applies each change to the rows that have a value for it."""
    return tuple(
        row.model_copy(update={key: change(getattr(row, key)) for key, change in changes.items() if getattr(row, key)})
        for row in rows
    )


def reversed_in_time(years):
    return tuple(Series(year.name, year.columns, year.values[::-1].copy()) for year in years)


def changed_cases(case):
    """Each changes one thing that some zones are sampled from."""
    first, *others = case.units
    for changes in (
        {"units": (first.model_copy(update={"summer_mw": 5.0, "winter_mw": 5.0}), *others)},
        {"units": (*case.units, first.model_copy(update={"unit": "new"}))},
        {"units": each(case.units, mttr_h=lambda hours: 2 * hours)},
        {"outage_models": each(case.outage_models, capacity_pu=np.square)},
        {"links": each(case.links, mttr_h=lambda hours: 2 * hours, forward_mw=lambda mw: mw + 5)},
        {"contracts": each(case.contracts, summer_mw=lambda mw: mw / 2, winter_mw=lambda mw: mw / 2)},
        {"capacity_models": each(case.capacity_models, capacity_pu=np.square)},
        {"outage_curves": each(case.outage_curves, multiplier=np.sqrt)},
        {"profiles": reversed_in_time(case.profiles)},
        {"weather": reversed_in_time(case.weather)},
        {"planned_outages": ()},
        {"dynamic_limits": each(case.dynamic_limits, forward_mw=lambda mw: mw + 9)},
        {"settings": case.settings.model_copy(update={"profile_window_days": 0})},
    ):
        yield (case := replace(case, **changes))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("most_bytes", [10**8, 150_000])
def test_no_shelf_changes_a_result(scan, seed, most_bytes):
    """The small shelf holds only some replications. The looks go now further and now less far than their pages."""
    case, lender, results = random_case(seed, features=UNLIMITED), Lender(most_bytes), []
    for number, one in enumerate((case, case, case, *changed_cases(case))):
        least_mw = (60, 10, -150, 10)[number % 4]
        results.append(scan(lender, one, least_mw))
        assert results[-1] == scan(Lender(0), one, least_mw), number
    assert scan(lender, one, 10, seed=2) == scan(Lender(0), one, 10, seed=2) != scan(lender, one, 10)
    assert len(set(map(str, results))) > 6


def test_a_shelf_serves_unchanged_zones_and_is_left_alone_by_a_second_thread(scan):
    case, lender = random_case(3), Lender()
    expected = scan(lender, case, 0)
    with lender.loan(shards.prepared(case).contents, case.period.days, 1, range(12)) as loan:
        loan.shelf.pages[:13] += 1000
        assert scan(lender, case, 0) == expected
    assert scan(lender, case, 0) != expected
    failing = next(unit for unit in case.units if unit.outage_model)
    smaller = replace(case, units=tuple(unit for unit in case.units if unit != failing))
    before, after = (shards.prepared(one).contents.stamps for one in (case, smaller))
    assert (before != after).sum() == 1


def test_a_forked_process_has_a_shelf_of_its_own():
    case = random_case(3)
    with Lender().loan(shards.prepared(case).contents, case.period.days, 1, range(1)) as loan:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of forking beside threads
            child = os.fork()
        if not child:
            loan.shelf.pages[1] = 1
            os._exit(0)
        os.waitpid(child, 0)
        assert not loan.shelf.pages[1].any()
