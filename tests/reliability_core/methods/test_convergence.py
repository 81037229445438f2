import pytest

from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import small_case, unit


def coin(chance):
    """One hour that is lost with this chance, so that the relative standard error is sqrt((1 - p) / (p n))."""
    return small_case({"A": [50]}, [unit("plant", "A", 100, eford=chance)])


def test_a_steady_case_stops_at_1000():
    evaluation = evaluate(Evaluator(), coin(0.9))
    assert (evaluation.indices.replications, evaluation.convergence.status) == (1000, "converged")


def test_the_rule_stops_at_the_first_multiple_of_250_that_is_enough():
    indices = evaluate(Evaluator(), coin(0.3)).indices
    assert indices.replications % 250 == 0
    assert 3250 <= indices.replications <= 4500  # 0.7 / (0.3 x 0.025²) is 3,733, and its own error is 135
    assert indices.lole_days.se <= 0.025 * indices.lole_days.mean
    for fewer in range(1000, indices.replications, 250):
        lole = Evaluator().simulate(coin(0.3), fewer).lole_days()
        assert lole.se > 0.025 * lole.mean
    assert indices == evaluate(Evaluator(), coin(0.3), ReplicationRule(fixed=indices.replications)).indices


@pytest.mark.parametrize(
    ("chance", "rule", "replications", "status", "words"),
    [
        (0.05, ReplicationRule(maximum=1600), 1600, "not_converged", "Not converged at the maximum of 1,600"),
        (0.05, ReplicationRule(maximum=300), 300, "not_converged", "Not converged at the maximum of 300"),
        (0.05, ReplicationRule(fixed=1200), 1200, "not_converged", "Not converged at the 1,200 replications asked for"),
        (
            None,
            ReplicationRule(maximum=1500),
            1500,
            "no_loss",
            "No day of loss of load was seen in the maximum of 1,500",
        ),
        (1, ReplicationRule(fixed=1), 1, "not_converged", "no standard error"),
    ],
)
def test_stopping_short_is_said_plainly(chance, rule, replications, status, words):
    evaluation = evaluate(Evaluator(), coin(chance), rule)
    assert (evaluation.indices.replications, evaluation.convergence.status) == (replications, status)
    assert words in evaluation.convergence.message


@pytest.mark.parametrize("arguments", [{"fixed": 0}, {"maximum": -5}])
def test_counts_must_be_positive(arguments):
    with pytest.raises(InputError, match="at least 1"):
        ReplicationRule(**arguments)
