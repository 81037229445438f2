"""Each input's type, unit, default and meaning, declared once for the reader, the checks and the docs."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from reliability_core.model.frozen import one_spelling, read_only, sorted_once

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), AfterValidator(one_spelling)]
Names = Annotated[tuple[Name, ...], AfterValidator(sorted_once)]
Megawatts = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Season = Literal["summer", "winter"]
SEASONS: tuple[Season, Season] = ("summer", "winter")


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True)


class Settings(Row):
    """The keys of case.toml."""

    name: Name = Field(description="The case's title.")
    study_area: Name = Field(description="The area whose loss of load is measured.")
    year: int = Field(ge=1900, le=2200, description="The period starts on 1 January of this year.")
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


class Unit(Failing):
    unit: Name = Field(description="The unit's name. It keys the unit's random outages.")
    zone: Name = Field(description="Its zone.")
    summer_mw: Megawatts = Field(description="Summer capability.")
    unit_class: Name | None = Field(None, alias="class", description="Its class of technology.")
    winter_mw: Megawatts | None = Field(None, description="Winter capability. Blank: as in summer.")
    summer_cris_mw: Megawatts | None = Field(None, description="Summer CRIS, which caps the summer rating.")
    winter_cris_mw: Megawatts | None = Field(None, description="Winter CRIS, which caps the winter rating.")
    profile: Name | None = Field(None, description="A column of the profiles. Output is rating x profile x state.")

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


class Relief(Row):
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

    def relief_mw(self, season: Season) -> float:
        if season == "winter" and self.winter_mw is not None:
            return self.winter_mw
        return self.summer_mw or 0.0
