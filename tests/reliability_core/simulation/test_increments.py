"""Increments that share a pass, against the case with each alone, simulated by the kernel that gives all indices."""

import numpy as np
import pytest

from reliability_core.model.adjustments import resized, study_units, with_dated_maintenance
from reliability_core.model.increment import Increment
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.increments import by_pass
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario
from reliability_core.simulation.shards import simulate_shard
from tests.reliability_core.build import unit
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.test_additions import EVERYTHING

REPLICATIONS = range(12)


def copies_in(case, zone, units):
    moved = [
        resized(one, 0.7).model_copy(update={"unit": f"{one.unit}+", "zone": zone, "plant": None}) for one in units
    ]
    outages = (row for row in case.planned_outages if row.unit in {one.unit for one in units})
    return Increment(tuple(moved), tuple(row.model_copy(update={"unit": f"{row.unit}+"}) for row in outages))


def sometimes_short(case, seed, scenario):
    """With as much more capacity in each zone as halves the risk, so that an increment can make a difference."""
    zones = case.study_zones
    (found,) = Evaluator(seed).scan(case, [Line((0,) * len(zones), (5,) * len(zones), 60)], REPLICATIONS, scenario)
    added_mw = 5 * int(np.argmax(found.mean < 0.6 * found.mean[0]))
    return case.with_perfect_mw({row.zone: row.perfect_mw + added_mw for row in case.zones if row.zone in zones})


@pytest.mark.parametrize("seed", range(4))
def test_each_increment_gives_the_samples_of_the_case_with_it_alone(seed):
    left_out = ["tied_weather", "profiles_by_day", "deferred_demands", None][seed]
    case = with_dated_maintenance(random_case(seed, 4, set(EVERYTHING) - {left_out}))
    units, scenario, zones = study_units(case), Scenario("1") if seed == 2 else ALL_LEVELS, case.study_zones
    case = sometimes_short(case, seed, scenario)
    limited, others = [one for one in units if one.is_limited], [one for one in units if not one.is_limited]
    kinds = limited[:2], others[::2], [*limited[2:], *others[1::2]]
    increments = [copies_in(case, zone, own) for zone in (zones[0], zones[-1]) for own in kinds]
    found = [one[scenario] for one in Evaluator(seed, 5).increments(case, increments, "lole_days", {scenario: 12})]
    alone = [simulate_shard(one.added_to(case), REPLICATIONS, seed=seed, scenario=scenario) for one in increments]
    expected = np.array([one.value.indices[:, 0, 0] for one in alone])
    assert np.array(found) == pytest.approx(expected, rel=1e-12)
    assert len(list(by_pass(increments))) < len(increments)
    assert len(np.unique(expected, axis=0)) > 2


def test_a_pass_has_few_limited_units():
    stores = [Increment((unit(f"s{number}", "A", 1, 0, energy_mwh=4, efficiency=1),)) for number in range(20)]
    assert list(map(len, by_pass(stores))) == [16, 4]
