"""How a scan with limited resources tries several increments in one pass.

The limited units of all the increments join the case, and a trial withholds those that are not its own. The others
stand in a small case apart, with a plant for each increment, whose output a trial adds to its zone hour by hour. Units
are keyed by name, so they fail there as they would in the case itself. No increment makes a shortage worse, so the
screens, which leave them out, still hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.increment import Increment
from reliability_core.model.resources import limited_resources
from reliability_core.model.rows import PlannedOutage, Plant, Unit
from reliability_core.simulation.arrays import NONE, Integers
from reliability_core.simulation.replication import System, build_system

_MOST_INCREMENTS, _MOST_LIMITED_UNITS = 60, 16  # in one pass, as every trial pays a little for the others' units


class Choices(NamedTuple):
    """What each trial has of the increments."""

    apart: System  # the units that are not limited
    has_plants: bool  # if not, `apart` only fills the place
    plant: Integers  # [trial]: its own in `apart`, or NONE
    is_withheld: NDArray[np.bool_]  # [trial, slot]


def no_choices(system: System, trials: int) -> Choices:
    return Choices(system, False, np.full(trials, NONE), np.zeros((trials, system.resources.first_step), np.bool_))


def can_share_passes(case: Case, increments: Sequence[Increment]) -> bool:
    """Maintenance that is not yet dated would be scheduled afresh around each increment."""
    units = *case.units, *(unit for increment in increments for unit in increment.units)
    is_dated = not case.settings.summer_maintenance_mw and not any(unit.maintenance_weeks for unit in units)
    return case.has_limited_resources and is_dated


def by_pass(increments: Sequence[Increment]) -> Iterator[tuple[Increment, ...]]:
    """In order. Those of one pass are renamed to have no name in common."""
    together: list[Increment] = []
    for increment in increments:
        limited = sum(unit.is_limited for one in (*together, increment) for unit in one.units)
        if together and (limited > _MOST_LIMITED_UNITS or len(together) == _MOST_INCREMENTS):
            yield tuple(together)
            together = []
        together.append(_renamed(increment, len(together)))
    if together:
        yield tuple(together)


def _renamed(increment: Increment, spaces: int) -> Increment:
    """No name in a case ends in a space, and `name_key` ignores those, so the units keep their outages."""
    return Increment(
        tuple(unit.model_copy(update={"unit": unit.unit + " " * spaces}) for unit in increment.units),
        tuple(row.model_copy(update={"unit": row.unit + " " * spaces}) for row in increment.planned_outages),
    )


def with_limited_units(case: Case, increments: Sequence[Increment]) -> Case:
    limited = [unit for increment in increments for unit in increment.units if unit.is_limited]
    return Increment(tuple(limited), _outages_of(limited, increments)).added_to(case)


def build_choices(case: Case, system: System, increments: Sequence[Increment]) -> Choices:
    """A trial for each increment. `case`, whose arrays `system` holds, has all their limited units."""
    choices = no_choices(system, len(increments))
    owners = {unit.unit: trial for trial, increment in enumerate(increments) for unit in increment.units}
    for slot, resource in enumerate(limited_resources(case, np.zeros((len(case.units), case.period.days)))):
        if resource.unit and resource.name in owners:
            choices.is_withheld[:, slot] = np.arange(len(increments)) != owners[resource.name]
    units: list[Unit] = []
    plants: list[Plant] = []
    for trial, increment in enumerate(increments):
        if own := [unit for unit in increment.units if not unit.is_limited]:
            choices.plant[trial] = len(plants)
            plants.append(Plant(plant=f"{trial:09}", export_mw=0))  # plants stand in order of name
            units += [unit.model_copy(update={"plant": plants[-1].plant}) for unit in own]
    if not units:
        return choices
    apart = replace(
        case,
        units=tuple(units),
        planned_outages=_outages_of(units, increments),
        plants=tuple(plants),
        unit_sets=(),
        dynamic_limits=(),
        contracts=(),
        contract_links=(),
    )
    return choices._replace(apart=build_system(apart), has_plants=True)


def _outages_of(units: Sequence[Unit], increments: Sequence[Increment]) -> tuple[PlannedOutage, ...]:
    names = {unit.unit for unit in units}
    return tuple(row for increment in increments for row in increment.planned_outages if row.unit in names)
