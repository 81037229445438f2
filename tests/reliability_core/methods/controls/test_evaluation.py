from dataclasses import replace

import numpy as np
import pytest

from reliability_core.methods.controls.evaluation import evaluate_reduced
from reliability_core.methods.controls.regression import Regression
from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import INDEX_NAMES
from tests.reliability_core.build import small_case, unit
from tests.reliability_core.methods import exact as zonal
from tests.reliability_core.methods.valuation.exact import exact, windy_week
from tests.reliability_core.simulation.random_cases import random_case

WEEK = windy_week("shared")


def assert_unbiased_and_covering(estimates, expected):
    means, errors = np.array([(one.mean, one.se) for one in estimates]).T
    assert abs(means.mean() - expected) < 3.5 * means.std() / len(means) ** 0.5
    assert (abs(means - expected) <= 1.96 * errors).mean() >= 0.95 - 3 * (0.95 * 0.05 / len(means)) ** 0.5
    assert 0.8 < errors.mean() / means.std() < 1.4


def test_every_index_is_unbiased_and_covered_where_the_rule_stops():
    runs = [evaluate_reduced(Evaluator(seed), WEEK) for seed in range(120)]
    expected = {name: exact(name) for name in INDEX_NAMES}
    expected["outage_duration_hours"] = expected["lolh_hours"] / expected["lolev"]
    for name, value in expected.items():
        assert_unbiased_and_covering([getattr(run.indices, name) for run in runs], value)
    assert all(run.convergence.status == "converged" and run.indices.replications >= 250 for run in runs)
    assert np.mean([run.indices.replications for run in runs]) < 1000


def test_a_network_is_unbiased_and_covered_with_far_less_variance():
    case, rule = zonal.three_zones(), ReplicationRule(fixed=400)
    margin = 100 * (sum(zonal.INSTALLED.values()) / sum(zonal.PEAK.values()) - 1)
    case = case.with_perfect_mw({"A": 450 * 0.92, "J": -300 * 0.9, "K": -150 * 0.88})
    runs = [evaluate_reduced(Evaluator(seed), case, rule) for seed in range(120)]
    assert_unbiased_and_covering([run.indices.lole_days for run in runs], zonal.exact_lole(margin, 300, 150))
    plain = [run.variance_reduction.plain.lole_days.mean for run in runs]
    assert np.var(plain) > 3 * np.var([run.indices.lole_days.mean for run in runs])


def test_fitting_adds_no_bias_even_on_few_skewed_replications():
    """Coefficients fitted on the replications that they adjust would be biased here."""
    random, found = np.random.default_rng(0), []
    for _ in range(1000):
        control, regression = random.exponential(size=40), Regression(1)
        regression.add(np.tile(5 + control[:, None] ** 2, 4), np.tile(control[:, None, None] - 1, (3, 1)))
        found.append(regression.estimates()[0].lole_days.mean)
    assert abs(np.mean(found) - 7) < 3.5 * np.std(found) / len(found) ** 0.5


@pytest.mark.parametrize("case", [WEEK, random_case(1, 4, ["storage", "contracts"])], ids=["week", "random"])
def test_sharding_changes_no_bit_and_the_other_figures_are_plain(case):
    rule = ReplicationRule(fixed=123)
    whole, *split = (evaluate_reduced(Evaluator(shard_size=size), case, rule) for size in (None, 1, 7, 64))
    assert split == [whole] * 3
    plain, reduction = evaluate(Evaluator(), case, rule).indices, whole.variance_reduction
    assert reduction.applied
    assert whole.indices.lole_days != plain.lole_days
    assert replace(whole.indices, **vars(reduction.plain), outage_duration_hours=plain.outage_duration_hours) == plain


@pytest.mark.parametrize(
    ("load", "eford", "status"),
    [(0, 0.1, "no_loss"), (50, 0.012, "not_converged"), (150, None, "converged")],
    ids=["no risk", "few losses", "certain loss"],
)
def test_it_falls_back_on_the_plain_rule(load, eford, status):
    case, rule = small_case({"A": [load]}, [unit("plant", "A", 100, eford)]), ReplicationRule(maximum=1250)
    reduced, plain = evaluate_reduced(Evaluator(), case, rule), evaluate(Evaluator(), case, rule)
    assert (reduced.indices, reduced.convergence) == (plain.indices, plain.convergence)
    assert reduced.convergence.status == status
    assert not reduced.variance_reduction.applied


def test_a_perfect_fit_still_allows_for_losses_not_yet_seen():
    """The control explains every loss of the plant, and the pilot and the run may both miss the rare loss of B."""
    units = [unit("plant", "A", 100, 0.3), unit("rare", "B", 100, 0.002)]
    case = small_case({"A": [50], "B": [50]}, units)
    runs = [evaluate_reduced(Evaluator(seed), case).indices.lole_days for seed in range(30)]
    assert all(abs(run.mean - (1 - 0.7 * 0.998)) < 3 * run.se for run in runs)


@pytest.mark.parametrize("rule", [ReplicationRule(fixed=1), ReplicationRule(maximum=7), ReplicationRule(maximum=260)])
def test_the_rules_limits_hold(rule):
    assert evaluate_reduced(Evaluator(), WEEK, rule).indices.replications == (rule.fixed or rule.maximum)


def test_separate_scenarios_are_refused():
    with pytest.raises(InputError, match="scenario_histories"):
        evaluate_reduced(Evaluator(), windy_week("separate"))
