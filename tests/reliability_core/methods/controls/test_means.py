"""The estimate is unbiased only if the controls' means are exact."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from reliability_core.methods.controls.jobs import controlled_shard, design_shard
from reliability_core.methods.controls.tails import hinge, step, tails
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES, some_features


def normal_hinge(z):
    return z * norm.cdf(z) + norm.pdf(z)


def test_the_step_and_hinge_are_the_normal_distributions():
    z = np.linspace(-30, 30, 9973)
    assert step(z) == pytest.approx(norm.cdf(z), abs=5e-7)
    assert hinge(z) == pytest.approx(normal_hinge(z), abs=1e-6)


@pytest.mark.parametrize(("sources", "width"), [(0, 1), (1, 3), (7, 2), (7, 40), (7, 5000)])
def test_tails_match_enumeration(sources, width):
    random = np.random.default_rng(sources)
    stakes = np.tile(random.uniform(1, 300, sources), (3, 1))
    stakes[1:, ::2] *= random.choice([0, 0.37, 1.2], stakes[1:, ::2].shape)
    lost_pu = np.c_[np.zeros(sources), random.random(sources), np.ones(sources)]
    chance = random.dirichlet([8, 0.5, 0.5], sources)
    chance[1:3] = np.array([[0, 0, 1], [1 - 1e-7, 0, 1e-7]])[: len(chance[1:3])]
    states, each = np.array(list(product(range(3), repeat=sources)), int), np.arange(sources)
    likelihood, found = chance[each, states].prod(axis=1), tails(stakes, lost_pu, chance, width)
    thresholds = found.nearest(np.r_[-1e5, np.linspace(-8 * width, stakes.sum(axis=1).max() + 8 * width, 60), 1e5])
    for row, stake in enumerate(stakes):
        z = ((lost_pu[each, states] * stake).sum(axis=1) - thresholds[:, None]) / width
        steps, hinges = found.at(np.array(row), thresholds)
        assert steps == pytest.approx(norm.cdf(z) @ likelihood, abs=1e-9)
        assert hinges == pytest.approx(width * normal_hinge(z) @ likelihood, abs=1e-5)


def errors_of_the_means(case, replications):
    """In standard errors, for the controls that vary often enough for those to be known."""
    controls = design_shard(case, range(1), seed=1).value
    if controls is None:
        return []
    found = controlled_shard(case, range(replications), seed=1, controls=controls).value.deviations
    found = found.reshape(replications, -1)
    spread = found.std(axis=0)
    common = (spread > 1e-6) & ((np.abs(found - np.median(found, axis=0)) > 0.5 * spread).sum(axis=0) >= 80)
    return (found.mean(axis=0)[common] / spread[common] * replications**0.5).tolist()


@pytest.mark.parametrize("feature", [None, *FEATURES, "several"])
def test_simulated_controls_have_their_exact_means(feature):
    errors = []
    for seed in range(3):
        features = some_features(seed) if feature == "several" else [feature] if feature else []
        errors += errors_of_the_means(random_case(seed, 4, features), 500)
    assert len(errors) >= 3
    assert np.abs(errors).max() < 4.5
