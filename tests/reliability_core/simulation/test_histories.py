"""Outage histories against the exact behaviour of their Markov chains."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from reliability_core.model.rows import OutageState
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, link, series, small_case, unit
from tests.reliability_core.simulation.plain_histories import GAMMA, mix
from tests.reliability_core.simulation.random_cases import random_case

RATES = np.array([[0, 0.05, 0.02], [0.3, 0, 0.1], [0.9, 0.6, 0]])
CAPACITY_PU = (1, 0.6, 0)
MODEL = [OutageState(model="m", state=n + 1, capacity_pu=CAPACITY_PU[n], rates=tuple(RATES[n])) for n in range(3)]
GENERATOR = RATES - np.diag(RATES.sum(axis=1))
STATIONARY = expm(GENERATOR * 1000)[0]


def indices_of(case, replications, seed=1):
    return Evaluator(seed).simulate(case, replications).indices()


def test_the_plain_engines_generator_is_splitmix64():
    # The reference implementation's first outputs from a seed of 1234567.
    assert [mix(1234567 + n * GAMMA) for n in (1, 2)] == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("hours", [1, 30, 500])
@pytest.mark.parametrize("fails", ["unit", "link"])
def test_a_chain_is_stationary_and_seen_at_the_start_of_each_hour(hours, fails):
    units = [unit("plant", "A", 100, outage_model="m" if fails == "unit" else None)]
    links = [link("A-B", 100, outage_model="m" if fails == "link" else None)]
    indices = indices_of(
        small_case({"A": [0] * hours, "B": [80] * hours}, units, links=links, outage_models=MODEL), 40_000
    )
    assert_within(indices.lolh_hours, hours * (1 - STATIONARY[0]))
    assert_within(indices.eue_mwh, hours * (20 * STATIONARY[1] + 80 * STATIONARY[2]))
    # An event starts in the first hour, or when an hour at full capacity is followed by one that is not.
    assert_within(indices.lolev, 1 - STATIONARY[0] + (hours - 1) * STATIONARY[0] * (1 - expm(GENERATOR)[0, 0]))


def test_units_and_links_fail_independently_even_with_one_name():
    units = [unit("A-B", "B", 50, eford=0.3), unit("twin", "B", 50, eford=0.3), unit("far", "A", 50)]
    case = small_case({"A": [0], "B": [50]}, units, links=[link("A-B", eford=0.3, mttr_h=10)])
    assert_within(indices_of(case, 100_000).lolh_hours, 0.3**3)


def test_one_weather_year_serves_all_profiles_and_each_is_equally_likely():
    years = [
        series(str(year), {"wind": [wind], "sun": [sun]})
        for year, (wind, sun) in enumerate([(0, 1), (1, 0), (0.25, 0.25)])
    ]
    units = [unit("farm", "A", 100, profile="wind"), unit("panels", "A", 100, profile="sun")]
    indices = indices_of(small_case({"A": [100]}, units, profiles=years), 30_000)
    assert_within(indices.lolh_hours, 1 / 3)
    assert indices.eue_mwh.mean == pytest.approx(50 * indices.lolh_hours.mean)


def test_a_new_unit_leaves_every_other_history_alone():
    case = random_case(3)
    idle = unit("a first name in order", case.study_zones[0], 0, eford=0.5)
    assert indices_of(replace(case, units=(idle, *case.units)), 50) == indices_of(case, 50)
    assert indices_of(case, 50, seed=2) != indices_of(case, 50)


@pytest.mark.parametrize("seed", range(4))
def test_shard_size_and_earlier_work_change_no_bit(seed):
    case = random_case(seed, most_zones=12)
    whole = indices_of(case, 60)
    assert whole.eue_mwh.mean > 0
    for shard_size in (1, 7, 59):
        indices_of(random_case(99), 1)
        assert Evaluator(1, shard_size).simulate(case, 60).indices() == whole
    evaluator = Evaluator(1)
    assert evaluator.simulate(case, 60, evaluator.simulate(case, 25)).indices() == whole
