"""An answer as the terminal, Prefect and the report all show it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliability_core.methods.convergence import Convergence
from reliability_core.methods.events import TOO_FEW
from reliability_core.methods.results import Interval
from tasks.study.tables import Table


class Headline(NamedTuple):
    label: str
    value: float
    interval: Interval | None
    form: str
    unit: str

    def __str__(self) -> str:
        noise = (
            f" (95%: {self.interval.low:{self.form}} to {self.interval.high:{self.form}})"
            if self.interval
            else " (no interval)"
        )
        return f"{self.label}: {self.value:{self.form}}{self.unit}{noise}"


@dataclass(frozen=True)
class Sheet:
    """`meaning` says how the answer was found. The first table is the answer's own."""

    headlines: Sequence[Headline]
    meaning: str
    tables: Sequence[Table]
    convergence: Convergence
    notes: Sequence[str]

    @property
    def doubts(self) -> list[str]:
        """The notes that say why a figure has a wide interval or none. They are shown before it, or beside it."""
        return [note for note in self.notes if note.startswith(TOO_FEW)]

    @property
    def other_notes(self) -> list[str]:
        return [note for note in self.notes if note not in self.doubts]

    def figures(self) -> Iterator[tuple[str, float]]:
        """Every number, by a name that another run of the same question would give it too."""
        yield from ((f"{one.label},{' ' * (one.unit == '%')}{one.unit}", one.value) for one in self.headlines)
        for table in self.tables:
            for number, row in enumerate(table.rows, 1):
                cells = list(zip(table.columns, row, strict=True))
                name = ", ".join(str(cell) for (_, form), cell in cells if not form) or f"Point {number}"
                yield from ((f"{name}: {head}", cell) for (head, _), cell in cells if isinstance(cell, int | float))
