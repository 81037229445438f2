"""NERC's fixed-width 07 event and 05 performance records, as tables. No real file has confirmed the layout."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field

from reliability_core.gads import event_reader, performance
from reliability_core.inputs.code_pages import decode_any
from reliability_core.inputs.headings import normalised
from reliability_core.inputs.single_table import raise_errors, read_rows
from reliability_core.inputs.source import Log, Source, read_bytes, reading_of, refusal
from reliability_core.inputs.table import Table
from reliability_core.model.problems import suggestion, summarised
from reliability_core.model.rows import Name, Row

_Position = Annotated[int, Field(ge=1, le=1000)]


class LayoutField(Row):
    format: Literal["5", "7", "05", "07"] = Field(description="The record code, in columns 1 and 2.")
    record: Annotated[int, Field(ge=0)] = Field(description="The record number. 0 is for fields that every line has.")
    field: Annotated[Name, AfterValidator(normalised)] = Field(
        description="A column of the events or performance table, or record."
    )
    first: _Position = Field(description="Its first column, counting from 1.")
    last: _Position = Field(description="Its last.")
    decimals: Annotated[int, Field(ge=0, le=9)] = Field(0, description="Implied, where the field has no point.")


_HOURS = ("service", "reserve", "pumping", "condensing", "available", "planned", "forced", "maintenance", "extension")
_FIELDS: dict[tuple[str, int], list[tuple[str | int, ...]]] = {
    ("07", 0): [("unit", 3, 8), ("year", 9, 12), ("event", 13, 16), ("revision", 17, 17), ("record", 81, 82)],
    ("07", 1): [
        ("type", 18, 19),
        ("start", 20, 27),
        ("end", 48, 55),
        ("net_available_mw", 62, 67, 2),
        ("dominant", 69, 69),
    ],
    ("07", 2): [("cause_code", 20, 23)],
    ("05", 0): [("unit", 3, 8), ("year", 9, 12), ("month", 13, 14), ("revision", 15, 15), ("record", 124, 125)],
    ("05", 1): [
        ("net_dependable_mw", 43, 48, 2),
        ("net_generation_mwh", 49, 57, 2),
        ("attempted_starts", 59, 61),
        ("actual_starts", 62, 64),
    ],
    ("05", 2): [
        *((f"{name}_h", 16 + 5 * n, 20 + 5 * n, 2) for n, name in enumerate(_HOURS)),
        ("inactive_h", 71, 75, 2),
    ],
}
LAYOUT = tuple(
    LayoutField.model_validate(dict(zip(LayoutField.model_fields, (*place, *field), strict=False)))
    for place, found in _FIELDS.items()
    for field in found
)
_COLUMNS = {"07": event_reader.COLUMNS, "05": performance.COLUMNS}


class _Version(NamedTuple):
    revision: str
    line: int
    cells: dict[str, str]


def read_layout(source: Source, log: Log) -> Sequence[LayoutField]:
    own = Log()
    file, rows = read_rows(source, LayoutField, lambda row: (row.format.zfill(2), row.field), "field", own)
    for number, row in rows.items():
        if row.field not in (known := (*_COLUMNS[row.format.zfill(2)], "record")):
            own.error(
                f"{row.field!r} is not a field of that format{suggestion(row.field, known)}", file, number, "field"
            )
        if row.last < row.first:
            own.error("is before first", file, number, "last")
    raise_errors(own)
    log.warnings += own.warnings
    return list(rows.values())


def read_fixed_width(source: Source, code: str, layout: Sequence[LayoutField], log: Log) -> tuple[Table, list[int]]:
    """A row for each record 1, numbered by its line; and the rows whose other records were corrected or withdrawn.

    Lines of the other format are passed over.
    """
    file = str(source)
    fields = [field for field in layout if field.format.zfill(2) == code]
    common = {field.field: field for field in fields if field.record == 0}
    if "record" not in common:
        raise refusal(f"the layout has no field 'record' for format {code}, so its lines cannot be told apart", file)
    # A correction repeats only the records that change, so each record's own latest revision counts.
    firsts: list[tuple[int, dict[str, str]]] = []
    others: dict[tuple[str, ...], dict[int, list[_Version]]] = {}
    text = decode_any(read_bytes(source, file), file, reading_of(source).encoding, log)
    for number, line in enumerate(text.splitlines(), start=1):
        if line.strip() and line[:2] not in _COLUMNS:
            raise refusal(
                "is neither a 07 nor a 05 record; a table's name must end in .csv, .xlsx or .parquet", file, number
            )
        if line[:2] != code:
            continue
        cells = {name: _cell(line, field) for name, field in common.items()}
        if not (record := cells.pop("record")).isdecimal():
            where = common["record"]
            raise refusal(
                f"has no record number in columns {where.first} to {where.last}; check the layout", file, number
            )
        own = {field.field: _cell(line, field) for field in fields if field.record == int(record) > 0}
        if int(record) == 1:
            firsts.append((number, cells | own))
        elif own:
            version = _Version(cells.get("revision", "").upper().rjust(9, "0"), number, own)
            others.setdefault(_key(cells, common), {}).setdefault(int(record), []).append(version)
    if not firsts:
        raise refusal(f"has no {code} records numbered 1", file)
    latest = {key: _latest(records, file, log) for key, records in others.items()}
    for number, cells in firsts:
        if (more := latest.get(_key(cells, common), {})) is None:
            log.garbled_rows.add((file, number))
        cells.update(more or {})
    keys = {_key(cells, common) for _, cells in firsts}
    orphans = sorted(found[0].line for key, records in others.items() if key not in keys for found in records.values())
    for number, more_lines in summarised(orphans):
        log.warn(f"is not read, as it has no record numbered 1{more_lines}", file, number)
    names = [field.field for field in fields if field.field != "record"]
    columns = {name: [cells.get(name, "") for _, cells in firsts] for name in names}
    corrected = [number for number, cells in firsts if _is_corrected(others.get(_key(cells, common), {}))]
    return Table(file, 0, [number for number, _ in firsts], columns), corrected


def _is_corrected(records: dict[int, list[_Version]]) -> bool:
    revisions = [{one.revision for one in versions} for versions in records.values()]
    return any(len(found) > 1 or min(found).endswith("X") for found in revisions)


def _latest(records: dict[int, list[_Version]], file: str, log: Log) -> dict[str, str] | None:
    """The cells of each record's highest revision, unless that is X. None if two of that revision differ."""
    cells: dict[str, str] = {}
    for versions in records.values():
        latest = max(versions, key=lambda one: (one.revision.endswith("X"), one.revision))
        if latest.revision.endswith("X"):
            continue
        for rival in (one for one in versions if one.revision == latest.revision and one.cells != latest.cells):
            log.error(f"differs from row {latest.line}, which has the same revision", file, rival.line)
            return None
        cells |= latest.cells
    return cells


def _key(cells: dict[str, str], common: dict[str, LayoutField]) -> tuple[str, ...]:
    return tuple(cells[name] for name in common if name not in ("record", "revision"))


def _cell(line: str, field: LayoutField) -> str:
    text = line[field.first - 1 : field.last].strip()
    is_whole = text.isascii() and text.removeprefix("-").isdigit()
    return str(Decimal(text).scaleb(-field.decimals)) if field.decimals and is_whole else text
