"""How the records are to be read and counted."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from reliability_core.gads.causes import DEFAULT_CAUSES, checked_cause
from reliability_core.inputs.conventions import DateOrder, TimeZone
from reliability_core.model.rows import Row

Approach = Literal["policy5", "1", "2"]
# Outside management control, whatever codes are listed as such; maintenance derates; extensions of derates;
# extensions of planned outages.
Disputed = Literal["9300", "D4", "DE", "PE"]
_Counted = Annotated[Disputed, BeforeValidator(str)]  # 9300 needs no quotation marks
_Causes = Annotated[
    tuple[Annotated[str, BeforeValidator(checked_cause)], ...],
    BeforeValidator(lambda given: [given] if isinstance(given, str | int) else given),  # one needs no brackets
]
_LONGEST_PERIOD_DAYS = 100 * 366


class Choices(Row):
    first_day: date = Field(alias="from", description="The period's first day.")
    end_day: date = Field(alias="to", description="The day after its last.")
    approach: Annotated[Approach, BeforeValidator(str)] = Field(
        "policy5", description="How the transition rates are found."
    )
    derates: Literal["priority", "additive"] = Field("priority", description="How overlapping derates combine.")
    matrix_counts: tuple[_Counted, ...] = Field(("9300", "D4", "DE", "PE"), description="What the matrices count.")
    market_counts: tuple[_Counted, ...] = Field((), description="What the market EFORd counts.")
    timezone: TimeZone | None = Field(None, description="The records' local clock. Absent: every day has 24 hours.")
    date_order: DateOrder | None = Field(None, description="For dates such as 01/02/2019.")
    ucap_month: date | None = Field(None, description="Absent: the latest month whose window the period covers.")
    outside_control_codes: _Causes = Field(
        DEFAULT_CAUSES, description="The causes outside management control. 9300 in the counts stands for them all."
    )

    @model_validator(mode="after")
    def _has_a_period(self) -> Self:
        if not 0 < (self.end_day - self.first_day).days <= _LONGEST_PERIOD_DAYS:
            raise ValueError("to must be after from, by at most 100 years; it is the day after the period's last")
        if not 1900 <= self.first_day.year <= self.end_day.year <= 2200:
            raise ValueError("the period must lie between the years 1900 and 2200")
        return self
