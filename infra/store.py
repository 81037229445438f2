"""The study store: a folder or an s3:// URL, with a folder for each run that is written once."""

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
    def __init__(self, location: str) -> None:
        root = locate(location)
        self._root = root.absolute() if isinstance(root, Path) else root

    def location(self, run_id: str, name: str) -> str:
        """The path or URL of one of a run's files."""
        return str(self._root / run_id / name)

    def check_writable(self) -> None:
        """Writes and removes a small file, so that an unusable store is found before the simulation."""
        probe = self._root / f".probe-{token_hex(8)}"
        with self._writing():
            if isinstance(probe, S3Path):
                probe.create(b"probe")
                # A bucket kept for audit may allow writing and forbid deleting.
                with suppress(ServiceError):
                    probe.unlink()
            else:
                _create_folder(probe, {"probe": b"probe"})
                shutil.rmtree(probe)

    def write_run(self, run_id: str, files: Mapping[str, bytes]) -> None:
        """A local run appears all at once. On S3 each file does, in order, so the last marks the run as whole."""
        folder = self._root / run_id
        with self._writing():
            if folder.is_dir():
                raise FileExistsError(f"it already has a run {run_id}")
            if isinstance(folder, S3Path):
                for name, content in files.items():
                    (folder / name).create(content)
            else:
                _create_folder(folder, files)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ServiceError) as error:
            reason = error.__cause__ if isinstance(error, ServiceError) else error.strerror or error
            raise ServiceError(f"the store {self._root} cannot be written to: {reason}") from error


def _create_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    draft = folder.with_name(f".draft-{token_hex(8)}")
    draft.mkdir(parents=True)
    try:
        for name, content in files.items():
            with (draft / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        # A rename onto a folder that holds anything fails, so even a race overwrites nothing.
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
