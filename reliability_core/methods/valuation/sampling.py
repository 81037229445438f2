"""How far a valuation samples its metric."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.convergence import (
    FURTHER_REPLICATIONS,
    TARGET_RELATIVE_SE,
    Convergence,
    ReplicationRule,
    ScenarioRun,
    estimate_of,
    has_converged,
    relative_se,
)
from reliability_core.methods.search.samples import Plan, Samples
from reliability_core.model.adjustments import Adjustment
from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.scenarios import Scenario, scenarios_of
from reliability_core.simulation.trials import Trials

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

AS_IT_IS = Adjustment()
_MOST_LOOK_AHEAD = 4


@dataclass(frozen=True)
class Sampling:
    """How far a metric was sampled. `replications` are the most that any scenario has."""

    metric: str
    replications: int
    convergence: Convergence
    scenarios: tuple[ScenarioRun, ...]

    @classmethod
    def of(cls, samples: Samples, metric: str, rule: ReplicationRule) -> Sampling:
        own = {scenario: estimate_of(values) for scenario, values in samples.values.items()}
        runs = (
            ScenarioRun(scenario.level, scenario.probability, count, own[scenario], has_converged(own[scenario]))
            for scenario, count in samples.plan.items()
            if scenario.level is not None
        )
        most = max(samples.plan.values())
        return cls(metric, most, rule.judge(samples.estimate, most, metric), tuple(runs))


def first_plan(case: Case, rule: ReplicationRule) -> Plan:
    return dict.fromkeys(scenarios_of(case), rule.first)


def is_finished(samples: Samples, rule: ReplicationRule) -> bool:
    """Whether the rule would add no replication to any scenario."""
    return all(has_converged(estimate_of(own)) or not rule.can_go_past(len(own)) for own in samples.values.values())


def sample_to_rule(
    evaluator: Evaluator, case: Case, metric: str, rule: ReplicationRule, plan: Plan, at: Adjustment = AS_IT_IS
) -> Samples:
    """Each scenario goes on from the plan until the rule stops on its own metric."""
    trials = Trials.point((metric,), at)

    def run(scenario: Scenario) -> Floats:
        values = np.empty(0)

        def converged_at(count: int) -> bool:
            nonlocal values
            if count > len(values):
                more = range(len(values), max(count, _look_ahead(values, rule)))
                values = np.concatenate([values, evaluator.trials(case, trials, scenario, more).column(0, 0, more)])
            return has_converged(estimate_of(values[:count]))

        count = rule.apply(converged_at, plan[scenario])
        return values[:count]

    return Samples({scenario: run(scenario) for scenario in plan})


def _look_ahead(values: Floats, rule: ReplicationRule) -> int:
    """Most of the way to where the rule should stop, in one pass. It cannot change where that is."""
    if not len(values):
        return 0
    ratio = relative_se(estimate_of(values))
    growth = min(0.9 * (ratio / TARGET_RELATIVE_SE) ** 2, _MOST_LOOK_AHEAD) if ratio else _MOST_LOOK_AHEAD
    return min(int(growth * len(values) / FURTHER_REPLICATIONS) * FURTHER_REPLICATIONS, rule.maximum)
