"""Each unit's rating through the period, as far as it is known in advance."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.dated import Dated, dated_inputs
from reliability_core.model.maintenance import Reason, schedule_maintenance
from reliability_core.model.problems import Problem
from reliability_core.model.series import Floats


class Schedule(NamedTuple):
    """`[unit, day]`, with units in the case's order."""

    rating_mw: Floats  # the season's rating x monthly derate x `in_service_pu`
    in_service_pu: Floats  # what service dates, planned outages, restrictions and scheduled maintenance leave


@dataclass(frozen=True, order=True)
class Outage:
    unit: str
    first_day: date
    last_day: date  # included
    available_pu: float
    why: Reason


class OutagePlan(NamedTuple):
    outages: tuple[Outage, ...]
    warnings: tuple[Problem, ...]  # one for each unit whose maintenance does not all fit


def unit_schedule(case: Case) -> Schedule:
    """Raises InputError if `summer_maintenance_mw` cannot be met."""
    dated = dated_inputs(case)
    placements = schedule_maintenance(case, dated).placements
    # In place: new arrays of this size would cost more than all the arithmetic.
    rating_mw, in_service_pu = dated.capability_mw, dated.available_pu
    for placed in placements:
        in_service_pu[placed.unit, placed.days] = placed.available_pu
    rating_mw *= in_service_pu
    return Schedule(rating_mw, in_service_pu)


def outage_plan(case: Case) -> OutagePlan:
    """The outages behind `unit_schedule`, dated and automatic, by unit and day."""
    dated = dated_inputs(case)
    placements, unplaced_days = schedule_maintenance(case, dated)
    days = dated.days.tolist()
    outages = _dated_outages(case, dated)
    by_day = sorted((placed.unit, day, placed.available_pu, placed.why) for placed in placements for day in placed.days)
    # Consecutive days keep a constant distance from their place in the list.
    runs = groupby(enumerate(by_day), key=lambda item: (item[1][0], item[1][1] - item[0], *item[1][2:]))
    for _, run in runs:
        entries = [entry for _, entry in run]
        unit, first, available_pu, why = entries[0]
        outages.append(Outage(case.units[unit].unit, days[first], days[entries[-1][1]], available_pu, why))
    warnings = (
        Problem(
            f"unit {case.units[unit].unit!r} has no room for {count} of its days of maintenance, which are left out;"
            " date them in planned_outages, or lower its maintenance_weeks"
        )
        for unit, count in sorted(unplaced_days.items())
    )
    return OutagePlan(tuple(sorted(outages)), tuple(warnings))


def _dated_outages(case: Case, dated: Dated) -> list[Outage]:
    """The rows of `planned_outages`, cut to the period and to their units' service."""
    places = {unit.unit: index for index, unit in enumerate(case.units)}
    outages = []
    for row in case.planned_outages:
        within = (dated.days >= np.datetime64(row.first_day)) & (dated.days <= np.datetime64(row.last_day))
        if days := dated.days[within & dated.in_service[places[row.unit]]].tolist():
            why: Reason = "planned" if row.kind == "maintenance" else "restriction"
            outages.append(Outage(row.unit, days[0], days[-1], row.available_pu, why))
    return outages
