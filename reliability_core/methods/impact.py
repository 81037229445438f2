"""What a change does to the requirements."""

from dataclasses import dataclass

from reliability_core.methods.requirement import Requirement, interval_of_change
from reliability_core.methods.results import Interval


@dataclass(frozen=True)
class Impact:
    """In percentage points, with the 95% interval of the IRM's change."""

    from_irm_percent: float
    irm_points: float
    lcr_points: dict[str, float]
    irm_interval: Interval | None


def impact(before: Requirement, after: Requirement) -> Impact:
    points, earlier = after.irm_percent - before.irm_percent, before.lcr_percent
    return Impact(
        from_irm_percent=before.irm_percent,
        irm_points=points,
        lcr_points={name: lcr - earlier[name] for name, lcr in after.lcr_percent.items() if name in earlier},
        irm_interval=interval_of_change(points, before, after),
    )
