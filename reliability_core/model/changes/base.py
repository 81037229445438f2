"""What all edits share."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from datetime import date
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BeforeValidator, ConfigDict, Field, ValidationError

from reliability_core.model.case import Case
from reliability_core.model.draft import Draft, Finding
from reliability_core.model.problems import InputError, Problem, suggestion
from reliability_core.model.rows import Failing, LoadLevel, Name, OutageState, Row
from reliability_core.model.rows.mean_times import MTTF

R = TypeVar("R", bound=Row)
Number = Annotated[float, Field(strict=True)]  # so that true cannot pass for 1
Factor = Annotated[Number, Field(gt=0)]
# One name needs no brackets.
NameList = Annotated[
    tuple[Name, ...], Field(min_length=1), BeforeValidator(lambda v: [v] if isinstance(v, str | int) else v)
]
_MOST_NAMED = 6


class Edit(Row):
    """One alteration of a case. Only a whole change, which may have several, must leave the case valid."""

    model_config = ConfigDict(coerce_numbers_to_str=True, arbitrary_types_allowed=True)

    def apply(self, draft: Draft) -> Draft:
        """Raises InputError, with the key at fault as its column."""
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def locate(self, draft: Draft, finding: Finding) -> Problem | None:
        """The mistake's place in a file that this edit brought in, if it lies in one."""
        return None

    def cautions(self, before: Draft, after: Draft) -> Iterable[str]:
        """What it did to the case that its author may not expect."""
        return ()

    @property
    def is_provisional(self) -> bool:
        """Whether it only stands in, while a study is checked, for an edit that a simulation has yet to find."""
        return False


def draft_of(case: Case) -> Draft:
    return Draft(**{field.name: getattr(case, field.name) for field in fields(Case)})


def case_of(draft: Draft) -> Case:
    return Case(**{field.name: getattr(draft, field.name) for field in fields(Case)})


def mistake(key: str | None, message: str) -> InputError:
    return InputError([Problem(message, column=key)])


def require_known(key: str, what: str, names: Iterable[str], known: Collection[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            Problem(f"the case has no {what} {name!r}{suggestion(name, known)}", column=key) for name in unknown
        )


def field_of(row_type: type[Row], column: str, key: str) -> str:
    by_column = {info.alias or field: field for field, info in row_type.model_fields.items()}
    if issubclass(row_type, Failing):
        if column == MTTF and key == "where":
            raise mistake(key, f"{MTTF} is held as eford and mttr_h; match rows by those")
        by_column[MTTF] = "eford" if key == "clear" else MTTF
    if column not in by_column:
        raise mistake(key, f"there is no column {column!r}{suggestion(column, by_column)}")
    return by_column[column]


def new_row(
    row_type: type[R],
    cells: Mapping[str, Any],
    key: str,
    start: Mapping[str, Any] | None = None,
    zones: Collection[str] = (),
) -> R:
    """`cells` are by column, and go over `start`, which is by field. `zones` are columns of `load_levels`."""
    values = dict(start or {})
    if MTTF in cells and ("eford" in cells or "mttr_h" in cells or values.get("mttr_h")):
        values.pop("mttr_h" if "eford" in cells else "eford", None)  # it follows from the other two
    for column, cell in cells.items():
        field, value = _gathered(row_type, values, column, cell, zones) or (field_of(row_type, column, key), cell)
        kind = float if field == MTTF else row_type.model_fields[field].annotation
        if isinstance(cell, bool) and kind is not bool:
            raise mistake(key, f"{column} cannot be {str(cell).lower()}")
        if isinstance(cell, int | float) and date in get_args(kind):  # it would be read as seconds since 1970
            raise mistake(key, f"{column} should be a date, such as 2020-10-01")
        # A level or a weather year is often named by a number.
        values[field] = str(value) if type(value) is int and kind in (str, Name | None) else value
    try:
        return row_type.model_validate(values)
    except ValidationError as invalid:
        raise InputError(
            Problem(f"{error['loc'][0]}: {error['msg'].removeprefix('Input ')}", column=key)
            if error["loc"]
            else Problem(error["msg"].removeprefix("Value error, "), column=key)
            for error in invalid.errors()
        ) from invalid


def _gathered(
    row_type: type[Row], values: Mapping[str, Any], column: str, cell: Any, zones: Collection[str]
) -> tuple[str, Any] | None:
    """A zone's multiplier, or a rate to a state, is a column of its table and one part of a field. The rest stay."""
    # A zone may be called weather. Then a number is its multiplier, and only text names a weather year.
    is_zone = column == "weather" and (isinstance(cell, float) or (column in zones and isinstance(cell, int)))
    if row_type is LoadLevel and (is_zone or column == "multipliers" or column not in LoadLevel.model_fields):
        given = cell if column == "multipliers" and isinstance(cell, dict) else {column: cell}
        return "multipliers", {**values.get("multipliers", {}), **given}
    if row_type is OutageState and (state := re.fullmatch("to_([1-9][0-9]{0,2})", column)):
        held = values.get("rates")
        rates = dict(enumerate(held if isinstance(held, list | tuple) else (), start=1)) | {int(state[1]): cell}
        return "rates", [rates.get(number, 0.0) for number in range(1, max(rates) + 1)]
    return None


def revised(row: R, cells: Mapping[str, Any], cleared: Iterable[str] = (), zones: Collection[str] = ()) -> R:
    blank = {field_of(type(row), column, "clear") for column in cleared}
    return new_row(type(row), cells, "set", row.model_dump(exclude=blank), zones)


def listed(names: Iterable[object]) -> str:
    first, *rest = map(str, names)
    shown, hidden = [first, *rest[: _MOST_NAMED - 1]], len(rest) - _MOST_NAMED + 1
    return ", ".join(shown) + f" and {hidden} more" * (hidden > 0)


def cells_in_words(cells: Mapping[str, Any], cleared: Iterable[str] = ()) -> str:
    return ", ".join([*(f"{column} = {cell}" for column, cell in cells.items()), *(f"no {name}" for name in cleared)])
