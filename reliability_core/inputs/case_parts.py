"""Where each part of a case is: in a file, or in a sheet of a workbook."""

from dataclasses import dataclass, field

from reliability_core.inputs.declarations import tables_of
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.table import Sheet
from reliability_core.model.draft import TABLES

# A part, and what messages call it.
Part = tuple[Source | Sheet, str]


@dataclass
class CaseParts:
    """`tables` are by the name that a `Finding` uses. `workbook` names the file, if the tables are its sheets."""

    format: int
    settings: Part | None = None
    localities: Part | None = None
    tables: dict[str, Part] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)
    workbook: str | None = None

    def add(self, table: str, source: Source | Sheet, file: str, log: Log) -> None:
        if table in self.tables:
            log.error(f"holds the same table as {self.tables[table][1]}; keep only one of them", file)
        else:
            self.tables[table] = source, file

    @property
    def known_tables(self) -> list[str]:
        """Those that the case's format has."""
        return tables_of(self.format)

    @property
    def present(self) -> set[str]:
        """The tables and the kinds of series that were found."""
        return {table.partition("/")[0] for table in self.tables}

    def place_for(self, name: str) -> str:
        """What messages call a sheet, or a table that was not found."""
        if self.workbook:
            return f"{self.workbook}, sheet {name}"
        return f"{name}.csv" if name in TABLES else name
