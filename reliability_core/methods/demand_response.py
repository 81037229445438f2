"""Next year's special case resources and EDRP, from three years' growth (Policy 5, 3.5.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import fsum, inf
from statistics import fmean

from reliability_core.inputs.enrolment import YEARS_NEEDED
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Relief


@dataclass(frozen=True)
class Projection:
    current_mw: float
    growth_percent: float
    projected_mw: float


def project_enrolment(icap_mw: Mapping[str, Sequence[float]], *, by_zone: bool = False) -> dict[str, Projection]:
    """From each zone's last four years, oldest first. All grow at the whole program's rate, unless `by_zone`."""
    for zone, history in icap_mw.items():
        if len(history) != YEARS_NEEDED or not all(0 <= mw < inf for mw in history):
            raise InputError(f"zone {zone!r} needs {YEARS_NEEDED} years of installed capacity, each 0 MW or more")
    totals = [fsum(year) for year in zip(*icap_mw.values(), strict=True)]
    projections = {}
    for zone, history in icap_mw.items():
        growth = _mean_growth(history, f"zone {zone!r}") if by_zone else _mean_growth(totals, "the program")
        projections[zone] = Projection(history[-1], 100 * growth, history[-1] * (1 + growth))
    return projections


def _mean_growth(history: Sequence[float], owner: str) -> float:
    if any(after and not before for before, after in pairwise(history)):
        raise InputError(f"{owner} grew from 0 MW, so it has no rate of growth")
    return fmean(after / before - 1 if before else 0.0 for before, after in pairwise(history))


def special_case_rows(projections: Mapping[str, Projection], performance: float, step: int = 1) -> list[Relief]:
    """They are obliged to respond, so all that is projected is installed capacity."""
    rows = _rows(projections, "Special case resources", performance, step, None)
    return [row.model_copy(update={"icap_mw": row.summer_mw}) for row in rows]


def edrp_rows(
    projections: Mapping[str, Projection], performance: float, calls_per_month: int, step: int = 1
) -> list[Relief]:
    """The program is voluntary, so none of it is installed capacity."""
    return _rows(projections, "EDRP", performance, step, calls_per_month)


def _rows(
    projections: Mapping[str, Projection], name: str, performance: float, step: int, calls: int | None
) -> list[Relief]:
    if not 0 <= performance <= 1:
        raise InputError(f"the performance factor is {performance:g}, but must be from 0 to 1; write 68% as 0.68")
    return [
        Relief(
            step=step,
            name=name,
            zone=zone,
            summer_mw=round(projection.projected_mw, 6),
            performance=performance,
            calls_per_month=calls,
        )
        for zone, projection in projections.items()
    ]
