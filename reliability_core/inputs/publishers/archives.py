"""A zip's members as files in memory. Nothing is written, so a member's name is only ever used in messages."""

import io
from collections.abc import Iterator
from pathlib import PurePosixPath
from zipfile import ZipFile, is_zipfile

from reliability_core.inputs.packed import check_archive
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.source import FileInMemory, Source, read_bytes, reading_of, refusal
from reliability_core.model import limits


def unpacked(source: Source, result: Import) -> Iterator[Source]:
    """The CSV files in a zip, in order of name. Any other file is itself."""
    file = str(source)
    if not source.name.lower().endswith(".zip"):
        yield source
        return
    data = read_bytes(source, file)
    check_archive(data, file)
    if not is_zipfile(io.BytesIO(data)):
        raise refusal("is not a readable ZIP archive", file)
    with ZipFile(io.BytesIO(data)) as archive:
        members = sorted((member for member in archive.infolist() if member.file_size), key=lambda m: m.filename)
        if not (tables := [member for member in members if _is_table(member.filename)]):
            raise refusal("holds no .csv file", file)
        if others := [ascii(member.filename) for member in members if not _is_table(member.filename)]:
            result.dropped.append(f"{file}: the members {', '.join(others)}.")
        for member in tables:
            name = f"{file}/{ascii(member.filename)[1:-1]}"
            limits.FILE_SIZE.check(member.file_size, name)
            yield FileInMemory(name, archive.read(member), reading_of(source))


def _is_table(name: str) -> bool:
    path = PurePosixPath(name)
    return path.suffix.lower() == ".csv" and not path.name.startswith(".")
