"""The units that records are about, and their classes' average outage rates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from math import inf
from typing import Annotated, Literal, cast

from pydantic import Field

from reliability_core.inputs.headings import normalised
from reliability_core.inputs.records import expected_of, read_records
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.spellings import with_one_spelling
from reliability_core.inputs.table import read_table
from reliability_core.model.rows import Fraction, Megawatts, Name, Row

LARGEST = 1e12  # so that no sum overflows
_Positive = Annotated[float, Field(gt=0, le=LARGEST)]
_SIZES = re.compile(r"all|(\d+)\+|(\d+)-(\d+)")


class GadsUnit(Row):
    unit: Name = Field(description="Its name in the records.")
    net_max_mw: _Positive = Field(description="Net maximum capacity, which derates are measured against.")
    zone: Name | None = Field(None, description="For the comparison by zone.")
    unit_class: Name | None = Field(None, alias="class", description="For class averages.")
    in_service: date | None = Field(None, description="Its first day. Blank: before the period.")
    retired: date | None = Field(None, description="Its first day out of service for good.")
    summer_dmnc_mw: Megawatts | None = Field(None, description="Blank: net_max_mw.")
    winter_dmnc_mw: Megawatts | None = Field(None, description="Blank: as in summer.")
    summer_cris_mw: Megawatts | None = Field(None, description="Caps the summer DMNC.")
    winter_cris_mw: Megawatts | None = Field(None, description="Caps the winter DMNC.")
    nameplate_mw: _Positive | None = Field(None, description="For the 10 and 25 MW thresholds. Blank: net_max_mw.")
    plant: Name | None = Field(None, description="Units of one plant are added up for the 25 MW threshold.")
    ucap_method: Literal["eford", "capacity_factor"] | None = Field(None, description="Blank: by the thresholds.")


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


def read_units(source: Source, log: Log) -> tuple[list[GadsUnit], set[str]]:
    """The units whose rows are sound, and the names of the rest. Raises InputError if the table itself is not."""
    own = Log()
    table = read_table(source, str(source), own, expected_of(GadsUnit))
    rows = cast(list[GadsUnit], read_records(table, GadsUnit, (), own) or []) if table else []
    if table and not rows and not own.errors:
        own.error("has no rows", table.file)
    if table is None or not rows or any(error.row in (None, table.header_row) for error in own.errors):
        raise_errors(own)
    assert table is not None
    by_number = dict(zip(table.rows, rows, strict=True))
    for field in ("zone", "plant", "unit_class"):
        by_number = with_one_spelling(by_number, field, table.file, own)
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
