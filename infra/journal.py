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

    def refresh(self) -> None:
        """Reads the entries that are new. Raises DamagedError at the first that breaks the chain."""
        with self._lock:
            names = (name.removesuffix(".json") for name in self._store.names(self._folder) if name.endswith(".json"))
            for number in range(len(self.entries) + 1, max((int(n) for n in names if n.isdecimal()), default=0) + 1):
                file = self._store.location(self._path(number))
                if (data := self._store.read(self._path(number))) is None:
                    raise damaged(file, "is missing from the record")
                found = unseal(data, file)
                if (found.get("number"), found.get("previous")) != (number, self._head()):
                    raise damaged(file, "does not follow from the entry before it: one of the two has been replaced")
                self.entries.append(Entry(number, found["time"], found["kind"], found["content"], found["sha256"]))

    def append(self, kind: str, content: dict[str, Any], unless: Callable[[], bool] = lambda: False) -> None:
        """If another writer takes the next number, its entries are read and `unless` is asked again."""
        with self._lock:
            while not unless():
                number, time = len(self.entries) + 1, datetime.now(UTC).isoformat(timespec="seconds")
                entry = {"number": number, "previous": self._head(), "time": time, "kind": kind, "content": content}
                data, sha256 = seal(entry)
                if self._store.create(self._path(number), data):
                    self.entries.append(Entry(number, time, kind, content, sha256))
                    return
                self.refresh()

    def latest(self, kind: str, **content: Any) -> Entry | None:
        """The last entry of this kind whose content has these values."""
        found = (entry for entry in reversed(self.entries) if entry.kind == kind)
        return next((e for e in found if all(e.content.get(key) == value for key, value in content.items())), None)

    def _head(self) -> str | None:
        return self.entries[-1].sha256 if self.entries else None

    def _path(self, number: int) -> str:
        return f"{self._folder}/{number:06}.json"
