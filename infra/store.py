"""The study store: a folder or an s3:// URL. A file in it appears whole or not at all."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from secrets import token_hex

from infra.errors import ServiceError
from infra.locations import S3Path, locate


def new_run_id(kind: str) -> str:
    """A name that sorts by time, and that two runs started in one second do not share."""
    return f"{kind}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{token_hex(4)}"


class Store:
    """Paths are relative to its root, with `/` between their parts."""

    def __init__(self, location: str) -> None:
        root = locate(location)
        self._root = root.absolute() if isinstance(root, Path) else root

    def __str__(self) -> str:
        return str(self._root)

    def location(self, *parts: str) -> str:
        """A file's own path or URL."""
        return str(self._root / "/".join(parts))

    def read(self, path: str) -> bytes | None:
        with self._doing("read"), suppress(FileNotFoundError):
            return (self._root / path).read_bytes()
        return None

    def has(self, path: str) -> bool:
        with self._doing("read"):
            return (self._root / path).is_file()

    def names(self, folder: str) -> list[str]:
        """In order, without the drafts of unfinished writes."""
        with self._doing("read"), suppress(FileNotFoundError):
            return sorted(item.name for item in (self._root / folder).iterdir() if not item.name.startswith("."))
        return []

    def create(self, path: str, content: bytes) -> bool:
        """False if the file exists, which is then left alone. Of two writers at once, only one succeeds."""
        target = self._root / path
        with self._doing("written to"):
            try:
                if isinstance(target, S3Path):
                    target.create(content)
                else:
                    with _draft_file(target, content) as draft:
                        os.link(draft, target)  # unlike a rename, it refuses a name that is taken
            except (FileExistsError, ServiceError):
                # S3 may have stored this very write and lost its answer.
                if (held := self.read(path)) is None:
                    raise
                return held == content
        return True

    def overwrite(self, path: str, content: bytes) -> None:
        """Only for a file named by the hash of what it should hold, where it is missing or damaged."""
        target = self._root / path
        with self._doing("written to"):
            if isinstance(target, S3Path):
                target.write_bytes(content)
            else:
                with _draft_file(target, content) as draft:
                    draft.replace(target)

    def check_writable(self) -> None:
        """Writes and removes a small file, so that an unusable store is found before the simulation."""
        probe = f".probe-{token_hex(8)}"
        with self._doing("written to"):
            self.create(probe, b"probe")
        # A bucket kept for audit may allow writing and forbid deleting.
        with suppress(ServiceError, OSError):
            (self._root / probe).unlink()

    def write_run(self, run_id: str, files: Mapping[str, bytes]) -> None:
        """A local run appears all at once. On S3 each file does, in order, so the last marks the run as whole."""
        folder = self._root / run_id
        with self._doing("written to"):
            if folder.is_dir():
                raise FileExistsError(f"it already has a run {run_id}")
            if isinstance(folder, S3Path):
                for name, content in files.items():
                    (folder / name).create(content)
            else:
                _create_folder(folder, files)

    @contextmanager
    def _doing(self, what: str) -> Iterator[None]:
        try:
            yield
        except (OSError, ServiceError) as error:
            cause: BaseException = error
            while isinstance(cause, ServiceError) and cause.__cause__:
                cause = cause.__cause__
            reason = getattr(cause, "strerror", None) or cause
            raise ServiceError(f"the store {self._root} cannot be {what}: {reason}") from error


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
