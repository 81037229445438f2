"""The least perfect capacity, in whole MW, that an area must lose for its LOLE to reach a target."""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from reliability_core.methods.areas import capacity_mw
from reliability_core.methods.search.batch import find
from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.surface import Surface
from reliability_core.methods.search.terms import EQUAL, Path, Search
from reliability_core.model.capacity import installed_mw
from reliability_core.model.case import Case
from reliability_core.model.loads import forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.simulation.scenarios import ALL_LEVELS

if TYPE_CHECKING:
    from reliability_core.simulation.evaluator import Evaluator

_FIRST_WINDOW_OF_PEAK = 0.02  # short, as trials far past the target have many losses and are slow


def reaches(lole_days: float, target_days: float) -> bool:
    """A mean that equals the target must not fail by rounding."""
    return lole_days >= target_days * (1 - EQUAL)


def zone_shares(case: Case) -> dict[str, float]:
    """How a removal divides among the study area's zones: by installed capacity, or equally if it has none."""
    weights = {zone: max(installed_mw(case, zone), 0.0) for zone in case.study_zones}
    total = sum(weights.values())
    return {zone: mw / total if total else 1 / len(weights) for zone, mw in weights.items()}


def with_removal(case: Case, shares: dict[str, float], removed_mw: float) -> Case:
    zones = [row for row in case.zones if row.zone in shares]
    return case.with_perfect_mw({row.zone: row.perfect_mw - removed_mw * shares[row.zone] for row in zones})


def least_removal_mw(
    evaluator: Evaluator,
    case: Case,
    shares: dict[str, float],
    replications: int,
    target_days: float,
    least_mw: int,
    guess_mw: int,
) -> int:
    """`case` has the area as its study area."""
    if reaches(0.0, target_days):
        return least_mw
    direction = -np.array([shares[zone] for zone in case.study_zones])
    middle, half_width = max(least_mw, guess_mw), _FIRST_WINDOW_OF_PEAK / 2 * forecast_peak_mw(case) + 1
    search = Search(
        path=Path.of(0 * direction, direction),
        reach=(least_mw, max(least_mw, ceil(capacity_mw(case)) + 1)),
        first_window=(middle - half_width, middle + half_width),
        tolerance_mw=1,
        target=target_days * (1 - 2 * EQUAL),  # the most that does not reach it
        in_whole_numbers=True,
    )
    surface = None if guess_mw > least_mw else Surface(forecast_peak_mw(case))  # a guess needs no pilot
    (found,) = find(Gauge(evaluator, case), [search], {ALL_LEVELS: replications}, surface=surface)
    if found.outcome == "never_binds":
        raise InputError(
            f"area {case.settings.study_area!r} has a LOLE below {target_days:g} days even with all its"
            " capacity removed; check its load, its ties and its criterion_days in areas"
        )
    return round(found.best_x) + found.is_met
