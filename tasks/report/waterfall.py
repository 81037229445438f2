"""From last year's IRM to this year's, as changes that add up."""

from dataclasses import dataclass

from reliability_core.methods.impact import Effect, Impact, impact
from reliability_core.methods.requirement import Requirement
from reliability_core.methods.results import SmoothAnchor
from tasks.report.content import StudyReport
from tasks.study.tables import half_width

_ROUNDING_POINTS = 1e-9
_TO_SMOOTH = "From Policy 5's fits to the smooth anchor"


@dataclass(frozen=True)
class Stride:
    """A change of `points` that ends at `irm_percent`, or with no `points` a level reached on the way.

    `noise_points` is half the width of the 95% interval: of the change, or else of the level.
    """

    name: str
    irm_percent: float
    points: float | None = None
    noise_points: float | None = None
    is_decision: bool = False
    flagged: bool = False
    effect: Effect | None = None
    is_of_method: bool = False

    @property
    def is_unreliable(self) -> bool:
        return bool(self.effect and not self.effect.bracketed)

    @property
    def is_within_noise(self) -> bool:
        return bool(self.points and self.noise_points and abs(self.points) <= self.noise_points)


def waterfall(report: StudyReport) -> list[Stride]:
    """Each level is the level before it plus the changes between them. Effects run from smooth anchor to smooth anchor.

    The bars that pass from one kind of result to another are no change of assumption, and have no interval.
    """
    start, preliminary, final = report.parametric.start, report.preliminary.requirement, report.final.requirement
    strides: list[Stride] = []

    def move(name: str, change: Impact, flagged: bool = False) -> None:
        effect = change.best
        reached, noise = strides[-1].irm_percent + effect.irm_points, half_width(effect.irm_interval)
        strides.append(Stride(name, reached, effect.irm_points, noise, flagged=flagged, effect=effect))

    def bridge(name: str, irm_percent: float) -> None:
        if abs(points := irm_percent - strides[-1].irm_percent) > _ROUNDING_POINTS:
            strides.append(Stride(name, irm_percent, points, is_of_method=True))

    if (in_effect := report.last_year_irm_percent) is not None:
        points, noise = start.irm_percent - in_effect, half_width(start.irm_interval)
        strides += [
            Stride("Last year's IRM in effect", in_effect, is_decision=True),
            Stride("From that IRM to last year's case", start.irm_percent, points, noise),
        ]
    strides.append(_level("Last year's case, run again", start))
    if start.smooth:
        bridge(_TO_SMOOTH, start.smooth.irm_percent)
    for step in report.parametric.steps:
        move(step.name, step.effect, step.flagged)
    reached = preliminary.smooth or preliminary
    is_from_older = start.method == "tan45" and bool(start.smooth) != bool(preliminary.smooth)
    bridge(
        "From one engine's anchor to another's" if is_from_older else "From the shift to a full Tan 45",
        reached.irm_percent,
    )
    strides.append(_level("Preliminary base case" + ", smooth anchor" * bool(preliminary.smooth), reached))

    promoted = report.lock_down.special if report.final.basis == "special" else None
    in_the_fall = impact(preliminary, promoted.locked) if promoted else report.final.from_preliminary
    if in_the_fall.irm_points or any(row.part in ("fall_forecast", "correction") for row in report.assumptions):
        move("Fall forecast and corrections", in_the_fall)
    if promoted:
        if promoted.locked.smooth and not preliminary.smooth:  # the year began under an engine that had none
            bridge(_TO_SMOOTH, promoted.locked.smooth.irm_percent)
        move("Late changes, promoted", promoted.impact)
    bridge("From the smooth anchor to Policy 5's fits", final.irm_percent)
    strides.append(_level("Final base case", final))

    if adoption := report.adoption:
        irm, is_adopted = adoption.irm_percent, adoption.proceedings.outcome == "adopted"
        decision = "The committee's decision" if is_adopted else "The committee adopted none"
        strides += [
            Stride(decision, irm, irm - final.irm_percent, is_decision=True),
            Stride("Final IRM, adopted" if is_adopted else "The current IRM stands", irm, is_decision=True),
        ]
    return strides


def _level(name: str, found: Requirement | SmoothAnchor) -> Stride:
    return Stride(name, found.irm_percent, noise_points=half_width(found.irm_interval))
