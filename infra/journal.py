"""A record that can only grow. Each entry is a file, and holds the hash of the one before it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from threading import RLock
from typing import Any

from infra.sealed import damaged, seal, unseal
from infra.store import Store


@dataclass(frozen=True)
class Entry:
    number: int
    time: str
    kind: str
    content: dict[str, Any]
    sha256: str


class Journal:
    def __init__(self, store: Store, folder: str) -> None:
        self._store, self._folder, self._lock = store, folder, RLock()
        self.entries: list[Entry] = []

    def refresh(self) -> list[Entry]:
        """Reads the entries that are new. Raises DamagedError at the first that breaks the chain."""
        with self._lock:
            for number in range(len(self.entries) + 1, self._last_number() + 1):
                entry, previous = self._read(number)
                if previous != self._head():
                    before = self._store.location(self.path(number - 1))
                    raise damaged(before, f"is not the entry that number {number} follows: one has been replaced")
                self.entries.append(entry)
            return self.entries

    def ends(self) -> list[Entry]:
        """The first and last entries alone."""
        last = self._last_number()
        return [self._read(number)[0] for number in sorted({1, last}) if last]

    def _last_number(self) -> int:
        names = (name.removesuffix(".json") for name in self._store.names(self._folder) if name.endswith(".json"))
        return max((int(name) for name in names if name.isdecimal()), default=0)

    def _read(self, number: int) -> tuple[Entry, str | None]:
        file = self._store.location(self.path(number))
        if (data := self._store.read(self.path(number))) is None:
            raise damaged(file, "is missing from the record")
        if (found := unseal(data, file)).get("number") != number:
            raise damaged(file, "is not the entry that its name says")
        return Entry(number, found["time"], found["kind"], found["content"], found["sha256"]), found["previous"]

    def append(self, kind: str, content: dict[str, Any], unless: Callable[[], bool] = lambda: False) -> None:
        """If another writer takes the next number, its entries are read and `unless` is asked again."""
        with self._lock:
            while not unless():
                number, time = len(self.entries) + 1, datetime.now(UTC).isoformat(timespec="seconds")
                entry = {"number": number, "previous": self._head(), "time": time, "kind": kind, "content": content}
                data, sha256 = seal(entry)
                if self._store.create(self.path(number), data):
                    self.entries.append(Entry(number, time, kind, content, sha256))
                    return
                self.refresh()

    def latest(self, kind: str, **content: Any) -> Entry | None:
        """The last entry of this kind whose content has these values."""
        found = (entry for entry in reversed(self.entries) if entry.kind == kind)
        return next((e for e in found if all(e.content.get(key) == value for key, value in content.items())), None)

    def _head(self) -> str | None:
        return self.entries[-1].sha256 if self.entries else None

    def path(self, number: int) -> str:
        return f"{self._folder}/{number:06}.json"
