"""The units that records are about, and their classes' average outage rates."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import inf
from typing import Annotated, Literal, TypeVar, cast

from pydantic import Field

from reliability_core.inputs.conventions import DateOrder
from reliability_core.inputs.headings import normalised
from reliability_core.inputs.records import expected_of, read_records
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.spellings import speller, with_one_spelling
from reliability_core.inputs.table import Table, read_table
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import Fraction, Megawatts, Name, Row

_Row = TypeVar("_Row", bound=Row)
LARGEST = 1e12  # so that no sum overflows
_Positive = Annotated[float, Field(gt=0, le=LARGEST)]
_SIZES = re.compile(r"all|(\d+)\+|(\d+)-(\d+)")


class GadsUnit(Row):
    unit: Name = Field(description="Its name in the records.")
    net_max_mw: _Positive = Field(
        description="Net maximum capacity. Derates are measured from it only for want of a DMNC."
    )
    zone: Name | None = Field(None, description="For the comparison by zone.")
    unit_class: Name | None = Field(None, alias="class", description="For class averages.")
    in_service: date | None = Field(None, description="Its first day. Blank: before the period.")
    retired: date | None = Field(None, description="Its first day out of service for good.")
    summer_dmnc_mw: Megawatts | None = Field(None, description="Blank: net_max_mw.")
    winter_dmnc_mw: Megawatts | None = Field(
        None, description="Blank: net_max_mw for derates, and as in summer for UCAP."
    )
    summer_cris_mw: Megawatts | None = Field(None, description="Caps the summer DMNC.")
    winter_cris_mw: Megawatts | None = Field(None, description="Caps the winter DMNC.")
    nameplate_mw: _Positive | None = Field(None, description="For the 10 and 25 MW thresholds. Blank: net_max_mw.")
    plant: Name | None = Field(None, description="Units of one plant are added up for the 25 MW threshold.")
    ucap_method: Literal["eford", "capacity_factor"] | None = Field(None, description="Blank: by the thresholds.")


class RatingChange(Row):
    unit: Name = Field(description="Its name in the table of units.")
    first_day: date = Field(alias="from", description="The first day of the month from which these ratings hold.")
    net_max_mw: _Positive | None = Field(None, description="Blank, here and below: as before.")
    summer_dmnc_mw: Megawatts | None = None
    winter_dmnc_mw: Megawatts | None = None
    summer_cris_mw: Megawatts | None = None
    winter_cris_mw: Megawatts | None = None

    @property
    def ratings(self) -> dict[str, float]:
        return self.model_dump(exclude={"unit", "first_day"}, exclude_none=True)


@dataclass(frozen=True)
class RatingChanges:
    """Each unit's, in order of date. Before the first, the table of units holds."""

    by_unit: dict[str, list[RatingChange]] = field(default_factory=dict)

    def versions(self, unit: GadsUnit) -> Iterator[tuple[date, GadsUnit]]:
        for change in self.by_unit.get(unit.unit, ()):
            yield change.first_day, (unit := unit.model_copy(update=change.ratings))

    def as_of(self, day: date, units: Sequence[GadsUnit]) -> list[GadsUnit]:
        return [[unit, *(later for first, later in self.versions(unit) if first <= day)][-1] for unit in units]


class ClassRate(Row):
    unit_class: Name = Field(alias="class", description="A class of units.")
    eford: Fraction | None = Field(None, description="Its average EFORd, as a fraction.")
    eford_percent: Annotated[float, Field(ge=0, le=100)] | None = Field(None, description="The same, in percent.")
    sizes: Name = Field("all", description="all, or a range of MW such as 100-199 or 50+.")
    mttr_h: _Positive | None = Field(None, description="For a proxy in a case.")

    @property
    def rate(self) -> float:
        return (self.eford_percent or 0.0) / 100 if self.eford is None else self.eford

    @property
    def size_range(self) -> tuple[float, float]:
        """A band of 100-199 runs up to 200."""
        least, low, high = cast(re.Match[str], _SIZES.fullmatch(self.sizes.lower())).groups()
        return float(least or low or 0), float(high) + 1 if high else inf


def _rows_by_number(
    source: Source, row_type: type[_Row], log: Log, date_order: DateOrder | None = None
) -> tuple[Table, dict[int, _Row]]:
    """Bad rows are among them, and in the log. Raises InputError if the table itself is at fault."""
    table = read_table(source, str(source), log, expected_of(row_type))
    if table and date_order:
        table = replace(table, reading=table.reading.model_copy(update={"date_order": date_order}))
    rows = cast(list[_Row], read_records(table, row_type, (), log) or []) if table else []
    if table and not rows and not log.errors:
        log.error("has no rows", table.file)
    if table is None or not rows or any(error.row in (None, table.header_row) for error in log.errors):
        raise_errors(log)
    assert table is not None
    return table, dict(zip(table.rows, rows, strict=True))


def read_units(source: Source, log: Log) -> tuple[list[GadsUnit], set[str]]:
    """The units whose rows are sound, and the names of the rest. Raises InputError if the table itself is not."""
    own = Log()
    table, by_number = _rows_by_number(source, GadsUnit, own)
    for name in ("zone", "plant", "unit_class"):
        by_number = with_one_spelling(by_number, name, table.file, own)
    rows = list(by_number.values())
    first_rows: dict[str, int] = {}
    for number, row in zip(table.rows, rows, strict=True):
        if row.unit and (first := first_rows.setdefault(row.unit, number)) != number:
            own.error(f"repeats row {first}", table.file, number, "unit")
        if row.in_service and row.retired and row.retired <= row.in_service:
            own.error("is not after in_service", table.file, number, "retired")
    log.errors += own.errors
    log.warnings += own.warnings
    bad_rows = {error.row for error in own.errors}
    bad = {row.unit for number, row in zip(table.rows, rows, strict=True) if number in bad_rows}
    return sorted((row for row in rows if row.unit not in bad), key=lambda row: row.unit), bad


def read_rating_changes(
    source: Source, names: Collection[str], set_aside: set[str], date_order: DateOrder | None, log: Log
) -> RatingChanges:
    """Adds the units that have a bad row to `set_aside`."""
    own, known = Log(), {*names, *set_aside}
    table, rows = _rows_by_number(source, RatingChange, own, date_order)
    spelt, unread, first_rows = speller(known), {error.row for error in own.errors}, dict[tuple[str, date], int]()
    for number, row in ((number, row) for number, row in rows.items() if number not in unread):
        if (name := spelt(row.unit)) not in known:
            own.error(f"{name!r} is not in the table of units{suggestion(name, known)}", table.file, number, "unit")
        elif name != row.unit:
            own.warn(f"{row.unit!r} is read as {name!r}", table.file, number, "unit")
        if row.first_day.day != 1:
            own.error(
                f"{row.first_day} is not the first day of a month; ratings go by month", table.file, number, "from"
            )
        elif (first := first_rows.setdefault((name, row.first_day), number)) != number:
            own.error(f"repeats the unit and date of row {first}", table.file, number, "from")
        if not row.ratings:
            own.error("gives no rating, such as net_max_mw or summer_dmnc_mw", table.file, number)
    log.errors += own.errors
    log.warnings += own.warnings
    bad_rows, changes = {error.row for error in own.errors}, RatingChanges()
    set_aside.update(known.intersection(spelt(row.unit) for number, row in rows.items() if number in bad_rows))
    for row in sorted((row for number, row in rows.items() if number not in bad_rows), key=lambda row: row.first_day):
        changes.by_unit.setdefault(spelt(row.unit), []).append(row)
    return changes


def read_class_rates(source: Source, log: Log) -> list[ClassRate]:
    """NERC's own table has `size_mw`, `eford_pct` and a count of `units`."""
    own, names = Log(), {"size_mw": "sizes", "eford_pct": "eford_percent"}
    rows: list[ClassRate] = []
    if table := read_table(source, str(source), own, expected_of(ClassRate)):
        columns = {names.get(normalised(h), h): c for h, c in table.columns.items() if normalised(h) != "units"}
        rows = cast(list[ClassRate], read_records(replace(table, columns=columns), ClassRate, (), own) or [])
        first_rows: dict[tuple[str, str], int] = {}
        for number, row in zip(table.rows, rows, strict=False):
            if (first := first_rows.setdefault((normalised(row.unit_class), row.sizes.lower()), number)) != number:
                own.error(f"repeats the class and sizes of row {first}", table.file, number, "class")
            if (row.eford is None) == (row.eford_percent is None):
                own.error("give either eford or eford_percent", table.file, number, "eford")
            if not _SIZES.fullmatch(row.sizes.lower()):
                own.error("should be all, or a range of MW such as 100-199 or 50+", table.file, number, "sizes")
    raise_errors(own)
    log.warnings += own.warnings
    return rows


def class_rate(rates: Sequence[ClassRate], unit_class: str | None, size_mw: float | None = None) -> ClassRate | None:
    """The narrowest band that holds the size. Without a size, the class as a whole."""
    rows = [row for row in rates if normalised(row.unit_class) == normalised(unit_class or "")]
    fitting = [
        row
        for row in rows
        if (row.size_range == (0, inf) if size_mw is None else row.size_range[0] <= size_mw < row.size_range[1])
    ]
    return max(fitting, key=lambda row: (row.size_range[0], -row.size_range[1]), default=None)
