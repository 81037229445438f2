"""Where input comes from, and where its problems are gathered."""

import codecs
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Protocol

from reliability_core.inputs.conventions import UNSTATED, Reading
from reliability_core.model import limits
from reliability_core.model.problems import InputError, Problem

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Source(Protocol):
    """A file or folder, local or remote: the part of `pathlib.Path` that the readers use."""

    @property
    def name(self) -> str: ...
    def iterdir(self) -> Iterator["Source"]: ...
    def is_dir(self) -> bool: ...
    def is_file(self) -> bool: ...
    def read_bytes(self) -> bytes: ...


@dataclass(frozen=True)
class FileInMemory:
    """A file is read once, so that a run's snapshot is of the very bytes that it used. None is no such file."""

    path: str
    data: bytes | None
    reading: Reading = UNSTATED

    def __str__(self) -> str:
        return self.path

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    def iterdir(self) -> Iterator["FileInMemory"]:
        return iter(())

    def is_dir(self) -> bool:
        return False

    def is_file(self) -> bool:
        return self.data is not None

    def read_bytes(self) -> bytes:
        return self.data or b""


@dataclass
class Log:
    """The problems found so far. Readers add to it and carry on, so that one pass finds them all."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # Rows whose cells are out of place. Whatever else seems wrong in them follows from that.
    garbled_rows: set[tuple[str | None, int | None]] = field(default_factory=set)

    def add_errors(self, problems: Iterable[Problem]) -> None:
        self.errors += [problem for problem in problems if (problem.file, problem.row) not in self.garbled_rows]

    def error(self, message: str, file: str, row: int | None = None, column: str | None = None) -> None:
        self.add_errors([Problem(message, file, row, column)])

    def warn(self, message: str, file: str, row: int | None = None, column: str | None = None) -> None:
        self.warnings.append(Problem(message, file, row, column))


def in_order(problems: list[Problem]) -> tuple[Problem, ...]:
    """Each problem once, by file and row."""
    return tuple(sorted(dict.fromkeys(problems), key=lambda problem: (problem.file or "", problem.row or 0)))


def as_source(path: str | Source) -> Source:
    return Path(os.path.expanduser(path)) if isinstance(path, str) else path


def reading_of(source: object) -> Reading:
    return source.reading if isinstance(source, FileInMemory) else UNSTATED


def refusal(message: str, file: str, row: int | None = None, column: str | None = None) -> InputError:
    return InputError([Problem(message, file, row, column)])


def read_bytes(source: Source, file: str) -> bytes:
    """Every file that a user names is read here. One that can tell its size is measured first."""
    try:
        size = source.stat().st_size if hasattr(source, "stat") else 0
        data = b"" if limits.FILE_SIZE.complaint(size) else source.read_bytes()
    except (OSError, ValueError) as error:
        raise refusal(f"cannot be read: {getattr(error, 'strerror', None) or error}", file) from error
    limits.FILE_SIZE.check(max(size, len(data)), file)
    return data


def decode(data: bytes, file: str) -> str:
    """Text in UTF-8, or in the encoding that its byte-order mark names."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
        message = f"byte {data[error.start]:#04x} is not {encoding.upper()} text; save the file as UTF-8"
        raise refusal(message, file, row) from error
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise refusal("holds NUL bytes, so it is damaged or unmarked UTF-16; save the file as UTF-8", file, row)
    return text.lstrip("\ufeff")
