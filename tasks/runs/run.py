"""A run under way: its store, its cluster, and the audit record that it writes as it goes."""

import getpass
import hashlib
import platform
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any, TypeVar

from infra.errors import ServiceError
from infra.journal import Journal
from infra.retries import Retrier
from infra.settings import Settings
from infra.store import Store, new_run_id
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from reliability_core.model.problems import InputError
from reliability_core.simulation.evaluator import Progress
from tasks.answers import Answers
from tasks.runs.history import audit_folder
from tasks.workbench import Workbench

T = TypeVar("T")


class Run:
    """Set `outcome` and `summary` before the record ends. A `scratch` folder takes the place of the store."""

    def __init__(self, kind: str, settings: Settings, say: Callable[[str], None], scratch: str | None = None) -> None:
        self.id, self.settings, self._say = new_run_id(kind), settings, say
        self.retrier = Retrier(settings.retry_seconds, self._on_retry)
        self.store = Store(Path(scratch) if scratch else settings.store, self.retrier)
        self.outcome, self.summary = "finished", dict[str, Any]()
        self._audit = Journal(self.store, audit_folder(self.id))
        # The store itself may be what is down, so retries are written with the next entry.
        self._retries: deque[dict[str, Any]] = deque()

    def reading(self, read: Callable[[], T]) -> T:
        """Inputs may be on S3 too."""
        return self.retrier.call(read, first_contact=True)

    @contextmanager
    def simulating(self, seed: int, shard_size: int | None, progress: Progress | None = None) -> Iterator[None]:
        self.bench = Workbench(self.settings, seed, shard_size, self._say, self.retrier, progress)
        self.answers = Answers(self.store, self.bench, lambda content: self.note("evaluation", content))
        with closing(self.bench):
            yield

    @contextmanager
    def recorded(self, heading: dict[str, Any]) -> Iterator[None]:
        """A run that is killed leaves a record with no end."""
        made_with = {"engine": ENGINE_FINGERPRINT, "python": platform.python_version(), "packages": _packages()}
        self._audit.append("start", {"run_id": self.id, "seed": self.bench.seed} | heading | made_with)
        try:
            yield
        except BaseException as error:
            self.bench.stop()  # which also keeps a store that is down from being waited for again
            if self.outcome == "finished":
                self.outcome = "failed" if isinstance(error, Exception) else "stopped"
                self.summary["error"] = (
                    str(error) if isinstance(error, InputError | ServiceError) else type(error).__name__
                )
            with suppress(ServiceError, InputError):
                self._end()
            raise
        self._end()

    @property
    def head(self) -> str:
        """The hash of the last entry, which vouches for all before it."""
        return self._audit.entries[-1].sha256

    def note(self, kind: str, content: dict[str, Any]) -> None:
        with suppress(IndexError):
            while True:
                self._audit.append("retry", self._retries.popleft())
        self._audit.append(kind, content)

    def note_file(self, path: str, content: bytes) -> None:
        self.note("file", {"path": path, "sha256": hashlib.sha256(content).hexdigest()})

    def add_file(self, name: str, content: bytes) -> str:
        """Returns where it is."""
        self.store.create(path := f"{self.id}/{name}", content)
        self.note_file(path, content)
        return self.store.location(path)

    def _end(self) -> None:
        self.note("end", {"outcome": self.outcome, "simulation_cpu_seconds": self.bench.cpu_seconds} | self.summary)

    def _on_retry(self, fault: str, seconds: float) -> None:
        self._say(retry_in_words(fault, seconds))
        self._retries.append({"at": datetime.now(UTC).isoformat(timespec="seconds"), "fault": fault})


@cache
def _packages() -> dict[str, str]:
    """Read once, as a process goes on with the code that it imported."""
    found = ((about["Name"], about["Version"]) for about in (package.metadata for package in distributions()))
    return dict(sorted(found, key=lambda pair: str(pair[0])))


def retry_in_words(fault: str, seconds: float) -> str:
    return f"Trying again in {seconds:g} s: {fault}"


def starter(given: str | None, settings: Settings, *, is_deployed: bool) -> dict[str, str | None]:
    """Open-source Prefect has no user identities, so a name is only ever declared."""
    name, origin = (given.strip(), "given") if given and given.strip() else (None, None)
    # A deployed run has the server's environment and login, which say nothing of who pressed the button.
    if not name and not is_deployed:
        with suppress(OSError, KeyError):
            name, origin = (settings.operator, "TAN45_OPERATOR") if settings.operator else (getpass.getuser(), "login")
    return {"declared_name": name, "from": origin}
