"""What is studied, and over which period."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from reliability_core.model.frozen import read_only, sorted_once
from reliability_core.model.rows.base import Megawatts, Month, Name, Names, Row, in_format_2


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
    scenario_histories: Literal["shared", "separate"] = Field(
        "shared", description="separate: each load level has its own outage histories and stopping rule, as in ERCOT."
    )
    profile_window_days: Annotated[int, Field(ge=0, le=182)] = Field(
        0, description="Each day takes the profiles of a day drawn from within this many of it. ERCOT uses 7."
    )
    loop_flow: bool = in_format_2("false: nothing but contracts leaves the study area.", True)
    capacity_rich: Names = Field(
        (), description="Zones that balance capacity shifts. Absent: those outside the localities with excess UCAP."
    )
    localities: Annotated[dict[Name, Names], AfterValidator(read_only)] = Field(
        read_only({}), description="Each locality's zones."
    )
