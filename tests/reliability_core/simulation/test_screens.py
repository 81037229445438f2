"""The screened engine against the plain one, and scans against the engine."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.lines import Line
from tests.reliability_core.build import by_needs, link
from tests.reliability_core.simulation.plain_engine import PlainEngine
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES, some_features

SEEDS = st.integers(0, 2**32)


def assert_same_as_plain(case, seed, replications):
    indices = Evaluator(seed).simulate(case, replications).indices()
    expected, step_days = PlainEngine(case, seed).means(replications)
    parts = {None: indices} | indices.zones
    found = {(part, name): getattr(parts[part], name).mean for part in parts for name in INDEX_NAMES}
    assert found == pytest.approx({key: expected[key] for key in found}, abs=1e-4)
    assert {use.step: use.days.mean for use in indices.eop_steps if use.days.mean} == pytest.approx(dict(step_days))


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(seed=SEEDS)
def test_random_cases_agree_with_the_plain_engine(seed):
    assert_same_as_plain(random_case(seed), seed, replications=2)


@pytest.mark.parametrize(("seed", "feature"), list(enumerate(FEATURES)))
def test_each_optional_input_agrees_with_the_plain_engine(seed, feature):
    assert_same_as_plain(random_case(seed, most_zones=4, features=[feature]), seed, replications=1)


@pytest.mark.parametrize("seed", range(100, 112))
def test_optional_inputs_together_agree_with_the_plain_engine(seed):
    features = some_features(seed) if seed % 4 else FEATURES
    assert_same_as_plain(random_case(seed, most_zones=5, features=features), seed, replications=1)


@pytest.mark.parametrize("seed", range(10))
def test_shard_size_changes_no_bit_with_optional_inputs(seed):
    case = random_case(seed, features=FEATURES)
    lines = [Line((0,) * len(case.study_zones), (3,) * len(case.study_zones), 4, (1,))]

    def results(shard_size):
        evaluator = Evaluator(seed, shard_size)
        (scanned,) = evaluator.scan(case, lines, range(12))
        return evaluator.simulate(case, 12).indices(), scanned.mean.tolist(), scanned.samples.tolist()

    assert results(1) == results(5) == results(12)


def lole_with(case, added_mw, seed, replications):
    perfect_mw = {row.zone: row.perfect_mw for row in case.zones}
    trial = case.with_perfect_mw(
        {zone: perfect_mw[zone] + mw for zone, mw in zip(case.study_zones, added_mw, strict=True)}
    )
    return Evaluator(seed).simulate(trial, replications).lole_days()


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(seed=SEEDS)
def test_a_scan_agrees_with_simulating_each_trial(seed):
    assert_scan_same_as_trials(random_case(seed, most_zones=9), seed, replications=12)


@pytest.mark.parametrize("seed", range(20))
def test_a_scan_agrees_with_simulating_each_trial_with_optional_inputs(seed):
    assert_scan_same_as_trials(random_case(seed, features=some_features(seed)), seed, replications=6)


@pytest.mark.parametrize("seed", range(200, 212))
def test_a_scan_agrees_with_simulating_each_trial_with_limits_on_calls(seed):
    features = ["rationed_steps", "storage"][: 1 + seed % 2]
    assert_scan_same_as_trials(random_case(seed, features=features), seed, replications=20)


def assert_scan_same_as_trials(case, seed, replications):
    random = np.random.default_rng(seed)
    zones = len(case.study_zones)
    lines = [
        Line(tuple(random.uniform(-10, 70, zones)), tuple(random.uniform(-8, 8, zones)), trials, (trials // 2,))
        for trials in (1, 2, 5, 11, 7)
    ]
    for line, found in zip(lines, Evaluator(seed).scan(case, lines, range(replications)), strict=True):
        trials = [np.array(line.origin_mw) + trial * np.array(line.step_mw) for trial in range(line.trials)]
        expected = [lole_with(case, added_mw, seed, replications) for added_mw in trials]
        assert found.mean == pytest.approx([estimate.mean for estimate in expected], abs=1e-12)
        sampled = expected[line.sampled[0]]
        assert found.samples.mean() == pytest.approx(sampled.mean, abs=1e-12)
        assert found.samples.std(ddof=1) / replications**0.5 == pytest.approx(sampled.se, abs=1e-7)


def test_a_scan_is_exact_where_the_shortage_is_too_small_to_count():
    # B is always 0.0005 MW short, and A is short by more from trial 3 on.
    case = by_needs({"A": -2, "B": 0.0005}, links=[link("A-B", 0, 0)])
    (found,) = Evaluator().scan(case, [Line((0, 0), (-1, 0), 5)], range(1))
    assert found.mean.tolist() == [0, 0, 0, 1, 1]
