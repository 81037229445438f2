"""A case's indices, with where their risk lies."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from reliability_core.methods.convergence import Evaluation, ReplicationRule, has_converged
from reliability_core.model.case import Case
from reliability_core.simulation.demand import level_probabilities
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.moments import Moments
from reliability_core.simulation.network import closed_ways, has_ties, interfaces_of
from reliability_core.simulation.risk import Event, ExplainedShard, Risk, explain_shard, worst_events
from reliability_core.simulation.tally import Tally


@dataclass(frozen=True)
class Share:
    """A part of the study area's indices. The parts of one table add up to the whole."""

    lole_days: Estimate
    lolh_hours: Estimate
    eue_mwh: Estimate


@dataclass(frozen=True)
class Binding:
    """Loss-of-load hours a year in which one more MW of this limit, and nothing else, would lower the shortage."""

    kind: str
    name: str
    direction: str
    hours: Estimate
    share_of_loss_hours: float


@dataclass(frozen=True)
class Explanation:
    evaluation: Evaluation
    by_month: dict[int, Share]
    by_hour: dict[int, Share]
    by_level: dict[str, Share]
    month_by_hour_lolh: list[list[float]]
    binding: list[Binding]
    worst_events: list[Event]

    def as_document(self) -> dict[str, Any]:
        document = asdict(self)
        del document["evaluation"]
        return self.evaluation.as_document() | document


class _RiskTally:
    def __init__(self, case: Case) -> None:
        self.tally = Tally(case)
        self.events: list[Event] = []
        self._moments: dict[str, tuple[Moments, tuple[int, ...]]] = {}

    def add(self, shard: ExplainedShard) -> None:
        self.events = worst_events(self.events + shard.events)
        for outcomes, risk in zip(shard.outcomes, shard.risks, strict=True):
            self.tally.add(outcomes)
            for name, values in zip(Risk._fields, risk, strict=True):
                moments, _ = self._moments.setdefault(name, (Moments(values[0].size), values.shape[1:]))
                moments.add(values.reshape(len(values), values[0].size))

    def estimates(self, name: str) -> list[list[Estimate]]:
        moments, shape = self._moments[name]
        columns = np.arange(len(moments.sums)).reshape(shape).tolist()
        return [[moments.estimate(column) for column in row] for row in columns]


def explain(evaluator: Evaluator, case: Case, rule: ReplicationRule | None = None) -> Explanation:
    """On the same replications as `evaluate`."""
    rule, risk = rule or ReplicationRule(), _RiskTally(case)

    def converged_at(count: int) -> bool:
        more = range(risk.tally.replications, count)
        evaluator.reduce(partial(explain_shard, seed=evaluator.seed), case, more, risk.add)
        return has_converged(risk.tally.lole_days())

    replications, indices = rule.apply(converged_at, rule.first), risk.tally.indices()
    # With no ties, the last stage's programme is the unassisted one.
    interfaces = interfaces_of(case, assisted=has_ties(case))
    closed = closed_ways(case)  # no more MW of their limits would help
    binding = [
        Binding(kind, name, direction, hours, hours.mean / indices.lolh_hours.mean)
        for (kind, name), both in zip(interfaces, risk.estimates("binding"), strict=False)
        for direction, hours in zip(("forward", "reverse"), both, strict=True)
        if hours.mean > 0 and not (kind == "link" and (name, direction) in closed)
    ]
    by_month, by_hour, by_level = ([Share(*row) for row in risk.estimates(name)] for name in Risk._fields[:3])
    return Explanation(
        evaluation=Evaluation(indices, rule.judge(indices.lole_days, replications)),
        by_month=dict(enumerate(by_month, start=1)),
        by_hour=dict(enumerate(by_hour)),
        by_level=dict(zip(level_probabilities(case)[0], by_level, strict=True)),
        month_by_hour_lolh=[[hours.mean for hours in month] for month in risk.estimates("month_by_hour")],
        binding=sorted(binding, key=lambda item: -item.hours.mean),
        worst_events=risk.events,
    )
