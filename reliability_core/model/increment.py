"""Units added to a case, as a value."""

from dataclasses import dataclass, replace

from reliability_core.model.case import Case
from reliability_core.model.rows import PlannedOutage, Unit


@dataclass(frozen=True)
class Increment:
    """New units in one zone of the study area, in no plant."""

    units: tuple[Unit, ...]
    planned_outages: tuple[PlannedOutage, ...] = ()

    def added_to(self, case: Case) -> Case:
        outages = (*case.planned_outages, *self.planned_outages)
        return replace(case, units=(*case.units, *self.units), planned_outages=outages)
