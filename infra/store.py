"""The study store: a folder or an s3:// URL. A file in it appears whole or not at all."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from secrets import token_hex
from typing import TypeVar

from infra.errors import PassingFault, ServiceError
from infra.locations import S3Path, locate
from infra.retries import Retrier

T = TypeVar("T")


def new_run_id(kind: str) -> str:
    """A name that sorts by time, and that two runs started in one second do not share."""
    return f"{kind}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{token_hex(4)}"


class Store:
    """Paths are relative to its root, with `/` between their parts."""

    def __init__(self, location: str | Path, retrier: Retrier | None = None) -> None:
        root = locate(location) if isinstance(location, str) else location  # only what was typed is confined
        self._root = root.absolute() if isinstance(root, Path) else root
        self._retrier, self._has_answered = retrier or Retrier(), False

    def __str__(self) -> str:
        return str(self._root)

    def location(self, *parts: str) -> str:
        """A file's own path or URL."""
        return str(self._root / "/".join(parts))

    def read(self, path: str) -> bytes | None:
        return self._try("read", lambda: _content(self._root / path))

    def has(self, path: str) -> bool:
        return self._try("read", lambda: (self._root / path).is_file())

    def names(self, folder: str) -> list[str]:
        """In order, without the drafts of unfinished writes."""
        return self._try("read", lambda: _names(self._root / folder))

    def create(self, path: str, content: bytes) -> bool:
        """False if the file exists with other content, which is left alone. Of two writers at once, one succeeds."""
        return self._try("written to", lambda: _create(self._root / path, content))

    def overwrite(self, path: str, content: bytes) -> None:
        """Only for a file named by the hash of what it should hold, where it is missing or damaged."""
        self._try("written to", lambda: _overwrite(self._root / path, content))

    def discard(self, path: str) -> None:
        """Removes a scratch file if it can. A bucket kept for audit may allow writing and forbid deleting."""
        with suppress(ServiceError, OSError):
            (self._root / path).unlink()

    def check_writable(self) -> None:
        """Writes and removes a small file, so that an unusable store is found before the simulation."""
        self.create(probe := f".probe-{token_hex(8)}", b"probe")
        self.discard(probe)

    def write_run(self, run_id: str, files: Mapping[str, bytes]) -> None:
        """A local run appears all at once. On S3 each file does, in order, so the last marks the run as whole."""
        taken = ServiceError(f"the store {self} cannot be written to: it already has a run {run_id}")
        if self._try("written to", lambda: (self._root / run_id).is_dir()):
            raise taken
        if isinstance(folder := self._root / run_id, Path):
            self._try("written to", lambda: _create_folder(folder, files))
        elif not all(self.create(f"{run_id}/{name}", content) for name, content in files.items()):
            raise taken

    def _try(self, what: str, action: Callable[[], T]) -> T:
        def once() -> T:
            try:
                return action()
            except (OSError, ServiceError) as error:
                reason = error.__cause__ if isinstance(error, ServiceError) else error.strerror or error
                kind = PassingFault if isinstance(error, PassingFault) else ServiceError
                raise kind(f"the store {self} cannot be {what}: {reason}") from error

        result = self._retrier.call(once, first_contact=not self._has_answered)
        self._has_answered = True
        return result


def _content(file: Path | S3Path) -> bytes | None:
    with suppress(FileNotFoundError):
        return file.read_bytes()
    return None


def _names(folder: Path | S3Path) -> list[str]:
    with suppress(FileNotFoundError):
        return sorted(item.name for item in folder.iterdir() if not item.name.startswith("."))
    return []


def _create(file: Path | S3Path, content: bytes) -> bool:
    if isinstance(file, Path):
        with _draft_file(file, content) as draft, suppress(FileExistsError):
            os.link(draft, file)  # unlike a rename, it refuses a name that is taken
            return True
        return file.read_bytes() == content
    try:
        file.create(content)
    except PassingFault:
        raise
    except ServiceError:
        # Servers word this refusal differently. And an earlier try may have been stored, and its answer lost.
        if (held := _content(file)) is None:
            raise
        return held == content
    return True


def _overwrite(file: Path | S3Path, content: bytes) -> None:
    if isinstance(file, S3Path):
        file.write_bytes(content)
    else:
        with _draft_file(file, content) as draft:
            draft.replace(file)


def _write_to_disk(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _draft_file(target: Path, content: bytes) -> Iterator[Path]:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".draft-{token_hex(8)}")
    try:
        _write_to_disk(draft, content)
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _create_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    draft = folder.with_name(f".draft-{token_hex(8)}")
    draft.mkdir(parents=True)
    try:
        for name, content in files.items():
            _write_to_disk(draft / name, content)
        # A rename onto a folder that holds anything fails, so even a race overwrites nothing.
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
