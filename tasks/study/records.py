"""What each stage of a study finds, as it is kept in the study's journal."""

import datetime
from dataclasses import dataclass, field
from typing import Literal, Self

from reliability_core.methods.alignment import Alignment
from reliability_core.methods.explain import Explanation
from reliability_core.methods.impact import Impact
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.review import Review
from reliability_core.methods.voting import Proceedings
from reliability_core.model.decisions import Decision, Gate
from reliability_core.model.study import Step
from reliability_core.simulation.indices import Estimate


@dataclass(frozen=True)
class Assumption:
    """A row of the assumptions matrix. `case_digest` is that of the case after it."""

    part: Literal["parametric", "fall_forecast", "correction", "late"]
    name: str
    date: datetime.date
    source: str
    description: str
    installed_change_mw: float
    peak_change_mw: float
    case_digest: str


@dataclass(frozen=True)
class StepResult:
    """The expectation is held to `effect.best`. `effect` differs from `from_previous` only after a shift."""

    name: str
    requirement: Requirement
    effect: Impact
    from_previous: Impact
    from_last_year: Impact
    expected: str | None
    flagged: bool

    @classmethod
    def of(cls, step: Step, found: Requirement, effect: Impact, from_previous: Impact, from_last_year: Impact) -> Self:
        expected = step.expectation
        flagged = expected is not None and not expected.holds(effect.best.irm_points)
        in_words = str(expected) if expected else None
        return cls(step.change.name, found, effect, from_previous, from_last_year, in_words, flagged)


@dataclass(frozen=True)
class Parametric:
    """`start` is last year's case on this year's replications. The steps' changes and effects add up to `total`."""

    replications: int
    notices: tuple[str, ...]
    start: Requirement
    steps: tuple[StepResult, ...]
    total: Impact


@dataclass(frozen=True)
class Preliminary:
    """`from_last_step` is zero unless that step was a shift. `cautions` has what the check of convergence found."""

    requirement: Requirement
    from_last_step: Impact
    review: Review
    flagged_steps: tuple[str, ...]
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class SensitivityResult:
    """After a shift, `impact` is against the base case under the same shift."""

    name: str
    group: str
    pair: str | None
    sweep: str | None
    coordinates: dict[str, str]
    description: str
    status: Literal["done", "out_of_reach", "failed"]
    reason: str | None = None
    requirement: Requirement | None = None
    impact: Impact | None = None


@dataclass(frozen=True)
class Sensitivities:
    base_irm_percent: float
    cases: tuple[SensitivityResult, ...]


@dataclass(frozen=True)
class Lock:
    """What the lock-down freezes."""

    date: datetime.date
    seed: int
    case_digest: str
    assumptions: tuple[Assumption, ...]


@dataclass(frozen=True)
class SpecialSensitivity:
    late_changes: tuple[Assumption, ...]
    locked: Requirement
    requirement: Requirement
    impact: Impact


@dataclass(frozen=True)
class LockDown:
    lock: Lock
    review: Review
    special: SpecialSensitivity | None


@dataclass(frozen=True)
class Final:
    """`explanation` and `lole_history`, which is by number of replications, are at the anchor."""

    basis: Literal["locked", "special"]
    requirement: Requirement
    from_preliminary: Impact
    cautions: tuple[str, ...]
    explanation: Explanation
    lole_history: dict[int, Estimate]


@dataclass(frozen=True)
class Adoption:
    irm_percent: float
    icr_mw: float
    base_irm_percent: float
    current_irm_percent: float | None
    proceedings: Proceedings


@dataclass(frozen=True)
class Aligned:
    """The two cases' folders are relative to the store. `files` has the hash of each file in them, by path."""

    alignment: Alignment
    final_case: str
    aligned_case: str
    files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Approval:
    """`subject` is the hash of what was decided on. No name is verified: `by` is as it was declared."""

    gate: Gate
    subject: str
    decision: Decision
    source: Literal["study file", "command line", "form"]


Stage = Literal["parametric", "preliminary", "sensitivities", "lock_down", "final", "adoption", "alignment"]
RECORDS: dict[Stage, type] = {
    "parametric": Parametric,
    "preliminary": Preliminary,
    "sensitivities": Sensitivities,
    "lock_down": LockDown,
    "final": Final,
    "adoption": Adoption,
    "alignment": Aligned,
}
STAGE_OF: dict[type, Stage] = {record: stage for stage, record in RECORDS.items()}
