"""Units, and how they fail."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from reliability_core.model.rows.base import (
    Failing,
    Fraction,
    Megawatts,
    Name,
    Rationed,
    Row,
    Season,
    in_format_2,
)


class Unit(Failing, Rationed):
    unit: Name = Field(description="The unit's name. It keys the unit's random outages.")
    zone: Name = Field(description="Its zone.")
    summer_mw: Megawatts = Field(description="Summer capability.")
    unit_class: Name | None = Field(None, alias="class", description="Its class of technology.")
    winter_mw: Megawatts | None = Field(None, description="Winter capability. Blank: as in summer.")
    summer_cris_mw: Megawatts | None = Field(None, description="Summer CRIS, which caps the summer rating.")
    winter_cris_mw: Megawatts | None = Field(None, description="Winter CRIS, which caps the winter rating.")
    profile: Name | None = Field(None, description="A column of the profiles. Output is rating x profile x state.")
    in_service: date | None = Field(None, description="Its first day. Blank: before the period.")
    retired: date | None = Field(None, description="Its first day out of service for good. Blank: after the period.")
    maintenance_weeks: Annotated[float, Field(ge=0, le=52)] = Field(
        0.0, description="Its average weeks of scheduled outage a year. What planned_outages lacks is scheduled."
    )
    outage_source: Literal["own", "class_average", "proxy"] = Field(
        "own",
        description="class_average for a new unit, or proxy in place of suspect data: both use its class's rates.",
    )
    monthly_derate: Name | None = Field(None, description="A derate in monthly_derates, multiplying its rating.")
    capacity_model: Name | None = Field(None, description="A model in capacity_models, multiplying its rating.")
    temperature_derate: Name | None = Field(None, description="A curve in temperature_derates.")
    outage_curve: Name | None = Field(None, description="A curve in outage_curves, multiplying its failure rates.")
    weather: Name | None = Field(None, description="The column of the weather that its outage_curve reads.")
    energy_mwh: Megawatts | None = Field(None, description="The most energy that it holds, measured as delivered.")
    charge_mw: Megawatts | None = Field(
        None,
        description="The most that it draws. Blank: its rating, or 0 with refill or with inflow and no efficiency.",
    )
    efficiency: Annotated[float, Field(gt=0, le=1)] | None = Field(
        None, description="Round-trip efficiency, taken on charging. Needed if it charges."
    )
    initial_charge: Fraction = Field(1.0, description="The share of energy_mwh that it starts with.")
    refill: Literal["day", "month", "never"] | None = Field(
        None, description="For an energy-limited unit: it is full again at the start of each day or month, or never."
    )
    before_step: Annotated[int, Field(ge=1)] | None = Field(
        None, description="With limited energy or use, it runs just before this emergency step. Blank: after the last."
    )
    inflow: Name | None = in_format_2("A column of the profiles. Rating x inflow is added to its energy each hour.")
    load_derate: Name | None = in_format_2("A derate in load_derates, multiplying its rating.")
    icap_mw: Megawatts | None = in_format_2("What it counts for as installed capacity. Blank: its rating.")
    plant: Name | None = in_format_2("A plant in plants, whose connection it shares.")

    @property
    def is_limited(self) -> bool:
        """Whether using it in one hour can leave less for another."""
        return self.energy_mwh is not None or self.is_rationed

    @property
    def charges(self) -> bool:
        if self.energy_mwh is None or self.charge_mw is not None:
            return self.energy_mwh is not None and (self.charge_mw or 0) > 0
        is_reservoir = self.inflow is not None and self.efficiency is None
        return self.refill is None and not is_reservoir

    def rating_mw(self, season: Season) -> float:
        """The smaller of capability and CRIS (Policy 5, 3.5.2)."""
        winter = season == "winter"
        capability = self.winter_mw if winter and self.winter_mw is not None else self.summer_mw
        cris = self.winter_cris_mw if winter else self.summer_cris_mw
        return capability if cris is None else min(capability, cris)


class Plant(Row):
    """Units of one zone behind one connection, such as solar panels with a battery."""

    plant: Name = Field(description="The plant's name.")
    export_mw: Megawatts = Field(description="The most that its units together deliver, and count for.")
    import_mw: Megawatts = Field(0.0, description="The most that its storage draws from the grid.")


class OutageState(Row):
    model: Name = Field(description="The outage model's name.")
    state: int = Field(ge=1, description="The state's number, from 1 with no gaps.")
    capacity_pu: Fraction = Field(description="The share of the rating that is available in this state.")
    rates: tuple[Annotated[float, Field(ge=0)], ...] = Field(
        description="Columns to_1 to to_n: transitions per hour to each of the model's states."
    )


class ClassAverage(Failing):
    unit_class: Name = Field(alias="class", description="A class of units.")


class OutageMultiplier(Row):
    curve: Name = Field(description="The curve's name.")
    temperature: float = Field(description="A temperature, on the scale of the weather.")
    multiplier: Annotated[float, Field(ge=0, le=100)] = Field(description="The factor on failure rates there.")
