"""How bad input is reported."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import groupby

_LONG_RUN = 5
_MOST_LISTED = 20


@dataclass(frozen=True)
class Problem:
    """One mistake and where it is. Rows count as a spreadsheet shows them: the header is row 1."""

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """The user's input cannot be used. It carries every problem found, and retrying will not help."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that this one is most like, whatever the letter case."""
    by_folded = {item.casefold(): item for item in sorted(known)}
    matches = get_close_matches(name.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    match = closest(name, known)
    return f"; did you mean {match!r}?" if match else ""


def summarised(indices: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Which of many rows with one mistake to report, each with a note of how many more it stands for."""
    entries: list[tuple[int, int]] = []
    for _, pairs in groupby(enumerate(indices), key=lambda pair: pair[1] - pair[0]):
        run = [int(index) for _, index in pairs]
        entries += [(run[0], len(run))] if len(run) >= _LONG_RUN else [(index, 1) for index in run]
    for index, count in entries[:_MOST_LISTED]:
        yield index, f" (the first of {count:,} such rows in a run)" if count > 1 else ""
    if rest := entries[_MOST_LISTED:]:
        count = sum(count for _, count in rest)
        yield rest[0][0], f" (the first of {count:,} more such rows)" if count > 1 else ""
