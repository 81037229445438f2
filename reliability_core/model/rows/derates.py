"""What lowers a unit's rating through the year."""

from datetime import date
from typing import Literal

from pydantic import Field

from reliability_core.model.rows.base import (
    Fraction,
    Megawatts,
    Month,
    Name,
    Row,
    Season,
)


class PlannedOutage(Row):
    unit: Name = Field(description="A unit.")
    first_day: date = Field(description="The first day of the outage.")
    last_day: date = Field(description="Its last day, which is included.")
    available_pu: Fraction = Field(0.0, description="The share of the rating that is left.")
    kind: Literal["maintenance", "restriction"] = Field(
        "maintenance",
        description="A restriction, such as an environmental one, does not count toward maintenance_weeks.",
    )


class MonthlyDerate(Row):
    derate: Name = Field(description="The derate's name.")
    month: Month = Field(description="A month, from 1 to 12. One that is not listed has no derate.")
    capacity_pu: Fraction = Field(description="The share of the rating that is available.")


class CapacityOutcome(Row):
    """A capacity model draws one of its outcomes for each month, and all its units take that one."""

    model: Name = Field(description="The capacity model's name.")
    capacity_pu: Fraction = Field(description="The share of the rating that is available.")
    probability: Fraction = Field(description="Its probability. A model's sum to 1 in each month.")
    month: Month | None = Field(None, description="The month that the row is for. Blank: all that have no rows.")


class LoadTemperature(Row):
    area: Name = Field(description="The area whose total load, after multipliers, gives its temperature.")
    load_mw: Megawatts = Field(description="A load.")
    temperature: float = Field(description="The temperature at that load, in summer.")


class TemperatureDerate(Row):
    curve: Name = Field(description="The curve's name.")
    temperature: float = Field(description="A temperature, on the scale of load_temperatures.")
    capacity_pu: Fraction = Field(description="The share of the rating that is left. 1 at the design temperature.")


class LoadDerate(Row):
    """One step of a derate that deepens with load, as gas runs short in the cold."""

    derate: Name = Field(description="The derate's name.")
    load_mw: Megawatts = Field(description="The row holds from this load of the unit's area up to the next row's.")
    capacity_pu: Fraction = Field(description="The share of the rating that is available.")
    season: Season | None = Field(None, description="summer or winter. Blank for both.")
