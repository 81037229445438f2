"""Zones and areas, their load levels and added demands, and the emergency steps that relieve them."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from reliability_core.model.frozen import read_only
from reliability_core.model.rows.base import Fraction, Megawatts, Name, Rationed, Row, Season, in_format_2


class Zone(Row):
    zone: Name = Field(description="The zone's name.")
    area: Name = Field(description="The area that it belongs to.")
    peak_mw: Megawatts | None = Field(None, description="Each shape is scaled so that the zone's own peak is this.")
    reserve_mw: Megawatts = Field(0.0, description="Operating reserve, held until emergency steps release it.")
    perfect_mw: float = Field(
        0.0, description="Never-failing capacity added, or removed if negative. Not installed capacity."
    )
    winter_peak_mw: Megawatts | None = in_format_2(
        "Each shape's winter hours are scaled to this peak, and then only its summer hours to peak_mw."
    )


class Area(Row):
    """What Policy 5, 3.5.6 holds an outside area to."""

    area: Name = Field(description="An area of zones.")
    criterion_days: Annotated[float, Field(gt=0)] = Field(0.1, description="Its own LOLE criterion, in days a year.")
    required_margin_percent: Annotated[float, Field(gt=-100)] | None = Field(
        None, description="Its minimum reserve margin. Blank: it has none."
    )


class LoadLevel(Row):
    level: Name = Field(description="The level's number or name.")
    probability: Fraction = Field(description="Its probability in the season.")
    shape: Name | None = Field(None, description="Its load shape. May be blank when the case has only one.")
    season: Season | None = Field(None, description="summer or winter. Blank for both.")
    multipliers: Annotated[dict[Name, Annotated[float, Field(ge=0)]], AfterValidator(read_only)] = Field(
        read_only({}), description="A column for each zone, multiplying its load. 1 if absent."
    )
    weather: Name | None = in_format_2("The weather year that goes with this level. Give it in all rows or none.")


class AddedDemand(Rationed):
    """A load that is not in the shapes, such as a data centre. The limits on use are those of its flexible part."""

    demand: Name = Field(description="The demand's name.")
    zone: Name = Field(description="Its zone.")
    summer_mw: Megawatts = Field(description="What it draws in summer, on top of all scaling and multipliers.")
    winter_mw: Megawatts | None = Field(None, description="What it draws in winter. Blank: as in summer.")
    profile: Name | None = Field(None, description="A column of the profiles, multiplying what it draws.")
    in_service: date | None = Field(None, description="Its first day. Blank: before the period.")
    retired: date | None = Field(None, description="Its first day gone for good. Blank: after the period.")
    flexible_mw: Megawatts | None = Field(None, description="How much of it can be dropped against a shortage.")
    before_step: Annotated[int, Field(ge=1)] | None = Field(
        None, description="It is dropped just before this emergency step. Blank: after the last."
    )
    payback_h: Annotated[int, Field(ge=1, le=8784)] | None = Field(
        None, description="What is dropped must be made up within this many hours. Blank: it need not be."
    )

    @property
    def is_limited(self) -> bool:
        return bool(self.flexible_mw)

    def amount_mw(self, season: Season) -> float:
        return self.winter_mw if season == "winter" and self.winter_mw is not None else self.summer_mw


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
    alignment: bool = Field(False, description="Marks an alignment step, which the Unified Method clears.")
    call: Literal["need", "peak"] = in_format_2(
        "need: a call's hours are the first that need the step. peak: they are the day's highest run of load.", "need"
    )

    @property
    def is_limited(self) -> bool:
        return self.is_rationed

    def relief_mw(self, season: Season) -> float:
        """Before the performance factor."""
        if season == "winter" and self.winter_mw is not None:
            return self.winter_mw
        return self.summer_mw or 0.0
