"""The keys of a study file."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from reliability_core.model import limits
from reliability_core.model.changes.base import Factor, NameList, Number
from reliability_core.model.rows import Name, Row
from reliability_core.model.study import Direction, Expectation, Method

STUDY_FORMAT = 1
_Day = Annotated[datetime.date, Field(strict=True)]
_Whole = Annotated[int, Field(strict=True)]
_Size = Annotated[Number, Field(ge=0)]
_Replications = Annotated[_Whole, Field(ge=1), AfterValidator(limits.REPLICATIONS.check)]
Entries = tuple[dict[str, Any], ...]


class _Keys(Row):
    model_config = ConfigDict(coerce_numbers_to_str=True)


class StudyKeys(_Keys):
    name: Name = Field(description="The study's title. The store knows the study by it.")
    lock_down: _Day = Field(description="The lock-down date.")
    seed: Annotated[_Whole, Field(ge=0, lt=2**63)] | None = Field(None, description="The seed of every simulation.")
    replications: _Replications | None = Field(
        None, description="The year's number. Absent: the convergence rule fixes it."
    )
    srm_percent: Annotated[tuple[Number, ...], Field(min_length=4)] | None = Field(
        None, description="The margins of every Tan 45. Absent: placed around each case's knee."
    )


class LastYearKeys(_Keys):
    case: Name = Field(description="Last year's final case: a folder or workbook, an s3:// URL or example:NAME.")
    irm_percent: Annotated[Number, Field(gt=-100)] | None = Field(None, description="The IRM now in effect.")
    replications: _Replications | None = Field(None, description="How many last year's study used.")


class ChangeKeys(_Keys):
    name: Name = Field(description="Its name, which no other change has.")
    date: _Day = Field(description="When it became known.")
    source: Name = Field(description="Where it comes from.")


class MethodKeys(_Keys):
    method: Literal["tan45", "shift"] = Field("tan45", description="How the case is returned to 0.1 days a year.")
    shift_zones: NameList | None = Field(None, description="The zones of a single shift. Absent: all.")

    def chosen_method(self) -> Method:
        return Method(self.method, tuple(sorted(set(self.shift_zones or ()))))


class StepKeys(ChangeKeys, MethodKeys):
    expect: Direction | None = Field(None, description="Which way the IRM should move: up, down or either.")
    expect_points: Annotated[
        tuple[_Size, _Size] | None, BeforeValidator(lambda given: given if isinstance(given, list) else [0, given])
    ] = Field(None, description="By how many points: [least, most], or only the most.")

    @model_validator(mode="after")
    def _expects_something(self) -> Self:
        if self.expect_points and self.expect_points[0] > self.expect_points[1]:
            raise ValueError("expect_points should be [least, most]")
        if self.expect_points and not self.expect:
            raise ValueError("expect_points needs expect, the direction: up, down or either")
        if self.expect == "either" and not self.expect_points:
            raise ValueError('expect = "either" needs expect_points, or no result could be outside it')
        return self

    def expectation(self) -> Expectation | None:
        return Expectation(self.expect, *(self.expect_points or ())) if self.expect else None


class SensitivityKeys(MethodKeys):
    name: Name | None = Field(None, description="Its name. A ready-made one has its own.")
    ready: Name | None = Field(None, description="A ready-made sensitivity.")
    pair: Name | None = Field(None, description="Two sensitivities with the same pair share a row of the tornado.")


class PairKeys(_Keys):
    """Its other keys choose units, zones or areas, as in the edit that it makes."""

    model_config = ConfigDict(extra="allow")
    size: Annotated[Factor, Field(lt=100)] | None = None


class SweepKeys(MethodKeys):
    name: Name = Field(description="The sweep's name.")
    axes: Entries = Field(min_length=1, description="It has a case for each combination of its axes' values.")


class AxisKeys(_Keys):
    name: Name = Field(description="The axis's name.")
    vary: Name | None = Field(None, description="The key of the edit that takes each value, such as set.summer_mw.")
    values: tuple[Any, ...] | None = Field(None, min_length=1, description="Its values.")
    options: Entries | None = Field(None, min_length=1, description="Instead: named options, each with its edits.")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.vary is None) != (self.values is None) or (self.values is None) == (self.options is None):
            raise ValueError("an axis needs either vary and values, or options")
        return self


class OptionKeys(_Keys):
    name: Name = Field(description="The option's name.")


class RowsKeys(_Keys):
    kind: Literal["replace_table", "add_rows", "add_units"]
    table: Name = "units"
    file: Name | None = None
    rows: Entries | None = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.file is None) == (self.rows is None):
            raise ValueError("needs either file or rows")
        if ("table" in self.model_fields_set) == (self.kind == "add_units"):
            raise ValueError("add_units takes no table" if self.kind == "add_units" else f"{self.kind} needs table")
        return self


class ColumnKeys(_Keys):
    kind: Literal["add_column", "replace_column"]
    table: Name = Field(description="loads, profiles or weather for all their tables, or one, such as loads/2002.")
    column: Name = Field(description="The zone, profile or weather station.")
    file: Name | None = Field(None, description="An hourly table that has the values.")
    files: dict[Name, Name] | None = Field(None, min_length=1, description="Instead: a file for each shape or year.")
    heading: Name | None = Field(None, description="The values' heading in the file, if it is another.")

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.file is None) == (self.files is None):
            raise ValueError("needs either file or files")
        return self


def split_keys(entry: dict[str, Any], model: type[Row]) -> tuple[dict[str, Any], dict[str, Any]]:
    """An entry's own keys, and the rest, which are those of its edits."""
    own = {key: value for key, value in entry.items() if key in model.model_fields}
    return own, {key: value for key, value in entry.items() if key not in own}
