"""Zones and areas, their load levels, and the emergency steps that relieve them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from reliability_core.model.frozen import read_only
from reliability_core.model.rows.base import Fraction, Megawatts, Name, Rationed, Row, Season


class Zone(Row):
    zone: Name = Field(description="The zone's name.")
    area: Name = Field(description="The area that it belongs to.")
    peak_mw: Megawatts | None = Field(None, description="Each shape is scaled so that the zone's own peak is this.")
    reserve_mw: Megawatts = Field(0.0, description="Operating reserve, held until emergency steps release it.")
    perfect_mw: float = Field(
        0.0, description="Never-failing capacity added, or removed if negative. Not installed capacity."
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

    def relief_mw(self, season: Season) -> float:
        """Before the performance factor."""
        if season == "winter" and self.winter_mw is not None:
            return self.winter_mw
        return self.summer_mw or 0.0
