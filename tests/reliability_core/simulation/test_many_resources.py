"""More resources than one set of lanes holds, and more trials than one batch."""

from dataclasses import replace

import numpy as np
import pytest

from reliability_core.model import rows
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lines import Line
from tests.reliability_core.build import unit
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import pick
from tests.reliability_core.simulation.test_screens import assert_same_as_plain, assert_scan_same_as_trials, lole_with

# With one step, a day that needs no unit only counts its calls. With two, the first's hours bear on the second.
STEPS = {"one step": [1], "two steps": [1, 2]}


def crowded(seed, steps, features=(), batteries=11):
    """Batteries of only two sizes, so that names must break ties; and rows of steps that soon run out of calls."""
    random, case = np.random.default_rng(seed), random_case(seed, most_zones=4, features=features)
    stores = [
        unit(f"store {number}", pick(random, case.study_zones), 3.1, energy_mwh=pick(random, [6.2, 12.4]), **columns)
        for number in range(batteries)
        for columns in [{"efficiency": 0.83} | pick(random, [{}, {"eford": 0.2, "mttr_h": 9}])]
    ]
    limits = [{"calls_per_month": 1}, {"calls_per_year": 2, "hours_per_call": 3}, {"calls_per_year": 1, "last_hour": 9}]
    relief = [
        rows.Relief(step=pick(random, steps), name=f"row {number}", zone=pick(random, case.study_zones), **columns)
        for number in range(10)
        for columns in [{"summer_mw": 4.3, "winter_mw": pick(random, [None, None, 0])} | pick(random, limits)]
    ]
    return replace(case, units=(*case.units, *stores), eops=(*case.eops, *relief))


@pytest.mark.parametrize(("seed", "steps"), list(enumerate(STEPS)))
def test_many_resources_agree_with_the_plain_engine(seed, steps):
    assert_same_as_plain(crowded(seed, STEPS[steps]), seed, replications=1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("steps", STEPS)
def test_a_scan_of_many_resources_agrees_with_simulating_each_trial(steps, seed):
    assert_scan_same_as_trials(crowded(seed, STEPS[steps]), seed, replications=20)


def test_trials_beyond_the_first_batch_are_their_own():
    case, checked = crowded(1, STEPS["one step"]), (0, 46, 47, 61, 62, 63, 94, 139)
    origin_mw, step_mw = (np.full(len(case.study_zones), mw) for mw in (-10.0, 0.3))
    (found,) = Evaluator(1).scan(case, [Line(tuple(origin_mw), tuple(step_mw), 140, checked)], range(30))
    expected = [lole_with(case, origin_mw + trial * step_mw, 1, 30).mean for trial in checked]
    assert len(set(expected)) >= 5
    assert found.mean[list(checked)] == pytest.approx(expected, abs=1e-12)
    assert found.samples.mean(axis=0) == pytest.approx(expected, abs=1e-12)
