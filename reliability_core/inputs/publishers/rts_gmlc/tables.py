"""RTS-GMLC's folder, and its tables with columns found by name."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from reliability_core.inputs.headings import normalised
from reliability_core.inputs.numbers import Scale, about, number_column, parse_number
from reliability_core.inputs.single_table import raise_errors
from reliability_core.inputs.source import Log, Source, refusal
from reliability_core.inputs.table import SUFFIXES, Table, read_table
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError, suggestion
from reliability_core.model.series import Floats

LARGEST = 1e9  # far past any rating, load or time, and far from overflow


def key(name: str) -> str:
    """Names that refer to one another may differ in letter case, and a spreadsheet may write bus 101 as 101.0."""
    return re.sub(r"^([0-9]+)\.0+$", r"\1", one_spelling(name).casefold())


def find(folder: Source, path: Sequence[str]) -> Source | None:
    """Only among what the folder lists, so no name in a table leads out of it. Letter case and format may differ."""
    for part in path:
        try:
            listing = sorted(folder.iterdir(), key=lambda child: child.name) if folder.is_dir() else []
        except OSError as error:
            raise refusal(f"cannot be read: {error.strerror}", str(folder)) from error
        name = PurePosixPath(part.casefold())
        names = [name.stem + suffix for suffix in SUFFIXES] if name.suffix in SUFFIXES else [part.casefold()]
        if not (matches := [child for child in listing if child.name.casefold() in names]):
            return None
        if len(matches) > 1:
            raise refusal(f"has both {matches[0].name} and {matches[1].name}; keep one", str(folder))
        (folder,) = matches
    return folder


class Sheet:
    def __init__(self, source: Source) -> None:
        log = Log()
        table = read_table(source, str(source), log)
        raise_errors(log)
        assert table is not None
        self.table: Table = table
        self._headings: dict[str, str] = {}
        for heading in table.columns:
            if (first := self._headings.setdefault(normalised(key(heading)), heading)) != heading:
                raise refusal(f"duplicate column: the same as {first!r}", table.file, table.header_row, heading)

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self, index) for index in range(len(self.table.rows)))

    def __len__(self) -> int:
        return len(self.table.rows)

    def has(self, column: str) -> bool:
        return normalised(key(column)) in self._headings

    def heading(self, column: str) -> str:
        if not self.has(column):
            message = f"this column is missing{suggestion(column, self.table.columns).replace('did you mean', 'is it')}"
            raise refusal(message, self.table.file, self.table.header_row, column)
        return self._headings[normalised(key(column))]

    def numbers(self, column: str) -> Floats:
        log = Log()
        values = number_column(self.table, self.heading(column), "amount", log)
        raise_errors(log)
        for index in ((values < 0) | (values > LARGEST)).nonzero()[0][:1]:
            raise Record(self, index).refusal(column, f"should be from 0 to {LARGEST:,.0f}")
        return values

    def by(self, column: str) -> dict[str, "Record"]:
        """The rows by the `key` of a column that tells them apart."""
        records: dict[str, Record] = {}
        for record in self:
            if (first := records.setdefault(key(record.text(column)), record)) is not record:
                raise record.refusal(column, f"repeats row {self.table.rows[first.index]}")
        return records


@dataclass(frozen=True)
class Record:
    sheet: Sheet
    index: int

    def cell(self, column: str) -> str:
        return self.sheet.table.columns[self.sheet.heading(column)][self.index]

    def refusal(self, column: str, complaint: object) -> InputError:
        table = self.sheet.table
        return refusal(
            about(self.cell(column), complaint), table.file, table.rows[self.index], self.sheet.heading(column)
        )

    def text(self, column: str) -> str:
        if not (text := " ".join(one_spelling(self.cell(column)).split())):
            raise self.refusal(column, "is blank")
        if not text.isprintable():
            raise self.refusal(column, "holds a character that cannot be printed")
        return text

    def number(self, column: str, most: float = LARGEST, scale: Scale = "amount") -> float:
        try:
            value = parse_number(self.cell(column), scale)
        except ValueError as error:
            raise self.refusal(column, error) from error
        if not 0 <= value <= most:
            raise self.refusal(column, f"should be from 0 to {most:,.0f}")
        return value

    def reference(self, column: str, known: Collection[str], where: str) -> str:
        """The `key` of a name that another table defines."""
        if (name := key(self.text(column))) not in known:
            raise self.refusal(column, f"is not in {where}{suggestion(name, known)}")
        return name
