"""Each input's type, unit, default and meaning, declared once for the reader, the checks and the docs."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from reliability_core.model.frozen import one_spelling, read_only, sorted_once

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), AfterValidator(one_spelling)]
Names = Annotated[tuple[Name, ...], AfterValidator(sorted_once)]
Megawatts = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Month = Annotated[int, Field(ge=1, le=12)]
Count = Annotated[int, Field(ge=0)]
Season = Literal["summer", "winter"]
SEASONS: tuple[Season, Season] = ("summer", "winter")


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True)


class Settings(Row):
    """The keys of case.toml."""

    name: Name = Field(description="The case's title.")
    study_area: Name = Field(description="The area whose loss of load is measured.")
    year: int = Field(ge=1900, le=2200, description="The year in which the period starts.")
    start_month: Month = Field(1, description="The period starts on the first of this month. 5 is a capability year.")
    summer_months: Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], AfterValidator(sorted_once)] = Field(
        (5, 6, 7, 8, 9, 10), description="Months with summer ratings, relief and load levels."
    )
    daily_lole: Literal["any_hour", "daily_peak"] = Field(
        "any_hour", description="any_hour: any hour can make a loss day. daily_peak: only the study area's peak hour."
    )
    forecast_peak_mw: Annotated[float, Field(gt=0)] | None = Field(
        None, description="The base of the reserve margin. Absent: the most probable level's coincident peak."
    )
    assistance_step: int = Field(
        0, ge=0, description="The emergency step at which outside areas start to help. 0 is before step 1."
    )
    summer_maintenance_mw: Megawatts = Field(
        0.0, description="The study area's capacity kept on maintenance from 1 July to Labor Day."
    )
    capacity_rich: Names = Field(
        (), description="Zones that balance capacity shifts. Absent: those outside the localities with excess UCAP."
    )
    localities: Annotated[dict[Name, Names], AfterValidator(read_only)] = Field(
        read_only({}), description="Each locality's zones."
    )


class Zone(Row):
    zone: Name = Field(description="The zone's name.")
    area: Name = Field(description="The area that it belongs to.")
    peak_mw: Megawatts | None = Field(None, description="Each shape is scaled so that the zone's own peak is this.")
    reserve_mw: Megawatts = Field(0.0, description="Operating reserve, held until emergency steps release it.")
    perfect_mw: float = Field(
        0.0, description="Never-failing capacity added, or removed if negative. Not installed capacity."
    )


class LoadLevel(Row):
    level: Name = Field(description="The level's number or name.")
    probability: Fraction = Field(description="Its probability in the season.")
    shape: Name | None = Field(None, description="Its load shape. May be blank when the case has only one.")
    season: Season | None = Field(None, description="summer or winter. Blank for both.")
    multipliers: Annotated[dict[Name, Annotated[float, Field(ge=0)]], AfterValidator(read_only)] = Field(
        read_only({}), description="A column for each zone, multiplying its load. 1 if absent."
    )


class Failing(Row):
    """The outage columns that units and links share. With none of them, the item never fails."""

    eford: Fraction | None = Field(None, description="Share of the time fully out, as a fraction. Needs mttr_h.")
    mttr_h: Annotated[float, Field(gt=0)] | None = Field(None, description="Mean time to repair, in hours.")
    outage_model: Name | None = Field(None, description="A model in outage_models, in place of eford and mttr_h.")


class Rationed(Row):
    """The limits on use that units and emergency steps share. A call is a day on which the item is used."""

    calls_per_month: Count | None = Field(None, description="The most days of use in a calendar month.")
    calls_per_year: Count | None = Field(None, description="The most days of use in the period.")
    hours_per_call: Annotated[int, Field(ge=1, le=24)] | None = Field(None, description="The most hours of use a day.")
    hours_per_year: Count | None = Field(None, description="The most hours of use in the period.")

    @property
    def is_rationed(self) -> bool:
        limits = self.calls_per_month, self.calls_per_year, self.hours_per_call, self.hours_per_year
        return any(limit is not None for limit in limits)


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
        None, description="The most that it draws. Blank: its rating, or 0 with refill."
    )
    efficiency: Annotated[float, Field(gt=0, le=1)] | None = Field(
        None, description="Round-trip efficiency, taken on charging. Needed if it charges."
    )
    initial_charge: Fraction = Field(1.0, description="The share of energy_mwh that it starts with.")
    refill: Literal["day", "month", "never"] | None = Field(
        None, description="For an energy-limited unit: it is full again at the start of each day or month, or never."
    )
    before_step: int = Field(
        1, ge=1, description="With limited energy or use, it runs just before this emergency step."
    )

    @property
    def is_limited(self) -> bool:
        """Whether using it in one hour can leave less for another."""
        return self.energy_mwh is not None or self.is_rationed

    @property
    def charges(self) -> bool:
        return self.energy_mwh is not None and (self.refill is None if self.charge_mw is None else self.charge_mw > 0)

    def rating_mw(self, season: Season) -> float:
        """The smaller of capability and CRIS (Policy 5, 3.5.2)."""
        winter = season == "winter"
        capability = self.winter_mw if winter and self.winter_mw is not None else self.summer_mw
        cris = self.winter_cris_mw if winter else self.summer_cris_mw
        return capability if cris is None else min(capability, cris)


class OutageState(Row):
    model: Name = Field(description="The outage model's name.")
    state: int = Field(ge=1, description="The state's number, from 1 with no gaps.")
    capacity_pu: Fraction = Field(description="The share of the rating that is available in this state.")
    rates: tuple[Annotated[float, Field(ge=0)], ...] = Field(
        description="Columns to_1 to to_n: transitions per hour to each of the model's states."
    )


class Limited(Row):
    """The limit columns that links and groups share."""

    forward_mw: Megawatts | None = Field(None, description="The limit in the forward direction. Blank: none.")
    reverse_mw: Megawatts | None = Field(None, description="The limit in the reverse direction. Blank: none.")


class Link(Failing, Limited):
    link: Name = Field(description="The link's name. It keys the link's random outages.")
    from_zone: Name = Field(alias="from", description="The zone that forward flow leaves.")
    to_zone: Name = Field(alias="to", description="The zone that forward flow enters.")


class Group(Limited):
    group: Name = Field(description="The interface group's name.")


class GroupLink(Row):
    group: Name = Field(description="A group.")
    link: Name = Field(description="One of its links.")
    coefficient: float = Field(description="The group's flow is the sum of coefficient x forward flow.")


class Relief(Rationed):
    """What one emergency step gives one zone."""

    step: int = Field(ge=1, description="The step's number. Steps are taken in rising order.")
    name: Name = Field(description="What the step is.")
    zone: Name = Field(description="The zone relieved.")
    summer_mw: Megawatts | None = Field(None, description="Relief in summer.")
    winter_mw: Megawatts | None = Field(None, description="Relief in winter. Blank: as in summer.")
    percent_of_load: Annotated[float, Field(ge=0, le=100)] | None = Field(
        None, description="Relief in place of MW: 0.2 means 0.2% of the zone's load after multipliers."
    )
    icap_mw: Megawatts = Field(0.0, description="What the row counts for as installed capacity.")
    performance: Fraction = Field(
        1.0, description="The share of the relief that is delivered. It leaves icap_mw alone."
    )
    pre_emergency: bool = Field(False, description="Marks an outside area's pre-emergency demand response.")

    def relief_mw(self, season: Season) -> float:
        """Before the performance factor."""
        if season == "winter" and self.winter_mw is not None:
            return self.winter_mw
        return self.summer_mw or 0.0


class Area(Row):
    """What Policy 5, 3.5.6 holds an outside area to."""

    area: Name = Field(description="An area of zones.")
    criterion_days: Annotated[float, Field(gt=0)] = Field(0.1, description="Its own LOLE criterion, in days a year.")
    required_margin_percent: Annotated[float, Field(gt=-100)] | None = Field(
        None, description="Its minimum reserve margin. Blank: it has none."
    )


class ClassAverage(Failing):
    unit_class: Name = Field(alias="class", description="A class of units.")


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


class OutageMultiplier(Row):
    curve: Name = Field(description="The curve's name.")
    temperature: float = Field(description="A temperature, on the scale of the weather.")
    multiplier: Annotated[float, Field(ge=0, le=100)] = Field(description="The factor on failure rates there.")


class Contract(Row):
    """A firm transfer. Its zones' areas make it a purchase, a sale, a wheel or a transfer inside an area."""

    contract: Name = Field(description="The contract's name.")
    from_zone: Name = Field(alias="from", description="The zone that delivers.")
    to_zone: Name = Field(alias="to", description="The zone that receives.")
    summer_mw: Megawatts = Field(description="The amount in summer.")
    winter_mw: Megawatts | None = Field(None, description="The amount in winter. Blank: as in summer.")
    right: Literal["none", "grandfathered", "udr"] = Field(
        "none", description="An import counts in the IRM only if grandfathered, or elected on a UDR's cable."
    )
    first_day: date | None = Field(None, description="Its first day. Blank: before the period.")
    last_day: date | None = Field(None, description="Its last day, which is included. Blank: after the period.")

    def amount_mw(self, season: Season) -> float:
        return self.winter_mw if season == "winter" and self.winter_mw is not None else self.summer_mw


class ContractLink(Row):
    contract: Name = Field(description="A contract.")
    link: Name = Field(description="A link that it uses. Together they form one path between its zones.")


class SetMember(Row):
    unit_set: Name = Field(alias="set", description="The set's name.")
    unit: Name = Field(description="One of its units.")


class DynamicLimit(Limited):
    """A limit that applies while at least this many of a set's units are out. The lowest limit that applies holds."""

    unit_set: Name = Field(alias="set", description="A set in unit_sets.")
    units_out: Count = Field(description="How many of its units have no capacity, for any reason.")
    link: Name | None = Field(None, description="The link that is limited, or else")
    group: Name | None = Field(None, description="the group.")
