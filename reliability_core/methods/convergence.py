"""How many replications are enough (Policy 5, 3.8)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from reliability_core.model import limits
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats
from reliability_core.simulation.indices import INDEX_LABELS, Estimate, Indices
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import ALL_LEVELS, scenarios_of

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator
    from reliability_core.simulation.tally import Tally

FIRST_REPLICATIONS = 1000
FURTHER_REPLICATIONS = 250
TARGET_RELATIVE_SE = 0.025
DEFAULT_MAXIMUM = 20_000
_POINTS_IN_A_HISTORY = 60


@dataclass(frozen=True)
class Convergence:
    """Whether an index met the standard error of 0.025 of its mean, and a sentence that says so."""

    status: Literal["converged", "not_converged", "no_loss"]
    relative_se: float | None
    message: str


def relative_se(lole: Estimate) -> float | None:
    return lole.se / lole.mean if lole.mean > 0 and lole.se is not None else None


def has_converged(lole: Estimate) -> bool:
    ratio = relative_se(lole)
    return ratio is not None and ratio <= TARGET_RELATIVE_SE


@dataclass(frozen=True)
class ReplicationRule:
    """A fixed number of replications, or else 1,000 and then 250 more at a time, up to `maximum`."""

    fixed: int | None = None
    maximum: int = DEFAULT_MAXIMUM

    def __post_init__(self) -> None:
        for name, count in (("number", self.fixed), ("maximum number", self.maximum)):
            if count is not None and count < 1:
                raise InputError(f"the {name} of replications must be at least 1, not {count}")
            limits.REPLICATIONS.check(count or 0)

    @property
    def first(self) -> int:
        return self.fixed or min(FIRST_REPLICATIONS, self.maximum)

    def can_go_past(self, replications: int) -> bool:
        return not self.fixed and replications < self.maximum

    def apply(self, converged_at: Callable[[int], bool], start: int) -> int:
        """The number at which the rule stops. `converged_at` is asked about each number in turn, the last included."""
        replications = start
        while not converged_at(replications) and self.can_go_past(replications):
            replications = min(replications + FURTHER_REPLICATIONS, self.maximum)
        return replications

    def judge(self, lole: Estimate, replications: int, index: str = "lole_days") -> Convergence:
        label, loss = INDEX_LABELS[index], "day of loss of load" if index == "lole_days" else "loss of load"
        count = f"{replications:,} replication{'s' * (replications != 1)}"
        stop = f"the {count} asked for" if self.fixed else f"the maximum of {count}"
        ratio = relative_se(lole)
        if lole.mean == 0:
            message = f"No {loss} was seen in {stop}. {label} is too small to measure with so few, or zero."
            return Convergence("no_loss", None, message)
        if ratio is None:
            return Convergence("not_converged", None, "Not converged: one replication gives no standard error.")
        error = f"the standard error of {label} is {ratio:.4f} of its mean"
        if has_converged(lole):
            return Convergence("converged", ratio, f"Converged at {count}: {error}, within {TARGET_RELATIVE_SE}.")
        return Convergence("not_converged", ratio, f"Not converged at {stop}: {error}, above {TARGET_RELATIVE_SE}.")


@dataclass(frozen=True)
class Evaluation:
    indices: Indices
    convergence: Convergence

    def as_document(self) -> dict[str, Any]:
        return self.indices.as_document() | {"convergence": asdict(self.convergence)}


@dataclass(frozen=True)
class ScenarioRun:
    """One load level on its own histories. `value` is the index that its stopping rule read."""

    level: str
    probability: float
    replications: int
    value: Estimate
    converged: bool


@dataclass(frozen=True)
class WeightedEvaluation(Evaluation):
    scenarios: tuple[ScenarioRun, ...]

    def as_document(self) -> dict[str, Any]:
        return super().as_document() | {"scenarios": list(map(asdict, self.scenarios))}


def evaluate(evaluator: Evaluator, case: Case, rule: ReplicationRule | None = None) -> Evaluation:
    """A case's indices, on as many replications as the rule asks for: of each scenario, if it has separate ones."""
    rule, scenarios = rule or ReplicationRule(), scenarios_of(case)
    if scenarios == (ALL_LEVELS,):
        return evaluate_together(evaluator, case, rule)
    from reliability_core.simulation.tally import Tally, weighted_indices  # they import numba

    parts, runs = [], []
    for scenario in scenarios:
        tally = evaluator.simulate(case, rule.first, Tally(case, scenario))
        converge(evaluator, case, rule, tally)
        lole = tally.lole_days()
        parts.append((scenario.probability, tally))
        runs.append(
            ScenarioRun(str(scenario.level), scenario.probability, tally.replications, lole, has_converged(lole))
        )
    indices = weighted_indices(parts)
    return WeightedEvaluation(indices, rule.judge(indices.lole_days, indices.replications), tuple(runs))


def evaluate_together(evaluator: Evaluator, case: Case, rule: ReplicationRule) -> Evaluation:
    """With every load level on the same histories, as Policy 5 has it, whatever the case says."""
    tally = evaluator.simulate(case, rule.first)
    converge(evaluator, case, rule, tally)
    return Evaluation(tally.indices(), rule.judge(tally.lole_days(), tally.replications))


def lole_history(evaluator: Evaluator, case: Case, replications: int) -> dict[int, Estimate]:
    """LOLE as it stood after evenly spaced numbers of replications, the last included."""
    line = Line.point(np.zeros(len(case.study_zones)), sampled=True)
    samples = evaluator.scan(case, [line], range(replications))[0].samples[:, 0]
    counts = np.unique(np.linspace(0, replications, _POINTS_IN_A_HISTORY + 1).round().astype(int)).tolist()
    return {n: estimate_of(samples[:n]) for n in counts if n > 1 or n == replications}


def estimate_of(samples: Floats) -> Estimate:
    return Estimate(
        float(samples.mean()), float(samples.std(ddof=1)) / len(samples) ** 0.5 if len(samples) > 1 else None
    )


def converge(evaluator: Evaluator, case: Case, rule: ReplicationRule, tally: Tally) -> None:
    """Adds replications to the tally until the rule stops."""
    rule.apply(lambda count: has_converged(evaluator.simulate(case, count, tally).lole_days()), tally.replications)
