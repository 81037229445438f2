"""A case's indices with variance reduction."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from reliability_core.methods.convergence import (
    FIRST_REPLICATIONS,
    FURTHER_REPLICATIONS,
    Evaluation,
    ReplicationRule,
    evaluate,
    has_converged,
)
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.simulation.indices import INDEX_NAMES, FourIndices, Indices

if TYPE_CHECKING:
    from reliability_core.methods.controls.jobs import Controlled
    from reliability_core.methods.controls.values import Controls
    from reliability_core.simulation.evaluator import Evaluator

FIRST_REDUCED, FURTHER_REDUCED = 250, 50


@dataclass(frozen=True)
class VarianceReduction:
    """`applied` is False if the run fell back on plain sampling. A ratio is plain variance over reported."""

    applied: bool
    plain: FourIndices
    variance_ratio: dict[str, float]
    message: str


@dataclass(frozen=True)
class ReducedEvaluation(Evaluation):
    """Only the study area's four indices and outage duration are adjusted. The rest of `indices` is plain."""

    variance_reduction: VarianceReduction

    def as_document(self) -> dict[str, Any]:
        return super().as_document() | {"variance_reduction": asdict(self.variance_reduction)}


def require_shared_histories(case: Case) -> None:
    if case.settings.scenario_histories != "shared":
        raise InputError(
            'variance reduction needs scenario_histories = "shared", and this case has "separate".'
            " Run it without variance reduction, or change that setting"
        )


def evaluate_reduced(evaluator: Evaluator, case: Case, rule: ReplicationRule | None = None) -> ReducedEvaluation:
    """As `evaluate`, on the same histories, but the rule reads the reduced error and may stop from 250 replications."""
    require_shared_histories(case)
    # These import numba.
    from reliability_core.methods.controls.jobs import controlled_shard, design_shard
    from reliability_core.methods.controls.regression import Regression
    from reliability_core.simulation.tally import Tally

    rule = rule or ReplicationRule()
    designs: list[Controls | None] = []
    evaluator.reduce(partial(design_shard, seed=evaluator.seed), case, range(1), designs.append)
    if (controls := designs[0]) is None:
        return _not_applied(evaluate(evaluator, case, rule), "its pilot found no shortage")
    tally, regression = Tally(case), Regression(len(controls.weights))

    def add(shard: Controlled) -> None:
        tally.add(shard.outcomes)
        regression.add(shard.outcomes.indices[:, 0], shard.deviations)

    job, count = partial(controlled_shard, seed=evaluator.seed, controls=controls), FIRST_REDUCED
    while True:
        count = rule.fixed or min(count, rule.maximum)
        evaluator.reduce(job, case, range(tally.replications, count), add)
        adjusted, early = regression.estimates(), count < FIRST_REPLICATIONS
        done = has_converged(adjusted[0].lole_days) if adjusted else not early and has_converged(tally.lole_days())
        if done or not rule.can_go_past(count):
            break
        count += FURTHER_REDUCED if early else FURTHER_REPLICATIONS
    plain = tally.indices()
    if adjusted is None:
        return _not_applied(
            Evaluation(plain, rule.judge(plain.lole_days, count)), "losses were too few, or never varied"
        )
    indices = replace(plain, **vars(adjusted[0]), outage_duration_hours=adjusted[1])
    ratios = {name: _variance_ratio(plain, indices, name) for name in INDEX_NAMES}
    message = (
        f"Variance reduction divides the variance of LOLE by {ratios['lole_days']:,.1f}. It adjusts only the"
        " study area's indices and outage duration. Zones, emergency steps and years are plain: compare them with the"
        " plain indices."
    )
    reduction = VarianceReduction(True, _four(plain), ratios, message)
    return ReducedEvaluation(indices, rule.judge(indices.lole_days, count), reduction)


def _not_applied(plain: Evaluation, reason: str) -> ReducedEvaluation:
    message = f"Variance reduction was not applied, because {reason}. Every figure is plain."
    reduction = VarianceReduction(False, _four(plain.indices), dict.fromkeys(INDEX_NAMES, 1.0), message)
    return ReducedEvaluation(plain.indices, plain.convergence, reduction)


def _four(indices: Indices) -> FourIndices:
    return FourIndices(*(getattr(indices, name) for name in INDEX_NAMES))


def _variance_ratio(plain: Indices, reduced: Indices, name: str) -> float:
    before, after = getattr(plain, name).se, getattr(reduced, name).se
    return float((before / after) ** 2) if after else 1.0
