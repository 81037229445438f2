"""The types of cells, and the columns that several tables share."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, model_validator

from reliability_core.model.frozen import one_spelling, sorted_once
from reliability_core.model.rows.mean_times import MTTF, eford_and_mttr

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), AfterValidator(one_spelling)]
Names = Annotated[tuple[Name, ...], AfterValidator(sorted_once)]
Megawatts = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Month = Annotated[int, Field(ge=1, le=12)]
HourOfDay = Annotated[int, Field(ge=0, le=23)]
Count = Annotated[int, Field(ge=0, le=10**9)]  # so that it fits the engine's integers
Season = Literal["summer", "winter"]
SEASONS: tuple[Season, Season] = ("summer", "winter")


FORMAT_KEY = "case_format"


def in_format_2(description: str, default: Any = None) -> Any:
    """Declares a column that a case in format 1 does not have."""
    return Field(default, description=description, json_schema_extra={FORMAT_KEY: 2})


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True)


class Failing(Row):
    """The outage columns that units and links share. With none of them, the item never fails."""

    eford: Fraction | None = Field(None, description="Share of the time fully out, as a fraction. Needs a mean time.")
    mttr_h: Annotated[float, Field(gt=0)] | None = Field(None, description="Mean time to repair, in hours.")
    outage_model: Name | None = Field(None, description="A model in outage_models, in place of eford and mttr_h.")

    @model_validator(mode="before")
    @classmethod
    def _take_mttf(cls, values: Any) -> Any:
        """mttf_h is not kept, so that a chain has one form however it was given."""
        if not isinstance(values, dict) or MTTF not in values:
            return values
        rest = {field: value for field, value in values.items() if field != MTTF}
        if values[MTTF] is None:
            return rest
        given = Failing(eford=rest.get("eford"), mttr_h=rest.get("mttr_h"))
        try:
            mttf_h = float(values[MTTF])
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{MTTF} should be a number") from None
        try:
            rest["eford"], rest["mttr_h"] = eford_and_mttr(mttf_h, given.eford, given.mttr_h)
        except ValueError as error:
            raise ValueError(f"{MTTF} {mttf_h:g} {error}") from None
        return rest


class Rationed(Row):
    """The limits on use that units, emergency steps and demands share. A call is a day on which the item is used."""

    calls_per_month: Count | None = Field(None, description="The most days of use in a calendar month.")
    calls_per_year: Count | None = Field(None, description="The most days of use in the period.")
    hours_per_call: Annotated[int, Field(ge=1, le=24)] | None = Field(None, description="The most hours of use a day.")
    hours_per_year: Count | None = Field(None, description="The most hours of use in the period.")
    first_hour: HourOfDay | None = in_format_2("The first hour of the day in which it can be used. Blank: 0.")
    last_hour: HourOfDay | None = in_format_2("The last such hour, which is included. Blank: 23.")

    @property
    def is_rationed(self) -> bool:
        limits = self.calls_per_month, self.calls_per_year, self.hours_per_call, self.hours_per_year
        return any(limit is not None for limit in (*limits, self.first_hour, self.last_hour))

    @property
    def hours_of_use(self) -> list[int]:
        """The hours of the day in which it can be used. A window that ends before it starts runs past midnight."""
        first, last = self.first_hour or 0, 23 if self.last_hour is None else self.last_hour
        return list(range(first, last + 1)) if first <= last else [*range(last + 1), *range(first, 24)]
