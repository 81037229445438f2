"""The data quality review that comes before each base case (Policy 5, 3.9)."""

from dataclasses import dataclass

from reliability_core.model.capacity import (
    SubstitutedRate,
    ZoneCapacity,
    area_installed_mw,
    reserve_margin_percent,
    substituted_rates,
    zone_capacities,
)
from reliability_core.model.case import Case
from reliability_core.model.changes.base import draft_of
from reliability_core.model.checks import find_warnings
from reliability_core.model.checks.quality import find_bad_data
from reliability_core.model.differences import differences
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import Problem
from reliability_core.model.schedules import outage_plan


@dataclass(frozen=True)
class Review:
    """What will be simulated, what in it is doubtful, and how it differs from the case reviewed before."""

    case_digest: str
    installed_mw: float
    forecast_peak_mw: float
    as_found_srm_percent: float
    zones: dict[str, ZoneCapacity]
    warnings: tuple[str, ...]
    substituted_rates: tuple[SubstitutedRate, ...]
    differences: tuple[str, ...]


def doubts_about(case: Case, *, unused: bool = True) -> list[Problem]:
    draft = draft_of(case)
    return list(map(draft.describe, (*find_warnings(draft, unused=unused), *find_bad_data(draft))))


def review(case: Case, earlier: Case) -> Review:
    return Review(
        case_digest=case.digest,
        installed_mw=area_installed_mw(case),
        forecast_peak_mw=forecast_peak_mw(case),
        as_found_srm_percent=reserve_margin_percent(case),
        zones=zone_capacities(case),
        warnings=tuple(map(str, (*doubts_about(case), *outage_plan(case).warnings))),
        substituted_rates=tuple(substituted_rates(case)),
        differences=tuple(differences(earlier, case)),
    )
