"""The one shelf of this process, of a bounded size, lent to one shard at a time."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import numpy as np

from reliability_core.model.series import HOURS_PER_DAY
from reliability_core.simulation.shelf import NO_SLOT, PAGES_USED, Contents, Loan, Shelf

MOST_BYTES = 300_000_000
_PAGES_FOR_A_SLOT = 24  # about the days that a search looks into, in a year near the criterion


def _untouched(shape: tuple[int, ...], dtype: Any) -> Any:
    """Zeros that take up memory only as they are written. NumPy's own would ask for huge pages."""
    count = int(np.prod(shape))
    # By default the memory would be shared with a forked process, which would then write over this one's shelf.
    memory = mmap.mmap(-1, max(count * np.dtype(dtype).itemsize, 1), access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, dtype, count).reshape(shape)


def _empty_shelf(days: int, columns: int, most_bytes: int) -> Shelf:
    pages = min(_PAGES_FOR_A_SLOT, days)
    # The last term is a slot's entry in the index.
    slots = most_bytes // (8 * columns * (1 + days + pages * HOURS_PER_DAY) + 4 * days + 200)
    return Shelf(
        _untouched((slots, columns), np.uint64),
        _untouched((slots, days, columns), np.float64),
        _untouched((slots, days), np.int32),
        _untouched((slots * pages + 1, columns, HOURS_PER_DAY), np.float64),
        np.zeros(2, np.int64),
    )


class Lender:
    """The first replications to come keep their slots, as a search goes round them in order."""

    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self.most_bytes, self._lock = most_bytes, Lock()
        self.clear()

    def clear(self) -> None:
        self._shelf, self._seed, self._stamps = _empty_shelf(0, 0, 0), -1, np.zeros(0, np.uint64)
        self._slots: dict[int, int] = {}

    @contextmanager
    def loan(self, contents: Contents, days: int, seed: int, replications: range) -> Iterator[Loan]:
        """A thread that finds the shelf in use goes without."""
        if not self._lock.acquire(blocking=False):
            yield Loan(_empty_shelf(0, 0, 0), contents, np.full(len(replications), NO_SLOT))
            return
        try:
            if not self._suits(contents, days, seed):
                self.clear()
                self._shelf = _empty_shelf(days, len(contents.columns), self.most_bytes)
            self._seed, self._stamps, slots, shelf = seed, contents.stamps, self._slots, self._shelf
            has_pages = shelf.counters[PAGES_USED] < 0.9 * len(shelf.pages)
            new = [one for one in replications if one not in slots][: (len(shelf.stamps) - len(slots)) * has_pages]
            slots |= {one: len(slots) + place for place, one in enumerate(new)}
            yield Loan(shelf, contents, np.array([slots.get(one, NO_SLOT) for one in replications], np.int64))
        finally:
            self._lock.release()

    def _suits(self, contents: Contents, days: int, seed: int) -> bool:
        fits = seed == self._seed and self._shelf.worst.shape[1:] == (days, len(contents.columns))
        return fits and bool((contents.stamps == self._stamps).any())


LENDER = Lender()
