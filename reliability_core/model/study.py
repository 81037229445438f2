"""One year's study, as a value."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import accumulate
from typing import Literal

from reliability_core.model.case import Case
from reliability_core.model.changes import Change, Edit
from reliability_core.model.decisions import Decision, Gate

Direction = Literal["up", "down", "either"]


@dataclass(frozen=True)
class Expectation:
    """How a step should move the IRM: which way, and by how many points."""

    direction: Direction
    least_points: float = 0.0
    most_points: float | None = None

    def holds(self, change_points: float) -> bool:
        size = {"up": change_points, "down": -change_points, "either": abs(change_points)}[self.direction]
        return self.least_points <= size and (self.most_points is None or size <= self.most_points)

    def __str__(self) -> str:
        way = "either way" if self.direction == "either" else self.direction
        return way if self.most_points is None else f"{way} by {self.least_points:g} to {self.most_points:g} points"


@dataclass(frozen=True)
class Method:
    """How a case is returned to 0.1 days a year. A Tan 45 with no knee falls back on the shift in `shift_zones`."""

    name: Literal["tan45", "shift"] = "tan45"
    shift_zones: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    change: Change
    expectation: Expectation | None = None
    method: Method = Method()


@dataclass(frozen=True)
class Sensitivity:
    """Edits to the preliminary base case. A high and a low case share a `pair`, and a grid's cases a `sweep`."""

    name: str
    edits: tuple[Edit, ...]
    case_digest: str
    method: Method = Method()
    group: str = "other"
    pair: str | None = None
    sweep: str | None = None
    coordinates: dict[str, str] = field(default_factory=dict)
    has_limited_resources: bool = False


@dataclass(frozen=True)
class LastYear:
    """`irm_percent` is the IRM in effect."""

    case: Case
    irm_percent: float | None = None
    replications: int | None = None


@dataclass(frozen=True)
class Study:
    name: str
    lock_down: date
    last_year: LastYear
    steps: tuple[Step, ...] = ()
    sensitivities: tuple[Sensitivity, ...] = ()
    fall_forecast: tuple[Change, ...] = ()
    corrections: tuple[Change, ...] = ()
    late_changes: tuple[Change, ...] = ()
    decisions: dict[Gate, Decision] = field(default_factory=dict)
    seed: int | None = None
    replications: int | None = None
    srm_percent: tuple[float, ...] | None = None

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """In the order in which they apply."""
        return *(step.change for step in self.steps), *self.fall_forecast, *self.corrections, *self.late_changes

    @property
    def is_provisional(self) -> bool:
        """Then it is fit to be checked, but its cases are not yet those to be simulated."""
        edits = (*(change.edits for change in self.changes), *(one.edits for one in self.sensitivities))
        return any(edit.is_provisional for some in edits for edit in some)

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """Last year's, and then the case after each change."""
        return tuple(accumulate(self.changes, lambda case, change: change.apply(case), initial=self.last_year.case))

    @property
    def preliminary_case(self) -> Case:
        return self.cases[len(self.steps)]

    @property
    def locked_case(self) -> Case:
        return self.cases[-1 - len(self.late_changes)]

    @property
    def special_case(self) -> Case:
        return self.cases[-1]
