"""Event records as columns, NERC's event codes, and the log of what pretreatment does to them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
SECONDS_PER_HOUR = 3600
SEAM_SECONDS = 60  # the rule of seamlessness
OPEN = np.iinfo(np.int64).max  # the end of an event that has none yet

# Policy 5, App. E. Levels 4 and 5 are forced derates of lower and higher capacity, so both are 4 here. DE has no
# level of its own. The policy omits the inactive states, which rank with planned outages.
LEVELS = {
    **dict.fromkeys(("U1", "U2", "U3", "SF"), 1),
    "RS": 2,
    **dict.fromkeys(("PO", "PE", "MO", "ME", "SE", "IR", "MB", "RU"), 3),
    **dict.fromkeys(("D1", "D2", "D3"), 4),
    **dict.fromkeys(("PD", "DP", "D4", "DM", "DE"), 6),
    **dict.fromkeys(("NC", "PU", "CO"), 7),
}
CODES = tuple(LEVELS)
DERATES = tuple(code for code, level in LEVELS.items() if level in (4, 6))


@dataclass(frozen=True)
class Events:
    """Times are seconds since 1970. `available_mw` is what a derate leaves, and 0 for any other event.

    `loss_pu` is a derate's share of the net maximum. It ranks a unit's derates, which are measured from its `Ratings`.
    """

    row: Integers
    unit: Integers
    code: Integers
    start: Integers
    end: Integers
    loss_pu: Floats
    available_mw: Floats
    outside_control: Flags
    dominant: Flags

    def __len__(self) -> int:
        return len(self.row)

    def take(self, which: Integers | Flags) -> Self:
        return type(self)(*(getattr(self, column.name)[which] for column in fields(self)))

    def of(self, *codes: str) -> Flags:
        return np.isin(np.arange(len(CODES)), [CODES.index(code) for code in codes])[self.code]

    def content(self) -> list[Any]:
        """Everything but the row, most significant last, as `np.lexsort` takes it."""
        details = [self.available_mw, self.dominant, self.outside_control, -self.loss_pu]
        return [*details, self.code, -self.end, self.start, self.unit]


@dataclass
class ChangeLog:
    """Each record that was changed, with the rule that changed it."""

    _parts: list[tuple[str, Events]] = field(default_factory=list)

    def add(self, rule: str, events: Events, which: Integers | Flags) -> None:
        if len(changed := events.take(which)):
            self._parts.append((rule, changed))

    def counts(self) -> dict[str, int]:
        rules = dict.fromkeys(rule for rule, _ in self._parts)
        return {rule: sum(len(events) for name, events in self._parts if name == rule) for rule in rules}

    def entries(self) -> Iterator[tuple[int, int, str, str]]:
        """Row, unit, code and rule: by row, and then in the order in which the rules were applied."""
        found = (
            (row, unit, CODES[code], rule)
            for rule, events in self._parts
            for row, unit, code in zip(events.row.tolist(), events.unit.tolist(), events.code.tolist(), strict=True)
        )
        return iter(sorted(found, key=lambda entry: entry[0]))


def same_as_previous(*columns: NDArray[Any]) -> Flags:
    same = np.ones(len(columns[0]), dtype=bool)
    same[:1] = False
    for column in columns:
        same[1:] &= column[1:] == column[:-1]
    return same
