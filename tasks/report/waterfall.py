"""From last year's IRM to this year's, as changes that add up."""

from dataclasses import dataclass

from reliability_core.methods.impact import Impact, impact
from reliability_core.methods.requirement import Requirement
from tasks.report.content import StudyReport
from tasks.study.tables import half_width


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

    @property
    def is_within_noise(self) -> bool:
        return bool(self.points and self.noise_points and abs(self.points) <= self.noise_points)


def waterfall(report: StudyReport) -> list[Stride]:
    """Each level is the level before it plus the changes between them."""
    start, preliminary, final = report.parametric.start, report.preliminary, report.final
    strides = []
    if (in_effect := report.last_year_irm_percent) is not None:
        points, noise = start.irm_percent - in_effect, half_width(start.irm_interval)
        strides += [
            Stride("Last year's IRM in effect", in_effect, is_decision=True),
            Stride("From that IRM to last year's case", start.irm_percent, points, noise),
        ]
    strides.append(_level("Last year's case, run again", start))
    strides += (_change(s.name, s.from_previous, s.requirement, s.flagged) for s in report.parametric.steps)
    if preliminary.from_last_step.irm_points:
        strides.append(_change("From the shift to a full Tan 45", preliminary.from_last_step, preliminary.requirement))
    strides.append(_level("Preliminary base case", preliminary.requirement))

    promoted = report.lock_down.special if final.basis == "special" else None
    locked = promoted.locked if promoted else final.requirement
    in_the_fall = impact(preliminary.requirement, locked) if promoted else final.from_preliminary
    if in_the_fall.irm_points or any(row.part in ("fall_forecast", "correction") for row in report.assumptions):
        strides.append(_change("Fall forecast and corrections", in_the_fall, locked))
    if promoted:
        strides.append(_change("Late changes, promoted", promoted.impact, promoted.requirement))
    strides.append(_level("Final base case", final.requirement))

    if adoption := report.adoption:
        irm, is_adopted = adoption.irm_percent, adoption.proceedings.outcome == "adopted"
        decision = "The committee's decision" if is_adopted else "The committee adopted none"
        strides += [
            Stride(decision, irm, irm - final.requirement.irm_percent, is_decision=True),
            Stride("Final IRM, adopted" if is_adopted else "The current IRM stands", irm, is_decision=True),
        ]
    return strides


def _level(name: str, found: Requirement) -> Stride:
    return Stride(name, found.irm_percent, noise_points=half_width(found.irm_interval))


def _change(name: str, change: Impact, after: Requirement, flagged: bool = False) -> Stride:
    return Stride(name, after.irm_percent, change.irm_points, half_width(change.irm_interval), flagged=flagged)
